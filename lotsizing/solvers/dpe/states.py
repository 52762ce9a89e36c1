"""From the description of a dynamic program to the graph of its states.

Nothing here computes an optimal value. It finds the states, drops those that cannot reach the
boundary, puts the rest in order, and checks that the recursion has exactly one solution.
"""

from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping
from dataclasses import KW_ONLY, dataclass
from typing import Any, NamedTuple

from scipy import sparse
from scipy.sparse.csgraph import connected_components

from lotsizing.model import checks
from lotsizing.model.errors import NoSolutionError, ProblemError
from lotsizing.solvers.common import Clock
from lotsizing.solvers.dpe import integers

MAX_TRANSITIONS = 2_000_000


@dataclass(slots=True)
class Action:
    """One thing that can be done in a state.

    Args:
        to: The next state, or a dictionary from next states to their probabilities. Weights of
            type ``int`` need not sum to 1: they give an exact weighted sum.
        cost: The immediate cost: a number, or a linear expression in the model's variables.
        name: What :meth:`Encoding.path` and :meth:`Encoding.best_action` call the action.
        only_if: A Boolean variable, or its negation, that must be true for the action to be
            allowed. A state needs at least one action without it.

    Example:
        >>> from lotsizing.dpe import Action
        >>> Action({"dry": 0.7, "wet": 0.3}, cost=2, name="walk").name
        'walk'
    """

    to: Any
    _: KW_ONLY
    cost: Any = 0
    name: Any = None
    only_if: Any = None


class Move(NamedTuple):
    """An action in whole numbers: ``cost + sum(weights * values of targets) / divisor``."""

    name: Any
    cost: Any
    least_cost: int
    most_cost: int
    targets: tuple[int, ...]
    weights: tuple[int, ...]
    divisor: int
    only_if: Any


Actions = Callable[[Any], Iterable[Action]]
Boundary = Callable[[Any], Any] | Mapping[Any, Any]


class Program(NamedTuple):
    """A dynamic program with one start, as every formulation takes it."""

    start: Hashable
    actions: Actions
    boundary: Boundary
    maximise: bool = False


