"""(R,S) by the mixed integer program of Rossi, Kilic and Tarim (thesis section 4.3).

Demand is taken as normal and continuous, the expected stock on hand and backlog are replaced by
piecewise linear bounds, and an order may not be negative on average. The objective bounds the cost
in that model, not the cost of an (R,S) policy under whole-unit demand, so there is no lower bound.
"""

import math

from lotsizing.model import checks
from lotsizing.model.errors import NoSolutionError, warn
from lotsizing.model.policy import RSPolicy
from lotsizing.model.problem import Problem
from lotsizing.model.solution import Solution
from lotsizing.solvers.common import Clock, conclude
from lotsizing.solvers.rs import mip_by_cycle, mip_by_period
from lotsizing.solvers.rs.mip_model import Model
from lotsizing.solvers.rs.program import RELATIVE_GAP

FORMS = {"cycles": mip_by_cycle.solve, "thesis": mip_by_period.solve}


def solve(
    problem: Problem,
    *,
    bound: str = "lower",
    regions: int = 10,
    form: str = "cycles",
    time_limit: float | None = None,
) -> Solution:
    """Solve the lower- or upper-bound model, and round its levels to whole units."""
    clock = Clock(time_limit)
    solve_form = FORMS[checks.one_of("form", form, FORMS)]
    levels, result, size = solve_form(Model(problem, bound, regions), clock)
    if levels is None:
        raise NoSolutionError(
            f"the MIP had no solution at the time limit of {clock.limit:g} s; raise time_limit, "
            "or use method='sdp-opt'."
        )
    # No cost is negative, so 0 is a bound even before HiGHS has one.
    gap = 1 - max(result.bound, 0.0) / result.objective if result.objective > 0 else 0.0
    gap = float(gap) if result.timed_out and gap > RELATIVE_GAP else 0.0
    if gap:
        warn(
            f"stopped at the time limit of {clock.limit:g} s with a gap of {100 * gap:.3g}% "
            "between the MIP's best solution and its bound. Raise time_limit to search for longer."
        )
    # The nudge sends a level that ends in one half the same way on every machine.
    whole = [math.floor(level + 0.5 + 1e-6) for level in levels.values()]
    return conclude(
        problem,
        RSPolicy(list(levels), whole),
        objective=result.objective,
        nodes=result.nodes,
        timed_out=result.timed_out,
        mip_gap=gap,
        **size,  # type: ignore[arg-type]
    )
