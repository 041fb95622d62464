"""The variable `cost`, on a line or a circle.

Let W(z) be how far the voters left of z are from it, in all: the integral of their count, which is
convex. The voters between neighbours at a and b are then W(a) + W(b) − 2 W((a + b)/2) from the
nearer. `site_k` are all candidates in order, the fixed too, and `middle_k` follows each.
"""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import accumulate, pairwise, product
from typing import TYPE_CHECKING, cast

from hdverify.base.numbers import Profile
from hdverify.engines.smt.criteria.convex import ConvexBounds
from hdverify.engines.smt.session import Session
from hdverify.engines.smt.squares import Parabola
from hdverify.engines.smt.terms import declare, define, real, require, times, total
from hdverify.game.game import Game

if TYPE_CHECKING:
    from hdverify.engines.smt.criteria.tabled import TableCost
    from hdverify.game.spaces.game import SpaceGame

_ZERO, _HALF = Fraction(0), Fraction(1, 2)


class Walks:
    """W and its slope. On a circle, the voters are laid out for two laps."""

    def __init__(self, game: Game) -> None:
        self.voters, self.lap = game.voters, game.rules.circle or _ZERO
        marks = sorted({*(x for x, _ in self.voters.points), *self.voters.density.edges})
        self._marks = marks
        self._walked = list(accumulate(map(self._between, marks, marks[1:]), initial=_ZERO))
        self.knots = sorted({x + shift for x in marks for shift in (0, self.lap)})
        """Where the formula for W changes."""
        self.moment = self.voters.total * marks[-1] - self._walked[-1]

    def _count(self, z: Fraction) -> Fraction:
        return self.voters.points.up_to(z) + self.voters.density.below(z)

    def _between(self, a: Fraction, c: Fraction) -> Fraction:
        """With no mark inside, the count is a parabola, for which Simpson's rule is exact."""
        below = self.voters.density.below
        spread = (below(a) + 4 * below((a + c) / 2) + below(c)) / 6
        return (self.voters.points.up_to(a) + spread) * (c - a)

    def _laps(self, z: Fraction) -> tuple[Fraction, ...]:
        return (z, z - self.lap) if self.lap else (z,)

    def slope(self, z: Fraction) -> Fraction:
        """Just right of `z`."""
        return sum(map(self._count, self._laps(z)), _ZERO)

    def at(self, z: Fraction) -> Fraction:
        """W itself."""
        places = ((x, bisect_right(self._marks, x) - 1) for x in self._laps(z))
        parts = (self._walked[k] + self._between(self._marks[k], x) for x, k in places if k >= 0)
        return sum(parts, _ZERO)

    def parabolas(self, lo: Fraction, hi: Fraction) -> list[tuple[Fraction, Fraction, Parabola]]:
        """On a histogram: the stretches from `lo` to `hi`, each with W's formula on it."""
        found: list[tuple[Fraction, Fraction, Parabola]] = []
        for a, c in pairwise([lo, *(z for z in self.knots if lo < z < hi), hi]):
            bend = (self.slope(c) - self.slope(a)) / (2 * (c - a)) if a < c else _ZERO
            formula = Parabola(self.at(a), self.slope(a), bend).along(-a, Fraction(1))
            start = found.pop()[0] if found and found[-1][2] == formula else a
            found.append((start, c, formula))
        return found


