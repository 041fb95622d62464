"""The DP and the layered graph under `shared`, `ties`, `fixed` and `reach`, against `brute`.

Small games are settled before the sieve starts, so these tests force each shortcut into play.
"""

import math
import random
from fractions import Fraction as F
from itertools import combinations, pairwise

import networkx
import pytest
from effort import some
from games import (
    density_games,
    epsilons,
    finite_games,
    huge_weights,
    interval_games,
    profiles,
    ruled,
    weights,
)
from hypothesis import given, settings
from hypothesis import strategies as st

from hdverify import Game, Unsupported, layered_graph, plot_graph, solve
from hdverify.base.budget import Budget
from hdverify.engines.dp.sites import search, sieve
from hdverify.engines.dp.sites.counting import count_paths
from hdverify.engines.dp.sites.kernels.line import entry, share
from hdverify.engines.dp.sites.kernels.walk import RECORD
from hdverify.engines.dp.sites.table import tabulate_sites
from hdverify.engines.dp.sites.walk import SiteWalk
from hdverify.engines.gridded import board_for
from hdverify.engines.interface import Query
from hdverify.game.evaluation import regret
from hdverify.game.rules import LOCAL
from hdverify.reductions import alpha
from hdverify.views.layers import graphml

UNIFORM = {"density": [[0, 1], [1, 1]]}

finite = ruled(finite_games(most=8), LOCAL)
small_games = st.one_of(finite, finite, ruled(interval_games(), LOCAL, span=3, halves=False))
both = pytest.mark.parametrize("engine", ["dp", "graph"])


def searcher(game):
    return search.SiteSearch(tabulate_sites(board_for(game, Query()), Budget()), Budget())


