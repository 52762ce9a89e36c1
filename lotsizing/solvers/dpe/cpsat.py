"""Run CP-SAT so that the same model always gives the same answer and the same counts."""

from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from typing import Any

from lotsizing.model.errors import ProblemError
from lotsizing.solvers.dpe.integers import cp_sat
from lotsizing.solvers.dpe.result import Work


def run(
    model: Any, decisions: Sequence[Any], work: Work, *, plain: bool = True, encoded: bool = False
) -> tuple[str, list[int] | None]:
    """The status, and the value of each variable if a solution was found.

    ``plain`` leaves propagation and a search over ``decisions`` in their order, largest value
    first, as in a classical constraint solver. Without it CP-SAT also presolves, probes, solves
    linear relaxations and picks its own branches. ``encoded`` marks a model with a recursion.
    """
    cp = cp_sat()
    solver = cp.CpSolver()
    settings = solver.parameters
    settings.num_workers, settings.random_seed = 1, 0
    # The default tolerance compares floats, which cannot tell large objectives apart.
    settings.absolute_gap_limit = 0
    if plain:
        settings.cp_model_presolve = False
        settings.cp_model_probing_level = settings.linearization_level = 0
        settings.symmetry_level = 0
        settings.search_branching = cp.FIXED_SEARCH
        if decisions:
            model = model.clone()
            model.add_decision_strategy(decisions, cp.CHOOSE_FIRST, cp.SELECT_MAX_VALUE)
    if encoded and (decisions or model.has_objective()):
        # In a search, the default propagator moves the bounds of expectations in tiny steps: it
        # takes minutes and gigabytes for five periods of inventory, where this takes seconds.
        settings.new_linear_propagation = False
    work.built(len(model.proto.variables), len(model.proto.constraints))
    settings.max_time_in_seconds = work.left()
    status = _solve_until_interrupted(solver, model)
    if status == cp.MODEL_INVALID:
        reason = (model.validate() or solver.solution_info()).splitlines()[0][:200]
        raise ProblemError(f"CP-SAT cannot take the model: {reason}")
    work.branches, work.bound = solver.num_branches, solver.best_objective_bound
    found = list(solver.response_proto.solution) if status in (cp.OPTIMAL, cp.FEASIBLE) else None
    if status == cp.INFEASIBLE:
        return "infeasible", None
    return "optimal" if status == cp.OPTIMAL else "time limit", found


def _solve_until_interrupted(solver: Any, model: Any) -> Any:
    """Let Ctrl-C raise. Left to itself, CP-SAT swallows it and reports a time-out."""
    solver.parameters.catch_sigint_signal = False
    with ThreadPoolExecutor(1) as thread:
        search = thread.submit(solver.solve, model)
        try:
            # Windows delivers Ctrl-C only between waits.
            while not search.done():
                wait([search], timeout=0.1)
        finally:
            # A request that comes before the search has begun is lost, so it is repeated.
            while not search.done():
                solver.stop_search()
                wait([search], timeout=0.1)
        return search.result()
