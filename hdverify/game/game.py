"""A game: voters, a number of candidates, and the positions that they may take."""

from __future__ import annotations

import re
import sys
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property, wraps
from itertools import pairwise
from typing import TYPE_CHECKING, Literal

from hdverify.aliases import CountLike, PositionsLike, ProfileLike, RulesLike, SpaceLike, VotersLike
from hdverify.base import limits
from hdverify.base.display import Displayable
from hdverify.base.errors import InputError
from hdverify.base.numbers import Profile, counted, exact, in_decimals, listed, plain, quoted
from hdverify.game import circle
from hdverify.game.parties import Names, Parties, named, names_of, together
from hdverify.game.positions import Finite, Interval, Positions, as_positions
from hdverify.game.rules import Rules, Scores
from hdverify.game.voters.electorate import Voters
from hdverify.game.voters.reading import as_voters
from hdverify.game.voters.series import index_warnings, items, order_warnings, rank_warnings
from hdverify.game.warning import announce

if TYPE_CHECKING:
    from hdverify.game.spaces.space import Space

Model = Literal["finite", "points", "density", "mixed", "space", "plane"]
"""On a line: finite positions with any voters; or an interval with points, a density, or both.
Off it: a space with finitely many positions, or the whole plane."""


@dataclass(frozen=True)
class Expect:
    """What some source says about a game. The cross-checker treats it as one more opinion."""

    status: Literal["found", "none"] | None = None
    """Whether an ε-equilibrium exists, for the `epsilon` below."""
    profile: Profile | None = None
    """An ε-equilibrium; with `least_regret` and no `found`, a profile with that regret."""
    epsilon: Fraction = Fraction(0)
    least_regret: Fraction | None = None
    source: str | None = None
    count: int | None = None
    """How many ε-equilibria there are."""
    unique: bool | None = None
    """Whether there is no second ε-equilibrium."""
    such_that: str | None = None
    """With a condition, the other fields speak only of the ε-equilibria that meet it."""
    minimize: str | None = None
    maximize: str | None = None
    value: Fraction | None = None
    """The objective's extreme. The next three are as in `Solution`, too."""
    attained: bool | None = None
    optimum: Fraction | None = None
    ratio: Fraction | None = None
    verdict: Literal["certified", "refuted"] | None = None
    """Whether every profile that meets `such_that` is an ε-equilibrium."""

    @property
    def conditional(self) -> bool:
        """Whether it answers a condition or an objective, and not the plain question."""
        return (self.such_that, self.minimize, self.maximize) != (None, None, None)


