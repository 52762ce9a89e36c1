"""Algorithm 7."""

from functools import cache
from itertools import product

import pytest
from hypothesis import given

import lotsizing as ls
from tests import cases, oracle
from tests.strategies import small_problems


def best_cost_with_adaptive_reviews(problem):
    """Each review picks the date of the next after seeing the stock."""
    last = problem.periods
    most = sum(problem.demand.pmf(t).high for t in range(1, last + 1))

    @cache
    def waiting(t, stock, until):
        if t == until:
            return reviewing(t, stock) if t <= last else 0.0
        h, b = problem.holding_cost[t - 1], problem.penalty_cost[t - 1]
        return sum(
            p * (max(h * (stock - d), b * (d - stock)) + waiting(t + 1, stock - d, until))
            for d, p in oracle.outcomes(problem, t)
        )

    @cache
    def reviewing(t, stock):
        fixed, price = problem.order_cost[t - 1], problem.unit_cost[t - 1]
        return problem.review_cost[t - 1] + min(
            fixed * (level > stock) + price * (level - stock) + waiting(t, level, until)
            for level in range(stock, max(stock, most) + 1)
            for until in range(t + 1, last + 2)
        )

    return min(waiting(1, problem.initial_inventory, first) for first in range(1, last + 2))


@given(small_problems(rising_order_cost=True))
def test_the_value_is_that_of_adaptive_reviews_and_bounds_the_optimum(problem):
    solution = ls.solve(problem, method="sdp")
    best = oracle.best_RsS_cost(problem)
    assert solution.objective == pytest.approx(best_cost_with_adaptive_reviews(problem), abs=1e-8)
    assert solution.lower_bound <= best + 1e-8 <= solution.expected_cost + 2e-8
    assert solution.expected_cost == pytest.approx(oracle.policy_cost(problem, solution.policy))
    assert not solution.is_optimal or solution.expected_cost == pytest.approx(best)


def test_adaptive_reviews_can_beat_every_review_plan():
    problem = ls.testbeds.random_problem(6, cv=0.5).replace(review_cost=10)
    solution = ls.solve(problem, method="sdp")
    assert solution.lower_bound < ls.solve(problem, method="bnb").expected_cost - 0.01
    assert not solution.is_optimal


@pytest.mark.parametrize("case", cases.SMALL[::5], ids=cases.name_of)
def test_the_switches_change_the_work_and_not_the_answer(case):
    problem = cases.problem_of(case)
    fastest = ls.solve(problem, method="sdp")
    for memoise, running_minimum in product((True, False), repeat=2):
        other = ls.solve(problem, method="sdp", memoise=memoise, running_minimum=running_minimum)
        assert other.policy == fastest.policy
        assert other.objective == pytest.approx(fastest.objective)
        assert (other.stats.actions == 0) == running_minimum
        repeated = 0 if memoise else sum(u - t for u in range(problem.periods) for t in range(u))
        assert other.stats.convolutions == fastest.stats.convolutions + repeated


def test_hopeless_sizes_are_refused_with_advice():
    with pytest.raises(ls.ProblemError, match="sdp-opt"):
        ls.solve(ls.testbeds.random_problem(365), method="sdp", memoise=False)
    with pytest.raises(ls.ProblemError, match="running_minimum"):
        ls.solve(ls.testbeds.random_problem(365), method="sdp", running_minimum=False)
