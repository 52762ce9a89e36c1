import math
from itertools import combinations

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from lotsizing import ProblemError, dpe
from lotsizing.solvers.dpe.paths import SOLVERS
from tests.optional_solvers import each_pairing, needs

every_pairing = pytest.mark.parametrize(("formulation", "solver"), each_pairing(SOLVERS))


def relaxed_distance(edges, source, sink):
    distance = {sink: 0}
    for _ in edges:
        for tail, head, length in edges:
            through = length + distance.get(head, math.inf)
            distance[tail] = min(distance.get(tail, math.inf), through)
    return distance.get(source, math.inf)


def assert_is_path(graph, result):
    stops = [graph.source, *(head for _, head, _ in result.choices)]
    assert [tail for tail, _, _ in result.choices] == stops[:-1]
    assert stops[-1] == graph.sink
    assert set(result.choices) <= set(graph.edges)
    assert sum(length for _, _, length in result.choices) == result.value


@st.composite
def graphs(draw, most_edges=12):
    node = st.integers(0, 4)
    edges = draw(st.lists(st.tuples(node, node, st.integers(1, 20)), max_size=most_edges))
    ends = [(0, draw(node), 7), (draw(node), 4, 9)]
    return dpe.Graph(edges + ends, source=0, sink=4)


@pytest.mark.parametrize("formulation", ["dpe", "flow", "dp"])
@given(graph=graphs())
def test_each_formulation_agrees_with_bellman_ford(formulation, graph):
    result = dpe.shortest_path(graph, formulation=formulation)
    distance = relaxed_distance(graph.edges, 0, 4)
    if distance == math.inf:
        assert (result.status, result.value) == ("infeasible", None)
    else:
        assert (result.status, result.value) == ("optimal", distance)
        assert_is_path(graph, result)
    assert formulation == "flow" or result.stats.branches == 0


@every_pairing
def test_cycles_dead_ends_and_parallel_edges_mislead_no_solver(formulation, solver):
    grid = dpe.Graph.grid(2, 4, seed=3)
    extra = [((0, 0), "trap", 1), ("trap", "trap", 0), ((0, 1), (0, 2), 2), ((0, 1), (0, 2), 0)]
    loop = [((1, 1), (1, 1), 4)]
    graph = dpe.Graph([*grid.edges, *extra, *loop], source=grid.source, sink=grid.sink)
    result = dpe.shortest_path(graph, formulation=formulation, solver=solver, time_limit=120)
    assert result.is_optimal
    assert result.value == relaxed_distance(graph.edges, graph.source, graph.sink)
    assert_is_path(graph, result)


@pytest.mark.parametrize("solver", ["cp-sat", pytest.param("gecode", marks=needs("gecode"))])
def test_the_encoding_crosses_a_benchmark_grid_without_branching(solver):
    graphs = list(dpe.benchmark_graphs().values())
    assert len(graphs) == 10
    for graph in graphs if solver == "cp-sat" else graphs[:2]:
        result = dpe.shortest_path(graph, solver=solver)
        assert result.value == dpe.shortest_path(graph, formulation="dp").value
        assert result.stats.branches == 0
        assert result.stats.variables >= result.stats.states == len(graph.nodes)


@pytest.mark.parametrize("solver", ["cp-sat", pytest.param("gecode", marks=needs("gecode"))])
def test_a_flow_makes_a_constraint_solver_search(solver):
    result = dpe.shortest_path(dpe.Graph.grid(4, 4), formulation="flow", solver=solver)
    assert result.is_optimal
    assert result.stats.branches > 0


@pytest.mark.parametrize("solver", ["highs", "cbc", "scip"])
def test_a_flow_needs_no_branching_in_a_mip_solver(solver):
    result = dpe.shortest_path(dpe.Graph.grid(6, 6), formulation="flow", solver=solver)
    assert (result.status, result.stats.branches) == ("optimal", 0)


@pytest.mark.parametrize(
    ("formulation", "solver"),
    each_pairing({"flow": ["cp-sat", "gecode"], "dpe": ["highs", "scip"]}),
)
def test_a_hopeless_search_reports_its_time_out(formulation, solver):
    graph = dpe.Graph.grid(16, 16)
    result = dpe.shortest_path(graph, formulation=formulation, solver=solver, time_limit=0.4)
    assert (result.status, result.stats.timed_out, result.is_optimal) == ("time limit", True, False)
    if result.value is not None:
        assert_is_path(graph, result)


