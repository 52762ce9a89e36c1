"""The four policy classes (thesis section 3.4)."""

from abc import ABC, abstractmethod
from collections.abc import Iterable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, ClassVar, NamedTuple

from lotsizing.model import checks, views
from lotsizing.model.errors import ProblemError

if TYPE_CHECKING:
    import pandas as pd


class Rule(NamedTuple):
    """What a policy does in one period. The default is nothing."""

    counts_stock: bool = False
    reorder_point: int | None = None
    order_up_to: int | None = None
    quantity: int = 0
    always_pays_order: bool = False


class Policy(ABC):
    """What the four policy classes share.

    Attributes:
        name: ``"sS"``, ``"RS"``, ``"RsS"`` or ``"RQ"``, as :func:`~lotsizing.solve` spells it.
        reviews: The periods, counted from 1, in which the policy can order.
    """

    name: ClassVar[str]
    reviews: tuple[int, ...]

    @abstractmethod
    def _columns(self) -> dict[str, tuple[int | None, ...]]:
        """The parameters, aligned with ``reviews``."""

    @abstractmethod
    def _rules(self) -> list[Rule]:
        """The rule at each review."""

    def to_frame(self) -> "pd.DataFrame":
        """The parameters as a table, with one row for each review period."""
        pd = views.pandas()
        index = pd.Index(self.reviews, name="period", dtype="int64")
        return pd.DataFrame(self._columns(), index=index, dtype="Int64")

    def _set(self, **fields: Any) -> None:
        for name, value in fields.items():
            object.__setattr__(self, name, value)


@dataclass(frozen=True, init=False)
class RsSPolicy(Policy):
    """Count the stock in planned periods; if it is at or below s, order up to S.

    Args:
        reviews: The review periods, in rising order. There may be none.
        reorder_points: :math:`s_t` for each review; ``None`` where it never orders.
        order_up_to: :math:`S_t` for each review, above :math:`s_t`; ``None`` where it never orders.

    Example:
        >>> import lotsizing as ls
        >>> ls.RsSPolicy(reviews=[1, 3], reorder_points=[45, 37], order_up_to=[56, 49])
        RsSPolicy(reviews=(1, 3), reorder_points=(45, 37), order_up_to=(56, 49))
    """

    name: ClassVar[str] = "RsS"
    reviews: tuple[int, ...]
    reorder_points: tuple[int | None, ...]
    order_up_to: tuple[int | None, ...]

    def __init__(
        self,
        reviews: Iterable[int],
        reorder_points: Iterable[int | None],
        order_up_to: Iterable[int | None],
    ) -> None:
        plan = checks.review_plan(reviews)
        lows = _aligned("reorder_points", reorder_points, plan, optional=True)
        highs = _aligned("order_up_to", order_up_to, plan, optional=True)
        for period, low, high in zip(plan, lows, highs, strict=True):
            if (low is None) != (high is None) or (low is not None and low >= high):
                raise ProblemError(
                    f"period {period} has reorder point {low} and order-up-to level {high}; give "
                    "a reorder point below the level, or None for both."
                )
        self._set(reviews=plan, reorder_points=lows, order_up_to=highs)

    def _columns(self) -> dict[str, tuple[int | None, ...]]:
        return {"reorder_point": self.reorder_points, "order_up_to": self.order_up_to}

    def _rules(self) -> list[Rule]:
        levels = zip(self.reorder_points, self.order_up_to, strict=True)
        return [Rule(True, low, high) for low, high in levels]


class sSPolicy(RsSPolicy):
    """Count the stock in every period; if it is at or below s, order up to S.

    Args:
        reorder_points: :math:`s_t` for each period; ``None`` where it never orders.
        order_up_to: :math:`S_t` for each period; ``None`` where it never orders.

    Example:
        >>> import lotsizing as ls
        >>> ls.sSPolicy(reorder_points=[15, 28], order_up_to=[67, 49]).reviews
        (1, 2)
    """

    name: ClassVar[str] = "sS"

    def __init__(
        self, reorder_points: Iterable[int | None], order_up_to: Iterable[int | None]
    ) -> None:
        lows = checks.items("reorder_points", reorder_points, "one level per period")
        super().__init__(range(1, len(lows) + 1), lows, order_up_to)

    def __repr__(self) -> str:
        return f"sSPolicy(reorder_points={self.reorder_points}, order_up_to={self.order_up_to})"


