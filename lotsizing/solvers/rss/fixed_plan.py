"""The best levels for a given review plan (thesis equation 5.2)."""

from collections.abc import Iterable, Sequence
from typing import Any

from lotsizing.model import checks
from lotsizing.model.problem import Problem
from lotsizing.model.solution import Solution
from lotsizing.solvers.common import conclude
from lotsizing.solvers.ss.k_convex import best_levels


def solve(problem: Problem, *, reviews: Iterable[int]) -> Solution:
    return complete(problem, checks.review_plan(reviews, problem.periods))


def complete(
    problem: Problem,
    plan: Sequence[int],
    *,
    lower_bound: float | None = None,
    trace: tuple[Any, ...] = (),
    **stats: Any,
) -> Solution:
    """Give a plan its levels. ``stats`` holds the work done in choosing the plan."""
    priced, work = best_levels(problem, plan)
    for name, count in work.items():
        stats[name] = stats.get(name, 0) + count
    return conclude(
        problem,
        priced.policy,
        objective=priced.value,
        lower_bound=lower_bound,
        expected_cost=priced.cost,
        trace=trace,
        **stats,
    )
