"""Spares Typer the values that need no converting.

Newer versions of Typer build a Pydantic validator for every option, given or not. That takes longer
than a small game does, so only a value that may be wrong goes there, to get its error.
"""

import re
from collections.abc import Callable
from functools import partial
from typing import Any, get_args, get_type_hints

from typer.core import TyperCommand, TyperGroup

_PLAIN = {int: re.compile(r"[0-9]{1,18}"), float: re.compile(r"[0-9]{1,18}(\.[0-9]{1,18})?")}


class SparingCommand(TyperCommand):
    """None of its options may leave a range to Typer."""

    def get_params(self, ctx: Any) -> list[Any]:
        return _spared(super().get_params(ctx), self.callback)


class SparingGroup(TyperGroup):
    def get_params(self, ctx: Any) -> list[Any]:
        return _spared(super().get_params(ctx), self.callback)


def _spared(parameters: list[Any], function: Callable[..., Any] | None) -> list[Any]:
    fresh = [each for each in parameters if "process_value" not in vars(each)]
    declared = get_type_hints(function) if fresh else {}
    for parameter in fresh:
        # A callback, such as that of `--help`, has nothing to do unless its flag is given.
        kind = None if parameter.callback else declared[parameter.name]
        kind = get_args(kind)[0] if type(None) in get_args(kind) else kind
        parameter.process_value = partial(_value, parameter.process_value, kind, parameter.required)
    return parameters


def _value(convert: Callable[..., Any], kind: Any, required: bool, ctx: Any, value: Any) -> Any:
    if value is None and not required:
        return None
    if type(value) is kind or (kind == list[str] and type(value) is list and value):
        return value
    if type(value) is str and kind in _PLAIN and _PLAIN[kind].fullmatch(value):
        return kind(value)
    return convert(ctx, value)
