"""A job's time limit, and its channel for progress."""

import math
import time
from collections.abc import Callable
from copy import copy

from hdverify.base.errors import InputError, LimitReached

Progress = Callable[[str], None]

LEAST_READING_SECONDS = 1.0
"""So that even under a tiny time limit, a small game is read and gets its usual `unknown`."""

OVERTIME_SECONDS = 2.0
"""So that a search that is stopped can still have its best profile evaluated, if that is quick."""


class Budget:
    """Long loops call `check()` at least a few times a second."""

    def __init__(self, seconds: float | None = None, progress: Progress | None = None) -> None:
        if seconds is not None and not (isinstance(seconds, int | float) and seconds >= 0):
            raise InputError(f"the time limit must be zero or more seconds, not {seconds!r}")
        self.seconds = math.inf if seconds is None else seconds
        self.progress = progress
        self._deadline = time.monotonic() + self.seconds

    def remaining(self) -> float:
        """Seconds left: infinite without a limit, and never negative."""
        return max(0.0, self._deadline - time.monotonic())

    def check(self) -> None:
        if time.monotonic() >= self._deadline:
            raise LimitReached(f"the time limit of {self.seconds:.3g} s was reached")

    def report(self, doing: str) -> None:
        """Say in a few words what is going on."""
        if self.progress is not None:
            self.progress(doing)

    def part(self, seconds: float) -> "Budget":
        """A budget for one step, which ends no later than this one."""
        return Budget(min(seconds, self.remaining()), self.progress)

    def with_overtime(self) -> "Budget":
        """This budget, for evaluating one profile, but lasting at least a moment from now."""
        if self.remaining() >= OVERTIME_SECONDS:
            return self
        longer = copy(self)
        longer._deadline = time.monotonic() + OVERTIME_SECONDS
        return longer
