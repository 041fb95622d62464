import re
import subprocess
import sys

import pytest

from hdverify.cli.app import COMMANDS


def sections(text):
    parts = re.split(r"^(\S.*):\n", text, flags=re.MULTILINE)[1:]
    flags = [re.findall(r"^  (?:-\w, )?(--[\w-]+)", body, re.MULTILINE) for body in parts[1::2]]
    return dict(zip(parts[::2], flags, strict=True))


def test_options_stand_under_their_purpose(cli):
    found = sections(cli("solve", "--help").out)
    assert {"--best", "--epsilon", "--count"} <= set(found["The question"])
    assert {"--column", "--weight"} <= set(found["Reading a table"])
    assert "--reach" in found["Rules"]


@pytest.mark.parametrize("command", COMMANDS)
def test_each_flag_is_listed_once_and_has_a_purpose(cli, command):
    found = sections(cli(command, "--help").out)
    flags = [flag for some in found.values() for flag in some]
    assert len(flags) == len(set(flags))
    assert found["Other options"] == ["--help"]


@pytest.mark.parametrize(
    ("flags", "needed"), [([], None), (["--engine", "z3", "--time-limit", "60"], "z3")]
)
def test_a_small_game_on_a_line_waits_for_no_heavy_library(flags, needed):
    heavy = {"numpy", "networkx", "z3", "ortools", "pydantic", "numba", "matplotlib"} - {needed}
    script = (
        "import sys; from hdverify.cli.app import run;"
        f"status = run(['solve', 'electorates/anes-1996', *{flags}]);"
        f"sys.exit(status or ', '.join({heavy} & set(sys.modules)) or 0)"
    )
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
