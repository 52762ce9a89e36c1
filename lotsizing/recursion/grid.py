"""The stock grid and the two operators of the backward recursion.

With :math:`C_{T+1} = 0`, a period is undone in two steps (thesis equations 4.2 and 5.2)::

    carry    G_t(y) = E[h (y - d)^+ + b (d - y)^+ + C_{t+1}(y - d)]
    review   C_t(x) = W + min(G_t(x), K + min over y >= x of G_t(y))

and a period without a review has ``C_t = G_t``.

The unit cost is folded in: every curve of period t has ``c_t * stock`` added to it, as if the
stock in hand had just been bought. An order then moves along the curve for K alone.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from lotsizing.model import limits
from lotsizing.model.checks import Floats
from lotsizing.model.demand import pmfs_of
from lotsizing.model.problem import Problem
from lotsizing.recursion import extent
from lotsizing.recursion.convolution import slide


class Curve(NamedTuple):
    """A cost for each stock level on the grid, or a stack of such rows.

    Below the grid the cost rises by ``slope`` a unit: a float, or an array with one per row.
    """

    values: Floats
    slope: Any


class Grid:
    """The stock levels from ``floor`` to ``top``, and the operators on curves over them.

    By default the grid is exact for every review plan. A lower ``top`` forbids orders beyond it,
    and the caller must show that this loses nothing.
    """

    def __init__(self, problem: Problem, top: int | None = None, floor: int | None = None) -> None:
        self.problem = problem
        self.useful_top = extent.highest_useful_stock(problem)
        # Opening stock beyond all possible demand is only ever held, so it needs no grid.
        self.opening = min(problem.initial_inventory, extent.most_demand(problem))
        self.surplus_cost = (problem.initial_inventory - self.opening) * sum(problem.holding_cost)
        self.floor = extent.lowest_stock(problem) if floor is None else floor
        self.top = max(int(self.useful_top.max()) if top is None else top, self.opening, 1)
        limits.check_stock_levels(self.top - self.floor + 1)
        self.stock = np.arange(self.floor, self.top + 1, dtype=float)
        self.convolutions = 0
        self._pmfs = pmfs_of(problem.demand)
        self._prices = (*problem.unit_cost, 0.0)
        self._rates: tuple[float, float] | None = None
        self._closing = self.stock

    def __len__(self) -> int:
        return len(self.stock)

    def terminal(self) -> Curve:
        return Curve(np.zeros(len(self)), 0.0)

    def carry(self, curve: Curve, period: int) -> Curve:
        """From the cost after ``period`` to the cost from just before its demand."""
        pmf = self._pmfs[period - 1]
        closing, closing_slope = self.closing_cost(period)
        slope = curve.slope + closing_slope
        values = curve.values
        # The closing stock runs from floor - high to top - low; its first part is off the grid.
        length = len(self) + pmf.high - pmf.low
        below = min(pmf.high, length)
        total = np.empty((*values.shape[:-1], length))
        on_grid = length - below
        np.add(values[..., :on_grid], closing[:on_grid], out=total[..., below:])
        np.multiply.outer(
            slope, np.arange(pmf.high, pmf.high - below, -1.0), out=total[..., :below]
        )
        total[..., :below] += values[..., :1] + closing[0]
        expected = slide(total, pmf.probabilities)
        if price := self._prices[period - 1]:
            expected += price * pmf.mean
        self.convolutions += values.size // len(self)
        return Curve(expected, slope)

    def review(self, curve: Curve, period: int, beyond_top: float = math.inf) -> Curve:
        """Count the stock and order if that pays. ``beyond_top`` prices an order past the grid."""
        values = np.empty_like(curve.values)
        np.minimum.accumulate(curve.values[..., ::-1], axis=-1, out=values[..., ::-1])
        if beyond_top < math.inf:
            np.minimum(values, beyond_top, out=values)
        values += self.problem.order_cost[period - 1]
        np.minimum(values, curve.values, out=values)
        values += self.problem.review_cost[period - 1]
        return Curve(values, np.minimum(curve.slope, 0.0))

    def review_with_levels(
        self, curve: Curve, period: int, reorder_point: int | None, order_up_to: int | None
    ) -> Curve:
        """Count the stock and follow the given levels, which lie on the grid."""
        values = curve.values + self.problem.review_cost[period - 1]
        if reorder_point is None or order_up_to is None:
            return Curve(values, curve.slope)
        ordered = values[order_up_to - self.floor] + self.problem.order_cost[period - 1]
        values[: reorder_point - self.floor + 1] = ordered
        return Curve(values, 0.0)

    def closing_cost(self, period: int) -> Curve:
        """What ``period`` charges on its closing stock, the folded unit cost included."""
        price_drop = self._prices[period - 1] - self._prices[period]
        holding = self.problem.holding_cost[period - 1] + price_drop
        penalty = self.problem.penalty_cost[period - 1] - price_drop
        if self._rates != (holding, penalty):
            self._rates = holding, penalty
            self._closing = np.maximum(holding * self.stock, -penalty * self.stock)
        return Curve(self._closing, penalty)

    def opening_cost(self, curve: Curve) -> Any:
        """The total cost that a curve of period 1, or each of a stack, gives the opening stock."""
        index = self.opening - self.floor
        value = curve.values[..., max(index, 0)] + curve.slope * max(-index, 0)
        return value - self._prices[0] * self.opening + self.surplus_cost

    def unfolded(self, curve: Curve, period: int) -> Floats:
        """The curve's values as money still to be paid, without the value of the stock in hand."""
        return curve.values - self._prices[period - 1] * self.stock

    def work(self) -> dict[str, int]:
        return {"states": self.convolutions * len(self), "convolutions": self.convolutions}
