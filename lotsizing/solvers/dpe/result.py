"""What a model of this chapter returns, whichever solver ran it."""

import math
from dataclasses import dataclass, field
from typing import Any

from lotsizing.model import checks
from lotsizing.model.solution import Stats
from lotsizing.model.views import Summary
from lotsizing.solvers.common import Clock


@dataclass(frozen=True, repr=False, kw_only=True)
class Result(Summary):
    """An answer, and the work that it took.

    Attributes:
        value: The best value found; ``None`` if there is no solution or time ran out before one.
        choices: The decisions that give ``value``. Each function says what they are.
        status: ``"optimal"``, ``"infeasible"``, ``"time limit"``, or ``"unproved"`` after a
            finished search that cannot be relied on.
        stats: ``states``, ``variables``, ``constraints``, ``branches``, ``build_seconds``,
            ``solve_seconds``, their sum ``seconds``, and ``timed_out``.

    Example:
        >>> from lotsizing import dpe
        >>> result = dpe.make_change(6, coins=[1, 3, 4])
        >>> result.value, result.choices, result.status, result.stats.branches
        (2, (3, 3), 'optimal', 0)
    """

    value: Any
    choices: tuple[Any, ...]
    status: str
    stats: Stats = field(compare=False)

    @property
    def is_optimal(self) -> bool:
        """Whether the solver proved that no solution is better."""
        return self.status == "optimal"

    def _lines(self) -> list[str]:
        if self.value is not None:
            verdict = "proved optimal" if self.is_optimal else "not proved optimal"
            verdict = "the best within the time limit" if self.stats.timed_out else verdict
            shown = f"{self.value:.10g}" if isinstance(self.value, float) else self.value
            headline = f"Value {shown}, {verdict}"
        elif self.is_optimal:
            headline = "Solved"
        else:
            headline = "No solution " + ("in the time limit" if self.stats.timed_out else "exists")
        counts = ("states", "variables", "constraints", "branches")
        return [
            headline,
            *([f"Choices: {checks.show(list(self.choices))}"] if self.choices else []),
            ", ".join(f"{name}: {self.stats[name]:,}" for name in counts),
        ]


class Work:
    """The counts and times of one run. Its time limit covers building as well as solving."""

    def __init__(self, time_limit: float | None) -> None:
        self.clock = Clock(time_limit)
        self.states = self.variables = self.constraints = self.branches = 0
        self.bound = -math.inf  # on an objective that CP-SAT minimises
        self._built_at: float | None = None

    def left(self) -> float:
        """Seconds to go. Some solvers read 0 as no limit, and none can read infinity."""
        return min(max(self.clock.limit - self.clock.elapsed(), 1e-3), 1e6)

    def built(self, variables: int, constraints: int, at: float | None = None) -> None:
        self.variables, self.constraints = variables, constraints
        self._built_at = self.clock.elapsed() if at is None else at

    def result(self, status: str, value: Any = None, choices: Any = ()) -> Result:
        seconds = self.clock.elapsed()
        building = seconds if self._built_at is None else min(self._built_at, seconds)
        stats = Stats(
            states=self.states,
            variables=self.variables,
            constraints=self.constraints,
            branches=self.branches,
            timed_out=status == "time limit",
            build_seconds=building,
            solve_seconds=seconds - building,
            seconds=seconds,
        )
        return Result(value=value, choices=tuple(choices), status=status, stats=stats)
