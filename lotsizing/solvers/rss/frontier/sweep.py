"""One backward sweep over labels, which gives a lower bound and a plan.

A label is a curve and the ending of a review plan. In each period::

    carry every label through the period
    merge each into one that is no dearer at any stock up to the period's cap
    give each survivor two children: without a review, and with one

Every plan's true curve stays at or above some label's, whatever the caps and the grid, so the
cheapest label at the opening stock bounds the optimum from below.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from lotsizing.recursion.beyond import BeyondGrid
from lotsizing.recursion.grid import Curve, Grid
from lotsizing.solvers.common import PROOF_TOLERANCE, first_minimum
from lotsizing.solvers.rss.frontier.merging import Indices, merge

# Given a period and its carried labels, how many of them may be kept.
Budget = Callable[[int, Curve], int]


class Swept(NamedTuple):
    """``crowded`` and ``outgrown`` say that the budget, or the grid's top, weakened the bound."""

    lower_bound: float
    plan: tuple[int, ...]
    most_labels: int
    crowded: bool
    outgrown: bool


def sweep(grid: Grid, caps: Sequence[int], budget: Budget) -> Swept:
    periods, beyond = grid.problem.periods, BeyondGrid(grid)
    # All the ties of a sweep together must stay well inside the tolerance of the proof.
    tie = PROOF_TOLERANCE / (10 * periods)
    labels = Curve(np.zeros((1, len(grid))), np.zeros(1))
    parents: list[Indices] = []
    crowded = outgrown = False
    for period in range(periods, 0, -1):
        labels = grid.carry(labels, period)
        width = max(min(caps[period - 1], grid.top) - grid.floor, 0) + 1
        labels, rows, forced = merge(labels, width, budget(period, labels), tie)
        parents.append(rows)
        past_the_top, is_cheapest = beyond.bound(labels, period)
        reviewed = grid.review(labels, period, past_the_top)
        labels = Curve(*map(np.concatenate, zip(labels, reviewed, strict=True)))
        crowded, outgrown = crowded or forced, outgrown or is_cheapest
    costs = grid.opening_cost(labels)
    plan = _plan_behind(first_minimum(costs), parents[::-1])
    return Swept(float(costs.min()), plan, max(map(len, parents)), crowded, outgrown)


def _plan_behind(row: int, parents: list[Indices]) -> tuple[int, ...]:
    plan = []
    for period, rows in enumerate(parents, 1):
        reviewed, survivor = divmod(row, len(rows))
        if reviewed:
            plan.append(period)
        row = int(rows[survivor])
    return tuple(plan)
