"""Let a student check an answer without seeing the solution."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np


@dataclass(frozen=True)
class Check:
    """Compares an answer with one that ``reference`` computes.

    With ``cases``, the answer is a function, and both are called on each tuple of arguments.
    ``tolerance`` is absolute, and should allow for the rounding that the exercise asks for.
    """

    reference: Callable[..., Any]
    hint: str
    tolerance: float = 1e-6
    cases: Sequence[tuple[Any, ...]] = ()

    def __call__(self, answer: Any) -> None:
        print(self.verdict(answer))

    def verdict(self, answer: Any) -> str:
        if self.cases and answer is not None and not callable(answer):
            return "Pass the function itself, without calling it."
        for arguments in self.cases or [()]:
            given = answer(*arguments) if self.cases and answer is not None else answer
            if given is None:
                return "No answer yet."
            if not self._agree(given, self.reference(*arguments)):
                where = f" for the arguments {arguments!r}" if self.cases else ""
                return f"Not yet{where}. {self.hint}"
        return "Correct."

    def _agree(self, given: Any, expected: Any) -> bool:
        try:
            ours, theirs = np.asarray(expected, dtype=float), np.asarray(given, dtype=float)
        except (TypeError, ValueError):
            return type(given) is type(expected) and bool(given == expected)
        return ours.shape == theirs.shape and np.allclose(
            theirs, ours, rtol=0, atol=self.tolerance, equal_nan=True
        )
