"""The command's surroundings: its pipes, the folders that it writes to, and its version."""

import os
import subprocess
import sys
from importlib import metadata

import pytest

import hdverify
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
    assert all(line.startswith(b"Read ") for line in done.stderr.splitlines())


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
