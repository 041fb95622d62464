"""Other people's solvers, as programs or Python callables: run one, and read what it says."""

import ctypes
import inspect
import numbers
import os
import re
import shlex
import shutil
import tempfile
import threading
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from decimal import Decimal
from fractions import Fraction
from pathlib import Path
from typing import Any, Literal, get_args

from hdverify.base import child
from hdverify.base.algebraic import Algebraic, Real
from hdverify.base.budget import Budget
from hdverify.base.errors import InputError, LimitReached
from hdverify.base.numbers import exact, keyed, listed, non_negative, quoted
from hdverify.base.stoppable import run_stoppably
from hdverify.engines.interface import Status
from hdverify.formats import instance
from hdverify.game.game import Game, read_positions
from hdverify.solving.solution import Solution
from hdverify.verify.certifier import irrational
from hdverify.verify.crosscheck.opinions import Figures, Statement

Failure = Literal["crash", "timeout", "unreadable"]

_WINDOWS_WORD = re.compile(r"""'([^']*)'(?!\S)|((?:"[^"]*"|[^\s"])+)|\S""")


class SolverFailed(Exception):
    """The solver gave no answer."""

    def __init__(self, kind: Failure, reason: str) -> None:
        super().__init__(reason)
        self.kind = kind


@dataclass(frozen=True)
class Solver:
    """`run` is a command's words, or a function that takes the game."""

    name: str
    run: tuple[str, ...] | Callable[..., object]

    def ask(self, game: Game, epsilon: Fraction, budget: Budget) -> Statement:
        """The solver's word, unchecked. It is never shown the game's `expect`."""
        bare = game.labelled(name=game.name)
        try:
            if isinstance(self.run, tuple):
                return _run_program(self.run, bare, epsilon, budget)
            return _read(_call(self.run, bare, epsilon, budget))
        except LimitReached:
            raise SolverFailed(
                "timeout", f"timed out: no answer within {budget.seconds:.3g} s"
            ) from None


def pinned(answer: Statement, budget: Budget) -> Statement:
    """The answer with its irrational positions closely enclosed, as an engine's are."""
    try:
        profile, other = (
            written and tuple(irrational.pinned(x, budget) for x in written)
            for written in (answer.profile, answer.other)
        )
    except InputError as error:
        raise SolverFailed("unreadable", f"unreadable output: {error}") from None
    return replace(answer, profile=profile, other=other)


def solvers(given: object) -> list[Solver]:
    """Read a command, a callable, a list of them, or a dict that names them."""
    if given is None:
        return []
    if isinstance(given, Mapping):
        return [Solver(str(name), _runnable(solver)) for name, solver in given.items()]
    items = [given] if isinstance(given, str) or callable(given) else listed(given, "solver")
    named = [item if isinstance(item, Solver) else _named(item) for item in items]
    names = [solver.name for solver in named]
    return [
        replace(solver, name=f"{solver.name} ({number})")
        if names.count(solver.name) > 1
        else solver
        for number, solver in enumerate(named, 1)
    ]


def _named(solver: object) -> Solver:
    name = getattr(solver, "__name__", type(solver).__name__)
    return Solver(solver.strip() if isinstance(solver, str) else name, _runnable(solver))


def _runnable(solver: object) -> tuple[str, ...] | Callable[..., object]:
    if callable(solver):
        return solver
    if not isinstance(solver, str):
        raise InputError(f"a solver is a command or a function, not {quoted(solver)}")
    try:
        words = tuple(_windows_words(solver) if os.name == "nt" else shlex.split(solver))
    except ValueError as error:
        raise InputError(f"cannot read the solver's command {quoted(solver)}: {error}") from None
    if not words or "\0" in solver:
        raise InputError(f"the solver's command {quoted(solver)} names no program")
    if shutil.which(words[0]) is None:
        raise InputError(
            f"the solver's program {quoted(words[0])} was not found, or is not executable; "
            "the command runs without a shell"
        )
    return words if any("{}" in word for word in words) else (*words, "{}")


def _windows_words(command: str) -> Iterator[str]:
    """Quotes group and are dropped, but a backslash or an apostrophe may be part of a path."""
    for found in _WINDOWS_WORD.finditer(command):
        if found.lastindex is None:
            raise ValueError("No closing quotation")
        yield found[1] if found.lastindex == 1 else found[2].replace('"', "")


def _run_program(
    words: tuple[str, ...], game: Game, epsilon: Fraction, budget: Budget
) -> Statement:
    with tempfile.TemporaryDirectory(prefix="hdverify-") as folder:
        path = Path(folder, "game.json")
        path.write_text(instance.dumps(game), encoding="utf-8")
        arguments = [w.replace("{epsilon}", str(epsilon)).replace("{}", str(path)) for w in words]
        try:
            finished = child.run(arguments, budget)
        except OSError as error:
            raise SolverFailed("crash", f"crashed: it could not be run: {error}") from None
    if finished.status is None:
        raise SolverFailed("unreadable", f"unreadable output: it {finished.complaint}")
    # 3 is how `hdverify solve` itself exits when it is undecided.
    if finished.status == 3 and '"unknown"' in finished.stdout:
        return replace(_read(finished.stdout), status="unknown")
    if finished.status:
        raise SolverFailed("crash", finished.complaint.replace(str(path), "{}"))
    return _read(finished.stdout)


