"""`z3` on densities, held to the literature and to the exact rules."""

from fractions import Fraction
from itertools import combinations_with_replacement

import pytest
from effort import some
from games import density_voters, profiles
from hypothesis import given, settings
from hypothesis import strategies as st

from hdverify import Game, load
from hdverify.base.algebraic import Algebraic, nearby
from hdverify.base.budget import Budget
from hdverify.base.errors import LimitReached, Unsupported
from hdverify.engines.interface import Query
from hdverify.engines.smt import density
from hdverify.engines.smt.engine import ENGINE as Z3
from hdverify.engines.smt.paper.cell import PaperCell
from hdverify.engines.smt.paper.windows import DensityModel
from hdverify.engines.smt.problem import existence_smtlib
from hdverify.engines.smt.session import Session
from hdverify.engines.smt.terms import real
from hdverify.game.evaluation import regret
from hdverify.solving.review import Reviewer

UNIFORM = {"density": [[0, 1], [1, 1]]}
RISING = {"density": [[0, 0], [1, 2]]}
TENT = {"density": [[0, 0], [1, 1], [2, 0]]}


@st.composite
def games(draw, fewest=1, most=5):
    """The interval may be wider or narrower than the voters."""
    interval = draw(st.sampled_from([None, None, "0:8", "2:5"]))
    return Game(draw(density_voters()), draw(st.integers(fewest, most)), interval)


def fractions(text):
    return tuple(map(Fraction, text.split()))


@pytest.mark.parametrize(
    ("m", "only"), [(2, "1/2 1/2"), (4, "1/4 1/4 3/4 3/4"), (5, "1/6 1/6 1/2 5/6 5/6")]
)
def test_uniform_voters_have_eaton_and_lipseys_unique_equilibria(m, only):
    game = Game(UNIFORM, m)
    assert Z3.decide(game, Query()).profile == fractions(only)
    assert Z3.another(game, fractions(only), Query()).status == "none"


def test_six_candidates_have_many():
    game = Game(UNIFORM, 6)
    first = Z3.decide(game, Query()).profile
    second = Z3.another(game, first, Query()).profile
    assert first != second
    assert regret(game, first) == regret(game, second) == 0


def test_three_candidates_have_least_regret_one_tenth():
    game, tenth = Game(UNIFORM, 3), Fraction(1, 10)
    *_, best = Z3.best(game, Query())
    assert (best.status, best.lower_bound) == ("found", tenth)
    assert best.profile == fractions("3/10 1/2 7/10")
    assert Z3.decide(game, Query(tenth)).status == "found"
    assert Z3.decide(game, Query(tenth - Fraction(1, 10**30))).status == "none"


def test_example_3_1_has_no_equilibrium():
    assert Z3.decide(load("paper/example-3-1"), Query()).status == "none"


def test_an_irrational_median_is_exact_and_unique():
    game = Game(RISING, 2)
    answer = Z3.decide(game, Query())
    for x in answer.profile:
        assert x.polynomial == (-1, 0, 2)
        assert 0 < x.hi - x.lo <= Fraction(1, 10**20)
        assert x.lo > 0 and 2 * x.lo**2 < 1 < 2 * x.hi**2
    assert (answer.votes, answer.regret) == ((Fraction(1, 2), Fraction(1, 2)), 0)
    assert Z3.another(game, answer.profile, Query()).status == "none"


def test_a_rational_answer_is_preferred():
    assert Z3.decide(Game(TENT, 2), Query()).profile == (1, 1)
    game, epsilon = Game(RISING, 2), Fraction(1, 10**4)
    assert regret(game, game.profile(Z3.decide(game, Query(epsilon)).profile)) <= epsilon


