"""`z3` under rules other than the paper's, held to brute force and the exact rules."""

from fractions import Fraction

import pytest
from effort import some
from games import epsilons, finite_games, interval_games, profiles, ruled
from hypothesis import given, settings
from hypothesis import strategies as st

from hdverify import Game
from hdverify.base.budget import Budget
from hdverify.base.errors import LimitReached, Unsupported
from hdverify.engines import registry
from hdverify.engines.interface import Query
from hdverify.engines.smt.problem import existence_smtlib
from hdverify.engines.smt.session import Session
from hdverify.engines.smt.terms import real
from hdverify.game.evaluation import regret

BRUTE, Z3 = map(registry.engine, ("brute", "z3"))
finite = ruled(finite_games(most=5))
points = ruled(interval_games(), span=3, halves=False)


def check_existence_and_least_regret(game, epsilon):
    least = list(BRUTE.best(game, Query()))[-1].lower_bound
    *earlier, last = Z3.best(game, Query())
    assert (last.status, last.lower_bound) == ("found", least)
    assert regret(game, game.profile(last.profile)) == least
    assert all(answer.lower_bound <= least for answer in earlier)
    answer = Z3.decide(game, Query(Fraction(epsilon)))
    assert answer.status == ("found" if least <= epsilon else "none")
    assert answer.profile is None or regret(game, game.profile(answer.profile)) <= epsilon


@settings(max_examples=some(35))
@given(finite, epsilons)
def test_finite_games_match_brute_force(game, epsilon):
    check_existence_and_least_regret(game, epsilon)
    query = Query(Fraction(epsilon))
    assert sorted(Z3.equilibria(game, query)) == sorted(BRUTE.equilibria(game, query))


@settings(max_examples=some(25))
@given(points, epsilons)
def test_point_voters_on_a_continuum_match_brute_force(game, epsilon):
    check_existence_and_least_regret(game, epsilon)


@settings(max_examples=some(10))
@given(st.data())
def test_the_exported_formula_admits_a_profile_exactly_at_its_regret(data):
    game = data.draw(st.one_of(finite, points))
    profile = data.draw(profiles(game))
    least = regret(game, profile)
    for epsilon in {least, least * Fraction(999, 1000)}:
        session = Session(Budget())
        session.add(existence_smtlib(game, epsilon, Budget()))
        session.add("".join(f"(assert (= s{j} {real(x)}))" for j, x in enumerate(profile, 1)))
        assert session.satisfiable() == (epsilon == least)


def test_fourteen_candidates_spread_as_the_voters_do():
    # The limit that Núñez and Scarsini (2016) prove for many candidates.
    game = Game({0: 1, 1: 2, 3: 4}, 14, "voters", rules={"shared": True})
    assert list(Z3.equilibria(game, Query())) == [(0,) * 2 + (1,) * 4 + (3,) * 8]


def test_uniqueness_on_a_continuum_needs_no_grid():
    # Two who may share a position both stand on the median voter, if there is only one.
    median = 1 + Fraction(1, 10**40)
    game = Game([0, median, 5], 2, rules={"shared": True})
    assert Z3.decide(game, Query()).profile == (median, median)
    assert Z3.another(game, (median, median), Query()).status == "none"
    even = game.varied(voters=[0, median, 4, 5])
    assert Z3.another(even, (median, median), Query()).status == "found"


def test_an_arc_may_run_past_the_circles_length():
    game = Game([1], 2, "9:12", rules={"shared": True, "circle": 10})
    assert Z3.decide(game, Query()).profile == (1, 1)
    assert Z3.another(game, (Fraction(1), Fraction(1)), Query()).status == "none"


def test_a_model_too_large_is_declined_before_it_is_built():
    game = Game({"density": [[0, 1], [1, 1]]}, 5, "0:1:1/1000000", rules={"shared": True})
    assert "limit" in Z3.refusal(game, "decide", Query())
    with pytest.raises(Unsupported, match="limit"):
        existence_smtlib(game, Fraction(0), Budget())


def test_a_spent_budget_is_never_an_answer():
    with pytest.raises(LimitReached):
        Z3.decide(Game([0, 1, 2], 3, rules={"goal": "win"}), Query(budget=Budget(0)))


@pytest.mark.parametrize(("n", "m"), [(4, 2), (4, 3), (4, 4), (5, 3), (5, 4), (6, 4), (6, 5)])
def test_the_cycle_theorem(n, m):
    # Mavronicolas, Monien, Papadopoulou and Schoppmann (2008).
    game = Game(range(n), m, "voters", rules={"shared": True, "circle": n})
    assert (Z3.decide(game, Query()).status == "found") == (3 * m <= 2 * n or m >= n)


@pytest.mark.parametrize(
    ("weights", "positions", "fixed"),
    [([1, 1, 5, 1], "0:3:1", []), ([1, 1, 1, 1], "0:3:1", [0]), ([1, 1, 1, 1], "0:2:1", [])],
)
def test_a_circle_is_turned_only_where_that_changes_nothing(weights, positions, fixed):
    rules = {"shared": True, "circle": 4, "fixed": fixed, "reach": 1}
    for m in (1, 2):
        check_existence_and_least_regret(
            Game(dict(enumerate(weights)), m, positions, rules=rules), 0
        )
