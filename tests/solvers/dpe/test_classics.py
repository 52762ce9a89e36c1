import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from lotsizing import ProblemError, dpe


@pytest.mark.parametrize("n", [1, 2, 3, 10, 79])
def test_fibonacci_numbers_come_by_propagation(n):
    last, number = 0, 1
    for _ in range(n - 1):
        last, number = number, last + number
    result = dpe.fibonacci(n)
    assert (result.value, result.stats.branches) == (number, 0)


@pytest.mark.parametrize("n", [80, 93, 10**9])
def test_a_fibonacci_number_that_would_overflow_is_refused(n):
    with pytest.raises(ProblemError, match="would overflow"):
        dpe.fibonacci(n)


@given(st.integers(0, 40), st.lists(st.integers(1, 15), max_size=4))
def test_change_takes_as_few_coins_as_the_plain_recursion(amount, coins):
    fewest = [0]
    for owed in range(1, amount + 1):
        fewest.append(min((fewest[owed - c] + 1 for c in coins if c <= owed), default=math.inf))
    result = dpe.make_change(amount, coins=coins)
    if fewest[amount] == math.inf:
        assert (result.status, result.value) == ("infeasible", None)
    else:
        assert (result.value, result.stats.branches) == (fewest[amount], 0)
        assert (sum(result.choices), len(result.choices)) == (amount, result.value)
        assert list(result.choices) == sorted(result.choices, reverse=True)
        assert set(result.choices) <= set(coins)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: dpe.fibonacci(0), "n is 0"),
        (lambda: dpe.make_change(-1, coins=[1]), "amount is -1"),
        (lambda: dpe.make_change(5, coins=[0, 1]), "a coin is 0"),
        (lambda: dpe.make_change(5, coins=5), "coins is 5"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(ProblemError, match=message):
        call()
