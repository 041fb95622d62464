"""The shipped games, by name."""

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parent.parent
# A wheel holds the models inside the package; a checkout holds them beside it.
FOLDER = _PACKAGE / "models" if (_PACKAGE / "models").is_dir() else _PACKAGE.parent / "models"


def shipped() -> dict[str, Path]:
    """Every shipped game's file, under a name such as `paper/figure-2`."""
    files = sorted(FOLDER.rglob("*.json"))
    return {path.relative_to(FOLDER).with_suffix("").as_posix(): path for path in files}
