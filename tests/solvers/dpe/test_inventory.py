import itertools
import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import lotsizing as ls
from lotsizing.solvers.dpe import cpsat
from tests import oracle
from tests.cases import SMALL, name_of, problem_of, table_5_1
from tests.strategies import small_problems

COSTS = {"order_cost": 3, "review_cost": 1, "holding_cost": 1, "penalty_cost": 9}
SLOW_MOVER = ls.Problem(ls.demand.poisson([2, 1, 3, 2]), **COSTS)


def is_quick(case):
    """benchmarks/dpe.py runs the others, which take minutes together."""
    problem = problem_of(case)
    return problem.periods**2 * problem.demand.means.sum() <= 300


def dpe(problem, policy="RsS", **options):
    return ls.solve(problem, policy, method="dpe", **options)


def assert_within_rounding(solution, best):
    assert abs(solution.objective - best) <= solution.stats.rounding_error + 1e-9
    assert solution.objective == pytest.approx(best, rel=1e-4, abs=1e-6)
    assert solution.stats.get("constrained_bound", solution.lower_bound) <= best + 1e-9


def test_the_encoding_reviews_in_periods_1_and_3_for_table_5_1():
    solution = dpe(table_5_1())
    assert solution.policy == ls.RsSPolicy((1, 3), (45, 37), (56, 49))
    assert round(solution.objective, 1) == round(solution.expected_cost, 1) == 142.7


def test_scarfs_recursion_needs_no_branch_and_gives_scarfs_levels():
    solution = dpe(table_5_1(), "sS")
    assert solution.stats.branches == 0
    assert solution.policy == ls.solve(table_5_1(), "sS").policy


@given(small_problems(rising_order_cost=True))
@settings(max_examples=25)
def test_sS_by_propagation_equals_enumeration(problem):
    solution = dpe(problem, "sS")
    assert solution.stats.branches == 0
    assert_within_rounding(solution, oracle.best_sS_cost(problem))
    assert solution.expected_cost == pytest.approx(oracle.policy_cost(problem, solution.policy))


@given(small_problems(), st.data())
@settings(max_examples=30)
def test_side_constraints_agree_with_enumeration(problem, data):
    most = data.draw(st.none() | st.integers(0, problem.periods))
    gap = data.draw(st.integers(1, problem.periods + 1))
    closed = data.draw(st.sets(st.integers(1, problem.periods), max_size=2))

    def allowed(plan):
        spaced = all(later - earlier >= gap for earlier, later in itertools.pairwise(plan))
        return spaced and closed.isdisjoint(plan) and (most is None or len(plan) <= most)

    solution = dpe(problem, max_reviews=most, min_gap=gap, no_review_in=closed)
    best = min(map(oracle.plan_values(problem), filter(allowed, oracle.all_plans(problem.periods))))
    assert allowed(solution.policy.reviews)
    assert_within_rounding(solution, best)
    assert oracle.policy_cost(problem, solution.policy) == pytest.approx(best, rel=1e-4, abs=1e-6)


@pytest.mark.parametrize("case", list(filter(is_quick, SMALL)), ids=name_of)
def test_the_objective_is_within_a_hundredth_of_a_percent_of_the_reference(case):
    solution = dpe(problem_of(case))
    assert solution.objective == pytest.approx(case["RsS_cost"], rel=1e-4)
    assert solution.lower_bound <= case["RsS_cost"] * (1 + 1e-6)


def test_the_solver_branches_on_the_reviews_alone():
    assert 0 < dpe(SLOW_MOVER).stats.branches < 2 ** (SLOW_MOVER.periods + 1)
    never = dpe(SLOW_MOVER, no_review_in=range(1, SLOW_MOVER.periods + 1))
    assert (never.policy.reviews, never.stats.branches) == ((), 0)


@pytest.mark.parametrize("rule", [{"max_reviews": 1}, {"min_gap": 4}, {"no_review_in": [1]}])
def test_a_side_constraint_that_binds_makes_no_claim_about_all_policies(rule):
    solution, best = dpe(SLOW_MOVER, **rule), ls.solve(SLOW_MOVER).expected_cost
    assert best < solution.stats.constrained_bound <= solution.expected_cost
    assert (solution.lower_bound, solution.is_optimal) == (None, False)


@pytest.mark.parametrize("scale", [0.1, 1, 100])
def test_a_coarse_scale_moves_the_objective_but_leaves_the_bound_valid(scale):
    solution, best = dpe(SLOW_MOVER, scale=scale), ls.solve(SLOW_MOVER).expected_cost
    assert 1e-6 < abs(solution.objective - best) <= solution.stats.rounding_error
    assert solution.lower_bound <= best <= solution.expected_cost + 1e-9


def test_a_search_that_is_stopped_returns_its_best_policy_and_a_valid_bound(monkeypatch):
    solve = cpsat.cp_sat().CpSolver.solve

    def stop_early(solver, model):
        solver.parameters.stop_after_first_solution = True
        return solve(solver, model)

    monkeypatch.setattr(cpsat.cp_sat().CpSolver, "solve", stop_early)
    with pytest.warns(ls.LotSizingWarning, match="stopped at the time limit of 600 s"):
        solution = dpe(SLOW_MOVER, time_limit=600)
    assert solution.stats.timed_out
    assert 0 < solution.lower_bound <= ls.solve(SLOW_MOVER).expected_cost < solution.expected_cost


@pytest.mark.parametrize("policy", ["sS", "RsS"])
def test_a_model_that_cannot_be_built_is_refused_before_solving(policy):
    with pytest.raises(ls.ProblemError, match="too large to build"):
        dpe(ls.Problem(ls.demand.poisson([50] * 52), **COSTS), policy)
    with pytest.raises(ls.ProblemError, match="would overflow"):
        dpe(SLOW_MOVER, policy, scale=1e13)
    with pytest.raises(ls.NoSolutionError, match="time limit of 0 s passed"):
        dpe(SLOW_MOVER, policy, time_limit=0)


@pytest.mark.parametrize("unit", [1e-6, 1e9])
def test_the_scale_follows_the_currency(unit):
    problem = SLOW_MOVER.replace(**{name: unit * cost for name, cost in COSTS.items()})
    solution = dpe(problem)
    assert solution.policy == ls.solve(SLOW_MOVER).policy
    assert solution.objective == pytest.approx(solution.expected_cost, rel=1e-5)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"max_reviews": -1}, "max_reviews is -1"),
        ({"min_gap": 0}, "min_gap is 0"),
        ({"min_gap": 1.5}, "min_gap is 1.5"),
        ({"no_review_in": 2}, "no_review_in is 2; give a list"),
        ({"no_review_in": [0]}, "includes period 0; periods run from 1 to 4"),
        ({"no_review_in": {5}}, "includes period 5"),
        ({"scale": 0}, "scale is 0"),
        ({"scale": math.nan}, "scale is nan"),
    ],
)
def test_bad_options_are_named(options, message):
    with pytest.raises(ls.ProblemError, match=message):
        dpe(SLOW_MOVER, **options)
