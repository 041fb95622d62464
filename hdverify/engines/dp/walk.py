"""The exact depth-first search for a path through the layered graph, within a sieve."""

from collections.abc import Iterator

from hdverify.engines.dp import kernels
from hdverify.engines.dp.kernels import BLOCK, EXHAUSTED, FOUND, FRAME, HIGH, LOW, PLACE, Buffer
from hdverify.engines.dp.sieve import Sieve

Places = tuple[int, ...]


class Walk:
    """Frame j holds candidate j; frames -1 and 0 are the line's left end, and m + 1 its right.

    `memo` remembers dead states. It may forget, and is valid for this slack or any less.
    """

    def __init__(self, sieve: Sieve, memo: Buffer, *, ordered: bool = False) -> None:
        self.sieve, self.memo, self.ordered = sieve, memo, ordered
        self.frames = sieve.machine.zeros((sieve.candidates + 3) * FRAME)
        self.work = 0
        self.exhausted = False

    def paths(self, fuel: float) -> Iterator[Places]:
        """Equilibria, until there are no more or `fuel` is used up. In order, if `ordered`."""
        m = self.sieve.candidates
        for _ in self._extend(1, m + 1, (-1, -1, 0), fuel):
            yield tuple(self.frames[2 * FRAME + PLACE : (m + 2) * FRAME : FRAME])

    def steps(self, j: int, state: tuple[int, int, int]) -> Iterator[tuple[int, int, int, int]]:
        """Each (place, block, low t, high t) for candidate j after the state (a, b, b's block)."""
        here, frames = (j + 1) * FRAME, self.frames
        for _ in self._extend(j, j, state, float("inf")):
            yield (
                frames[here + PLACE],
                frames[here + BLOCK],
                frames[here + LOW],
                frames[here + HIGH],
            )

    def _extend(
        self, root: int, goal: int, state: tuple[int, int, int], fuel: float
    ) -> Iterator[None]:
        sieve, frames, back = self.sieve, self.frames, root * FRAME
        frames[back - FRAME + PLACE], frames[back + PLACE], frames[back + BLOCK] = state
        frames[back + LOW], frames[back + HIGH] = sieve.region.low, sieve.region.high
        machine, shared = sieve.machine, (sieve.line, sieve.blocks, frames)
        machine.run(kernels.open_frame, *shared, root, self.ordered)
        j, self.exhausted = root, False
        while self.work < fuel and not self.exhausted:
            portion = int(min(machine.fuel, fuel - self.work))
            task = (j, root, goal, sieve.slack, self.ordered, portion)
            outcome, j, spent = machine.run(kernels.advance, *shared, self.memo, *task)
            self.work += spent
            self.exhausted = outcome == EXHAUSTED
            if outcome == FOUND:
                yield
