"""A table of voters in a space: on a network's vertices, at coordinates, or with distances."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction

from hdverify.base import words
from hdverify.base.budget import Budget
from hdverify.base.errors import InputError
from hdverify.base.notices import without_repeats
from hdverify.base.numbers import common_denominator, counted, plain, quoted, whole
from hdverify.formats.spaces.records import Records, rereadable
from hdverify.formats.tables.cells import folded, trimmed
from hdverify.formats.tables.phrases import listing
from hdverify.formats.tables.reader import read_source
from hdverify.formats.tables.request import Request
from hdverify.formats.tables.rows.extraction import Rows
from hdverify.formats.tables.rows.header import Header
from hdverify.formats.tables.source.opening import refuse
from hdverify.formats.tables.source.shapes import Source
from hdverify.formats.tables.table import Table
from hdverify.formats.tables.written import Written, joined, kept
from hdverify.game.places import Place, Point
from hdverify.game.spaces.distances import Distances
from hdverify.game.spaces.metric import Metric
from hdverify.game.spaces.network import Network
from hdverify.game.spaces.space import Space
from hdverify.game.voters.columns import Column
from hdverify.game.voters.electorate import Voters

_NO_PATH = ("inf", "+inf", "infinity", "∞")
_DEGREES = re.compile(r"(?:^|[\W_])(?:lat|latitude)(?:$|[\W_])", re.IGNORECASE)


@dataclass(frozen=True)
class Located:
    """The table's positions number the `places`, so its groups and resamples work as on a line."""

    table: Table
    places: tuple[Place, ...]
    space: Space

    def placed(self, voters: Voters) -> dict[Place, Fraction]:
        """The voters of the table, or of a part of it, by their places."""
        everyone = self.places if isinstance(self.space, Distances) else ()
        weights = {self.places[int(number)]: weight for number, weight in voters.points}
        return dict.fromkeys(everyone, Fraction(0)) | weights


@without_repeats()
def at_coordinates(
    source: Source, request: Request, axes: Sequence[str], metric: str | None, budget: Budget
) -> Located:
    """Each axis is read as the positions of a line, with all of its doubts."""
    unused = {"column": request.column, "wide": request.wide or None}
    refuse(unused | {"spread": request.spread or None}, "--coordinates names the columns")
    space = Metric((metric or "euclidean").strip().lower(), len(axes))
    again, tables = rereadable(source), []
    for axis in axes:
        try:
            tables.append(read_source(again(), replace(request, column=axis), budget)[0])
        except InputError as error:
            raise InputError(str(error).replace("for --column", "for --coordinates")) from None
        if tables[-1].ends is not None:
            raise InputError(f"a coordinate is a number, but column {quoted(axis)} holds ranges")
    by_row = [
        {
            row: Fraction(x, own.positions.scale)
            for row, x in zip(own.numbers, own.positions.values, strict=True)
        }
        for own in tables
    ]
    keep = [k for k, row in enumerate(tables[0].numbers) if all(row in own for own in by_row)]
    if not keep:
        raise InputError("there are no voters: no row has every coordinate")
    table = tables[0].picked(lambda entries: [entries[k] for k in keep] if entries else [])
    points = [Point(own[row] for own in by_row) for row in table.numbers]
    account = " and ".join(own.account for own in tables)
    if any(len(own) != len(keep) for own in tables):
        account += f"; {counted(len(keep), 'row')} with every coordinate"
    header = Rows(again(), replace(request, column=axes[0]), budget).header
    indices = header.find_all(axes, "--coordinates")
    doubts = [doubt for own in tables for doubt in own.warnings]
    if metric is None and any(_DEGREES.search(header.names[index]) for index in indices):
        doubts.append(
            "Latitude and longitude are read as flat coordinates, though a degree east is shorter "
            "than a degree north; project them first, or settle this with --metric euclidean."
        )
    if request.weight is None and len(set(points)) == len(points) > 2:
        doubts += _unused_counts(header, indices, doubts)
    warnings = tuple(dict.fromkeys(doubts))
    return _numbered(replace(table, account=account, warnings=warnings), points, space)


