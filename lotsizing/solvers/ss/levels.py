"""Read the levels s and S off the curve G of a review period."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from lotsizing.evaluation import evaluate
from lotsizing.model.pmf import Pmf, certain
from lotsizing.model.policy import RsSPolicy, Rule
from lotsizing.recursion import forward
from lotsizing.recursion.grid import Curve, Grid
from lotsizing.solvers.common import TIE_TOLERANCE, bounds_meet, cheaper, first_minimum

Levels = tuple[int, int] | tuple[None, None]
NEVER: Levels = (None, None)


class Priced(NamedTuple):
    """A policy, its exact cost, and the recursion's value, which is a lower bound for its plan."""

    policy: RsSPolicy
    cost: float
    value: float


def read_levels(grid: Grid, curve: Curve, period: int) -> Levels:
    """S minimises G, and s is the first stock below it at which G exceeds K + G(S)."""
    values = curve.values
    best = first_minimum(values)
    ordered = values[best] + grid.problem.order_cost[period - 1]
    dearer = (values[:best] > ordered + TIE_TOLERANCE * abs(ordered)).nonzero()[0]
    if not len(dearer):
        return NEVER
    return grid.floor + int(dearer[-1]), grid.floor + best


def policy_from(levels: Mapping[int, Levels]) -> RsSPolicy:
    plan = sorted(levels)
    return RsSPolicy(plan, [levels[t][0] for t in plan], [levels[t][1] for t in plan])


def best_reading(grid: Grid, curves: Mapping[int, Curve], value: float) -> Priced:
    """The levels for curves that need not be K-convex, where no single pair may suit every stock.

    If the plain reading costs more than the recursion's value, each pair is fitted instead to the
    stock that the earlier pairs leave, and the cheaper policy is kept.
    """
    problem = grid.problem
    policy = policy_from({t: read_levels(grid, curve, t) for t, curve in curves.items()})
    cost = evaluate(problem, policy).expected_cost
    if bounds_meet(problem, value, cost):
        return Priced(policy, cost, value)
    fitted, stock = {}, certain(grid.opening)
    for period in range(1, problem.periods + 1):
        if period in curves:
            fitted[period] = _fit_levels(grid, curves[period], period, stock)
            stock = forward.after_order(stock, Rule(True, *fitted[period]))
        stock = forward.after_demand(stock, problem.demand.pmf(period))
    other = policy_from(fitted)
    other_cost = evaluate(problem, other).expected_cost
    if cheaper(other_cost, cost):
        return Priced(other, other_cost, value)
    return Priced(policy, cost, value)


def _fit_levels(grid: Grid, curve: Curve, period: int, stock: Pmf) -> Levels:
    values, index = curve.values, stock.values - grid.floor
    on_grid = np.maximum(index, 0)
    staying = stock.probabilities * (values[on_grid] + curve.slope * (on_grid - index))
    chance_below = np.bincount(on_grid, stock.probabilities, len(grid)).cumsum()
    staying_below = np.bincount(on_grid, staying, len(grid)).cumsum()
    best_above = np.minimum.accumulate(values[::-1])[::-1][1:]
    ordering = best_above + grid.problem.order_cost[period - 1]
    saving = staying_below[:-1] - chance_below[:-1] * ordering
    low = int(saving.argmax())
    if saving[low] <= 0:
        return NEVER
    return grid.floor + low, grid.floor + low + 1 + first_minimum(values[low + 1 :])
