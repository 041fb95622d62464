"""An ordered, lazy map: in this process, over local processes, or on a Dask cluster."""

import multiprocessing
import os
import pickle
import signal
import threading
import time
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator
from contextlib import closing, contextmanager, suppress
from dataclasses import dataclass
from itertools import islice
from multiprocessing.connection import Connection, wait
from multiprocessing.process import BaseProcess
from typing import Any, Protocol, TypeVar

from hdverify.game.budget import Budget
from hdverify.game.errors import InputError, InternalError, LimitReached
from hdverify.game.numbers import quoted

MOST_JOBS = 256

_ATTEMPTS = 3
_AHEAD = 8
"""Items in hand for each worker, so that one slow item does not leave the others idle."""
_POLL = 0.1
_GRACE = 0.4
"""Seconds that a stopped worker has to end the programs that it started."""
_CONNECT = 10

_Item = TypeVar("_Item")
_Value = TypeVar("_Value")


class WorkerLost(LimitReached):
    """Every worker that took `item` died, so the item itself is the likely cause."""

    def __init__(self, item: object) -> None:
        super().__init__("several workers in a row died on the same piece of work")
        self.item = item


def ordered_map(
    function: Callable[[_Item], _Value],
    items: Iterable[_Item],
    *,
    jobs: int = 1,
    scheduler: str | None = None,
    budget: Budget | None = None,
) -> Generator[_Value, None, None]:
    """Yield `function(item)` for each item, in order, reading only a little way ahead.

    The function, the items and the values must pickle, unless `jobs` is 1 with no `scheduler`.
    An exception is raised at its item's turn. A lost worker's item is run again. When the budget
    ends, this raises `LimitReached`; in this process, only between items. Close the generator
    (`contextlib.closing`) to stop the workers at once.
    """
    if not (type(jobs) is int and 1 <= jobs <= MOST_JOBS):
        raise InputError(f"the number of jobs must be from 1 to {MOST_JOBS}, not {quoted(jobs)}")
    if scheduler is not None and jobs > 1:
        raise InputError("give --jobs or --scheduler, not both: a cluster has its own workers")
    return _mapped(function, iter(items), jobs, scheduler, budget or Budget())


class _Pool(Protocol):
    def width(self) -> int: ...
    def submit(self, item: Any) -> Any: ...
    def result(self, ticket: Any) -> Any: ...
    def close(self) -> None: ...


def _mapped(
    function: Callable[[_Item], _Value],
    items: Iterator[_Item],
    jobs: int,
    scheduler: str | None,
    budget: Budget,
) -> Generator[_Value, None, None]:
    if scheduler is None and jobs == 1:
        for item in items:
            budget.check()
            yield function(item)
        return
    pool: _Pool = (
        _Local(function, jobs, budget) if scheduler is None else _Dask(function, scheduler, budget)
    )
    with closing(pool):
        tickets: deque[object] = deque()
        while True:
            for item in islice(items, max(0, _AHEAD * pool.width() - len(tickets))):
                tickets.append(pool.submit(item))
            if not tickets:
                return
            budget.check()
            yield pool.result(tickets.popleft())


@dataclass
class _Task:
    item: object
    attempts: int = 0
    outcome: tuple[bool, Any] | None = None
    """Whether the function returned, and its value or its exception."""


@dataclass
class _Worker:
    process: BaseProcess
    task: _Task | None = None


class _Local:
    """Spawned, since forking is unsafe beside solvers' threads.

    The standard pools cannot stop a running task, and do not tell which task killed a worker.
    """

    def __init__(self, function: Callable[[Any], Any], jobs: int, budget: Budget) -> None:
        try:
            self.function = pickle.dumps(function)
        except (pickle.PicklingError, AttributeError, TypeError) as error:
            raise InputError(f"this work cannot be sent to other processes: {error}") from None
        self.jobs, self.budget = jobs, budget
        self.waiting: deque[_Task] = deque()
        self.workers: dict[Connection, _Worker] = {}

    def width(self) -> int:
        return self.jobs

    def submit(self, item: object) -> _Task:
        self.waiting.append(_Task(item))
        return self.waiting[-1]

    def result(self, task: _Task) -> Any:
        while task.outcome is None:
            self.budget.check()
            self._hand_out()
            ready = wait(list(self.workers), _POLL)
            for pipe in [pipe for pipe in self.workers if pipe in ready]:
                self._collect(pipe)
        self._hand_out()
        returned, value = task.outcome
        if not returned:
            raise value
        return value

    def _hand_out(self) -> None:
        idle = [pipe for pipe, worker in self.workers.items() if worker.task is None]
        while self.waiting and (idle or len(self.workers) < self.jobs):
            pipe = idle.pop() if idle else self._start()
            task = self.workers[pipe].task = self.waiting.popleft()
            task.attempts += 1
            # A dead worker shows as the end of its pipe when it is next read.
            with suppress(OSError):
                pipe.send(task.item)

    def _start(self) -> Connection:
        context = multiprocessing.get_context("spawn")
        ours, theirs = context.Pipe()
        process = context.Process(target=_serve, args=(theirs, self.function), daemon=True)
        with _ctrl_c_held():
            process.start()
            self.workers[ours] = _Worker(process)
        theirs.close()
        return ours

    def _collect(self, pipe: Connection) -> None:
        worker = self.workers[pipe]
        task, worker.task = worker.task, None
        try:
            outcome = pipe.recv()
        except (EOFError, OSError):
            del self.workers[pipe]
            pipe.close()
            worker.process.kill()
            worker.process.join()
            if task and task.attempts < _ATTEMPTS:
                self.waiting.appendleft(task)
                return
            outcome = False, WorkerLost(task and task.item)
        if task:
            task.outcome = outcome

    def close(self) -> None:
        for worker in self.workers.values():
            worker.process.terminate()
        grace = Budget(_GRACE)
        for pipe, worker in self.workers.items():
            worker.process.join(grace.remaining())
            worker.process.kill()
            worker.process.join()
            pipe.close()


