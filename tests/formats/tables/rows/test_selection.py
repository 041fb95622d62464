"""Which rows are data, and which of them `--where` keeps."""

import pytest

from hdverify import InputError

PEOPLE = """name,age,party,day,x
"Smith, J",17,100,2020-01-01,1
Smith,18,200,2020-01-13 09:30,2
J,40.5,328,2020-02-01,3
>50k,NA,1,,4
K,65,0,2021-01-01,5
"""
QUALTRICS = [
    "StartDate,Status,ResponseId,Q1",
    'Start Date,Response Type,Response ID,"Where are you, from 0 to 10?"',
    '"{""ImportId"":""startDate""}",a,b,"{""ImportId"":""QID1""}"',
]


@pytest.mark.parametrize(
    ("where", "kept"),
    [
        ("age>=18", [2, 3, 5]),
        ("age > 18", [3, 5]),
        ("age<40.5", [1, 2]),
        (["age>=18", "age<=40.5"], [2, 3]),
        ("party=100,200", [1, 2]),
        ("party!=100,200", [3, 4, 5]),
        ("party=1,0", [4, 5]),
        ("name=Smith, J", [1]),
        ("name=J,Smith", [2, 3]),
        ("name=Smith, J,K", [1, 5]),
        ("name=>50k", [4]),
        ("day<=2020-01-13", [1, 2]),
        ("day=1 Feb 2020", [3]),
        ("day=1/1/2021", [5]),
    ],
    ids=str,
)
def test_conditions(read, where, kept):
    assert list(read(PEOPLE, column="x", where=where, strict=True)) == kept


@pytest.mark.parametrize(
    ("where", "message"),
    [
        ("name=J,Smyth", "no row has 'Smyth'"),
        ("name>3", "is not a number"),
        ("age>old", "needs one number"),
        ("day=1/2/2020", "ambiguous"),
    ],
)
def test_bad_conditions(read, where, message):
    with pytest.raises(InputError, match=message):
        read(PEOPLE, column="x", where=where)


def test_a_comparison_follows_the_decimal_mark_of_its_column(read):
    assert list(read("y;x\n1,250;1\n0,5;2\n2;3\n", column="x", where="y<1.5")) == [1, 2]


def test_a_numbered_label_matches_by_either_part(read):
    text = "r,x\n1. North,1\n2. South,2\n3. West,3\n"
    assert list(read(text, column="x", where="r=north,3")) == [1, 3]
    assert list(read(text, column="x", where="r>1")) == [2, 3]


@pytest.mark.parametrize("lines", [2, 3])
@pytest.mark.parametrize("column", [None, "Q1", "Where are you, from 0 to 10?"])
def test_the_extra_header_rows_of_qualtrics(read, lines, column):
    rows = [f"2020-01-01,IP Address,R_{x},{x}" for x in (2, 4, 4)]
    assert read("\n".join(QUALTRICS[:lines] + rows), column=column, strict=True) == {2: 1, 4: 2}


def test_a_preview_in_qualtrics_is_no_voter(table):
    text = "\n".join([*QUALTRICS, "x,Survey Preview,R_1,2", "x,IP Address,R_2,4"])
    assert "'Status!=Survey Preview'" in table(text, column="Q1").warnings[0]


def test_a_second_table_in_the_file(table):
    with pytest.raises(InputError, match="further table"):
        table("x,n\n1,3\n2,4\n\nx,n\n1,3\n", weight="n")


def test_a_day_holds_all_of_its_hours(read):
    text = "d,x\n2020-01-01,1\n2020-01-01 10:30:00,2\n2020-01-02T08:00,3\n"
    assert list(read(text, where="d=2020-01-01")) == [1, 2]
    assert list(read(text, where="d=2 Jan 2020")) == [3]
    assert list(read(text, where="d=2020-01-01 10:30")) == [2]


def test_an_empty_list_of_values_keeps_no_row(table):
    with pytest.raises(InputError, match="no value for 'g'"):
        table("g,x\nA,1\nB,2\n", where={"g": []})


def test_a_comparison_does_not_guess_the_decimal_mark(read):
    text = "income;x\n950;1\n1.250;2\n12.000;3\n"
    with pytest.raises(InputError, match="--decimal"):
        read(text, where="income<2000")
    assert list(read(text, where="income<2000", decimal="comma")) == [1, 2]
    assert list(read("share;x\n1,250;0,5\n2,500;1,5\n", where="share>2")) == [1.5]


def test_a_comparison_does_not_follow_the_first_of_two_decimal_marks(read):
    text = "income;x\n-9.0;1\n1,250;2\n2,5;3\n7;4\n"
    with pytest.raises(InputError, match=r"'1,250'.* two readings"):
        read(text, where="income<5")
    assert list(read(text, where="income<5", decimal="comma")) == [1, 2, 3]
    assert list(read(text.replace("1,250", "1,25"), where="income<5")) == [1, 2, 3]


def test_a_bound_whose_point_is_read_as_thousands_gets_a_warning(table):
    text = "income;x\n0,5;1\n1,25;2\n2,5;3\n"
    (warning,) = table(text, where="income<1.125").warnings
    assert "compares with 1125" in warning
    for bound in ("1,125", "1.12"):
        game = table(text, where=f"income<{bound}")
        assert (dict(game.voters.points), game.warnings) == ({1: 1}, ())
