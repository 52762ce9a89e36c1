import numpy as np
import pytest
from hypothesis import given
from scipy import stats

import lotsizing as ls
from tests import cases, oracle
from tests.strategies import small_problems

pytestmark = pytest.mark.parametrize("method", ["sdp", "k-convex"])


@pytest.mark.parametrize("case", cases.SMALL, ids=cases.name_of)
def test_reference_costs_come_out(case, method):
    solution = ls.solve(cases.problem_of(case), "sS", method=method)
    assert solution.lower_bound == pytest.approx(case["sS_cost"], rel=1e-6, abs=1e-9)
    reached = solution.expected_cost == pytest.approx(case["sS_cost"], rel=1e-6, abs=1e-9)
    assert solution.is_optimal == reached
    assert reached or "order cost rises" in case["name"]


@given(problem=small_problems())
def test_two_levels_are_as_good_as_any_rule(problem, method):
    solution = ls.solve(problem, "sS", method=method)
    assert solution.is_optimal
    assert solution.expected_cost == pytest.approx(oracle.best_sS_cost(problem), abs=1e-8)
    assert solution.expected_cost == pytest.approx(
        oracle.policy_cost(problem, solution.policy), abs=1e-8
    )


@given(problem=small_problems(rising_order_cost=True))
def test_a_rising_order_cost_gives_a_bound_and_the_policys_true_cost(problem, method):
    solution = ls.solve(problem, "sS", method=method)
    assert solution.lower_bound == pytest.approx(oracle.best_sS_cost(problem), abs=1e-8)
    assert solution.expected_cost == pytest.approx(
        oracle.policy_cost(problem, solution.policy), abs=1e-8
    )


def test_the_four_period_example_has_its_published_levels(method):
    demand = ls.demand.poisson([20, 40, 60, 40])
    problem = ls.Problem(demand, order_cost=100, holding_cost=1, penalty_cost=10)
    solution = ls.solve(problem, "sS", method=method)
    assert solution.policy == ls.sSPolicy([15, 28, 55, 28], [67, 49, 109, 49])
    assert round(solution.expected_cost, 3) == 332.177


def test_known_demand_gives_the_wagner_whitin_orders(method):
    demand = ls.demand.deterministic([90, 120, 80, 70])
    problem = ls.Problem(demand, order_cost=500, holding_cost=2, penalty_cost=1_000)
    result = ls.evaluate(problem, ls.solve(problem, "sS", method=method).policy)
    assert result.expected_order.tolist() == [210, 0, 150, 0]
    assert result.expected_cost == 1380


@pytest.mark.parametrize("mean", [6, 5_000])
def test_one_period_with_free_orders_is_the_newsvendor(mean, method):
    problem = ls.Problem(ls.demand.poisson([mean]), order_cost=0, holding_cost=1, penalty_cost=4)
    solution, poisson = ls.solve(problem, "sS", method=method), stats.poisson(mean)
    level, demands = poisson.ppf(4 / 5), np.arange(3 * mean + 50)
    cost = poisson.pmf(demands) @ np.maximum(level - demands, 4 * (demands - level))
    assert solution.policy.order_up_to == (level,)
    assert solution.expected_cost == pytest.approx(cost, rel=1e-9)


def test_far_from_the_end_the_levels_are_zheng_and_federgruens(method):
    def solved(periods):
        demand = ls.demand.poisson([10] * periods)
        problem = ls.Problem(demand, order_cost=64, holding_cost=1, penalty_cost=9)
        return ls.solve(problem, "sS", method=method)

    shorter, longer = solved(120), solved(160)
    assert (longer.policy.reorder_points[0], longer.policy.order_up_to[0]) == (6, 40)
    assert round((longer.expected_cost - shorter.expected_cost) / 40, 3) == 35.022


def test_a_level_far_above_the_first_guess_is_found(method):
    # Buying the whole horizon at the first period's price beats every lot of the usual size.
    prices = [0] + [50] * 19
    problem = ls.Problem(
        ls.demand.deterministic([10] * 20),
        order_cost=1,
        holding_cost=1,
        penalty_cost=100,
        unit_cost=prices,
    )
    solution = ls.solve(problem, "sS", method=method)
    assert solution.policy.order_up_to[0] == 200
    assert solution.expected_cost == pytest.approx(1 + sum(range(0, 200, 10)))
