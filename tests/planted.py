"""A small solver for point voters at finitely many positions, with a bug to be switched on."""

from dataclasses import dataclass
from fractions import Fraction
from itertools import combinations, pairwise

from hdverify.engines.interface import Answer, Engine

BUGS = (
    "a tie given to the left",
    "< for <=",
    "a missed end gap",
    "pruning that forgets voters on a candidate",
    "no moves past a neighbour",
    "the mover left standing",
    "half votes rounded down",
)


@dataclass(frozen=True)
class Planted:
    bug: str | None = None

    def __call__(self, game, epsilon=0):
        places = list(game.positions)
        slack = epsilon * game.voters.total
        points = [(int(x), int(weight)) for x, weight in game.voters.points]
        for profile in combinations(map(int, places), game.candidates):
            if not self.pruned(points, profile, slack) and all(
                self.stays(points, places, profile, x, slack) for x in profile
            ):
                return profile
        return None

    def votes(self, points, x, rivals):
        total = 0
        for voter, weight in points:
            mine = abs(voter - x)
            nearest = min((abs(voter - rival) for rival in rivals), default=mine + 1)
            if mine < nearest:
                total += weight
            elif mine == nearest and self.bug == "a tie given to the left":
                total += weight * (x < voter)
            elif mine == nearest:
                total += (
                    weight // 2 if self.bug == "half votes rounded down" else Fraction(weight, 2)
                )
        return total

    def pruned(self, points, profile, slack):
        """A newcomer can take half of those strictly inside a gap, if it can stand anywhere."""
        if self.bug != "pruning that forgets voters on a candidate":
            return False
        least = min(self.votes(points, x, set(profile) - {x}) for x in profile)
        gaps = (sum(w for v, w in points if a <= v <= b) for a, b in pairwise(profile))
        return any(weight > 2 * (least + slack) for weight in gaps)

    def stays(self, points, places, profile, x, slack):
        rivals = [rival for rival in profile if rival != x]
        free = [int(y) for y in places if y not in profile]
        if self.bug == "a missed end gap":
            free = [y for y in free if y < profile[-1]]
        if self.bug == "no moves past a neighbour":
            free = [y for y in free if all((y < rival) == (x < rival) for rival in rivals)]
        facing = profile if self.bug == "the mover left standing" else rivals
        held = self.votes(points, x, rivals)
        gains = [self.votes(points, y, facing) - held for y in free]
        return all(gain < slack if self.bug == "< for <=" else gain <= slack for gain in gains)


@dataclass
class Fixed(Engine):
    """An engine that gives one answer to every question, or raises it."""

    answer: Answer | BaseException

    def decide(self, game, query):
        if isinstance(self.answer, BaseException):
            raise self.answer
        return self.answer

    def best(self, game, query):
        yield self.decide(game, query)
