"""Which values of a column look like a survey's codes for no answer, judged by the values alone.

`blatant` codes stop a run, so that rule is narrow. `suspect` ones only get a warning.
"""

import re
from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from fractions import Fraction
from itertools import pairwise, product, takewhile
from operator import sub

from hdverify.game.voters.electorate import Points

_CODE = re.compile(r"-[1-9]|-?(?:9+[0-9]|([5-8])\1+)")
# Also a code with decimals, and the ends of the integer types, which programs write for NA.
_WIDER_CODE = re.compile(r"[789]|-10{3,}|-([1-4])\1+|-?(?:9{2,}\.9+|9\.99+|9{2,}[0-9]{2})")
_TYPE_ENDS = {
    sign * (2**bits - less)
    for bits in (15, 16, 31, 32, 53, 63)
    for sign in (1, -1)
    for less in (0, 1)
}
_TYPE_ENDS |= {-128, 127, 255}
_HUGE = 10**20
_MOST_CODES = 20
_SHORT_SCALE = 20
_LONG_SCALE = 100
_USUAL_NEGATIVES = {-1, -2, -7, -8, -9}
_REMOTE = 10**4
"""So many times further out than the middle half of the values, any number may be a code."""
_CROWD = 8
"""With so many rows for each value, one that no row has is probably not on the scale."""


def blatant(points: Points) -> list[int]:
    """Values such as 77, 99 or −9 that lie far from an otherwise short scale of integers."""
    if points.x_scale != 1 or len(points) > 2 * _LONG_SCALE:
        return []
    xs = list(points.xs)
    coded = [abs(x) < 10**10 and _CODE.fullmatch(str(x)) is not None for x in xs]
    starts = [i for i in range(len(xs)) if all(coded[:i]) and (i == 0 or xs[i - 1] < 0)]
    stops = [j for j in range(1, len(xs) + 1) if all(coded[j:]) and (j == len(xs) or xs[j] > 0)]
    crowded = points.total >= _CROWD * len(xs)
    cuts = ((i, j) for i in starts for j in stops if j - i >= 2 and _apart(xs, i, j, crowded))
    return max((xs[:i] + xs[j:] for i, j in cuts), key=len, default=[])


def _apart(xs: list[int], start: int, stop: int, crowded: bool) -> bool:
    """Whether `xs[start:stop]` looks like a scale, and the values around it are far from it."""
    scale = xs[start:stop]
    lo, hi = scale[0], scale[-1]
    short = hi - lo <= _SHORT_SCALE and max(-lo, hi) <= _SHORT_SCALE
    if not short and not (lo >= -_LONG_SCALE and hi <= _LONG_SCALE):
        return False
    if stop < len(xs) and not short and xs[stop] < 5 * _LONG_SCALE:
        return False
    if start == 0 or xs[start - 1] < (-2 * _SHORT_SCALE if short else -5 * _LONG_SCALE):
        return True
    # −9 is not far from 0, so the scale must be well filled for the gap to mean anything.
    widest = max(b - a for a, b in pairwise(scale))
    gap = lo - xs[start - 1]
    filled = len(scale) >= 3 and gap >= max(4, 2 * widest)
    if short and not crowded and xs[0] >= -9:
        # A small sample of −10 to 10 has such a gap by chance, but is seldom centred or dense.
        dense = 4 * len(scale) >= 3 * (hi - lo + 1) and (lo >= -2 or lo == -hi)
        usual = _USUAL_NEGATIVES.issuperset(xs[:start]) and (lo >= -2 or max(-lo, hi) <= 5)
        filled = filled and (dense or usual)
    return xs[0] <= -7 and filled and (short or (lo >= 0 and len(scale) > 10))


