"""One table from a policy class and a method to the solver."""

import inspect
import time
from collections.abc import Callable
from dataclasses import replace
from functools import cache
from importlib import import_module
from typing import Any

from lotsizing.model import checks
from lotsizing.model.errors import ProblemError
from lotsizing.model.problem import Problem, check_problem
from lotsizing.model.solution import Solution, Stats

# Each entry names a function under lotsizing.solvers, imported when first used. The first method
# of a policy class is its default.
SOLVERS = {
    "sS": {
        "k-convex": "ss.k_convex:solve",
        "sdp": "ss.sdp:solve",
        "dpe": "dpe.inventory:solve_sS",
    },
    "RS": {
        "sdp-opt": "rs.sdp:solve_optimised",
        "sdp": "rs.sdp:solve",
        "mip": "rs.mip:solve",
        "shortest-path": "rs.shortest_path:solve",
    },
    "RQ": {
        "sdp": "rq.sdp:solve",
    },
    "RsS": {
        "frontier": "rss.frontier.search:solve",
        "bnb": "rss.bnb:solve",
        "tree": "rss.tree:solve",
        "baseline": "rss.baseline:solve",
        "dpe": "dpe.inventory:solve_RsS",
        "sdp": "rss.heuristic_sdp:solve",
        "sdp-opt": "rss.heuristic_sdp_opt:solve",
        "comb-sdp": "rss.combined:solve_with_sdp",
        "comb-sp": "rss.combined:solve_with_shortest_path",
        "fixed-plan": "rss.fixed_plan:solve",
    },
}


def solve(
    problem: Problem, policy: str = "RsS", *, method: str | None = None, **options: Any
) -> Solution:
    """Find a policy for a problem.

    :doc:`/book/methods` lists every method with its options and what it proves.

    Args:
        problem: The problem.
        policy: The class of policy: ``"RsS"``, ``"sS"``, ``"RS"`` or ``"RQ"``.
        method: The algorithm. The default is the best general one for the class.
        **options: The method's own options, such as ``time_limit``. For ``"RsS"``, ``reviews``
            fixes the review periods and asks for the best levels alone.

    Raises:
        ProblemError: The policy class, method or an option is unknown or invalid, or the problem
            is past a limit.

    Example:
        >>> import lotsizing as ls
        >>> problem = ls.Problem(
        ...     demand=ls.demand.poisson([20, 30, 40]),
        ...     order_cost=30, review_cost=10, holding_cost=1, penalty_cost=10,
        ... )
        >>> solution = ls.solve(problem, policy="RsS")
        >>> solution.policy.reviews, round(solution.expected_cost, 1), solution.is_optimal
        ((1, 3), 142.7, True)
        >>> round(ls.solve(problem, policy="RsS", reviews=[1, 2]).expected_cost, 1)
        153.1
    """
    check_problem(problem)
    methods = SOLVERS[checks.one_of("policy", policy, SOLVERS)]
    if options.get("reviews", ()) is None:
        del options["reviews"]
    if method is None:
        method = "fixed-plan" if policy == "RsS" and "reviews" in options else next(iter(methods))
    checks.one_of(f"method for policy {policy!r}:", method, methods)
    _check_options(policy, method, options)
    solver = _solver(policy, method)
    started = time.perf_counter()
    solution = solver(problem, **options)
    stats = Stats(**{**solution.stats, "seconds": time.perf_counter() - started})
    return replace(solution, method=method, stats=stats)


@cache
def options_of(policy: str, method: str) -> dict[str, inspect.Parameter]:
    """The keyword arguments that a method takes."""
    _, *options = inspect.signature(_solver(policy, method)).parameters.values()
    return {option.name: option for option in options}


@cache
def _solver(policy: str, method: str) -> Callable[..., Solution]:
    module, function = SOLVERS[policy][method].split(":")
    solver: Callable[..., Solution] = getattr(
        import_module(f"lotsizing.solvers.{module}"), function
    )
    return solver


def _check_options(policy: str, method: str, options: dict[str, Any]) -> None:
    known = options_of(policy, method)
    subject = f"method {method!r} for policy {policy!r}"
    for name in options:
        if name not in known:
            takes = f"its options are {', '.join(known)}" if known else "it takes none"
            raise ProblemError(f"{subject} has no option {name!r}; {takes}.")
    for name, option in known.items():
        if option.default is option.empty and name not in options:
            raise ProblemError(f"{subject} needs the option {name}=.")
