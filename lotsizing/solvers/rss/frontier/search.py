"""Sweep, and sweep again with more room, until the bounds meet.

Each sweep gives a lower bound and a plan, whose best levels give an upper bound. While they are
apart, whatever weakened the bound is raised: the grid's top, the label budget, or the caps. With
the caps at the top and the top at the highest useful stock, merging is plain dominance and the
bounds must meet.
"""

import math
from dataclasses import dataclass

import numpy as np

from lotsizing.model import checks, limits
from lotsizing.model.errors import ProblemError, warn
from lotsizing.model.problem import Problem
from lotsizing.model.solution import Solution
from lotsizing.recursion import extent
from lotsizing.recursion.grid import Grid
from lotsizing.solvers import common
from lotsizing.solvers.progress import Progress
from lotsizing.solvers.rss.frontier import caps
from lotsizing.solvers.rss.frontier.pace import OutOfTime, Pace
from lotsizing.solvers.rss.frontier.sweep import Swept, sweep
from lotsizing.solvers.ss.k_convex import best_levels
from lotsizing.solvers.ss.levels import Priced

# The bound beyond the grid clears the best cost once the top is well past the best levels.
TOP_OVER_LEVELS = 1.1
FIRST_BUDGET = 600
MOST_LABELS = 20_000
# Labels times stock levels. A sweep's arrays take about 70 bytes for each.
MOST_LABEL_CELLS = 20_000_000
# Periods times stock levels: one pass with one label, which cannot be cut short.
MOST_PASS_CELLS = 1_000_000_000


@dataclass(frozen=True, kw_only=True)
class Sweep:
    """Where the frontier method stood after one sweep: an entry of ``solution.trace``.

    Attributes:
        lower_bound: The best lower bound so far.
        upper_bound: The cost of the best policy so far.
        labels: The most labels that the sweep kept in any period.
    """

    lower_bound: float
    upper_bound: float
    labels: int


def solve(
    problem: Problem, *, time_limit: float | None = 60.0, gap: float = 0.0, progress: bool = True
) -> Solution:
    clock = common.Clock(time_limit)
    if (gap := checks.number("gap", gap)) >= 1:
        raise ProblemError(f"gap is {gap:g}; give a fraction below 1, such as 0.001 for 0.1%.")
    search, stop = _Search(problem, gap), ""
    with Progress(clock, checks.flag("progress", progress)) as display:
        try:
            while not stop:
                stop = search.step(clock, display)
        except OutOfTime:
            stop = "time"
        except KeyboardInterrupt:
            stop = "interrupt"
    solution = search.solution(stop)
    if not solution.is_optimal and stop in ("interrupt", "memory"):
        cause = "on an interrupt" if stop == "interrupt" else "at the limit on labels in memory"
        warn(f"stopped {cause}. {common.distance_from_best(solution)}")
    return common.warn_if_stopped(solution, clock)


class _Search:
    """The bounds so far, and the room that the next sweep gets."""

    def __init__(self, problem: Problem, gap: float) -> None:
        self.problem, self.gap = problem, gap
        self.highest = int(extent.highest_useful_stock(problem).max())
        self.levels = caps.likely_levels(problem)
        # A loose target is usually met with few labels.
        self.budget = FIRST_BUDGET if gap < 1e-4 else FIRST_BUDGET // 9
        self.grid = self._grid(self._top_for_levels())
        self.lower_bound: float | None = None
        self.priced: dict[tuple[int, ...], Priced] = {}
        self.trace: list[Sweep] = []
        self.work = {"states": 0, "convolutions": 0}

    def step(self, clock: common.Clock, display: Progress) -> str:
        """Sweep once. Returns the reason to stop, if there is one."""
        room = min(MOST_LABELS, max(MOST_LABEL_CELLS // len(self.grid), 1))
        pace = Pace(min(self.budget, room), clock, display, self._status(), first=not self.trace)
        swept = sweep(self.grid, caps.caps_for(self.problem, self.levels), pace)
        self._price(swept.plan)
        lower = self.lower_bound = max(swept.lower_bound, self.lower_bound or 0.0)
        best = self._best()
        self.trace.append(Sweep(lower_bound=lower, upper_bound=best.cost, labels=swept.most_labels))
        # A plan's value is below its cost only where a rising order cost defeats (s,S) rules.
        value = min(priced.value for priced in self.priced.values())
        if common.bounds_meet(self.problem, lower, value) or best.cost <= lower * (1 + self.gap):
            return "done"
        if clock.expired() or (
            pace.hurried and swept.crowded and clock.limit < 2 * clock.elapsed()
        ):
            return "time"
        return self._make_room(swept, room)

    def solution(self, stop: str) -> Solution:
        if stop != "done":
            self._price(caps.rule_of_thumb_plan(self.problem))
        self._count(self.grid.work())
        best = self._best()
        return common.conclude(
            self.problem,
            best.policy,
            objective=best.value,
            lower_bound=self.lower_bound,
            expected_cost=best.cost,
            trace=tuple(self.trace),
            sweeps=len(self.trace),
            labels=max((entry.labels for entry in self.trace), default=0),
            timed_out=stop == "time",
            interrupted=stop == "interrupt",
            **self.work,
        )

    def _make_room(self, swept: Swept, room: int) -> str:
        top, old_levels = self.grid.top, self.levels
        self.levels = np.maximum(old_levels, caps.levels_of(self.problem, self._best().policy))
        if swept.outgrown:
            top *= 2
        elif swept.crowded:
            if self.budget >= room:
                return "memory"
            self.budget *= 3
        elif top >= self.highest and old_levels.min() >= top:
            return "done"  # plain dominance: only rounding is left between the bounds
        else:
            self.levels = 1.25 * self.levels + 0.02 * top + 1
            top = math.ceil(1.25 * top)
        try:
            grid = self._grid(max(top, self._top_for_levels()))
        except ProblemError:
            return "memory"
        self._count(self.grid.work())
        self.grid = grid
        return ""

    def _top_for_levels(self) -> int:
        return math.ceil(TOP_OVER_LEVELS * float(self.levels.max()))

    def _grid(self, top: int) -> Grid:
        top = min(top, self.highest)
        opening = min(self.problem.initial_inventory, extent.most_demand(self.problem))
        cells = self.problem.periods * (max(top, opening) - extent.lowest_stock(self.problem))
        limits.check_limit("the number of periods times stock levels", cells, MOST_PASS_CELLS)
        return Grid(self.problem, top)

    def _price(self, plan: tuple[int, ...]) -> None:
        if plan not in self.priced:
            self.priced[plan], work = best_levels(self.problem, plan)
            self._count(work)

    def _best(self) -> Priced:
        best, *others = self.priced.values()
        for other in others:
            best = other if common.cheaper(other.cost, best.cost) else best
        return best

    def _count(self, work: dict[str, int]) -> None:
        for name, count in work.items():
            self.work[name] += count

    def _status(self) -> str:
        if not self.trace:
            return "sweep 1"
        last = self.trace[-1]
        between = f"{last.lower_bound:,.2f} to {last.upper_bound:,.2f}"
        return f"best cost {between}; sweep {len(self.trace) + 1}"
