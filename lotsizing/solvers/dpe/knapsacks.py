"""The 0-1 knapsack (thesis sections 7.3.3 and 7.5.2).

With ``room`` left for the items from i on, the best profit is::

    C_i(room) = max(C_{i+1}(room),  p_i + C_{i+1}(room - v_i))

where the second term needs ``v_i <= room``, and ``C = 0`` after the last item.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from itertools import accumulate

import numpy as np

from lotsizing.model import checks, limits
from lotsizing.model.errors import NoSolutionError, ProblemError
from lotsizing.solvers.dpe import backends, choco, formulations, integers
from lotsizing.solvers.dpe.backends import CP_SAT_SOLVERS, MIP_SOLVERS
from lotsizing.solvers.dpe.linear import LinearModel
from lotsizing.solvers.dpe.result import Result, Work
from lotsizing.solvers.dpe.states import MAX_TRANSITIONS, Action, Program, check_clock, too_large

SOLVERS = {
    "dpe": ("cp-sat", *MIP_SOLVERS),
    "flow": (*CP_SAT_SOLVERS, *MIP_SOLVERS),
    "naive": (*CP_SAT_SOLVERS, "choco", *MIP_SOLVERS),
    "global": ("choco",),
    "dp": ("numpy",),
}
KINDS = ("subset-sum", "strongly-correlated", "weakly-correlated", "uncorrelated")
MAX_ITEMS = 1_000_000
MAX_TABLE_CELLS = 500_000_000


@dataclass(frozen=True, init=False, repr=False)
class Knapsack:
    """Items to choose from, each at most once. All numbers are whole and not negative.

    Args:
        volumes: The room that each item takes.
        profits: What each item is worth.
        capacity: The room in the knapsack.

    Example:
        >>> from lotsizing import dpe
        >>> dpe.Knapsack(volumes=[3, 4, 2], profits=[5, 6, 3], capacity=6)
        Knapsack(3 items, capacity 6)
    """

    volumes: tuple[int, ...]
    profits: tuple[int, ...]
    capacity: int

    def __init__(self, *, volumes: Iterable[int], profits: Iterable[int], capacity: int) -> None:
        for name, given in ("volumes", volumes), ("profits", profits):
            listed = enumerate(checks.items(name, given, "one number per item"))
            values = tuple(checks.whole_number(f"{name}[{i}]", v, least=0) for i, v in listed)
            object.__setattr__(self, name, values)
        if not self.volumes or len(self.volumes) != len(self.profits):
            raise ProblemError(
                f"volumes has {checks.counted(len(self.volumes), 'value')} and profits has "
                f"{len(self.profits)}; give one of each for every item, and at least one item."
            )
        object.__setattr__(self, "capacity", checks.whole_number("capacity", capacity, least=0))

    @classmethod
    def pisinger(
        cls, kind: str, items: int, *, seed: int = 0, capacity_share: float = 0.5
    ) -> "Knapsack":
        """A synthetic instance of one of Pisinger's types, with random volumes from 1 to 100.

        Args:
            kind: How profit follows volume: ``"subset-sum"`` (equal), ``"strongly-correlated"``
                (10 more), ``"weakly-correlated"`` (within 10, and at least 1) or
                ``"uncorrelated"`` (from 1 to 100).
            items: The number of items.
            seed: The same seed gives the same volumes for every kind.
            capacity_share: The capacity as a share of the total volume, rounded down.
        """
        checks.one_of("kind", kind, KINDS)
        count = checks.whole_number("items", items, least=1)
        limits.check_limit("items", count, MAX_ITEMS, "use fewer")
        share = checks.probability("capacity_share", capacity_share)
        random = np.random.default_rng(checks.whole_number("seed", seed, least=0))
        volumes = random.integers(1, 101, count)
        profits = {
            "subset-sum": volumes,
            "strongly-correlated": volumes + 10,
            "weakly-correlated": random.integers(np.maximum(volumes - 10, 1), volumes + 11),
            "uncorrelated": random.integers(1, 101, count),
        }[kind]
        return cls(volumes=volumes, profits=profits, capacity=int(share * volumes.sum()))

    def __repr__(self) -> str:
        return f"Knapsack({checks.counted(len(self.volumes), 'item')}, capacity {self.capacity})"


def knapsack(
    instance: Knapsack,
    *,
    formulation: str = "dpe",
    solver: str | None = None,
    reduce_states: bool = False,
    sort_items: bool = False,
    time_limit: float | None = None,
) -> Result:
    """The most profitable items that fit.

    Args:
        instance: The items and the capacity.
        formulation: ``"dpe"``; ``"flow"`` through the same states; ``"naive"``, a 0-1 variable
            for each item and one inequality; ``"global"``, Choco's knapsack constraint, which
            now and then misses the optimum; or ``"dp"``, the plain recursion with no solver.
        solver: ``"cp-sat"`` (the default, but ``"choco"`` for ``"global"``), ``"highs"``,
            ``"cbc"`` or ``"scip"``. The flow and naive models also run on ``"cp-sat-full"``, and
            the naive one on ``"choco"``.
        reduce_states: For ``"dpe"`` and ``"flow"``: stop at a state where all the remaining items
            fit, and take them.
        sort_items: Consider the bulkiest items first, so that this happens sooner.
        time_limit: Seconds allowed for building and solving together.

    Returns:
        Result: ``value`` is the profit, and ``choices`` holds the items' positions, from 0.

    Example:
        >>> from lotsizing import dpe
        >>> instance = dpe.Knapsack(volumes=[3, 4, 2], profits=[5, 6, 3], capacity=6)
        >>> result = dpe.knapsack(instance, reduce_states=True, sort_items=True)
        >>> result.value, result.choices, result.stats.branches
        (9, (1, 2), 0)
    """
    checks.instance("instance", instance, Knapsack, "make one with Knapsack(volumes=..., ...)")
    solver = formulations.pick_solver(formulation, solver, SOLVERS)
    if checks.flag("reduce_states", reduce_states) and formulation not in ("dpe", "flow"):
        raise ProblemError(f"reduce_states is for 'dpe' and 'flow', not for {formulation!r}.")
    work = Work(time_limit)
    order = list(range(len(instance.volumes)))
    if checks.flag("sort_items", sort_items):
        order.sort(key=lambda item: -instance.volumes[item])
    volumes, profits = [instance.volumes[i] for i in order], [instance.profits[i] for i in order]
    capacity = min(instance.capacity, sum(volumes))
    try:
        if formulation == "dp":
            result = _by_table(volumes, profits, capacity, work)
        elif formulation in ("dpe", "flow"):
            result = _by_states(
                volumes, profits, capacity, reduce_states, formulation, solver, work
            )
        else:
            result = _by_items(volumes, profits, capacity, formulation, solver, work)
    except NoSolutionError:
        return work.result("time limit")
    return replace(result, choices=tuple(sorted(order[item] for item in result.choices)))


def _by_states(
    volumes: list[int],
    profits: list[int],
    capacity: int,
    reduce_states: bool,
    formulation: str,
    solver: str,
    work: Work,
) -> Result:
    volume_from, profit_from = _sums_from(volumes), _sums_from(profits)
    _check_size(volumes, capacity, volume_from if reduce_states else None)

    def actions(state: tuple[int, int]) -> Iterator[Action]:
        item, room = state
        if volumes[item] <= room:
            yield Action((item + 1, room - volumes[item]), cost=profits[item], name=True)
        yield Action((item + 1, room), name=False)

    def boundary(state: tuple[int, int]) -> int | None:
        item, room = state
        if item == len(volumes) or (reduce_states and volume_from[item] <= room):
            return profit_from[item]
        return None

    program = Program((0, capacity), actions, boundary, maximise=True)
    result = formulations.solve(program, formulation, solver, work)
    if result.value is None:
        return result
    decided = [item for item, packed in enumerate(result.choices) if packed]
    return replace(result, choices=(*decided, *range(len(result.choices), len(volumes))))


def _check_size(volumes: list[int], capacity: int, volume_from: list[int] | None) -> None:
    """Counting the transitions takes a small part of the time and memory that making them does."""
    rooms, transitions = {capacity}, 0
    for item, volume in enumerate(volumes):
        if volume_from is not None:
            rooms = {room for room in rooms if room < volume_from[item]}
        packed = {room - volume for room in rooms if volume <= room}
        transitions += len(rooms) + len(packed)
        if transitions > MAX_TRANSITIONS:
            raise too_large(MAX_TRANSITIONS, 'use formulation="dp", reduce its states, or shrink')
        rooms |= packed


def _by_items(
    volumes: list[int], profits: list[int], capacity: int, formulation: str, solver: str, work: Work
) -> Result:
    integers.check_fits(max(sum(volumes), sum(profits)), integers.LARGEST_32_BIT, solver)
    if solver == "choco":
        status, packed = choco.solve(volumes, profits, capacity, formulation == "global", work)
    else:
        count = len(volumes)
        model = LinearModel(
            costs=-np.array(profits, dtype=float),
            matrix=np.array([volumes], dtype=float),
            row_low=np.zeros(1),
            row_high=np.array([capacity], dtype=float),
            low=np.zeros(count),
            high=np.ones(count),
            binaries=count,
        )
        status, packed = backends.solve(model, solver, work)
    if packed is None:
        return work.result(status)
    items = np.flatnonzero(packed).tolist()
    if sum(volumes[item] for item in items) > capacity:
        raise ProblemError(
            f"{solver} overfilled the knapsack, because its tolerances are too coarse for volumes "
            'this large; use solver="cp-sat".'
        )
    return work.result(status, sum(profits[item] for item in items), items)


def _by_table(volumes: list[int], profits: list[int], capacity: int, work: Work) -> Result:
    work.states = len(volumes) * (capacity + 1)
    advice = 'use formulation="naive" with solver="highs"'
    limits.check_limit("the capacity", capacity, limits.MAX_TABLE_CELLS, advice)
    limits.check_limit("the number of states", work.states, MAX_TABLE_CELLS, advice)
    integers.check_fits(sum(profits), solver="NumPy")
    work.built(0, 0)
    best = np.zeros(capacity + 1, dtype=np.int64)
    packs = np.zeros((len(volumes), capacity + 1), dtype=bool)
    for item, volume in reversed(list(enumerate(volumes))):
        check_clock(work.clock)
        if volume <= capacity:
            with_item = best[: capacity + 1 - volume] + profits[item]
            packs[item, volume:] = with_item >= best[volume:]
            np.maximum(best[volume:], with_item, out=best[volume:])
    items, room = [], capacity
    for item, volume in enumerate(volumes):
        if packs[item, room]:
            items.append(item)
            room -= volume
    return work.result("optimal", int(best[capacity]), items)


def _sums_from(values: list[int]) -> list[int]:
    return list(accumulate(reversed(values), initial=0))[::-1]