def _unused_counts(header: Header, axes: list[int], doubts: list[str]) -> list[str]:
    """With one row a point, a column such as `people` holds the weights."""
    counts = [k for k in header.numeric if k not in axes and words.names_counts(header.names[k])]
    known = any("--weight none" in doubt for doubt in doubts)
    return [_unweighted(header, counts[0])] if counts and not known else []


def _unweighted(header: Header, index: int) -> str:
    return (
        f"Each voter counts once, though column {header.label(index)} may hold weights. "
        f"Give --weight {header.option(index)}, or settle it with --weight none."
    )


def on_network(source: Source, request: Request, network: Network, budget: Budget) -> Located:
    """One row a voter, or with a weight; its place is the name of a vertex."""
    vertices = {str(vertex) for vertex in network.vertices}
    again = rereadable(source)
    records = Records(again(), request, budget)
    if request.header is None and records.header.row and not request.names:
        _refuse_voter_above(again(), records, vertices)
    weight = records.weight_column()
    place = _column_of_vertices(records, vertices, weight)
    _doubt_unused_weights(records, [place])
    columns, weights, groups = _voter_rows(records, [place], weight)
    absent = [
        trimmed(cell) not in vertices and folded(cell) in request.missing_words | _codes(request)
        for cell in columns[0].cells
    ]
    records.values.left_out["blank or missing"] += sum(absent)
    keep = [k for k, gone in enumerate(absent) if not gone]
    (column,) = kept(columns, [not gone for gone in absent])
    names = records.names(column)
    first = {name: index for index, name in reversed(list(enumerate(names)))}
    found = {name: network.site(name, column.place(index)) for name, index in first.items()}
    table = _table(records, column, weight, [weights[k] for k in keep], [groups[k] for k in keep])
    return _numbered(table, [found[name] for name in names], network)


def with_distances(
    source: Source, request: Request, named: Sequence[str], budget: Budget
) -> Located:
    """One row a pair of a voter and a site, so each voter's weight is repeated."""
    refuse({"column": request.column}, "--distances names the columns")
    records = Records(source, replace(request, column=named[2]), budget)
    indices = records.header.find_all(named, "--distances")
    weight = records.weight_column()
    _doubt_unused_weights(records, indices)
    (voter, site, length), weights, groups = _voter_rows(records, indices, weight, every=True)
    length = replace(length, cells=["" if folded(c) in _NO_PATH else c for c in length.cells])
    voters, lengths = records.names(voter), records.lengths(length, "a distance")
    pairs = list(zip(voters, records.names(site), lengths, strict=True))
    if request.beside:
        _require_one_table(pairs, groups)
    space = Distances.of(pairs)
    first: dict[tuple[str, str], int] = {}
    for index, key in enumerate(zip(voters, groups, strict=True)):
        if weights[earlier := first.setdefault(key, index)] != weights[index]:
            raise InputError(
                f"the voter {quoted(key[0])} has two weights: {plain(weights[earlier])} in row "
                f"{voter.rows[earlier]}, and {plain(weights[index])} in row {voter.rows[index]}"
            )
    rows = list(first.values())
    table = _table(records, voter, weight, weights, groups)
    table = table.picked(lambda entries: [entries[k] for k in rows])
    return _numbered(table, [voters[k] for k in rows], space)


def _require_one_table(pairs: list[tuple[str, str, Fraction | None]], groups: list[str]) -> None:
    """Groups share the distances, so none may get a site or a distance from another's rows."""
    sites: dict[str, set[str]] = {}
    rows: dict[tuple[str, str], set[object]] = {}
    for (voter, site, length), group in zip(pairs, groups, strict=True):
        sites.setdefault(group, set()).add(site)
        rows.setdefault((voter, group), set()).add((site, length))
    of_voter: dict[str, set[object]] = {}
    differing = any(of_voter.setdefault(voter, own) != own for (voter, _), own in rows.items())
    if differing or len(set(map(frozenset, sites.values()))) > 1:
        raise InputError(
            "the groups of --by differ in their sites or distances, so they are different spaces; "
            "take one at a time with --where"
        )


def _codes(request: Request) -> set[str]:
    return {folded(code) for code in request.missing}