class StateGraph:
    """The states that the starts can reach, numbered as they were met, the first start being 0.

    ``order`` lists those that can reach the boundary, leaves first. A boundary state has one move,
    without targets, whose cost is its value. Every value lies between ``low`` and ``high``.
    """

    def __init__(
        self,
        starts: Iterable[Hashable],
        actions: Actions,
        boundary: Boundary,
        *,
        clock: Clock,
        maximise: bool = False,
        scale: float | None = None,
        max_transitions: int = MAX_TRANSITIONS,
    ) -> None:
        self.maximise, self.scale = maximise, scale
        self.states: list[Hashable] = []
        self.numbers: dict[Hashable, int] = {}
        self.moves: list[list[Move]] = []
        self.order: list[int] = []
        self.cyclic = False
        self.transitions = 0
        self._actions = actions
        self._boundary = boundary.get if isinstance(boundary, Mapping) else boundary
        self._clock, self._max_transitions = clock, max_transitions
        self._explore([self._number(start) for start in starts])
        self._drop_dead_ends()
        self.low, self.high = self._value_range()

    def check_cycles(self) -> None:
        """A cycle that costs nothing lets its states agree on any value below the true one."""
        if not self.cyclic:
            return
        arcs = [
            (state, move.targets[0], -move.most_cost if self.maximise else move.least_cost)
            for state in self.order
            for move in self.moves[state]
            if move.targets
        ]
        for tail, head, cost in self._on_cycles(arcs):
            if cost < 0:
                kind = "gain" if self.maximise else "negative cost"
                raise ProblemError(
                    f"the action from {self._show(tail)} to {self._show(head)} has a {kind} and "
                    "lies on a cycle, where the recursion may have no solution; add a count of "
                    "the steps to the state, so that no state recurs."
                )
        for tail, head, _ in self._on_cycles([arc for arc in arcs if arc[2] == 0]):
            raise ProblemError(
                f"a cycle of length zero passes from {self._show(tail)} to {self._show(head)}, so "
                "the recursion has more than one solution; merge the cycle's states or give one "
                "of its steps a positive length."
            )

    def _explore(self, starts: list[int]) -> None:
        """Depth first, with a stack of its own: a long horizon would exhaust Python's."""
        finished: dict[int, bool] = {}
        stack: list[tuple[int, Iterator[int]]] = [(-1, iter(starts))]
        while stack:
            for target in stack[-1][1]:
                if target not in finished:
                    finished[target] = False
                    moves = self.moves[target] = self._moves_of(self.states[target])
                    stack.append((target, iter([t for move in moves for t in move.targets])))
                    break
                self.cyclic |= not finished[target]
            else:
                state, _ = stack.pop()
                if stack:
                    finished[state] = True
                    self.order.append(state)

    def _moves_of(self, state: Hashable) -> list[Move]:
        check_clock(self._clock)
        try:
            value = self._boundary(state)
            if value is not None:
                return [Move(None, *integers.cost(value, self.scale), (), (), 1, None)]
            moves, given = [], self._actions(state)
            if not isinstance(given, Iterable | None):
                raise _not_actions(given)
            for action in () if given is None else given:
                moves.append(self._move(action))
                self.transitions += len(moves[-1].targets)
                if self.transitions > self._max_transitions:
                    break
        except ProblemError as error:
            raise ProblemError(f"in state {checks.show(state)}, {error}") from None
        if self.transitions > self._max_transitions:
            raise too_large(self._max_transitions, "check that the boundary is reached, or shrink")
        return moves

    def _move(self, action: Action) -> Move:
        if not isinstance(action, Action):
            raise _not_actions(action)
        cost = integers.cost(action.cost, self.scale)
        only_if = None if action.only_if is None else integers.condition(action.only_if)
        if not isinstance(action.to, dict):
            return Move(action.name, *cost, (self._number(action.to),), (1,), 1, only_if)
        weights, divisor = integers.weights(list(action.to.values()), self.scale)
        targets = [self._number(to) for to, w in zip(action.to, weights, strict=True) if w]
        kept = tuple(filter(None, weights))
        return Move(action.name, *cost, tuple(targets), kept, divisor, only_if)

    def _number(self, state: Hashable) -> int:
        try:
            number = self.numbers.setdefault(state, len(self.states))
        except TypeError:
            raise ProblemError(
                f"{checks.show(state)} cannot be a state; use a number, a string or a tuple."
            ) from None
        if number == len(self.states):
            self.states.append(state)
            self.moves.append([])
        return number

    def _drop_dead_ends(self) -> None:
        if self.cyclic:
            self.order = self._outwards_from_boundary()
        alive = set(self.order) if self.cyclic else set()
        for state in self.order:
            moves = [move for move in self.moves[state] if alive.issuperset(move.targets)]
            self.moves[state] = moves
            if moves:
                alive.add(state)
                if all(move.only_if is not None for move in moves):
                    raise ProblemError(
                        f"every action that leads from {self._show(state)} to the boundary has "
                        "only_if; add one that is always allowed, however costly."
                    )
        self.order = [state for state in self.order if state in alive]
        self.alive = alive

    def _outwards_from_boundary(self) -> list[int]:
        before: list[list[int]] = [[] for _ in self.states]
        order = []
        for state, moves in enumerate(self.moves):
            for move in moves:
                if move.weights not in ((), (1,)) or move.only_if is not None:
                    raise ProblemError(
                        f"the states form a cycle and {self._show(state)} has a random, weighted "
                        "or only_if action, which the encoding cannot combine; add the stage to "
                        "the state, so that no state recurs."
                    )
                if move.targets:
                    before[move.targets[0]].append(state)
                else:
                    order.append(state)
        seen = set(order)
        for state in order:
            for earlier in before[state]:
                if earlier not in seen:
                    seen.add(earlier)
                    order.append(earlier)
        return order

    def _value_range(self) -> tuple[int, int]:
        """One loose range for all states: tight ones would do the solver's work for it."""
        live = [self.moves[state] for state in self.order]
        if self.cyclic:
            # A best path visits no state twice.
            size = sum(max(max(-m.least_cost, m.most_cost) for m in moves) for moves in live)
        else:
            sizes = [0] * len(self.states)
            for state, moves in zip(self.order, live, strict=True):
                for _, _, least, most, targets, weights, divisor, _ in moves:
                    ahead = sum([w * sizes[t] for t, w in zip(targets, weights, strict=True)])
                    sizes[state] = max(sizes[state], max(-least, most) - (-ahead // divisor))
                integers.check_fits(sizes[state])
            size = max(sizes, default=0)
        high = 2 ** size.bit_length() - 1
        negative = any(move.least_cost < 0 for moves in live for move in moves)
        return -high if negative else 0, high

    def _on_cycles(self, arcs: list[tuple[int, int, int]]) -> list[tuple[int, int, int]]:
        if not arcs:
            return []
        tails, heads, _ = zip(*arcs, strict=True)
        shape = (len(self.states),) * 2
        matrix = sparse.csr_matrix(([1.0] * len(arcs), (tails, heads)), shape=shape)
        _, component = connected_components(matrix, connection="strong")
        return [arc for arc in arcs if component[arc[0]] == component[arc[1]]]

    def _show(self, state: int) -> str:
        return checks.show(self.states[state])


def explore(program: Program, clock: Clock) -> StateGraph:
    start, actions, boundary, maximise = program
    return StateGraph([start], actions, boundary, maximise=maximise, clock=clock)


def too_large(limit: int, advice: str) -> ProblemError:
    return ProblemError(
        f"the model is too large to build: it has more than {limit:,} transitions between "
        f"states; {advice} the problem."
    )


def _not_actions(given: object) -> ProblemError:
    return ProblemError(f"actions gave {checks.show(given)}; give a list of Action.")


def check_clock(clock: Clock) -> None:
    if clock.expired():
        raise NoSolutionError(
            f"the time limit of {clock.limit:g} s passed while the model was being built."
        )
