"""The kinds of file that views write, checked before any work is done."""

import os
from collections.abc import Sequence
from pathlib import Path

from hdverify.base.errors import InputError
from hdverify.formats.output import check_destination

PICTURES = ("png", "svg", "pdf")
PAGES = ("html", "htm")


def ending(path: str | os.PathLike[str], kinds: Sequence[str]) -> str:
    """Which of `kinds` the file's name asks for."""
    kind = Path(path).suffix.lower().removeprefix(".")
    if kind not in kinds:
        choices = ", ".join(f".{kind}" for kind in kinds)
        raise InputError(f"cannot write {path}: the name must end in one of {choices}")
    return kind


def destination(path: str, kinds: Sequence[str], *sources: str) -> str:
    """As `ending`, but also refuses what would otherwise fail only after a long solve."""
    kind = ending(path, kinds)
    check_destination(path, *sources)
    return kind
