"""Drawing, listing and shrinking spaces, and the claims about networks."""

from collections import Counter
from dataclasses import replace
from itertools import islice

import networkx as nx
import pytest
from effort import slow, some
from space_games import Definition

from hdverify import Game, InputError, find_counterexample
from hdverify.base.budget import Budget
from hdverify.formats.instance import dumps, from_json, parse_json
from hdverify.game.rules import KEYS
from hdverify.hunt.claims import CLAIMS, networks
from hdverify.hunt.facts import Counted, Votes
from hdverify.hunt.generators import Bounds, all_games, random_game
from hdverify.hunt.kinds import IN_A_SPACE, kinds_of
from hdverify.hunt.shrink import shrink
from hdverify.hunt.spaces.atlas import connected_graphs, one_vertex_more
from hdverify.hunt.spaces.shapes import game_on, graph_of
from hdverify.hunt.variants import Variants
from hdverify.views.text.hunt import hunt_text

ANY = Bounds(IN_A_SPACE, variants=Variants.of("any", {}))
SHARED = {"shared": True}
HEXAGON = nx.Graph([*nx.cycle_graph(6).edges, (0, 6), (2, 7), (4, 8)])


def test_random_spaces_have_every_feature_and_log_no_warning(caplog):
    games = [random_game(0, index, ANY) for index in range(200)]
    assert not caplog.records
    assert all(IN_A_SPACE[k % 4] in kinds_of(game) for k, game in enumerate(games))
    assert {key for game in games for key in game.rules.keys} == set(KEYS) - {"circle"}
    assert all(len(game.positions) <= 7 and game.candidates <= 4 for game in games)
    nets = [game.space for game in games[1::4]]
    assert any(net.directed for net in nets)
    assert any(length == 0 for net in nets for *_, length in net.edges)
    assert any(game.warnings and not game.space.directed for game in games[1::4])
    assert any(game.warnings for game in games[3::4])
    assert len({game.space.name for game in games[2::4]}) == 3
    tied = [any(len(set(row)) < len(row) for row in game.table.lengths.T) for game in games]
    assert sum(tied) > 150
    for index, game in enumerate(games[:40]):
        assert dumps(random_game(0, index, ANY)) == dumps(game)
        assert from_json(parse_json(dumps(game))).same_as(game)


@pytest.mark.parametrize("kind", IN_A_SPACE)
@pytest.mark.parametrize("size", [1, 2, 12])
def test_tight_and_wide_bounds_are_kept(kind, size):
    bounds = Bounds((kind,), range(size, size + 1), voters=size, positions=size, span=1, weight=2)
    for index in range(10):
        game = random_game(1, index, bounds)
        assert game.candidates == len(game.positions) == size >= len(game.voters.points)
        assert max(weight for _, weight in game.voters.points) <= 2


def test_every_connected_graph_comes_once():
    """The counts are those of OEIS A001349."""
    games = all_games(Bounds(("graph",), range(1, 2), vertices=6))
    assert list(Counter(len(game.positions) for game in games).values()) == [1, 1, 2, 6, 21, 112]
    fives = [graph for graph in connected_graphs(5, Budget()) if len(graph) == 5]
    assert sum(1 for _ in one_vertex_more(fives, Budget())) == 112


@slow
def test_past_the_atlas():
    assert Counter(map(len, connected_graphs(8, Budget())))[8] == 11_117


@pytest.mark.parametrize(
    ("asked", "cause"),
    [
        ({"model": "coordinates", "method": "exhaustive"}, "graph or network"),
        ({"model": "network", "method": "exhaustive", "vertices": 8}, "--vertices 7"),
        ({"model": "graph", "method": "symbolic"}, "takes the model"),
        ({"model": "graph", "circle": 5}, "--circle"),
        ({"model": "graph", "vertices": 2, "candidates": 3}, "vertices"),
        ({"vertices": 5}, "--model graph"),
    ],
)
def test_bad_options(asked, cause):
    with pytest.raises(InputError, match=cause):
        find_counterexample("equilibrium-exists", **asked)


