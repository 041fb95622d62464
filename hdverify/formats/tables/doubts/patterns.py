"""Which values of a column are a survey's codes for no answer, judged by the values alone.

The *scale* is the shortest stretch of the values such that a rule holds for each value outside it.
A rule sees one value and that stretch; the other codes can only speak against it. So further codes
leave every doubt standing, unless they add up to a longer scale: a second camp, or a left half. No
rules could do without that exception, since −1 to −9 are each a code under 0 to 9, and together are
its left half.

docs/reference/tables.md states the rules. The bounds on `count` and the uses of `crowded` keep them
from firing on the gaps that a small sample has by chance.
"""

import re
from collections.abc import Sequence
from fractions import Fraction
from functools import lru_cache
from itertools import pairwise, product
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
    # Every stretch has these values, and they may be millions.
    core = xs[len(lows) : len(xs) - len(highs)] if lows or highs else ()
    widest = max(map(sub, core[1:], core), default=0)
    found: set[Fraction] = set()
    scales = []
    for i, j in product(range(len(lows) + 1), range(len(highs) + 1)):
        if 0 < i + j < len(xs) - 1:
            stretch = _Stretch(people, lows[:i], highs[:j], widest)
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
        low = max((x for x in codes if x <= -7 and -x not in codes), default=None)
        return max(map(abs, codes)) > 40 or (low is not None and low + 4 <= scale.xs[0] <= 2)
    below = len(scale) > 10 and scale.xs[0] >= 0 and max(codes) <= -7
    return reach <= 100 and (below or max(map(abs, codes)) > 500)


def _is_classic(x: Fraction) -> bool:
    return abs(x) < 10**10 and _CLASSIC.fullmatch(str(x)) is not None


