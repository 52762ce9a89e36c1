"""Comb-SDP and Comb-SP."""

import pytest
from hypothesis import given

import lotsizing as ls
from tests import oracle
from tests.strategies import small_problems

PLANNERS = {"comb-sdp": "sdp-opt", "comb-sp": "shortest-path"}


@pytest.mark.parametrize("method", PLANNERS)
@given(small_problems())
def test_the_plan_is_the_RS_policys_and_the_levels_are_the_best_for_it(method, problem):
    planned = ls.solve(problem, "RS", method=PLANNERS[method])
    solution = ls.solve(problem, method=method)
    assert solution.policy.reviews == planned.policy.reviews
    best = oracle.plan_values(problem)(planned.policy.reviews)
    assert solution.expected_cost == pytest.approx(best, abs=1e-8)
    assert solution.expected_cost <= planned.expected_cost + 1e-8
    assert solution.lower_bound is None and not solution.is_optimal


@pytest.mark.parametrize("method", PLANNERS)
def test_the_work_is_that_of_both_stages(method):
    problem = ls.testbeds.random_problem(52)
    planned = ls.solve(problem, "RS", method=PLANNERS[method])
    levelled = ls.solve(problem, reviews=planned.policy.reviews)
    stats = ls.solve(problem, method=method).stats
    for name in ("states", "convolutions"):
        assert stats[name] == planned.stats[name] + levelled.stats[name]