@dataclass(frozen=True, init=False)
class RSPolicy(Policy):
    """Count the stock in planned periods and order up to S.

    Every review pays the order cost and the review cost, even if the stock is already at or above
    S and nothing is ordered. Stock is never returned.

    Args:
        reviews: The review periods, in rising order.
        order_up_to: :math:`S_t` for each review.

    Example:
        >>> import lotsizing as ls
        >>> ls.RSPolicy(reviews=[1, 3], order_up_to=[56, 49]).reorder_points
        (55, 48)
    """

    name: ClassVar[str] = "RS"
    reviews: tuple[int, ...]
    order_up_to: tuple[int, ...]

    def __init__(self, reviews: Iterable[int], order_up_to: Iterable[int]) -> None:
        plan = checks.review_plan(reviews)
        self._set(reviews=plan, order_up_to=_aligned("order_up_to", order_up_to, plan))

    @property
    def reorder_points(self) -> tuple[int, ...]:
        """The highest stock at which each review orders anything, one below its level."""
        return tuple(level - 1 for level in self.order_up_to)

    def _columns(self) -> dict[str, tuple[int | None, ...]]:
        return {"order_up_to": self.order_up_to}

    def _rules(self) -> list[Rule]:
        return [Rule(True, high - 1, high, always_pays_order=True) for high in self.order_up_to]


@dataclass(frozen=True, init=False)
class RQPolicy(Policy):
    """Order fixed quantities in planned periods. The stock is never counted, so W is never paid.

    Args:
        reviews: The periods with an order, in rising order.
        quantities: :math:`Q_t` for each of them. A quantity of 0 is no order and costs nothing.

    Example:
        >>> import lotsizing as ls
        >>> ls.RQPolicy(reviews=[1, 3], quantities=[210, 150])
        RQPolicy(reviews=(1, 3), quantities=(210, 150))
    """

    name: ClassVar[str] = "RQ"
    reviews: tuple[int, ...]
    quantities: tuple[int, ...]

    def __init__(self, reviews: Iterable[int], quantities: Iterable[int]) -> None:
        plan = checks.review_plan(reviews)
        sizes = _aligned("quantities", quantities, plan)
        for period, size in zip(plan, sizes, strict=True):
            checks.number(f"the quantity in period {period}", size)
        self._set(reviews=plan, quantities=sizes)

    def _columns(self) -> dict[str, tuple[int | None, ...]]:
        return {"quantity": self.quantities}

    def _rules(self) -> list[Rule]:
        return [Rule(quantity=size) for size in self.quantities]


SYMBOLS = {"sS": "(s,S)", "RS": "(R,S)", "RsS": "(R,s,S)", "RQ": "(R,Q)"}


def columns_of(policy: Policy) -> dict[str, tuple[int | None, ...]]:
    return policy._columns()


def rules_of(policy: Policy, periods: int) -> list[Rule]:
    """The rule of every period, after checking that the policy fits the horizon."""
    checks.instance("policy", policy, Policy, "pass solution.policy, or build an ls.RsSPolicy")
    if isinstance(policy, sSPolicy) and len(policy.reviews) != periods:
        raise ProblemError(
            f"the (s,S) policy has levels for {checks.counted(len(policy.reviews), 'period')} but "
            f"demand has {periods}; give one pair of levels per period."
        )
    checks.review_plan(policy.reviews[-1:], periods)
    rules = [Rule()] * periods
    for period, rule in zip(policy.reviews, policy._rules(), strict=True):
        rules[period - 1] = rule
    return rules


def _aligned(
    name: str, values: Any, plan: tuple[int, ...], *, optional: bool = False
) -> tuple[Any, ...]:
    listed = checks.items(name, values, "one whole number per review")
    if len(listed) != len(plan):
        raise ProblemError(
            f"{name} has {checks.counted(len(listed), 'value')} for "
            f"{checks.counted(len(plan), 'review')}; give one per review."
        )
    return tuple(
        None if optional and value is None else checks.whole_number(f"{name} in period {t}", value)
        for t, value in zip(plan, listed, strict=True)
    )
