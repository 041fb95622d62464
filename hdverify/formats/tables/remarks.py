"""What a run says of the positions that it read, so that a person can see what no rule does."""

import logging
from collections.abc import Mapping
from fractions import Fraction
from itertools import compress

from hdverify.base.numbers import counted, decimal, plain
from hdverify.formats.tables.cells import trimmed
from hdverify.formats.tables.table import Table
from hdverify.game.voters.electorate import Points

_log = logging.getLogger("hdverify")

_FEW_VALUES, _FEW_WHOLE_NUMBERS = 25, 125


def show_ends(table: Table, points: Points, labels: Mapping[Fraction, str], axis: str) -> None:
    """Log the two ends of a short or labelled scale, and any ends that weigh nothing.

    `axis` is the column's label if it is one of several coordinates, and otherwise empty.
    """
    if table.ends is not None:
        return
    lo, hi = (Fraction(points.xs[end], points.x_scale) for end in (0, -1))
    short = len(points) <= (_FEW_WHOLE_NUMBERS if points.x_scale == 1 else _FEW_VALUES)
    if lo < hi and (labels or short):
        first, last = (f"{_named(x, labels)} ({holders(table, points, x)})" for x in (lo, hi))
        _log.info("The scale %sruns from %s to %s.", axis and f"of {axis} ", first, last)
    if not (points.weights[0] and points.weights[-1]):
        weighty = list(compress(points.xs, points.weights))
        inner = (plain(Fraction(weighty[end], points.x_scale)) for end in (0, -1))
        _log.info(
            "The voters with any weight stand from %s to %s, but rows of weight 0 stretch the "
            "interval to run from %s to %s; --scale or --positions narrows it.",
            *inner,
            plain(lo),
            plain(hi),
        )


def _named(x: Fraction, labels: Mapping[Fraction, str]) -> str:
    label = trimmed(labels.get(x, ""))
    return f'{plain(x)} "{label}"' if label not in ("", plain(x)) else plain(x)


def holders(table: Table, points: Points, x: Fraction) -> str:
    """Who stands at a position, such as `3 rows, weight 2.5`. `points` are the table's voters."""
    values, scale = table.positions
    value = int(x * scale)
    rows = counted(values.count(value), "row")
    if table.weights is None:
        return rows
    if table.ends is None:
        total = points.up_to(x) - points.below(x)
    else:
        weights, unit = table.weights
        total = Fraction(sum(compress(weights, map(value.__eq__, values))), unit)
    return f"{rows}, weight {decimal(total, 7)}"


def hint_at_noise(points: Points) -> None:
    """Noise moves no voter far, so it is no warning."""
    if (digits := _noise_digits(points)) is not None:
        _log.info(
            "The positions seem to carry floating-point noise. They are taken as written, "
            "so voters who were meant to tie may not; --round %s removes it.",
            digits,
        )


def _noise_digits(points: Points) -> int | None:
    """The decimals to which every position rounds, if the rest is only a float's rounding error."""
    scale = points.x_scale
    if scale < 10**7:
        return None
    largest = max(abs(points.xs[0]), abs(points.xs[-1]))
    for digits in range(7):
        unit = 10**digits
        # Single precision keeps 24 bits and double 53; allow a few roundings of each. Among long
        # enough numbers, every value is near a round one by chance.
        bits = 22 if largest * unit < 10**5 * scale else 48
        if largest * unit < 10**12 * scale and all(
            min(x * unit % scale, -x * unit % scale) << bits <= max(abs(x) * unit, scale >> 20)
            for x in points.xs
        ):
            return digits
    return None
