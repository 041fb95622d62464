"""Codes that are no positions: 9 or −99 for no answer, or 1 to 11 for a scale of 0 to 10."""

from collections import Counter
from collections.abc import Iterator, Mapping, Set
from decimal import Context, Decimal
from fractions import Fraction

from hdverify.base import words
from hdverify.base.errors import InputError
from hdverify.base.numbers import counted, decimal, plain, quoted
from hdverify.formats.tables import cells
from hdverify.formats.tables.doubts import labelling, patterns
from hdverify.formats.tables.doubts.evidence import Clues
from hdverify.formats.tables.phrases import flag, leave_or_keep, listing
from hdverify.formats.tables.remarks import holders
from hdverify.formats.tables.request import Request, RowFilter
from hdverify.formats.tables.rows.selection import Filter, keeps_all
from hdverify.formats.tables.values import renumbering
from hdverify.game.voters.columns import Column
from hdverify.game.voters.electorate import Points

_MOST_COUNTED = 1_000


def among_positions(evidence: Clues) -> Iterator[str]:
    """Stop for codes that cannot be meant as positions, and warn of those that can."""
    request, table = evidence.request, evidence.table
    if warning := _renumbered(evidence):
        yield warning
        return
    if request.trusts_codes:
        yield from labelling.out_of_order(evidence, set())
        return
    people = _people(evidence)
    if table.ends is None:
        codes = _suspects(people, evidence.labels, request)
    else:
        codes = {x for x, label in evidence.labels_in_use.items() if words.means_no_answer(label)}
        codes |= set() if request.scale else _beside_bins(table.positions, table.ends)
    if codes:
        yield _about(codes, people, evidence)
    yield from labelling.out_of_order(evidence, codes)


def _about(codes: set[Fraction], people: Points, evidence: Clues) -> str:
    request, table = evidence.request, evidence.table
    scale = _without(people, codes)
    found = f"{evidence.subject} has only"
    if table.ends is not None:
        found = f"{evidence.subject} holds bins, but also has"
    elif scale:
        lo, hi = (plain(Fraction(scale.xs[end], scale.x_scale)) for end in (0, -1))
        found = f"{evidence.subject} runs from {lo} to {hi}, but also has"
    found += f" {listing(_described(x, evidence) for x in sorted(codes))}"
    found += ", as surveys write for no answer"
    given = [code.strip() for code in request.missing]
    leave = flag("missing", *given, *map(_written, sorted(codes)))
    keep = flag("missing", *given, "none")
    unlabelled = [] if request.scale or table.ends else patterns.suspect(people)
    if unlabelled and patterns.are_blatant(unlabelled, _without(people, set(unlabelled))):
        raise InputError(f"{found}; leave those rows out with {leave}, or keep them with {keep}")
    return (
        f"{found[0].upper()}{found[1:]}. They are counted as voters; give {leave} to leave those "
        f"rows out, or {keep} if they are real."
    )


def _suspects(people: Points, labels: Mapping[Fraction, str], request: Request) -> set[Fraction]:
    """By their words, by their values and by their labels' places, until no further one shows."""
    used = {x for x, _ in people} if labels else set()
    codes = {x for x, label in labels.items() if x in used and words.means_no_answer(label)}
    # Words that `--labels` has placed still mark their points.
    placed = {x: "" for text in request.labels.values() if (x := cells.value(text)) is not None}
    while request.scale is None:
        found = set(patterns.suspect(_without(people, codes)))
        found = {x for x in found if not words.leaning(labels.get(x, ""))}
        found |= (
            labelling.beyond_the_ends({**placed, **labels}, used - codes - found) - placed.keys()
        )
        codes |= found
        if not found or not labels:
            break
    return codes


def _people(evidence: Clues) -> Points:
    """How many voters gave each value: its rows or, in a table of counts, its weight.

    Shares of 1 count as percentages do.
    """
    table, points = evidence.table, evidence.points
    if table.weights is None or table.ends is not None or len(points) > _MOST_COUNTED:
        return points
    rows, scale = Counter(table.positions.values), table.positions.scale
    each = 100 if points.total < 2 else 1
    return Points.from_pairs((x, max(each * w, Fraction(rows[int(x * scale)]))) for x, w in points)


