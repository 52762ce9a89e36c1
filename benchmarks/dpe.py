"""The encoding on every small reference problem and on graphs: ``python -m benchmarks.dpe``.

It stops with an error at the first answer that differs from the reference or the plain recursion.
"""

import argparse
import math
import platform
import time
from importlib.metadata import version

import lotsizing as ls
from lotsizing import dpe
from tests import cases


def inventory(policy: str, rival: str) -> str:
    errors, branches, encoded, direct = [], [], [], []
    for case in cases.SMALL:
        problem, best = cases.problem_of(case), case[f"{policy}_cost"]
        started = time.process_time()
        solution = ls.solve(problem, policy, method="dpe")
        encoded.append(time.process_time() - started)
        ls.solve(problem, policy, method=rival)
        direct.append(time.process_time() - started - encoded[-1])
        assert math.isclose(solution.objective, best, rel_tol=1e-4, abs_tol=1e-9), case["name"]
        errors.append(abs(solution.objective - best) / (best or 1))
        branches.append(solution.stats.branches)
    return (
        f"| {solution.policy.name} | {len(errors)} | {max(errors):.1e} | {max(branches)} "
        f"| {max(encoded):.1f} s | {sum(encoded) / sum(direct):,.0f}× `{rival!r}` |"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--graphs", help="a folder of the MiniZinc benchmark's .dzn files")
    graphs = dpe.benchmark_graphs(parser.parse_args().graphs)
    print(
        f"Python {platform.python_version()}, OR-Tools {version('ortools')}, {platform.machine()}"
    )
    print("\n| Graph | Nodes | Length | Branches |\n|---|---|---|---|")
    for name, graph in graphs.items():
        result = dpe.shortest_path(graph)
        assert result.value == dpe.shortest_path(graph, formulation="dp").value, name
        print(f"| {name} | {len(graph.nodes)} | {result.value} | {result.stats.branches} |")
    print("\n| Policy | Problems | Largest relative error | Most branches | Slowest | Total time |")
    print("|---|---|---|---|---|---|")
    for policy, rival in ("sS", "k-convex"), ("RsS", "baseline"):
        print(inventory(policy, rival), flush=True)


if __name__ == "__main__":
    main()
