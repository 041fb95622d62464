"""An option gets the value, or the error, that Typer itself would give it."""

import pytest
import typer

from hdverify.cli import conversion
from hdverify.cli.app import COMMANDS, build

TEXTS = ("0", "7", "007", "2.50", "-1", "1e3", "1.", "٣", "x", "", "9" * 30)


def outcomes(name):
    command = typer.main.get_command(build([name])).commands[name]
    needed = [
        word
        for each in command.params
        if each.required
        for word in (["a"] if each.param_type_name == "argument" else [each.opts[0], "a"])
    ]
    lines = [[], needed, [*needed, "b"]]
    for option in command.params:
        if option.param_type_name == "option" and option.is_flag:
            lines += [[*needed, flag] for flag in (*option.opts, *option.secondary_opts)]
        elif option.param_type_name == "option":
            texts = TEXTS[:2] if "str" in str(declared(command, option)) else TEXTS
            lines += [[*needed, option.opts[0], text] for text in texts]
    return {tuple(line): parsed(command, line) for line in lines}


def declared(command, option):
    return conversion.get_type_hints(command.callback)[option.name]


def parsed(command, line):
    try:
        values = command.make_context("hdverify", list(line)).params
    except Exception as error:
        return error.format_message()
    # Typer gives a command None for an empty list.
    rows = {name: list(x) or None for name, x in values.items() if isinstance(x, list | tuple)}
    return repr(values | rows)


@pytest.mark.parametrize("name", COMMANDS)
def test_sparing_typer_changes_no_value_and_no_error(name, monkeypatch):
    spared = outcomes(name)
    monkeypatch.setattr(conversion, "_spared", lambda parameters, _: parameters)
    assert spared == outcomes(name)