def suspect(points: Points, rows: int) -> list[Fraction]:
    """Every value at either end that may be a code. Without them, no other value would be."""
    xs, unit = points.xs, points.x_scale
    if len(xs) < 3:
        return []
    start, stop = 0, len(xs)
    quarter = len(xs) // 4
    remote = _REMOTE * max(unit, abs(xs[quarter]), abs(xs[-1 - quarter]))
    ends = (*xs[:_MOST_CODES], *xs[-_MOST_CODES:])
    coded = {x for x in ends if abs(x) >= remote or is_code(x, unit)}
    coded |= _strays(points, rows, coded)
    while True:
        lows = takewhile(lambda x: x < 0 and x in coded, xs[start:stop])
        highs = takewhile(lambda x: x > 0 and x in coded, reversed(xs[start:stop]))
        sizes = product(range(len(list(lows)) + 1), range(len(list(highs)) + 1))
        cuts = [(start + i, stop - j) for i, j in sorted(sizes, key=sum, reverse=True)[:-1]]
        for i, j in cuts:
            if j - i >= 2 and _Split(points, rows, (start, i, j, stop)).holds():
                start, stop = i, j
                break
        else:
            return [Fraction(x, unit) for x in xs[:start] + xs[stop:]]


def _strays(points: Points, rows: int, coded: set[int]) -> set[int]:
    """Codes that only their place betrays, such as −71 or 988888 beside a scale of 1 to 10."""
    xs, unit, running = points.xs, points.x_scale, points.running
    i, j = bisect_left(xs, -9 * unit), bisect_right(xs, _SHORT_SCALE * unit)
    if j - i < 4 or len(xs) - (j - i) > _MOST_CODES:
        return set()
    outer = [x for x in (*xs[:i], *xs[j:]) if x % unit == 0]
    crowded = rows >= _CROWD * len(xs) and j - i > 4
    if not crowded and coded.isdisjoint(outer):
        return set()
    far = max(50 * unit, 5 * xs[j - 1])
    # Up to 100, a second cluster of voters is likelier, unless it is a small one.
    if 3 * (running[-1] - running[j]) > running[-1]:
        outer = [x for x in outer if not 0 < x <= _LONG_SCALE * unit]
    return {x for x in outer if abs(x) >= far or (crowded and x < 0)}


def is_code(x: int, unit: int) -> bool:
    number = Fraction(x, unit)
    if abs(number) >= _HUGE or number in _TYPE_ENDS:
        return True
    text = str(number if number.denominator == 1 else float(number))
    return bool(_CODE.fullmatch(text) or _WIDER_CODE.fullmatch(text))


