"""A period run forwards: on the distribution of the stock, or on sampled stock levels."""

from typing import Any

import numpy as np

from lotsizing.model import limits
from lotsizing.model.checks import Integers
from lotsizing.model.pmf import Pmf, certain, trimmed
from lotsizing.model.policy import Rule
from lotsizing.model.problem import Problem
from lotsizing.recursion.convolution import add_independent

# Cutting this much from each end every period keeps long horizons' distributions narrow.
NEGLIGIBLE = 1e-17

COST_PARTS = ("review", "order", "unit", "holding", "penalty")


def order_quantities(rule: Rule, stock: Integers) -> Integers:
    """What the rule orders at each of these stock levels."""
    if rule.reorder_point is None or rule.order_up_to is None:
        return np.full_like(stock, rule.quantity)
    return np.where(stock <= rule.reorder_point, rule.order_up_to - stock, 0)


def after_order(stock: Pmf, rule: Rule) -> Pmf:
    if rule.reorder_point is None or rule.order_up_to is None:
        return Pmf(stock.low + rule.quantity, stock.probabilities)
    ordering = rule.reorder_point - stock.low + 1
    if ordering <= 0:
        return stock
    kept = stock.probabilities[ordering:]
    if not len(kept):
        return certain(rule.order_up_to)
    low = rule.reorder_point + 1
    length = max(stock.high, rule.order_up_to) - low + 1
    limits.check_stock_levels(length)
    probabilities = np.zeros(length)
    probabilities[: len(kept)] = kept
    probabilities[rule.order_up_to - low] += stock.probabilities[:ordering].sum()
    return Pmf(low, probabilities)


def after_demand(stock: Pmf, demand: Pmf) -> Pmf:
    limits.check_stock_levels(len(stock.probabilities) + len(demand.probabilities))
    probabilities = add_independent(stock.probabilities, demand.probabilities[::-1])
    return trimmed(stock.low - demand.high, probabilities, NEGLIGIBLE)


def total_demand(first: Pmf, second: Pmf) -> Pmf:
    probabilities = add_independent(first.probabilities, second.probabilities)
    return trimmed(first.low + second.low, probabilities, NEGLIGIBLE)


def on_hand(stock: Pmf) -> float:
    return float(stock.probabilities @ np.maximum(stock.values, 0))


def backlog(stock: Pmf) -> float:
    return float(stock.probabilities @ np.maximum(-stock.values, 0))


def period_costs(
    problem: Problem, period: int, rule: Rule, *, orders: Any, units: Any, held: Any, short: Any
) -> tuple[Any, ...]:
    """The period's costs in the order of ``COST_PARTS``, from expected or sampled amounts."""
    index = period - 1
    return (
        problem.review_cost[index] * rule.counts_stock,
        problem.order_cost[index] * (1.0 if rule.always_pays_order else orders),
        problem.unit_cost[index] * units,
        problem.holding_cost[index] * held,
        problem.penalty_cost[index] * short,
    )


def sampled_period(
    problem: Problem, period: int, rule: Rule, stock: Integers, demand: Integers
) -> tuple[Integers, Integers, Any]:
    """The order quantity, closing stock and cost of each run."""
    quantity = order_quantities(rule, stock)
    closing = stock + quantity - demand
    held, short = np.maximum(closing, 0), np.maximum(-closing, 0)
    costs = period_costs(
        problem, period, rule, orders=quantity > 0, units=quantity, held=held, short=short
    )
    return quantity, closing, sum(costs)
