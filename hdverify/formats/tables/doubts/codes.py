"""Codes that are no positions: 9 or −99 for no answer, or numbers out of their labels' order."""

from collections import Counter
from collections.abc import Iterator
from decimal import Context, Decimal
from fractions import Fraction
from itertools import compress

from hdverify.base import words
from hdverify.base.errors import InputError
from hdverify.base.numbers import decimal, plain, quoted
from hdverify.formats.tables.doubts import patterns
from hdverify.formats.tables.doubts.evidence import Evidence
from hdverify.formats.tables.phrases import counted, flag, leave_or_keep, listing
from hdverify.formats.tables.request import Condition
from hdverify.formats.tables.rows.selection import Filter, keeps_all
from hdverify.game.voters.columns import Column
from hdverify.game.voters.electorate import Points


def among_positions(evidence: Evidence, final: Points) -> Iterator[str]:
    """Stop for codes that cannot be meant as positions, and warn of those that can.

    `final` are the voters after `--round`.
    """
    request, table = evidence.request, evidence.table
    if request.trusts_codes:
        return
    used = _labels_in_use(evidence)
    codes = {x for x, label in used.items() if words.means_no_answer(label)}
    blatant = []
    if request.scale is None and table.ends is not None:
        codes.update(_beside_bins(table.positions, table.ends))
    elif request.scale is None:
        blatant = patterns.blatant(final)
        codes.update(map(Fraction, blatant))
        # A table of counts has one row a value, however many people it stands for.
        rows = max(len(table), int(evidence.points.total))
        suspects = patterns.suspect(_without(evidence.points, codes), rows)
        codes.update(x for x in suspects if words.leaning(used.get(x, "")) is None)
    if not codes:
        return
    scale = _without(evidence.points, codes)
    found = f"{evidence.subject} has only"
    if table.ends is not None:
        found = f"{evidence.subject} holds bins, but also has"
    elif scale:
        lo, hi = (plain(Fraction(scale.xs[end], scale.x_scale)) for end in (0, -1))
        found = f"{evidence.subject} runs from {lo} to {hi}, but also has"
    found += f" {listing(_described(sorted(codes), evidence))}, as surveys write for no answer"
    given = [code.strip() for code in request.missing]
    leave = flag("missing", *given, *map(_written, sorted(codes)))
    keep = flag("missing", *given, "none")
    if blatant:
        raise InputError(f"{found}; leave those rows out with {leave}, or keep them with {keep}")
    yield (
        f"{found[0].upper()}{found[1:]}. They are counted as voters; give {leave} to leave those "
        f"rows out, or {keep} if they are real."
    )


def out_of_order(evidence: Evidence) -> Iterator[str]:
    """1 Liberal, 2 Conservative, 3 Moderate are codes of answers, and no scale."""
    used = _labels_in_use(evidence)
    leanings = {x: words.leaning(label) for x, label in sorted(used.items())}
    known = {x: own for x, own in leanings.items() if own is not None}
    known = {x: own for x, own in known.items() if not words.means_no_answer(used[x])}
    sides = [(own > 0) - (own < 0) for own in known.values()]
    if sides not in (sorted(sides), sorted(sides, reverse=True)):
        found = listing(f"{plain(x)} is {quoted(used[x])}" for x in known)
        moved = zip(sorted(known, key=known.__getitem__), known, strict=True)
        cure = flag("labels", *(f"{used[old]}={plain(new)}" for old, new in moved))
        yield (
            f"In {evidence.subject}, {found}, which is not the order of a scale; "
            f"give {cure} or other positions."
        )


def among_weights(evidence: Evidence) -> Iterator[str]:
    """999 is a fair count, but not a fair sampling weight beside 0.8 and 1.2."""
    table, roles = evidence.table, evidence.roles
    if table.weights is None or table.weights.scale == 1 or roles.position is None:
        return
    values, scale = table.weights
    top, index = max(values), roles.weights[0]
    if len(values) < 4 or top < 99 * scale or not patterns.is_code(top, scale):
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


def among_compared(own: Filter, passing: set[str], conditions: list[Condition]) -> Iterator[str]:
    """An age of 999 passes `age>=18`."""
    column = own.column
    if all(c.relation in ("=", "!=") for c in conditions) or keeps_all(conditions):
        return
    rows = Counter(column.cells)
    amounts = {c: x for c in rows if isinstance(x := own.amount(c), Fraction)}
    points = Points.from_pairs((x, Fraction(rows[cell])) for cell, x in amounts.items())
    codes = set(patterns.suspect(points, len(column.cells)))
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
    lone = {lo for lo, hi in spans if hi - lo <= unit and patterns.is_code(lo, unit)}
    edges = [edge for span in spans if span[0] not in lone for edge in span]
    lo, hi = min(edges, default=0), max(edges, default=0)
    while hi in lone:
        hi += unit
    apart = (x for x in lone if not lo - unit <= x <= hi or x < 0 <= lo)
    return {Fraction(x, unit) for x in apart if edges}


def _labels_in_use(evidence: Evidence) -> dict[Fraction, str]:
    values, scale = evidence.table.positions
    held = set(values) if evidence.labels else set()
    return {x: label for x, label in evidence.labels.items() if x * scale in held}


def _without(points: Points, codes: set[Fraction]) -> Points:
    if not codes:
        return points
    gone = {int(x) for code in codes if (x := code * points.x_scale).denominator == 1}
    weights = {x: w for x, w in zip(points.xs, points.weights, strict=True) if x not in gone}
    return Points.from_scaled(weights, points.x_scale, points.weight_scale)


def _written(code: Fraction) -> str:
    huge = code.denominator == 1 and abs(code) > 10**20
    return format(Decimal(plain(code)).normalize(Context(prec=99)), "e") if huge else plain(code)


def _described(codes: list[Fraction], evidence: Evidence) -> Iterator[str]:
    """Such as `9 ('Refused', 3 rows)`."""
    (values, scale), weights = evidence.table.positions, evidence.table.weights
    for code in codes:
        parts = [quoted(evidence.labels[code])] if code in evidence.labels else []
        holds = list(map(int(code * scale).__eq__, values))
        parts.append(counted(sum(holds), "row"))
        if weights is not None:
            total = Fraction(sum(compress(weights.values, holds)), weights.scale)
            parts.append(f"weight {decimal(total, 7)}")
        yield f"{_written(code)} ({', '.join(parts)})"
