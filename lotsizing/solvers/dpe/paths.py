"""The shortest path (thesis section 7.5.1), and an opponent who lengthens it (section 7.6).

The state is a node, and its value is the distance from there to the sink.
"""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

from scipy import sparse
from scipy.sparse.csgraph import dijkstra

from lotsizing.model import checks
from lotsizing.model.errors import NoSolutionError, ProblemError
from lotsizing.solvers.dpe import encoder, formulations, integers
from lotsizing.solvers.dpe.backends import CP_SAT_SOLVERS, MIP_SOLVERS
from lotsizing.solvers.dpe.graphs import Graph, check_graph
from lotsizing.solvers.dpe.result import Result, Work
from lotsizing.solvers.dpe.states import Action, Program, explore

SOLVERS = {
    "dpe": ("cp-sat", "gecode", *MIP_SOLVERS),
    "flow": (*CP_SAT_SOLVERS, "gecode", *MIP_SOLVERS),
    "dp": ("scipy",),
}


def shortest_path(
    graph: Graph,
    *,
    formulation: str = "dpe",
    solver: str | None = None,
    time_limit: float | None = None,
) -> Result:
    """The shortest path from a graph's source to its sink.

    Args:
        graph: The graph.
        formulation: ``"dpe"``, ``"flow"``, or ``"dp"`` for Dijkstra's algorithm with no solver.
        solver: ``"cp-sat"`` (the default), ``"gecode"`` (through MiniZinc), or a MIP solver:
            ``"highs"``, ``"cbc"`` or ``"scip"``, where the encoding needs big-M constraints.
            The flow also runs on ``"cp-sat-full"``, which adds presolve and linear relaxations.
        time_limit: Seconds allowed for building and solving together.

    Returns:
        Result: ``value`` is the path's length and ``choices`` holds its edges.

    Example:
        >>> from lotsizing import dpe
        >>> graph = dpe.Graph([("A", "B", 4), ("B", "C", 5), ("A", "C", 12)], source="A", sink="C")
        >>> dpe.shortest_path(graph)
        Value 9, proved optimal
        Choices: [('A', 'B', 4), ('B', 'C', 5)]
        states: 3, variables: 3, constraints: 3, branches: 0
        >>> dpe.shortest_path(graph, formulation="flow", solver="highs").value
        9
    """
    check_graph(graph)
    solver = formulations.pick_solver(formulation, solver, SOLVERS)
    work = Work(time_limit)
    if formulation == "dp":
        return _by_dijkstra(graph, work)
    lengths = [length for _, _, length in graph.edges]
    return formulations.solve(_program(graph, lengths), formulation, solver, work)


def interdict(
    graph: Graph, *, budget: int, delay: int | Iterable[int], time_limit: float | None = None
) -> Result:
    """Choose the edges to obstruct that make the shortest path as long as it can be.

    The traveller's recursion is encoded once, with lengths that depend on the choice, and the
    solver branches on the choice alone.

    Args:
        graph: The graph.
        budget: The most edges that may be obstructed.
        delay: What obstruction adds to an edge's length: one number, or one for each edge.
        time_limit: Seconds allowed for building and solving together.

    Returns:
        Result: ``value`` is the length of the shortest path afterwards, and ``choices`` holds the
        obstructed edges.

    Example:
        >>> from lotsizing import dpe
        >>> edges = [("A", "B", 1), ("B", "C", 4), ("B", "C", 5)]
        >>> result = dpe.interdict(dpe.Graph(edges, source="A", sink="C"), budget=1, delay=10)
        >>> result.value, result.choices
        (15, (('A', 'B', 1),))
    """
    check_graph(graph)
    budget = checks.whole_number("budget", budget, least=0)
    given = checks.items("delay", delay, "numbers") if checks.is_sequence(delay) else None
    delays = [delay] * len(graph.edges) if given is None else given
    if len(delays) != len(graph.edges):
        raise ProblemError(
            f"delay has {checks.counted(len(delays), 'value')} but the graph has "
            f"{checks.counted(len(graph.edges), 'edge')}; give one number or {len(graph.edges)}."
        )
    work, model = Work(time_limit), encoder.Model()
    obstructed = [model.cp.new_bool_var("") for _ in graph.edges]
    model.cp.add(sum(obstructed) <= budget)
    lengths = [
        length + checks.whole_number("delay", extra, least=0) * chosen
        for (_, _, length), extra, chosen in zip(graph.edges, delays, obstructed, strict=True)
    ]
    try:
        states = explore(_program(graph, lengths), work.clock)
        if 0 not in states.alive:
            return work.result("infeasible")
        distance = encoder.post(model, states, work.clock)
    except NoSolutionError:
        return work.result("time limit")
    model.cp.maximize(distance[graph.source])
    result = encoder.search(model, obstructed, work)
    edges = (edge for edge, chosen in zip(graph.edges, result.choices, strict=False) if chosen)
    return replace(result, choices=tuple(edges))


def _program(graph: Graph, lengths: Sequence[Any]) -> Program:
    leaving: dict[Any, list[Action]] = {node: [] for node in graph.nodes}
    for edge, length in zip(graph.edges, lengths, strict=True):
        leaving[edge[0]].append(Action(edge[1], cost=length, name=edge))
    return Program(graph.source, leaving.__getitem__, {graph.sink: 0})


def _by_dijkstra(graph: Graph, work: Work) -> Result:
    number = {node: index for index, node in enumerate(graph.nodes)}
    # SciPy would add up parallel edges, so only the shortest of them goes in.
    by_length = sorted(graph.edges, key=lambda edge: -edge[2])
    edges = {(number[edge[0]], number[edge[1]]): edge for edge in by_length}
    lengths = [length for _, _, length in edges.values()]
    integers.check_fits(sum(lengths), 2**53, "Dijkstra's algorithm in floating point")
    ends = tuple(zip(*edges, strict=True))
    matrix = sparse.csr_matrix((lengths, ends), shape=(len(number),) * 2, dtype=float)
    work.states = len(number)
    work.built(0, 0)
    source, node = number[graph.source], number[graph.sink]
    _, before = dijkstra(matrix, indices=source, return_predecessors=True)
    path = []
    while node != source:
        if before[node] < 0:
            return work.result("infeasible")
        path.append(edges[before[node], node])
        node = before[node]
    return work.result("optimal", sum(length for _, _, length in path), path[::-1])
