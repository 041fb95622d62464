"""A game from wherever the user has it: a file, a frame, standard input, or a shipped model."""

from __future__ import annotations

import difflib
import logging
import os
from collections.abc import Callable, Iterable, Mapping
from contextvars import copy_context
from dataclasses import replace
from fractions import Fraction
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from hdverify.aliases import (
    ColumnsLike,
    CountLike,
    NumberLike,
    NumbersLike,
    PositionsLike,
    ProfileLike,
    SourceLike,
    WhereLike,
)
from hdverify.base.budget import Budget
from hdverify.base.errors import InputError
from hdverify.base.numbers import counted, plain
from hdverify.base.numbers import decimal as rounded
from hdverify.base.stoppable import run_stoppably
from hdverify.formats import catalog, instance
from hdverify.formats.spaces.graphs import graph_or_json
from hdverify.formats.spaces.request import SpaceRequest
from hdverify.formats.tables.request import Request
from hdverify.formats.tables.source.opening import open_source, reading, refuse, shown_name
from hdverify.formats.tables.source.shapes import Source
from hdverify.game.game import Game, is_graph, read_positions
from hdverify.game.rules import stated
from hdverify.game.warning import announce

if TYPE_CHECKING:
    from hdverify.game.spaces.space import Space
else:
    Space = Any

_log = logging.getLogger("hdverify")


