"""A total row is named, with a `--where` that leaves out just that row."""

import pytest

from hdverify import InputError

PARTIES = "party,x,w\nA,2,30\nB,5,45\nC,8,25\n"
VOTERS = {2: 30, 5: 45, 8: 25}
NAMED = {"column": "x", "weight": "w"}

TOTALS = {
    "by its label": PARTIES + "All parties,4.85,100\n",
    "by its label, with voters who are not listed": PARTIES + "Insgesamt,5,104\n",
    "by its weight": PARTIES + "Nationaal,5,100\n",
    "with voters who have no position": PARTIES + "Others,,8\nNationaal,5,108\n",
    "first": PARTIES.replace("A,", "Nationaal,4.85,100\nA,"),
    "sorted into the middle": PARTIES.replace("B,", "Nationaal,4.85,100\nB,"),
    "with no label": "x,w\n2,30\n5,45\n8,25\n4.85,100\n",
    "whose position is a sum too": "x,w\n2,30\n5,45\n8,25\n15,100\n",
    "subtotals": "p,x,w\nA,2,30\nB,5,5\nNorth total,3,35\nA,5,40\nC,8,25\nSouth total,6,65\n",
    "subtotals by weight": "p,x,w\nA,2,30\nB,5,5\nNorth,3,35\nA,5,40\nC,8,25\nSouth,6,65\n",
    "a group": "g,x,w\nM,2,10\nM,5,5\nM,8,20\nF,2,20\nF,5,40\nF,8,5\nT,2,30\nT,5,45\nT,8,25\n",
}


@pytest.mark.parametrize("kind", TOTALS)
def test_a_total_row_gets_advice_that_is_enough(table, read, advice, kind):
    game = table(TOTALS[kind], **NAMED)
    assert game.voters.total >= 200
    (warning,) = game.warnings
    leave, keep = advice(warning, "where")
    assert read(TOTALS[kind], **NAMED, where=leave, strict=True) == VOTERS
    assert table(TOTALS[kind], **NAMED, where=keep, strict=True).voters == game.voters


@pytest.mark.parametrize(
    "rows", ["0,100 1,20 2,45 3,35", "0,40 1,5 2,10 3,12 4,8 5,5", "1,45 2,55 0,100"]
)
def test_a_total_that_is_coded_zero(table, read, advice, rows):
    text = "\n".join(["x,w", *rows.split()])
    leave, _ = advice(table(text, **NAMED).warnings[0], "where")
    assert read(text, **NAMED, where=leave, strict=True).keys() == read(text, **NAMED).keys() - {0}


def test_a_total_of_rounded_percentages(table):
    assert "'Land'" in table("p,x,w\nA,2,33\nB,5,33\nC,8,33\nLand,5,100\n", **NAMED).warnings[0]


def test_a_total_under_many_rows(table):
    rows = "".join(f"d{i},{i % 11},3\n" for i in range(2000))
    assert "'UK'" in table(f"p,x,w\n{rows}UK,5,6000\n", **NAMED).warnings[0]


@pytest.mark.parametrize("last", ["17", "3.4"])
def test_a_sum_or_a_mean_under_the_positions(table, last):
    assert f"'x!={last}'" in table(f"x\n3\n4\n5\n2\n3\n{last}\n").warnings[0]


def test_a_total_in_place_of_a_position(table, read):
    text = "x,w\n1,10\n2,30\nTotal,40\n"
    with pytest.raises(InputError, match=r"row 4 is a total row.*--where 'x!=Total'"):
        table(text, weight="w")
    assert read(text, weight="w", where="x!=Total") == {1: 10, 2: 30}


@pytest.mark.parametrize(
    "text",
    [
        "x,w\n0,1\n1,1\n2,2\n3,4\n",
        "x,w\n1,10\n2,20\n3,30\n",
        "x,w\n1,2\n0,1\n2,1\n",
        "p,x,w\nEnsemble,6,257\nNUPES,2,256\nRN,9,187\n",
        "x,w\n1,100\n2,150\n3,500\n4,150\n5,100\n",
        "p,x,w\nA,5,50\nB,2,30\nC,8,20\n",
        "p,x,w\nA,2,30\nB,5,45\nAll Progressives Congress,8,20\nAll others,6,5\n",
        "news,x,w\nSome,1,1\nAll,2,1.1\nNone,3,1\nAll,4,0.9\nSome,2,1\nSome,5,1\n",
    ],
)
def test_a_coincidence_is_no_total(table, text):
    assert table(text, **NAMED).warnings == ()