def _refuse_voter_above(source: Source, records: Records, vertices: set[str]) -> None:
    """In a table of names alone, the first voter looks like a header."""
    rows = zip(range(1, (records.header.row or 0) + 1), getattr(source, "rows", ()), strict=False)
    for number, row in rows:
        if name := next((trimmed(cell) for cell in row if trimmed(cell) in vertices), None):
            raise InputError(
                f"row {number} may be a header, or a voter at the vertex {quoted(name)}; "
                f"give --header {records.header.row} or --header none"
            )


def _column_of_vertices(records: Records, vertices: set[str], weight: int | None) -> int:
    header = records.header
    if records.request.column is not None:
        return header.find(records.request.column, "--column")
    groups = {header.find(name, "--by") for name in records.request.beside}
    free = [k for k in range(len(header.names)) if k != weight and k not in groups]
    fitting = [k for k in free if not vertices.isdisjoint(header.sample(k))]
    fitting = [k for k in fitting if k not in records.conditions] or fitting or free
    if len(fitting) != 1:
        raise InputError(
            "choose the column of the voters' vertices with --column, and any weights with "
            f"--weight, from {listing(map(header.label, fitting or range(len(header.names))))}"
        )
    return fitting[0]


def _doubt_unused_weights(records: Records, used: list[int]) -> None:
    """A column of numbers may be the weights if its name says so, or if it is the only one."""
    header = records.header
    groups = [header.find(name, "--by") for name in records.request.beside]
    spare = records.spare_numbers([*used, *groups]) if records.request.weight is None else []
    spare = [k for k in spare if not words.names_identifiers(header.names[k])]
    named = [k for k in spare if words.names_weights(n := header.names[k]) or words.names_counts(n)]
    if likely := named or spare * (len(spare) == 1):
        records.values.warnings.append(_unweighted(header, likely[0]))


def _voter_rows(
    records: Records, indices: list[int], weight: int | None, every: bool = False
) -> tuple[list[Written], list[Fraction], list[str]]:
    """The columns, each row's weight and its group. Unless `every`, a row may lack a weight."""
    by = [records.header.find(name, "--by") for name in records.request.beside]
    taken = records.take([*indices, *by, *([] if weight is None else [weight])])
    amounts: list[Fraction | None] = [Fraction(1)] * len(taken[0].cells)
    if weight is not None:
        amounts = records.weights(column := taken.pop())
        if every and None in amounts:
            raise InputError(f"{column.place(amounts.index(None))} has no weight")
        records.values.left_out["with no weight"] += amounts.count(None)
        taken = kept(taken, [amount is not None for amount in amounts])
    weights = [amount for amount in amounts if amount is not None]
    beside = joined(taken[len(indices) :]) if by else None
    groups = [beside.shown(cell) for cell in beside.cells] if beside else [""] * len(weights)
    return taken[: len(indices)], weights, groups


def _table(
    records: Records, place: Written, weight: int | None, weights: list[Fraction], groups: list[str]
) -> Table:
    account = f"{counted(len(weights), 'row')} of column {place.label}"
    if weight is not None:
        account += f" weighted by column {records.header.label(weight)}"
    left_out = +records.values.left_out
    reasons = ", ".join(f"{count:,} {reason}" for reason, count in left_out.items())
    account += f", {left_out.total():,} left out" + f" ({reasons})" * bool(reasons)
    if not weights:
        raise InputError(f"there are no voters: {account}")
    scale = common_denominator(weights)
    return Table(
        place.rows,
        Column([0] * len(weights), 1),
        None if weight is None else Column([whole(amount, scale) for amount in weights], scale),
        texts=groups,
        names=list(dict.fromkeys(groups)),
        account=account,
        warnings=tuple(records.values.warnings),
    )


def _numbered(table: Table, by_row: list[Place], space: Space) -> Located:
    """The numbers do not depend on the order of the rows, so neither does a resample."""
    places = sorted(set(by_row), key=None if isinstance(space, Metric) else str)
    number = {place: k for k, place in enumerate(places)}
    positions = Column([number[place] for place in by_row], 1)
    return Located(replace(table, positions=positions), tuple(places), space)
