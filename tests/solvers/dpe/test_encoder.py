import subprocess
import sys
from functools import cache
from itertools import product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from lotsizing import NoSolutionError, ProblemError, dpe
from lotsizing.dpe import Action

LAST = 6


@st.composite
def random_programs(draw):
    """For each state, actions as (cost, chances of later states). State ``LAST`` ends it."""

    def action(state):
        weights = st.dictionaries(
            st.integers(state + 1, LAST), st.integers(1, 9), min_size=1, max_size=3
        )
        chances = weights.map(lambda w: {to: each / sum(w.values()) for to, each in w.items()})
        return st.tuples(st.integers(-140, 140).map(lambda cost: cost / 7), chances)

    return [draw(st.lists(action(state), min_size=1, max_size=3)) for state in range(LAST)]


def plain_recursion(program, best, allowed=lambda state, index: True):
    @cache
    def value(state):
        if state == LAST:
            return 2.5
        return best(worth(*a) for i, a in enumerate(program[state]) if allowed(state, i))

    def worth(cost, chances):
        return cost + sum(chance * value(to) for to, chance in chances.items())

    return value, worth


def encode(actions, boundary=None, start="a", **options):
    """The model and the encoding of a program that is given as a dictionary."""
    model = dpe.Model()
    boundary = {"end": 0} if boundary is None else boundary
    return model, model.encode(start, actions=actions.get, boundary=boundary, **options)


@settings(max_examples=30)
@given(random_programs(), st.booleans())
def test_a_stochastic_program_is_solved_by_propagation_alone(program, maximise):
    actions = {
        state: [Action(to, cost=cost, name=index) for index, (cost, to) in enumerate(options)]
        for state, options in enumerate(program)
    }
    model, values = encode(actions, {LAST: 2.5}, 0, maximise=maximise, scale=10**5)
    result = model.solve()
    value, worth = plain_recursion(program, max if maximise else min)
    assert (result.status, result.stats.branches) == ("optimal", 0)
    assert result.value == values.value(0)
    for state in values:
        assert values.value(state) == pytest.approx(value(state), abs=1e-3)
    assert worth(*program[0][values.best_action(0)]) == pytest.approx(value(0), abs=2e-3)


@settings(max_examples=30)
@given(random_programs(), st.booleans(), st.integers(0, 2))
def test_choosing_which_actions_to_allow_agrees_with_enumeration(program, maximise, budget):
    """An opponent may close up to ``budget`` of the first three states to all but one action."""
    model = dpe.Model()
    closed = [model.cp.new_bool_var("") for _ in range(3)]
    model.cp.add(sum(closed) <= budget)

    def actions(state):
        for index, (cost, to) in enumerate(program[state]):
            yield Action(to, cost=cost, only_if=~closed[state] if index and state < 3 else None)

    values = model.encode(0, actions=actions, boundary={LAST: 2.5}, maximise=maximise, scale=10**5)
    (model.cp.minimize if maximise else model.cp.maximize)(values[0])
    result = model.solve(branch_on=closed)

    def outcome(choice):
        def allowed(state, index):
            return not (index and state < 3 and choice[state])

        return plain_recursion(program, max if maximise else min, allowed)[0](0)

    outcomes = [outcome(choice) for choice in product((0, 1), repeat=3) if sum(choice) <= budget]
    assert values.value(0) == pytest.approx((min if maximise else max)(outcomes), abs=1e-3)
    assert values.value(0) == pytest.approx(outcome(result.choices), abs=1e-3)
    assert result.value == model.value(values[0])


def test_a_constraint_on_a_state_runs_the_recursion_backwards():
    model = dpe.Model()
    toll = model.cp.new_int_var(0, 50, "toll")
    roads = {"a": [Action("b", cost=toll), Action("end", cost=30)], "b": [Action("end", cost=8)]}
    distance = model.encode("a", actions=roads.get, boundary={"end": 0})
    model.cp.add(distance["a"] == 21)
    assert (model.solve().stats.branches, model.value(toll)) == (0, 13)
    model.cp.add(toll >= 14)
    assert model.solve().status == "infeasible"
    with pytest.raises(NoSolutionError, match="no solution to read"):
        distance.value("a")


def test_two_programs_can_share_a_model_and_a_variable():
    model = dpe.Model()
    share = model.cp.new_int_var(0, 10, "share")
    first, second = (
        model.encode(
            3, actions=lambda n, cost=cost: [Action(n - 1, cost=cost)], boundary={0: start}
        )
        for cost, start in ((share, 0), (10 - share, 6))
    )
    model.cp.add(first[3] == second[3])
    result = model.solve(branch_on=[share])
    assert (result.value, result.choices, result.stats.states) == (18, (6,), 8)


