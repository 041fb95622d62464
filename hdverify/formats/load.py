"""A game from wherever the user has it: a file, standard input, or a shipped model."""

import csv
import os
from pathlib import Path

from hdverify.formats import catalog, instance
from hdverify.game.errors import InputError
from hdverify.game.game import Game


def load(
    path: str | os.PathLike[str],
    *,
    candidates: object = None,
    positions: object = None,
    column: str | None = None,
    weight: str | None = None,
    where: list[str] | None = None,
    missing: str | None = None,
) -> Game:
    """Read an instance file, a table of voters or a shipped model."""
    file = Path(path) if Path(path).exists() else catalog.shipped().get(str(path), Path(path))
    try:
        text = file.read_text(encoding="utf-8")
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None
    if text.lstrip().startswith("{"):
        document = instance.parse_json(text)
        return instance.from_json(document, candidates=candidates, positions=positions)
    lines = text.replace("'", "").splitlines()
    rows = list(csv.DictReader(lines, delimiter="\t" if "\t" in lines[0] else ","))
    for name, value in (condition.split("=") for condition in where or ()):
        rows = [row for row in rows if row[name] == value]
    codes = ["", "NA", *(missing or "").split(",")]
    pairs = [(r[column], r[weight] if weight else 1) for r in rows if r[column] not in codes]
    return Game(pairs, candidates, positions)
