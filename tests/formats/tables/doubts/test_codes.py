"""Codes for no answer are named all at once, and ordinary positions are left in peace."""

import random
from fractions import Fraction as F

import pytest

from hdverify import InputError

DECIMALS = [-0.52, -0.11, 0.05, 0.31, 0.4, 0.77]


def column(values):
    return "x\n" + "\n".join(map(str, values))


@pytest.mark.parametrize(
    ("scale", "codes"),
    [
        (range(1, 6), [9]),
        (range(1, 5), [8, 9]),
        (range(1, 6), [7, 8, 9]),
        (range(1, 8), [9]),
        (range(4), [9]),
        (range(-3, 4), [9]),
        (range(1, 11), [-2, -1]),
        (range(1, 11), [-5, -4, -2, -1]),
        (range(11), [-1]),
        (range(11), [-3, -2, -1]),
        (range(1, 5), [-5, -4, -3, -2, -1]),
        (range(1, 12), [-99, -71]),
        (range(1, 8), [-100, -99, -98, -80, -70]),
        (range(11), [-111, -99, -33, -22]),
        (range(1, 11), [888888, 988888, 999999]),
        (DECIMALS, [-1000]),
        ([0, 15, 30, 50, 70, 85, 100], [-7, -6, -5, -1]),
        (range(1, 6), [-1, 9]),
        (range(0, 101, 10), [-1]),
        (range(18, 90), [-1]),
        (range(18, 90), [98, 99]),
        ([2, 3, 4.5, 5, 7], [88, 99]),
        (DECIMALS, [-999]),
        (DECIMALS, [-9, 9]),
        (DECIMALS, [-99.99, 999.9]),
        (DECIMALS, ["8.98846567431158e307"]),
        ([0.1, 0.2, 0.35, 0.6, 0.9], [-1]),
        (range(1, 8), [-(2**31)]),
        (range(1, 8), [32767]),
        (range(1, 6), [99, 100]),
        (range(1, 6), [10**9]),
        (DECIMALS, [-1234567]),
        ([12000, 18000, 31000, 45000, 80000], [-99, 9999999]),
    ],
    ids=str,
)
def test_a_code_keeps_its_answer_and_gets_advice_that_is_enough(table, advice, scale, codes):
    text = column([*scale, *codes])
    game = table(text)
    assert len(game.voters.points) == len(scale) + len(codes)
    (warning,) = game.warnings
    leave, keep = advice(warning, "missing")
    mended = table(text, missing=leave, strict=True)
    assert [x for x, _ in mended.voters.points] == [F(str(x)) for x in scale]
    assert table(text, missing=keep, strict=True).voters == game.voters


def test_a_stop_names_the_near_codes_too(table):
    text = "x,n\n" + "".join(f"{x},{n}\n" for n, x in enumerate([-9, -8, -1, *range(1, 8)], 2))
    with pytest.raises(InputError, match=r"-1 \(1 row, weight 4\).*--missing -9,-8,-1,"):
        table(text, weight="n")


@pytest.mark.parametrize("values", [[-8, *range(-2, 3), 8], [-9, -8, *range(-5, 6)]], ids=str)
def test_what_may_be_a_wing_does_not_stop_the_run(table, values):
    assert len(table(column(values)).warnings) == 1


def test_a_warning_counts_the_rows_and_keeps_earlier_codes(table):
    (warning,) = table(column([1, 2, 3, 4, 5, 9, 9, 77]), missing=77).warnings
    assert "9 (2 rows)" in warning
    assert "--missing 77,9 " in warning


def test_many_rows_show_even_a_scale_of_two_points(table):
    assert "--missing 8,9 " in table(column([1, 2] * 20 + [8, 9])).warnings[0]


@pytest.mark.parametrize(
    ("scale", "codes"), [(range(8), "9"), (range(11), "80,90"), (range(11), "-20,-10,-1")], ids=str
)
def test_many_rows_show_unusual_codes(table, advice, scale, codes):
    (warning,) = table(column([*scale] * 12 + codes.split(","))).warnings
    assert advice(warning, "missing")[0] == codes


def test_few_rows_under_a_scale_are_no_left_half(table, advice):
    (warning,) = table(column([*range(1, 6)] * 10 + [*range(-5, 0)])).warnings
    assert advice(warning, "missing")[0] == "-5,-4,-3,-2,-1"
    assert table(column([*range(-5, 0), *range(1, 6)] * 10)).warnings == ()


