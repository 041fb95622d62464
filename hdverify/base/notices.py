"""Messages that a run gives once, however many searches or worker processes have cause to."""

import logging
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import NamedTuple


class Notice(NamedTuple):
    message: str
    level: int = logging.WARNING


def _log(notice: Notice) -> None:
    logging.getLogger("hdverify").log(notice.level, "%s", notice.message)


_said: set[str] = set()
deliver: Callable[[Notice], None] = _log
"""A worker process sets this, to hand its notices to its parent."""


def say_once(message: str, level: int = logging.WARNING) -> None:
    if message not in _said:
        _said.add(message)
        deliver(Notice(message, level))


@contextmanager
def without_repeats() -> Iterator[None]:
    """Within this, the log takes each message once, as when one file is read several times."""
    log, seen = logging.getLogger("hdverify"), set[str]()

    def is_new(record: logging.LogRecord) -> bool:
        new = record.getMessage() not in seen
        seen.add(record.getMessage())
        return new

    log.addFilter(is_new)
    try:
        yield
    finally:
        log.removeFilter(is_new)
