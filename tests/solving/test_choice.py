"""The engine that `solve` takes when none is named."""

import pytest

from hdverify import Game, Unsupported, solve
from hdverify.engines.interface import Query
from hdverify.solving import choice
from hdverify.solving.choice import choose

BORDA, MARGIN, WIN = {"scores": "borda"}, {"goal": "margin"}, {"goal": "win"}


@pytest.mark.parametrize(
    ("size", "m", "positions", "rules", "task", "engine"),
    [
        (101, 4, "voters", {}, "decide", "dp"),
        (20, 4, "voters", BORDA, "decide", "brute"),
        (11, 10, "voters", MARGIN, "best", "brute"),
        (101, 4, "voters", BORDA, "decide", "cpsat"),
        (101, 4, "voters", MARGIN, "best", "cpsat"),
        (101, 4, "voters", BORDA, "list", "brute"),
        (101, 4, "voters", WIN, "decide", "brute"),
        (101, 4, "voters", {"circle": 101}, "decide", "brute"),
        (101, 5, "voters", WIN, "decide", "cpsat"),
        (11, 4, None, {"circle": 11}, "decide", "z3"),
        (11, 5, None, BORDA, "decide", "z3"),
        (11, 5, None, MARGIN, "decide", "cpsat"),
    ],
)
def test_the_choice_is_the_manuals(size, m, positions, rules, task, engine):
    game = Game(range(size), m, positions, rules={"shared": True} | rules)
    assert choose(game, task, Query(), None).name == engine


@pytest.mark.parametrize("question", [{}, {"best": True}, {"all": True}])
def test_an_engine_that_declines_late_is_followed_by_the_next(monkeypatch, question):
    monkeypatch.setattr(choice, "_suits_brute", lambda *_: False)
    # Two candidates have one equilibrium: both at the median voter.
    game = Game({0: 10**30, 1: 3, 4: 10**30 + 1}, 2, "0:4:1", rules={"shared": True} | MARGIN)
    with pytest.raises(Unsupported, match="safe integers"):
        solve(game, engine="cpsat", **question)
    assert choose(game, "decide", Query(), None).name == "cpsat"
    solution = solve(game, **question)
    assert (solution.status, solution.profile, solution.engine) == ("found", (1, 1), "z3")
