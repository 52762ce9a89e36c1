"""What the two forms of the MIP share: the data going in and the answer coming out."""

from typing import NamedTuple

import numpy as np

from lotsizing.model import checks
from lotsizing.model.checks import Floats
from lotsizing.model.demand import normal_parameters
from lotsizing.model.errors import ProblemError
from lotsizing.model.problem import Problem
from lotsizing.solvers.rs.linearisation import MAX_REGIONS, linearise
from lotsizing.solvers.rs.program import Result


class Model:
    """The problem with continuous normal demand and a piecewise linear loss function."""

    def __init__(self, problem: Problem, bound: str, regions: int) -> None:
        upper = checks.one_of("bound", bound, ("lower", "upper")) == "upper"
        regions = checks.whole_number("regions", regions, least=1)
        if regions > MAX_REGIONS:
            raise ProblemError(f"regions is {regions}; give at most {MAX_REGIONS}.")
        self.problem = problem
        self.means, self.sds = _normal_demand(problem)
        self.pieces = linearise(regions)
        # The upper bound is the lower one raised by its largest error.
        self.lift = self.pieces.error if upper else 0.0
        self.fixed_costs = np.add(problem.order_cost, problem.review_cost)
        # Orders of this much in all put every period past its last kink, so more cannot help.
        enough = self.means.sum() + self.pieces.means[-1] * np.sqrt((self.sds**2).sum())
        self.most_ordered = max(float(enough) - problem.initial_inventory, 0.0)


class Answer(NamedTuple):
    """``levels`` maps each review to its level, and is ``None`` if no solution was found."""

    levels: dict[int, float] | None
    result: Result
    size: dict[str, int]


def _normal_demand(problem: Problem) -> tuple[Floats, Floats]:
    demand = problem.demand
    if parameters := normal_parameters(demand):
        means, sds = np.array(parameters).T
        return means, sds
    if demand.sds.any():
        raise ProblemError(
            f"method 'mip' needs normal demand, and this demand is {demand.kind}; use "
            "method='sdp-opt', which takes any distribution, or approximate it with "
            "ls.demand.normal(demand.means, sd=demand.sds)."
        )
    return demand.means, demand.sds
