"""`check --game` ties a certificate to one's own data, exactly."""

import json
from fractions import Fraction as F
from pathlib import Path

import pytest

from hdverify import Game, InputError, check_certificate, load
from hdverify.verify.proofs.certificate import for_profile, write
from hdverify.verify.proofs.checking import differences

TRAP = Path(__file__).parents[2] / "saved" / "grid-trap.certificate.json"
POINTS = {0: 5, 1: 4, 2: 2}
FLAT = {"density": [[0, 1], [2, 1]]}


@pytest.mark.parametrize(
    ("one", "other"),
    [
        (Game(POINTS, 2), Game([("2.0", 1), (1, "8/2"), (0, 5), (2, 1), ("1/3", 0)], 2, "0:2")),
        (Game(POINTS, 2, "0:2.5:1"), Game(POINTS, 2, [2, 0, "1.0", 2])),
        (Game(POINTS, 3, rules={"scores": "borda"}), Game(POINTS, 3, rules={"scores": "7,5,3"})),
        (Game(POINTS, 1, "1:1"), Game(POINTS, 1, [1])),
        (Game(FLAT, 2), Game({"histogram": {"edges": [0, "1/2", 2], "weights": [0.5, 1.5]}}, 2)),
        (Game(FLAT, 2), Game({"density": [[-1, 0], [0, 0], [0, 1], [2, 1]]}, 2, "0:2")),
    ],
)
def test_spelling_and_order_make_no_difference(one, other):
    assert [*differences(one, other), *differences(other, one)] == []


@pytest.mark.parametrize(
    ("one", "other", "said"),
    [
        (Game(POINTS, 2), Game(POINTS, 3), "candidates is 2 in the certificate, and 3 in"),
        (Game(POINTS, 2), Game(POINTS | {1: 4 + F(1, 10**20)}, 2), "4.00000000000000000001 in"),
        (Game(POINTS, 2), Game(POINTS | {F(1, 2): 1}, 2), "at 0.5 is 0 in the certificate"),
        (Game(POINTS, 2), Game({0: 10, 1: 8, 2: 4}, 2), "weight at 0 is 5"),
        (Game(POINTS, 2), Game(POINTS, 2, rules={"reach": 1}), "has the paper's rules, and the"),
        (Game(POINTS, 2), Game(POINTS, 2, "0:3"), "and anywhere from 0 to 3 in"),
        (Game(POINTS, 2), Game(POINTS, 2, "0,2"), "and at 0 or 2 in"),
        (Game(POINTS, 2, "0,1,3"), Game(POINTS, 2, "0,2,3"), "1 is allowed only in the cert"),
        (Game(POINTS, 2, "0,3"), Game(POINTS, 2, "0,2,3"), "2 is allowed only in the game"),
        (Game(FLAT, 2), Game({"density": [[0, 1], [1, 2], [2, 1]]}, 2), "just left of 1 is 1"),
        (Game(FLAT, 2), Game({"density": [[0, 2], [2, 1]]}, 2), "just right of 0 is 1"),
    ],
)
def test_the_first_difference_is_named(one, other, said):
    assert said in next(differences(one, other))
    assert any(differences(other, one))


def test_a_table_is_compared_through_its_flags(cli, tmp_path):
    table = tmp_path / "voters.csv"
    table.write_text("x,n\n4,5\n0.0,2\n1,4\n2,2\n3,5\n0,3\n")
    ask = ("check", TRAP, "--game", table, "--weight", "n", "-m")
    assert cli(*ask, 4).out.endswith("This is exactly the game that was given.\n")
    other = cli(*ask, 4, "--positions", "voters", "--json")
    assert (other.status, other.json["verdict"], other.json["same_game"]) == (1, "invalid", False)
    assert cli(*ask, 3).out.startswith("Invalid: the certificate is about another game: the num")


def test_the_right_game_does_not_mend_a_wrong_proof(tmp_path):
    path = tmp_path / "wide.json"
    path.write_text(TRAP.read_text().replace('"epsilon":"0"', '"epsilon":"1/2"'))
    check = check_certificate(path, load("paper/grid-trap"))
    assert (check.verdict, check.same_game) == ("invalid", True)


def test_decimals_in_the_file_are_compared_exactly(tmp_path):
    game, path = Game({0: 1, 1: 1 + F(1, 10**20)}, 2), tmp_path / "long.json"
    write(path, for_profile(game, "0 1"))
    weight = json.dumps(str(game.voters.total - 1))
    path.write_text(path.read_text().replace(weight, "1.00000000000000000001"))
    assert check_certificate(path, game).verdict == "valid"
    assert check_certificate(path, Game({0: 1, 1: 1}, 2)).verdict == "invalid"
    assert check_certificate(path).same_game is None


def test_slips_are_named(cli, tmp_path):
    for arguments, said in (((TRAP, "-m", 3), "need --game"), (("-", "--game", "-"), "not both")):
        done = cli("check", *arguments)
        assert (done.status, done.out, said in done.err) == (2, "", True)
    with pytest.raises(InputError, match="cannot read"):
        check_certificate(tmp_path / "absent.json")
    with pytest.raises(InputError, match="a Game is needed"):
        check_certificate(TRAP, "paper/grid-trap")


def test_a_certificate_about_a_table_comes_with_a_warning(tmp_path):
    import scipy.stats

    game = Game(scipy.stats.beta(3, 3), 2)
    write(tmp_path / "table.json", for_profile(game, "0.4 0.9"))
    (warning,) = check_certificate(tmp_path / "table.json", game).warnings
    assert "table that stands in" in warning


def test_strict_refuses_a_certificate_about_a_table(cli, tmp_path):
    game, proof = tmp_path / "game.json", tmp_path / "proof.json"
    voters = {"beta": {"alpha": 3, "beta": 3}}
    game.write_text(
        json.dumps({"format": "hdverify-instance/1", "candidates": 2, "voters": voters})
    )
    write(proof, for_profile(load(game), "0.4 0.9"))
    assert cli("check", proof, "--game", game).status == 0
    done = cli("check", proof, "--game", game, "--strict")
    assert (done.status, done.out, "table that stands in" in done.err) == (2, "", True)
    assert cli("check", TRAP, "--game", "paper/grid-trap", "--strict").status == 0
