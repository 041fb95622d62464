"""A game in a space. `Game(..., space=...)` makes one."""

from collections import Counter
from collections.abc import Iterable, Mapping
from fractions import Fraction
from functools import cached_property, lru_cache
from typing import Any

from hdverify.aliases import CountLike, PositionsLike, ProfileLike, RulesLike, VotersLike
from hdverify.base.errors import InputError, Unsupported
from hdverify.base.numbers import common_denominator, counted, quoted, whole
from hdverify.game.game import (
    Expect,
    Game,
    Model,
    candidate_count,
    is_graph,
    require_free_positions,
)
from hdverify.game.parties import Names
from hdverify.game.places import Place, written
from hdverify.game.rules import Rules
from hdverify.game.spaces import graphs
from hdverify.game.spaces.distances import Distances
from hdverify.game.spaces.metric import Metric
from hdverify.game.spaces.network import Network
from hdverify.game.spaces.reading import (
    PlacedVoters,
    Places,
    Plane,
    as_space,
    placed_positions,
    placed_voters,
    read_places,
)
from hdverify.game.spaces.space import Measured, Space
from hdverify.game.spaces.table import UNREACHABLE, DistanceTable, require_room
from hdverify.game.warning import announce


class SpaceGame(Game):
    """Its profiles hold places, in the order of the positions.

    Its voters and positions lack the line's coordinates on purpose: code that is sound only on a
    line fails on them, and cannot answer wrongly.
    """

    space: Space
    voters: PlacedVoters  # type: ignore[assignment]
    positions: Places | Plane  # type: ignore[assignment]

    def __init__(
        self,
        voters: Any,
        candidates: CountLike,
        positions: PositionsLike | None = None,
        *,
        name: str | None = None,
        source: str | None = None,
        expect: Expect | None = None,
        rules: RulesLike | None = None,
        warnings: Iterable[str] = (),
        space: Any = None,
        length: str | None = None,
        weight: str | None = None,
        scale: None = None,
    ) -> None:
        if space is None:
            voters, space = None, voters
        if hasattr(voters, "__next__"):
            voters = list(voters)
        doubts: tuple[str, ...] = ()
        if weight is not None and voters is not None:
            raise InputError("give the voters, or the attribute that holds their weight, not both")
        if is_graph(space):
            if voters is None:
                voters, doubts = graphs.voters_of(space, weight)
            space = graphs.network_of(space, length)
        elif length is not None or weight is not None:
            raise InputError("length and weight name attributes of a graph, but there is none")
        room = as_space(space, voters)
        electorate, count = placed_voters(voters, room), candidate_count(candidates)
        vars(self).update(
            scale=scale,
            voters=electorate,
            candidates=count,
            positions=placed_positions(positions, room, electorate),
            name=name,
            source=source,
            expect=expect,
            space=room,
        )
        book = self._placed(rules)
        vars(self)["rules"] = book.for_field(count + len(book.fixed))
        self._require_room()
        known = tuple(warnings)
        doubts = tuple(d for d in (*room.warnings, *doubts, *self._doubts()) if d not in known)
        vars(self)["warnings"] = (*known, *doubts)
        announce(doubts)

    @property
    def model(self) -> Model:
        return "plane" if isinstance(self.positions, Plane) else "space"

    @property
    def summary(self) -> str:
        plural, rules = "s" * (self.candidates > 1), "" if self.rules.paper else f"; {self.rules}"
        count = len(self.voters.points)
        voters = f"voters at {counted(count, 'place')}"
        return f"{self.candidates} candidate{plural} {self.where}; {voters}{rules}"

    @property
    def where(self) -> str:
        if isinstance(self.positions, Plane):
            return "anywhere in the plane"
        return f"at {self.space.counted(len(self.positions))}"

    @property
    def among(self) -> str:
        if isinstance(self.positions, Plane):
            return " in the whole plane"
        return f" among {self.space.counted(len(self.positions))}"

    @property
    def whole_circle(self) -> bool:
        return False

    @property
    def most_candidates(self) -> int | None:
        if self.rules.shared or isinstance(self.positions, Plane):
            return None
        return len(self.positions) - sum(map(self.allows, self.rules.fixed))

    @cached_property
    def sites(self) -> Places:
        """The rows of `table`: the positions, then any other places of fixed candidates."""
        if isinstance(self.positions, Plane):
            raise Unsupported(
                "the whole plane has no end of positions; give finitely many, with "
                "--positions voters or a grid, LO:HI:STEP"
            )
        return Places(tuple(dict.fromkeys((*self.positions, *self.rules.fixed))))

    @cached_property
    def weighty(self) -> tuple[tuple[Place, Fraction], ...]:
        """The columns of `table`: the voters whose weight is above zero."""
        return tuple((place, weight) for place, weight in self.voters.points if weight)

    @cached_property
    def table(self) -> DistanceTable:
        """All that engines, the certifier and proofs see of the space."""
        voters, reach = tuple(place for place, _ in self.weighty), self.rules.reach
        lengths, scale = _measured(self.space, voters, self.sites.places)
        unit = common_denominator(weight for _, weight in self.weighty)
        return DistanceTable(
            lengths,
            scale,
            tuple(whole(weight, unit) for _, weight in self.weighty),
            unit,
            len(self.sites) - len({x for x in self.rules.fixed if not self.allows(x)}),
            tuple(self.sites.index[place] for place in self.rules.fixed),
            reach**2 if reach and self.space.squared else reach,
        )

    def varied(
        self,
        *,
        candidates: CountLike | None = None,
        positions: PositionsLike | None = None,
        voters: VotersLike | None = None,
        rules: RulesLike | None = None,
    ) -> "SpaceGame":
        game = SpaceGame(
            self.voters if voters is None else voters,
            self.candidates if candidates is None else candidates,
            self.positions if positions is None else positions,
            name=self.name,
            source=self.source,
            rules=self.rules if rules is None else rules,
            warnings=self.warnings,
            space=self.space,
        )
        same = game.same_as(self) and game.rules.fixed_names == self.rules.fixed_names
        return self if same else game

    def same_as(self, other: Game) -> bool:
        """Places are compared by their names, and no order matters but that of the positions."""
        if not isinstance(other, SpaceGame) or self.candidates != other.candidates:
            return False
        if self.rules.to_json() != other.rules.to_json():
            return False
        if self._named_places() != other._named_places():
            return False
        return self.space is other.space or _content(self.space) == _content(other.space)

    def _named_places(self) -> object:
        positions = self.positions
        places = None if isinstance(positions, Plane) else list(map(written, positions))
        return places, {str(written(place)): weight for place, weight in self.voters.points}

    def allows(self, x: Place) -> bool:
        return x in self.positions

    def profile(self, positions: ProfileLike) -> tuple[Place, ...]:
        """Read a profile, from a list or from text such as `"a,b"` or `"(0,1),(2,3)"`."""
        profile, names = self._sorted(positions, "a position in the profile")
        self._require_count(len(profile))
        for number, place in enumerate(profile):
            if not self.allows(place):
                whose = f" of {names[number]}" if names else ""
                raise InputError(
                    f"position {place}{whose} is not allowed: candidates stand {self.where}; "
                    "--positions says where they may"
                )
        for place, count in Counter((*profile, *self.rules.fixed)).items():
            if count > 1 and not self.rules.shared:
                who = self._standing_at(place, profile, names)
                raise InputError(f"{who} stand at {place}; --shared allows that")
        return profile

    def names(self, positions: ProfileLike | None) -> Names:
        return self._sorted(positions, "a position in the profile")[1]

    def _sorted(self, value: object, what: str) -> tuple[tuple[Place, ...], Names]:
        """In the order of the positions. Places that are no position follow, by name or point."""
        places, names = read_places(value, self.space, what)
        index = {} if isinstance(self.positions, Plane) else self.positions.index
        by_value = isinstance(self.space, Metric)
        keys = [(index.get(x, len(index)), x if by_value else str(x)) for x in places]
        order = sorted(range(len(places)), key=keys.__getitem__)
        return tuple(places[k] for k in order), names and tuple(names[k] for k in order)

    def _placed(self, rules: RulesLike | None) -> Rules:
        """The rules, with their fixed candidates read as places of this space."""
        if isinstance(rules, Mapping):
            book, fixed = Rules.of({**rules, "fixed": ()}), rules.get("fixed")
        else:
            book = Rules.of(rules)
            fixed = book.fixed_as_given
        if book.circle:
            raise InputError("--circle bends a line, so a space cannot take it")
        return book.placed(*self._sorted(fixed, "a fixed candidate's place"))

    def _require_room(self) -> None:
        if isinstance(self.positions, Plane):
            return
        require_room(len(self.weighty), len(self.sites))
        require_free_positions(self, len(self.positions))

    def _doubts(self) -> Iterable[str]:
        if isinstance(self.space, Metric):
            return
        if isinstance(self.space, Distances):
            weighed = dict(self.voters.points)
            if left := [voter for voter in self.space.every_voter if voter not in weighed]:
                yield (
                    f"{len(left):,} of the voters who have distances, such as {quoted(left[0])}, "
                    "have no weight, so they are left out."
                )
        cut_off = self.table.lengths == UNREACHABLE
        if count := int(cut_off.sum()):
            site, voter = divmod(int(cut_off.argmax()), len(self.weighty))
            yield (
                f"In {count:,} of {cut_off.size:,} pairs a voter cannot reach a position, as from "
                f"{quoted(self.weighty[voter][0])} to {quoted(self.sites[site])}. "
                "A voter gives nothing to a candidate that it cannot reach."
            )


@lru_cache(maxsize=1)
def _measured(space: Space, voters: tuple[Place, ...], sites: tuple[Place, ...]) -> Measured:
    """The latest is kept, since a game is often made again with another name, rule or m."""
    lengths, scale = space.measure(voters, sites)
    lengths.flags.writeable = False
    return lengths, scale


def _content(space: Space) -> object:
    if isinstance(space, Network):
        ends = tuple if space.directed else frozenset
        edges = {(ends((str(a), str(b))), length) for a, b, length in space.edges}
        return space.directed, set(map(str, space.vertices)), edges
    if isinstance(space, Distances):
        return {(str(voter), str(site), length) for voter, site, length in space.pairs}
    return space
