"""Runs kernels: as plain Python at first, and as machine code once that is ready and worth loading.

Both ways do the same arithmetic on the same buffers, so the switch can come at any call, and never
changes an answer.
"""

import os
import time
from array import array
from collections.abc import Callable, Iterable, Iterator
from contextlib import AbstractContextManager, contextmanager
from typing import Any, Literal, TypeVar, cast

from hdverify.base.budget import Budget
from hdverify.base.errors import InternalError
from hdverify.compiler.buffers import LongBuffer, as_list, as_words, unwrapped
from hdverify.compiler.language import Buffer, Compact, Kernels, Numbers, Unit

Item = TypeVar("Item")
Returned = TypeVar("Returned")
KernelSupply = Callable[[Unit], Kernels | None]
"""For a unit, the kernels to run; or None, for plain Python."""

COMPILE_AFTER = 0.4
"""Seconds of plain Python before compiling starts."""

LOAD_AFTER = 0.05
"""Those before loading kernels that are compiled already, which takes about as long."""

_WAIT_BEYOND = 10.0
"""A call cannot be cut short, so if one would take longer than compiling does, it waits."""

THREADS = min(os.cpu_count() or 1, 4)
"""A search shares out only part of its work, so more would hardly help."""

BATCH = 1_000
"""The fewest items that are worth a thread's while."""

_TINY = 64
_PLAIN_FUEL, _COMPILED_FUEL = 20_000, 250_000


class _Process:
    """What every runner in this process shares."""

    plain_seconds = 0.0
    tiny_seconds = 0.0
    """The plain Python of tiny searches. A stream of them repays loading, but not compiling."""
    source: KernelSupply | None = None