def _renumbered(evidence: Clues) -> str | None:
    """Labels that are numbers, and differ from their codes. The advice covers the codes too."""
    labels, request = evidence.labels, evidence.request
    if not evidence.coded or evidence.table.ends is not None:
        return None
    stated = renumbering.stated_numbers(labels)
    differing = sorted(x for x in stated if x in evidence.used and stated[x] != x)
    if not differing:
        return None
    meant = renumbering.meant_numbers(labels, evidence.used)
    people = Points.from_pairs((meant[x], w) for x, w in _people(evidence) if x in meant)
    codes = _suspects(people, {meant[x]: labels[x] for x in meant if x in labels}, request)
    rest = [renumbering.unnumbered(x, labels) for x in sorted(evidence.used - meant.keys())]
    placed = [f"{text}=NUMBER" for text in rest if words.leaning(text)]
    absent = [*map(_written, sorted(codes)), *(text for text in rest if not words.leaning(text))]
    cure = flag("labels", "numbers", *placed) + f" {flag('missing', *absent)}" * bool(absent)
    return (
        f"In {evidence.subject}, the labels state other numbers than their codes: "
        f"{listing(_described(x, evidence) for x in differing)}. The codes are taken as the "
        f"positions; give {cure} to read the labels instead, or --labels codes if this is right."
    )


def among_weights(evidence: Clues) -> Iterator[str]:
    """999 is a fair count, but not a fair sampling weight beside 0.8 and 1.2."""
    table, roles = evidence.table, evidence.roles
    if table.weights is None or table.weights.scale == 1 or roles.position is None:
        return
    values, scale = table.weights
    top, index = max(values), roles.weights[0]
    if len(values) < 4 or top < 99 * scale or not patterns.is_code(Fraction(top, scale)):
        return
    rest = max((value for value in values if value != top), default=top)
    if top > 10 * rest and not evidence.is_settled(index):
        code, name = plain(Fraction(top, scale)), evidence.header.option(index)
        yield (
            f"The weights in column {evidence.header.label(index)} reach "
            f"{decimal(Fraction(rest, scale))}, but {code} also stands in "
            f"{counted(values.count(top), 'row')}, as surveys write for no answer; "
            f"{leave_or_keep(name, code)} if they are real."
        )


def among_compared(own: Filter, passing: set[str], conditions: list[RowFilter]) -> Iterator[str]:
    """An age of 999 passes `age>=18`."""
    column = own.column
    if all(c.relation in ("=", "!=") for c in conditions) or keeps_all(conditions):
        return
    rows = Counter(column.cells)
    amounts = {c: x for c in rows if isinstance(x := own.amount(c), Fraction)}
    points = Points.from_pairs((x, Fraction(rows[cell])) for cell, x in amounts.items())
    codes = set(patterns.suspect(points))
    labels = column.codebook.labels
    doubted = sorted(
        (x, cell)
        for cell, x in amounts.items()
        if cell in passing and (x in codes or words.means_no_answer(labels.get(cell, cell)))
    )
    if doubted:
        shown = listing(f"{_written(x)} ({counted(rows[cell], 'row')})" for x, cell in doubted)
        name, written = conditions[0].column, ",".join(_written(x) for x, _ in doubted)
        yield (
            f"In column {column.label}, --where lets {shown} pass, as surveys write for no "
            f"answer; {leave_or_keep(name, written)} if they are real."
        )


def _beside_bins(starts: Column, ends: Column) -> set[Fraction]:
    """A lone 99 or −9 that does not touch the bins, or is the only negative among them."""
    unit, spans = starts.scale, set(zip(starts.values, ends.values, strict=True))
    lone = {lo for lo, hi in spans if hi - lo <= unit and patterns.is_code(Fraction(lo, unit))}
    edges = [edge for span in spans if span[0] not in lone for edge in span]
    lo, hi = min(edges, default=0), max(edges, default=0)
    while hi in lone:
        hi += unit
    apart = (x for x in lone if not lo - unit <= x <= hi or x < 0 <= lo)
    return {Fraction(x, unit) for x in apart if edges}


def _without(points: Points, codes: Set[Fraction]) -> Points:
    if not codes:
        return points
    gone = {int(x) for code in codes if (x := code * points.x_scale).denominator == 1}
    weights = {x: w for x, w in zip(points.xs, points.weights, strict=True) if x not in gone}
    return Points.from_scaled(weights, points.x_scale, points.weight_scale)


def _written(code: Fraction) -> str:
    huge = code.denominator == 1 and abs(code) > 10**20
    return format(Decimal(plain(code)).normalize(Context(prec=99)), "e") if huge else plain(code)


def _described(code: Fraction, evidence: Clues) -> str:
    """Such as `9 ('Refused', 3 rows)`."""
    label = f"{quoted(evidence.labels[code])}, " if code in evidence.labels else ""
    return f"{_written(code)} ({label}{holders(evidence.table, evidence.points, code)})"