class CostModel:
    """Each W is held between bounds, which are drawn in where a proposal has used their room."""

    curved = False
    """Whether the bounds can only come near the truth, and never reach it."""

    def __init__(self, game: Game, positions: Sequence[str]) -> None:
        self.game, self.walks, self._positions = game, Walks(game), positions
        self.lap, fixed = self.walks.lap, game.rules.fixed
        ends = [_ZERO, self.lap] if self.lap else [game.positions.lo, game.positions.hi, *fixed]
        self.lo, self.hi = min(ends), max(ends)
        self.sites = [f"site_{k}" for k in range(len(positions) + len(fixed))]
        self.middles = [f"middle_{k}" for k in range(len(self.sites) - (not self.lap))]
        self._bounds: dict[str, ConvexBounds] = {}

    def places(self, profile: Profile) -> dict[str, Fraction]:
        """Where each site and middle is."""
        sites = sorted(profile + self.game.rules.fixed)
        middles = ((a + c) / 2 for a, c in pairwise([*sites, sites[0] + self.lap]))
        return dict(zip(self.sites + self.middles, [*sites, *middles], strict=False))

    def at(self, profile: Profile) -> Fraction:
        """The cost of a profile."""
        places, walks = self.places(profile), self.walks
        walked = sum(walks.at(z) * (2 if name in self.sites else -2) for name, z in places.items())
        factor, site, rest = self._beyond()
        return (walked + factor * places[site] + rest) / walks.voters.total

    def _beyond(self) -> tuple[Fraction, str, Fraction]:
        """What the last gap adds to twice each site's W: a multiple of one site, and a number."""
        weight, moment = self.walks.voters.total, self.walks.moment
        if self.lap:
            return weight, self.sites[0], weight * self.lap - moment
        return -weight, self.sites[-1], moment

    def following(self) -> list[str]:
        """The site after each middle."""
        return [*self.sites[1:], f"(+ {self.sites[0]} {real(self.lap)})"][: len(self.middles)]

    def commands(self) -> Iterator[str]:
        """All that is stated at the start."""
        yield from self._sorted()
        for middle, a, c in zip(self.middles, self.sites, self.following(), strict=False):
            yield define(middle, times(_HALF, f"(+ {a} {c})"))
        yield from self._walked()
        factor, site, rest = self._beyond()
        walked = [times(2, f"{name}_walk") for name in self.sites]
        walked += [times(-2, f"{name}_walk") for name in self.middles]
        everyone = total([*walked, times(factor, site), real(rest)])
        yield declare("cost")
        yield require(f"(= {times(self.walks.voters.total, 'cost')} {everyone})")
        for middle, a, c in zip(self.middles, self.sites, self.sites[1:], strict=False):
            yield require(f"(<= (* 2.0 {middle}_walk) (+ {a}_walk {c}_walk))")

    def _sorted(self) -> Iterator[str]:
        """Putting one more into a sorted row clamps it between each two neighbours."""
        row = list(self._positions)
        for number, x in enumerate(map(real, self.game.rules.fixed)):
            names = [f"row_{number}_{k}" for k in range(len(row) + 1)]
            for k, name in enumerate(names):
                place = f"(ite (< {row[k]} {x}) {row[k]} {x})" if k < len(row) else x
                yield define(
                    name, f"(ite (> {row[k - 1]} {x}) {row[k - 1]} {place})" if k else place
                )
            row = names
        yield from map(define, self.sites, row)

    def _walked(self) -> Iterator[str]:
        walks = self.walks
        for name in self.sites + self.middles:
            self._bounds[name] = ConvexBounds(f"{name}_walk", name, walks.at, walks.slope)
            yield from self._bounds[name].begin(self.lo, self.hi + self.lap)

    def closer_bounds(self, profile: Profile, session: Session) -> list[str]:
        """New bounds, if the solution that has this profile gets its cost wrong."""
        commands, knots = list[str](), self.walks.knots
        for name, z in self.places(profile).items():
            bounds = self._bounds[name]
            if session.fraction(bounds.name) != self.walks.at(z):
                # Between two point voters W is straight, so stops on them make it exact.
                at = bisect_left(knots, z)
                stops = [z] if self.game.voters.has_density else knots[max(at - 1, 0) : at + 1]
                commands += (command for stop in stops for command in bounds.stop_at(stop))
        return commands

    def exactly(self) -> list[str]:
        """The nonlinear commands that leave no room."""
        return []