def test_the_time_limit_covers_building():
    result = dpe.shortest_path(dpe.Graph.grid(3, 3), time_limit=0)
    assert (result.status, result.value, result.stats.solve_seconds) == ("time limit", None, 0)
    assert "No solution in the time limit" in repr(result)


@pytest.mark.parametrize("solver", SOLVERS["dpe"])
def test_a_cycle_of_length_zero_is_refused_by_the_encoding_alone(solver):
    graph = dpe.Graph([("a", "b", 0), ("b", "a", 0), ("b", "c", 5)], source="a", sink="c")
    with pytest.raises(ProblemError, match=r"cycle of length zero passes from '[ab]' to '[ab]'"):
        dpe.shortest_path(graph, solver=solver)
    assert dpe.shortest_path(graph, formulation="flow").value == 5
    assert dpe.shortest_path(graph, formulation="dp").value == 5


@every_pairing
def test_a_path_from_the_sink_to_itself_is_empty(formulation, solver):
    graph = dpe.Graph([(1, 2, 3), (2, 1, 3)], source=1, sink=1)
    result = dpe.shortest_path(graph, formulation=formulation, solver=solver)
    assert (result.value, result.choices, result.status) == (0, (), "optimal")


@pytest.mark.parametrize(("solver", "length"), [("gecode", 2**31), ("highs", 10**6)])
def test_lengths_that_a_solver_cannot_hold_are_refused(solver, length):
    graph = dpe.Graph([(1, 2, length)], source=1, sink=2)
    with pytest.raises(ProblemError, match="would overflow"):
        dpe.shortest_path(graph, solver=solver)
    assert dpe.shortest_path(graph).value == length


def test_a_missing_minizinc_is_named(monkeypatch, tmp_path):
    monkeypatch.setenv("PATH", str(tmp_path))
    with pytest.raises(FileNotFoundError, match="needs the minizinc program"):
        dpe.shortest_path(dpe.Graph.grid(2, 2), solver="gecode")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"formulation": "naive"}, "unknown formulation 'naive'"),
        ({"solver": "choco"}, "'dpe' does not run on solver 'choco'; choose from 'cp-sat'"),
        ({"time_limit": -1}, "time_limit is -1"),
    ],
)
def test_bad_options_are_named(options, message):
    with pytest.raises(ProblemError, match=message):
        dpe.shortest_path(dpe.Graph.grid(2, 2), **options)


@settings(max_examples=40)
@given(graphs(most_edges=8), st.integers(0, 3), st.data())
def test_interdiction_agrees_with_trying_every_set_of_edges(graph, budget, data):
    count = len(graph.edges)
    delays = data.draw(st.lists(st.integers(0, 30), min_size=count, max_size=count))

    def length_after(hit):
        edges = [(u, v, w + delays[i] * (i in hit)) for i, (u, v, w) in enumerate(graph.edges)]
        return relaxed_distance(edges, 0, 4)

    best = max(map(length_after, combinations(range(count), min(budget, count))))
    result = dpe.interdict(graph, budget=budget, delay=delays)
    assert result.value == (None if best == math.inf else best)
    assert len(result.choices) <= budget


def test_the_obstructed_edges_give_the_reported_length():
    graph = dpe.Graph.grid(3, 3, seed=1)
    result = dpe.interdict(graph, budget=2, delay=50)
    edges = [(*edge[:2], edge[2] + 50 * (edge in result.choices)) for edge in graph.edges]
    assert result.value == relaxed_distance(edges, graph.source, graph.sink)
    assert result.value > dpe.shortest_path(graph).value


def test_interdiction_checks_its_delays_and_its_clock():
    graph = dpe.Graph.grid(1, 2)
    with pytest.raises(ProblemError, match="delay has 1 value but the graph has 2 edges"):
        dpe.interdict(graph, budget=1, delay=[5])
    assert dpe.interdict(graph, budget=1, delay=5, time_limit=0).status == "time limit"
