"""The command's surroundings: its pipes, the folders that it writes to, and its version."""

import os
import subprocess
import sys
from importlib import metadata

import pytest

import hdverify
from hdverify.cli.app import COMMANDS
from hdverify.formats.catalog import shipped
from hdverify.formats.output import replacing

COMMAND = [sys.executable, "-m", "hdverify"]
EXPORT = ["export", "paper/figure-2", "--format", "json", "-o"]


def test_the_version_names_the_solvers(cli):
    outcome = cli("--version")
    lines = outcome.out.splitlines()
    assert (outcome.status, lines[0]) == (0, f"hdverify {hdverify.__version__}")
    for solver in ("ortools", "z3-solver", "networkx"):
        assert f"{solver} {metadata.version(solver)}" in lines


@pytest.mark.parametrize(
    "arguments",
    [["models"], ["solve", "paper/figure-4", "--positions", "0:10:1", "--all", "--epsilon", "1"]],
)
def test_a_closed_pipe_ends_the_run_quietly(arguments):
    reading, writing = os.pipe()
    os.close(reading)
    with os.fdopen(writing, "wb") as pipe:
        done = subprocess.run([*COMMAND, *arguments], stdout=pipe, stderr=subprocess.PIPE)
    assert done.returncode == 141
    assert all(line.startswith((b"Read ", b"Warning: ")) for line in done.stderr.splitlines())


def test_a_folder_that_cannot_be_written(cli, tmp_path):
    # Permissions do not stop root, but nobody can make a file inside a file, or in /proc.
    (tmp_path / "file").write_text("kept")
    for folder in (tmp_path / "file", tmp_path / "absent", "/proc"):
        outcome = cli(*EXPORT, f"{folder}/game.json")
        assert outcome.status == 2
        assert f"cannot write {folder}/game.json" in outcome.err
    assert os.listdir(tmp_path) == ["file"]


def test_a_write_that_fails_midway_keeps_the_old_file(tmp_path):
    resource = pytest.importorskip("resource")
    path = tmp_path / "game.json"
    path.write_text("old")
    done = subprocess.run(
        [sys.executable, "-B", *COMMAND[1:], *EXPORT, path],
        capture_output=True,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (50, 50)),
    )
    assert (done.returncode, path.read_text(), os.listdir(tmp_path)) == (2, "old", ["game.json"])
    assert b"cannot write" in done.stderr


def test_an_interrupted_write_leaves_nothing(tmp_path):
    with pytest.raises(KeyboardInterrupt), replacing(tmp_path / "game.json") as scratch:
        scratch.write_text("half")
        raise KeyboardInterrupt
    assert not os.listdir(tmp_path)


def test_a_named_pipe_is_written_to_and_not_replaced(cli, tmp_path):
    os.mkfifo(pipe := tmp_path / "pipe")
    with os.fdopen(os.open(pipe, os.O_RDONLY | os.O_NONBLOCK)) as reader:
        assert cli(*EXPORT, pipe).status == 0
        assert reader.read() == cli(*EXPORT, "-").out
    assert pipe.is_fifo()


def test_a_name_for_standard_output_adds_to_it(cli, tmp_path):
    (path := tmp_path / "log").write_text("earlier\n")
    (link := tmp_path / "stdout").symlink_to(path)
    with path.open("a") as log:
        subprocess.run([*COMMAND, *EXPORT, link], stdout=log, check=True)
    assert path.read_text() == "earlier\n" + cli(*EXPORT, "-").out


def test_a_replaced_file_keeps_its_permissions(cli, tmp_path):
    (path := tmp_path / "game.json").touch()
    path.chmod(0o640)
    assert cli(*EXPORT, path).status == 0
    assert path.read_text() and path.stat().st_mode & 0o777 == 0o640


@pytest.mark.parametrize("output", ["./voters.csv", "-", ""])
@pytest.mark.parametrize(
    "command",
    [
        "solve --certificate",
        "certify --profile 1 --certificate",
        "crosscheck --junit",
        "export --format json -o",
    ],
)
def test_an_output_never_replaces_the_input(cli, tmp_path, monkeypatch, command, output):
    monkeypatch.chdir(tmp_path)
    (voters := tmp_path / "voters.csv").write_text("x\n1\n2\n")
    outcome = cli(*command.split(), output, "voters.csv", "-m", 1)
    assert outcome.status == (0 if command.endswith("-o") and output == "-" else 2)
    assert (voters.read_text(), os.listdir()) == ("x\n1\n2\n", ["voters.csv"])


def test_a_verdict_is_printed_though_its_certificate_cannot_be_written(cli, tmp_path):
    asked = ("paper/figure-2", "--profile", "0,2,8,17,20", "--certificate", tmp_path / "no/file")
    outcome = cli("certify", *asked)
    assert outcome.status == 2 and outcome.out.startswith("Certified")


def test_no_room_for_standard_output(tmp_path):
    resource = pytest.importorskip("resource")
    with (tmp_path / "out").open("w") as out:
        done = subprocess.run(
            [sys.executable, "-B", *COMMAND[1:], "models"],
            stdout=out,
            stderr=subprocess.PIPE,
            preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (50, 50)),
        )
    assert (done.returncode, done.stderr.count(b"\n")) == (2, 1)


@pytest.mark.parametrize("descriptor", [1, 2])
def test_the_exit_status_survives_a_closed_stream(descriptor):
    asked = [*COMMAND, "solve", "paper/figure-4"]
    assert subprocess.run(asked, preexec_fn=lambda: os.close(descriptor)).returncode == 0


@pytest.mark.parametrize(("game", "status"), [("paper/figure-4", 0), ("absent", 2)])
def test_the_exit_status_survives_unread_messages(game, status):
    reading, writing = os.pipe()
    os.close(reading)
    with os.fdopen(writing, "wb") as pipe:
        assert subprocess.run([*COMMAND, "solve", game], stderr=pipe).returncode == status


def test_the_help_cuts_off_no_summary(cli, monkeypatch):
    monkeypatch.setenv("COLUMNS", "80")
    summaries = cli("--help").out.partition("Commands:\n")[2].splitlines()
    assert len(summaries) == len(COMMANDS)
    assert not [line for line in summaries if line.endswith("...")]


@pytest.mark.parametrize("columns", [20, 50, 80])
def test_a_models_name_is_never_folded(cli, monkeypatch, columns):
    monkeypatch.setattr("hdverify.views.text.terminal.width", lambda stream=None: columns)
    assert set(shipped()) <= set(cli("models").out.split())


def test_a_terminal_gets_messages_wrapped_between_words(cli, monkeypatch):
    whole = cli(*EXPORT, "-").err
    monkeypatch.setenv("COLUMNS", "30")
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    wrapped = cli(*EXPORT, "-").err.replace("\r\x1b[K", "")
    assert whole.count("\n") == 1 and wrapped.split() == whole.split()
    assert max(map(len, wrapped.splitlines())) <= 30
