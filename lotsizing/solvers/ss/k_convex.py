"""Scarf's recursion, shortened by K-convexity: Algorithm 2 of the thesis (section 4.1.4).

When G_t is K-convex, the search over order quantities is needless::

    S_t = the minimiser of G_t
    s_t = the first stock below S_t with G_t(s_t) > K + G_t(S_t)
    C_t(x) = W + (K + G_t(S_t) if x <= s_t else G_t(x))

The same holds when only some periods have a review (section 5.1), so this module also finds the
best levels for a fixed plan. It needs an order cost that never rises from one review to the next;
otherwise the general review operator is used.
"""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from lotsizing.model import limits
from lotsizing.model.policy import sSPolicy
from lotsizing.model.problem import Problem
from lotsizing.model.solution import Solution
from lotsizing.recursion import extent
from lotsizing.recursion.grid import Curve, Grid
from lotsizing.solvers.common import conclude
from lotsizing.solvers.ss.levels import Priced, best_reading, policy_from, read_levels

# Without K-convexity, every review's curve is kept until the levels have been fitted.
MAX_KEPT_CELLS = 300_000_000


def solve(problem: Problem) -> Solution:
    priced, work = best_levels(problem, range(1, problem.periods + 1))
    return as_sS_solution(problem, priced, work)


def best_levels(problem: Problem, reviews: Sequence[int]) -> tuple[Priced, dict[str, int]]:
    """The best levels for a review plan, and the work that it took to find them."""
    order_costs = [problem.order_cost[t - 1] for t in reviews]
    if any(later > earlier for earlier, later in pairwise(order_costs)):
        grid = Grid(problem)
        return best_reading(grid, *general_sweep(grid, reviews)), grid.work()
    longest_gap = int(np.diff([*reviews, problem.periods + 1]).max(initial=1))
    top = extent.likely_highest_stock(problem, max(order_costs, default=0), longest_gap)
    work = {"states": 0, "convolutions": 0}
    while True:
        grid = Grid(problem, top)
        priced = _sweep(grid, set(reviews))
        work = {name: work[name] + count for name, count in grid.work().items()}
        if priced is not None:
            return priced, work
        top = min(2 * grid.top, int(grid.useful_top.max()))


def _sweep(grid: Grid, reviews: set[int]) -> Priced | None:
    """One backward pass, or None if a better S could lie above the grid."""
    curve, levels = grid.terminal(), {}
    for period in range(grid.problem.periods, 0, -1):
        curve = grid.carry(curve, period)
        if period in reviews:
            if not _minimum_is_on_grid(grid, curve, period):
                return None
            levels[period] = read_levels(grid, curve, period)
            curve = grid.review_with_levels(curve, period, *levels[period])
    value = float(grid.opening_cost(curve))
    return Priced(policy_from(levels), value, value)


def _minimum_is_on_grid(grid: Grid, curve: Curve, period: int) -> bool:
    # A K-convex curve that has risen by more than K never comes back down to its minimum.
    return bool(
        grid.top >= grid.useful_top[period - 1]
        or curve.values[-1] > curve.values.min() + grid.problem.order_cost[period - 1]
    )


def general_sweep(grid: Grid, reviews: Sequence[int]) -> tuple[dict[int, Curve], float]:
    """The curve G of each review period and the plan's value, with no use of K-convexity."""
    limits.check_limit("the number of costs to keep", len(grid) * len(reviews), MAX_KEPT_CELLS)
    curve, curves, plan = grid.terminal(), {}, set(reviews)
    for period in range(grid.problem.periods, 0, -1):
        curve = grid.carry(curve, period)
        if period in plan:
            curves[period] = curve
            curve = grid.review(curve, period)
    return curves, float(grid.opening_cost(curve))


def as_sS_solution(problem: Problem, priced: Priced, work: dict[str, int]) -> Solution:
    return conclude(
        problem,
        sSPolicy(priced.policy.reorder_points, priced.policy.order_up_to),
        objective=priced.value,
        lower_bound=priced.value,
        expected_cost=priced.cost,
        trace=(),
        **work,
    )
