"""Guesses at how much stock a good policy holds. A bad guess costs time, never correctness."""

import numpy as np

from lotsizing.model.checks import Floats, Integers
from lotsizing.model.demand import pmfs_of
from lotsizing.model.policy import RsSPolicy
from lotsizing.model.problem import Problem

# Room above the expected levels, for the plans that are nearly as good as the best.
MARGIN = 1.12


def likely_levels(problem: Problem) -> Floats:
    """For each period, a level a little above what an order placed then would bring stock to."""
    means, variances = _running(problem.demand.means), _running(problem.demand.sds**2)
    starts, ends = np.arange(problem.periods), _cycle_ends(problem)
    later = np.minimum(ends + 1, problem.periods)
    lot = (means[ends] + means[later]) / 2 - means[starts]
    safety = 1.5 * np.sqrt(variances[later] - variances[starts])
    levels: Floats = MARGIN * (lot + safety) + 1
    return levels


def levels_of(problem: Problem, policy: RsSPolicy) -> Floats:
    levels = np.zeros(problem.periods)
    for period, level in zip(policy.reviews, policy.order_up_to, strict=True):
        levels[period - 1] = MARGIN * (level or 0) + 1
    return levels


def caps_for(problem: Problem, levels: Floats) -> list[int]:
    """The most stock that each period can start with if no order goes past ``levels``."""
    stock, caps = float(problem.initial_inventory), []
    for level, demand in zip(levels.tolist(), pmfs_of(problem.demand), strict=True):
        stock = max(stock, level)
        caps.append(int(stock))
        stock -= max(demand.mean - 1.5 * demand.variance**0.5, demand.mean / 2)
    return caps


def rule_of_thumb_plan(problem: Problem) -> tuple[int, ...]:
    """Review whenever the last lot runs out: the plan to fall back on before any sweep ends."""
    means, ends = _running(problem.demand.means), _cycle_ends(problem)
    start, plan = int(means[1:].searchsorted(problem.initial_inventory, side="right")), []
    while start < problem.periods:
        plan.append(start + 1)
        start = int(ends[start])
    return tuple(plan)


def _cycle_ends(problem: Problem) -> Integers:
    """For each period, the last one that a lot can cover while holding it costs at most K + W."""
    demand, holding = problem.demand.means, _running(problem.holding_cost)[:-1]
    means, held = _running(demand), _running(demand * holding)
    fixed = np.add(problem.order_cost, problem.review_cost)
    ends = np.arange(1, problem.periods + 1)
    # One binary search for every period at once.
    for bit in reversed(range(problem.periods.bit_length())):
        tried = np.minimum(ends + (1 << bit), problem.periods)
        cost = held[tried] - held[:-1] - holding * (means[tried] - means[:-1])
        ends = np.where(cost <= fixed, tried, ends)
    return ends


def _running(values: Floats | tuple[float, ...]) -> Floats:
    return np.concatenate(([0.0], np.cumsum(values)))
