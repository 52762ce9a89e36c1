import itertools

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import lotsizing as ls
from tests import oracle
from tests.cases import table_5_1
from tests.strategies import small_problems


def dpe(problem, policy="RsS", **options):
    return ls.solve(problem, policy, method="dpe", **options)


def assert_within_rounding(solution, best):
    assert abs(solution.objective - best) <= solution.stats.rounding_error + 1e-9
    assert solution.objective == pytest.approx(best, rel=1e-4, abs=1e-6)
    assert solution.stats.get("constrained_bound", solution.lower_bound) <= best + 1e-9


def test_the_encoding_reviews_in_periods_1_and_3_for_table_5_1():
    solution = dpe(table_5_1())
    assert solution.policy == ls.RsSPolicy((1, 3), (45, 37), (56, 49))
    assert round(solution.objective, 1) == round(solution.expected_cost, 1) == 142.7


def test_scarfs_recursion_needs_no_branch_and_gives_scarfs_levels():
    solution = dpe(table_5_1(), "sS")
    assert solution.stats.branches == 0
    assert solution.policy == ls.solve(table_5_1(), "sS").policy


@given(small_problems(rising_order_cost=True))
@settings(max_examples=40)
def test_sS_by_propagation_equals_enumeration(problem):
    solution = dpe(problem, "sS")
    assert solution.stats.branches == 0
    assert_within_rounding(solution, oracle.best_sS_cost(problem))
    assert solution.expected_cost == pytest.approx(oracle.policy_cost(problem, solution.policy))


@given(small_problems(), st.data())
@settings(max_examples=50)
def test_side_constraints_agree_with_enumeration(problem, data):
    most = data.draw(st.none() | st.integers(0, problem.periods))
    gap = data.draw(st.integers(1, problem.periods + 1))
    closed = data.draw(st.sets(st.integers(1, problem.periods), max_size=2))

    def allowed(plan):
        spaced = all(later - earlier >= gap for earlier, later in itertools.pairwise(plan))
        return spaced and closed.isdisjoint(plan) and (most is None or len(plan) <= most)

    solution = dpe(problem, max_reviews=most, min_gap=gap, no_review_in=closed)
    best = min(map(oracle.plan_values(problem), filter(allowed, oracle.all_plans(problem.periods))))
    assert allowed(solution.policy.reviews)
    assert_within_rounding(solution, best)
    assert oracle.policy_cost(problem, solution.policy) == pytest.approx(best, rel=1e-4, abs=1e-6)
