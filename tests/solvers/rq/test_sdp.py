"""The static strategy."""

from itertools import combinations_with_replacement, pairwise

import pytest
from hypothesis import given

import lotsizing as ls
from tests import oracle
from tests.strategies import small_problems


def cheapest_of_all_schedules(problem):
    periods, opening = range(1, problem.periods + 1), problem.initial_inventory
    most = max(sum(problem.demand.pmf(t).high for t in periods) + 1 - opening, 0)
    schedules = (
        [after - before for before, after in pairwise((0, *totals))]
        for totals in combinations_with_replacement(range(most + 1), problem.periods)
    )
    return min(oracle.policy_cost(problem, ls.RQPolicy(periods, sizes)) for sizes in schedules)


@given(small_problems(most_periods=3, rising_order_cost=True, largest=3))
def test_no_schedule_of_orders_is_cheaper(problem):
    problem = problem.replace(initial_inventory=max(problem.initial_inventory, -3))
    solution = ls.solve(problem, "RQ")
    assert solution.expected_cost == pytest.approx(cheapest_of_all_schedules(problem), abs=1e-9)
    assert solution.is_optimal
    assert all(size > 0 for size in solution.policy.quantities)


def test_known_demand_gives_the_wagner_whitin_plan():
    demand = ls.demand.deterministic([90, 120, 80, 70])
    problem = ls.Problem(demand, order_cost=500, review_cost=99, holding_cost=2, penalty_cost=1e3)
    solution = ls.solve(problem, "RQ")
    assert solution.policy == ls.RQPolicy([1, 3], [210, 150])
    assert solution.expected_cost == 1380


def test_one_period_is_the_newsvendor():
    problem = ls.Problem(ls.demand.poisson([6]), order_cost=0, holding_cost=1, penalty_cost=4)
    solution = ls.solve(problem, "RQ")
    assert solution.policy.quantities == (8,)
    assert solution.expected_cost == pytest.approx(3.570107, abs=1e-6)


def test_no_order_is_negative_where_the_best_supply_falls():
    demand = ls.demand.poisson([50, 1])
    problem = ls.Problem(demand, order_cost=0, holding_cost=[1, 5], penalty_cost=[20, 1])
    solution = ls.solve(problem, "RQ")
    assert solution.policy.reviews == (1,)
    one_order = [ls.evaluate(problem, ls.RQPolicy([1], [size])) for size in range(40, 70)]
    assert solution.expected_cost == pytest.approx(min(each.expected_cost for each in one_order))


@pytest.mark.parametrize("opening", [-(10**9), 10**9])
def test_a_vast_opening_stock_or_backlog_needs_no_vast_grid(opening):
    solution = ls.solve(ls.testbeds.random_problem(4).replace(initial_inventory=opening), "RQ")
    assert solution.is_optimal and solution.stats.states < 2000
    assert (sum(solution.policy.quantities) > 10**9) == (opening < 0)


def test_a_year_of_days_is_solved_to_optimality():
    assert ls.solve(ls.testbeds.random_problem(365), "RQ").is_optimal