class _Stretch:
    """Some of a column's values in a row, and the rules for those that lie outside."""

    def __init__(
        self, people: Points, lows: list[Fraction], highs: list[Fraction], widest_inside: int
    ) -> None:
        self.lows, self.highs, self.outside = lows, highs, lows + highs
        start, stop = len(lows), len(people) - len(highs)
        self.xs, self.unit, self.weights = people.xs[start:stop], people.x_scale, people.weights
        self.lo, self.hi = Fraction(self.xs[0], self.unit), Fraction(self.xs[-1], self.unit)
        self.count, self.weight = len(self.xs), people.running[stop] - people.running[start]
        self.reach: Fraction = max(-self.lo, self.hi)
        self.whole = self.unit == 1 or not any(x % self.unit for x in self.xs)
        # A rating from −k to k may skip its 0.
        gapless = self.whole and self.count >= self.hi - self.lo + (self.lo >= 0)
        self.rating = gapless and self.lo in (0, 1, -self.hi) and self.hi <= 20
        each = Fraction(self.weight, people.weight_scale * self.count)
        self.crowded = each >= _CROWD
        self.listed = each == 1 and self.count >= 4
        """With one row a point, as in a list of a scale's values, a gap is no chance either."""
        ends = self.xs[: _MOST_CODES + 1], self.xs[-_MOST_CODES - 1 :]
        widest = max(widest_inside, *(b - a for end in ends for a, b in pairwise(end)))
        self.spacing = max(Fraction(widest, self.unit), self.reach / min(self.count, 60))
        """The widest gap between its values; but no less than if they were spread from zero."""

    def is_a_scale(self) -> bool:
        codes = [x for x in self.outside if self._far(x) or self._beyond(x) or self._below(x)]
        rest = (x for x in self.outside if x not in codes)
        named = all(any(self._in_company(x, code) for code in codes) for x in rest)
        return named and not self._has_a_second_camp() and not self._has_a_left_half()

    def remote_codes(self) -> list[Fraction]:
        """No value that looks like a code hides these, even if no rule holds for it."""
        remote = [x for x in self.outside if self._gap(x) > 2 * max(self.reach, Fraction(20))]
        return list(filter(self._far, remote)) if all(map(is_code, self.outside)) else []

    def _far(self, x: Fraction) -> bool:
        gap, size = self._gap(x), abs(x)
        if not is_code(x):
            stray = self.rating and self.crowded and self.count >= 4 and size >= 50
            return stray or gap >= 1000 * self.reach
        if gap < (2 if size > 900 else 5) * self.spacing:
            return False
        if size < 10:
            return size >= 7 and self.count >= 5 and (self.crowded or not self.whole)
        # A long scale reaches 77 or 88 by itself more readily than 99.
        return size > 96 or gap > self.reach

    def _beyond(self, x: Fraction) -> bool:
        if not (self.rating and 7 <= abs(x) <= 9 and abs(x) > self.reach + 1):
            return False
        clear = (abs(x) > self.reach + 2 and self.reach <= 5) or (self.lo == 1 and self.hi == 7)
        return self.crowded or (x in _USUAL_DIGITS and self.count >= 3 and clear)

    def _below(self, x: Fraction) -> bool:
        if not x < 0 <= self.lo:
            return False
        usual = x in _USUAL_DIGITS or (is_code(x) and x <= -97)
        if self.hi >= 100 or self.lo >= 10 or (self.unit > 2 and not self.whole):
            # Thermometers, incomes, ages and shares are never negative, but −1 to 1 is a scale.
            if is_code(x) and (x != -self.hi or (self.crowded and self.hi == 1 and self.lo == 0)):
                return self.count >= 5 and (usual or self.crowded or self.hi == 100)
            return self.count >= 10 and (usual or (self.crowded and self.hi <= 100))
        if not (usual or (self.rating and (self.crowded or self.count == self.hi == 10))):
            return False
        if usual and x <= -7 and self._gap(x) >= 2 * self.spacing:
            return self.count >= 3
        top = self.hi in (6, 7, 10, 20) or (self.rating and self.hi in (8, 9))
        customary = top or (self.lo > 0 and self.hi <= 11)
        return customary and 2 * self.count > self.hi and self.count >= (3 if self.crowded else 4)

    def _in_company(self, x: Fraction, code: Fraction) -> bool:
        sure = self.rating and (self.crowded or self.listed)
        if abs(x) < 10 and abs(code) < 10:
            # A survey's codes of one digit come as a set.
            below = x < 0 <= self.lo and (sure or (x >= -2 and (self.rating or self.hi > 50)))
            if below or (self.rating and self.hi + 1 < x < code):
                return True
        near = 2 * abs(x - code) <= self._gap(x)
        return near and (sure or ((is_code(x) or self.rating) and not -7 < code < 10))

    def _has_a_second_camp(self) -> bool:
        """Half as many voters again are no codes, if they reach 100 or the stretch is tiny."""
        heavy = 2 * sum(self.weights[len(self.lows) + self.count :]) >= self.weight
        tiny = self.count < 4 and 0 < max(self.highs, default=0) < 10
        return heavy and (100 in self.highs or tiny)

    def _has_a_left_half(self) -> bool:
        """Whether the negative values mirror it, or begin to."""
        left, right = {-x * self.unit for x in self.lows}, [x for x in self.xs[:101] if x]
        below, own = self.weights[: len(left)], self.weights[len(left) : len(left) + self.count]
        if -self.hi in self.lows and len(left.intersection(right)) >= min(len(right), 7):
            return self.lo == 0 or (4 * sum(below) > self.weight and -self.hi - 1 not in self.lows)
        # A sample may lack the far end of a scale through zero, where its voters thin out.
        first = right[: 4 if self.hi >= 10 else 3 if self.hi >= 6 else 1]
        begun = self.lo == 0 and left.issuperset(first)
        return begun and 6 * below[-1] >= own[0] and below[0] <= max(own)

    def _gap(self, x: Fraction) -> Fraction:
        return max(self.lo - x, x - self.hi)