@dataclass(frozen=True, init=False, repr=False)
class Game(Displayable):
    """A Hotelling-Downs game: voters, a number of candidates, and where those may stand.

    A game never changes; `varied` makes another.

    Parameters
    ----------
    voters : VotersLike or None
        `{place: weight}`; a list, array or column of places, or of `(place, weight)` pairs; an
        `Oracle` or a `scipy.stats` distribution; or the `voters` object of an instance file. A
        NetworkX graph is both the voters and the space. With a graph or distances as `space`, None
        puts one voter at each vertex, or gives each voter the weight 1.
    candidates : int
        How many candidates move. Fixed ones are in `rules`.
    positions : PositionsLike, optional
        Where they may stand: a list; `"voters"`, the interval `"0:10"` or the grid `"0:10:1/2"`; or
        the `positions` object of an instance file. By default, the interval that the voters span,
        the whole circle, every vertex or site, or the whole Euclidean plane.
    name, source : str, optional
        A title for pictures and files, and where the game comes from.
    expect : Expect, optional
        What that source says the answer is. `crosscheck` counts it as one more opinion.
    rules : Rules or dict, optional
        By default, the paper's.
    warnings : iterable of str
        Doubts about the voters, which every result will repeat.
    space : SpaceLike, optional
        In place of the line: a NetworkX graph; `"euclidean"`, `"manhattan"` or `"chebyshev"`;
        `{voter: {site: distance}}` or a frame of distances; or the `space` of an instance file.
    length : str, optional
        The attribute of a graph's edges that holds their lengths.
    weight : str, optional
        The attribute of a graph's vertices that holds their voters.
    scale : pair of Fraction, optional
        The ends of the scale on which a table's voters were read. It serves only for advice.

    Attributes
    ----------
    voters : Voters
        Its `points` are exact `(place, weight)` pairs, and its `total` is the weight of all.
    positions : Positions
        If they are finitely many, they can be counted and iterated over.
    space : Space or None
        None on a line or a circle.
    model : str
        `finite` on a line with finitely many positions; `points`, `density` or `mixed` on an
        interval, by its voters; `space` in a space with finitely many positions; or `plane`.
    summary, where : str
        The game, and its positions, in words.

    Raises
    ------
    InputError
        If a value cannot be read, or the rules leave no room for the candidates.

    Examples
    --------
    >>> Game({0: 5, 2: 5, "13/2": 0.25}, 2, "0:7:1")
    <Game: 2 candidates at 8 positions from 0 to 7; 3 voter points>
    >>> import networkx as nx
    >>> Game(nx.cycle_graph(6), 3, rules={"shared": True}).where
    'at 6 vertices of a network'
    """

    voters: Voters
    candidates: int
    positions: Positions
    name: str | None
    source: str | None
    expect: Expect | None
    rules: Rules
    warnings: tuple[str, ...] = field(compare=False)
    space: Space | None
    scale: tuple[Fraction, Fraction] | None = field(compare=False)

    def __init__(
        self,
        voters: VotersLike | None,
        candidates: CountLike,
        positions: PositionsLike | None = None,
        *,
        name: str | None = None,
        source: str | None = None,
        expect: Expect | None = None,
        rules: RulesLike | None = None,
        warnings: Iterable[str] = (),
        space: SpaceLike | None = None,
        length: str | None = None,
        weight: str | None = None,
        scale: tuple[Fraction, Fraction] | None = None,
    ) -> None:
        if length is not None or weight is not None:
            raise InputError("length and weight name attributes of a graph, but there is none")
        electorate, book = as_voters(voters), Rules.of(rules).on_a_line()
        if book.circle:
            electorate = circle.wrapped_voters(electorate, book.circle)
            positions = Interval(Fraction(0), book.circle) if positions is None else positions
        allowed = as_positions(positions, electorate)
        if book.circle:
            allowed = circle.wrapped_positions(allowed, book.circle)
        count = candidate_count(candidates)
        doubts = (*index_warnings(voters), *order_warnings(voters), *rank_warnings(voters))
        vars(self).update(
            voters=_with_error_under(book, electorate),
            candidates=count,
            positions=allowed,
            name=name,
            source=source,
            expect=expect,
            rules=book.for_field(count + len(book.fixed)),
            warnings=(*warnings, *doubts),
            space=None,
            scale=scale,
        )
        _require_room(self)
        announce(doubts)

    if not TYPE_CHECKING:

        @wraps(__init__)
        def __new__(cls, voters=None, *_, space=None, **__):
            # As `pathlib.Path` does, this makes the subclass that fits.
            if cls is Game and (space is not None or is_graph(voters)):
                from hdverify.game.spaces.game import SpaceGame

                return object.__new__(SpaceGame)
            return object.__new__(cls)

    def __repr__(self) -> str:
        return f"<Game{f' {self.name!r}' if self.name else ''}: {self.summary}>"

    @property
    def summary(self) -> str:
        """The game in a few words."""
        count = len(self.voters.points)
        kinds = [counted(count, "voter point")] if count else []
        kinds += ["a density of voters"] if self.voters.density else []
        plural, rules = "s" * (self.candidates > 1), "" if self.rules.paper else f"; {self.rules}"
        return f"{self.candidates} candidate{plural} {self.where}; {' and '.join(kinds)}{rules}"

    @property
    def where(self) -> str:
        """Where candidates may stand, in words."""
        return "anywhere on the circle" if self.whole_circle else str(self.positions)

    @property
    def among(self) -> str:
        """What an answer adds to name its positions. On a line they go without saying."""
        return ""

    @property
    def finite(self) -> bool:
        """Whether there are finitely many positions."""
        return self.model in ("finite", "space")

    @property
    def whole_circle(self) -> bool:
        return self.positions.hi - self.positions.lo == self.rules.circle

    @cached_property
    def scores(self) -> Scores:
        """What a voter gives to each rank, from 1 down, among the movers and the fixed."""
        return self.rules.scores_for(self.candidates + len(self.rules.fixed))

    @property
    def stake(self) -> Fraction:
        """Regret is a gain in payoff divided by this: all the voters, or 1 for a probability."""
        return Fraction(1) if self.rules.goal == "win" else self.voters.total

    @property
    def most_candidates(self) -> int | None:
        """How many movers the positions can hold, or None if there is no limit."""
        if self.rules.shared:
            return None
        if isinstance(self.positions, Finite):
            return len(self.positions) - sum(map(self.allows, self.rules.fixed))
        single = self.positions.lo == self.positions.hi
        return 1 - sum(map(self.allows, self.rules.fixed)) if single else None

    @property
    def model(self) -> Model:
        if isinstance(self.positions, Finite):
            return "finite"
        if not self.voters.has_density:
            return "points"
        return "mixed" if self.voters.has_points else "density"

    @property
    def allows_pairs(self) -> bool:
        """Whether a profile may repeat a position, as the limit of candidates drawing together."""
        return self.model == "density" and self.rules.paper

    def varied(
        self,
        *,
        candidates: CountLike | None = None,
        positions: PositionsLike | None = None,
        voters: VotersLike | None = None,
        rules: RulesLike | None = None,
    ) -> Game:
        """This game with some parts replaced.

        Voters who were taken modulo a circle stay where that put them.

        Parameters
        ----------
        candidates, positions, voters, rules : optional
            As for `Game`. New rules replace all the old ones.

        Returns
        -------
        Game
            Without `expect`, if the game has changed.

        Raises
        ------
        InputError
            As `Game` does.

        Examples
        --------
        >>> Game([0, 1, 5], 2).varied(candidates=3, positions="voters").summary
        '3 candidates at 0 or 1 or 5; 3 voter points'
        """
        book = self.rules if rules is None else Rules.of(rules)
        # Positions that were left to their default follow a change between line and circle.
        follow = book.circle != self.rules.circle and self.positions == self._usual_positions
        if positions is None and not follow:
            positions = self.positions
        game = Game(
            self.voters if voters is None else voters,
            self.candidates if candidates is None else candidates,
            positions,
            name=self.name,
            source=self.source,
            rules=book,
            warnings=self.warnings,
        )
        same = game.same_as(self) and book.fixed_names == self.rules.fixed_names
        return self if same else game

    @property
    def _usual_positions(self) -> Interval:
        length = self.rules.circle
        return Interval(Fraction(0), length) if length else Interval(*self.voters.span)

    def same_as(self, other: Game) -> bool:
        """Whether two games differ at most in their names, sources and expectations.

        Parameters
        ----------
        other : Game
            The game to compare with.

        Returns
        -------
        bool
            True if the voters, candidates, positions, rules and space are the same.

        Examples
        --------
        >>> Game([0, 0, 1], 2).same_as(Game({0: 2, 1: 1}, 2, name="Two towns"))
        True
        """
        parts = ("candidates", "rules", "positions", "voters")
        return all(getattr(self, part) == getattr(other, part) for part in parts)

    def labelled(
        self, *, name: str | None = None, source: str | None = None, expect: Expect | None = None
    ) -> Game:
        """The same game with this name, source and expectation, and no others.

        Parameters
        ----------
        name, source, expect : optional
            As for `Game`.

        Returns
        -------
        Game
            A copy.

        Examples
        --------
        >>> Game([0, 1], 2).labelled(name="Two towns").name
        'Two towns'
        """
        return replace(self, name=name, source=source, expect=expect)

    def allows(self, x: Fraction) -> bool:
        """Whether a position is among the game's, whoever stands there."""
        if length := self.rules.circle:
            x = self.positions.lo + (x - self.positions.lo) % length
        return x in self.positions

    def profile(self, positions: ProfileLike) -> Profile:
        """Read a profile, check it against the rules, and sort it.

        Candidates are interchangeable, so they are always numbered from the left; in a space, in
        the order of the positions.

        Parameters
        ----------
        positions : ProfileLike
            A list, a dict by name, or text such as `"0, 2, 7/4"` or `"Left=2,Green=3.5"`.

        Returns
        -------
        tuple
            Of `Fraction`s; in a space, of places.

        Raises
        ------
        InputError
            If the game does not allow the profile.

        Examples
        --------
        >>> Game([0, 5], 2).profile("3.5, 2")
        (Fraction(2, 1), Fraction(7, 2))
        """
        profile, names = read_positions(positions), self.names(positions)
        if self.rules.circle:
            profile = tuple(sorted(map(self.rules.wrapped, profile)))
        self._require_count(len(profile))
        for number, x in enumerate(profile):
            if not self.allows(x):
                whose = f" of {names[number]}" if names else ""
                raise InputError(
                    f"position {in_decimals(x) if names else plain(x)}{whose} is not allowed: "
                    f"candidates stand {self.positions}; {self._room_for(profile)}"
                )
        if self.rules.shared or self.allows_pairs:
            return profile
        for x, following in pairwise(sorted(profile + self.rules.fixed)):
            if x == following:
                who = self._standing_at(x, profile, names)
                raise InputError(f"{who} stand at {plain(x)}; --shared allows that")
        return profile

    def names(self, positions: ProfileLike | None) -> Names:
        """The names that a profile was given with.

        Parameters
        ----------
        positions : ProfileLike or None
            As for `profile`.

        Returns
        -------
        tuple of str or None
            In the order that `profile` sorts it into. None if it has no names.

        Examples
        --------
        >>> Game([0, 5], 2).names({"Green": 3.5, "Left": 2})
        ('Left', 'Green')
        """
        return names_of(positions, self.rules.wrapped)

    def warned_of(self, positions: object) -> Game:
        """This game with the warnings of a profile that was read from a table."""
        doubts = (
            (*positions.warnings, *self.off_scale(positions))
            if isinstance(positions, Parties)
            else ()
        )
        warnings = dict.fromkeys((*self.warnings, *doubts))
        return replace(self, warnings=tuple(warnings)) if doubts else self

    def off_scale(self, parties: object) -> tuple[str, ...]:
        """A warning, if a table's parties lie outside the voters' scale by over half its length.

        It is an `InputError` if they may not stand there anyway.
        """
        if not isinstance(parties, Parties) or self.scale is None or self.rules.circle:
            return ()
        lo, hi = self.scale
        least, most = min(parties.values(), default=lo), max(parties.values(), default=hi)
        if 2 * max(lo - least, most - hi) <= hi - lo:
            return ()
        reason = (
            f"parties run from {in_decimals(least)} to {in_decimals(most)} and the voters from "
            f"{plain(lo)} to {plain(hi)}, so their scales seem to differ; give the ends of each, "
            "as --party-scale LO:HI and --scale LO:HI, to map the first onto the second; or, if "
            "both are on one scale, give that as --scale"
        )
        if least < self.positions.lo or most > self.positions.hi:
            raise InputError(f"the {reason} and as --positions")
        return (f"The {reason}.",)

    def _require_count(self, count: int) -> None:
        if count != self.candidates:
            raise InputError(
                f"the profile has {count} position{'s' * (count != 1)}, "
                f"but the game has {self.candidates} candidate{'s' * (self.candidates != 1)}"
            )

    def _room_for(self, profile: Profile) -> str:
        if isinstance(self.positions, Finite) or self.rules.circle:
            return "--positions says where they may"
        ends = (self.positions.lo, self.positions.hi, *profile, *(self.scale or ()))
        return f"widen that with --positions {plain(min(ends))}:{plain(max(ends))}"

    def _standing_at(self, x: Fraction, profile: Profile, names: Names) -> str:
        fixed, fixed_names = self.rules.fixed, self.rules.fixed_names
        if not names and not (fixed_names and x in fixed):
            return "a candidate and a fixed one" if x in fixed else "two candidates"
        movers = [names[k] if names else "a candidate" for k, at in enumerate(profile) if at == x]
        others = (
            [fixed_names[fixed.index(x)] if fixed_names else "a fixed one"] if x in fixed else []
        )
        return together(movers + others)


