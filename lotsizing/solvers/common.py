"""What every solver shares: tolerances, the clock and the making of a ``Solution``."""

import math
import time
from typing import Any

import numpy as np

from lotsizing.evaluation import evaluate
from lotsizing.model import checks
from lotsizing.model.checks import Floats
from lotsizing.model.errors import warn
from lotsizing.model.policy import Policy
from lotsizing.model.problem import Problem
from lotsizing.model.solution import Solution, Stats

# Bounds this close, relative to the cost, prove optimality.
PROOF_TOLERANCE = 1e-9
# Costs this close are a tie. Breaking ties by rule, not by rounding, makes machines agree.
TIE_TOLERANCE = 1e-12


class Clock:
    """Says when a time limit in seconds has passed. ``None`` is no limit."""

    def __init__(self, time_limit: float | None) -> None:
        unlimited = time_limit is None or (isinstance(time_limit, float) and time_limit == math.inf)
        self.limit = math.inf if unlimited else checks.number("time_limit", time_limit)
        self._start = time.perf_counter()

    def elapsed(self) -> float:
        return time.perf_counter() - self._start

    def expired(self) -> bool:
        return self.elapsed() >= self.limit


def cheaper(cost: float, than: float) -> bool:
    """Whether ``cost`` is below ``than`` by more than a tie."""
    return cost + TIE_TOLERANCE * abs(cost) < than


def first_minimum(values: Floats) -> int:
    """The first index whose value ties with the smallest."""
    least = values.min()
    return int(np.argmax(values <= least + TIE_TOLERANCE * abs(least)))


def bounds_meet(problem: Problem, lower: float, upper: float) -> bool:
    # The second term is for a best cost of zero, which rounding misses by more than any ratio.
    rates = max(problem.holding_cost) + max(problem.penalty_cost) + max(problem.unit_cost)
    return upper - lower <= PROOF_TOLERANCE * abs(upper) + 1e-12 * rates


def conclude(
    problem: Problem,
    policy: Policy,
    *,
    objective: float,
    lower_bound: float | None = None,
    expected_cost: float | None = None,
    trace: tuple[Any, ...] = (),
    **stats: Any,
) -> Solution:
    """Cost the policy, unless its exact cost is given, and call it optimal if the bound says so."""
    if expected_cost is None:
        expected_cost = evaluate(problem, policy).expected_cost
    cost = max(float(expected_cost), 0.0)
    bound = None if lower_bound is None else max(float(lower_bound), 0.0)
    # Only rounding may lift a bound above a cost; more than that must stay in sight.
    if bound is not None and bounds_meet(problem, cost, bound):
        bound = min(bound, cost)
    return Solution(
        problem=problem,
        policy=policy,
        method="",  # solve() knows the name under which it called the solver
        expected_cost=cost,
        objective=float(objective),
        lower_bound=bound,
        is_optimal=bound is not None and bound <= cost and bounds_meet(problem, bound, cost),
        stats=Stats(**stats),
        trace=trace,
    )


def warn_if_stopped(solution: Solution, clock: Clock) -> Solution:
    if solution.stats.timed_out and not solution.is_optimal:
        warn(
            f"stopped at the time limit of {clock.limit:g} s. {distance_from_best(solution)} "
            "Raise time_limit to search for longer."
        )
    return solution


def distance_from_best(solution: Solution) -> str:
    text = f"The best policy so far costs {solution.expected_cost:,.2f}"
    if not solution.lower_bound:
        return f"{text} and is not proved optimal."
    gap = 100 * (solution.expected_cost / solution.lower_bound - 1)
    return f"{text}, at most {gap:.3g}% above the optimum."
