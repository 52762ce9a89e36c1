"""The MIP as the thesis states it (model 4.26, with 4.27 and 4.28 for the upper bound).

Each period has a binary for its review, its expected closing stock, bounds on the expected stock on
hand and backlog, and a binary P[j] for each period j that could hold the latest review.
"""

import math

import numpy as np

from lotsizing.model import limits
from lotsizing.solvers.common import Clock
from lotsizing.solvers.rs.mip_model import Answer, Model
from lotsizing.solvers.rs.program import MAX_COEFFICIENTS, TOO_LARGE, Program

# HiGHS takes a binary of 1e-6 for 0, which lets 1e-6 M units be ordered without a review.
MAX_BIG_M = 500_000


def solve(model: Model, clock: Clock) -> Answer:
    problem, program = model.problem, Program()
    slopes, intercepts = model.pieces.lines()
    size = problem.periods**3 / 6 + problem.periods**2 * len(slopes)
    limits.check_limit("the number of coefficients in the MIP", size, MAX_COEFFICIENTS, TOO_LARGE)
    advice = "use form='cycles', which needs no M, or count demand in larger units"
    limits.check_limit("the MIP's largest order, M,", model.most_ordered, MAX_BIG_M, advice)

    opening = program.variables([0.0], problem.initial_inventory, problem.initial_inventory)
    closing = program.variables(np.zeros(problem.periods), low=-math.inf)
    before = np.concatenate((opening, closing))
    review = program.binaries(model.fixed_costs)
    order = program.variables(problem.unit_cost)
    on_hand = program.variables(problem.holding_cost)
    backlog = program.variables(problem.penalty_cost)
    for t, mean in enumerate(model.means):
        # 4.26b and c: an expected order is never negative, and needs a review.
        program.require((1, before[t]), (1, order[t]), (-1, closing[t]), low=mean, high=mean)
        program.require((1, order[t]), (-model.most_ordered, review[t]), high=0)
        # 4.26d and e. The opening stock is known, so period 1 always counts as a review here.
        latest = program.binaries(np.zeros(t + 1))
        program.require((1, latest), low=1, high=1)
        program.require((1, latest[0]), (1, review[1 : t + 1]), low=1)
        for j in range(1, t + 1):
            program.require((1, latest[j]), (-1, review[j]), (1, review[j + 1 : t + 1]), low=0)
        # 4.26f and g: one row for each line, scaled by the deviation since the latest review.
        deviations = np.sqrt(np.cumsum(model.sds[t::-1] ** 2))[::-1]
        for slope, intercept in zip(slopes, intercepts + model.lift, strict=True):
            offset = (-intercept * deviations, latest)
            program.require((1, on_hand[t]), (-slope, closing[t]), offset, low=0)
            program.require((1, backlog[t]), (1 - slope, closing[t]), offset, low=0)

    result = program.minimise(clock)
    if result.values is None:
        return Answer(None, result, program.size())
    levels = result.values[closing] + model.means
    reviews = np.flatnonzero(result.values[review] > 0.5).tolist()
    return Answer({t + 1: levels[t] for t in reviews}, result, program.size())
