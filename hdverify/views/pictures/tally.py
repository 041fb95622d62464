"""Counts by verdict, for results that cover many games: a campaign, a hunt or an audit."""

from collections.abc import Mapping

from matplotlib.ticker import MaxNLocator

from hdverify.views.markup import legible
from hdverify.views.pictures import canvas
from hdverify.views.pictures.canvas import BLUE, INK, ORANGE, SMALL, Picture

_ROW, _AXIS, _LONGEST_NAME = 0.24, 0.5, 32
_COLOURS = {"agree": BLUE, "holds": BLUE, "disagree": ORANGE, "refuted": ORANGE}


def draw(
    rows: Mapping[str, Mapping[str, int]], unit: str, sentence: str, title: str | None = None
) -> Picture:
    """A bar for each row, split by verdict, with the counts written beside it."""
    names = [
        name if len(name) <= _LONGEST_NAME else f"…{name[-_LONGEST_NAME:]}"
        for name in map(legible, rows)
    ]
    notes = [", ".join(f"{verdict}: {n:,}" for verdict, n in row.items()) for row in rows.values()]
    with canvas.styled():
        left = max(map(canvas.text_width, names), default=0) + 0.25
        right = max(map(canvas.text_width, notes), default=0) + 0.25
        height = _ROW * max(1, len(rows))
        picture, top = canvas.page(title, None, sentence, canvas.WIDTH, height + _AXIS)
        axes = picture.panel(left, top, canvas.WIDTH - left - right, height, label="tally")
        for y, (row, note) in enumerate(zip(rows.values(), notes, strict=True)):
            end = 0
            for verdict, count in row.items():
                colour = _COLOURS.get(verdict, "white")
                axes.barh(y, count, 0.6, end, color=colour, edgecolor=INK, lw=0.4, gid=verdict)
                end += count
            axes.annotate(note, (end, y), (4, 0), "data", "offset points", size=SMALL, va="center")
        axes.set_yticks(range(len(rows)), names)
        axes.set_ylim(max(1, len(rows)) - 0.5, -0.5)
        axes.set_xlim(0, max([1, *(sum(row.values()) for row in rows.values())]))
        axes.xaxis.set_major_locator(MaxNLocator(4, integer=True))
        axes.set_xlabel(unit)
        return picture
