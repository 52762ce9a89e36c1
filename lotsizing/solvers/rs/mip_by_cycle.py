"""The same MIP with one binary for each cycle, whose linear relaxation is far tighter.

The chosen cycles form a path through the horizon. A cycle's cost is convex and piecewise linear in
its level, so the level is written as a mixture of the corners of that curve, with weights that sum
to the cycle's binary. One row for each review keeps its expected order from being negative.

Without those rows the model is a shortest path. That path gives a bound and, with its levels
raised, a solution; cycles and corners that cannot beat this solution are left out of the model.
"""

import math
from itertools import pairwise

import numpy as np

from lotsizing.model import limits
from lotsizing.model.checks import Floats, Integers
from lotsizing.solvers.common import Clock, first_minimum
from lotsizing.solvers.rs.mip_model import Answer, Model
from lotsizing.solvers.rs.program import Program, Result

MAX_CORNERS = 200_000_000


def solve(model: Model, clock: Clock) -> Answer:
    """Here periods count from 0, and a cycle (start, stop) covers ``range(start, stop)``."""
    periods = model.problem.periods
    corners = math.comb(periods + 2, 3) * len(model.pieces.means)
    advice = "use fewer regions or a shorter horizon, or method='sdp-opt'"
    limits.check_limit("the number of corners in the cycles' costs", corners, MAX_CORNERS, advice)
    curves = CycleCurves(model)
    least = np.full((periods + 1, periods + 1), math.inf)
    for start in range(periods):
        if clock.expired():
            return Answer(None, Result(None, math.inf, -math.inf, 0, True), {})
        for stop in range(start + 1, periods + 1):
            least[start, stop] = curves.corners(start, stop)[1].min()
    waiting = np.array([curves.waiting_cost(stop) for stop in range(periods + 1)])
    so_far, to_go = waiting.copy(), np.zeros(periods + 1)
    for t in range(1, periods + 1):
        so_far[t] = min(so_far[t], (so_far + least[:, t]).min())
        to_go[periods - t] = (least[periods - t] + to_go).min()

    path = [first_minimum(waiting + to_go)]
    while path[-1] < periods:
        path.append(first_minimum(least[path[-1]] + to_go))
    known_levels, known_cost = curves.repair(path)
    ceiling = known_cost + 1e-9 * (abs(known_cost) + np.abs(waiting[0]) + 1)
    allowance = ceiling - so_far[:, None] - to_go
    program, cycles = _program(curves, waiting, waiting + to_go <= ceiling, least, allowance)

    result = program.minimise(clock)
    result = result._replace(bound=max(result.bound, float(so_far[-1])))
    if result.values is None or result.objective > ceiling:
        return Answer(known_levels, result._replace(objective=known_cost), program.size())
    levels = {
        start + 1: curves.level(start, float(ordered @ result.values[weights]))
        for start, chosen, weights, ordered in cycles
        if result.values[chosen] > 0.5
    }
    return Answer(levels, result, program.size())


class CycleCurves:
    """Each cycle's cost against the expected total ordered so far, which may never fall."""

    def __init__(self, model: Model) -> None:
        self.model = model
        problem = model.problem
        self._holding = np.array(problem.holding_cost)
        self._penalty = np.array(problem.penalty_cost)
        self._prices = np.array([*problem.unit_cost, 0.0])
        # The expected stock at the start of each period if nothing has been ordered.
        self._unfilled = problem.initial_inventory - np.cumsum([0.0, *model.means])
        self._slopes, self._intercepts = model.pieces.lines()

    def level(self, start: int, ordered: float) -> float:
        return float(self._unfilled[start] + ordered)

    def waiting_cost(self, stop: int) -> float:
        """The cost of the periods before a first review."""
        return self._stock_cost(0, stop, self._deviations(0, stop))

    def corners(self, start: int, stop: int) -> tuple[Floats, Floats]:
        """The totals ordered at which the cost bends, from 0 to the most, and the cost at each."""
        model, span = self.model, slice(start, stop)
        deviations = self._deviations(start, stop)
        unfilled = self._unfilled[start + 1 : stop + 1, None]
        kinks = (np.outer(deviations, model.pieces.means) - unfilled).ravel()
        rises = np.outer(self._holding[span] + self._penalty[span], model.pieces.probabilities)
        order = kinks.argsort(kind="stable")
        ordered = np.concatenate(([0.0], kinks[order], [math.inf])).clip(0, model.most_ordered)
        first_slope = self._prices[start] - self._prices[stop] - self._penalty[span].sum()
        slopes = np.concatenate(([first_slope], rises.ravel()[order])).cumsum()
        at_zero = model.fixed_costs[start] + self._stock_cost(start, stop, deviations)
        steps = np.diff(ordered)
        distinct = np.concatenate(([True], steps > 0))
        return ordered[distinct], np.concatenate(([at_zero], slopes * steps)).cumsum()[distinct]

    def repair(self, path: list[int]) -> tuple[dict[int, float], float]:
        """Give each cycle its best level, or the stock expected from the last if that is more."""
        levels, cost, total = {}, self.waiting_cost(path[0]), 0.0
        for start, stop in pairwise(path):
            ordered, costs = self.corners(start, stop)
            total = max(total, ordered[first_minimum(costs)])
            levels[start + 1] = self.level(start, total)
            cost += float(np.interp(total, ordered, costs))
        return levels, cost

    def _deviations(self, start: int, stop: int) -> Floats:
        return np.sqrt(np.cumsum(self.model.sds[start:stop] ** 2))

    def _stock_cost(self, start: int, stop: int, deviations: Floats) -> float:
        """Holding and penalty over these periods if nothing has been ordered."""
        stock = self._unfilled[start + 1 : stop + 1]
        lines = stock[:, None] * self._slopes + deviations[:, None] * self._intercepts
        on_hand = lines.max(axis=1) + self.model.lift * deviations
        holding, penalty = self._holding[start:stop], self._penalty[start:stop]
        return float(holding @ on_hand + penalty @ (on_hand - stock))


def _program(
    curves: CycleCurves, waiting: Floats, may_start: Floats, least: Floats, allowance: Floats
) -> tuple[Program, list[tuple[int, int, Integers, Floats]]]:
    program, cycles = Program(), []
    periods = len(waiting) - 1
    flow: list[list[tuple[float, int]]] = [[] for _ in waiting]
    growth: list[list[tuple[Floats, Integers]]] = [[] for _ in waiting]
    first_reviews = np.flatnonzero(may_start)
    firsts = program.binaries(waiting[first_reviews])
    program.require((1, firsts), low=1, high=1)
    for period, first in zip(first_reviews.tolist(), firsts, strict=True):
        flow[period].append((1, first))
    for start, stop in np.argwhere(least <= allowance).tolist():
        ordered, costs = curves.corners(start, stop)
        affordable = np.flatnonzero(costs <= allowance[start, stop])
        kept = slice(max(affordable[0] - 1, 0), affordable[-1] + 2)
        (chosen,), weights = program.binaries([0.0]), program.variables(costs[kept])
        program.require((1, weights), (-1, chosen), low=0, high=0)
        flow[start].append((-1, chosen))
        flow[stop].append((1, chosen))
        growth[start].append((ordered[kept], weights))
        growth[stop].append((-ordered[kept], weights))
        cycles.append((start, chosen, weights, ordered[kept]))
    for period in range(periods):
        if flow[period]:
            program.require(*flow[period], low=0, high=0)
        if growth[period]:
            program.require(*growth[period], low=0)
    return program, cycles
