"""Two ways to write a deterministic dynamic program with linear constraints alone.

**Flow** (thesis section 7.2): a 0-1 variable for each action, and one unit of flow from the start
to the boundary.

**Big-M**: the encoding's ``v[s] = min(...)``, with a 0-1 variable z for each action::

    v[s] <= cost + v[next]      v[s] >= cost + v[next] - M (1 - z)      sum of z = 1

Both minimise, and both put the actions' variables first, in the order of :func:`arcs_of`.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from lotsizing.model.checks import Floats
from lotsizing.solvers.dpe.states import StateGraph


class LinearModel(NamedTuple):
    """Minimise ``costs @ x`` with ``row_low <= matrix @ x <= row_high`` and x within its bounds."""

    costs: Floats
    matrix: Any
    row_low: Floats
    row_high: Floats
    low: Floats
    high: Floats
    binaries: int  # the first variables; the rest are continuous


class Arcs(NamedTuple):
    """The actions, with states renumbered from 0 at the start. The last node is a common sink."""

    nodes: int
    tails: Any
    heads: Any
    costs: Any
    names: list[Any]

    def path(self, chosen: Any) -> list[int]:
        """The arcs of a path to the sink among those chosen, which may also hold cycles."""
        leaving: dict[int, list[int]] = {}
        for arc in np.flatnonzero(chosen).tolist():
            leaving.setdefault(int(self.tails[arc]), []).append(arc)
        reached_by, queue = {0: -1}, [0]
        for node in queue:
            for arc in leaving.get(node, ()):
                if (head := int(self.heads[arc])) not in reached_by:
                    reached_by[head] = arc
                    queue.append(head)
        path, node = [], self.nodes - 1
        while node:
            path.append(reached_by[node])
            node = int(self.tails[path[-1]])
        return path[::-1]


def arcs_of(graph: StateGraph) -> Arcs:
    """A boundary state gets one arc to the sink. Gains become negative costs."""
    states = sorted(graph.order)
    node = {state: index for index, state in enumerate(states)}
    moves = [(node[state], move) for state in states for move in graph.moves[state]]
    return Arcs(
        nodes=len(states) + 1,
        tails=np.array([tail for tail, _ in moves]),
        heads=np.array([node[m.targets[0]] if m.targets else len(states) for _, m in moves]),
        costs=np.array([m.cost for _, m in moves]) * (-1 if graph.maximise else 1),
        names=[move.name for _, move in moves],
    )


def flow(arcs: Arcs) -> LinearModel:
    count = len(arcs.names)
    # The sink's balance follows from the others.
    balance = (_incidence(arcs.tails, arcs.nodes) - _incidence(arcs.heads, arcs.nodes)).T[:-1]
    supply = np.zeros(arcs.nodes - 1)
    supply[0] = 1
    return LinearModel(
        arcs.costs.astype(float), balance, supply, supply, np.zeros(count), np.ones(count), count
    )


def big_m(arcs: Arcs, largest_value: int) -> LinearModel:
    count, states = len(arcs.names), arcs.nodes - 1
    low = -largest_value if arcs.costs.min() < 0 else 0
    high = largest_value if arcs.costs.max() > 0 else 0
    tails = _incidence(arcs.tails, arcs.nodes)[:, :-1]
    difference = tails - _incidence(arcs.heads, arcs.nodes)[:, :-1]
    big = (arcs.costs + high - low).astype(float)
    matrix = sparse.bmat([[None, difference], [sparse.diags(-big), difference], [tails.T, None]])
    endless, ones = np.full(count, math.inf), np.ones(states)
    costs = np.zeros(count + states)
    costs[count] = 1
    return LinearModel(
        costs,
        matrix,
        np.concatenate([-endless, arcs.costs - big, ones]),
        np.concatenate([arcs.costs, endless, ones]),
        np.concatenate([np.zeros(count), low * ones]),
        np.concatenate([np.ones(count), high * ones]),
        count,
    )


def _incidence(ends: Any, nodes: int) -> Any:
    count = len(ends)
    return sparse.csr_matrix((np.ones(count), (np.arange(count), ends)), shape=(count, nodes))
