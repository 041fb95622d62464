"""Which values of a column are a survey's codes for no answer, judged by the values alone.

The *scale* is the shortest stretch of the values such that a rule holds for each value outside it.
A rule sees one value and that stretch, and neither the other codes nor their rows. So further codes
leave every doubt standing, unless they add up to a longer scale. docs/reference/tables.md has the
same rules in words.
"""

import re
from collections.abc import Sequence
from fractions import Fraction
from functools import cached_property, lru_cache
from itertools import product
from operator import sub

from hdverify.game.voters.electorate import Points

_CLASSIC = re.compile(r"-[1-9]|-?(?:9+[0-9]|([5-8])\1+)")
_RARER = re.compile(r"[789]|89|-[78][1-9]|-10{2,}|-([1-4])\1+|-?(?:9{2,}\.9+|9\.99+|9{2,}[0-9]{2})")
# The ends of the integer types, which programs write for NA.
_TYPE_ENDS = {-128, 127, 255} | {
    sign * (2**bits - less)
    for bits in (15, 16, 31, 32, 53, 63)
    for sign in (1, -1)
    for less in (0, 1)
}
_USUAL_DIGITS = (-9, -8, -7, -2, -1, 8, 9)

_MOST_CODES = 40
"""At each end of a column."""
_CROWD = 8
"""With so many voters for each point, a point that nobody chose is not on the scale."""


@lru_cache(maxsize=4 * _MOST_CODES)
def is_code(x: Fraction) -> bool:
    """Whether a number is spelled as surveys and programs spell a missing answer."""
    if abs(x) >= 10**20 or x in _TYPE_ENDS:
        return True
    text = str(x if x.denominator == 1 else float(x))
    return bool(_CLASSIC.fullmatch(text) or _RARER.fullmatch(text))


def suspect(people: Points) -> list[Fraction]:
    """Every value that may be a code. The weights say how many voters gave each value."""
    xs, unit = people.xs, people.x_scale
    lows = _outermost(xs[:_MOST_CODES], unit, -1)
    highs = _outermost(xs[: -_MOST_CODES - 1 : -1], unit, 1)
    found: set[Fraction] = set()
    scales = []
    for i, j in product(range(len(lows) + 1), range(len(highs) + 1)):
        if 0 < i + j < len(xs) - 1:
            stretch = _Stretch(people, lows[:i], highs[:j])
            found.update(stretch.remote_codes())
            if stretch.is_a_scale():
                scales.append((stretch.reach, stretch.count, stretch.outside))
    return sorted(found.union(min(scales)[-1] if scales else ()))


def _outermost(xs: Sequence[int], unit: int, sign: int) -> list[Fraction]:
    """The values at one end that could be codes. Five that do not look like one are voters."""
    found: list[Fraction] = []
    for x in (Fraction(x, unit) for x in xs):
        large = not -10 < x < 50 if x.denominator == 1 else abs(x) >= 1000
        if sign * x <= 0 or not (is_code(x) or large):
            break
        found.append(x)
        if sum(not is_code(y) for y in found) == 5:
            return found[:-1]
    return found


def are_blatant(codes: Sequence[Fraction], scale: Points) -> bool:
    """Whether codes are beyond doubt, as 77, 99 and −9 are, far from a scale of whole numbers."""
    if scale.x_scale != 1 or not all(abs(x) < 10 or _is_classic(x) for x in codes):
        return False
    reach = max(-scale.xs[0], scale.xs[-1])
    if reach <= 20:
        return any(x > 40 or x <= min(-7, scale.xs[0] - 4) for x in codes)
    below = len(scale) > 10 and scale.xs[0] >= 0 and max(codes) <= -7
    return reach <= 100 and (below or max(map(abs, codes)) > 500)


def _is_classic(x: Fraction) -> bool:
    return abs(x) < 10**10 and _CLASSIC.fullmatch(str(x)) is not None


