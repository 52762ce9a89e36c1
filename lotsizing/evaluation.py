"""The exact cost and service of any policy, by carrying the stock's distribution forwards."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from lotsizing.model import views
from lotsizing.model.checks import Floats
from lotsizing.model.demand import pmfs_of
from lotsizing.model.pmf import certain
from lotsizing.model.policy import Policy, rules_of
from lotsizing.model.problem import Problem, check_problem
from lotsizing.recursion import forward

if TYPE_CHECKING:
    import pandas as pd

BY_PERIOD = (
    "order_probability",
    "expected_order",
    "expected_stock",
    "expected_on_hand",
    "expected_backlog",
    "non_stockout_probability",
    "fill_rate",
    "period_cost",
)


@dataclass(frozen=True, repr=False, eq=False, kw_only=True)
class Evaluation(views.Summary):
    """A policy's exact expected cost, and what to expect in each period.

    Each array has one entry per period; period 1 is at index 0.

    Attributes:
        expected_cost: The expected total cost.
        cost_parts: Its split into ``"review"``, ``"order"``, ``"unit"``, ``"holding"`` and
            ``"penalty"``.
        order_probability: The probability that at least one unit is ordered.
        expected_order: The expected number of units ordered.
        expected_stock: The expected closing stock, with a backlog counted as negative.
        expected_on_hand: The expected closing stock on the shelf.
        expected_backlog: The expected closing backlog.
        non_stockout_probability: The probability of closing without a backlog: the
            :math:`\\alpha` service level.
        fill_rate: The expected demand met from stock in its own period, over the expected demand;
            1 in a period without demand.
        period_cost: The expected cost paid in the period.
    """

    expected_cost: float
    cost_parts: dict[str, float]
    order_probability: Floats
    expected_order: Floats
    expected_stock: Floats
    expected_on_hand: Floats
    expected_backlog: Floats
    non_stockout_probability: Floats
    fill_rate: Floats
    period_cost: Floats

    def to_frame(self) -> "pd.DataFrame":
        """The arrays as a table, with one row per period."""
        pd = views.pandas()
        index = pd.RangeIndex(1, len(self.period_cost) + 1, name="period")
        return pd.DataFrame({name: getattr(self, name) for name in BY_PERIOD}, index=index)

    def _lines(self) -> list[str]:
        parts = ", ".join(f"{name} {cost:,.2f}" for name, cost in self.cost_parts.items())
        return [f"Expected cost {self.expected_cost:,.2f}", parts]

    def _table(self) -> list[Sequence[str]]:
        stock = self.expected_stock.round(2) + 0.0  # adding zero turns -0.00 into 0.00
        columns = (self.order_probability, stock, self.non_stockout_probability, self.fill_rate)
        return [
            ["period", "P(order)", "closing stock", "P(no stockout)", "fill rate"],
            *(
                [str(period), f"{order:.3f}", f"{closing:.2f}", f"{alpha:.3f}", f"{fill:.3f}"]
                for period, (order, closing, alpha, fill) in enumerate(
                    zip(*columns, strict=True), 1
                )
            ),
        ]


def evaluate(problem: Problem, policy: Policy) -> Evaluation:
    """Compute a policy's expected cost and service exactly, with no sampling.

    The policy may come from a solver, from another problem with the same horizon, or from you.

    Example:
        >>> import lotsizing as ls
        >>> problem = ls.Problem(
        ...     demand=ls.demand.poisson([20, 30, 40]),
        ...     order_cost=30, review_cost=10, holding_cost=1, penalty_cost=10,
        ... )
        >>> result = ls.evaluate(problem, ls.RsSPolicy([1, 3], [45, 37], [56, 49]))
        >>> round(result.expected_cost, 2), round(result.cost_parts["review"], 2)
        (142.74, 20.0)
    """
    check_problem(problem)
    rules = rules_of(policy, problem.periods)
    stock = certain(problem.initial_inventory)
    rows, costs = [], []
    for period, (rule, demand) in enumerate(zip(rules, pmfs_of(problem.demand), strict=True), 1):
        quantities = forward.order_quantities(rule, stock.values)
        orders = min(stock.probabilities @ (quantities > 0), 1.0)
        units = stock.probabilities @ quantities
        available = forward.after_order(stock, rule)
        stock = forward.after_demand(available, demand)
        held, short = forward.on_hand(stock), forward.backlog(stock)
        no_stockout = min(stock.probabilities[max(-stock.low, 0) :].sum(), 1.0)
        unmet = short - forward.backlog(available)
        fill_rate = min(max(1 - unmet / demand.mean, 0.0), 1.0) if demand.mean > 0 else 1.0
        parts = forward.period_costs(
            problem, period, rule, orders=orders, units=units, held=held, short=short
        )
        costs.append(parts)
        rows.append((orders, units, held - short, held, short, no_stockout, fill_rate, sum(parts)))
    totals = np.sum(costs, axis=0).tolist()
    by_period = np.array(rows).T
    by_period.flags.writeable = False
    return Evaluation(
        expected_cost=sum(totals),
        cost_parts=dict(zip(forward.COST_PARTS, totals, strict=True)),
        **dict(zip(BY_PERIOD, by_period, strict=True)),
    )