class HistogramCost(CostModel):
    """W is a parabola in each bin. The bounds are on the squares of the sites and of the gaps.

    Where a gap lies in one bin, the sites' squares cancel, which leaves the gap's alone.
    """

    curved = True

    def _walked(self) -> Iterator[str]:
        self._stated: set[tuple[str, int]] = set()
        self._parabolas = self.walks.parabolas(self.lo, self.hi + self.lap)
        for name in self.sites:
            yield from self._square(name, self.lo, self.hi)
        lap, first = self.lap, self.sites[0]
        closing = total([f"{first}_squared", times(2 * lap, first), real(lap * lap)])
        squares = [*(f"{name}_squared" for name in self.sites), closing]
        for k, (middle, after) in enumerate(zip(self.middles, self.following(), strict=True)):
            yield define(f"gap_{k}", f"(- {after} {self.sites[k]})")
            yield from self._square(f"gap_{k}", _ZERO, self.hi - self.lo)
            ends = f"(* 0.5 (+ {squares[k]} {squares[k + 1]}))"
            yield define(f"{middle}_squared", f"(- {ends} (* 0.25 gap_{k}_squared))")
        for name in self.sites + self.middles:
            # These bounds follow from the rest, but hold before a bin is chosen.
            walk = ConvexBounds(f"{name}_walk", name, self.walks.at, self.walks.slope)
            yield from walk.begin(self.lo, self.hi + self.lap)
            for start, _, _ in self._parabolas:
                yield from walk.stop_at(start)

    def _formula(self, name: str, number: int) -> str:
        """W at one point, if that is in one bin. It is stated once a proposal has it there."""
        a, c, formula = self._parabolas[number]
        inside = f"(<= {real(a)} {name} {real(c)})"
        return require(f"(=> {inside} (= {name}_walk {formula.term(name)}))")

    def _square(self, name: str, lo: Fraction, hi: Fraction) -> list[str]:
        self._bounds[name] = ConvexBounds(f"{name}_squared", name, lambda z: z * z, lambda z: 2 * z)
        return self._bounds[name].begin(lo, hi)

    def bins(self, profile: Profile) -> dict[str, int]:
        """The stretch of W's formula that holds each site and middle."""
        starts = [start for start, _, _ in self._parabolas]
        return {name: bisect_right(starts, z) - 1 for name, z in self.places(profile).items()}

    def closer_bounds(self, profile: Profile, session: Session) -> list[str]:
        bends = {name: self._parabolas[k][2].square for name, k in self.bins(profile).items()}
        weights = {site: 2 * bends[site] for site in self.sites}
        for k, middle in enumerate(self.middles):
            weights[f"gap_{k}"] = bends[middle] / 2
            for site in (self.sites[k], self.sites[(k + 1) % len(self.sites)]):
                weights[site] -= bends[middle]
        places = {name: session.fraction(name) for name, weight in weights.items() if weight}
        errors = {
            name: abs(weights[name] * (session.fraction(f"{name}_squared") - z * z))
            for name, z in places.items()
        }
        worst = max(errors.values(), default=0)
        blamed = (name for name, error in errors.items() if error and 8 * error >= worst)
        closer = [line for name in blamed for line in self._bounds[name].stop_near(places[name])]
        fresh = sorted(self.bins(profile).items() - self._stated)
        self._stated.update(fresh)
        return closer + [self._formula(*at) for at in fresh]

    def exact_at(self, profile: Profile) -> list[str]:
        """The bounds that leave no room at one profile."""
        places = self.places(profile)
        row = [*(places[name] for name in self.sites), places[self.sites[0]] + self.lap]
        places |= {f"gap_{k}": c - a for k, (a, c) in enumerate(pairwise(row))}
        return [line for name, own in self._bounds.items() for line in own.stop_at(places[name])]

    def exactly(self) -> list[str]:
        everywhere = product(self.sites + self.middles, range(len(self._parabolas)))
        formulas = [self._formula(*at) for at in everywhere]
        return formulas + [require(f"(= {z}_squared (* {z} {z}))") for z in self._bounds]


def cost_model(game: Game, positions: Sequence[str]) -> "CostModel | TableCost":
    """The model that suits a game whose movers' positions have these names."""
    if game.space is not None:
        from hdverify.engines.smt.criteria.tabled import TableCost

        return TableCost(cast("SpaceGame", game))
    return (HistogramCost if game.model == "density" else CostModel)(game, positions)
