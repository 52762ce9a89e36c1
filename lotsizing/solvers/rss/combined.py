"""Give the review plan of an (R,S) policy its best levels s and S (thesis section 6.2).

An (R,S) policy is an (R,s,S) policy that always orders, so unless the order cost rises over time
the result is never dearer than the policy that lent its plan. No lower bound comes with it: the
best (R,s,S) policy can beat the best (R,S) one.
"""

from lotsizing.model.problem import Problem
from lotsizing.model.solution import Solution
from lotsizing.solvers.rs import sdp, shortest_path
from lotsizing.solvers.rss.fixed_plan import complete


def solve_with_sdp(problem: Problem) -> Solution:
    """Comb-SDP: the plan comes from the (R,S) recursion, under the problem's own costs."""
    return _with_best_levels(sdp.solve_optimised(problem))


def solve_with_shortest_path(problem: Problem) -> Solution:
    """Comb-SP: the plan meets the service level b / (b + h) in place of paying the penalty."""
    return _with_best_levels(shortest_path.solve(problem))


def _with_best_levels(planned: Solution) -> Solution:
    work = {name: planned.stats[name] for name in ("states", "convolutions", "cycles")}
    return complete(planned.problem, planned.policy.reviews, **work)
