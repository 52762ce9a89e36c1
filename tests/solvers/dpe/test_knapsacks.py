from itertools import product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from lotsizing import ProblemError, dpe
from lotsizing.solvers.dpe.knapsacks import KINDS, SOLVERS
from tests.optional_solvers import each_pairing


def best_by_enumeration(instance):
    packings = np.array(list(product((0, 1), repeat=len(instance.volumes))))
    return (packings @ instance.profits)[packings @ instance.volumes <= instance.capacity].max()


def assert_is_packing(instance, result):
    assert len(set(result.choices)) == len(result.choices)
    assert sum(instance.volumes[item] for item in result.choices) <= instance.capacity
    assert sum(instance.profits[item] for item in result.choices) == result.value


@st.composite
def knapsacks(draw):
    items = draw(st.lists(st.tuples(st.integers(0, 9), st.integers(0, 9)), min_size=1, max_size=7))
    volumes, profits = zip(*items, strict=True)
    return dpe.Knapsack(volumes=volumes, profits=profits, capacity=draw(st.integers(0, 25)))


@given(knapsacks(), st.booleans(), st.booleans())
def test_the_encoding_packs_the_best_items_without_branching(instance, reduce, sort):
    result = dpe.knapsack(instance, reduce_states=reduce, sort_items=sort)
    plain = dpe.knapsack(instance, formulation="dp", sort_items=sort)
    assert result.value == plain.value == best_by_enumeration(instance)
    assert result.stats.branches == 0
    assert_is_packing(instance, result)
    assert_is_packing(instance, plain)


@pytest.mark.parametrize(("formulation", "solver"), each_pairing(SOLVERS))
@settings(max_examples=8)
@given(instance=knapsacks(), reduce=st.booleans())
def test_every_competitor_agrees_with_enumeration(formulation, solver, instance, reduce):
    reduce &= formulation in ("dpe", "flow")
    result = dpe.knapsack(instance, formulation=formulation, solver=solver, reduce_states=reduce)
    assert result.value == best_by_enumeration(instance)
    assert result.is_optimal == (formulation != "global")
    assert_is_packing(instance, result)


@pytest.mark.parametrize(("formulation", "solver"), each_pairing({"global": ["choco"]}))
def test_chocos_constraint_can_miss_the_optimum_and_so_claims_no_proof(formulation, solver):
    instance = dpe.Knapsack.pisinger("weakly-correlated", 100)
    assert dpe.knapsack(instance, formulation="dp").value == 2933
    assert dpe.knapsack(instance, formulation="naive", solver="highs").value == 2933
    result = dpe.knapsack(instance, formulation=formulation, solver=solver)  # 2932 in pychoco 0.4
    assert result.status == "unproved" and "not proved optimal" in repr(result)
    assert_is_packing(instance, result)


@pytest.mark.parametrize("kind", KINDS)
def test_reduction_and_then_sorting_leave_fewer_states_and_the_same_profit(kind):
    instance = dpe.Knapsack.pisinger(kind, 14, seed=2)
    results = [
        dpe.knapsack(instance),
        dpe.knapsack(instance, reduce_states=True),
        dpe.knapsack(instance, reduce_states=True, sort_items=True),
    ]
    assert {result.value for result in results} == {best_by_enumeration(instance)}
    assert results[0].stats.states > results[1].stats.states > results[2].stats.states


def test_pisingers_types_tie_profit_to_volume_as_defined():
    instances = [dpe.Knapsack.pisinger(kind, 3000, seed=5) for kind in KINDS]
    volumes = np.array(instances[0].volumes)
    equal, strong, weak, free = (np.array(instance.profits) for instance in instances)
    assert {instance.volumes for instance in instances} == {tuple(volumes)}
    assert set(volumes) == set(free) == set(range(1, 101))
    assert (set(equal - volumes), set(strong - volumes)) == ({0}, {10})
    assert (set(weak - volumes), weak.min()) == (set(range(-10, 11)), 1)
    assert abs(np.corrcoef(volumes, free)[0, 1]) < 0.06
    assert instances[0].capacity == volumes.sum() // 2
    roomy = dpe.Knapsack.pisinger(KINDS[0], 3000, seed=5, capacity_share=0.75)
    assert roomy.capacity == 3 * volumes.sum() // 4


@pytest.mark.parametrize(("formulation", "solver"), each_pairing({"naive": ["cp-sat", "choco"]}))
def test_a_naive_search_reports_its_time_out_and_its_work(formulation, solver):
    instance = dpe.Knapsack.pisinger("strongly-correlated", 150)
    result = dpe.knapsack(instance, formulation=formulation, solver=solver, time_limit=0.3)
    assert result.stats.timed_out
    assert isinstance(result.stats.branches, int)
    if result.value is not None:
        assert_is_packing(instance, result)


def test_a_model_too_large_to_build_is_refused():
    instance = dpe.Knapsack.pisinger("uncorrelated", 2000)
    with pytest.raises(ProblemError, match="too large to build"):
        dpe.knapsack(instance)


@pytest.mark.parametrize("formulation", ["naive", "global", "flow"])
def test_profits_past_32_bits_are_for_the_encoding(formulation):
    instance = dpe.Knapsack(volumes=[1, 1], profits=[10**12, 10**12 + 1], capacity=1)
    with pytest.raises(ProblemError, match="would overflow"):
        dpe.knapsack(instance, formulation=formulation)
    assert dpe.knapsack(instance).value == 10**12 + 1


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: dpe.Knapsack(volumes=[1], profits=[], capacity=1), "volumes has 1 value and"),
        (lambda: dpe.Knapsack(volumes=[1.5], profits=[1], capacity=1), r"volumes\[0\] is 1.5"),
        (lambda: dpe.Knapsack(volumes=[1], profits=[1], capacity=-1), "capacity is -1"),
        (lambda: dpe.Knapsack.pisinger("hard", 5), "unknown kind 'hard'"),
        (lambda: dpe.knapsack([1, 2]), "instance is a list"),
        (
            lambda: dpe.knapsack(
                dpe.Knapsack.pisinger(KINDS[0], 2), formulation="naive", reduce_states=True
            ),
            "reduce_states is for",
        ),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(ProblemError, match=message):
        call()