def test_many_rows_show_minus_one_under_shares(table):
    assert "--missing -1,9 " in table(column([0, 0.25, 0.5, 0.75, 1] * 20 + [-1, 9])).warnings[0]


def test_many_rows_on_a_scale_through_zero(table):
    for end, step in [(10, 1), (15, 1), (20, 1), (20, 5), (50, 5), (100, 10)]:
        assert table(column([*range(-end, end + 1, step)] * 10)).warnings == ()


@pytest.mark.parametrize("code", ["99", "-1", "-9", "12. Refused"])
def test_a_code_among_bins(table, advice, code):
    text = f"x,n\n0-4,10\n5-7,25\n8-10,7\n{code},12\n"
    leave, _ = advice(table(text, weight="n").warnings[0], "missing")
    voters = table(text, weight="n", missing=leave, strict=True).voters
    assert (voters.span, voters.total) == ((0, 11), 42)


def test_lone_numbers_that_continue_the_bins(table):
    assert table("x,n\n0-3,9\n4-5,8\n6-7,25\n8,5\n9,2\n", weight="n").warnings == ()


def test_rounding_does_not_hide_a_code(table):
    assert "--missing 99.9 " in table(column([*DECIMALS, 99.9]), round=1).warnings[0]


@pytest.mark.parametrize(
    "values",
    [
        *(range(lo, hi + 1) for lo, hi in [(1, 5), (1, 7), (1, 9), (0, 10), (0, 100), (18, 99)]),
        *(range(-k, k + 1) for k in (1, 2, 3, 5, 9, 10, 100)),
        range(-3, 6),
        [-2, -1, 1, 2],
        [2, 3, 5, 7, 9],
        [0, 1, 2, 3, 97, 98, 99, 100],
        [1, 2, 3, 4, 5, 6, 8, 9] * 2,
        [-9, -3, -1, 0, 2, 4, 7, 10],
        [1, 2, 3, 7, 8, 9],
        [-6, -5, -5, -4, -4, -4, -2, -2, 1, 2, 2, 4, 5, 5, 6, 7, 7, 8, 10, 10],
        [10**power for power in range(10)],
        [0, 15, 30, 40, 50, 60, 70, 85, 97, 100],
        [-1, -0.5, 0, 0.5, 1],
        [-1, 0.25, 0.5, 0.75, 1],
    ],
    ids=str,
)
def test_an_ordinary_scale_gets_no_warning(table, values):
    assert table(column(values)).warnings == ()


def test_continuous_samples_get_no_warning(table):
    rng = random.Random(1)
    draws = [
        lambda: round(rng.gauss(0, 1), 2),
        lambda: round(rng.uniform(0, 10), 1),
        lambda: round(rng.triangular(18, 99, 35)),
        lambda: round(rng.lognormvariate(10, 0.7)),
    ]
    for draw in draws:
        for size in (20, 100, 400) * 3:
            assert table(column(draw() for _ in range(size))).warnings == ()


def test_a_scale_leaves_out_and_counts_what_lies_outside(table, read, caplog):
    text = column([*range(1, 10), 0.5, 99])
    assert list(read(text, scale="1:7", strict=True)) == list(range(1, 8))
    assert "4 left out (4 outside --scale)" in caplog.text
    assert list(read(text, scale=(0.5, 1.5))) == [F(1, 2), 1]
    for bad in ("7", "7:1", "a:b"):
        with pytest.raises(InputError, match="--scale"):
            table(text, scale=bad)


def test_the_missing_marks_of_stata_sas_and_spss(read):
    assert read("id,x\n1,2\n2,.\n3,.a\n4,.Z\n5,._\n6,#NULL!\n7,5\n", column="x") == {2: 1, 5: 1}
    assert read("x\n.\n#NULL!\n2\n.b\n5\n") == {2: 1, 5: 1}


def test_a_code_among_sampling_weights(table, advice):
    text = "x,w\n1,0.8\n2,999\n3,1.2\n4,1.1\n"
    leave, keep = advice(table(text, weight="w").warnings[0], "where")
    assert table(text, weight="w", where=leave, strict=True).voters.total == F("3.1")
    assert table(text, weight="w", where=keep, strict=True).voters.total == F("1002.1")


def test_a_code_that_passes_a_comparison(table, read):
    text = "age,x\n17,1\n18,2\n999,3\n40,4\n55,5\n"
    assert "'age!=999'" in table(text, where="age>=18").warnings[0]
    assert list(read(text, where=["age>=18", "age!=999"], strict=True)) == [2, 4, 5]
    assert list(read(text, where="age<50", strict=True)) == [1, 2, 4]
