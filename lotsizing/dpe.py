"""Dynamic programs inside constraint programs: chapter 7 of the thesis.

:class:`Model` encodes a dynamic program of your own. The functions solve the thesis's examples by
the encoding or by one of its competitors. For inventory policies, pass ``method="dpe"`` to
:func:`lotsizing.solve`. Solving on OR-Tools needs the ``cp`` extra.
"""

from lotsizing.solvers.dpe.classics import fibonacci, make_change
from lotsizing.solvers.dpe.encoder import Encoding, Model
from lotsizing.solvers.dpe.graphs import Graph, benchmark_graphs
from lotsizing.solvers.dpe.knapsacks import Knapsack, knapsack
from lotsizing.solvers.dpe.paths import interdict, shortest_path
from lotsizing.solvers.dpe.result import Result
from lotsizing.solvers.dpe.states import Action

__all__ = [
    "Action",
    "Encoding",
    "Graph",
    "Knapsack",
    "Model",
    "Result",
    "benchmark_graphs",
    "fibonacci",
    "interdict",
    "knapsack",
    "make_change",
    "shortest_path",
]
