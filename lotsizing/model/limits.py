"""The largest problems that the package accepts, checked before memory is taken."""

from lotsizing.model.errors import ProblemError

MAX_PERIODS = 5_000
MAX_TOTAL_DEMAND = 10_000_000
MAX_STOCK_LEVELS = 16_000_000
MAX_TABLE_CELLS = 50_000_000

USE_LARGER_UNITS = (
    "count demand in larger units (cases or pallets) and scale the per-unit costs to match, "
    "or shorten the horizon"
)


def check_limit(what: str, size: float, limit: float, advice: str = USE_LARGER_UNITS) -> None:
    if not size <= limit:
        raise ProblemError(f"{what} is {size:,.0f}, past the limit of {limit:,.0f}; {advice}.")


def check_periods(periods: int) -> None:
    advice = "use longer periods (weeks for days) or plan a shorter horizon"
    check_limit("the number of periods", periods, MAX_PERIODS, advice)


def check_total_demand(total: float) -> None:
    check_limit("the mean demand over the horizon", total, MAX_TOTAL_DEMAND)


def check_demand_values(count: float) -> None:
    check_limit("the number of demand values to tabulate", count, MAX_TABLE_CELLS)


def check_stock_levels(count: float) -> None:
    check_limit("the number of stock levels to track", count, MAX_STOCK_LEVELS)
