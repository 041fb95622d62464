"""Counts equilibria without listing them, in time polynomial in the board."""

from collections import Counter, defaultdict

from hdverify.engines.dp.walk import State, Walk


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
    origin, sieve = walk.origin, walk.sieve
    layer = {origin: _Paths()}
    layer[origin].starts[origin.low] = layer[origin].ends[origin.high] = 1
    for j in range(1, sieve.candidates + 2):
        sieve.machine.budget.report(f"counting: {len(layer):,} states before candidate {j}")
        following: defaultdict[State, _Paths] = defaultdict(_Paths)
        for state, paths in layer.items():
            widest = state._replace(low=min(paths.starts), high=max(paths.ends))
            for step in walk.steps(j, widest):
                following[step._replace(low=0, high=0)].absorb(paths, step.low, step.high)
        layer = {state: paths for state, paths in following.items() if paths.starts}
    return sum(paths.starts.total() for paths in layer.values())
