import base64
import io
import json
import os
import subprocess
import sys
from fractions import Fraction
from html.parser import HTMLParser
from pathlib import Path
from xml.etree import ElementTree

import pytest
from drawn import HOSTILE, SHOWN

from hdverify import Game, load
from hdverify.engines import registry
from hdverify.engines.interface import Answer, Engine
from hdverify.formats import instance
from hdverify.views.pages import replay


class Page(HTMLParser):
    """The elements of a page, each with its attributes and all the text inside it."""

    def __init__(self, path):
        super().__init__()
        self.elements, self.open = [], []
        self.feed(Path(path).read_text(encoding="utf-8"))
        assert not self.open

    def handle_starttag(self, tag, attributes):
        self.elements.append({"tag": tag, "text": "", **dict(attributes)})
        if tag not in ("img", "meta", "link"):
            self.open.append(self.elements[-1])

    def handle_endtag(self, tag):
        assert self.open.pop()["tag"] == tag
        if tag == "td":
            self.open[-1]["text"] += "|"

    def handle_data(self, data):
        for element in self.open:
            element["text"] += data

    def all(self, tag, key="text"):
        return [element[key] for element in self.elements if element["tag"] == tag]


def embedded(address):
    return base64.b64decode(address.partition(";base64,")[2])


def replayed(path):
    """Run a page's own command in a shell, and return the page that it writes."""
    (command,) = Page(path).all("code")
    path.unlink()
    script = f'hdverify() {{ "$PYTHON" -m hdverify "$@"; }}\n{command}'
    environment = os.environ | {"PYTHON": sys.executable}
    subprocess.run(["bash", "-c", script], env=environment, check=True, capture_output=True)
    return path.read_bytes()


@pytest.fixture(autouse=True)
def scratch(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_the_page_has_every_part_and_needs_no_network(cli):
    assert cli("report", "electorates/anes-1996", "-o", "r.html").status == 0
    page = Page("r.html")
    rows = page.all("tr")
    assert page.all("h1") == ["US voters, 1996"]
    assert all(f"{engine}|found (3, 4, 5, 6)|certified|" in rows for engine in registry.ENGINES)
    assert {"4|256|", "1|3|266|28.18%|"} <= set(rows)
    assert [row.split("|")[1] for row in rows if row.startswith("(i")] == ["holds", "holds"]
    svg = ElementTree.fromstring(embedded(*page.all("img", "src")))
    assert "266" in [text.text for text in svg.findall(".//{*}text")]
    game = instance.from_json(json.loads(embedded(*page.all("a", "href"))))
    assert game == load("electorates/anes-1996")
    addresses = [one[key] for one in page.elements for key in ("src", "href") if key in one]
    assert all(address.startswith("data:") for address in addresses)
    assert not page.all("script")


def test_a_refuted_profile_shows_the_condition_that_fails(cli):
    arguments = "--profile", "0,2,7.99,17,20", "--engines", "dp"
    done = cli("report", "paper/figure-2", *arguments, "-o", "r.html")
    assert (done.status, done.out.startswith("Refuted")) == (0, True)
    first, second = (row for row in Page("r.html").all("tr") if row.startswith("(i"))
    assert "fails: candidate 4 has 5, but could get up to 7" in first
    assert second.endswith("|holds|")


def test_without_an_equilibrium_it_shows_the_least_regret(cli):
    assert cli("report", "paper/grid-trap", "--engines", "dp", "-o", "r.html").status == 0
    text = Page("r.html").all("main")[0]
    assert "No equilibrium exists. This profile has the least regret, 1/21" in text


def test_a_disputed_answer_is_not_repeated(cli, monkeypatch):
    class Denier(Engine):
        def decide(self, game, query):
            return Answer("none")

        def best(self, game, query):
            yield Answer("none")

    monkeypatch.setitem(registry.ENGINES, "dp", Denier())
    done = cli("report", "electorates/anes-1996", "--engines", "dp,brute", "-o", "r.html")
    text = Page("r.html").all("main")[0]
    assert (done.status, "Disagree" in text, "No equilibrium" in text) == (1, True, False)


def test_out_of_time_the_page_claims_nothing(cli):
    assert cli("report", "paper/grid-trap", "--time-limit", "0", "-o", "r.html").status == 3
    assert Page("r.html").all("strong")[0].startswith("Undecided")


def test_mixed_voters_are_reported_at_a_given_profile(cli):
    game = Game({"points": [[1, 1]], "density": [[0, 1], [2, 1]]}, 2)
    Path("g.json").write_text(instance.dumps(game))
    assert cli("report", "g.json", "--profile", "0,2", "-o", "r.html").status == 0
    assert Page("r.html").all("strong")[0].startswith("Refuted")


def test_a_user_s_text_stays_text(cli):
    game = Game([0, 1], 2, "voters", name=HOSTILE, source=f"</dd>{HOSTILE}")
    Path("g.json").write_text(instance.dumps(game))
    assert cli("report", "g.json", "--engines", "dp,brute", "-o", "r.html").status == 0
    page = Page("r.html")
    assert page.all("h1") == page.all("title") == [SHOWN]
    assert page.all("dd")[0] == f"</dd>{SHOWN}"
    assert not page.all("script")


def test_the_command_reproduces_a_table_with_awkward_names(cli):
    name, column = "-it's $(x) <b>\t.csv", "<i>left & right</i> `y`"
    Path(name).write_text(f"{column},w,kind\n-1,2,a\n0,1,a\n2,2,a\n5,9,b\n")
    arguments = ["--column", column, "--weight", "w", "--where", "kind=a", "-m", "2"]
    arguments += ["--positions", "-1:2:1", "--profile", "-1,0", "--engines", "dp,brute"]
    assert cli("report", *arguments, "-o", "a b.html", "--", name).status == 0
    page = Page("a b.html")
    assert not page.all("b") + page.all("i")
    assert Path("a b.html").read_bytes() == replayed(Path("a b.html"))


def test_the_command_gives_parties_as_they_were_written():
    assert replay.joined([Fraction("1.3682"), Fraction(7, 3)], ("SP", "GL")) == "SP=1.3682,GL=7/3"


def test_the_command_reproduces_a_game_from_standard_input(cli, monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(b"x\n1\n2\n2\n4\n")))
    arguments = "-m", "2", "--column", "x", "--best", "--engines", "dp,brute"
    assert cli("report", "-", *arguments, "-o", "r.html").status == 0
    assert Path("r.html").read_bytes() == replayed(Path("r.html"))
