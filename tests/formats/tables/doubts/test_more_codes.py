"""More codes never hide a code, and following the advice once gives the clean scale."""

import random
from collections import Counter
from fractions import Fraction as F
from itertools import combinations

import pytest
from effort import THOROUGH
from hypothesis import given
from hypothesis import strategies as st

from hdverify import InputError
from hdverify.formats.tables.doubts.patterns import suspect
from hdverify.game.voters.electorate import Points

RATINGS = [(1, 3), (1, 4), (1, 5), (1, 7), (1, 10), (0, 3), (0, 4), (0, 7), (0, 10), (0, 20)]
SCALES = [
    *(range(lo, hi + 1) for lo, hi in [*RATINGS, (1, 11), (-3, 3), (-5, 5), (0, 100), (18, 80)]),
    range(0, 101, 5),
    [F(k, 8) for k in range(-8, 9)],
]
CODES = [*range(-9, 0), 7, 8, 9, -999, -100, -99, -98, -89, -88, -77, -71, -11]
CODES += [55, 66, 77, 88, 89, 90, 95, 97, 98, 99, 997, 999, 9999]
ROWS = st.integers(1, 10_000)


def doubted(rows):
    return set(suspect(Points.from_pairs((F(x), F(count)) for x, count in rows.items())))


def is_mirrored(values, top):
    """The manual's left half, whatever its voters."""
    return -top in values and sum(-top <= x < 0 for x in values) >= min(top, 7)


def begins_a_left_half(values, top):
    depth = 4 if top >= 10 else 3 if top >= 6 else 1
    return 0 in values and all(-x in values for x in range(1, depth + 1))


def has_a_second_camp(values, clean):
    high = {x: rows for x, rows in values.items() if x > max(clean)}
    return len(clean) < 4 and 2 * sum(high.values()) >= clean.total() and max(high) < 10


def test_a_doubt_outlasts_any_further_suspects_in_any_number_of_rows():
    """The scales are samples, with gaps. A suspect is a value that is doubted by itself."""
    rng, checked = random.Random(1), 0
    for _ in range(1500 if THOROUGH else 60):
        scale, size = rng.choice(SCALES), rng.choice([8, 20, 50, 300, 2000])
        clean = Counter(rng.choices(scale, k=size))
        outside = [x for x in rng.sample(CODES, 14) if not min(clean) <= x <= max(clean)]
        suspects = [x for x in outside if x in doubted({**clean, x: 1})]
        column, before = Counter(clean), doubted(clean)
        for code in rng.choices(suspects, k=8) if suspects and not before else ():
            column[code] += rng.choice([1, size, 100 * size])
            if is_mirrored(column, max(clean)) or begins_a_left_half(column, int(max(clean))):
                break
            if has_a_second_camp(column, clean):
                break
            now = doubted(column)
            assert now >= before | {code}, (clean, column)
            before, checked = now, checked + 1
    assert checked > 300


@pytest.mark.parametrize("rows", [1, 500])
@pytest.mark.parametrize(("lo", "hi"), [(1, 4), (1, 7), (1, 10), (0, 10)])
def test_every_set_of_negative_digits_is_named_in_full(lo, hi, rows):
    digits = range(-9, 0) if THOROUGH else (-7, -5, -4, -3, -2, -1)
    for size in range(1, len(digits) + 1):
        for codes in combinations(digits, size):
            found = doubted(dict.fromkeys(range(lo, hi + 1), 12) | dict.fromkeys(codes, rows))
            assert found == set(codes) or is_mirrored(codes, hi), codes


@given(st.sampled_from(SCALES), st.dictionaries(st.sampled_from(CODES), ROWS), st.integers(1, 12))
def test_no_other_codes_hide_a_far_one(scale, codes, rows):
    assert {-999, 999} <= doubted({-999: 1, 999: 1} | codes | dict.fromkeys(scale, rows))


@pytest.mark.parametrize("size", [300, 2000])
@pytest.mark.parametrize("top", [3, 5, 10])
def test_a_lopsided_sample_of_a_scale_through_zero_is_quiet(top, size):
    rng = random.Random(top)
    for _ in range(20):
        mean, spread = rng.uniform(-0.3, 0.3) * top, rng.uniform(0.3, 0.6) * top
        sample = (max(-top, min(top, round(rng.gauss(mean, spread)))) for _ in range(size))
        assert doubted(Counter(sample)) == set()


def even(values, rows):
    return dict.fromkeys(values, rows)


