"""`hdverify solve` as a user meets it, and what happens when an engine is wrong or stopped."""

import json
import signal
import subprocess
import sys
from fractions import Fraction as F

import pytest

from hdverify import (
    Game,
    InputError,
    InternalError,
    certify,
    equilibria,
    layered_graph,
    load,
    simplify,
    solve,
    write_certificate,
)
from hdverify.base.errors import LimitReached
from hdverify.engines import registry
from hdverify.engines.interface import Answer, Engine


class Scripted(Engine):
    """Gives the answers that it was made with, and raises any exception among them."""

    def __init__(self, *answers):
        self.answers = answers

    def decide(self, game, query):
        return next(self.best(game, query))

    def best(self, game, query):
        for answer in self.answers:
            if isinstance(answer, BaseException):
                raise answer
            yield answer


def test_json_has_the_contracts_keys(cli):
    run = cli("solve", "paper/figure-2", "--json")
    assert run.status == 0
    assert {key: run.json[key] for key in ("status", "engine", "profile", "votes", "regret")} == {
        "status": "found",
        "engine": "dp",
        "profile": ["0", "2", "8", "17", "20"],
        "votes": ["5", "5", "4", "5", "5"],
        "regret": "0",
    }


def test_none_is_an_answer(cli):
    run = cli("solve", "paper/grid-trap")
    assert (run.status, run.out.splitlines()[0]) == (0, "No equilibrium exists.")


@pytest.mark.parametrize(
    ("model", "middles"), [("paper/figure-5", 13), ("paper/figure-2", 1), ("paper/grid-trap", 0)]
)
def test_all_and_count_agree_in_text_and_json(cli, model, middles):
    listed = cli("solve", model, "--all", "--json").json
    assert len(listed["profiles"]) == listed["count"] == middles
    assert cli("solve", model, "--count", "--json").json["count"] == middles
    text = cli("solve", model, "--all").out
    assert sum(line.startswith("(") for line in text.splitlines()) == middles
    assert "continuum" in text


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        (["-m", 8], "more candidates (8) than positions (7)"),
        (["-m", "2.5"], "whole number"),
        (["--epsilon", "-1"], "negative"),
        (["--epsilon", "1e999999999"], "exponent"),
        (["--best", "--epsilon", "0.1"], "--epsilon"),
        (["--all", "--count"], "only one"),
        (["--engine", "magic"], "unknown engine"),
        (["--grid", "fine"], "lattice or dyadic"),
        (["--time-limit", "nan"], "time limit"),
        (["--positions", "0:1:1e-30"], "limit"),
    ],
)
def test_bad_input_names_its_cause(cli, flags, cause):
    run = cli("solve", "electorates/anes-1996", *flags)
    assert (run.status, run.out) == (2, "")
    assert cause in run.err


@pytest.mark.parametrize(
    "answer",
    [
        Answer("found", tuple(map(F, (1, 2, 3, 4)))),
        Answer("found", tuple(map(F, (3, 4, 5, 9)))),
        Answer("found"),
        Answer("unknown", tuple(map(F, (3, 4, 5, 6))), lower_bound=F(1, 2)),
    ],
)
def test_a_false_answer_never_reaches_the_user(cli, monkeypatch, answer):
    monkeypatch.setitem(registry.ENGINES, "wrong", Scripted(answer))
    with pytest.raises(InternalError):
        solve(load("electorates/anes-1996"), engine="wrong")
    run = cli("solve", "electorates/anes-1996", "--engine", "wrong")
    assert (run.status, run.out) == (4, "")


@pytest.mark.parametrize("stop", [LimitReached("out of time"), KeyboardInterrupt()])
def test_a_stopped_search_for_the_best_shows_what_it_has(cli, monkeypatch, stop):
    so_far = Answer("unknown", tuple(map(F, (2, 4, 5, 6))), F(0))
    monkeypatch.setitem(registry.ENGINES, "slow", Scripted(so_far, stop))
    run = cli("solve", "electorates/anes-1996", "--engine", "slow", "--best", "--json")
    assert (run.status, run.json["status"], run.json["lower_bound"]) == (3, "unknown", "0")
    assert run.json["profile"] == ["2", "4", "5", "6"]


def test_a_listing_that_runs_out_of_time_does_not_end_quietly():
    with pytest.raises(LimitReached):
        list(equilibria(load("paper/figure-5"), time_limit=0))


@pytest.mark.skipif(sys.platform == "win32", reason="sends SIGINT")
def test_ctrl_c_ends_a_listing_with_whole_json(tmp_path):
    file = tmp_path / "voters.csv"
    file.write_text("x\n" + "\n".join(map(str, range(24))))
    flags = ["-m", "6", "--positions", "voters", "--epsilon", "1", "--engine", "brute"]
    with subprocess.Popen(
        [sys.executable, "-m", "hdverify", "solve", file, *flags, "--all", "--json"],
        stdout=subprocess.PIPE,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        start = process.stdout.read(200)
        process.send_signal(signal.SIGINT)
        printed = json.loads(start + process.stdout.read())
    assert (process.returncode, printed["status"], printed["count"]) == (3, "unknown", None)


def test_the_layered_graph_holds_the_equilibriums_path():
    graph = layered_graph(load("electorates/anes-1996"))
    path = [(0, None, 3), (1, 3, 4), (2, 4, 5), (3, 5, 6), (4, 6, None)]
    assert graph.graph["path"] == path
    assert graph.edges[path[0], path[1]] == {"low": 119, "high": 266}


def test_the_layered_graph_says_where_every_path_dies():
    game = Game(range(7), 3, "voters")
    assert solve(game, engine="brute").status == "none"
    graph = layered_graph(game)
    reached = {data["layer"] for _, data in graph.nodes(data=True) if data["reached"]}
    assert (graph.graph["path"], reached) == (None, set(range(graph.graph["dies_at"])))


@pytest.mark.parametrize(
    "call",
    [
        solve,
        layered_graph,
        lambda g: certify(g, [1]),
        lambda g: simplify(g, [1]),
    ],
)
def test_a_name_in_place_of_a_game_is_an_input_error(call):
    with pytest.raises(InputError, match="load"):
        call("paper/figure-4")


def test_when_no_engine_fits_the_advice_is_to_round():
    voters = [F(k**3 + 1, 10**15) for k in range(20_000)]
    with pytest.raises(InputError, match="--round"):
        solve(Game(voters, 5), count=True)


def test_no_regret_on_a_table_proves_neither_answer(cli, tmp_path):
    file = tmp_path / "beta.json"
    voters = {"beta": {"alpha": 2, "beta": 2}}
    file.write_text(
        json.dumps({"format": "hdverify-instance/1", "candidates": 2, "voters": voters})
    )
    best = " ".join(cli("solve", file, "--best").out.split())
    assert best.startswith("(0.5, 0.5) has regret 0, within the tolerance")
    assert "0% to 0.00" in cli("sweep", file, "-m", 2).out


def test_certificates_from_python(cli, tmp_path):
    trap, file = load("paper/grid-trap"), tmp_path / "proof.json"
    for result, kind in (
        (solve(trap), "no-equilibrium"),
        (certify(trap, "0 1 3 4"), "not-equilibrium"),
    ):
        write_certificate(result, file)
        checked = cli("check", file, "--json").json
        assert (checked["verdict"], checked["claim"]["kind"]) == ("valid", kind)