def _call(function: Callable[..., object], game: Game, epsilon: Fraction, budget: Budget) -> object:
    """A function that overruns is sent an exception, which stops it unless it is in native code."""
    threads: list[int] = []

    def work() -> object:
        threads.append(threading.get_ident())
        try:
            return function(game, **({"epsilon": epsilon} if _takes_epsilon(function) else {}))
        except (Exception, SystemExit) as error:
            return SolverFailed("crash", f"crashed with {type(error).__name__}: {error}"[:240])
        finally:
            threads.clear()

    def stop() -> None:
        for thread in threads[:]:
            stopped = ctypes.py_object(SystemExit)
            ctypes.pythonapi.PyThreadState_SetAsyncExc(ctypes.c_ulong(thread), stopped)

    said = run_stoppably(work, stop, budget)
    if isinstance(said, SolverFailed):
        raise said
    return said


def _takes_epsilon(function: Callable[..., object]) -> bool:
    try:
        return "epsilon" in inspect.signature(function).parameters
    except (TypeError, ValueError):
        return False


def _read(said: object) -> Statement:
    try:
        return _answer(said)
    except InputError as error:
        raise SolverFailed("unreadable", f"unreadable output: {error}") from None


def _answer(said: object) -> Statement:
    """A `solve` object, positions, or `none`."""
    if isinstance(said, Solution):
        said = said.to_json()
    if isinstance(said, str):
        text = said.strip()
        if not text:
            raise InputError("it printed nothing")
        if text.lower() in ("none", "unknown"):
            return Statement("none" if text.lower() == "none" else "unknown")
        if not text.startswith(("{", "[")):
            if "\n" in text:
                raise InputError(f"one line was expected, not {quoted(text)}")
            return Statement("found", read_positions(text))
        said = instance.parse_json(text)
    if said is None:
        return Statement("none")
    return _from_object(said) if isinstance(said, Mapping) else Statement("found", _profile(said))


def _from_object(said: Mapping[str, Any]) -> Statement:
    status, written, bound = said.get("status"), said.get("profile"), said.get("lower_bound")
    if status not in get_args(Status):
        raise InputError(
            f"the status is one of {', '.join(get_args(Status))}, not {quoted(status)}"
        )
    if status in ("found", "approximate") and written is None:
        raise InputError(f"the status {status} needs a profile")
    count, unique, other = said.get("count"), said.get("unique"), said.get("other")
    if not (count is None or type(count) is int) or not (unique is None or type(unique) is bool):
        raise InputError("count is a whole number, and unique is true or false")
    profiles = listed(said.get("profiles") or (), "profiles")
    figures = dict(_figures(said))
    (regret,), epsilon = figures.get("regret", [None]), _figure(said.get("epsilon"), "epsilon")
    return Statement(
        said["status"],
        None if written is None else _profile(written, optional=status in ("none", "unknown")),
        None if bound is None else non_negative(bound, "the lower bound"),
        regret=regret if isinstance(regret, Fraction) else None,
        figures=figures,
        epsilon=None if epsilon is None else non_negative(epsilon, "epsilon"),
        count=count,
        unique=unique,
        other=None if other is None else _profile(other, optional=True),
        profiles=tuple(map(read_positions, profiles)),
    )


def _figure(written: object, what: str) -> Real | None:
    """A floating-point number is rounded, so it claims nothing exact."""
    rounded = isinstance(written, numbers.Real | Decimal)
    if written is None or (rounded and not isinstance(written, numbers.Rational)):
        return None
    return _real(written, what)


def _figures(said: Mapping[str, Any]) -> Iterator[tuple[str, Figures]]:
    for key in ("votes", "payoffs", "fixed_votes"):
        if said.get(key) is not None:
            figures = tuple(_figure(x, f"a number in {key}") for x in listed(said[key], key))
            if set(figures) != {None}:
                yield key, figures
    for key in ("regret", "turnout"):
        if (figure := _figure(said.get(key), f"the {key}")) is not None:
            yield key, (figure,)


def _profile(written: object, *, optional: bool = False) -> tuple[Real, ...] | None:
    positions = tuple(_real(x, "a position in the profile") for x in listed(written, "the profile"))
    if not positions and not optional:
        raise InputError("the profile is empty")
    return positions or None


def _real(written: object, what: str) -> Real:
    if isinstance(written, Algebraic):
        return written
    if not isinstance(written, dict):
        return exact(written, what)
    parts = keyed(written, "an irrational number", ("polynomial", "interval"))
    coefficients = [exact(c, "a coefficient") for c in listed(parts["polynomial"], "a polynomial")]
    lo, hi = (exact(end, "an interval's end") for end in listed(parts["interval"], "interval", 2))
    if not any(coefficients[1:]) or any(c.denominator > 1 for c in coefficients) or hi <= lo:
        raise InputError("an irrational number needs whole coefficients and an interval")
    return Algebraic(tuple(map(int, coefficients)), lo, hi)
