"""`z3` on densities under other rules, held to the literature and to the exact rules."""

from fractions import Fraction
from itertools import islice

import pytest
from effort import THOROUGH, slow, some
from games import density_games, profiles, ruled
from hypothesis import given, settings
from hypothesis import strategies as st

from hdverify import Game, Unsupported, solve
from hdverify.base.budget import Budget
from hdverify.engines.interface import Query
from hdverify.engines.smt.engine import ENGINE as Z3
from hdverify.engines.smt.general.cell import GeneralCell
from hdverify.engines.smt.general.model import GeneralModel
from hdverify.engines.smt.problem import existence_smtlib, search_of
from hdverify.engines.smt.terms import real
from hdverify.game.evaluation import regret
from hdverify.verify.certifier import second_opinion

UNIFORM = {"density": [[0, 1], [1, 1]]}
RISING = {"density": [[0, 0], [1, 2]]}


def is_wanted(game):
    """Three candidates under nearly every rule at once can keep Z3 busy for many seconds."""
    quick = game.candidates * len(game.rules.keys) <= 12
    return (quick or THOROUGH) and not Z3.refusal(game, "best", Query())


games = ruled(density_games(candidates=3)).filter(is_wanted)


def shared(voters, m, **rules):
    return Game(voters, m, rules={"shared": True, **rules})


def fractions(text):
    return tuple(map(Fraction, text.split()))


@pytest.mark.parametrize(
    ("rules", "only"),
    [
        ({}, "1/6 1/6 1/2 5/6 5/6"),
        ({"scores": "borda"}, "1/2 1/2 1/2 1/2"),
        ({"scores": "3,1,1,0"}, "3/8 3/8 5/8 5/8"),
        ({"goal": "win"}, "1/2 1/2"),
    ],
)
def test_published_unique_equilibria(rules, only):
    solution = solve(shared(UNIFORM, len(only.split()), **rules), engine="z3", unique=True)
    assert (solution.profile, solution.unique) == (fractions(only), True)


@pytest.mark.parametrize(
    ("voters", "m", "rules"),
    [(UNIFORM, 4, {"scores": "4,2,1,0"}), (UNIFORM, 3, {"goal": "margin"}), (RISING, 4, {})],
)
def test_published_games_without_an_equilibrium(voters, m, rules):
    assert Z3.decide(shared(voters, m, **rules), Query()).status == "none"


@pytest.mark.parametrize(
    ("rules", "outside"),
    [
        ({"scores": "1,1,0"}, "(not (and (= s1 s3) (<= 1.0 (* 3.0 s1) 2.0)))"),
        ({"circle": 1}, "(or (> (- s2 s1) 0.5) (> (- s3 s2) 0.5) (< (- s3 s1) 0.5))"),
    ],
    ids=["Cox's middle third", "no gap above half the circle"],
)
def test_published_families_hold_every_equilibrium(rules, outside):
    search = search_of(shared(UNIFORM, 3, **rules), Budget())
    assert search.within(0) is not None
    search.session.add(f"(assert {outside})")
    assert search.within(0) is None


@settings(max_examples=some(10))
@given(st.data())
def test_what_is_learnt_never_excludes_a_profile_at_its_own_regret(data):
    game = data.draw(games)
    search = search_of(game, Budget())
    proposed = [profile for profile, _ in islice(search.proposals(0), 4)]
    for profile in {*proposed, data.draw(profiles(game)), data.draw(profiles(game))}:
        gain = regret(game, game.profile(profile)) * search.model.total
        assert search.model.gain(profile) == gain
        pinned = (f"(= s{j} {real(x)})" for j, x in enumerate(profile, 1))
        assert search.session.satisfiable(f"(= slack {real(gain)})", *pinned)


@settings(max_examples=some(6))
@given(st.data())
def test_the_bracket_holds(data):
    game, width = data.draw(games), Fraction(1, 10)
    *_, last = Z3.best(game, Query(tolerance=width))
    most = regret(game, game.profile(last.profile))
    assert 0 <= most - last.lower_bound <= width
    assert regret(game, data.draw(profiles(game))) >= last.lower_bound
    assert solve(game, engine="z3", epsilon=most + width).status == "found"


def test_an_irrational_equilibrium_is_exact_and_unique():
    # Two candidates stand on the median, where x² = 1/2.
    solution = solve(shared(RISING, 2), engine="z3", unique=True)
    assert [x.polynomial for x in solution.profile] == [(-1, 0, 2)] * 2
    assert (solution.votes, solution.regret, solution.unique) == (fractions("1/2 1/2"), 0, True)


def test_an_irrational_profile_comes_with_its_exact_regret():
    # A pair at √(2/5) gets 1/2 each, and either gets 3/5 by stepping to the right.
    cell = GeneralCell(model := GeneralModel(shared(RISING, 2), Budget()), fractions("1/2 1/2"))
    pinned = ["(assert (= (* s1 s1) 0.4))"]
    answer = cell.solve(model.slack(Fraction(1, 10)), pinned, 10**6, Budget())
    assert (answer.votes, answer.regret) == (fractions("1/2 1/2"), Fraction(1, 10))
    assert cell.solve(model.slack(Fraction(1, 11)), pinned, 10**6, Budget()).status == "none"


def test_a_lone_candidate_centres_its_reach_on_a_peak():
    # The density is equal at x - 1 and x + 1 only for x = 4/3, on slopes of 2 and -1.
    game = shared({"density": [[0, 0], [1, 2], [3, 0]]}, 1, reach=1)
    solution = solve(game, engine="z3", unique=True)
    assert (solution.profile, solution.unique) == ((Fraction(4, 3),), True)


def test_other_goals_on_a_slope_are_declined():
    with pytest.raises(Unsupported, match="histogram"):
        solve(shared(RISING, 3, goal="margin"), engine="z3")


@pytest.mark.parametrize(
    ("game", "exists"),
    [
        (shared(UNIFORM, 2, goal="win"), True),
        pytest.param(shared(range(4), 3, circle=4).varied(positions="voters"), False, marks=slow),
    ],
)
def test_cvc5_decides_the_exported_formula(game, exists):
    pytest.importorskip("cvc5")
    text = existence_smtlib(game, Fraction(0), Budget())
    assert second_opinion.any_satisfiable([text], Budget(120)) is exists