@contextmanager
def _ctrl_c_held() -> Iterator[None]:
    """A child inherits the mask, so Ctrl-C cannot make it print a traceback while it starts."""
    if not hasattr(signal, "pthread_sigmask"):
        yield
        return
    from multiprocessing import resource_tracker

    # Starting the tracker clears the mask, so it has to come first.
    resource_tracker.ensure_running()
    before = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


def _serve(pipe: Connection, pickled: bytes) -> None:
    """A worker's life. Ctrl-C is the parent's to handle, which then sends SIGTERM."""
    signal.signal(signal.SIGINT, lambda *_: None)
    if hasattr(signal, "pthread_sigmask"):
        signal.pthread_sigmask(signal.SIG_UNBLOCK, {signal.SIGINT})
    try:
        signal.signal(signal.SIGTERM, signal.default_int_handler)
        threading.Thread(target=_die_with_parent, daemon=True).start()
        function = None
        while True:
            item = pipe.recv()
            try:
                function = function or pickle.loads(pickled)
                outcome = pickle.dumps((True, function(item)))
            except Exception as error:
                outcome = pickle.dumps((False, _portable(error)))
            pipe.send_bytes(outcome)
    except (EOFError, OSError, KeyboardInterrupt):
        os._exit(0)


def _die_with_parent() -> None:
    parent = multiprocessing.parent_process()
    assert parent is not None
    parent.join()
    os.kill(os.getpid(), signal.SIGTERM)
    time.sleep(_GRACE)
    os._exit(1)


def _portable(error: Exception) -> Exception:
    """The exception if it survives pickling, which one with its own constructor may not."""
    try:
        pickle.loads(pickle.dumps(error))
    except Exception:
        return InternalError(f"{type(error).__name__} in a worker: {error}")
    return error


def _guarded(function: Callable[[Any], Any], packed: bytes) -> tuple[bool, Any]:
    """Items travel as bytes, since Dask looks inside tuples and lists for tasks of its own."""
    try:
        return True, function(pickle.loads(packed))
    except Exception as error:
        return False, _portable(error)


class _Dask:
    """The scheduler runs a lost worker's items again by itself."""

    def __init__(self, function: Callable[[Any], Any], address: str, budget: Budget) -> None:
        try:
            import distributed
        except ImportError:
            raise InputError(
                "--scheduler needs Dask; install it with: pip install 'hdverify[dask]'"
            ) from None
        self.function, self.budget = function, budget
        patience = max(_POLL, min(_CONNECT, budget.remaining()))
        try:
            self.client = distributed.Client(address, timeout=patience, set_as_default=False)
        except (OSError, ValueError, RuntimeError) as error:
            budget.check()
            raise InputError(f"no Dask scheduler answers at {quoted(address)}: {error}") from None
        self.threads, self.counted = 0, -float("inf")

    def width(self) -> int:
        if time.monotonic() > self.counted + 1:
            with self._connected():
                self.threads = sum(self.client.nthreads().values())
            self.counted = time.monotonic()
        return max(1, self.threads)

    def submit(self, item: object) -> tuple[object, Any]:
        with self._connected():
            return item, self.client.submit(_guarded, self.function, pickle.dumps(item), pure=False)

    def result(self, ticket: tuple[object, Any]) -> Any:
        from distributed import KilledWorker

        item, future = ticket
        with self._connected():
            while not future.done():
                self.budget.check()
                if self.width() and not self.threads:
                    self.budget.report("waiting for the cluster to have a worker")
                with suppress(TimeoutError):
                    future.exception(timeout=_POLL)
            try:
                returned, value = future.result()
            except KilledWorker:
                raise WorkerLost(item) from None
        if not returned:
            raise value
        return value

    @contextmanager
    def _connected(self) -> Iterator[None]:
        try:
            yield
        except LimitReached:
            raise
        except Exception as error:
            raise LimitReached(f"the Dask cluster failed: {error!r}") from None

    def close(self) -> None:
        with suppress(OSError):
            self.client.close(timeout=1)
