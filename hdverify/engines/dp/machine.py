"""Runs the kernels: as plain Python at first, and compiled once that is worth the wait.

Both ways do the same arithmetic on the same buffers, so the switch can come at any call and never
changes an answer. Numbers beyond 256 bits are held in lists, and always run as plain Python.
"""

import os
import sys
import threading
import time
from array import array
from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING, Any, ClassVar, TypeVar, cast

from hdverify.base import native
from hdverify.base.budget import Budget
from hdverify.engines.dp.kernels import Buffer, Numbers

if TYPE_CHECKING:
    from hdverify.engines.dp.objects import Kernels

Item = TypeVar("Item")
Returned = TypeVar("Returned")

PATIENCE = 0.4
"""Seconds of plain Python before compiling."""

_WHEN_READY = 1 / 8
"""The share of that before loading kernels that are compiled already, which takes about as long."""

_SCAN_SECONDS = 2e-6
"""For each place, what one scan may take in plain Python. It cannot be cut short, so it is counted
beforehand."""

WORDS = (1, 2, 4)
"""The widths of `Number` that are compiled, each when it is first wanted."""

THREADS = min(os.cpu_count() or 1, 4)
"""A search shares out only part of its work, so more would hardly help."""

BATCH = 1_000
"""The fewest items that are worth a thread's while."""

_TINY = 64
_PLAIN_FUEL, _COMPILED_FUEL = 20_000, 250_000


class _Process:
    """What is shared by every search in this process."""

    plain_seconds = 0.0
    ready: ClassVar[dict[tuple[str, int], "Kernels | None"]] = {}
    """For each module of kernels, and each width, that has been asked for: what was on disk."""
    loaders: ClassVar[dict[tuple[str, int], native.Loader["Kernels"]]] = {}
    """For those that were not."""


class LongBuffer:
    """Integers of several words: a list for plain Python, and words once they are compiled for."""

    def __init__(self, words: int, cells: "list[int] | array[int]") -> None:
        self.words, self.cells = words, cells
        self._lock = threading.Lock()

    def __len__(self) -> int:
        return len(self.cells) // (1 if isinstance(self.cells, list) else self.words)

    def __getitem__(self, index: int) -> int:
        if isinstance(self.cells, list):
            return self.cells[index]
        cell = self.cells[index * self.words : (index + 1) * self.words]
        return int.from_bytes(cell.tobytes(), sys.byteorder, signed=True)

    def __setitem__(self, index: int, value: int) -> None:
        if isinstance(self.cells, list):
            self.cells[index] = value
        else:
            cell = value.to_bytes(8 * self.words, sys.byteorder, signed=True)
            self.cells[index * self.words : (index + 1) * self.words] = array("q", cell)

    def packed(self) -> "array[int]":
        with self._lock:
            if isinstance(self.cells, list):
                width, order = 8 * self.words, sys.byteorder
                cells = [x.to_bytes(width, order, signed=True) for x in self.cells]
                self.cells = array("q", b"".join(cells))
            return self.cells


class Machine:
    """Holds buffers for one search, and calls its kernels.

    `words` is the width of a `Number`. With 0, every buffer is a list, and nothing is compiled.
    """

    def __init__(self, size: int, words: int, budget: Budget) -> None:
        self.words, self.budget = words, budget
        self._tiny = size <= _TINY
        self._seconds = min(size * _SCAN_SECONDS, PATIENCE * _WHEN_READY)
        self._compiling = False

    def buffer(self, values: Iterable[int]) -> Buffer:
        return array("q", values) if self.words else list(values)

    def blank(self, length: int) -> Buffer:
        return array("q", [0]) * length if self.words else [0] * length

    def numbers(self, values: Iterable[int]) -> Numbers:
        if self.words > 1:
            return cast(Numbers, LongBuffer(self.words, list(values)))
        return self.buffer(values)

    def zeros(self, length: int) -> Numbers:
        if self.words > 1:
            cells = array("q", [0]) * (self.words * length) if self._compiling else [0] * length
            return cast(Numbers, LongBuffer(self.words, cells))
        return self.blank(length)

    @property
    def fuel(self) -> int:
        """The work that a kernel may do in one call: a few hundredths of a second."""
        return _COMPILED_FUEL if self._compiling else _PLAIN_FUEL

    def run(self, kernel: Callable[..., Returned], *arguments: Any) -> Returned:
        self.budget.check()
        # A stream of tiny games gains nothing from compiling, so they keep their own account.
        spent = max(self._seconds, 0 if self._tiny else _Process.plain_seconds)
        if self.words and (self._compiling or spent >= PATIENCE * _WHEN_READY):
            built = _ready(kernel.__module__, self.words)
            if not built and spent >= PATIENCE:
                built = compiled(self.budget, kernel.__module__, self.words)
            if built:
                self._compiling = True
                result: Returned = built[kernel.__name__](*arguments)
                return result
        start = time.thread_time()
        result = kernel(*(_as_lists(arguments) if self.words > 1 else arguments))
        elapsed = time.thread_time() - start
        self._seconds += elapsed
        if not self._tiny or self._seconds >= PATIENCE:
            _Process.plain_seconds += elapsed
        return result

    def run_over(self, kernel: Callable[..., tuple[int, int]], items: range, *shared: Any) -> int:
        """Run a kernel that treats each item by itself, so in any order. Returns the work."""

        def job(batch: range) -> int:
            start, work = batch.start, 0
            while start < batch.stop:
                start, spent = self.run(kernel, *shared, start, batch.stop, self.fuel)
                work += spent
            return work

        length = max(BATCH, len(items) // 32)
        batches = [items[k : k + length] for k in range(0, len(items), length)]
        return sum(self.side_by_side(job, batches))

    def side_by_side(self, job: Callable[[Item], Returned], items: list[Item]) -> list[Returned]:
        """Do a short job for each item: in threads, if compiled kernels can then use more cores."""
        threads = min(len(items), THREADS)
        if threads < 2 or not self._compiling:
            return list(map(job, items))
        from concurrent.futures import ThreadPoolExecutor

        with ThreadPoolExecutor(threads) as pool:
            return list(pool.map(job, items))


def _as_lists(arguments: tuple[Any, ...]) -> tuple[Any, ...]:
    """The arguments, with the bare list of each `LongBuffer` that has one, which is quicker."""
    passed = list(arguments)
    for k, value in enumerate(arguments):
        if type(value) is LongBuffer and isinstance(value.cells, list):
            passed[k] = value.cells
        elif isinstance(value, tuple):
            passed[k] = _as_lists(value)
    return tuple.__new__(type(arguments), passed)


def words_for(bits: int) -> int:
    """The words in a `Number` that holds this many bits and a sign; 0 if that is not compiled."""
    return next((words for words in WORDS if bits < 64 * words), 0)


def compiled(budget: Budget, module: str, words: int = 1) -> "Kernels | None":
    """A module's compiled kernels, or None if Numba cannot give them."""
    from hdverify.engines.dp import objects

    if ready := _ready(module, words):
        return ready
    if (module, words) not in _Process.loaders:
        loader = native.Loader(lambda: objects.build(module, words))
        _Process.loaders.setdefault((module, words), loader)
        _Process.plain_seconds += PATIENCE
    return _Process.loaders[module, words].get(budget)


def _ready(module: str, words: int) -> "Kernels | None":
    """The kernels, if they need no compiling."""
    if (module, words) not in _Process.ready:
        from hdverify.engines.dp import objects

        _Process.ready.setdefault((module, words), objects.cached(module, words))
    return _Process.ready[module, words]
