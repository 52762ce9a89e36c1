"""Directed graphs: typed in, generated, or read from the MiniZinc benchmark's files."""

import os
from collections.abc import Hashable, Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from lotsizing.model import checks, limits
from lotsizing.model.errors import ProblemError
from lotsizing.solvers.dpe import dzn

Edge = tuple[Any, Any, int]

MAX_NODES = 250_000
# Rows and columns of the generated benchmark, each used with two seeds.
BENCHMARK_SHAPES = ((4, 16), (8, 8), (8, 16), (4, 32), (16, 16))


@dataclass(frozen=True, init=False, repr=False)
class Graph:
    """A directed graph with a source and a sink. It may have cycles and parallel edges.

    Args:
        edges: Triples ``(from, to, length)``. A node is any hashable value, and a length is a
            whole number that is not negative.
        source: Where a path starts.
        sink: Where it ends.

    Example:
        >>> from lotsizing import dpe
        >>> dpe.Graph([("A", "B", 4), ("B", "C", 5), ("A", "C", 12)], source="A", sink="C")
        Graph(3 nodes, 3 edges, from 'A' to 'C')
    """

    edges: tuple[Edge, ...]
    source: Hashable
    sink: Hashable

    def __init__(self, edges: Iterable[Edge], *, source: Hashable, sink: Hashable) -> None:
        listed = edges.to_numpy(object) if hasattr(edges, "to_numpy") else edges
        listed = checks.items("edges", listed, "a (from, to, length) for each edge")
        object.__setattr__(self, "edges", tuple(map(_edge, listed)))
        for name, node in ("source", source), ("sink", sink):
            if node not in self.nodes:
                raise ProblemError(f"{name} is {checks.show(node)}, which no edge touches.")
            object.__setattr__(self, name, node)

    @property
    def nodes(self) -> tuple[Any, ...]:
        """The nodes, in the order in which the edges first name them."""
        return tuple(dict.fromkeys(node for edge in self.edges for node in edge[:2]))

    @classmethod
    def grid(cls, rows: int, columns: int, *, seed: int = 0) -> "Graph":
        """A synthetic street grid, to be crossed from corner to corner.

        Each node ``(row, column)`` has an edge to each neighbour, of random length 1 to 100.
        """
        rows = checks.whole_number("rows", rows, least=1)
        columns = checks.whole_number("columns", columns, least=2)
        limits.check_limit("the number of nodes", rows * columns, MAX_NODES, "use a smaller grid")
        pairs = [
            ((row, column), (row + down, column + right))
            for row in range(rows)
            for column in range(columns)
            for down, right in ((0, 1), (1, 0), (0, -1), (-1, 0))
            if 0 <= row + down < rows and 0 <= column + right < columns
        ]
        random = np.random.default_rng(checks.whole_number("seed", seed, least=0))
        lengths = random.integers(1, 101, len(pairs)).tolist()
        edges = [(*pair, length) for pair, length in zip(pairs, lengths, strict=True)]
        return cls(edges, source=(0, 0), sink=(rows - 1, columns - 1))

    @classmethod
    def read(cls, path: str | os.PathLike[str]) -> "Graph":
        """Read a ``.dzn`` file of the MiniZinc shortest-path benchmark.

        It gives ``N`` nodes, ``M`` edges, the lists ``Edge_Start``, ``Edge_End`` and ``L``, and
        the nodes ``Start`` and ``End``.
        """
        try:
            return _from_benchmark(dzn.read(Path(path)))
        except ProblemError as error:
            raise ProblemError(f"{path}: {error}") from None

    def __repr__(self) -> str:
        size = checks.counted(len(self.nodes), "node"), checks.counted(len(self.edges), "edge")
        return f"Graph({', '.join(size)}, from {self.source!r} to {self.sink!r})"


def benchmark_graphs(folder: str | os.PathLike[str] | None = None) -> dict[str, Graph]:
    """Graphs on which to compare formulations, by name.

    Args:
        folder: A folder of ``.dzn`` files of the MiniZinc shortest-path benchmark, which thesis
            Tables 7.1 and 7.2 use. The default is ten synthetic grids of 64 to 256 nodes.

    Example:
        >>> from lotsizing import dpe
        >>> dpe.benchmark_graphs()["grid-8x8-0"]
        Graph(64 nodes, 224 edges, from (0, 0) to (7, 7))
    """
    if folder is None:
        return {
            f"grid-{rows}x{columns}-{seed}": Graph.grid(rows, columns, seed=seed)
            for seed in (0, 1)
            for rows, columns in BENCHMARK_SHAPES
        }
    if not Path(folder).is_dir():
        raise ProblemError(f"{folder} is not a folder; give the one that holds the .dzn files.")
    # A leading dot marks the resource files that macOS leaves in archives.
    files = [f for f in Path(folder).iterdir() if f.suffix.lower() == ".dzn" and f.name[0] != "."]
    if not files:
        raise ProblemError(f"{folder} has no .dzn files.")
    return {file.stem: Graph.read(file) for file in sorted(files)}


def check_graph(graph: object) -> None:
    checks.instance("graph", graph, Graph, "make one with Graph(edges, source=..., sink=...)")


def _edge(edge: Any) -> Edge:
    parts = list(edge) if checks.is_sequence(edge) else []
    if len(parts) != 3 or not all(isinstance(node, Hashable) for node in parts[:2]):
        raise ProblemError(f"an edge is {checks.show(edge)}; give (from, to, length).")
    tail, head, length = (part.item() if isinstance(part, np.generic) else part for part in parts)
    name = f"the length from {tail!r} to {head!r}"
    return tail, head, checks.whole_number(name, length, least=0)


def _from_benchmark(data: dict[str, Any]) -> Graph:
    lists, numbers = ("Edge_Start", "Edge_End", "L"), ("N", "M", "Start", "End")
    for name in (*numbers, *lists):
        if not isinstance(data.get(name), list if name in lists else int):
            kind = "a list" if name in lists else "a number"
            raise ProblemError(f"a shortest-path file needs {name}, as {kind}.")
    for name in lists:
        if len(data[name]) != data["M"]:
            count = checks.counted(len(data[name]), "value")
            raise ProblemError(f"{name} has {count} but M is {data['M']}.")
    for node in (*data["Edge_Start"], *data["Edge_End"], data["Start"], data["End"]):
        if not 1 <= node <= data["N"]:
            raise ProblemError(f"there is a node {node}, but nodes count from 1 to {data['N']}.")
    edges = zip(*(data[name] for name in lists), strict=True)
    return Graph(edges, source=data["Start"], sink=data["End"])
