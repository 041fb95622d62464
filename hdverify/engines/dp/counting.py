"""Counts equilibria without listing them, in time polynomial in the board."""

from collections import Counter, defaultdict

from hdverify.engines.dp.walk import Walk


class _Paths:
    """The paths into one state: how many of their ranges of t start, and end, at each value.

    Those two tallies are enough, since a range that holds t starts at or before t and has not
    ended before it.
    """

    def __init__(self) -> None:
        self.starts: Counter[int] = Counter()
        self.ends: Counter[int] = Counter()

    def holding(self, t: int) -> int:
        started = sum(paths for start, paths in self.starts.items() if start <= t)
        return started - sum(paths for end, paths in self.ends.items() if end < t)

    def absorb(self, earlier: "_Paths", low: int, high: int) -> None:
        """Add the paths of `earlier`, with their ranges cut down to [low, high]."""
        for t, paths in earlier.starts.items():
            if low < t <= high:
                self.starts[t] += paths
        for t, paths in earlier.ends.items():
            if low <= t < high:
                self.ends[t] += paths
        for tally, t in ((self.starts, low), (self.ends, high)):
            if paths := earlier.holding(t):
                tally[t] += paths


def count_paths(walk: Walk) -> int:
    sieve = walk.sieve
    origin = _Paths()
    origin.starts[sieve.region.low] = origin.ends[sieve.region.high] = 1
    layer = {(-1, -1, 0): origin}
    for j in range(1, sieve.candidates + 2):
        sieve.machine.budget.report(f"counting: {len(layer):,} states before candidate {j}")
        following: defaultdict[tuple[int, int, int], _Paths] = defaultdict(_Paths)
        for state, paths in layer.items():
            for place, block, low, high in walk.steps(j, state):
                following[state[1], place, block].absorb(paths, low, high)
        layer = {state: paths for state, paths in following.items() if paths.starts}
    return sum(paths.starts.total() for paths in layer.values())
