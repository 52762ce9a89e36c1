"""What a solver returns."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from lotsizing.model.policy import SYMBOLS, Policy, columns_of
from lotsizing.model.problem import Problem
from lotsizing.model.views import Summary

if TYPE_CHECKING:
    import pandas as pd


class Stats(Mapping[str, Any]):
    """The work that a solver did. Read an entry as ``stats.nodes`` or ``stats["nodes"]``.

    Every method reports ``nodes`` (of a search tree), ``states`` (values computed),
    ``convolutions``, ``timed_out`` and ``seconds``; some add counts of their own. The printed form
    leaves out ``seconds``, so that it is the same on every machine, and counts of zero.
    """

    def __init__(self, **entries: Any) -> None:
        common = {"nodes": 0, "states": 0, "convolutions": 0, "timed_out": False, "seconds": 0.0}
        self._entries = common | entries

    def __getitem__(self, name: str) -> Any:
        return self._entries[name]

    def __getattr__(self, name: str) -> Any:
        entries = self.__dict__.get("_entries", {})  # absent while unpickling
        if name not in entries:
            raise AttributeError(f"these stats have no {name!r}; they have {', '.join(entries)}")
        return entries[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._entries)

    def __len__(self) -> int:
        return len(self._entries)

    def __repr__(self) -> str:
        shown = (
            f"{name}={value:.6g}" if isinstance(value, float) else f"{name}={value!r}"
            for name, value in self.items()
            if value and not name.endswith("seconds")
        )
        return f"Stats({', '.join(shown)})"


@dataclass(frozen=True, repr=False, kw_only=True)
class Solution(Summary):
    """A policy, its cost, and what is known of how good it is.

    Attributes:
        problem: The problem that was solved.
        policy: The policy found.
        method: The name of the method that found it.
        expected_cost: The exact expected cost of ``policy``.
        objective: The method's own estimate of that cost.
        lower_bound: No policy of this class costs less; ``None`` if the method gives no bound.
        is_optimal: ``True`` only when ``policy`` is proved the best of its class.
        stats: The work done.
        trace: The steps of the search, for the methods that record them.

    Example:
        >>> import lotsizing as ls
        >>> problem = ls.Problem(
        ...     demand=ls.demand.poisson([20, 30, 40]),
        ...     order_cost=30, review_cost=10, holding_cost=1, penalty_cost=10,
        ... )
        >>> ls.solve(problem, policy="RsS", method="bnb")
        (R,s,S) policy for 3 periods, by bnb
        Expected cost 142.74, proved optimal
        period  reorder point  order up to
             1             45           56
             3             37           49
    """

    problem: Problem
    policy: Policy
    method: str
    expected_cost: float
    objective: float
    lower_bound: float | None
    is_optimal: bool
    stats: Stats = field(default_factory=Stats, compare=False)
    trace: tuple[Any, ...] = field(default=(), compare=False)

    def to_frame(self) -> "pd.DataFrame":
        """The policy's parameters as a table, with one row for each review period."""
        return self.policy.to_frame()

    def _lines(self) -> list[str]:
        periods = self.problem.periods
        verdict = "proved optimal" if self.is_optimal else "not proved optimal"
        if not self.is_optimal and self.lower_bound is not None:
            verdict += f" (lower bound {self.lower_bound:,.2f})"
        return [
            f"{SYMBOLS[self.policy.name]} policy for {periods} period{'s' * (periods > 1)}, "
            f"by {self.method}",
            f"Expected cost {self.expected_cost:,.2f}, {verdict}",
            *([] if self.policy.reviews else ["It never counts the stock and never orders."]),
        ]

    def _table(self) -> list[Sequence[str]]:
        if not self.policy.reviews:
            return []
        columns = {"period": self.policy.reviews, **columns_of(self.policy)}
        rows = zip(*columns.values(), strict=True)
        return [
            [name.replace("_", " ") for name in columns],
            *(["never" if value is None else str(value) for value in row] for row in rows),
        ]
