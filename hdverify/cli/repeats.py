"""Repeated flags. Some add up; otherwise the last wins, and the run says so.

Every command passes through here, so a new flag needs nothing of its own.
"""

import logging
import shlex
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from copy import copy
from typing import Any

from hdverify.cli.conversion import SparingCommand
from hdverify.game.warning import announce

_ADDING = ("missing", "labels")
"""Their values are lists with commas. A flag that is declared as a list adds up by itself."""
_CHOOSING_DATA = ("--game", "--profiles", "--weights-are")
"""Besides those under the `data_headings`."""
_WARNINGS = ContextVar[tuple[str, ...]]("warnings", default=())


def warnings() -> tuple[str, ...]:
    """Of the running command, for the flags that choose the data."""
    return _WARNINGS.get()


class RepeatsCommand(SparingCommand):
    data_headings: tuple[str, ...] = ()
    """The headings of `--help` under which every flag chooses the data."""

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        given = list(args)
        rest = super().parse_args(ctx, args)
        # The same parser again, but with every flag keeping all of its values.
        collecting = copy(self)
        collecting.params = [copy(parameter) for parameter in self.params]
        options = [p for p in collecting.params if p.param_type_name == "option" and not p.multiple]
        for option in options:
            option.multiple = True
        values = collecting.make_parser(ctx).parse_args(given)[0]
        ctx.meta[__name__] = overruled = []
        for option in options:
            distinct = list(dict.fromkeys(reversed(values.get(option.name or "", ()))))[::-1]
            if len(distinct) > 1 and option.name in _ADDING:
                ctx.params[option.name] = ",".join(distinct)
            elif len(distinct) > 1:
                overruled.append((self._chooses_data(option), _sentence(option, distinct)))
        return rest

    def _chooses_data(self, option: Any) -> bool:
        return option.rich_help_panel in self.data_headings or option.opts[-1] in _CHOOSING_DATA

    def invoke(self, ctx: Any) -> Any:
        with _reported(ctx.meta[__name__], strict=bool(ctx.params.get("strict"))):
            return super().invoke(ctx)


def _sentence(option: Any, values: list[object]) -> str:
    def written(value: object) -> str:
        if option.is_flag:
            return str((option.opts if value else option.secondary_opts)[0])
        return f"{option.opts[0]} {shlex.quote(str(value))}"

    *dropped, last = map(written, values)
    return f"{last} replaces {' and '.join(dropped)}, since only the last counts; give it once."


@contextmanager
def _reported(overruled: list[tuple[bool, str]], strict: bool) -> Iterator[None]:
    for chooses_data, sentence in overruled:
        if not chooses_data:
            logging.getLogger("hdverify").info("%s", sentence)
    token = _WARNINGS.set(tuple(sentence for chooses_data, sentence in overruled if chooses_data))
    try:
        announce(warnings(), strict=strict)
        yield
    finally:
        _WARNINGS.reset(token)
