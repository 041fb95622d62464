"""Output files, written whole or not at all."""

import errno
import os
import shutil
import stat
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from hdverify.base.errors import InputError


def check_name(path: str, *sources: str) -> None:
    """Refuse a name that cannot be meant as an output: no file's name, or an input's."""
    if path == "-" or not os.path.basename(path):
        raise InputError(f"cannot write '{path}': give the name of a file")
    if os.path.isfile(path) and any(
        os.path.exists(source) and os.path.samefile(path, source) for source in sources
    ):
        raise InputError(f"cannot write {path}: it is the file that the game is read from")


def check_destination(path: str, *sources: str) -> None:
    """As `check_name`, but also refuses what would otherwise fail only after a long run."""
    check_name(path, *sources)
    if not os.path.isdir(os.path.dirname(path) or "."):
        raise InputError(f"cannot write {path}: there is no such folder")
    if os.path.isdir(path):
        raise InputError(f"cannot write {path}: it is a folder")


@contextmanager
def replacing(path: str | os.PathLike[str]) -> Iterator[Path]:
    """Yield a scratch file with the same ending, whose content `path` has on success.

    Only a regular file is replaced. A pipe, a device, or wherever this process's own output goes
    is written to, once the content is complete.
    """
    try:
        try:
            old = os.stat(path)
        except FileNotFoundError:
            old = None
        own = None if old is None else _own_stream(old)
        if old is None or (stat.S_ISREG(old.st_mode) and own is None):
            writer = _renamed(path, None if old is None else stat.S_IMODE(old.st_mode))
        else:
            writer = _copied(path, own)
        with writer as scratch:
            yield scratch
    except BrokenPipeError:
        raise
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror or error}") from None


def write_text(path: str | os.PathLike[str], text: str) -> None:
    with replacing(path) as scratch:
        scratch.write_text(text, encoding="utf-8")


def _own_stream(file: os.stat_result) -> int | None:
    """The descriptor of standard output or standard error, if it leads to this file."""
    for descriptor in (1, 2):
        with suppress(OSError):
            if os.path.samestat(file, os.fstat(descriptor)):
                return descriptor
    return None


@contextmanager
def _renamed(path: str | os.PathLike[str], old_mode: int | None) -> Iterator[Path]:
    """A rename ignores the old file's permissions, so they are obeyed and carried over here."""
    target = Path(os.path.realpath(path))
    if old_mode is not None and not os.access(target, os.W_OK):
        raise PermissionError(errno.EACCES, os.strerror(errno.EACCES))
    scratch = target.parent / f".{os.urandom(6).hex()}{Path(path).suffix}"
    scratch.touch(0o666 if old_mode is None else 0o600, exist_ok=False)
    try:
        yield scratch
        if old_mode is not None:
            # Some file systems have no permissions to set.
            with suppress(OSError):
                scratch.chmod(old_mode)
        scratch.replace(target)
    finally:
        scratch.unlink(missing_ok=True)


@contextmanager
def _copied(path: str | os.PathLike[str], descriptor: int | None) -> Iterator[Path]:
    """Our own stream is not opened again, which would erase what it has been sent already."""
    with tempfile.TemporaryDirectory() as folder:
        scratch = Path(folder, f"output{Path(path).suffix}")
        yield scratch
        if descriptor is not None:
            sys.stdout.flush()
        sink = path if descriptor is None else os.dup(descriptor)
        with open(sink, "wb") as stream, scratch.open("rb") as content:
            shutil.copyfileobj(content, stream)