class Runner:
    """Makes the buffers for one search, and calls its kernels.

    Parameters
    ----------
    size : int
        About how many items one call must scan before it can return. A large job loads its machine
        code at once, and a tiny one only if it runs long itself.
    words : int
        The width of a `Number`, from `words_for`. With 0, every buffer is a list of integers of any
        length, and nothing is compiled.
    budget : Budget
        It is checked before each call.
    item_seconds : float
        About what one item takes in plain Python.
    """

    def __init__(self, size: int, words: int, budget: Budget, item_seconds: float = 2e-6) -> None:
        self.words, self.budget = words, budget
        self.compiled = False
        """Whether the last call ran as machine code."""
        self._tiny = size <= _TINY
        self._waits = size * item_seconds > _WAIT_BEYOND
        self._seconds = min(size * item_seconds, LOAD_AFTER)
        self._loaded: dict[Callable[..., Any], Callable[..., Any]] = {}

    def buffer(self, values: Iterable[int]) -> Buffer:
        """A `Buffer` of these values. A NumPy array of any shape is copied row after row."""
        return as_words(values) if self.words else as_list(values)

    def blank(self, length: int) -> Buffer:
        """A `Buffer` of zeros."""
        return array("q", [0]) * length if self.words else [0] * length

    def compact(self, length: int) -> Compact:
        """A `Compact` buffer of zeros. `numpy.asarray` gives a view through which to fill it."""
        return array("i", [0]) * length

    def numbers(self, values: Iterable[int]) -> Numbers:
        """`Numbers` with these values, which may be a NumPy array too."""
        if self.words > 1:
            return cast(Numbers, LongBuffer(self.words, as_list(values)))
        return self.buffer(values)

    def zeros(self, length: int) -> Numbers:
        """`Numbers` that are all zero."""
        if self.words > 1:
            cells = array("q", [0]) * (self.words * length) if self._loaded else [0] * length
            return cast(Numbers, LongBuffer(self.words, cells))
        return self.blank(length)

    @property
    def fuel(self) -> int:
        """The work that a kernel may do in one call: a few hundredths of a second."""
        return _COMPILED_FUEL if self.compiled else _PLAIN_FUEL

    @property
    def steady_fuel(self) -> int:
        """The same however a kernel runs, for one whose later work depends on where it paused.

        In plain Python, that is a few tenths of a second.
        """
        return _COMPILED_FUEL

    def run(self, kernel: Callable[..., Returned], *arguments: Any) -> Returned:
        """Call a kernel. Machine code lets other threads run meanwhile."""
        self.budget.check()
        door = self._loaded.get(kernel) or self._load(kernel)
        self.compiled = door is not None
        if door is not None:
            return cast(Returned, door(*arguments))
        start = time.thread_time()
        result = kernel(*(unwrapped(arguments) if self.words > 1 else arguments))
        elapsed = time.thread_time() - start
        self._seconds += elapsed
        if not self._tiny or self._seconds >= COMPILE_AFTER:
            _Process.plain_seconds += elapsed
        else:
            _Process.tiny_seconds += elapsed
        return result

    def run_over(self, kernel: Callable[..., tuple[int, int]], items: range, *shared: Any) -> int:
        """Run a kernel that treats each item by itself, so in any order. Returns the work.

        The kernel takes `(*shared, start, stop, fuel)`, and gives the next item and its work.
        """

        def job(batch: range) -> int:
            start, work = batch.start, 0
            while start < batch.stop:
                start, spent = self.run(kernel, *shared, start, batch.stop, self.fuel)
                work += spent
            return work

        length = max(BATCH, len(items) // 32)
        batches = [items[k : k + length] for k in range(0, len(items), length)]
        return sum(self.side_by_side(kernel, job, batches))

    def side_by_side(
        self, kernel: Callable[..., Any], job: Callable[[Item], Returned], items: list[Item]
    ) -> list[Returned]:
        """For each item, do a short job that runs this kernel: in threads, if it is compiled."""
        threads = min(len(items), THREADS)
        if threads < 2 or kernel not in self._loaded:
            return list(map(job, items))
        from concurrent.futures import ThreadPoolExecutor

        with ThreadPoolExecutor(threads) as pool:
            return list(pool.map(job, items))

    def _load(self, kernel: Callable[..., Any]) -> Callable[..., Any] | None:
        if not hasattr(kernel, "is_kernel"):
            raise InternalError(f"{kernel.__name__} is not marked as a kernel")
        source = _Process.source or self._when_due
        if not self.words or (kernels := source(Unit(kernel.__module__, self.words))) is None:
            return None
        return self._loaded.setdefault(kernel, kernels[kernel.__name__])

    def _when_due(self, unit: Unit) -> Kernels | None:
        spent = max(self._seconds, 0 if self._tiny else _Process.plain_seconds)
        if max(spent, _Process.tiny_seconds) < LOAD_AFTER and not self._loaded:
            return None
        from hdverify.compiler import supply

        wanted = supply.supply_of(unit)
        if self._waits:
            return wanted.wait(self.budget)
        kernels = wanted.get(compiling=spent >= COMPILE_AFTER)
        # Plain Python is slow on long numbers once they are packed, so all switch together.
        early = self.words > 1 and not self._loaded and supply.is_compiling()
        return None if early else kernels


@contextmanager
def served_by(source: KernelSupply) -> Iterator[None]:
    """Within this, runners take their kernels from `source`."""
    before, _Process.source = _Process.source, source
    try:
        yield
    finally:
        _Process.source = before


def forced(way: Literal["plain", "compiled"]) -> AbstractContextManager[None]:
    """For tests: within this, new runners run every kernel one way, and wait for the compiler.

    Raises
    ------
    InternalError
        If a kernel cannot be compiled. `NUMBA_DISABLE_JIT` is still obeyed, and numbers beyond 256
        bits still run as plain Python.
    """
    from hdverify.compiler import supply

    def awaited(unit: Unit) -> Kernels | None:
        if way == "plain" or supply.switched_off():
            return None
        wanted = supply.supply_of(unit)
        if wanted.wait(Budget()) is None:
            raise InternalError(wanted.failure)
        return wanted.kernels

    return served_by(awaited)