def require_game(value: object) -> None:
    """Catch the slip of passing a file's name to a public function."""
    if not isinstance(value, Game):
        raise InputError(f"a Game is needed, not {quoted(value)}; load(path) reads one")


def is_graph(value: object) -> bool:
    """Whoever has a NetworkX graph has imported NetworkX, so nobody else waits for that."""
    networkx = sys.modules.get("networkx")
    return networkx is not None and isinstance(value, getattr(networkx, "Graph", ()))


def read_positions(positions: object) -> Profile:
    """Numbers from a list, or from text with commas or spaces between them, in order."""
    if (parties := named(positions)) is not None:
        positions = parties.values()
    elif isinstance(positions, str):
        positions = re.split(r"\s*[,;]\s*|\s+", positions.strip().strip("()[]").strip())
    elif hasattr(positions, "dtype") and len(getattr(positions, "shape", ())) == 1:
        positions = items(positions)
    values = listed(positions, "the profile")
    return tuple(sorted(exact(x, "a position in the profile") for x in values))


def candidate_count(value: object) -> int:
    wanted = f"the number of candidates must be a whole number from 1 to {limits.CANDIDATES:,}"
    try:
        count = exact(value)
    except InputError:
        raise InputError(f"{wanted}, not {quoted(value)}") from None
    if count.denominator != 1 or not 1 <= count <= limits.CANDIDATES:
        raise InputError(f"{wanted}, not {plain(count)}")
    return int(count)