def seeded_game(seed, size, most):
    """Ties, empty positions and heavy points; fixed candidates on and off the positions."""
    rng = random.Random(seed)
    pool = rng.choice([[1], [0, 1], [0, 0, 0, 1, 2, 30], [1, 1, 1, 9], range(1, 6), range(1, 99)])
    xs = range(size) if rng.random() < 0.7 else rng.sample(range(rng.choice([40, 10**6])), size)
    span, rules = max(xs), {"shared": rng.random() < 0.7}
    if rules["shared"] and rng.random() < 0.3:
        rules["ties"] = "sites"
    if rng.random() < 0.4:
        rules["reach"] = F(rng.randint(0, span // 2), 2)
    if rng.random() < 0.4 or not rules["shared"]:
        rules["fixed"] = {rng.choice(xs), F(rng.randint(-2, 2 * span + 2), 2)}
    voters = [(x, rng.choice(pool) + (i == 0)) for i, x in enumerate(xs)]
    return Game(voters, rng.randint(2, most), "voters", rules=rules)


def assert_nothing_is_lost(game, epsilon, rounds, records):
    found = searcher(game)
    slack, narrowed = math.floor(epsilon * found.total), found._whole
    for _ in range(rounds):
        if not narrowed.empty:
            narrowed = narrowed.refined(slack)[0]
    expected = sorted(solve(game, engine="brute", epsilon=epsilon, all=True).profiles)
    if narrowed.empty:
        assert expected == []
        return
    walk = SiteWalk(narrowed, slack, found.runner.zeros(RECORD * records))
    # The second time, the memo is full from the start.
    for _ in range(2):
        assert sorted(map(found.table.profile, walk.paths())) == expected
    assert count_paths(walk) == len(expected)


@given(small_games, epsilons, st.integers(0, 4), st.sampled_from([1, 4096]))
def test_no_sieve_and_no_memo_loses_an_equilibrium(game, epsilon, rounds, records):
    assert_nothing_is_lost(game, epsilon, rounds, records)


@pytest.mark.parametrize("seed", [0, 1, 2, 3, 4, 5, 6, 7, 8, 12, 28, 29, 211])
def test_nor_with_more_candidates_at_the_least_regret(seed):
    game = seeded_game(seed, 8, most=6)
    least = solve(game, engine="brute", best=True).regret
    assert solve(game, engine="dp", best=True).regret == least
    assert_nothing_is_lost(game, least + F(seed % 2, 30), seed % 3, 4096)


@pytest.mark.parametrize(
    ("voters", "m", "reach", "epsilon"),
    [
        pytest.param(dict(enumerate([2, 0, 0, 1, 0, 2, 1, 0])), 3, None, F(1, 12), id="later site"),
        pytest.param(
            {1: 0, 2: 3, 4: 2, 6: 2, 7: 2, 16: 2, 22: 0, 23: 2}, 3, None, F(3, 26), id="border"
        ),
        pytest.param(dict(enumerate([2, 0, 0, 2, 0, 0, 3, 2])), 3, None, F(1, 9), id="cap"),
        pytest.param(
            {7: 0, 8: 1, 11: 2, 13: 2, 15: 1, 16: 2, 17: 2, 18: 1}, 4, 2, F(1, 11), id="base"
        ),
    ],
)
def test_a_dead_state_does_not_bury_a_live_one_that_differs_in(voters, m, reach, epsilon):
    game = Game(voters, m, list(voters), rules={"shared": True, "reach": reach})
    assert_nothing_is_lost(game, epsilon, 0, 4096)


@pytest.mark.parametrize("seed", range(6))
def test_the_galloping_scan_finds_the_best_entry_in_long_gaps(seed):
    found = searcher(seeded_game(seed, 40, most=2))
    line, size = found.line, len(found.table.keys)
    for a, c in combinations(range(-1, size + 1, 1 + seed % 2), 2):
        best = max((share(line, a, 2, z, 1, c, 1) for z in range(a + 1, c)), default=0)
        assert entry(line, a, 2, c, 1, 0, a, 1, found.total)[0] == best


@settings(max_examples=some(40))
@given(finite, st.data())
def test_the_gain_of_any_profile_is_that_of_the_exact_rules(game, data):
    found, profile = searcher(game), data.draw(profiles(game))
    index = {found.table.position(at): at for at in found.table.places}
    assert F(found.gain(tuple(map(index.get, profile))), found.total) == regret(game, profile)


@both
@settings(max_examples=some(20))
@given(small_games, epsilons)
def test_every_question_has_brutes_answer(engine, game, epsilon):
    expected = sorted(solve(game, engine="brute", epsilon=epsilon, all=True).profiles)
    listed = list(solve(game, engine=engine, epsilon=epsilon, all=True).profiles)
    assert (listed if engine == "dp" else sorted(listed)) == expected
    assert solve(game, engine=engine, epsilon=epsilon, count=True).count == len(expected)
    least = solve(game, engine="brute", best=True).regret
    assert solve(game, engine=engine, best=True).regret == least
    if game.model == "finite" and expected:
        unique = solve(game, engine=engine, epsilon=epsilon, unique=True).unique
        assert unique == (len(expected) == 1)


@both
@pytest.mark.parametrize(
    ("size", "m", "counts"), [(5, 3, (1, 0, 0)), (8, 5, (4, 0, 2)), (8, 6, (10, 0, 11))]
)
def test_the_rules_matter_on_tiny_games(engine, size, m, counts):
    rules = ({}, {"shared": True}, {"shared": True, "ties": "sites"})
    games = (Game(range(1, size + 1), m, "voters", rules=each) for each in rules)
    assert tuple(solve(game, engine=engine, count=True).count for game in games) == counts


@both
def test_more_candidates_than_positions_stand_in_proportion(engine):
    game = Game({0: 1, 1: 2, 3: 4}, 14, "voters", rules={"shared": True})
    assert solve(game, engine=engine, all=True).profiles == ((0,) * 2 + (1,) * 4 + (3,) * 8,)


@both
@pytest.mark.parametrize("weights", [(2, 4, 3, 5), (5, 3, 4, 2)])
def test_a_candidate_who_joins_its_neighbour_brings_its_territory(engine, weights):
    game = Game(list(enumerate(weights)), 3, "voters", rules={"shared": True})
    assert solve(game, engine=engine).status == "none"


@both
@pytest.mark.parametrize("rules", [{"scores": "borda"}, {"goal": "win"}, {"circle": 9}])
def test_rules_that_are_not_local_are_declined_with_the_reason(engine, rules):
    with pytest.raises(Unsupported, match=f"--{next(iter(rules))}, since .* neighbours"):
        solve(Game(range(5), 3, "voters", rules=rules), engine=engine)


@pytest.mark.parametrize("seed", range(12))
def test_compiled_kernels_with_the_sieve_in_play_match_brute(monkeypatch, run_as, seed):
    run_as("compiled")
    monkeypatch.setattr(search, "FIRST_FUEL", 1)
    game = seeded_game(seed, 18, most=4)
    assert (
        solve(game, engine="dp", best=True).regret == solve(game, engine="brute", best=True).regret
    )


@settings(max_examples=some(25))
@given(
    ruled(finite_games(most=8, weight=huge_weights | weights), LOCAL),
    st.booleans(),
    st.sampled_from([1, 200]),
)
def test_rounded_weights_do_not_change_the_answer(game, sieved, guesses):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(search, "VOTE_BITS", 12)
        patch.setattr(search, "_MOST_PARTS", 16)
        patch.setattr(search, "_MOST_GUESSES", guesses)
        patch.setattr(search, "_PLACES_A_BLOCK", 1 if sieved else 99)
        least = solve(game, engine="dp", best=True).regret
    assert least == solve(game, engine="brute", best=True).regret


def test_a_crowd_needs_more_parts_of_a_vote_than_a_word_holds():
    game = Game({0: 1, 1: 2, 3: 4}, 35, "voters", rules={"shared": True})
    assert searcher(game).rounded is not None
    assert solve(game, engine="dp").profile == (0,) * 5 + (1,) * 10 + (3,) * 20


def test_a_sieve_that_runs_out_of_room_leaves_the_rest_to_the_walk(monkeypatch):
    game = seeded_game(5, 14, most=4)
    monkeypatch.setattr(search, "FIRST_FUEL", 1)
    monkeypatch.setattr(sieve.BlockSieve, "finished", True)
    assert (
        solve(game, engine="dp", best=True).regret == solve(game, engine="brute", best=True).regret
    )


@pytest.mark.parametrize("fixed", [F(1, 10**30), F(37, 10)])
@pytest.mark.parametrize("voters", [{"density": [[0, 1], [4, 3], [9, 0]]}, [0, 1, 1, 4, 5, 9]])
def test_a_fixed_candidate_far_off_the_grid(fixed, voters):
    game = Game(voters, 3, range(10), rules={"fixed": [fixed], "reach": F(5, 2)})
    assert (
        solve(game, engine="dp", best=True).regret == solve(game, engine="brute", best=True).regret
    )


def test_counting_needs_no_listing_and_an_endless_listing_is_refused():
    stacked = Game(range(5), 9, "voters", rules={"shared": True})
    assert solve(stacked, engine="dp", epsilon=1, count=True).count == math.comb(5 + 9 - 1, 9)
    apart = Game(range(22), 10, "voters", rules={"fixed": [3, 20]})
    assert solve(apart, engine="dp", epsilon=1, count=True).count == math.comb(20, 10)
    with pytest.raises(Unsupported, match="--count"):
        solve(
            Game(range(20_000), 6, "voters", rules={"reach": 9}), engine="dp", epsilon=1, all=True
        )


def test_too_many_stackings_are_refused():
    with pytest.raises(Unsupported, match="too many ways"):
        solve(Game(range(9), 1000, "voters", rules={"shared": True}), engine="dp")


@settings(max_examples=some(25))
@given(ruled(density_games(candidates=4), LOCAL), st.integers(1, 24), st.data())
def test_rounding_a_profile_for_a_density_stays_within_the_error(game, cells, data):
    """The proof's own rounding, of profiles that crowd around one point."""
    board, lo, hi = alpha.board(game, cells), game.positions.lo, game.positions.hi
    anchors = sorted({lo, hi, *filter(game.allows, game.rules.fixed)})
    crowd = data.draw(st.sampled_from([*anchors, (lo + 2 * hi) / 3]))
    near = [x for k in range(-3, 4) if game.allows(x := crowd + F(k, 1000))]
    real = game.profile([data.draw(st.sampled_from([x, *near])) for x in data.draw(profiles(game))])
    image, step = {x: x for x in anchors}, (hi - lo) / cells
    for left, right in pairwise(anchors):
        sites = sorted({x for x in real if left < x < right})
        grid, at = [x for x in board.moves if left < x < right], -1
        for k, x in enumerate(sites):
            at = max(at + 1, min(range(len(grid)), key=lambda i: abs(grid[i] - x)))
            image[x] = grid[min(at, len(grid) - len(sites) + k)]
    assert len(set(image.values())) == len(image)
    assert all(abs(x - y) <= game.candidates * step for x, y in image.items())
    rounded, error = tuple(map(image.get, real)), alpha.rounding_error(game, cells)
    on_grid = regret(game.varied(positions=board.moves), rounded)
    assert on_grid <= regret(game, real) + error
    assert 0 <= regret(game, rounded) - on_grid <= error / 8


@pytest.mark.parametrize(
    ("m", "rules", "least"),
    [
        (4, {}, 0),
        (3, {}, F(1, 10)),
        (3, {"reach": F(1, 7)}, 0),
        (2, {"fixed": [F(1, 2)]}, None),
        (2, {"fixed": [F(1, 997), F(5, 7)], "reach": F(3, 10)}, None),
    ],
)
def test_the_bracket_for_a_density_holds_the_least_regret(m, rules, least):
    game = Game(UNIFORM, m, rules={"shared": True, **rules})
    found = solve(game, engine="dp", best=True, tolerance="1/30")
    assert found.status == "found" and found.regret - found.lower_bound <= F(1, 30)
    if least is not None:
        assert found.lower_bound <= least <= found.regret
    elif found.lower_bound:
        below = found.lower_bound - F(1, 10**6)
        assert solve(game, engine="z3", epsilon=below).status == "none"


@pytest.mark.parametrize(("m", "status"), [(3, "none"), (5, "found")])
def test_epsilon_for_a_density(m, status):
    game = Game(UNIFORM, m, rules={"shared": True})
    assert solve(game, engine="dp", epsilon="1/25").status == status


def test_the_layered_graph_has_a_layer_for_each_candidate_of_a_stack():
    rules = {"shared": True, "fixed": [3]}
    game = Game({0: 2, 1: 4, 2: 3, 3: 5, 4: 3}, 3, "voters", rules=rules)
    graph = layered_graph(game)
    assert solve(game, engine="brute", all=True).profiles == (graph.graph["profile"],)
    gaps = [node[:3] for node in graph.graph["path"]]
    assert gaps == [(0, None, 1), (1, 1, 1), (2, 1, 3), (3, 3, 3), (4, 3, None)]
    assert graph.graph["path"][3][3:] == ((1, 1), ())
    assert len(networkx.parse_graphml(graphml(graph, game, F(0)))) == len(graph)
    assert "1×2 | 3*×2" in [text.get_text() for text in plot_graph(game).axes[-1].texts]
    with pytest.raises(Unsupported, match="--goal"):
        layered_graph(game.varied(rules={"goal": "win"}))