class _Split:
    """A column's values, cut into low codes, a scale, and high codes.

    The thresholds are a compromise: in a small sample, an ordinary scale has gaps by chance.
    """

    def __init__(self, points: Points, rows: int, cuts: tuple[int, int, int, int]) -> None:
        xs, unit, running = points.xs, points.x_scale, points.running
        start, i, j, stop = cuts
        self.unit, self.scale = unit, xs[i:j]
        self.low = [Fraction(x, unit) for x in xs[start:i]]
        self.high = [Fraction(x, unit) for x in xs[j:stop]]
        self.lo, self.hi = Fraction(xs[i], unit), Fraction(xs[j - 1], unit)
        below, on, above = (running[b] - running[a] for a, b in pairwise(cuts))
        self.high_is_minor, self.high_is_rare = 2 * above <= on, 4 * above <= on
        self.low_is_minor, self.low_is_rare = 2 * below <= on, 4 * below <= on
        self.crowded = rows >= _CROWD * (stop - start)
        # With about one row for each value, shares of the rows say nothing.
        self.listed = 2 * rows <= 3 * len(xs)
        self.stepped = j - i <= 2 * _LONG_SCALE + 1 and all(2 * x % unit == 0 for x in self.scale)

    def holds(self) -> bool:
        if self.high and not (self._just_above() or self._far(self.high[0] - self.hi, self.high)):
            return False
        return not self.low or self._just_below() or self._far(self.lo - self.low[-1], self.low)

    def _fill(self) -> Fraction:
        """The share of the whole numbers within the scale that some row has."""
        return Fraction(len({x // self.unit for x in self.scale}), self.hi // 1 - self.lo // 1 + 1)

    def _just_above(self) -> bool:
        """As 8 and 9 stand above 1 to 5."""
        lo, hi, gap, count = self.lo, self.hi, self.high[0] - self.hi, len(self.scale)
        if self.high[0] > 9 or not self.stepped or gap < 2:
            return False
        if not (0 <= lo <= 2 or -lo == hi <= 5):
            return False
        whole = self._fill() == 1 and lo < 2 and (hi < 7 or lo == 1 or self.crowded)
        if count < 3:
            return whole and self.crowded and gap >= 5 and self.high_is_minor
        if gap == 2 or self.high == [7]:
            # One empty point is weak evidence: a small sample of 1 to 9 often has one.
            few = self.high_is_rare or self.listed
            return whole and count >= 4 and (self.crowded or (9 in self.high and few))
        return (whole and count >= 4) or (self.high_is_minor and self._fill() >= Fraction(3, 4))

    def _just_below(self) -> bool:
        """As −1 and −2 stand below 1 to 10. But a scale may also run on through zero."""
        lo, hi, count = self.lo, self.hi, len(self.scale)
        near = [x for x in self.low if x >= -9]
        if lo < 0 or count < 3:
            return False
        if not near:
            return count >= 5 and (self.low[-1] <= min(Fraction(-97), -hi) or hi > _LONG_SCALE)
        usual = _USUAL_NEGATIVES.issuperset(near)
        if not self.stepped or hi > _LONG_SCALE:
            enough = -near[0] != hi <= 10 or (self.crowded and lo == 0)
            return usual and count >= (5 if enough else 10)
        if hi > _SHORT_SCALE:
            likely = usual or self.crowded or lo == 0
            return count >= 5 and (hi == _LONG_SCALE or lo >= 10) and likely
        run = next(k for k in range(10) if -k - 1 not in near)
        lopsided = (lo == 0 and hi == 10 and run == len(near) == 3) or (lo == 1 and run > hi)
        if lopsided and self._fill() == 1 and (self.crowded or self.listed):
            return True
        if (lo == 0 and 2 * run >= hi) or run >= hi - 1:
            # A scale through zero may skip the zero, but then seldom has one side nearly empty.
            return lo == 1 and hi > 3 and self.low_is_rare
        # In a small sample, many rows at several negative values are the scale's own left half.
        if len(near) > 2 and not (self.crowded or self.low_is_minor or self._fill() == 1):
            return False
        if near[0] <= -7 and usual:
            return self._fill() >= Fraction(1, 2)
        if self._fill() < Fraction(3, 4):
            return usual and (hi == 10 or (hi >= 7 and lo > 0)) and self._fill() >= Fraction(1, 2)
        if lo > 0:
            return (usual and hi >= 4) or self.crowded or hi == 10
        customary = 6 <= hi <= 10 or hi == _SHORT_SCALE
        return (customary and usual) or (self.crowded and run < len(near) and hi > -near[0])

    def _far(self, gap: Fraction, codes: Sequence[Fraction]) -> bool:
        """Whether the codes lie much further from the scale than its values do from each other."""
        count, span = len(self.scale), self.hi - self.lo
        nearest = min(map(abs, codes))
        if nearest >= _HUGE:
            return gap > 10**9 * max(span, abs(self.lo))
        if nearest <= 9:
            # One digit is an ordinary position, unless the others are many, or measured finely.
            if nearest < 7 or count < 4 or count <= 2 * len(codes):
                return False
            if self.stepped:
                return -self.lo == self.hi <= 5 and self._fill() == 1 and gap >= 3
            if gap < span / 2:
                return False
        elif count < 3:
            return gap >= 10 * max(span, abs(self.lo))
        elif nearest < 97 and span > _SHORT_SCALE:
            return gap >= 2 * span
        elif 98 in codes and 99 in codes and self.stepped and count >= 20 and gap >= 8:
            return True
        if gap < span / 20:
            return False
        widest = Fraction(max(map(sub, self.scale[1:], self.scale)), self.unit)
        return (gap >= span / 2 and gap >= 2 * widest) or (count >= 20 and gap >= 5 * widest)
