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
        (8, 3, "voters", BORDA, "decide", "brute"),
        (11, 10, "voters", MARGIN, "best", "regions"),
        (101, 4, "voters", BORDA, "list", "regions"),
        (101, 4, "voters", WIN, "decide", "regions"),
        (101, 4, "voters", {"circle": 101}, "decide", "regions"),
        (3, 41, "voters", BORDA, "decide", "brute"),
        (30, 41, "voters", BORDA, "decide", "cpsat"),
        (23, 22, range(40), {"scores": "veto"}, "best", "cpsat"),
        (23, 22, range(40), {"scores": "veto"}, "list", "regions"),
        (23, 22, range(40), WIN, "best", "regions"),
        (40, 22, range(40), {"scores": "veto"}, "best", "regions"),
        (11, 8, None, MARGIN, "decide", "regions"),
        (350, 8, None, BORDA, "decide", "regions"),
        (11, 3, None, BORDA, "decide", "brute"),
        (21, 3, None, BORDA, "decide", "regions"),
        (7, 6, "0:30", {"scores": "veto", "shared": False}, "best", "z3"),
        (4, 6, "0:300", {"scores": "approval:2"}, "decide", "z3"),
        (6, 5, "0:30", MARGIN | {"shared": False}, "decide", "cpsat"),
        (11, 5, "0:2000", BORDA, "decide", "z3"),
        (11, 5, "0:2000", BORDA, "list", "regions"),
        (11, 5, "0:2000", MARGIN, "decide", "regions"),
        (11, 5, "0:200000", MARGIN, "decide", "cpsat"),
    ],
)
def test_the_choice_is_the_manuals(size, m, positions, rules, task, engine):
    game = Game(range(size), m, positions, rules={"shared": True} | rules)
    assert choose(game, task, Query(), None).name == engine


@pytest.mark.parametrize(("size", "engine"), [(40, "brute"), (60, "regions")])
def test_a_space_goes_to_regions_unless_it_is_tiny(size, engine):
    game = Game({"points": [[[x, x % 3], 1] for x in range(size)]}, 3, "voters", space="manhattan")
    assert choose(game, "best", Query(), None).name == engine


@pytest.mark.parametrize("question", [{}, {"best": True}, {"all": True}])
def test_an_engine_that_declines_late_is_followed_by_the_next(monkeypatch, question):
    monkeypatch.setattr(choice, "_preferred", lambda *_: ("cpsat", "z3", "brute"))
    # Two candidates have one equilibrium: both at the median voter.
    game = Game({0: 10**30, 1: 3, 4: 10**30 + 1}, 2, "0:4:1", rules={"shared": True} | MARGIN)
    with pytest.raises(Unsupported, match="safe integers"):
        solve(game, engine="cpsat", **question)
    assert choose(game, "decide", Query(), None).name == "cpsat"
    solution = solve(game, **question)
    assert (solution.status, solution.profile, solution.engine) == ("found", (1, 1), "z3")
