"""A lower bound, for every review plan at once, on the cost of ordering past the grid's top.

Let p be the lowest unit cost and let F_t be the least that periods t to T can cost if the plan and
the opening stock are chosen freely, with stock priced at p. Whoever starts period t with y units
holds what is left of them for k periods, and can then do no better than F_{t+k}::

    G_t(y) >= c_t y + sum over u < t + k of h_u (y - mean d_{t:u})^+
                    - p E(y - d_{t:t+k-1})^+ + F_{t+k}

The right side rises with y, so its value at top + 1 holds for every level above the grid. Chapter
10 of the book has the proof.
"""

import math

import numpy as np

from lotsizing.recursion.grid import Curve, Grid

# Every k gives a bound. This many are tried, spread over the periods that the stock lasts.
TRIED_SPANS = 24


class BeyondGrid:
    """Call ``bound`` for each period from the last to the first, once per backward pass."""

    def __init__(self, grid: Grid) -> None:
        problem, self._grid = grid.problem, grid
        self._price, level = min(problem.unit_cost), grid.top + 1
        means, variances, holding = (
            np.concatenate(([0.0], np.cumsum(values)))
            for values in (problem.demand.means, problem.demand.sds**2, problem.holding_cost)
        )
        held_demand = np.concatenate(([0.0], np.cumsum(problem.holding_cost * means[1:])))
        start = np.arange(problem.periods)[:, None]
        lasts_until = means.searchsorted(level + means[start], side="right") - 1
        longest = np.minimum(lasts_until + 1, problem.periods) - start
        self._ends = start + np.ceil(longest * np.linspace(0, 1, TRIED_SPANS + 1)[1:]).astype(int)
        held_until = np.minimum(self._ends, lasts_until)
        held = (level + means[start]) * (holding[held_until] - holding[start])
        held -= held_demand[held_until] - held_demand[start]
        # The most that E(y - d)^+ can be, given only the mean and variance of d.
        spare = level - (means[self._ends] - means[start])
        left = (spare + np.sqrt(spare**2 + variances[self._ends] - variances[start])) / 2
        self._known_part = held + self._price * (level - left)
        self._free_start = np.zeros(problem.periods + 1)
        self._stock_price = self._price * np.maximum(grid.stock, 0)

    def bound(self, curves: Curve, period: int) -> tuple[float, bool]:
        """The least that G_t can be above the grid, and whether that undercuts all of the grid.

        On the grid, every plan's G_t must be at or above one of ``curves``.
        """
        grid, index = self._grid, period - 1
        price = grid.problem.unit_cost[index]
        above = float((self._known_part[index] + self._free_start[self._ends[index]]).max())
        least = free_start = curves.values.min()
        if price:
            free_start = (curves.values.min(axis=0) - price * grid.stock + self._stock_price).min()
        self._free_start[index] = min(free_start, above)
        if grid.top >= grid.useful_top[index]:
            return math.inf, False
        above += (price - self._price) * (grid.top + 1)
        return above, bool(above < least)
