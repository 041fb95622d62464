"""The DP on blocks of positions, which rules out whole regions before the search visits them."""

from dataclasses import dataclass, replace

from hdverify.engines.dp import kernels
from hdverify.engines.dp.kernels import Blocks, Line
from hdverify.engines.dp.machine import Machine

Stretch = tuple[int, int]

_FIRST_WIDTH = 8
_MOST_PAIRS = 12_000_000


@dataclass(frozen=True)
class Region:
    """Where every equilibrium lies, for some slack and so for any less."""

    stretches: tuple[tuple[Stretch, ...], ...]
    """For each candidate, its possible places as (first, last), in order."""
    low: int
    high: int
    """The threshold's range."""

    @classmethod
    def everything(cls, line: Line, candidates: int) -> "Region":
        size, total, apart, stride = line[4:8]
        end, space = (size - 1) // stride * stride, apart * stride
        ranges = (((j * space, end - (candidates - 1 - j) * space),) for j in range(candidates))
        return cls(tuple(ranges), 0, total)


class Sieve:
    """Narrows a region in rounds, each on finer blocks than the last."""

    def __init__(self, line: Line, machine: Machine, region: Region, slack: int) -> None:
        self.line, self.machine, self.slack = line, machine, slack
        self.candidates, self.stride = len(region.stretches), line[7]
        # Somebody has no more than an even share of the votes.
        self.region = replace(region, high=min(region.high, line[5] // self.candidates + slack))
        self.width = _FIRST_WIDTH
        self.empty = self.region.low > self.region.high
        self.finished = self.stalled = False
        self.blocks = self._lay(1)
        for j in range(self.candidates + 1):
            self.blocks[3][j], self.blocks[4][j] = self.region.low, self.region.high

    def refine(self) -> int:
        """One round. Returns the work that it took."""
        m, before = self.candidates, self._sizes()
        width = min(self.width, max(before))
        del self.blocks
        self.blocks = self._lay(width)
        scratch = self.machine.zeros(3 * width * (width + 1))
        work = sum(self._sweep(j, j, None) for j in range(m + 1))
        for j in (*range(m, 0, -1), *range(2, m + 1)):
            work += self._sweep(j, j - 1, scratch)
        self._collect()
        if not self.empty:
            # Fewer places make the same number of blocks finer. Otherwise, take more blocks.
            after = self._sizes()
            self.stalled = 20 * sum(after) > 19 * sum(before)
            if 4 * sum(after) > 3 * sum(before):
                wider = self.width * 3 // 2
                self.finished = width >= max(before) or (m + 4) * wider**2 > _MOST_PAIRS
                self.width = wider
        return work

    def _sizes(self) -> list[int]:
        return [
            sum((last - first) // self.stride + 1 for first, last in stretches)
            for stretches in self.region.stretches
        ]

    def _lay(self, width: int) -> Blocks:
        """Cover each candidate's places with at most `width` blocks."""
        size, zeros = self.line[4], self.machine.zeros
        inner = [
            _cover(stretches, places, width, self.stride)
            for stretches, places in zip(self.region.stretches, self._sizes(), strict=True)
        ]
        layers = [[(-1, -1)], *inner, [(size, size)]]
        first, last = zeros(len(layers) * width), zeros(len(layers) * width)
        for j, layer in enumerate(layers):
            for p, block in enumerate(layer, j * width):
                first[p], last[p] = block
        pairs = (len(layers) - 1) * width * width
        return self.machine.buffer(map(len, layers)), first, last, zeros(pairs), zeros(pairs), width

    def _sweep(self, j: int, outer: int, scratch: kernels.Buffer | None) -> int:
        """Pair the blocks after candidate j; or, given `scratch`, revise those around it."""
        count, width, machine = self.blocks[0], self.blocks[5], self.machine
        # Where few pairs of blocks are left, each can afford a closer look at its gap.
        samples = max(8, self.width * width * width // (2 * count[outer] * count[j + 1]))
        bounds = (self.region.low, self.region.high, self.slack, samples)
        kernel = kernels.pair_blocks if scratch is None else kernels.revise_blocks
        shared = (self.line, self.blocks) if scratch is None else (self.line, self.blocks, scratch)
        p = work = 0
        while p < count[outer]:
            p, spent = machine.run(kernel, *shared, j, p, bounds, machine.fuel)
            work += spent
        return work

    def _collect(self) -> None:
        count, first, last, _, _, width = self.blocks
        alive, layers = self.machine.zeros(width), []
        low, high = self.region.low, self.region.high
        for j in range(1, self.candidates + 1):
            least, most = self.machine.run(kernels.surviving_blocks, self.blocks, j, alive)
            low, high = max(low, least), min(high, most)
            kept: list[Stretch] = []
            for p in range(j * width, j * width + count[j]):
                if alive[p - j * width]:
                    joins = kept and kept[-1][1] + self.stride == first[p]
                    kept.append((kept.pop()[0] if joins else first[p], last[p]))
            layers.append(tuple(kept))
        self.region, self.empty = Region(tuple(layers), low, high), low > high


def _cover(stretches: tuple[Stretch, ...], places: int, most: int, stride: int) -> list[Stretch]:
    """At most `most` short blocks that hold all the stretches."""
    if most == 1:
        return [(stretches[0][0], stretches[-1][1])]
    length = -(-places // most)
    while True:
        blocks: list[Stretch] = []
        reach = (length - 1) * stride
        for first, last in stretches:
            if blocks and first <= blocks[-1][0] + reach:
                blocks[-1] = (blocks[-1][0], min(last, blocks[-1][0] + reach))
                first = blocks[-1][1] + stride
            blocks += [(x, min(last, x + reach)) for x in range(first, last + 1, reach + stride)]
        if len(blocks) <= most:
            return blocks
        length += 1 + length // 8
