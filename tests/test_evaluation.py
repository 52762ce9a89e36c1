import numpy as np
import pytest
from hypothesis import given

import lotsizing as ls
from tests import cases, oracle
from tests.strategies import problems_with_policies


@given(problems_with_policies())
def test_evaluation_agrees_with_following_every_path(pair):
    result = ls.evaluate(*pair)
    assert result.expected_cost == pytest.approx(oracle.policy_cost(*pair), abs=1e-9)
    assert sum(result.cost_parts.values()) == pytest.approx(result.period_cost.sum(), abs=1e-9)


@given(problems_with_policies())
def test_cost_and_service_agree_with_simulation(pair):
    exact, runs = ls.evaluate(*pair), ls.simulate(*pair, runs=20_000, seed=1)

    def agree(expected, sampled):
        # The second term allows for an event too rare to have come up.
        error = 5 * sampled.std(axis=0) / np.sqrt(runs.runs) + 1e-3
        return (np.abs(expected - sampled.mean(axis=0)) <= error).all()

    served = np.clip(runs.stock + runs.demand, 0, runs.demand)
    assert agree(exact.expected_cost, runs.costs)
    assert agree(exact.order_probability, runs.orders > 0)
    assert agree(exact.expected_order, runs.orders)
    assert agree(exact.expected_stock, runs.stock)
    assert agree(exact.expected_backlog, np.maximum(-runs.stock, 0))
    assert agree(exact.non_stockout_probability, runs.stock >= 0)
    assert agree(exact.fill_rate * pair[0].demand.means, served)


def test_each_cost_lands_in_its_own_part():
    problem = ls.Problem(
        ls.demand.deterministic([4, 9]),
        order_cost=20,
        review_cost=7,
        holding_cost=1,
        penalty_cost=5,
        unit_cost=3,
    )
    result = ls.evaluate(problem, ls.RsSPolicy([1], [0], [10]))
    assert result.cost_parts == {"review": 7, "order": 20, "unit": 30, "holding": 6, "penalty": 15}
    assert result.fill_rate == pytest.approx([1, 6 / 9])


def test_an_order_is_placed_at_the_reorder_point_itself():
    policy = ls.RsSPolicy([1], [5], [50])
    chances = [
        ls.evaluate(cases.table_5_1().replace(initial_inventory=stock), policy).order_probability[0]
        for stock in (5, 6)
    ]
    assert chances == [1, 0]


def test_an_RS_review_pays_for_an_order_even_when_it_places_none():
    problem = cases.table_5_1().replace(initial_inventory=200)
    result = ls.evaluate(problem, ls.RSPolicy([1], [50]))
    assert (result.cost_parts["order"], result.expected_order[0]) == (30, 0)
    assert result.expected_stock[0] == pytest.approx(180)


def test_wide_demand_is_costed_alike_forwards_backwards_and_by_sampling():
    demand = ls.demand.normal([3_000, 5_000, 2_000, 4_000], cv=0.25)
    problem = ls.Problem(demand, order_cost=6_000, review_cost=500, holding_cost=1, penalty_cost=9)
    solution = ls.solve(problem)
    exact = ls.evaluate(problem, solution.policy).expected_cost
    runs = ls.simulate(problem, solution.policy, runs=100_000)
    assert exact == pytest.approx(solution.expected_cost, rel=1e-9)
    assert abs(runs.mean_cost - exact) < 4 * runs.standard_error