def load(
    path: SourceLike,
    *,
    candidates: CountLike | None = None,
    positions: PositionsLike | None = None,
    column: str | int | None = None,
    weight: str | int | None = None,
    where: WhereLike | None = None,
    missing: NumberLike | Iterable[NumberLike] | None = None,
    scale: NumbersLike | None = None,
    labels: str | Iterable[str] | Mapping[Any, NumberLike] | None = None,
    wide: bool = False,
    spread: bool = False,
    round: int | str | None = None,
    decimal: str | None = None,
    delimiter: str | None = None,
    header: int | str | None = None,
    sheet: str | int | None = None,
    encoding: str | None = None,
    shared: bool | None = None,
    ties: str | None = None,
    fixed: ProfileLike | NumberLike | None = None,
    reach: NumberLike | None = None,
    scores: NumbersLike | None = None,
    goal: str | None = None,
    circle: NumberLike | None = None,
    network: SourceLike | None = None,
    edges: ColumnsLike | None = None,
    length: str | None = None,
    direction: str | None = None,
    coordinates: ColumnsLike | None = None,
    metric: str | None = None,
    distances: ColumnsLike | None = None,
    profile: ProfileLike | Callable[[Space | None], ProfileLike | None] | None = None,
    strict: bool = False,
    time_limit: float | None = None,
) -> Game:
    """Read a game from an instance file, a table of voters, a graph or a shipped model.

    The keywords mean what the flags of the same names mean. What was read, and any hints, are
    logged to the logger `hdverify` at the level INFO.

    Parameters
    ----------
    path : SourceLike
        A file, a shipped model's name, `"-"` for standard input, a frame or a NetworkX graph.
    candidates, positions : optional
        As for `Game`. They replace what an instance file says. A table or a graph needs
        `candidates`, or else `profile`.
    column, weight : str or int, optional
        The columns of positions and of weights, by name or by number from 1. For a graph, `weight`
        is an attribute of its vertices.
    where : WhereLike, optional
        Keep only some rows, as in `"age>=18"` or `{"region": "North"}`.
    missing : list or str, optional
        The numbers, words or labels that mean no answer.
    scale : pair of numbers or str, optional
        The ends of the scale, as in `"0:10"`. Rows outside it are left out.
    labels : dict or str, optional
        The positions of words, as in `{"Left": 0}`; or `"numbers"` or `"codes"`, to read a labelled
        column by its labels or by its codes.
    wide : bool
        The header holds the positions.
    spread : bool
        Spread each answer evenly over a bin.
    round : int, optional
        Round the positions to this many decimals.
    decimal, delimiter, header, sheet, encoding : optional
        The file's layout, where it is ambiguous.
    shared, ties, fixed, reach, scores, goal, circle : optional
        As for `Rules`. They replace what an instance file says.
    network : SourceLike, optional
        The network on whose vertices the table's voters stand.
    edges : ColumnsLike, optional
        The two columns of an edge list.
    length : str, optional
        The column or attribute that holds the edges' lengths.
    direction : {"one-way", "both"}, optional
        Which way every edge runs. By default, both ways in a table, and as a graph says.
    coordinates : ColumnsLike, optional
        The columns of each voter's point.
    metric : {"euclidean", "manhattan", "chebyshev"}, optional
        The distance between such points. By default, Euclidean.
    distances : ColumnsLike, optional
        The columns of voter, site and distance, in a table with one row a pair.
    profile : ProfileLike or callable, optional
        Gives the number of candidates, if nothing else does. It may be a function of the space that
        was read, which is None for a line.
    strict : bool
        Refuse a table that raises a doubt.
    time_limit : float, optional
        Seconds for the whole call.

    Returns
    -------
    Game
        Any doubts about the table are its `warnings`.

    Raises
    ------
    InputError
        If the source cannot be read as asked; or, with `strict`, for any doubt.
    LimitReached
        If time runs out.

    Examples
    --------
    >>> load("electorates/anes-1996", candidates=3).summary
    '3 candidates at 7 positions from 1 to 7; 7 voter points'
    >>> import pandas as pd
    >>> towns = pd.DataFrame({"km": [0, 4, 9], "people": [30, 10, 25]})
    >>> load(towns, column="km", weight="people", candidates=2).voters.total
    Fraction(65, 1)
    """
    rules = stated(
        shared=shared, ties=ties, fixed=fixed, reach=reach, scores=scores, goal=goal, circle=circle
    )
    for_tables = {
        "column": column,
        "weight": weight,
        "where": where or None,
        "missing": missing,
        "scale": scale,
        "labels": labels,
        "wide": wide or None,
        "spread": spread or None,
        "round": round,
        "decimal": decimal,
        "delimiter": delimiter,
        "header": header,
        "sheet": sheet,
    }
    request, budget = Request.of({**for_tables, "encoding": encoding}), Budget(time_limit)
    space = SpaceRequest.of(
        {"network": network, "edges": edges, "length": length, "direction": direction}
        | {"coordinates": coordinates, "metric": metric, "distances": distances}
    )
    request = replace(request, several=space.fewest_columns > 1)
    name = "the graph" if is_graph(path) else shown_name(path)
    origin = _locate(path) if isinstance(path, str | os.PathLike) else path
    with reading(name):
        source: Any = origin if is_graph(origin) else open_source(origin, request, budget, name)
        if isinstance(source, str):
            source = graph_or_json(source, name)
        if is_graph(source):
            unused = for_tables | space.given | dict.fromkeys(("weight", "length", "direction"))
            refuse(unused, f"{name} is a graph, not a table")
            found = _of_graph(source, request.weight, space)
        elif not isinstance(source, Source):
            refuse(for_tables | space.given, f"{name} is an instance file")
            found = None
        else:
            found = (_in_space if space.given else _on_line)(source, request, space, budget)
    if found is None:
        if candidates is None and isinstance(source, dict) and "candidates" not in source:
            room = instance.space_of(source)
            candidates = _implied(profile(room) if callable(profile) else profile, room)
        make = partial(
            instance.from_json, source, candidates=candidates, positions=positions, rules=rules
        )
        in_space = isinstance(source, dict) and source.get("space") is not None
        game = _in_time(make, budget, name) if in_space else make()
    else:
        profile = profile(found.space) if callable(profile) else profile
        if candidates is None and (candidates := _implied(profile, found.space)) is None:
            kind = "a graph" if is_graph(source) else "a table"
            raise InputError(f"{kind} does not say how many candidates there are; give -m")
        make = partial(
            Game,
            found.voters,
            candidates,
            positions,
            rules=rules,
            warnings=found.warnings,
            space=found.space,
            scale=found.scale,
        )
        game = make() if found.space is None else _in_time(make, budget, name)
        if doubts := found.space is None and game.off_scale(profile):
            game = replace(game, warnings=(*game.warnings, *doubts))
    _log.info("Read %s: %s%s.", name, f"{found.account}; " if found else "", _described(game))
    if strict:
        announce(game.warnings, strict=True)
    elif found:
        # A game announces the doubts that it raises itself.
        announce(game.warnings if found.space is None else found.warnings)
    return game


