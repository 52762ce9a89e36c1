"""The lot-sizing problem: demand, five costs and the opening stock (thesis section 2.2)."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from lotsizing.model import checks
from lotsizing.model.demand import Demand, demand_from, unbounded_periods
from lotsizing.model.errors import ProblemError

COSTS = ("order_cost", "review_cost", "holding_cost", "penalty_cost", "unit_cost")


@dataclass(frozen=True, init=False, repr=False)
class Problem:
    """One item, one location and a finite horizon.

    A period runs: review, order (it arrives at once), demand, then holding or penalty cost on the
    closing stock. Unmet demand is backlogged. Nothing is paid or refunded after the last period.

    Give each cost as one number or as one per period. It is kept as a tuple with one per period.

    Args:
        demand: The demands :math:`d_t`, from a function of :mod:`lotsizing.demand`.
        order_cost: :math:`K`, paid for each order whatever its size.
        review_cost: :math:`W`, paid each time the stock is counted.
        holding_cost: :math:`h`, paid per unit in stock at the end of a period.
        penalty_cost: :math:`b`, paid per unit backlogged at the end of a period.
        unit_cost: :math:`c`, paid per unit ordered.
        initial_inventory: :math:`I_0`, the opening stock; negative for a backlog.

    Example:
        >>> import lotsizing as ls
        >>> problem = ls.Problem(
        ...     demand=ls.demand.poisson([20, 30, 40]),
        ...     order_cost=30, review_cost=10, holding_cost=1, penalty_cost=10,
        ... )
        >>> problem.periods, problem.order_cost
        (3, (30.0, 30.0, 30.0))
    """

    demand: Demand
    order_cost: tuple[float, ...]
    review_cost: tuple[float, ...]
    holding_cost: tuple[float, ...]
    penalty_cost: tuple[float, ...]
    unit_cost: tuple[float, ...]
    initial_inventory: int

    def __init__(
        self,
        demand: Demand,
        *,
        order_cost: float | Iterable[float],
        review_cost: float | Iterable[float] = 0,
        holding_cost: float | Iterable[float],
        penalty_cost: float | Iterable[float],
        unit_cost: float | Iterable[float] = 0,
        initial_inventory: int = 0,
    ) -> None:
        advice = "describe it with lotsizing.demand, as in ls.demand.poisson([20, 30, 40])"
        checks.instance("demand", demand, Demand, advice)
        costs = (order_cost, review_cost, holding_cost, penalty_cost, unit_cost)
        object.__setattr__(self, "demand", demand)
        for name, cost in zip(COSTS, costs, strict=True):
            object.__setattr__(self, name, checks.per_period(name, cost, len(demand)))
        opening = checks.whole_number("initial_inventory", initial_inventory)
        object.__setattr__(self, "initial_inventory", opening)
        _check_stock_has_a_price(self)

    @property
    def periods(self) -> int:
        """The length of the horizon, :math:`T`."""
        return len(self.demand)

    def replace(self, **changes: Any) -> "Problem":
        """A copy with some arguments changed, as in ``problem.replace(review_cost=0)``."""
        arguments = self._arguments()
        for name in changes:
            checks.one_of("argument of Problem", name, arguments)
        return Problem(**arguments | changes)

    def _arguments(self) -> dict[str, Any]:
        costs = {name: getattr(self, name) for name in COSTS}
        # A constant cost goes back to one number, which fits a horizon of any length.
        short = {name: cost[0] if len(set(cost)) == 1 else cost for name, cost in costs.items()}
        return {"demand": self.demand, **short, "initial_inventory": self.initial_inventory}

    def __repr__(self) -> str:
        lines = [
            f"    {name}={value if name == 'demand' else _short(value)},"
            for name, value in self._arguments().items()
        ]
        return "\n".join(["Problem(", *lines, ")"])


def check_problem(problem: object) -> None:
    checks.instance("problem", problem, Problem, "make one with ls.Problem(demand=..., ...)")


def problem_from(problem: Problem, period: int, stock: int) -> Problem:
    """What is left of ``problem`` when ``period`` opens with ``stock``."""
    costs = {name: getattr(problem, name)[period - 1 :] for name in COSTS}
    return Problem(demand_from(problem.demand, period), initial_inventory=stock, **costs)


def _check_stock_has_a_price(problem: Problem) -> None:
    """Free stock against a shortage that is always possible leaves no best order size."""
    unbounded = unbounded_periods(problem.demand)
    penalty_ahead = shortage_ahead = False
    for index in reversed(range(problem.periods)):
        if problem.holding_cost[index] > 0:
            return
        penalty_ahead |= problem.penalty_cost[index] > 0
        shortage_ahead |= penalty_ahead and unbounded[index]
        if shortage_ahead and problem.unit_cost[index] == 0:
            raise ProblemError(
                f"holding_cost is 0 from period {index + 1} on, stock is free to buy and demand "
                "has no largest value, so more stock is always better and the order-up-to level "
                "is unbounded; give a positive holding_cost or unit_cost."
            )


def _short(value: float | tuple[float, ...]) -> str:
    if not isinstance(value, tuple):
        return f"{value:.12g}"
    return "[" + ", ".join(map(_short, value[:12])) + (", ...]" if len(value) > 12 else "]")
