"""A kernel that is quick to compile, and a new process's view of it."""

import importlib
import sys

import pytest

from hdverify.base import notices
from hdverify.compiler import runner, supply, units
from hdverify.compiler.language import Unit

SOURCE = '''
from hdverify.base.budget import Budget
from hdverify.compiler import Number, Numbers, Runner, kernel

SHIFT = 1
UNUSED = 1


def _halved(x: Number) -> Number:
    """Rounded down."""
    return x >> SHIFT


@kernel
def weigh(k: int, cells: Numbers, x: Number) -> Number:
    cells[0] = cells[1] - x
    return _halved(k * cells[1] + x)


def known_cases(words):
    runner = Runner(0, words, Budget())
    runner.run(weigh, 3, runner.numbers([0, -(1 << 64 * words - 5)]), 7)
'''


class Sample:
    """The module `weighing`, with a cache folder of its own."""

    def __init__(self, folder):
        self.path, self.cache = folder / "weighing.py", folder / "cache"
        self.unit = Unit("weighing", 1)
        self.write(SOURCE)

    def write(self, source):
        self.path.write_text(source)
        self.restart()

    def restart(self):
        """Forget all that this process knows of the module."""
        sys.modules.pop("weighing", None)
        importlib.invalidate_caches()
        units.file_name.cache_clear()
        supply._supplies.clear()
        notices._said.clear()

    @property
    def module(self):
        return importlib.import_module("weighing")

    @property
    def name(self):
        return units.file_name(self.unit)


@pytest.fixture
def sample(tmp_path, monkeypatch):
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    monkeypatch.setenv("PYTHONDONTWRITEBYTECODE", "1")
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "cache"))
    monkeypatch.delenv("NUMBA_DISABLE_JIT", raising=False)
    monkeypatch.setattr(supply, "_supplies", {})
    monkeypatch.setattr(supply, "_builders", [])
    monkeypatch.setattr(notices, "_said", set())
    monkeypatch.setattr(runner._Process, "plain_seconds", 0)
    monkeypatch.setattr(runner._Process, "tiny_seconds", 0)
    yield Sample(tmp_path)
    for builder in supply._builders:
        builder.stop()
    sys.modules.pop("weighing", None)
    units.file_name.cache_clear()
