"""Thin out a set of labels without ever raising its lower envelope.

To merge label B into label A is to drop B and give A the pointwise minimum of the two. Any merge
keeps the sweep's bound valid. The choices made here decide only how tight the bound is.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.spatial.distance import cdist

from lotsizing.model.checks import Floats
from lotsizing.recursion.grid import Curve

Indices = NDArray[np.intp]

# Pairs are first compared at this many stock levels, and only the likely ones at all of them.
PROBES = 24
# Labels are compared a block at a time, which bounds the memory that pairs take.
BLOCK = 192
ROUNDING = 4e-15


class Merged(NamedTuple):
    """The surviving labels, the rows that they came from, and whether the budget forced merges."""

    curves: Curve
    rows: Indices
    crowded: bool


def merge(curves: Curve, width: int, budget: int, tie: float) -> Merged:
    """Merge each label into one that is no dearer on the first ``width`` levels and below them.

    Costs within the fraction ``tie`` are equal. If more than ``budget`` labels are left, the most
    alike are merged too. ``curves`` is overwritten.
    """
    values, slopes = curves
    probes = np.empty((len(values), min(width, PROBES) + 1))
    count = probes.shape[1] - 1
    probes[:, :count] = values[:, np.arange(count) * (width - 1) // max(count - 1, 1)]
    probes[:, count] = slopes
    largest = max(np.abs(probes).max(), abs(values[0, -1]))
    tolerance = tie * abs(values[0, :width].min()) + ROUNDING * largest + 1e-300
    # A label can be dominated only by one with a smaller sum. Rounding the sums keeps ties in
    # their order on every machine.
    order = (probes.sum(axis=1) / (1000 * tolerance)).round().argsort(kind="stable")
    probes = probes[order]
    into = _dominators(probes, 2 * largest + tolerance, tolerance)
    own = np.arange(len(into))

    losers = (into != own).nonzero()[0]
    excess = values[order[into[losers]], :width] - values[order[losers], :width]
    mistaken = losers[excess.max(axis=1) > tolerance]
    into[mistaken] = mistaken

    kept = (into == own).nonzero()[0]
    if crowded := len(kept) > budget:
        into[kept] = kept[_nearest_neighbours(probes[kept], budget)]
        into = into[into]
        kept = (into == own).nonzero()[0]

    losers = (into != own).nonzero()[0]
    targets, sources = order[into[losers]], order[losers]
    for target, source in zip(targets.tolist(), sources.tolist(), strict=True):
        row = values[target]
        np.minimum(row, values[source], out=row)
    np.minimum.at(slopes, targets, slopes[sources])
    rows = order[kept]
    return Merged(Curve(values[rows], slopes[rows]), rows, crowded)


def _dominators(probes: Floats, shift: float, tolerance: float) -> Indices:
    """For each row, the last undominated row that is nowhere above it, or else the row itself.

    The last is the dearest, and so the least likely to pass its gains on to the best plan.
    """
    into = np.arange(len(probes))
    kept = into[:0]
    for start in range(0, len(probes), BLOCK):
        block = np.arange(start, min(start + BLOCK, len(probes)))
        rivals = np.concatenate((kept, block))
        # With every difference shifted above zero, the Chebyshev distance is the largest one.
        beaten = cdist(probes[block], probes[rivals] + shift, "chebyshev") <= shift + tolerance
        beaten &= rivals < block[:, None]
        lost = beaten.any(axis=1)
        beaten[:, len(kept) :] &= ~lost
        lost &= beaten.any(axis=1)
        into[block[lost]] = rivals[::-1][beaten[lost, ::-1].argmax(axis=1)]
        kept = np.concatenate((kept, block[~lost]))
    return into


def _nearest_neighbours(probes: Floats, budget: int) -> Indices:
    """For each row, the row to merge it into so that ``budget`` rows are left."""
    sums, slack = probes.sum(axis=1), (probes - probes.min(axis=0))[:, :-1].min(axis=1)
    slack += 0.1 * slack.mean() + 1e-12
    into = np.arange(len(probes))
    nearest, harm = into.copy(), np.empty(len(probes))
    for start in range(0, len(probes), BLOCK):
        block, rivals = into[start : start + BLOCK], into[max(start - 2 * BLOCK, 0) : start + BLOCK]
        # How much the rival would gain, which matters less the further both are from the best.
        gain = cdist(probes[block], probes[rivals], "cityblock") + sums[rivals] - sums[block, None]
        gain /= np.minimum.outer(slack[block], slack[rivals])
        gain[rivals >= block[:, None]] = np.inf
        nearest[block], harm[block] = rivals[gain.argmin(axis=1)], gain.min(axis=1)
    dropped = harm.argsort(kind="stable")[: len(probes) - budget]
    into[dropped] = nearest[dropped]
    while (into != into[into]).any():
        into = into[into]
    return into
