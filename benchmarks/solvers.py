"""Time the solvers beside their rivals, in one run: ``make bench``.

Each figure is a median of CPU times on one thread, and each pair must give the same answer.
"""

import argparse
import math
import platform
import statistics
import time
import tracemalloc
import warnings
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

import lotsizing as ls
from tests import cases

Row = tuple[str, str, str, str, str]
FLOOR_TARGETS = {"easy": 15, "stationary": 15, "medium": 75, "hard": 250}


def timed(*works: Callable[[], Any], repeats: int) -> list[tuple[float, Any]]:
    """The median seconds and the result of each. They take turns, so drift hits them alike."""
    seconds: list[list[float]] = [[] for _ in works]
    results: list[Any] = [None] * len(works)
    for _ in range(repeats):
        for index, work in enumerate(works):
            started = time.process_time()
            results[index] = work()
            seconds[index].append(time.process_time() - started)
    return list(zip(map(statistics.median, seconds), results, strict=True))


def shown(seconds: float) -> str:
    return f"{seconds:.3g} s" if seconds >= 1 else f"{1000 * seconds:.3g} ms"


def faster(work: str, ours: float, rival: str, theirs: float, target: int) -> Row:
    ratio = theirs / ours
    verdict = f"{target:,}× faster" + ("" if ratio >= target else " (missed)")
    return work, shown(ours), f"{rival}: {shown(theirs)}", f"{ratio:,.0f}× faster", verdict


def within(work: str, ours: float, base: str, theirs: float, target: int, unit: Any = shown) -> Row:
    ratio = ours / theirs
    verdict = f"within {target}×" + ("" if ratio <= target else " (missed)")
    return work, unit(ours), f"{base}: {unit(theirs)}", f"{ratio:.1f}×", verdict


def beside_stockpyl() -> Iterator[Row]:
    from stockpyl.finite_horizon import finite_horizon_dp

    means = np.random.default_rng(0).integers(30, 70, 20, endpoint=True).tolist()

    def ours() -> ls.Solution:
        demand = ls.demand.normal(means, cv=0.2)
        return ls.solve(ls.Problem(demand, order_cost=200, holding_cost=1, penalty_cost=10), "sS")

    def theirs() -> Any:
        return finite_horizon_dp(20, 1, 10, 0, 0, 0, 200, means, [0.2 * mean for mean in means])

    [(fast, solution)], [(slow, result)] = timed(ours, repeats=101), timed(theirs, repeats=3)
    # stockpyl cuts demand at four standard deviations and costs a period as if it were continuous.
    assert math.isclose(solution.expected_cost, result[2], rel_tol=1e-3), result[2]
    yield faster("(s,S), 20 normal periods", fast, "stockpyl 1.0.2", slow, 2_000)


def beside_inventoryanalytics() -> Iterator[Row]:
    from inventoryanalytics.lotsizing.stochastic.nonstationary.sdp import StochasticLotSizing

    means = [20, 40, 60, 40]

    def ours() -> ls.Solution:
        demand = ls.demand.poisson(means)
        return ls.solve(ls.Problem(demand, order_cost=100, holding_cost=1, penalty_cost=10), "sS")

    def theirs() -> Any:
        return StochasticLotSizing(100, 0, 1, 10, means, 200, 0.9999, True).f(0)

    # It remembers its results between calls, so only the first call measures its work.
    [(fast, solution)], [(slow, cost)] = timed(ours, repeats=101), timed(theirs, repeats=1)
    # It drops the last 0.01% of each period's demand.
    assert math.isclose(solution.expected_cost, cost, rel_tol=1e-3), cost
    yield faster("(s,S), 4 Poisson periods", fast, "inventoryanalytics 2.2", slow, 10_000)


