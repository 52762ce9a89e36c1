"""Cycles with every stock replaced by its mean, as the service-level model costs them.

Holding is charged on the expected closing stock and there is no penalty (thesis equation 6.9), so
the cost of a cycle is linear in its level.
"""

from itertools import accumulate
from typing import Any

import numpy as np

from lotsizing.model.problem import Problem


class MeanCycles:
    """``last`` and ``level`` may be arrays, to price many cycles from one review at once."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        holding = np.array(problem.holding_cost)
        self._demand = np.cumsum([0.0, *problem.demand.means])
        self._holding = np.cumsum([0.0, *holding])
        self._weighted = np.cumsum([0.0, *(holding * self._demand[1:])])
        self.prices = np.array([*problem.unit_cost, 0.0])
        # The cheapest way to have a unit in each period: buy it then, or earlier and hold it.
        steps = zip(problem.unit_cost[1:], holding, strict=False)
        cheapest = accumulate(
            steps, lambda price, step: min(step[0], price + step[1]), initial=self.prices[0]
        )
        self.cheapest_prices = np.array([*cheapest, 0.0])
        # The most that a unit in stock at the start of each period can save later.
        savings = np.maximum.accumulate((self.prices - self._holding)[::-1])[::-1]
        self.best_saving = savings + self._holding

    def left(self, first: int, last: Any, level: Any) -> Any:
        """The expected stock at the end of period ``last``."""
        return level - (self._demand[last] - self._demand[first - 1])

    def holding_cost(self, first: int, last: Any, level: Any) -> Any:
        rate = self._holding[last] - self._holding[first - 1]
        drawn = self._weighted[last] - self._weighted[first - 1]
        return rate * (level + self._demand[first - 1]) - drawn

    def cost(self, first: int, last: Any, level: Any, stock: float) -> Any:
        """Review, order from an expected ``stock`` up to ``level``, and hold."""
        fixed = self.problem.order_cost[first - 1] + self.problem.review_cost[first - 1]
        bought = self.prices[first - 1] * (level - stock)
        return fixed + bought + self.holding_cost(first, last, level)

    def independent_cost(self, first: int, last: Any, level: Any) -> Any:
        """Buy all of ``level`` and sell what is left, at the cheapest prices.

        It never falls as the level rises, and over a plan it sums to no more than ``cost``.
        """
        sold = self.cheapest_prices[last] * self.left(first, last, level)
        return self.cost(first, last, level, level) + self.cheapest_prices[first - 1] * level - sold