def test_the_report_counts_a_variable_and_a_constraint_for_each_state():
    model, values = encode(
        {"a": [Action("b", cost=1), Action("end", cost=3)], "b": [Action("end")]}
    )
    stats = model.solve().stats
    assert set(values) == {"a", "b", "end"}
    assert (stats.states, stats.variables, stats.constraints) == (3, 3, 3)
    assert min(stats.build_seconds, stats.solve_seconds) > 0
    assert stats.seconds == pytest.approx(stats.build_seconds + stats.solve_seconds)


def test_a_path_stops_at_the_first_random_step():
    actions = {
        "a": [Action("b", name="go")],
        "b": [Action({"c": 0.5, "end": 0.5}, name="toss")],
        "c": [Action("end", name="never listed")],
    }
    model, values = encode(actions, scale=1)
    model.solve()
    assert (values.path(), values.best_action("end")) == (["go", "toss"], None)


def test_an_action_that_risks_a_dead_end_is_left_out():
    actions = {"a": [Action({"trap": 0.1, "end": 0.9}), Action("end", cost=7)], "trap": []}
    model, values = encode(actions, scale=10)
    assert model.solve().value == 7
    assert "trap" not in values


def test_a_chain_may_be_longer_than_pythons_stack():
    steps = 3 * sys.getrecursionlimit()
    model = dpe.Model()
    model.encode(steps, actions=lambda n: [Action(n - 1, cost=2)], boundary={0: 0})
    assert model.solve().value == 2 * steps


def test_a_large_objective_keeps_its_last_digit():
    model, values = encode({"a": [Action("end", cost=2**55 + 1)]})
    model.cp.maximize(values["a"])
    assert model.solve().value == 2**55 + 1


def test_numpy_numbers_serve_as_costs_and_chances():
    chances = dict(zip(("b", "end"), np.array([0.25, 0.75]), strict=True))
    actions = {
        "a": [Action(chances, cost=np.float32(0.5))],
        "b": [Action("end", cost=np.int8(100))],
    }
    model, _ = encode(actions, scale=1000)
    assert model.solve().value == 25.5


@pytest.mark.parametrize("power", range(30, 66, 2))
@pytest.mark.parametrize("to", ["b", {"b": 0.5, "end": 0.5}], ids=["certain", "random"])
def test_large_costs_give_the_right_value_or_an_error_before_solving(power, to):
    actions = {"a": [Action(to), Action("b", cost=2**power)], "b": [Action("end", cost=2**power)]}
    try:
        model, values = encode(actions, scale=None if to == "b" else 1)
    except ProblemError as error:
        assert power > 36
        assert "overflow" in str(error) or "a cost is" in str(error)
    else:
        assert model.solve().is_optimal
        assert model.value(values["a"]) == (2**power if to == "b" else 2 ** (power - 1))


def test_a_program_without_an_end_is_too_large_to_build():
    with pytest.raises(ProblemError, match="too large to build: it has more than 500 transitions"):
        dpe.Model().encode(0, actions=lambda n: [Action(n + 1)], boundary={}, max_transitions=500)


@pytest.mark.parametrize(
    ("actions", "options", "message"),
    [
        ({"a": [Action("b")], "b": [Action("a"), Action("end")]}, {}, "cycle of length zero"),
        ({"a": [Action("a"), Action("end", cost=1)]}, {}, "cycle of length zero"),
        ({"a": [Action("a", cost=0.01), Action("end")]}, {"scale": 10}, "cycle of length zero"),
        ({"a": [Action("a", cost=-1), Action("end")]}, {}, "has a negative cost and lies on a"),
        ({"a": [Action("a", cost=1), Action("end")]}, {"maximise": True}, "has a gain and lies"),
        ({"a": [Action({"a": 0.5, "end": 0.5})]}, {"scale": 1}, "states form a cycle and 'a'"),
        ({"a": [Action("end", cost=1e9)]}, {"scale": 1e12}, "would overflow"),
        ({"a": [Action("b")]}, {}, "no actions lead from 'a' to the boundary"),
        ({"a": [Action("end", cost=0.5)]}, {}, "in state 'a', a cost is 0.5; give whole numbers"),
        ({"a": [Action("end", cost=float("nan"))]}, {"scale": 1}, "a cost is nan"),
        ({"a": [Action("end", cost="3")]}, {}, "a cost is '3'"),
        ({"a": [Action({"end": 0.5, "b": 0.5})]}, {}, "must be rounded; give a scale"),
        ({"a": [Action({"end": 0.5, "b": 0.4})]}, {"scale": 1}, r"probabilities are \[0.5, 0.4\]"),
        ({"a": [Action({})]}, {}, "probabilities are"),
        ({"a": [Action({"end": 0})]}, {}, "every next state has weight 0"),
        ({"a": [Action(["end"])]}, {}, "cannot be a state"),
        ({"a": [("end", 3)]}, {}, "give a list of Action"),
        ({"a": Action("end")}, {}, "give a list of Action"),
        ({"a": [Action("end", only_if=True)]}, {}, "add one that is always allowed"),
        ({"a": [Action("end"), Action("end", only_if=2)]}, {}, "only_if is 2"),
        ({"a": [Action("end"), Action("end", only_if="yes")]}, {}, "only_if is 'yes'"),
        ({"a": [Action("end")]}, {"scale": 0}, "scale is 0"),
        ({"a": [Action("end")]}, {"boundary": ["end"]}, "give a dictionary or a function"),
    ],
)
def test_a_program_that_cannot_be_encoded_is_refused_and_leaves_the_model_empty(
    actions, options, message
):
    model = dpe.Model()
    with pytest.raises(ProblemError, match=message):
        model.encode("a", actions=actions.get, **{"boundary": {"end": 0}, **options})
    assert len(model.cp.proto.variables) == len(model.cp.proto.constraints) == 0