class _Stretch:
    """Some of a column's values in a row, and the rules for those that lie outside."""

    def __init__(self, people: Points, lows: list[Fraction], highs: list[Fraction]) -> None:
        self.lows, self.outside, self.weights = lows, lows + highs, people.weights
        start, stop = len(lows), len(people) - len(highs)
        self.xs, self.unit = people.xs[start:stop], people.x_scale
        self.lo, self.hi = Fraction(self.xs[0], self.unit), Fraction(self.xs[-1], self.unit)
        self.count = len(self.xs)
        self.reach: Fraction = max(-self.lo, self.hi)
        self.voters = Fraction(people.running[stop] - people.running[start], people.weight_scale)
        self.whole = self.unit == 1 or not any(x % self.unit for x in self.xs)
        # A rating from −k to k may skip its 0.
        gapless = self.whole and self.count >= self.hi - self.lo + (self.lo >= 0)
        self.rating = gapless and self.lo in (0, 1, -self.hi) and self.hi <= 20
        self.crowded = self.voters >= _CROWD * self.count

    def is_a_scale(self) -> bool:
        codes = [x for x in self.outside if self._far(x) or self._beyond(x) or self._below(x)]
        rest = (x for x in self.outside if x not in codes)
        named = all(any(self._in_company(x, code) for code in codes) for x in rest)
        return named and not self._has_another_half()

    def remote_codes(self) -> list[Fraction]:
        """No value that looks like a code hides these, even if no rule holds for it."""
        remote = [x for x in self.outside if self._gap(x) > 2 * max(self.reach, Fraction(20))]
        return list(filter(self._far, remote)) if all(map(is_code, self.outside)) else []

    def _far(self, x: Fraction) -> bool:
        gap = self._gap(x)
        if not is_code(x):
            stray = self.rating and self.crowded and abs(x) >= 50
            return stray or gap >= 1000 * self.reach
        # A long scale reaches 77 or 88 by itself more readily than 99.
        apart = gap >= 5 * self._spacing and (abs(x) > 96 or gap > self.reach)
        return apart and abs(x) >= (10 if self.whole else 7)

    def _beyond(self, x: Fraction) -> bool:
        if not (self.rating and 7 <= abs(x) <= 9 and abs(x) > self.reach + 1):
            return False
        clear = abs(x) > self.reach + 2 or (self.lo == 1 and self.hi == 7)
        return self.crowded or (x in _USUAL_DIGITS and self.count >= 4 and clear)

    def _below(self, x: Fraction) -> bool:
        usual = x in _USUAL_DIGITS or (is_code(x) and x <= -97)
        other = (self.crowded or self.hi == 100) if is_code(x) else self.crowded and self.hi <= 100
        if not (x < 0 <= self.lo and (usual or other)):
            return False
        if not self.whole or self.hi >= 100 or self.lo >= 10:
            # Shares, thermometers, incomes and ages are never negative.
            return self.count >= 5
        if usual and x <= -7 and self._gap(x) >= 2 * self._spacing:
            return self.count >= 3
        customary = self.hi in (6, 7, 10, 20) or (self.lo > 0 and self.hi <= 11)
        return customary and 2 * self.count > self.hi and self.count >= (3 if self.crowded else 4)

    def _in_company(self, x: Fraction, code: Fraction) -> bool:
        near = 2 * abs(x - code) <= self._gap(x)
        # With one row a point, as in a table of shares, a gap is no chance either.
        sure = self.crowded or self.voters == self.count >= 4 or (self.lo == 1 and self.hi == 10)
        if self.rating and sure:
            return near or -9 <= min(x, code) <= max(x, code) < 0 <= self.lo
        return near and (is_code(x) or self.rating) and not -7 < code < 10

    def _has_another_half(self) -> bool:
        """Whether the values outside are a second camp that reaches 100, or its mirror image."""
        if 100 in self.outside and sum(0 < x <= 100 for x in self.outside) >= 4:
            return True
        left, right = {-x * self.unit for x in self.lows}, [x for x in self.xs if x]
        below, own = self.weights[: len(left)], self.weights[len(left) : len(left) + self.count]
        joins = 2 * sum(below[-2:]) >= own[0]
        if -self.hi in self.lows and len(left.intersection(right)) >= min(len(right), 7):
            return self.lo == 0 or (joins and -self.hi - 1 not in self.lows)
        # A sample may lack the far end of a scale through zero, where its voters thin out.
        begun = self.lo == 0 and left.issuperset(right[: min(4, self.count // 2)])
        return begun and joins and below[0] <= max(own)

    def _gap(self, x: Fraction) -> Fraction:
        return max(self.lo - x, x - self.hi)

    @cached_property
    def _spacing(self) -> Fraction:
        """The widest gap between its values; but no less than if they were spread from zero."""
        widest = Fraction(max(map(sub, self.xs[1:], self.xs)), self.unit)
        return max(widest, self.reach / min(self.count, 60))
