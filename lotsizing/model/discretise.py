"""Tabulate a named distribution on the whole numbers, with its far tails cut."""

import math
from typing import Any

import numpy as np
from scipy import special

from lotsizing.model import limits
from lotsizing.model.checks import Floats
from lotsizing.model.errors import ProblemError
from lotsizing.model.pmf import TAIL, Pmf, certain, trimmed

# Less than TAIL of a normal distribution lies this many standard deviations from its mean.
REACH = 8
LONG_TAIL = "its tail is too long: truncate it, or count demand in larger units"


def poisson(mean: float) -> Pmf:
    if mean == 0:
        return certain(0)
    units = _around(mean, REACH * math.sqrt(mean) + 20)
    weights = np.exp(units * math.log(mean) - mean - special.gammaln(units + 1))
    # A very slow mover's whole mean lies in its tail.
    return trimmed(int(units[0]), weights, TAIL * min(mean, 1))


def negative_binomial_range(name: str, mean: float, sd: float) -> tuple[int, int]:
    """The smallest and largest demand worth tabulating."""
    if mean == 0:
        return 0, 0
    reach = REACH * sd + 20
    low = max(math.floor(mean - reach), 0)
    # Right at the Poisson limit the shape would be infinite.
    excess = max(sd**2 - mean, 1e-9 * mean)
    shape, failure = mean**2 / excess, excess / (mean + excess)
    while special.betainc(mean + reach, shape, failure) > TAIL * min(mean, 1):
        reach *= 1.5
        limits.check_limit(f"the range of {name}", reach, limits.MAX_STOCK_LEVELS, LONG_TAIL)
    return low, math.ceil(mean + reach)


def negative_binomial(mean: float, sd: float, low: int, high: int) -> Pmf:
    if mean == 0:
        return certain(0)
    # The ratios of successive probabilities keep their digits even near the Poisson limit.
    units, variance = np.arange(low, high, dtype=float), max(sd**2, mean)
    ratios = (mean**2 + units * (variance - mean)) / ((units + 1) * variance)
    logs = np.concatenate(([0.0], np.log(ratios).cumsum()))
    return trimmed(low, np.exp(logs - logs.max()), TAIL * min(mean, 1))


def rounded_normal(mean: float, sd: float) -> Pmf:
    if sd == 0:
        return certain(round(mean))
    units = _around(mean, REACH * sd + 1)
    edges = (units[:-1] + 0.5 - mean) / sd
    return _between_edges(int(units[0]), special.ndtr(edges), special.ndtr(-edges))


def normal_density(mean: float, sd: float) -> Pmf:
    if sd == 0:
        return certain(round(mean))
    units = _around(mean, REACH * sd + 1)
    exponent = -0.5 * ((units - mean) / sd) ** 2
    return trimmed(int(units[0]), np.exp(exponent - exponent.max()), TAIL)


def scipy_range(name: str, distribution: Any) -> tuple[int, int]:
    """The smallest and largest demand worth tabulating."""
    if not hasattr(distribution, "cdf") or callable(distribution):
        raise ProblemError(
            f"{name} is a {type(distribution).__name__}; give a SciPy distribution with its "
            "parameters set, such as scipy.stats.poisson(20)."
        )
    median = distribution.median()
    if np.ndim(median) != 0 or not np.isfinite(median):
        raise ProblemError(f"{name} has median {median}; give it one valid value per parameter.")
    centre = max(round(float(median)), 0)
    down = up = 1
    while down < centre and distribution.cdf(centre - down) > TAIL:
        down *= 2
    while _survival(distribution, centre + up) > TAIL:
        up += up // 2 + 1
        limits.check_limit(f"the range of {name}", up, limits.MAX_STOCK_LEVELS, LONG_TAIL)
    return max(centre - down, 0), centre + up


def scipy_distribution(distribution: Any, low: int, high: int) -> Pmf:
    edges = np.arange(low, high) + 0.5
    below = distribution.cdf(edges)
    if np.isnan(below).any():  # some discrete distributions are defined at whole numbers only
        edges -= 0.5
        below = distribution.cdf(edges)
    return _between_edges(low, below, _survival(distribution, edges))


def _survival(distribution: Any, units: Any) -> Any:
    return (distribution.sf if hasattr(distribution, "sf") else distribution.ccdf)(units)


def _around(centre: float, reach: float) -> Floats:
    return np.arange(max(math.floor(centre - reach), 0), math.ceil(centre + reach) + 1, dtype=float)


def _between_edges(low: int, below: Floats, above: Floats) -> Pmf:
    """Differences of the cdf on the left and of 1 - cdf on the right, so both tails keep digits."""
    below = np.concatenate(([0.0], below, [1.0]))
    above = np.concatenate(([1.0], above, [0.0]))
    weights = np.where(below[1:] < 0.5, below[1:] - below[:-1], above[:-1] - above[1:])
    return trimmed(low, np.maximum(weights, 0), TAIL)
