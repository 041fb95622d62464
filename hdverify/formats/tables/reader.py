"""Runs the stages that turn a table into voters, and gives an account of what was left out."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from itertools import chain

from hdverify.base.budget import Budget
from hdverify.base.errors import InputError
from hdverify.base.numbers import counted, quoted
from hdverify.formats.tables import columns, remarks
from hdverify.formats.tables.columns import Roles
from hdverify.formats.tables.doubts import codes, layout, spelling, totals
from hdverify.formats.tables.doubts.evidence import Clues
from hdverify.formats.tables.request import Request
from hdverify.formats.tables.rows import selection
from hdverify.formats.tables.rows.extraction import Rows, Taken
from hdverify.formats.tables.rows.header import Header
from hdverify.formats.tables.source.opening import open_table, reading, shown_name
from hdverify.formats.tables.source.shapes import CellGrid, Source
from hdverify.formats.tables.table import Table
from hdverify.formats.tables.values import bins, renumbering
from hdverify.formats.tables.values.decimal_mark import Numerals
from hdverify.formats.tables.values.reading import ValueReader, rounded
from hdverify.formats.tables.written import Codebook, Written, joined, kept
from hdverify.game.voters.electorate import Voters
from hdverify.game.warning import announce


def read_table(
    origin: object,
    options: Mapping[str, object],
    beside: str | Sequence[str] | None = None,
    budget: Budget | None = None,
) -> Table:
    """The rows of a file or a frame, under the keywords of `load` in `options`.

    `beside` names one or more columns of names or groups, which become the table's `texts`.
    """
    layout = {name: value for name, value in options.items() if name != "strict"}
    request, budget = Request.of(layout, beside), budget or Budget()
    with reading(shown_name(origin)):
        table, _ = read_source(open_table(origin, request, budget), request, budget)
    announce(table.warnings, strict=bool(options.get("strict")))
    return table


def read_source(
    source: Source, request: Request, budget: Budget, *, shows_ends: bool = True
) -> tuple[Table, Voters]:
    rows = Rows(source, request, budget)
    conditions = selection.by_column(request, rows.header)
    roles = columns.choose(rows.header, request, conditions)
    indices = [*roles.voters, *roles.beside, *conditions]
    return read_taken(rows, roles, conditions, rows.take(indices), request, shows_ends=shows_ends)


def read_taken(
    rows: Rows,
    roles: Roles,
    conditions: selection.Conditions,
    taken: Taken,
    request: Request,
    *,
    shows_ends: bool,
) -> tuple[Table, Voters]:
    """The stages after the choice of columns."""
    source, header, budget = rows.source, rows.header, rows.budget
    values, needed = ValueReader.of(rows, request), [*roles.voters, *roles.beside]
    numbered, values.warnings = renumbering.settled(taken.columns, roles, conditions, request)
    taken = replace(taken, columns=numbered)
    del numbered
    written, notable = [taken.columns[index] for index in needed], taken.notable
    if conditions:
        keep = selected(taken.columns, conditions, source, values)
        values.left_out["by --where"] = keep.count(False)
        written = kept(written, keep)
    del taken
    notable = totals.among(notable, written[0].rows)
    totals.refuse_plain(written[0], notable, header, roles, conditions, request)

    position, weight, beside = _in_their_roles(written, header, roles)
    del written
    table = values.table(position, weight, beside)
    values.warnings += (w for c in (position, weight) if c for w in spelling.mixed_percentages(c))
    coded = bool(position.codebook.labels) and request.labels_as is None
    del position, weight
    table = replace(table, account=_account(table, source, header, roles, values.left_out))

    final = rounded(table, request.round)
    voters = final.tallied(budget)
    points = (voters if final is table else table.tallied(budget)).points
    if shows_ends:
        axis = header.label(roles.voters[0]) if request.several else ""
        remarks.show_ends(table, points, values.labels, axis)
    if request.round is None:
        remarks.hint_at_noise(points)
    evidence = Clues(
        request, header, roles, conditions, notable, table, points, values.labels, coded
    )
    warnings = (*_doubts(evidence, source, budget), *values.warnings)
    if request.spread:
        final = bins.spread(final)
        voters = final.tallied(budget)
    return replace(final, warnings=warnings), voters


def selected(
    taken: dict[int, Written], conditions: selection.Conditions, source: Source, values: ValueReader
) -> list[bool]:
    """Whether `--where` keeps each row."""
    passes = []
    for index, own in conditions.items():
        column = taken[index]
        if isinstance(source, CellGrid) and source.sheet is not None:
            _refuse_formulas(column)
        mark = partial(values.mark, Numerals(column, values.budget), [])
        judge = selection.Filter(column, values.request, values.budget, mark)
        passing = judge.passing(own)
        values.warnings += judge.warnings
        values.warnings += codes.among_compared(judge, passing, own)
        passes.append(map(passing.__contains__, column.cells))
    return list(passes[0] if len(passes) == 1 else map(all, zip(*passes, strict=True)))


def _refuse_formulas(column: Written) -> None:
    for index, cell in enumerate(column.cells):
        if cell.startswith("=") and cell[1:2] != " ":
            raise InputError(
                f"{column.cited(index)} is a formula that was never computed; "
                "save the file from a spreadsheet"
            )


def _in_their_roles(
    written: list[Written], header: Header, roles: Roles
) -> tuple[Written, Written | None, Written | None]:
    """The positions, the weights and the texts. Each cell of a wide table becomes a row."""
    written, beside = written[: len(roles.voters)], joined(written[len(roles.voters) :])
    if roles.position is not None:
        return written[0], written[1] if roles.weights else None, beside
    width = len(written)
    rows = [number for number in written[0].rows for _ in range(width)]
    label = f"{written[0].label} to {written[-1].label}"
    names = [header.names[index] for index in roles.weights] * len(written[0].rows)
    weights = list(chain.from_iterable(zip(*(column.cells for column in written), strict=True)))
    codebook = Codebook(all(column.codebook.stored for column in written))
    if beside is not None:
        beside = replace(beside, cells=[c for c in beside.cells for _ in range(width)], rows=rows)
    return Written(label, names, rows), Written(label, weights, rows, codebook), beside


def _doubts(evidence: Clues, source: Source, budget: Budget) -> Iterator[str]:
    budget.check()
    yield from layout.guessed_positions(evidence)
    yield from layout.header_as_data(evidence)
    yield from layout.unused_wide_columns(evidence)
    yield from layout.unused_weights(evidence)
    yield from codes.among_positions(evidence)
    yield from codes.among_weights(evidence)
    budget.check()
    yield from layout.trial_responses(evidence)
    yield from totals.suspected(evidence)
    if isinstance(source, CellGrid):
        yield from spelling.unsure_zeros(evidence, source.unsure_zeros)
    else:
        yield from source.warnings


def _account(
    table: Table, source: Source, header: Header, roles: Roles, left_out: Mapping[str, int]
) -> str:
    if roles.position is None:
        rows = counted(len(set(table.numbers)), "row")
        text = f"{counted(len(table), 'weight')} in {rows} under the positions in the header"
    else:
        text = f"{counted(len(table), 'row')} of column {header.label(roles.position)}"
        text += "".join(f" weighted by column {header.label(index)}" for index in roles.weights)
    if isinstance(source, CellGrid) and source.sheet is not None:
        text += f" in sheet {quoted(source.sheet)}"
    if header.row is None:
        text += " (no header)"
    reasons = ", ".join(f"{count:,} {reason}" for reason, count in left_out.items() if count)
    return f"{text}, {sum(left_out.values()):,} left out" + (f" ({reasons})" if reasons else "")