def _in_time(make: Callable[[], Game], budget: Budget, name: str) -> Game:
    """A game in a space measures its distances at once, which is a part of reading it."""
    with reading(name):
        return run_stoppably(partial(copy_context().run, make), lambda: None, budget)


class _Found(NamedTuple):
    """The voters in a table or a graph."""

    voters: Any
    account: str
    warnings: tuple[str, ...] = ()
    space: Space | None = None
    scale: tuple[Fraction, Fraction] | None = None


def _on_line(source: Source, request: Request, _: SpaceRequest, budget: Budget) -> _Found:
    from hdverify.formats.tables.reader import read_source

    table, voters = read_source(source, request, budget)
    return _Found(voters, table.account, table.warnings, scale=request.scale or voters.span)


def _in_space(source: Source, request: Request, space: SpaceRequest, budget: Budget) -> _Found:
    from hdverify.formats.spaces import loading

    if space.edges and space.network is None:
        network = loading.edges_alone(source, request, space, budget)
        return _Found(None, loading.described(network), space=network)
    rows = loading.read_located(source, request, space, budget)
    table = rows.table
    return _Found(rows.placed(table.voters), table.account, table.warnings, rows.space)


def _of_graph(graph: Any, weight: str | None, space: SpaceRequest) -> _Found:
    from hdverify.formats.spaces.loading import described
    from hdverify.game.spaces.graphs import network_of, voters_of

    network = network_of(graph, space.length, space.direction)
    voters, doubts = voters_of(graph, weight)
    return _Found(voters, described(network), doubts, network)


def _implied(profile: object, space: Space | None) -> int | None:
    """The number of candidates in a profile, if there is one."""
    if profile is None or space is None:
        return None if profile is None else len(read_positions(profile))
    from hdverify.game.spaces.reading import read_places

    return len(read_places(profile, space, "a position in the profile")[0])


def _locate(path: str | os.PathLike[str]) -> str | os.PathLike[str]:
    """The user's own file comes before a shipped model of the same name."""
    if path == "-" or os.path.lexists(path):
        return path
    name, models = os.fspath(path), catalog.shipped()
    model = name.removeprefix("models/").removesuffix(".json")
    if model in models:
        return models[model]
    folder = Path(name).parent
    try:
        beside = [str(folder / entry) for entry in os.listdir(folder)]
    except PermissionError:
        return path
    except (OSError, ValueError):
        beside = []
    close = [known for known in models if known.endswith(f"/{model}")]
    close += difflib.get_close_matches(model, models, 1, 0.7)
    names = {Path(entry).name: entry for entry in beside}
    close += [names[n] for n in difflib.get_close_matches(Path(name).name, names, 1, 0.8)]
    cure = f"did you mean {close[0]}?" if close else "`hdverify models` lists the models"
    raise InputError(f"there is no file or shipped model named {name}; {cure}")


def _described(game: Game) -> str:
    if game.space is not None:
        return game.summary.removesuffix(f"; {game.rules}")
    voters, count = game.voters, len(game.voters.points)
    kinds = [counted(count, "distinct point")] if count else []
    if voters.tabulation:
        kinds.append(f"a tabulated density (regrets ±{rounded(voters.tabulation.error)})")
    elif voters.density:
        kinds.append("a density")
    lo, hi = map(plain, voters.span)
    candidates = f"{game.candidates} candidate{'s' * (game.candidates > 1)}"
    return f"{' and '.join(kinds)} from {lo} to {hi}; {candidates} {game.where}"
