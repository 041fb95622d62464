"""Compiling, and all that can go wrong with it, costs time and never the answer."""

import itertools
import os
import subprocess
import sys
import time

import pytest
from sample_kernels import SOURCE

from hdverify import Game, InternalError, solve
from hdverify.base.budget import Budget
from hdverify.base.errors import LimitReached
from hdverify.compiler import Runner, ahead, builder, forced, runner, store, supply

GAME = Game({0: 5, 1: 4, 2: 2, 3: 5, 4: 5}, 4, "voters")
SILENT = "import sys; sys.stdin.read()"


@pytest.fixture
def eager(sample, monkeypatch):
    """A process with nothing compiled, which wants machine code at once."""
    monkeypatch.setattr(runner, "LOAD_AFTER", 0)
    monkeypatch.setattr(runner, "COMPILE_AFTER", 0)
    return sample


def answers_rightly():
    with forced("plain"):
        least = solve(GAME, engine="brute", best=True).regret
    engines = ("dp", "brute")
    return all(solve(GAME, engine=e, best=True, time_limit=20).regret == least for e in engines)


def weighed(sample, using=None):
    """Runs the kernel, and says whether that was as machine code."""
    using = using or Runner(100, 1, Budget())
    assert using.run(sample.module.weigh, 3, using.numbers([0, 5]), -20) == -3
    return using.compiled


def until(done, seconds=120):
    budget = Budget(seconds)
    while not done():
        budget.check()
        time.sleep(0.02)


def test_no_answer_waits_for_the_builder_and_there_is_only_one(eager, monkeypatch):
    started = []
    monkeypatch.setattr(builder, "_PROGRAM", SILENT)
    monkeypatch.setattr(supply, "Builder", lambda: started.append(builder.Builder()) or started[-1])
    assert answers_rightly()
    assert len(supply._supplies) > 1 and len(started) == 1


def test_a_run_that_ends_first_leaves_the_code_for_the_next(eager):
    script = (
        "import weighing; from hdverify.compiler import runner; "
        "runner.LOAD_AFTER = runner.COMPILE_AFTER = 0; weighing.known_cases(1)"
    )
    # This would wait for the builder too, if that held one of the streams.
    subprocess.run(
        [sys.executable, "-c", script], cwd=eager.path.parent, capture_output=True, check=True
    )
    assert store.read(eager.name) is None
    until(lambda: store.read(eager.name))
    assert weighed(eager) and supply._builders == []


def test_with_no_folder_a_search_still_switches_and_is_told_once(eager, monkeypatch, caplog):
    caplog.set_level("INFO", "hdverify")
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(eager.path / "under a file"))
    search = Runner(100, 1, Budget())
    assert not weighed(eager, search)
    until(lambda: weighed(eager, search))
    assert caplog.text.count("cannot be kept") == 1 and "does it ahead" not in caplog.text
    until(lambda: supply._builders[0]._process.returncode == 0)


def test_with_no_folder_the_builder_ends_with_the_run(eager, monkeypatch):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(eager.path / "under a file"))
    eager.write(SOURCE + "    __import__('time').sleep(600)\n")
    assert not weighed(eager)
    # As when this process ends.
    supply._builders[0].disown()
    until(lambda: supply._builders[0]._process.returncode == 0, seconds=30)


@pytest.mark.skipif(sys.platform == "win32", reason="needs locks")
def test_what_another_process_is_compiling_is_left_to_it(eager):
    search, code = Runner(100, 1, Budget()), builder.build(eager.unit, eager.name).code
    store.discard(eager.name)
    with store.claim(eager.name):
        assert not weighed(eager, search)
        assert builder.build(eager.unit, eager.name) == builder.BuildReply()
        store.keep(eager.name, bytes.fromhex(code))
    until(lambda: weighed(eager, search))
    assert supply._builders == []


def test_a_builder_that_dies_is_reported_once(eager, monkeypatch, caplog):
    monkeypatch.setattr(builder, "_PROGRAM", "print('noise'); raise SystemExit(7)")
    assert supply.supply_of(eager.unit).wait(Budget(60)) is None
    assert answers_rightly()
    assert caplog.text.count("much slower: the compiler ended with exit status 7") == 1
    with forced("compiled"), pytest.raises(InternalError, match="exit status 7"):
        weighed(eager)


def test_so_is_a_missing_llvm(eager, monkeypatch, caplog):
    monkeypatch.setitem(sys.modules, "llvmlite", None)
    assert answers_rightly()
    assert caplog.text.count("plain Python") == 1