def test_an_irrational_profile_comes_with_its_exact_regret():
    # A pair at √(2/5) splits the votes 2/5 to 3/5, so one of them gains 1/5 by stepping across.
    cell = PaperCell(DensityModel(Game(RISING, 2)), fractions("1/2 1/2"))
    pinned = ["(assert (= (* s1 s1) 0.4))"]
    answer = cell.solve(Fraction(1, 4), pinned, 10**6, Budget())
    assert isinstance(answer.profile[0], Algebraic)
    assert (answer.votes, answer.regret) == (fractions("2/5 3/5"), Fraction(1, 5))
    assert cell.solve(Fraction(1, 6), pinned, 10**6, Budget()).status == "none"


def test_nobody_moves_outside_a_candidate_on_an_end():
    # All voters are left of the interval, and the first of a pair on its end cannot be passed.
    game = Game(UNIFORM, 2, "2:3")
    assert regret(game, fractions("2 2")) == 0
    assert Z3.decide(game, Query()).profile[0] == 2


@given(st.data())
def test_the_model_admits_a_profile_exactly_at_its_regret(data):
    game = data.draw(games())
    profile, model = data.draw(profiles(game)), DensityModel(game)
    gain = regret(game, profile) * model.total
    assert model.judge(profile).gain == gain
    commands = [*model.basics(), *model.standing_still(), *model.against(model.threats(Budget()))]
    for name, value in model.coordinates(profile).items():
        commands.append(f"(assert (= {name} {real(value)}))")
        commands += [f"(assert (= {name}_squared {real(value**2)}))"] * model.curved
    session = Session(Budget())
    session.add("\n".join(commands))
    assert session.satisfiable(f"(= slack {real(gain)})")
    assert not session.satisfiable("(>= slack 0.0)", f"(< slack {real(gain)})")


@settings(max_examples=some(30))
@given(st.data())
def test_an_epsilon_that_some_profile_meets_is_found(data):
    game = data.draw(games(2, 4))
    epsilon = regret(game, data.draw(profiles(game)))
    answer = Z3.decide(game, Query(epsilon))
    assert Reviewer(game, epsilon).solution("z3", answer).status == "found"


@settings(max_examples=some(25))
@given(games(2, 3))
def test_cells_agree_with_the_whole_polynomial_model(game):
    whole = Session(Budget(), nonlinear=True)
    whole.add(existence_smtlib(game, Fraction(0), Budget()))
    answer = Z3.decide(game, Query())
    assert (answer.status == "found") == whole.satisfiable()
    if answer.profile:
        assert regret(game, tuple(map(nearby, answer.profile))) < Fraction(1, 10**15)


@settings(max_examples=some(12))
@given(games(3, 3))
def test_the_bracket_holds_against_every_profile_on_a_grid(game):
    *earlier, last = Z3.best(game, Query(tolerance=Fraction(1, 100)))
    assert last.status == "found"
    assert 0 <= regret(game, last.profile) - last.lower_bound <= Fraction(1, 100)
    assert all(answer.lower_bound <= last.lower_bound for answer in earlier)
    lo, hi = game.positions.lo, game.positions.hi
    grid = [lo + (hi - lo) * Fraction(k, 5) for k in range(6)]
    assert all(regret(game, p) >= last.lower_bound for p in combinations_with_replacement(grid, 3))


def test_a_cell_that_is_too_hard_leaves_the_game_undecided(monkeypatch):
    monkeypatch.setattr(density, "EFFORTS", (1, 1))
    with pytest.raises(LimitReached, match="its limit"):
        Z3.decide(Game(RISING, 2), Query())


def test_too_many_pieces_are_refused():
    voters = {"histogram": {"edges": list(range(3001)), "weights": [1, 2] * 1500}}
    with pytest.raises(Unsupported, match="pieces"):
        Z3.decide(Game(voters, 4), Query())


def test_an_irrational_position_is_enclosed_closely_on_a_tiny_interval():
    tiny = Fraction(1, 10**25)
    knots = [(x * tiny, height) for x, height in load("paper/example-3-1").voters.density.knots]
    first = Z3.decide(Game({"density": knots}, 4), Query()).profile[0]
    assert isinstance(first, Algebraic)
    assert first.hi - first.lo < tiny / 10**15
    assert float(nearby(first) / tiny) == pytest.approx(2 - 3**0.5 / 2)
