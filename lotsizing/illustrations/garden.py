"""Chapter 11's synthetic garden centre: its true demand, and the two files made from it."""

from pathlib import Path

import numpy as np

from lotsizing import demand
from lotsizing.model.demand import Demand, pmfs_of

SALES = Path(__file__).with_name("data") / "garden-sales.csv"
FORECAST = SALES.with_name("garden-forecast.csv")

PAST, HORIZON, FIRST_YEAR = 36, 12, 2023
MONTHS = np.arange(PAST + HORIZON)
COMPOST_YEAR = (15, 30, 90, 150, 160, 100, 60, 45, 55, 50, 20, 10)
# For each item, the mean of every month and the variance as a multiple of it.
TRUTH = {
    "compost": (np.resize(COMPOST_YEAR, len(MONTHS)), 4),
    "lamp": (120 * 0.96**MONTHS, 2),
    "pump": (np.full(len(MONTHS), 0.9), 2.5),
}


def true_demand(item: str) -> Demand:
    """The demand of the year to come, which only a synthetic shop can know."""
    return _demand(item, slice(PAST, None))


def draw_sales() -> str:
    """The contents of ``SALES``."""
    # Unlike a Generator's, this stream is the same in every release of NumPy.
    chances = np.random.RandomState(2020)
    rows = ["item,month,sales"]
    for item in TRUTH:
        for month, pmf in enumerate(pmfs_of(_demand(item, slice(PAST)))):
            sales = pmf.quantile(chances.random_sample())
            rows.append(f"{item},{FIRST_YEAR + month // 12}-{month % 12 + 1:02},{sales}")
    return "\n".join(rows) + "\n"


def _demand(item: str, months: slice) -> Demand:
    means, dispersion = TRUTH[item]
    return demand.negative_binomial(means[months], sd=np.sqrt(dispersion * means[months]))