def test_and_a_python_that_cannot_be_started(eager, monkeypatch, caplog):
    monkeypatch.setattr(sys, "executable", str(eager.cache / "python"))
    assert answers_rightly()
    assert caplog.text.count("FileNotFoundError") == 1


@pytest.mark.parametrize(("value", "off"), [("1", True), ("", False), ("0", False), (" ", False)])
def test_the_switch_is_read_as_numba_reads_it(eager, monkeypatch, caplog, value, off):
    monkeypatch.setenv("NUMBA_DISABLE_JIT", value)
    monkeypatch.setattr(builder, "_PROGRAM", SILENT)
    assert answers_rightly()
    assert (caplog.text.count("NUMBA_DISABLE_JIT"), supply._builders == []) == (off, off)


def test_a_call_that_would_outlast_the_compiling_waits_within_its_limit(eager, monkeypatch):
    monkeypatch.setattr(builder, "_PROGRAM", SILENT)
    with pytest.raises(LimitReached):
        weighed(eager, Runner(10**9, 1, Budget(0.1)))


def test_many_candidates_on_few_places_are_no_such_call(eager, monkeypatch):
    monkeypatch.setattr(builder, "_PROGRAM", SILENT)
    monkeypatch.setattr(runner, "_WAIT_BEYOND", 0.01)
    # All stand with the one voter, and whoever leaves gets nothing.
    crowded = Game({0: 1}, 20, [0, 1], rules={"shared": True})
    assert solve(crowded, engine="brute", time_limit=3).profile == (0,) * 20


def test_small_jobs_start_no_builder(sample):
    assert answers_rightly()
    assert supply._builders == []


@pytest.mark.parametrize("on_disk", [True, False])
def test_a_stream_of_tiny_jobs_loads_machine_code_but_orders_none(sample, monkeypatch, on_disk):
    if on_disk:
        assert builder.build(sample.unit, sample.name).kept
    # Each call seems to take 0.03 s, which no job alone would load code for.
    ticks = itertools.count(step=0.03)
    monkeypatch.setattr(runner.time, "thread_time", lambda: next(ticks))
    compiled = [weighed(sample, Runner(1, 1, Budget())) for _ in range(30)]
    assert compiled == [False] * 2 + [on_disk] * 28
    assert supply._builders == []


@pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")
@pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning")
def test_a_child_forked_meanwhile_still_answers_and_orders_for_itself(eager, monkeypatch):
    monkeypatch.setattr(builder, "_PROGRAM", SILENT)
    assert not weighed(eager) and supply.is_compiling()
    if (child := os.fork()) == 0:
        try:
            os._exit(0 if not supply.is_compiling() and answers_rightly() else 1)
        finally:
            os._exit(2)
    assert os.waitpid(child, 0)[1] == 0


def test_compile_finds_every_engines_kernels():
    found = {str(unit) for unit in ahead.all_units(128)}
    assert {"brute.kernels at 64 bits", "dp.kernels.walk at 128 bits"} <= found
    assert not {"brute.kernels at 128 bits", "dp.kernels.walk at 256 bits"} & found


def test_compile_keeps_the_code_and_names_what_failed(sample, monkeypatch, cli):
    monkeypatch.setattr(ahead, "all_units", lambda bits: [sample.unit])
    first = cli("compile", "--json")
    assert (first.status, first.json["ready"]) == (0, ["weighing at 64 bits"])
    monkeypatch.setattr(builder, "_PROGRAM", "raise SystemExit(7)")
    assert cli("compile").out.startswith("1 of 1 ")
    store.discard(sample.name)
    failed = cli("compile")
    assert failed.status == 3 and "weighing at 64 bits will run as plain Python" in failed.err


def test_compile_obeys_its_time_limit(sample, monkeypatch, cli):
    monkeypatch.setattr(builder, "_PROGRAM", SILENT)
    assert cli("compile", "--bits", 64, "--time-limit", 0).status == 3


@pytest.mark.parametrize(
    ("flags", "setting", "cause"),
    [
        (("--bits", 100), {}, "64, 128 or 256"),
        (("--jobs", 0), {}, "at least 1"),
        ((), {"NUMBA_DISABLE_JIT": "1"}, "unset it"),
        ((), {"NUMBA_CACHE_DIR": __file__}, "cannot be kept"),
    ],
)
def test_compile_says_why_it_cannot(sample, monkeypatch, cli, flags, setting, cause):
    for name, value in setting.items():
        monkeypatch.setenv(name, value)
    refused = cli("compile", *flags)
    assert refused.status == 2 and cause in refused.err
