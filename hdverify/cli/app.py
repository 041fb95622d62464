"""The `hdverify` command: its subcommands, and how each kind of failure ends."""

import errno
import gc
import logging
import os
import sys
from collections.abc import Sequence
from contextlib import suppress
from importlib import import_module
from typing import Annotated, NoReturn

import typer

from hdverify.base.errors import InputError, InternalError, LimitReached
from hdverify.cli.conversion import SparingGroup
from hdverify.cli.help import GroupedCommand
from hdverify.cli.output import BAD_INPUT, INTERNAL_ERROR, UNDECIDED, StderrHandler, warn

COMMANDS = (
    "solve",
    "certify",
    "crosscheck",
    "check",
    "simplify",
    "sweep",
    "hunt",
    "audit",
    "plot",
    "graph",
    "report",
    "export",
    "columns",
    "models",
    "compile",
)
"""Each is the function `command` in the module of that name."""

_CLOSED_PIPE = 141
_NO_ROOM = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
_SOLVERS = ("ortools", "z3-solver", "networkx", "numba", "numpy", "cvc5", "distributed")


def _print_versions(wanted: bool) -> None:
    if not wanted:
        return
    from importlib import metadata

    from hdverify import __version__

    print(f"hdverify {__version__}")
    for name in _SOLVERS:
        try:
            print(name, metadata.version(name))
        except metadata.PackageNotFoundError:
            print(name, "not installed")
    raise typer.Exit


def _root(
    version: Annotated[
        bool,
        typer.Option(
            "--version",
            help="Show the versions of hdverify and its solvers.",
            callback=_print_versions,
            is_eager=True,
        ),
    ] = False,
) -> None:
    """Compute, certify and cross-check equilibria of the Hotelling-Downs game.

    Exit status: 0 answered or holds; 1 refuted, disagreed or invalid; 2 bad input; 3 undecided;
    4 internal error.
    """


def build(names: Sequence[str] = COMMANDS) -> typer.Typer:
    app = typer.Typer(
        cls=SparingGroup,
        callback=_root,
        add_completion=False,
        no_args_is_help=True,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
        context_settings={"help_option_names": ["-h", "--help"]},
    )
    for name in names:
        app.command(name, cls=GroupedCommand)(import_module(f"hdverify.cli.{name}").command)
    return app


def run(arguments: Sequence[str]) -> int:
    """Run one command and return its exit status."""
    log, handler = logging.getLogger("hdverify"), StderrHandler()
    log.setLevel(logging.INFO)
    log.addHandler(handler)
    # Importing and building every command takes longer than a small solve does.
    asked = [name for name in arguments[:1] if name in COMMANDS]
    command = typer.main.get_command(build(asked or COMMANDS))
    try:
        try:
            with command.make_context("hdverify", list(arguments)) as context:
                return int(command.invoke(context) or 0)
        finally:
            sys.stdout.flush()
    except typer.Exit as done:
        return done.exit_code
    except InputError as error:
        warn(f"error: {error}")
        return BAD_INPUT
    except (LimitReached, KeyboardInterrupt, MemoryError) as stop:
        reason = "out of memory" if isinstance(stop, MemoryError) else str(stop) or "interrupted"
        warn(f"undecided: {reason}")
        return UNDECIDED
    except BrokenPipeError:
        return _CLOSED_PIPE
    except InternalError as error:
        warn(f"INTERNAL ERROR: {error}. This is a bug in hdverify: please report it with the game.")
        return INTERNAL_ERROR
    except Exception as error:
        # Typer's usage errors have no public base class.
        if hasattr(error, "show") and hasattr(error, "exit_code"):
            with suppress(OSError):
                error.show()
            return BAD_INPUT
        if isinstance(error, OSError) and error.errno in _NO_ROOM:
            warn(f"error: cannot write the output: {error.strerror}")
            return BAD_INPUT
        # Python's own status for a crash is 1, which would read as "refuted".
        log.exception("INTERNAL ERROR. This is a bug in hdverify: please report it with the game.")
        return INTERNAL_ERROR
    finally:
        log.removeHandler(handler)


def main() -> NoReturn:
    # Most objects come from imports and live to the end, so looking for cycles seldom pays.
    gc.set_threshold(20_000)
    for name in ("stdout", "stderr"):
        # Python has no stream for a descriptor that was closed before it started.
        stream = getattr(sys, name) or open(os.devnull, "w")  # noqa: SIM115
        setattr(sys, name, stream)
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")
    status = run(sys.argv[1:])
    # Python's own exit would change the status for a stream that cannot be flushed.
    try:
        sys.stdout.flush()
        sys.stderr.flush()
    except OSError:
        os._exit(status)
    if status == _CLOSED_PIPE:
        os._exit(status)
    gc.freeze()
    sys.exit(status)