@slow  # The guide to hunts runs the same search.
def test_a_hunt_finds_the_least_graph_without_an_equilibrium_for_two(tmp_path):
    asked = {"model": "graph", "candidates": 2, "shared": True, "save": tmp_path}
    (finding,) = find_counterexample("equilibrium-exists", **asked).claims
    game = finding.counterexample.game
    assert finding.verdict == "refuted" and kinds_of(game)[0] == "graph"
    assert nx.is_isomorphic(graph_of(game), HEXAGON)
    assert all(Definition(game).regrets().values())
    assert find_counterexample("equilibrium-exists", replay=game).verdict == "refuted"


@pytest.mark.parametrize("index", range(some(24)))
def test_a_space_shrinks_to_what_the_failure_needs(index):
    def fails(game):
        return game.candidates > 1 and len(game.weighty) > 1

    draws = (random_game(again, index, ANY) for again in range(99))
    small = shrink(next(filter(fails, draws)), fails)
    assert fails(small) and small.candidates == 2 and small.rules.keys <= {"shared"}
    assert [weight for _, weight in small.voters.points] == [1, 1]
    assert len(small.positions) <= 2


@pytest.mark.parametrize("model", IN_A_SPACE)
def test_a_claim_of_ones_own(model):
    def lonely(game, equilibria):
        return len(equilibria) < 2

    (finding,) = find_counterexample(lonely, model=model, candidates=1).claims
    assert finding.verdict == "refuted" and len(finding.counterexample.game.positions) == 2
    assert {"coordinates": "metric", "distances": "v0>0"}.get(model, "edges") in hunt_text(finding)


def test_an_exhaustive_search_of_networks_under_rules():
    asked = {"model": "network", "method": "exhaustive", "vertices": 2, "rules": "fixed,reach"}
    (finding,) = find_counterexample("equilibrium-exists", candidates=1, **asked).claims
    assert finding.verdict == "holds"
    assert finding.scope.startswith("all ") and "any graph of up to 2 vertices" in finding.scope


@pytest.mark.parametrize("claim", networks.ON_NETWORKS, ids=lambda claim: claim.name)
def test_the_results_on_networks_hold_on_their_first_games(claim):
    if claim.examples:
        few = replace(claim, examples=lambda most: islice(claim.examples(most), 2))
        assert find_counterexample(few).verdict == "holds"
    else:
        assert (
            find_counterexample(claim, method="exhaustive", model="graph", vertices=4).verdict
            == "holds"
        )


def first_failure(name, game):
    return next(filter(None, CLAIMS[name].check(game, Budget())), None)


def test_each_result_on_networks_can_fail(monkeypatch):
    path = game_on(nx.path_graph(5), 2, rules=SHARED)
    assert first_failure("transitive-two", path)
    assert first_failure("two-guards", path.varied(candidates=3))
    assert first_failure("grid-counts", game_on(nx.cycle_graph(9), 2, rules=SHARED))
    assert first_failure("hypercube-counts", game_on(nx.complete_graph(8), 3, rules=SHARED))
    monkeypatch.setattr(networks, "_medians", lambda game, graph: {"0"})
    for name in ("tree-medians", "cactus-medians", "grid-medians"):
        assert first_failure(name, path)
    monkeypatch.setattr("hdverify.hunt.claims.literature.votes", lambda game, profile: (5, 0))
    assert first_failure("graph-payoffs", path)


def test_second_opinions_in_a_space():
    game = Game({0: "1/2", 1: 1, 2: 1}, 2, space=nx.path_graph(3), rules=SHARED)
    for votes, agrees in [((1, 1.5), True), ((1.5, 1), False)]:
        assert Votes(game, (0, 2), votes).second_opinion(Budget())[1] == agrees
    assert [Counted(game, n, "z3").second_opinion(Budget())[1] for n in (1, 2)] == [True, False]
