"""Voters from the values that a user has: an instance file's object, a dict, a list, an array."""

from collections.abc import Iterable, Mapping
from fractions import Fraction

from hdverify.game.density import Density
from hdverify.game.numbers import exact, keyed, listed, non_negative
from hdverify.game.voters import Points, Voters

_KINDS = ("points", "density", "histogram")
_ONE = Fraction(1)


def as_voters(value: object) -> Voters:
    """Read `{position: weight}`, a list of positions or of pairs, or a file's `voters` object."""
    if isinstance(value, Voters):
        return value
    if isinstance(value, Mapping):
        if any(isinstance(key, str) and key[:1].isalpha() for key in value):
            return written_voters(dict(value))
        return Voters(_points(value.items()))
    return Voters(_points(listed(value, "voters")))


def written_voters(value: object) -> Voters:
    """Read the `voters` object of an instance file."""
    parts = keyed(value, "voters", optional=_KINDS)
    densities = []
    if "density" in parts:
        densities.append(Density.from_knots(parts["density"]))
    if "histogram" in parts:
        densities.append(Density.from_histogram(parts["histogram"]))
    return Voters(_points(listed(parts.get("points", ()), "voter points")), Density.sum(densities))


def _points(rows: Iterable[object]) -> Points:
    pairs = []
    for number, row in enumerate(rows, 1):
        if isinstance(row, str) or not isinstance(row, Iterable):
            pairs.append((exact(row, f"the position of voter {number}"), _ONE))
        else:
            x, weight = listed(row, f"voter {number}, as [position, weight],", 2)
            pairs.append(
                (
                    exact(x, f"the position of voter {number}"),
                    non_negative(weight, f"the weight of voter {number}"),
                )
            )
    return Points.from_pairs(pairs)
