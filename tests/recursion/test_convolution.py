import numpy as np
import pytest

from lotsizing.recursion.convolution import LONGEST_DIRECT_PMF, add_independent, slide

LENGTHS = [1, 2, 33, LONGEST_DIRECT_PMF, LONGEST_DIRECT_PMF + 1, 1500]


@pytest.mark.parametrize("taps", LENGTHS)
@pytest.mark.parametrize("outputs", [1, 31, 32, 700])
@pytest.mark.parametrize("rows", [1, 3, 400])
def test_every_route_gives_the_direct_sum(taps, outputs, rows):
    generator = np.random.default_rng(0)
    values, weights = generator.random((rows, outputs + taps - 1)), generator.random(taps)
    direct = np.array([np.convolve(row, weights, "valid") for row in values])
    np.testing.assert_allclose(slide(values, weights), direct, rtol=1e-11)
    np.testing.assert_allclose(slide(values[0], weights), direct[0], rtol=1e-11)


@pytest.mark.parametrize("length", LENGTHS)
def test_a_sum_has_no_probability_where_none_can_be(length):
    two_ends = np.zeros(length + 1)
    two_ends[[0, -1]] = 0.5
    total = add_independent(two_ends, two_ends)
    assert total.nonzero()[0].tolist() == [0, length, 2 * length]
    assert total[total > 0] == pytest.approx([0.25, 0.5, 0.25])
