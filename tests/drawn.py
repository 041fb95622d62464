"""Ways to read back what a picture holds."""

from itertools import combinations

from matplotlib.text import Text

from hdverify.views.pictures.canvas import styled

HOSTILE = '$\\frac{a}{$ <script>alert(1)</script> &amp; ]]> "q" =1+1 \x00\x1b[31m \uffff'
SHOWN = '$\\frac{a}{$ <script>alert(1)</script> &amp; ]]> "q" =1+1 \\x00\\x1b[31m \\uffff'


def artists(picture, gid):
    return picture.findobj(lambda artist: artist.get_gid() == gid)


def artist(picture, gid):
    (only,) = artists(picture, gid)
    return only


def points(picture, gid):
    return [tuple(point) for point in artist(picture, gid).get_xydata()]


def segments(picture, gid):
    return [tuple(map(tuple, segment)) for segment in artist(picture, gid).get_segments()]


def heading(picture):
    return " ".join(text.get_text() for text in picture.texts)


def key(picture):
    return [text.get_text() for text in picture.legends[0].get_texts()]


def collisions(picture):
    """Texts that leave the page or overlap each other."""
    drawn, original = [], Text.draw

    def record(text, renderer):
        if text.get_visible() and text.get_text():
            drawn.append((text.get_text(), text.get_window_extent(renderer).padded(-0.5)))
        original(text, renderer)

    Text.draw = record
    try:
        with styled():
            picture.draw_without_rendering()
    finally:
        Text.draw = original
    assert drawn
    page = picture.bbox
    outside = [
        text for text, box in drawn if not (page.contains(*box.p0) and page.contains(*box.p1))
    ]
    return outside + [(a, b) for (a, one), (b, two) in combinations(drawn, 2) if one.overlaps(two)]