def test_a_variable_cost_that_can_reach_zero_on_a_cycle_is_refused():
    model = dpe.Model()
    actions = {"a": [Action("a", cost=model.cp.new_int_var(0, 5, "")), Action("end", cost=1)]}
    with pytest.raises(ProblemError, match="cycle of length zero"):
        model.encode("a", actions=actions.get, boundary={"end": 0})


def test_a_condition_may_be_a_plain_truth_value():
    actions = {"a": [Action("end", cost=5), Action("end", cost=1, only_if=False, name="no")]}
    actions["a"].append(Action("end", cost=3, only_if=np.True_, name="yes"))
    model, values = encode(actions)
    assert (model.solve().value, values.best_action("a")) == (3, "yes")


def test_a_cost_may_use_a_negated_variable():
    model = dpe.Model()
    member = model.cp.new_bool_var("")
    fare = {"a": [Action("end", cost=2 + 0.5 * ~member)]}
    model.encode("a", actions=fare.get, boundary={"end": 0}, scale=10)
    model.cp.add(member == 0)
    assert (model.solve().value, model.value(~member)) == (2.5, 1)


def test_encoding_and_solving_each_keep_to_a_time_limit():
    with pytest.raises(NoSolutionError, match="while the model was being built"):
        encode({"a": [Action("end")]}, time_limit=0)
    model, instance = dpe.Model(), dpe.Knapsack.pisinger("strongly-correlated", 200)
    packed = [model.cp.new_bool_var("") for _ in instance.volumes]
    model.cp.add(np.dot(packed, instance.volumes) <= instance.capacity)
    model.cp.maximize(np.dot(packed, instance.profits))
    assert model.solve(branch_on=packed, time_limit=0.05).status == "time limit"


def test_misuse_of_a_model_is_named():
    model, values = encode({"a": [Action("end")]})
    with pytest.raises(NoSolutionError, match="call solve"):
        values.value("a")
    with pytest.raises(ProblemError, match="branch_on has 'a'"):
        model.solve(branch_on=["a"])
    with pytest.raises(ProblemError, match="branch_on has"):
        model.solve(branch_on=[values["a"] + values["end"]])
    with pytest.raises(ProblemError, match="given no state"):
        model.encode(actions=list, boundary={})
    with pytest.raises(ProblemError, match="give a function of the state"):
        model.encode("a", actions={}, boundary={})
    model.solve()
    with pytest.raises(NoSolutionError, match="added after the last solve"):
        model.value(model.cp.new_bool_var(""))
    with pytest.raises(KeyError):
        values.value("elsewhere")


def test_without_or_tools_the_error_names_the_extra():
    script = """
import sys
sys.modules["ortools"] = None
import lotsizing as ls
from lotsizing import dpe
problem = ls.Problem(ls.demand.poisson([2]), order_cost=1, holding_cost=1, penalty_cost=4)
for call in (dpe.Model, lambda: dpe.fibonacci(5), lambda: ls.solve(problem, method="dpe")):
    try:
        call()
    except ImportError as error:
        print(error)
print(dpe.shortest_path(dpe.Graph([(1, 2, 7)], source=1, sink=2), solver="highs").value)
"""
    run = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True)
    *errors, length = run.stdout.splitlines()
    assert ["[cp]" in error for error in errors] == [True] * 3
    assert length == "7"