@pytest.mark.parametrize(
    "voters",
    [
        even([*range(11), *range(90, 101)], 20),
        even([*range(1, 5), *range(7, 11)], 20),
        {1: 10, 2: 20, 3: 20, 7: 20, 8: 20, 9: 10},
        {0: 30, 1: 30, 100: 40},
        even([0, 1, 99, 100], 1),
        even([-9, -1, 1, 9], 25),
        even([-1, 0, 0.25, 0.5, 0.75, 1], 1),
        even([-1, 0, 0.5, 1, 1.5, 2], 20),
        even([-100, -50, 0, 20, 40, 60, 100], 20),
        {-4: 3, -2: 4, -1: 1, 0: 1, 1: 1, 3: 5, 4: 1, 5: 4, 6: 12, 7: 16, 8: 9, 9: 13, 10: 30},
    ],
    ids=lambda voters: str(list(voters)[:6]),
)
def test_camps_and_left_wings_are_no_codes(voters):
    assert doubted(voters) == set()


@pytest.mark.parametrize(
    ("scale", "codes"),
    [
        (even(range(5), 200), {9: 40, 8: 10, -1: 5, 98: 9}),
        (even(range(3), 200), {-9: 5, -8: 40, -1: 30}),
        (even(range(98), 10), {-9: 10, -8: 10, -1: 50}),
        (even(range(1, 6), 6), {9: 1, 8: 2, 7: 1}),
        (even(range(1, 4), 3), {-9: 1, -8: 1, -1: 1}),
        (even([F(k, 2) for k in range(2, 11)], 100), {9: 30, 8: 10, 99: 3}),
        (even(range(10), 100), {-1: 40, -8: 3}),
        (even(range(1, 11), 7), {-4: 20, -5: 1}),
        (even(range(1, 6), 200), {-1: 100, -2: 30, -3: 5, -4: 100, -5: 5}),
        (even(range(10_000, 200_001, 5_000), 20) | {350_000: 1}, {999_999: 50, -1: 4}),
    ],
    ids=lambda rows: str(list(rows)[-3:]),
)
def test_a_surveys_codes_are_named_as_each_is_added(scale, codes):
    column = dict(scale)
    for code, rows in codes.items():
        column[code] = rows
        assert doubted(column) == column.keys() - scale.keys()


def test_shares_are_doubted_as_counts_are(table):
    for unit in (1, 100):
        shares = {1: 30, 2: 35, 3: 25, 7: 10}
        text = "x,w\n" + "".join(f"{x},{share / unit}\n" for x, share in shares.items())
        assert "--missing 7 " in table(text, weight="w").warnings[0]


@pytest.mark.parametrize(
    ("scale", "codes"),
    [
        (range(0, 101, 5), [-99, -89, -88]),
        (range(0, 101, 5), [-89, -88]),
        (range(0, 101, 5), [-99, -63, -42, -9, -1, 998]),
        (range(1, 11), [-50, -42, -9, 85, 99]),
        (range(1, 6), [-4, -3, -2, -1]),
        (range(11), [-66, 89]),
        (range(-2, 6), [999]),
        (range(-2, 3), [8, 9]),
        (range(-2, 3), [7, 8, 9]),
        (range(-3, 4), [9]),
        (range(-2, 3), [-99, 99]),
        (range(1, 5), [89, 90, 97]),
        (range(18, 90), [-100, -9, -5]),
        (range(1, 8), [-7, -3, 9, 96]),
        (range(1000, 90_000, 700), [-99, -88, -77]),
    ],
    ids=str,
)
@pytest.mark.parametrize("rows", [1, 300])
def test_every_code_is_named_at_once(table, advice, scale, codes, rows):
    text = "x\n" + "\n".join(map(str, [*scale] * 10 + codes * rows))
    with pytest.raises(InputError) as doubt:
        table(text, strict=True)
    leave = advice(doubt.value, "missing")[0]
    assert [x for x, _ in table(text, missing=leave, strict=True).voters.points] == list(scale)


def test_the_ends_are_shown_with_their_labels_and_rows(table, caplog):
    table("x\n1. Gauche\n2\n2\n3. Ni l'un, ni l'autre\n3. Ni l'un, ni l'autre\n", column="x")
    assert """from 1 "Gauche" (1 row) to 3 "Ni l'un, ni l'autre" (2 rows).""" in caplog.text
    caplog.clear()
    table("x\n" + "\n".join(str(k / 7)[:5] for k in range(60)))
    assert "The scale runs" not in caplog.text


def test_a_weightless_row_that_stretches_the_interval(table, caplog):
    table("x,w\n1,2\n2,0\n4,1\n", weight="w")
    assert "weight 0 stretch" not in caplog.text
    assert table("x,w\n1,2\n4,1\n40,0\n", weight="w", strict=True).positions.hi == 40
    assert (
        "from 1 to 4, but rows of weight 0 stretch the interval to run from 1 to 40" in caplog.text
    )
