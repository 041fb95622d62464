"""What the claims about point voters on an interval share: the model, and equilibria to try."""

from collections.abc import Iterator
from fractions import Fraction
from itertools import islice
from random import Random

from hdverify.engines import registry
from hdverify.engines.interface import Query
from hdverify.game.budget import Budget
from hdverify.game.errors import InternalError
from hdverify.game.game import Game
from hdverify.game.numbers import Profile
from hdverify.game.rules import regret
from hdverify.hunt.claim import dice

_LISTED = 100
_SAMPLED = 3


def in_section_4(game: Game) -> bool:
    """Whole, positive numbers of voters on integers, the first at 0 and the last at R."""
    points, allowed = game.voters.points, game.positions
    whole = points.x_scale == points.weight_scale == 1 and all(points.weights)
    return whole and allowed.lo == points.xs[0] == 0 and 0 < points.xs[-1] == allowed.hi


def sampled(game: Game, budget: Budget) -> list[Profile]:
    """A few of the first equilibria that the DP lists, and the simplest of them, simplest first."""
    stream = registry.engine("dp").equilibria(game, Query(budget=budget))
    found = sorted(islice(stream, _LISTED), key=_denominators)
    chosen = sorted({*found[:1], *dice(game).sample(found, min(len(found), _SAMPLED))})
    # Only those chosen are re-evaluated: doing so for all would take most of the time.
    if any(regret(game, profile) for profile in chosen):
        raise InternalError(f"engine dp listed a false equilibrium of {game!r}")
    return sorted(chosen, key=_denominators)


def _denominators(profile: Profile) -> int:
    return sum(x.denominator for x in profile)


def some_equilibria(game: Game, budget: Budget) -> Iterator[Profile]:
    """The profile that the game expects, if it is an equilibrium; then a sample of the grid's."""
    if not in_section_4(game):
        return
    expected = game.expect and game.expect.profile
    if expected and regret(game, expected) == 0:
        yield expected
    yield from (profile for profile in sampled(game, budget) if profile != expected)


def off_grid(profile: Profile, random: Random) -> Profile:
    """A profile with other fractions that keeps the order of all its reflections in integers."""
    evens = [2 * round(x / 2) for x in profile]
    offsets = [x - even for x, even in zip(profile, evens, strict=True)]
    distances = sorted({abs(offset) for offset in offsets} - {0, 1})
    parts = len(distances) + random.choice([1, 2, 3, 4, 7, 12, 30])
    drawn = sorted(random.sample(range(1, parts), len(distances)))
    image = {distance: Fraction(k, parts) for distance, k in zip(distances, drawn, strict=True)}
    return tuple(
        even + image.get(abs(offset), abs(offset)) * (1 if offset > 0 else -1)
        for even, offset in zip(evens, offsets, strict=True)
    )
