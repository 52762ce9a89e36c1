import math

import numpy as np
import pytest
from pytest import approx
from scipy.stats import norm

from lotsizing.solvers.rs.linearisation import MAX_REGIONS, linearise


@pytest.mark.parametrize(
    ("regions", "error"),
    [(1, 1 / math.sqrt(2 * math.pi)), (5, 0.0222709), (6, 0.0157461), (10, 0.0058860)],
)
def test_the_largest_errors_are_the_known_ones(regions, error):
    assert linearise(regions).error == approx(error, abs=5e-8)


@pytest.mark.parametrize("regions", [1, 2, 3, 10, 41, MAX_REGIONS])
def test_the_lines_lie_under_the_curve_and_every_kink_has_the_largest_error(regions):
    pieces = linearise(regions)
    slopes, intercepts = pieces.lines()

    def error_at(z):
        return z * norm.cdf(z) + norm.pdf(z) - (np.outer(z, slopes) + intercepts).max(axis=1)

    errors = error_at(np.linspace(-7, 7, 2001))
    assert errors.min() > -1e-12 and errors.max() < pieces.error + 1e-10
    assert error_at(pieces.means) == approx(np.full(regions, pieces.error), rel=1e-5)
    assert pieces.probabilities.sum() == approx(1)
    assert pieces.means == approx(-pieces.means[::-1], abs=1e-6)
