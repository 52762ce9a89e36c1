"""The six demand patterns of the thesis's testbeds (section 5.3.2)."""

import numpy as np

from lotsizing.model import checks, limits
from lotsizing.model.checks import Floats

PATTERNS = ("STA", "INC", "DEC", "LCY1", "LCY2", "RAND")


def pattern(name: str, periods: int, *, seed: int = 0) -> list[int]:
    """Mean demands that follow one of the thesis's six patterns, about 50 a period.

    Each mean is the trend's value in the middle of its period, rounded half to even. That is
    what reproduces the thesis's tables; the formulas printed in its section 5.3.2 do not.

    Args:
        name: ``"STA"`` (stationary), ``"INC"`` (rising), ``"DEC"`` (falling), ``"LCY1"`` (a life
            cycle with a plateau), ``"LCY2"`` (one with a peak) or ``"RAND"`` (erratic).
        periods: The length of the horizon, :math:`T`.
        seed: Picks the means of ``"RAND"``, each uniform on 1 to 100.

    Example:
        >>> import lotsizing as ls
        >>> ls.demand.pattern("LCY1", 10)
        [12, 38, 62, 75, 75, 75, 75, 62, 38, 12]
    """
    checks.one_of("pattern", name, PATTERNS)
    periods = checks.whole_number("periods", periods, least=1)
    seed = checks.whole_number("seed", seed, least=0)
    limits.check_periods(periods)
    third, half = periods // 3, periods // 2
    pieces = {
        "STA": [np.full(periods, 50.0)],
        "INC": [_ramp(periods, 100)],
        "DEC": [100 - _ramp(periods, 100)],
        "LCY1": [
            _ramp(third, 75),
            np.full(periods - 2 * third, 75.0),
            75 - _ramp(round(periods / 3), 75)[:third],
        ],
        "LCY2": [_ramp(half, 100), 100 - _ramp(periods - half, 100)],
        "RAND": [np.ceil(np.random.default_rng(seed).uniform(0, 100, periods))],
    }
    return [round(mean) for mean in np.concatenate(pieces[name]).tolist()]


def _ramp(steps: int, peak: float) -> Floats:
    ramp: Floats = peak * (2 * np.arange(steps, dtype=float) + 1) / (2 * max(steps, 1))
    return ramp
