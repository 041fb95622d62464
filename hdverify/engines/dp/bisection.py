"""The least gain, closed in on by a search that decides one slack at a time."""

from collections.abc import Iterator
from typing import Protocol

from hdverify.engines.dp.sieve import Places

FIRST_FUEL = 6_000_000
"""The least work that a probe may take before a smaller slack is tried instead."""

_GREEDY_PROBES = 20

_NEAR = 50
_SHORT_SEARCH = 30_000_000
"""A bracket is narrow within 1/50 of its bound; or, with less work than this, within two voters."""


class Prober(Protocol):
    work: int

    def gain(self, places: Places) -> int: ...

    def probe(self, slack: int, enough: int, fuel: float) -> tuple[Places | None, bool]: ...


def narrow(
    search: Prober, best: Places, within: int, voter: int
) -> Iterator[tuple[Places, int, int]]:
    """Ever tighter (profile, its gain, a lower bound on every gain), until `within` apart.

    `best` is a first guess, and `voter` is about the weight of one voter. A probe's cost rises
    steeply with its slack, so the probes come from below, and back off when one runs long.
    """
    gain, bound, greedy = search.gain(best), 0, 0
    unfinished: list[int] = []
    retreat = False
    yield best, gain, bound
    while (width := gain - bound) > within:
        decisive = gain - within - 1
        unfinished = [slack for slack in unfinished if bound <= slack <= decisive]
        # Near the least gain, each refutation costs about as much as the last, so try to need one.
        near = max(bound // _NEAR, 2 * voter if search.work < _SHORT_SEARCH else 0)
        greedy = greedy + 1 if width <= within + near and greedy < _GREEDY_PROBES else 0
        if unfinished:
            slack = (bound + unfinished[-1]) // 2 if retreat else unfinished[-1]
        else:
            slack = decisive if greedy else min(bound + (width - 1) // 3, decisive)
        # Either outcome takes a third off, and one of them is always a third away, and so easy.
        enough, before = max(slack, bound + within, bound + 2 * (width - 1) // 3), search.work
        fuel = max(FIRST_FUEL, before)
        met, refuted = search.probe(slack, enough, fuel)
        if met is not None and search.gain(met) < gain:
            best, gain = met, search.gain(met)
        retreat = not refuted and gain > enough and search.work - before >= fuel
        if refuted:
            bound = slack + 1
        elif (
            retreat or (search.work - before > fuel / 4 and 2 * slack < bound + gain)
        ) and slack not in unfinished:
            unfinished.append(slack)
        yield best, gain, bound
