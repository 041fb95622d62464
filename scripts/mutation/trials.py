"""Run tests against mutants, cheaply.

The tests are collected once, and each mutant gets a fork of that process. It runs only the tests
that reach its line, the likeliest to fail first, and stops at the first failure.
"""

import gc
import importlib
import os
import pickle
import resource
import signal
import subprocess
import sys
import tempfile
import time
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from types import CodeType, FunctionType
from typing import Any

import coverage
import pytest
from mutants import Mutant

_MOST_MEMORY = 3 << 30


@dataclass(frozen=True)
class Test:
    item: int
    seconds: float
    """Of CPU time, so that a busy machine kills no mutant."""
    lines: frozenset[int]
    slow: bool
    """A slow test is stopped after its seconds, and has passed if it has not failed by then."""


class Trials:
    """A pytest plugin, which hands itself to `job` in place of running the tests."""

    def __init__(self, target: Path, slowest: float, job: Callable[["Trials"], None]) -> None:
        self.target, self.source, self._job = target, target.read_text(), job
        self._slowest = slowest
        self.items: list[pytest.Item] = []
        self.tests: list[Test] = []
        self.left_out: list[str] = []
        """The tests that fail, or are skipped, with no mutant."""
        self._kills: Counter[int] = Counter()
        self._passed, self._stopped = True, False

    @pytest.hookimpl(tryfirst=True)
    def pytest_collection(self) -> None:
        from hypothesis import Phase, settings

        # A failure is enough; shrinking it is wasted.
        settings.register_profile("mutants", settings(), phases=[Phase.explicit, Phase.generate])
        settings.load_profile("mutants")

    def pytest_runtest_logreport(self, report: pytest.TestReport) -> None:
        self._passed &= report.passed

    def pytest_runtestloop(self, session: pytest.Session) -> bool:
        self.items = session.items
        if not session.testsfailed:
            self.tests, self.left_out, modules = _forked(self._baseline)
            for module in modules:
                with suppress(Exception):
                    importlib.import_module(module)
            # The tests freeze what they have imported, and frozen objects are not listed.
            gc.unfreeze()
            gc.collect()
            self._functions = [
                thing
                for thing in gc.get_objects()
                if type(thing) is FunctionType and thing.__code__.co_filename == str(self.target)
            ]
            if self.tests and not self._functions:
                pytest.exit("none of the file's functions was found, so no mutant would run")
            gc.freeze()
            self._job(self)
        return True

    def _passes(self, item: int, seconds: float) -> bool:
        """Unless `seconds` is 0, the test is stopped after that much CPU time."""
        self._passed, self._stopped = True, False
        test = self.items[item]
        signal.signal(signal.SIGVTALRM, self._stop)
        signal.setitimer(signal.ITIMER_VIRTUAL, seconds)
        test.config.hook.pytest_runtest_protocol(item=test, nextitem=None)
        signal.setitimer(signal.ITIMER_VIRTUAL, 0)
        return self._passed or self._stopped

    def _stop(self, *_: object) -> None:
        self._stopped = self._passed
        pytest.skip("its time is up")

    def _baseline(self) -> tuple[list[Test], list[str], list[str]]:
        tracer = coverage.Coverage(data_file=None, include=[str(self.target)], config_file=False)
        tests, left_out = [], []
        for item, test in enumerate(self.items):
            tracer.erase()
            start = time.process_time()
            with tracer.collect():
                passed = self._passes(item, self._slowest)
            seconds = time.process_time() - start
            if not passed:
                left_out.append(test.nodeid)
            elif lines := tracer.get_data().lines(str(self.target)):
                tests.append(Test(item, seconds, frozenset(lines), self._stopped))
        return tests, left_out, [name for name in list(sys.modules) if "__main__" not in name]

    def killed(self, mutant: Mutant, changed: str) -> bool:
        """Whether a test fails, hangs or crashes with `changed` as the target's source."""
        tests = [t for t in self.tests if t.lines & {*mutant.statement} or not mutant.in_function]
        tests.sort(key=lambda test: test.seconds / (1 + self._kills[test.item]) ** 2)
        if not tests:
            return False
        trial = self._patched if mutant.in_function else self._afresh
        self.target.write_text(changed)
        try:
            killer = _forked(lambda: trial(changed, tests))
        except ChildProcessError:
            return True
        finally:
            self.target.write_text(self.source)
        if killer is None:
            return False
        if not self._kills[killer]:
            # The control: a test that failed with no change would seem to kill every mutant.
            alone = [test for test in tests if test.item == killer] or tests
            if _forked(lambda: trial(self.source, alone)) is not None:
                pytest.exit("a test passes only at times; leave it out with -k")
        self._kills[killer] += 1
        return True

    def _patched(self, changed: str, tests: list[Test]) -> int | None:
        """Give the functions that are already loaded their changed code."""
        old, new = (compile(text, self.target, "exec") for text in (self.source, changed))
        replacements = dict(_paired(old, new))
        for function in self._functions:
            with suppress(KeyError, ValueError):
                function.__code__ = replacements[function.__code__]
        for test in tests:
            _allow(test.seconds)
            if not self._passes(test.item, test.seconds if test.slow else 0):
                return test.item
        return None

    def _afresh(self, changed: str, tests: list[Test]) -> int | None:
        """A constant or a default is set on import, so this needs a new interpreter."""
        _allow(10 + sum(test.seconds for test in tests))
        names = [self.items[test.item].nodeid for test in tests]
        command = [sys.executable, "-m", "pytest", "-x", "--tb=no", *names]
        return -1 if subprocess.run(command, check=False).returncode else None


def _paired(old: CodeType, new: CodeType) -> Iterator[tuple[CodeType, CodeType]]:
    """Each function's code before and after. Code that the change made dead has no partner."""
    yield old, new
    before, after = ([c for c in code.co_consts if type(c) is CodeType] for code in (old, new))
    if len(before) == len(after):
        for pair in zip(before, after, strict=True):
            yield from _paired(*pair)


def _allow(usual: float) -> None:
    """End this process if it takes far more than the usual seconds, working or waiting."""
    for timer, ending, seconds in (
        (signal.ITIMER_PROF, signal.SIGPROF, 2 + 3 * usual),
        (signal.ITIMER_REAL, signal.SIGALRM, 60 + 30 * usual),
    ):
        signal.signal(ending, signal.SIG_DFL)
        signal.setitimer(timer, seconds)


def _forked(work: Callable[[], Any]) -> Any:
    """Do the work in a silent child, and leave none of its processes behind."""
    with tempfile.TemporaryFile() as result:
        if (child := os.fork()) == 0:
            try:
                os.setsid()
                resource.setrlimit(resource.RLIMIT_DATA, (_MOST_MEMORY, _MOST_MEMORY))
                for stream in (1, 2):
                    os.dup2(os.open(os.devnull, os.O_WRONLY), stream)
                pickle.dump(work(), result)
                result.flush()
                os._exit(0)
            finally:
                os._exit(1)
        try:
            _, status = os.waitpid(child, 0)
        finally:
            with suppress(ProcessLookupError):
                os.killpg(child, signal.SIGKILL)
        if status:
            raise ChildProcessError("the tests crashed")
        result.seek(0)
        return pickle.load(result)
