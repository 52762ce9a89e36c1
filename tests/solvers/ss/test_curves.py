from itertools import combinations

import pytest
from hypothesis import given
from hypothesis import strategies as st

import lotsizing as ls
from tests import cases, oracle
from tests.strategies import small_problems


@given(small_problems(most_periods=3, rising_order_cost=True), st.sampled_from([-8, -1, 0, 3, 9]))
def test_the_curve_holds_the_best_cost_from_each_opening_stock(problem, stock):
    curve = ls.cost_to_go(problem)
    best = oracle.best_sS_cost(problem.replace(initial_inventory=stock))
    assert curve.before_review[curve.stock == stock].item() == pytest.approx(best, abs=1e-8)


@given(small_problems(most_periods=3))
def test_scarfs_curves_are_k_convex(problem):
    curve = ls.cost_to_go(problem)
    assert ls.is_k_convex(curve.after_order[-80:], curve.order_cost)


@given(st.lists(st.integers(0, 12), max_size=7), st.integers(0, 12))
def test_the_k_convexity_check_follows_the_definition(f, allowance):
    under_every_lifted_chord = all(
        (w - u) * f[v] <= (w - v) * f[u] + (v - u) * (f[w] + allowance)
        for u, v, w in combinations(range(len(f)), 3)
    )
    assert ls.is_k_convex(f, allowance) == under_every_lifted_chord


def test_a_period_without_a_review_has_one_curve_and_no_levels():
    curve = ls.cost_to_go(cases.table_5_1(), 2, reviews=[1, 3])
    assert curve.order_up_to is None
    assert curve.before_review == pytest.approx(curve.after_order)
