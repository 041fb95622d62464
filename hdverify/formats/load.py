"""A game from wherever the user has it: a file, standard input, or a shipped model."""

import os
from pathlib import Path

from hdverify.formats import catalog, instance
from hdverify.game.game import Game


def load(
    path: str | os.PathLike[str], *, candidates: object = None, positions: object = None
) -> Game:
    """Read an instance file or a shipped model."""
    file = Path(path) if Path(path).exists() else catalog.shipped().get(str(path), Path(path))
    document = instance.parse_json(file.read_text(encoding="utf-8"))
    return instance.from_json(document, candidates=candidates, positions=positions)