def _require_room(game: Game) -> None:
    """Refuse rules under which no profile exists, or under which a profile has no one meaning."""
    count, positions, rules = game.candidates, game.positions, game.rules
    if game.model in ("density", "mixed") and not rules.paper and not rules.shared:
        raise InputError(
            "under these rules, a density needs --shared or finitely many positions: candidates "
            "who draw together have no single meaning there"
        )
    if isinstance(positions, Finite):
        require_free_positions(game, len(positions))
    elif (most := game.most_candidates) is not None and count > most:
        raise InputError(
            f"more candidates ({count}) than positions: the interval is the single point "
            f"{plain(positions.lo)}; widen it with --positions LO:HI"
        )


def require_free_positions(game: Game, positions: int) -> None:
    """Refuse a game whose movers do not fit on its positions, of which there are so many."""
    if (most := game.most_candidates) is not None and game.candidates > most:
        kind = "positions" if most == positions else "free positions"
        raise InputError(
            f"more candidates ({game.candidates}) than {kind} ({most}); --shared allows that"
        )


def _with_error_under(rules: Rules, voters: Voters) -> Voters:
    """A table's error is that of one candidate's gain in votes, on a line.

    A margin has two of those. On a circle, tails that the table cuts off can add as much again.
    """
    table = voters.tabulation
    counts = (2 if rules.goal == "margin" else 1) * (2 if rules.circle else 1)
    if table and rules.goal == "win":
        raise InputError(
            "the goal win cannot take a tabulated distribution, since the least error in the table "
            "can change who wins; give the voters as a density or a histogram"
        )
    if table is None or table.counts == counts:
        return voters
    error = table.error / table.counts * counts
    return replace(voters, tabulation=replace(table, error=error, counts=counts))
