"""Results to stdout; progress and warnings to stderr; the exit statuses."""

import json
import logging
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress

ANSWERED, REFUTED, BAD_INPUT, UNDECIDED, INTERNAL_ERROR = range(5)

_CLEAR_LINE = "\r\x1b[K"


def warn(message: str) -> None:
    from hdverify.views.terminal import printable

    lines = "\n".join(map(printable, message.split("\n")))
    _to_stderr(f"{_CLEAR_LINE if sys.stderr.isatty() else ''}{lines}\n")


def _to_stderr(text: str) -> None:
    """That nobody reads the messages must not cost the answer, or change the exit status."""
    with suppress(OSError):
        sys.stderr.write(text)
        sys.stderr.flush()


def print_json(document: object) -> None:
    print(json.dumps(document, indent=2))


class StderrHandler(logging.Handler):
    """Shows what the library logs, such as the line that says what was read."""

    def emit(self, record: logging.LogRecord) -> None:
        warn(self.format(record))


@contextmanager
def progress(doing: str = "working") -> Iterator[Callable[[str], None]]:
    """Yield a function that takes the latest news, which is shown once a job has run a while.

    A terminal gets one line that is rewritten; a log gets a new line every five seconds.
    """
    terminal, start, done = sys.stderr.isatty(), time.monotonic(), threading.Event()
    latest = [doing]

    def show() -> None:
        from hdverify.views.terminal import printable

        while not done.wait(1 if terminal else 5):
            line = printable(f"[{time.monotonic() - start:.0f} s] {latest[0]}")
            _to_stderr(f"{_CLEAR_LINE}{line[:79]}" if terminal else f"{line}\n")

    thread = threading.Thread(target=show, daemon=True)
    thread.start()
    try:
        yield lambda news: latest.__setitem__(0, news)
    finally:
        done.set()
        thread.join()
        if terminal:
            _to_stderr(_CLEAR_LINE)
