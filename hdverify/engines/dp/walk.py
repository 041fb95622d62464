"""The exact depth-first search for a path through the layered graph, within a sieve."""

import math
from collections.abc import Iterator
from typing import NamedTuple

from hdverify.engines.dp import kernels
from hdverify.engines.dp.kernels import BLOCK, EXHAUSTED, FOUND, FRAME, HIGH, LOW, PLACE, Buffer
from hdverify.engines.dp.sieve import Sieve

Places = tuple[int, ...]


class State(NamedTuple):
    """The last two places of a path, the block of the last, and the thresholds that it allows."""

    before: int
    place: int
    block: int
    low: int
    high: int


class Walk:
    """Frame j holds candidate j; frames -1 and 0 are the line's left end, and m + 1 its right.

    `memo` remembers dead states. It may forget, and is valid for this slack only.
    """

    def __init__(self, sieve: Sieve, memo: Buffer) -> None:
        self.sieve, self.memo = sieve, memo
        self.origin = State(-1, -1, 0, sieve.region.low, sieve.region.high)
        self.frames = sieve.machine.zeros((sieve.candidates + 3) * FRAME)
        self.exhausted = False

    def paths(self, fuel: float = math.inf) -> Iterator[Places]:
        """Equilibria, until there are no more, which sets `exhausted`, or `fuel` is used up."""
        return self._completions(1, self.origin, fuel)

    def in_order(self) -> Iterator[Places]:
        """Every equilibrium in lexicographic order, one first place at a time."""
        for state in sorted(self.steps(1, self.origin)):
            yield from sorted(self._completions(2, state, math.inf))

    def steps(self, j: int, state: State) -> Iterator[State]:
        """The states that placing candidate j leads to."""
        here = (j + 1) * FRAME
        for _ in self._extend(j, j, state, math.inf):
            yield State(state.place, *(self.frames[here + k] for k in (PLACE, BLOCK, LOW, HIGH)))

    def _completions(self, j: int, state: State, fuel: float) -> Iterator[Places]:
        m = self.sieve.candidates
        for _ in self._extend(j, m + 1, state, fuel):
            yield tuple(self.frames[2 * FRAME + PLACE : (m + 2) * FRAME : FRAME])

    def _extend(self, root: int, goal: int, state: State, fuel: float) -> Iterator[None]:
        sieve, frames, back = self.sieve, self.frames, root * FRAME
        for offset, value in zip((PLACE - FRAME, PLACE, BLOCK, LOW, HIGH), state, strict=True):
            frames[back + offset] = value
        machine, shared = sieve.machine, (sieve.line, sieve.blocks, frames)
        machine.run(kernels.open_frame, *shared, root)
        j, work, self.exhausted = root, 0, False
        while work < fuel and not self.exhausted:
            task = (j, root, goal, sieve.slack, int(min(machine.fuel, fuel - work)))
            outcome, j, spent = machine.run(kernels.advance, *shared, self.memo, *task)
            work += spent
            self.exhausted = outcome == EXHAUSTED
            if outcome == FOUND:
                yield
