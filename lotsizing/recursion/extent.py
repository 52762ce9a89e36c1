"""How far the stock grid must reach for the recursion to be exact.

**Below.** With a backlog, each further unit short adds a fixed amount of cost until an order
clears it. So a curve is a straight line below the stock at which every review would order (or
below zero, if none ever would), and the grid can stop there and keep the line's slope.

**Above.** One more unit on top of y saves a penalty only if demand over the rest of the horizon
exceeds y. Once that is unlikely enough, the unit costs more than it can save, whatever the plan.
"""

import math

import numpy as np

from lotsizing.model.checks import Floats
from lotsizing.model.demand import pmfs_of
from lotsizing.model.problem import Problem

# Reorder points are sought this far below zero even where the stock could never fall so low.
REPORTED_BACKLOG = 2_000


def lowest_stock(problem: Problem) -> int:
    """A stock below which every curve, under every plan, is straight or out of reach."""
    highs = [pmf.high for pmf in pmfs_of(problem.demand)]
    reachable = min(problem.initial_inventory, 0) - sum(highs)
    floor, flattest, steepest = -1.0, 0.0, 0.0
    for index in reversed(range(problem.periods)):
        price, penalty = problem.unit_cost[index], problem.penalty_cost[index]
        reachable += highs[index]
        # What a unit of backlog left standing costs from here on, at best and at worst.
        flattest += penalty
        steepest += penalty
        if steepest > price:
            gain = flattest - price
            surely_orders = -problem.order_cost[index] / gain - 1 if gain > 0 else -math.inf
            floor = min(floor, max(surely_orders, min(reachable, -REPORTED_BACKLOG)))
        flattest = min(flattest, price)
    return math.floor(floor)


def highest_useful_stock(problem: Problem) -> Floats:
    """For each period, a level above which no plan gains by ordering."""
    pmfs = pmfs_of(problem.demand)
    mean, variance, most, penalty, holding = np.cumsum(
        [
            [pmf.mean for pmf in reversed(pmfs)],
            [pmf.variance for pmf in reversed(pmfs)],
            [pmf.high for pmf in reversed(pmfs)],
            problem.penalty_cost[::-1],
            problem.holding_cost[::-1],
        ],
        axis=1,
    )[:, ::-1]
    # Cantelli's inequality turns the shortage risk at which a unit breaks even into a level.
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        level = mean + np.sqrt(variance * penalty / (holding + problem.unit_cost))
    result: Floats = np.ceil(np.fmin(level, most))
    return result


def likely_highest_stock(problem: Problem, fixed_cost: float, longest_gap: int = 1) -> int:
    """A first guess at the top of the grid: two economic lots and the longest gap's demand."""
    means, sds = problem.demand.means, problem.demand.sds
    holding = sum(problem.holding_cost) / problem.periods
    lot = math.sqrt(2 * fixed_cost * means.max() / holding) if holding > 0 else math.inf
    gap_demand = np.convolve(means, np.ones(longest_gap)).max()
    guess = gap_demand + 2 * lot + 4 * sds.max() * math.sqrt(longest_gap)
    return math.ceil(min(guess, most_demand(problem)))


def most_demand(problem: Problem) -> int:
    return sum(pmf.high for pmf in pmfs_of(problem.demand))
