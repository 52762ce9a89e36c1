import dataclasses
import pickle

import pandas as pd
import pytest

import lotsizing as ls
from tests import cases

PROBLEM = cases.table_5_1()


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"holding_cost": [1, 2]}, "holding_cost has 2 values but demand has 3 periods"),
        ({"order_cost": -1}, "order_cost is -1; it cannot be negative"),
        ({"review_cost": [1, float("nan"), 1]}, "review_cost in period 2 is nan"),
        ({"penalty_cost": float("inf")}, "penalty_cost is inf"),
        ({"unit_cost": "2"}, "unit_cost is '2'; give a number"),
        ({"unit_cost": True}, "unit_cost is True"),
        ({"initial_inventory": 1.5}, "initial_inventory is 1.5; give a whole number"),
        ({"demand": [20, 30]}, "demand is a list"),
        ({"holding_cost": 0}, "order-up-to level is unbounded"),
        ({"holding_cost": [1, 1, 0]}, "holding_cost is 0 from period 3 on"),
        ({"K": 3}, "unknown argument of Problem 'K'"),
    ],
)
def test_a_bad_argument_is_named_in_the_error(change, message):
    with pytest.raises(ls.ProblemError, match=message):
        PROBLEM.replace(**change)


@pytest.mark.parametrize(
    "bounded_by",
    [{"unit_cost": 1}, {"penalty_cost": 0}, {"demand": ls.demand.deterministic([3, 4, 5])}],
)
def test_free_holding_is_allowed_where_something_else_bounds_the_order(bounded_by):
    assert ls.solve(PROBLEM.replace(holding_cost=0, **bounded_by)).is_optimal


def test_a_series_of_costs_is_read_by_position():
    costs = pd.Series([3, 2, 1], index=[2, 1, 0])
    assert PROBLEM.replace(order_cost=costs).order_cost == (3, 2, 1)


def test_a_constant_cost_stretches_to_a_new_horizon():
    assert PROBLEM.replace(demand=ls.demand.poisson([5] * 4)).order_cost == (30,) * 4


def test_problems_are_immutable_values():
    assert {PROBLEM} == {pickle.loads(pickle.dumps(PROBLEM))}
    with pytest.raises(dataclasses.FrozenInstanceError):
        PROBLEM.order_cost = 1
    with pytest.raises(ValueError, match="read-only"):
        PROBLEM.demand.pmf(1).probabilities[0] = 1


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: ls.RsSPolicy([0], [1], [2]), "periods count from 1"),
        (lambda: ls.RsSPolicy([2, 2], [1, 1], [2, 2]), "period 2 after period 2"),
        (lambda: ls.RsSPolicy([1], [5], [5]), "reorder point 5 and order-up-to level 5"),
        (lambda: ls.RsSPolicy([1], [None], [5]), "None for both"),
        (lambda: ls.RSPolicy([1, 2], [5]), "order_up_to has 1 value for 2 reviews"),
        (lambda: ls.RQPolicy([1], [-5]), "quantity in period 1 is -5"),
        (lambda: ls.evaluate(PROBLEM, ls.RSPolicy([4], [5])), "period 4 but demand has 3"),
        (lambda: ls.evaluate(PROBLEM, ls.sSPolicy([1], [5])), "levels for 1 period"),
        (lambda: ls.evaluate(PROBLEM, ls.solve(PROBLEM)), "pass solution.policy"),
    ],
)
def test_a_bad_policy_is_named_in_the_error(make, message):
    with pytest.raises(ls.ProblemError, match=message):
        make()
