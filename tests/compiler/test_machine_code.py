"""Machine code is held to plain Python, and code that differs is neither kept nor used."""

import random
import sys
from fractions import Fraction as F

import numpy
import pytest
from effort import THOROUGH
from sample_kernels import SOURCE

from hdverify import Game, solve
from hdverify.base.budget import Budget
from hdverify.compiler import Runner, ahead, builder, forced, linking, store, supply, trial, units
from hdverify.compiler.language import Unit

ARITHMETIC = """
from hdverify.base.budget import Budget
from hdverify.compiler import Number, Numbers, Runner, kernel, small

@kernel
def figure(x: Number, y: Number, out: Numbers) -> bool:
    out[0], out[1], out[2], out[3] = x + y, x - y, x * -3, (x >> 1) << 1
    out[4], out[5], out[6], out[7] = abs(x), -x, min(x, y), max(x, y)
    out[8], out[9] = x & y, small(x >> 3 & 0xFFFF)
    out[10] = (x < y) + 2 * (x <= y) + 4 * (x == y) + 8 * (x > 0) + 16 * (x != -1)
    return x >= y

def known_cases(words):
    runner, ends = Runner(0, words, Budget()), [0, 1, 1 << 64 * words - 4]
    ends += [(1 << 64 * k - b) - d for k in range(1, words) for b in (0, 1) for d in (0, 1)]
    for x in ends + [-end for end in ends]:
        for y in ends + [-end for end in ends]:
            runner.run(figure, x, y, runner.zeros(11))
"""

COMPACT = """
from hdverify.base.budget import Budget
from hdverify.compiler import Compact, Runner, compact, kernel

@kernel
def running(cells: Compact, first: int) -> int:
    total = 0
    for k in range(len(cells)):
        cells[k] = first + k
        total = compact(total + cells[k])
    return total * (1 << 20)

def known_cases(words):
    runner = Runner(0, words, Budget())
    runner.run(running, runner.compact(3), 1)
"""


@pytest.mark.parametrize(("length", "first"), [(1, 2**31 - 1), (1, -(2**31)), (37, -1000), (0, 5)])
def test_compact_cells_keep_their_sign_and_their_neighbours(sample, length, first):
    sample.write(COMPACT)
    assert builder.build(sample.unit, sample.name).kept
    with forced("compiled"):
        runner = Runner(0, 1, Budget())
        cells, expected = runner.compact(length), range(first, first + length)
        assert runner.run(sample.module.running, cells, first) == sum(expected) << 20
    assert runner.compiled and list(cells) == list(expected)


@pytest.mark.parametrize("words", [1, 2, 4])
def test_arithmetic_across_the_words_is_pythons(sample, words):
    sample.write(ARITHMETIC)
    sample.unit = Unit("weighing", words)
    reply = builder.build(sample.unit, sample.name)
    assert (reply.failure, reply.kept) == ("", True)


@pytest.mark.parametrize(
    ("right", "wrong"), [(" ashr ", " lshr "), (" sub ", " add ")], ids=["result", "buffer"]
)
def test_a_wrong_instruction_is_caught_and_remembered(sample, monkeypatch, caplog, right, wrong):
    from hdverify.compiler import codegen

    def faulty(function, signature, lowered=codegen._lowered):
        text, symbol = lowered(function, signature)
        assert right in text
        return text.replace(right, wrong), symbol

    sample.unit = Unit("weighing", 2)
    with monkeypatch.context() as patch:
        patch.setattr(codegen, "_lowered", faulty)
        reply = builder.build(sample.unit, sample.name)
    assert "weigh in weighing at 128 bits differs from plain Python" in reply.failure
    assert not reply.code and store.read(sample.name) is None
    assert supply.supply_of(sample.unit).get(compiling=True) is None
    assert "differs from plain Python" in caplog.text and supply._builders == []
    assert builder.build(sample.unit, sample.name).kept
    assert [file.name for file in sample.cache.iterdir()] == [sample.name]


def test_cases_that_swallow_the_difference_do_not_hide_it(sample):
    swallowing = "    with __import__('contextlib').suppress(Exception): runner.run("
    sample.write(SOURCE.replace("    runner.run(", swallowing))
    with pytest.raises(trial.Miscompiled):
        trial.hold_to_plain_python(sample.unit, {"weigh": lambda *_: 0})


@pytest.mark.parametrize(
    ("old", "new", "complaint"),
    [
        ("runner.run(weigh,", "print(", "never call weigh"),
        ("64 * words - 5", "100", "all fit in 128 bits"),
    ],
)
def test_cases_that_show_too_little_do_not_count(sample, old, new, complaint):
    sample.write(SOURCE.replace(old, new))
    with pytest.raises(ValueError, match=complaint):
        trial.hold_to_plain_python(Unit("weighing", 4), units.kernels_of("weighing"))


def test_source_that_changed_meanwhile_is_not_compiled_under_the_old_name(sample):
    old = sample.name
    sample.write(SOURCE.replace("SHIFT = 1", "SHIFT = 10"))
    assert "has changed" in builder.build(sample.unit, old).failure


def test_a_broken_numba_is_named(sample, monkeypatch):
    monkeypatch.setitem(sys.modules, "hdverify.compiler.codegen", None)
    assert "ModuleNotFoundError" in builder.build(sample.unit, sample.name).failure


@pytest.mark.parametrize("unit", ahead.all_units(256 if THOROUGH else 64), ids=str)
def test_the_engines_code_on_disk_passes_todays_known_cases(unit):
    wanted = supply.supply_of(unit)
    assert wanted.wait(Budget()), wanted.failure
    trial.hold_to_plain_python(unit, wanted.kernels)


@pytest.mark.parametrize(
    ("engine", "weight", "rules", "words"),
    [("dp", 1, {}, 1), ("dp", 10**20, {}, 2), ("dp", 1, {"shared": True}, 1), ("brute", 1, {}, 1)],
)
def test_plain_and_compiled_kernels_give_the_same_answer(monkeypatch, engine, weight, rules, words):
    rng, size = random.Random(0), 40 if engine == "dp" else 12
    voters = {x: rng.randint(weight, 9 * weight) for x in range(size)}
    game, widths = Game(voters, 4, "voters", rules=rules), []

    def counted(door, *arguments, call=linking._Door.__call__):
        widths.append(door._words)
        return call(door, *arguments)

    def answer():
        best = solve(game, engine=engine, best=True)
        many = solve(game, engine=engine, epsilon=best.regret + F(1, 99), count=True)
        return best.profile, best.regret, many.count

    monkeypatch.setattr(linking._Door, "__call__", counted)
    with forced("plain"):
        plain = answer()
    assert widths == []
    with forced("compiled"):
        assert answer() == plain
    assert set(widths) == {words}


@pytest.mark.parametrize("words", [0, 1, 2])
def test_an_array_is_copied_row_after_row(words):
    runner = Runner(0, words, Budget())
    for kind in ("int8", "int32", "int64", "uint64", object):
        table = numpy.array([[1, 4], [2, 5], [3, 6]], kind).T
        for cells in (runner.buffer(table), runner.numbers(table)):
            assert list(cells) == [1, 2, 3, 4, 5, 6] and type(cells[0]) is int


@pytest.mark.parametrize("cells", [numpy.array([2**63], "uint64"), numpy.array([0.5])])
def test_an_array_that_does_not_fit_is_refused(cells):
    with pytest.raises((OverflowError, TypeError)):
        Runner(0, 1, Budget()).buffer(cells)
