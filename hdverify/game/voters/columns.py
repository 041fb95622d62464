"""Long columns of numbers as integers on one scale, without making a Fraction for each."""

import re
from collections.abc import Callable, Sequence
from fractions import Fraction
from itertools import islice
from typing import NamedTuple

from hdverify.base.budget import Budget
from hdverify.base.numbers import common_denominator
from hdverify.game.voters.electorate import Points

# Both patterns stay far inside the limits on digits and exponents; `exact` enforces those.
# A possessive group must be atomic: before Python 3.11.5, it keeps what it read before failing.
_DECIMAL = r"[+-]?+[0-9]{1,40}+(?:\.[0-9]{1,40}+)?"
_DECIMALS = re.compile(rf"(?>{_DECIMAL}\n)*+{_DECIMAL}")
_SCIENTIFIC = re.compile(r"([+-]?[0-9]{1,40})(?:\.([0-9]{0,40}))?(?:[eE]([+-]?[0-9]{1,2}))?")
_POWERS = [10**places for places in range(140)]
_BATCH = 256
_LONG_BATCH = 1 << 16


class Column(NamedTuple):
    """Number i is `values[i] / scale`."""

    values: list[int]
    scale: int


def scaled(
    cells: Sequence[str], read_other: Callable[[int], Fraction], budget: Budget | None = None
) -> Column:
    """Read decimals such as `-0.25` and `1e-3`. Any other cell is read by `read_other(index)`."""
    budget = budget or Budget()
    numerators: list[int] = []
    denominators: list[int] = []
    for start in range(0, len(cells), _BATCH):
        budget.check()
        batch = cells[start : start + _BATCH]
        lines = "\n".join(batch)
        if lines.count("\n") == len(batch) - 1 and (powers := _powers(batch, lines)):
            numerators += map(int, lines.replace(".", "").split("\n"))
            denominators += powers
            continue
        for index, match in enumerate(map(_SCIENTIFIC.fullmatch, batch), start):
            if match is None:
                numerator, denominator = read_other(index).as_integer_ratio()
            else:
                units, decimals, exponent = match.groups("")
                places = len(decimals) - int(exponent or 0)
                numerator, denominator = int(units + decimals), _POWERS[abs(places)]
                if places < 0:
                    numerator, denominator = numerator * denominator, 1
            numerators.append(numerator)
            denominators.append(denominator)
    distinct = set(denominators)
    scale = common_denominator(Fraction(1, denominator) for denominator in distinct)
    if len(distinct) > 1:
        factors = {denominator: scale // denominator for denominator in distinct}
        numerators = [n * factors[d] for n, d in zip(numerators, denominators, strict=True)]
    return Column(numerators, scale)


def _powers(batch: Sequence[str], lines: str) -> list[int] | None:
    """Each cell's denominator, if all are plain decimals. Mostly they have the same length."""
    places = len(batch[0].partition(".")[2])
    alike = rf"[+-]?+[0-9]{{1,40}}+\.[0-9]{{{places}}}" if places else r"[+-]?+[0-9]{1,40}+"
    if places <= 40 and re.fullmatch(rf"(?>{alike}\n)*+{alike}", lines):
        return [_POWERS[places]] * len(batch)
    if _DECIMALS.fullmatch(lines):
        return [_POWERS[len(cell.partition(".")[2])] for cell in batch]
    return None


def first_negative(column: Column) -> int | None:
    """The index of the first number below zero."""
    if min(column.values, default=0) >= 0:
        return None
    return next(index for index, value in enumerate(column.values) if value < 0)


def as_points(positions: Column, weights: Column | None, budget: Budget | None = None) -> Points:
    """One voter a row. Weights at one position add up; without weights, each row counts once."""
    weights = weights or Column([1] * len(positions.values), 1)
    merged: dict[int, int] = {}
    rows, budget = zip(positions.values, weights.values, strict=True), budget or Budget()
    for _ in range(0, len(positions.values), _LONG_BATCH):
        budget.check()
        for x, weight in islice(rows, _LONG_BATCH):
            if x in merged:
                merged[x] += weight
            else:
                merged[x] = weight
    return Points.from_scaled(merged, positions.scale, weights.scale)
