"""Fibonacci numbers and making change (thesis sections 7.3.1 and 7.3.2)."""

from collections.abc import Iterable
from dataclasses import replace

from lotsizing.model import checks
from lotsizing.solvers.dpe import formulations, integers
from lotsizing.solvers.dpe.result import Result, Work
from lotsizing.solvers.dpe.states import Action, Program

# Later Fibonacci numbers are past 64 bits on their own, so their states need not be made.
LAST_FIBONACCI = 93


def fibonacci(n: int, *, time_limit: float | None = None) -> Result:
    """The n-th Fibonacci number, by propagation. The solver's integers allow n up to 79.

    Example:
        >>> from lotsizing import dpe
        >>> dpe.fibonacci(50)
        Value 12586269025, proved optimal
        states: 50, variables: 50, constraints: 50, branches: 0
    """
    n = checks.whole_number("n", n, least=1)
    if n > LAST_FIBONACCI:
        integers.check_fits(2**64)
    program = Program(n, lambda i: [Action({i - 1: 1, i - 2: 1})], {1: 1, 2: 1})
    return replace(formulations.solve(program, "dpe", "cp-sat", Work(time_limit)), choices=())


def make_change(amount: int, *, coins: Iterable[int], time_limit: float | None = None) -> Result:
    """The fewest coins that add up to ``amount``, by propagation.

    Returns:
        Result: ``value`` is the number of coins and ``choices`` holds them, largest first. The
        status is ``"infeasible"`` if no coins add up to the amount.

    Example:
        >>> from lotsizing import dpe
        >>> dpe.make_change(40, coins=[1, 5, 20, 25]).choices
        (20, 20)
    """
    amount = checks.whole_number("amount", amount, least=0)
    listed = checks.items("coins", coins, "the value of each kind of coin")
    kinds = sorted({checks.whole_number("a coin", coin, least=1) for coin in listed}, reverse=True)

    def actions(owed: int) -> list[Action]:
        return [Action(owed - coin, cost=1, name=coin) for coin in kinds if coin <= owed]

    return formulations.solve(Program(amount, actions, {0: 0}), "dpe", "cp-sat", Work(time_limit))
