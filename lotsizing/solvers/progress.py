"""A status line on standard error, for work that turns out to be long."""

import sys
from typing import Self

from lotsizing.solvers.common import Clock

QUIET_SECONDS = 3.0


class Progress:
    """A terminal or notebook gets one line that is rewritten; a log gets a line now and then."""

    def __init__(self, clock: Clock, enabled: bool) -> None:
        self._clock, self._enabled = clock, enabled and sys.stderr is not None
        self._rewrites = self._enabled and (sys.stderr.isatty() or "ipykernel" in sys.modules)
        self._due, self._width = QUIET_SECONDS, 0

    def show(self, status: str) -> None:
        if not self._enabled or (now := self._clock.elapsed()) < self._due:
            return
        self._due = now + (0.25 if self._rewrites else 10)
        line = f"lotsizing: {now:.0f} s, {status}"
        if self._rewrites:
            self._width = max(self._width, len(line))
            print(f"\r{line:{self._width}}", end="", file=sys.stderr, flush=True)
        else:
            print(line, file=sys.stderr, flush=True)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        if self._width:
            print(f"\r{'':{self._width}}\r", end="", file=sys.stderr, flush=True)
