"""Every way to give a space leads to the game that was meant, or to an error with its cause."""

import json
from fractions import Fraction as F
from pathlib import Path

import networkx as nx
import pandas as pd
import pytest

from hdverify import Game, InputError, load, load_parties, solve, sweep
from hdverify.base import limits
from hdverify.game.spaces import network

ROADS = [("a", "b", "0.1"), ("b", "c", "0.2"), ("a", "d", "0.3"), ("a", "d", "5")]
FROM_A = [0, F(1, 10), F(3, 10), F(3, 10)]


@pytest.fixture
def file(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def write(text, name="table.csv"):
        (tmp_path / name).write_text(text, encoding="utf-8")
        return name

    return write


def distances(game, voter):
    column = [place for place, _ in game.weighty].index(voter)
    row = zip(game.sites, game.table.lengths[:, column], strict=True)
    return {site: F(int(length), game.table.scale) for site, length in row}


def roads():
    graph = nx.MultiGraph()
    graph.add_edges_from((a, b, {"length": float(length)}) for a, b, length in ROADS)
    return graph


def rows(mark, form=str):
    return "".join(f"{a}{mark}{b}{mark}{form(length)}\n" for a, b, length in ROADS)


NETWORKS = {
    "header": "from,to,length\n" + rows(","),
    "no header": rows(","),
    "spaces and a comment": "# roads\n" + rows(" "),
    "decimal commas": "Source;Target;Weight\n" + rows(";", lambda x: x.replace(".", ",")),
    "a title and row numbers": "Roads\n,u,v,cost\n"
    + "".join(f"{k},{','.join(edge)}\n" for k, edge in enumerate(ROADS)),
    "graphml": "\n".join(nx.generate_graphml(roads())),
    "gml": "\n".join(nx.generate_gml(roads())),
    "gml without keys": "\n".join(
        line for line in nx.generate_gml(roads()) if "key" not in line and "multi" not in line
    ),
    "node-link": json.dumps(nx.node_link_data(roads(), edges="edges")),
    "links, not a multigraph": json.dumps(
        nx.node_link_data(roads(), edges="links") | {"multigraph": False}
    ),
    "attributes": "\n".join(nx.generate_edgelist(roads())),
}


@pytest.mark.parametrize("form", NETWORKS)
def test_lengths_are_exact_and_the_shortest_parallel_edge_counts(file, form):
    voters, roads = file("town,people\na,3\nc,1\na,2\n"), file(NETWORKS[form], "roads.txt")
    game = load(voters, network=roads, weight="people", candidates=2, strict=True)
    assert dict(game.voters.points) == {"a": 5, "c": 1}
    assert distances(game, "a") == dict(zip("abcd", FROM_A, strict=True))


@pytest.mark.parametrize(
    ("text", "edges"),
    [("a,b\nb,c\n", 2), ("u,v\nv,w\n", 2), ("from,to\na,b\n", 1), ("1 2\n3 4\n", 2)],
)
def test_no_edge_passes_for_a_header(file, text, edges):
    assert len(load(file(text), edges="1,2", candidates=1).space.edges) == edges


def test_a_graph_alone_and_its_attributes(file):
    graph = nx.DiGraph([(1, 2, {"km": 2}), (2, 1, {"km": 7})])
    nx.set_node_attributes(graph, {1: 4, 2: 1}, "people")
    name = file("\n".join(nx.generate_graphml(graph)), "graph.graphml")
    assert len(load(name, candidates=1).warnings) == 2
    game = load(name, candidates=1, length="km", weight="people", strict=True)
    assert (distances(game, "1"), game.voters.total) == ({"1": 0, "2": 2}, 5)
    assert game.same_as(Game(graph, 1, length="km", weight="people"))


def test_results_give_back_nodes_and_json_gives_names():
    solution = solve(Game(nx.grid_2d_graph(3, 3), 1, rules={"fixed": [(0, 0)], "shared": True}))
    assert solution.profile[0] in nx.grid_2d_graph(3, 3)
    assert solution.to_json()["profile"] == [str(solution.profile[0])]
    assert solution.to_json()["rules"]["fixed"] == ["(0, 0)"]
    assert solution.game.profile("(1,1)") == ((1, 1),)


def test_names_that_look_like_numbers_stay_apart(file, cli):
    name = file("v,s,d,w\n01,007,1,2\n01,7,2,2\n1,007,inf,3\n1,7,2,3\n")
    flags = ("--distances", "v,s,d", "--weight", "w", "-m", 1, "--json")
    answer = cli("solve", name, *flags, "--fixed", "007").json
    assert (answer["profile"], answer["votes"], answer["fixed_votes"]) == (["7"], ["3"], ["2"])
    assert "cannot reach" in answer["warnings"][0]


def test_each_form_of_distances_in_python():
    by_voter = {"p": {"a": 1, "b": 0.5}, "q": {"a": 2, "b": 3}}
    long = [(v, site, x) for v, row in by_voter.items() for site, x in row.items()]
    frames = pd.DataFrame(by_voter).T, pd.DataFrame(long, columns=["v", "s", "d"])
    for space in (by_voter, *frames):
        assert distances(Game(None, 1, space=space), "p") == {"a": 1, "b": F(1, 2)}


def test_coordinates_are_doubted_and_joined_by_row(file):
    text = "x,y\n" + "".join(f"{k % 5 + 1},{k % 3 + 1}\n" for k in range(30)) + "1,99\n2,\n" * 2
    with pytest.raises(InputError, match="99"):
        load(file(text), coordinates="x,y", candidates=1, strict=True)
    game = load(file(text), coordinates="x,y", missing=99, candidates=1, strict=True)
    assert dict(game.voters.points) == {(x, y): 2 for x in range(1, 6) for y in range(1, 4)}
    assert game.model == "plane"


def test_each_coordinate_shows_its_ends_and_a_hint_comes_once(file, cli):
    path = file("Survey of 2020\n\nx,y,weight\n1,2,1\n2,3,1\n5,1,2\n")
    told = cli("solve", path, "--coordinates", "x,y", "-m", 2, "--positions", "voters").err
    assert "of 'x' runs from 1 (1 row) to 5" in told and "of 'y' runs from 1 (1 row) to 3" in told
    assert told.count("give --weight weight") == told.count("Skipped 1 row") == 1


def test_parties_in_two_columns(file):
    parties = load_parties(file("party,x,y\nA,0.5,1\nB,2,\n"), coordinates="x,y")
    assert parties == {"A": (F(1, 2), 1)}
    assert "'B'" in parties.warnings[0]


def test_groups_and_resamples(file):
    edges = file("from,to\na,b\nb,c\n", "roads.csv")
    name = file("town,year\n" + "a,1\n" * 9 + "c,2\n" * 9)
    result = sweep(name, [2], network=edges, by="year", shared=True, bootstrap=2)
    assert [(row.group, row.profile) for row in result.rows] == [
        ("1", ("a", "a")),
        ("2", ("c", "c")),
    ]
    assert [row.bootstrap.equilibrium_share for row in result.rows] == [1, 1]


def test_a_sweep_is_written_in_every_form(file, cli):
    name = file("x,y\n0,0\n0,0\n0.5,1\n")
    flags = ("--coordinates", "x,y", "--positions", "voters", "--shared", "-m", 2)
    outcome = cli("sweep", name, *flags, "-o", "s.tex", "-o", "s.csv", "-o", "s.json")
    assert "2 points in the plane" in outcome.out
    for kind in ("tex", "csv"):
        with open(f"s.{kind}", encoding="utf-8") as written:
            assert "(0, 0), (0, 0)" in written.read()


def test_both_searches_for_paths_agree(monkeypatch):
    graph = nx.gnm_random_graph(40, 70, seed=1, directed=True)
    nx.set_edge_attributes(graph, {e: F(1 + sum(e) % 7, 10) for e in graph.edges}, "length")
    expected = nx.single_source_dijkstra_path_length(graph, 3, weight="length")
    for worth, voters in ((0, None), (10**9, {3: 1})):
        monkeypatch.setattr(network, "_WORTH_SCIPY", worth)
        found = distances(Game(voters, 1, space=graph), 3)
        assert {site: length for site, length in found.items() if length >= 0} == expected


@pytest.mark.parametrize(
    ("table", "edges", "options", "cause"),
    [
        ("town\na\nz\n", "from,to\na,b\n", {}, "row 3.*'z', is not a vertex"),
        ("a\nb\n", "from,to\na,b\n", {}, "may be a header, or a voter"),
        ("town\na\n", "from,to,length\na,b,-1\n", {}, "row 2.*must not be negative"),
        ("town\na\n", "a,b\nc,d\n", {}, "may be a header or an edge"),
        ("town\na\n", "from,to,km,toll\na,b,1,2\n", {}, "--length km"),
        ("town\na\n", '{"nodes": [{"id": "a"}], "links": [{"source": "a"}]}', {}, "lacks 'target'"),
        ("town\na\n", "<graphml><graph>", {}, "not GraphML"),
        ("town\na\n", "from,to\na,b\n", {"circle": 3}, "circle"),
        ("v,s,d\np,a,1\np,a,2\n", None, {"distances": "v,s,d"}, "both 1 and 2"),
        ("v,s,d,w\np,a,1,1\np,b,2,2\n", None, {"distances": "v,s,d", "weight": "w"}, "two weights"),
        ("x,y\n0,0\n", None, {"coordinates": "x,y", "metric": "manhattan"}, "--positions"),
        ("x,y\n0,0\n", None, {"metric": "manhattan"}, "--coordinates"),
        ("x,y\n0,0\n", None, {"coordinates": "x,y", "positions": "0:1:0.0001"}, "limit"),
    ],
)
def test_bad_input_names_its_cause(file, table, edges, options, cause):
    with pytest.raises(InputError, match=cause):
        load(file(table), candidates=1, network=edges and file(edges, "roads.txt"), **options)


def test_the_limit_comes_before_the_table(monkeypatch):
    monkeypatch.setattr(limits, "DISTANCES", 99)
    monkeypatch.setattr(network, "_shortest", None)
    with pytest.raises(InputError, match="10 voters times 10 positions"):
        Game(nx.path_graph(10), 2)


def test_commands_for_the_line_say_so_and_no_output_replaces_the_network(file, cli):
    game = (file("town\na\n"), "--network", file(NETWORKS["node-link"], "roads.json"), "-m", 1)
    for arguments, cause in (
        (("graph", *game, "-o", "g.svg"), "along a line"),
        (("simplify", *game, "--profile", "a"), "on an interval"),
        (("solve", *game, "--engine", "dp"), "along a line"),
        (("export", *game, "-o", "roads.json"), "is read from"),
    ):
        outcome = cli(*arguments)
        assert (outcome.status, cause in " ".join(outcome.err.split())) == (2, True), outcome.err


@pytest.mark.parametrize(
    ("name", "voter", "total", "expected"),
    [
        ("network", "a", 7, {"a": 0, "b": F(1, 10), "007": F(3, 10), "d": 1}),
        ("coordinates", (1, 1), 3, {(0, 0): 2, (0, 1): 1, (1, 0): 1, (1, 1): 0}),
        ("distances", "p", 2, {"north": 3, "south": F(1, 2)}),
    ],
)
def test_a_saved_space_still_opens(name, voter, total, expected):
    game = load(Path(__file__).parents[2] / "saved" / f"{name}.json")
    assert (distances(game, voter), game.voters.total) == (expected, total)