def beside_branch_and_bound(stride: int) -> Iterator[Row]:
    problems = [problem for _, problem in ls.testbeds.cost_testbed(20)[::stride]]
    pairs = []
    for problem in problems:
        [(fast, ours)] = timed(lambda p=problem: ls.solve(p), repeats=5)
        [(slow, theirs)] = timed(
            lambda p=problem: ls.solve(p, method="bnb", branching="random"), repeats=1
        )
        assert ours.is_optimal and math.isclose(ours.expected_cost, theirs.expected_cost)
        pairs.append((fast, slow))
    fast, slow = np.median(pairs, axis=0)
    work = f"(R,s,S), {len(problems)} problems of the 20-period testbed"
    yield faster(work, fast, "`bnb`, random branching", slow, 100)


def beside_the_floor() -> Iterator[Row]:
    for case in cases.LONG:
        problem = cases.problem_of(case)
        (ours, solution), (floor, scarf) = timed(
            lambda p=problem: ls.solve(p), lambda p=problem: ls.solve(p, "sS"), repeats=11
        )
        assert solution.is_optimal
        assert math.isclose(solution.expected_cost, case["RsS_cost"], rel_tol=1e-6)
        assert math.isclose(scarf.expected_cost, case["sS_cost"], rel_tol=1e-6)
        target = FLOOR_TARGETS[case["name"].split()[0]]
        yield within(f"(R,s,S), {case['name']}", ours, "(s,S)", floor, target)


def beside_the_usual_size() -> Iterator[Row]:
    case = next(case for case in cases.LONG if case["name"] == "easy 52")
    usual, means = cases.problem_of(case), case["demand"]["means"]
    longer = usual.replace(demand=ls.demand.poisson(means * 10))
    larger = usual.replace(
        demand=ls.demand.poisson(np.multiply(means, 10)),
        order_cost=10 * case["order_cost"],
        review_cost=10 * case["review_cost"],
    )
    results = timed(*(lambda p=p: ls.solve(p) for p in (usual, longer, larger)), repeats=11)
    assert all(solution.is_optimal for _, solution in results)
    base, periods, demand = (seconds for seconds, _ in results)
    yield within("easy 52, 10× the periods", periods, "easy 52", base, 12)
    memory = peak_memory(longer), "easy 52", peak_memory(usual)
    yield within("the same, peak memory", *memory, 12, unit=lambda size: f"{size / 1e6:.1f} MB")
    yield within("easy 52, 10× the demand and fixed costs", demand, "easy 52", base, 15)


def hardest_case() -> Iterator[Row]:
    demand = ls.demand.normal(ls.demand.pattern("DEC", 104), cv=0.5)
    problem = ls.Problem(demand, order_cost=320, review_cost=20, holding_cost=1, penalty_cost=10)
    [(seconds, solution)] = timed(lambda: ls.solve(problem, progress=False), repeats=3)
    gap = solution.expected_cost / solution.lower_bound - 1
    result = "proved optimal" if solution.is_optimal else f"within {gap:.4%}"
    target = "within 0.01% in 60 s" + ("" if gap <= 1e-4 else " (missed)")
    yield "(R,s,S), hard, 104 periods of falling demand", shown(seconds), "", result, target


def peak_memory(problem: ls.Problem) -> int:
    tracemalloc.start()
    ls.solve(problem, progress=False)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--stride", type=int, default=1, help="take every n-th testbed problem")
    stride = parser.parse_args().stride
    warnings.simplefilter("ignore")
    print(f"Python {platform.python_version()}, NumPy {np.__version__}, {platform.machine()}\n")
    print("| Work | Time | Beside | Ratio | Target |\n|---|---|---|---|---|")
    for rows in (
        beside_stockpyl(),
        beside_inventoryanalytics(),
        beside_branch_and_bound(stride),
        beside_the_floor(),
        beside_the_usual_size(),
        hardest_case(),
    ):
        for row in rows:
            print(f"| {' | '.join(row)} |", flush=True)


if __name__ == "__main__":
    main()
