"""Where candidates may stand: a finite set or an interval."""

from bisect import bisect_left
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction

from hdverify.base import limits
from hdverify.base.errors import InputError
from hdverify.base.numbers import common_denominator, exact, keyed, listed, plain, quoted, whole
from hdverify.game.voters.electorate import Voters


@dataclass(frozen=True)
class Interval:
    """Every real number from `lo` to `hi`, ends included."""

    lo: Fraction
    hi: Fraction

    def __post_init__(self) -> None:
        if self.hi < self.lo:
            raise InputError(f"the interval from {plain(self.lo)} to {plain(self.hi)} is empty")

    def __contains__(self, x: Fraction) -> bool:
        return self.lo <= x <= self.hi

    def __str__(self) -> str:
        return f"anywhere from {plain(self.lo)} to {plain(self.hi)}"


@dataclass(frozen=True)
class Finite:
    """Finitely many positions, in order: position i is `xs[i] / scale`.

    `xs` is a `range` when the positions are evenly spaced, and a tuple otherwise.
    """

    xs: Sequence[int]
    scale: int = 1

    @classmethod
    def of(cls, positions: Iterable[Fraction]) -> "Finite":
        positions = list(positions)
        scale = common_denominator(positions)
        return cls.from_scaled(sorted({whole(x, scale) for x in positions}), scale)

    @classmethod
    def from_scaled(cls, xs: Sequence[int], scale: int) -> "Finite":
        if not xs:
            raise InputError("there are no positions")
        _check_size(len(xs))
        step = xs[1] - xs[0] if len(xs) > 1 else 1
        even = range(xs[0], xs[0] + step * len(xs), step)
        return cls(even if list(even) == list(xs) else tuple(xs), scale)

    @classmethod
    def grid(cls, start: Fraction, stop: Fraction, step: Fraction) -> "Finite":
        """`start`, `start + step`, and so on up to `stop`, which is included if it is reached."""
        if step <= 0:
            raise InputError(f"a grid's step must be positive, not {plain(step)}")
        if stop < start:
            raise InputError(f"the grid from {plain(start)} to {plain(stop)} is empty")
        count = (stop - start) // step + 1
        _check_size(count)
        scale = common_denominator((start, step) if count > 1 else (start,))
        first, stride = whole(start, scale), (whole(step, scale) if count > 1 else 1)
        return cls(range(first, first + stride * count, stride), scale)

    @property
    def lo(self) -> Fraction:
        return self[0]

    @property
    def hi(self) -> Fraction:
        return self[-1]

    def __len__(self) -> int:
        return len(self.xs)

    def __getitem__(self, index: int) -> Fraction:
        return Fraction(self.xs[index], self.scale)

    def __iter__(self) -> Iterator[Fraction]:
        return (Fraction(x, self.scale) for x in self.xs)

    def __contains__(self, x: Fraction) -> bool:
        index = self.index(x)
        return index < len(self.xs) and self.xs[index] * x.denominator == x.numerator * self.scale

    def index(self, x: Fraction) -> int:
        """The index of the first position at or after `x`."""
        return bisect_left(self.xs, -(-x.numerator * self.scale // x.denominator))

    def __str__(self) -> str:
        if len(self) <= 3:
            return "at " + " or ".join(map(plain, self))
        return f"at {len(self):,} positions from {plain(self.lo)} to {plain(self.hi)}"


Positions = Finite | Interval


def _check_size(count: int) -> None:
    if count > limits.POSITIONS:
        size = f"{count:,}" if count < 10**15 else f"about 1e{len(str(count)) - 1}"
        raise InputError(
            f"{size} positions pass the limit of {limits.POSITIONS:,}; "
            "use a larger step, or an interval"
        )


def as_positions(value: object, voters: Voters) -> Positions:
    """Read `None`, a list, the `--positions` syntax, or a file's `positions` object."""
    if isinstance(value, Finite | Interval):
        return value
    if value is None:
        return Interval(*voters.span)
    if isinstance(value, str):
        return _from_text(value.strip(), voters)
    if isinstance(value, dict):
        return written_positions(value)
    return Finite.of(exact(x, "a position") for x in listed(value, "positions"))


def written_positions(value: object) -> Positions:
    """Read the `positions` object of an instance file."""
    parts = keyed(value, "positions", optional=("points", "grid", "interval"))
    if len(parts) != 1:
        raise InputError("positions must have exactly one of the keys points, grid and interval")
    if "points" in parts:
        return Finite.of(exact(x, "a position") for x in listed(parts["points"], "positions"))
    if "grid" in parts:
        names = ("start", "stop", "step")
        grid = keyed(parts["grid"], "the grid", names)
        return Finite.grid(*(exact(grid[name], f"the grid's {name}") for name in names))
    ends = listed(parts["interval"], "the interval", 2)
    return Interval(*(exact(end, "an end of the interval") for end in ends))


def _from_text(text: str, voters: Voters) -> Positions:
    if text.lower() == "voters":
        if not voters.points:
            raise InputError("positions 'voters' needs point voters; give a grid, LO:HI:STEP")
        return Finite.from_scaled(voters.points.xs, voters.points.x_scale)
    what = "a position (positions are voters, LO:HI, LO:HI:STEP or A,B,C)"
    if ":" not in text:
        return Finite.of(exact(x, what) for x in text.split(","))
    parts = [exact(x, what) for x in text.split(":")]
    if len(parts) > 3:
        raise InputError(f"positions are voters, LO:HI, LO:HI:STEP or A,B,C, not {quoted(text)}")
    return Interval(*parts) if len(parts) == 2 else Finite.grid(*parts)
