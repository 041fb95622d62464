"""A table as a person saved it gives the clean file's voters, or a message that says why not."""

import io
import shlex
from collections import Counter
from fractions import Fraction as F

import pytest
from hypothesis import given
from hypothesis import strategies as st

from hdverify import InputError, load
from hdverify.base import limits

CLEAN = {F(-1, 4): 2, F(3, 2): 1, F(2469, 2): 3}
COUNTED = dict.fromkeys(CLEAN, 1)
CSV = "name,x,w\nZoë,-0.25,2\nBo,1.5,1\nCy,1234.5,3\n"
NAMED = {"column": "x", "weight": "w"}


SAVED = {
    "clean": CSV,
    "semicolons": CSV.replace(",", ";"),
    "tabs": CSV.replace(",", "\t"),
    "pipes": CSV.replace(",", " | "),
    "runs of spaces": "  name   x  w\n Zoë  -0.25 2\n'Bo' 1.5   1  \n\"C y\" 1234.5 3",
    "runs of tabs": "name\t\tx\tw\nZoë\t\t-0.25\t2\nBonaventure\t1.5\t1\nCy\t\t1234.5\t3\n",
    "UTF-8 with a mark": CSV.encode("utf-8-sig"),
    "UTF-16": CSV.encode("utf-16"),
    "UTF-16 big-endian without a mark": CSV.encode("utf-16-be"),
    "UTF-32": CSV.encode("utf-32"),
    "Windows-1252": CSV.encode("cp1252"),
    "Windows-1251": CSV.replace("Zoë", "Зоя").encode("cp1251"),
    "Windows line ends": CSV.replace("\n", "\r\n") + "\x1a",
    "old Mac line ends": CSV.replace("\n", "\r"),
    "title": "Voters, by name\n\n" + CSV,
    "details": "Exported:,2024\nRows,3\n" + CSV,
    "Excel's separator line": "sep=;\n" + CSV.replace(",", ";"),
    "empty rows": CSV.replace("\n", "\n\n , ,\n"),
    "empty columns": "".join(f",{line.replace(',', ',,')},\n" for line in CSV.splitlines()),
    "quoted and padded": CSV.replace("name,x,w", "\"Name\" , ' X ',  W ").replace("1.5", '" 1.5"'),
    "a quoted comma and line break": CSV.replace("Bo", '"Bo,\nJr"'),
    "NumPy's header": "# x w\n-2.5e-01 2.0e+00\n1.5E0 1\n1.2345e3 3\n",
    "R's row names": '"x" "w"\n"1" -0.25 2\n"2" 1.5 1\n"3" 1234.5 3\n',
    "decimal commas": "x;w\n-0,25;2\n1,5;1\n1234,5;3\n",
    "quoted decimal commas": 'x,w\n"-0,25",2\n"1,5",1\n"1234,5",3\n',
    "decimal commas between spaces": "x w\n-0,25 2\n1,5 1\n1234,5 3\n",
    "thousands commas": CSV.replace("1234.5", '"1,234.5"'),
    "thousands points": "x;w\n-0,25;2\n1,5;1\n1.234,5;3\n",
    "thousands spaces": "x;w\n-0,25;2\n1,5;1\n1\u202f234,5;3\n",
    "thousands apostrophes": CSV.replace("1234.5", "1’234.5"),
    "percentages": "x,w\n-25%,200%\n150 %,100%\n123450%,300%\n",
    "fractions": "x,w\n-1/4,4/2\n1½,1\n1234 1/2,3\n",
    "Unicode minus and digits": CSV.replace("-", "−").replace("1.5", "１.５"),
}


@pytest.mark.parametrize("form", SAVED)
def test_a_saved_table_reads_like_the_clean_one(read, form):
    assert read(SAVED[form], **NAMED) == CLEAN


@pytest.mark.parametrize(
    "text",
    [
        "-0.25\n1.5\n1234.5",
        "x\n-0.25\n1.5\n1234.5\n",
        "left to right\n-0.25\n1.5\n1234.5\n",
        "Survey of 2024\n\nleft to right\n-0.25\n1.5\n1234.5\n",
        "Survey of 2024\nx\n-0.25\n1.5\n1234.5\n",
        "x\n-0,25\n1,5\n1234,5\n",
        "x\n-0.25\n1.5\n1,234.5\n",
        "x\n-0.25\n1.5\n1 234.5\n",
        "NA\n-0.25\n1.5\n1234.5\n",
        "Ann Lee,-0.25\nBo,1.5\nCy,1234.5\n",
        "Our voters\nAnn;-0,25\nBo;1,5\nCy;1234,5\n",
        "Voters,,\nRows,3,\nname,x,note\nAnn,-0.25,a\nBo,1.5,\nCy,1234.5,b\n",
        "name x\nAnn -0,25\nBo 1,5\nCy 1234,5\n",
    ],
)
def test_one_numeric_column_needs_no_flags(read, text):
    assert read(text) == COUNTED


def test_without_a_header_columns_have_numbers(read, caplog):
    assert read("-0.25,2\n1.5,1\n1234.5,3\n", column=1, weight=2) == CLEAN
    assert "no header" in caplog.text
    assert read("1,16\n2,103\n", weight=2) == {1: 16, 2: 103}


AMBIGUOUS = [
    ("a,b\n1,5\n2,6\n", "'a', 'b'.*--column", {"column": "B"}, [5, 6]),
    ("x,x\n1,5\n2,6\n", "--column", {"column": 2}, [5, 6]),
    ("1,5\n2,25\n", "--delimiter", {"delimiter": "none"}, [F(3, 2), F(9, 4)]),
    ("1,5\n2,25\n", "--delimiter", {"decimal": "comma"}, [F(3, 2), F(9, 4)]),
    ("A 1,5\nB 2,25\n", "--delimiter", {"delimiter": "space"}, [F(3, 2), F(9, 4)]),
    ("A 1,5\nB 2,25\n", "--delimiter", {"delimiter": ","}, [5, 25]),
    ('x\n"1,234"\n"2,500"\n', "row 2.*--decimal", {"decimal": "point"}, [1234, 2500]),
    ("n;x\na;1.234\nb;2.500\n", "row 2.*--decimal", {"decimal": "comma"}, [1234, 2500]),
    ("n;x\na;1,234\nb;2\n", "--decimal", {"decimal": "comma"}, [F(617, 500), 2]),
    ("party,2019\nA,1\nB,2\n", "--header 1", {"header": 1}, [1, 2]),
    ("party,2019\nA,1\nB,2\n", "--header", {"column": "2019"}, [1, 2]),
    ("party,2019\nA,1\nB,2\n", "--header none", {"header": "none"}, [1, 2, 2019]),
    (",0\n0,7\n1,8\n", "--header 1", {"header": 1, "column": 2}, [7, 8]),
    ("survey\nx\n1\n2\n", "--header 2", {"header": 2}, [1, 2]),
    ("x\nrefused\n1\n2\n", "row 2, column 'x'", {"missing": "refused"}, [1, 2]),
    ("x\nunsure\n1\n2\n", "--missing unsure", {"missing": "unsure"}, [1, 2]),
    ("n,x\na,1\nb,2\nTotal,3\n", "'n!=Total'", {"where": "n!=Total"}, [1, 2]),
    ("n,x\na,1\nTotal,3\nb,2\n", "'n!='", {"where": "n!="}, [1, 2, 3]),
]


@pytest.mark.parametrize(("text", "message", "flags", "positions"), AMBIGUOUS)
def test_an_ambiguous_table_names_the_flag_that_settles_it(read, text, message, flags, positions):
    with pytest.raises(InputError, match=message):
        read(text)
    assert list(read(text, **flags)) == positions


def test_three_decimals_follow_the_rest_of_the_table(read, caplog):
    assert list(read("x\n1.234\n2.500\n")) == [F("1.234"), F("2.5")]
    assert read("x;w\n0,5;1.234\n", **NAMED) == {F(1, 2): 1234}
    assert "is read as 1234" in caplog.text
    assert read("x;w\n0.5;1.234\n", **NAMED) == {F(1, 2): F("1.234")}
    with pytest.raises(InputError, match="--decimal"):
        read("x\ty\n1.234\t0,5\n", column="x")


@pytest.mark.parametrize(
    ("text", "flags", "message"),
    [
        ("x\n1\n\nabc\n3\n", {}, "row 4, column 'x': 'abc' is not a number"),
        (",x\nAnn,abc\nBo,1\n", {}, "row 2, column 'x': 'abc' is not a number"),
        ("1O\n2\n3\n", {}, "row 1, column 1: '1O'"),
        ("1\n2\nabc\n3\n4\n", {}, "row 3, column 1"),
        ("x\n1\n10²\n", {}, "row 3"),
        ("x\n1\n1_000\n", {}, "row 3"),
        ("x\n1\n(3)\n", {}, "minus sign"),
        ("x\n1\ninf\n", {}, "row 3"),
        ("x\n1\n1/0\n", {}, "row 3.*divides by zero"),
        ("x\n1\n1e999999999\n", {}, "row 3.*exponent"),
        ("x\n1\n" + "7" * 5000, {}, "row 3.*limit of 400"),
        ("n;x\na;0.5\nb;0,5\n", {}, "row 3.*one decimal mark"),
        ("x,w\n1,2\n3,-1\n", NAMED, "row 3, column 'w'.*negative"),
        ("x,w\n1,0\n", NAMED, "every weight is zero"),
        ("x,w\n1,2\n1,5,3\n", NAMED, "row 3 has 3 cells.*decimal comma"),
        ("x w\n1 2\n3\n4 5\n", NAMED, "row 3 has 1 cell"),
        ('n,x\n"a,1\nb,2\n', {"column": "x"}, "row 2 has a quote"),
        ("1,2\n3,4\nx,w\n5,6\n", NAMED, "--header 3"),
        ("x,x\n1,2\n", {"column": "x"}, "--column 1 or 2"),
        (CSV, {"column": "nam"}, "did you mean 'name'"),
        (CSV, {"column": "x", "where": "name=Di"}, "no row has 'Di'.*'Bo', 'Cy'"),
        (CSV, {"where": "name"}, "COLUMN=VALUE"),
        (CSV, {"sheet": "1"}, "not a workbook"),
        (CSV, {"round": "-1"}, "--round"),
        (CSV, {"decimal": "dot dot"}, "point or comma"),
        (CSV, {"delimiter": "abc"}, "--delimiter takes"),
        (CSV, {"encoding": "klingon"}, "unknown encoding"),
        (CSV, {"encoding": "ascii"}, "is not ascii"),
        ("", {}, "is empty"),
        ("x,w\n", NAMED, "no voters"),
        ("x\nNA\n", {}, "no voters"),
        (b"\x1f\x8b\x08\x00", {}, "compressed"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1", {}, "save it as .xlsx"),
        (bytes(range(256)), {}, "not text"),
        ("x\n" + "1," * limits.LINE_CHARACTERS, {}, "line 2 is longer"),
    ],
    ids=lambda value: str(value)[:24],
)
def test_a_bad_table_is_refused_with_its_cause(read, text, flags, message):
    with pytest.raises(InputError, match=message):
        read(text, **flags)


def test_a_bad_cell_far_down_is_found(read):
    with pytest.raises(InputError, match="row 2002, column 'x'"):
        read("x\n" + "1.5\n" * 2000 + "1.5.\n")


def test_a_file_past_the_size_limit_is_refused(read, monkeypatch):
    monkeypatch.setattr(limits, "FILE_BYTES", 10)
    with pytest.raises(InputError, match="larger than the limit"):
        read(CSV)
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(CSV.encode())))
    with pytest.raises(InputError, match="standard input is larger"):
        load("-")


def test_the_run_says_what_it_read(cli, tmp_path):
    path = tmp_path / "survey.csv"
    path.write_text("g,x,w\na,1,2\na,,1\na,NA,1\nb,9,1\na,2,\na,77,1\nA,3,77\na,1,1\n")
    flags = "--column x --weight w --where g=a --missing 77 --positions voters -m 1"
    outcome = cli("solve", path, *flags.split(), "--json")
    assert outcome.json["votes"] == ["80"]
    assert (
        "3 rows of column 'x' weighted by column 'w', 5 left out (1 by --where, 3 blank or NA, "
        "1 by --missing); 2 distinct points from 1 to 3; 1 candidate at 1 or 3."
    ) in outcome.err
    assert "give -m" in cli("solve", path, "--column", "w", "--missing", "none").err


def test_standard_input(cli, monkeypatch):
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO("x\n1\n2\n".encode("utf-16"))))
    outcome = cli("solve", "-", "-m", 2, "--positions", "voters", "--json")
    assert outcome.json["profile"] == ["1", "2"]
    assert "Read standard input: 2 rows" in outcome.err


def test_where(read, caplog):
    text = "term,house,x\n116,Lower,1\n116.0,upper,2\n117,Upper,3\n116,Upper.,4\n116,Other,5\n"
    assert list(read(text, where={"term": 116, "house": "Upper"})) == [2]
    assert "'Upper.', which does not match" in caplog.text
    assert list(read(text, where=["house=lower", "house=other", "term!=117"])) == [1, 5]


def test_a_code_page_can_be_named(read):
    data = "край,x\nЮг,1\nСевер,2\n".encode("cp1251")
    with pytest.raises(InputError, match="--encoding"):
        read(data, where="край=Юг")
    assert read(data, where="край=Юг", encoding="cp1251") == {1: 1}


def column(values):
    return "x\n" + "\n".join(map(str, values))


@pytest.mark.parametrize(
    ("scale", "codes"),
    [
        (range(11), [77, 88]),
        (range(1, 8), [-9, -8, 99]),
        (range(11), [-9]),
        (range(-5, 6), [-9]),
        ([2, 5, 8], [-99]),
        (range(0, 101, 5), [998, 999]),
        (range(101), [-9]),
    ],
)
def test_survey_codes_stop_the_run(read, scale, codes):
    text, listed = column([*scale, *codes]), ",".join(map(str, codes))
    with pytest.raises(InputError, match=f"--missing {shlex.quote(listed)},.*--missing none"):
        read(text)
    assert list(read(text, missing=listed)) == list(scale)
    assert set(read(text, missing="none")) == {*scale, *codes}


def test_a_code_that_was_forgotten_still_stops_the_run(read):
    with pytest.raises(InputError, match="--missing 77,88"):
        read(column([1, 2, 3, 77, 88]), missing=[77])


@pytest.mark.parametrize(
    "values",
    [range(100), range(-10, 11), range(18, 100, 9), [-9, -5, 0, 5, 9], [0, 2, 6, 11, 17, 20], [99]],
)
def test_ordinary_positions_are_not_codes(read, values):
    assert list(read(column(values))) == list(values)


@pytest.mark.parametrize("noisy", ["-0.275999993085861", "-0.27600000000000002"])
def test_float_noise_is_taken_as_written_with_a_hint(read, caplog, noisy):
    assert list(read(column([noisy, 0.5]))) == [F(noisy), F(1, 2)]
    assert "--round 3" in caplog.text
    assert list(read(column([noisy, 0.5]), round=3)) == [F("-0.276"), F(1, 2)]


def test_long_decimals_are_not_noise(read, caplog):
    read(column(["0.348065942525863", "0.526748597621917"]))
    assert "--round" not in caplog.text


def test_halves_round_away_from_zero(read):
    assert read(column([-0.25, 0.25, 0.34]), round=1) == {F("-0.3"): 1, F("0.3"): 2}


def test_an_unused_weight_column_gets_a_hint(read, caplog):
    read(CSV, column="x")
    assert "--weight w" in caplog.text


SPELLINGS = {
    "plain": lambda n: f"{n / 100:.2f}",
    "short": lambda n: f"{n / 100}",
    "grouped": lambda n: f"{n / 100:,.2f}",
    "exponent": lambda n: f"{n}e-2",
    "percent": lambda n: f"{n:,}.0%",
    "fraction": lambda n: f"{n}/100",
    "padded": lambda n: f" {n / 100:+.4f} ".replace("-", "−"),
}


@given(
    rows=st.lists(
        st.tuples(st.integers(-(10**9), 10**9), st.integers(1, 10**6)), min_size=1, max_size=8
    ),
    spellings=st.lists(st.sampled_from(sorted(SPELLINGS)), min_size=1, max_size=3),
    commas=st.booleans(),
    delimiter=st.sampled_from(",;\t"),
)
def test_any_spelling_gives_the_same_numbers(tmp_path, rows, spellings, commas, delimiter):
    lines, expected = [f"x{delimiter}w"], Counter()
    for index, (x, weight) in enumerate(rows):
        spell = SPELLINGS[spellings[index % len(spellings)]]
        cells = [
            spell(n).translate(str.maketrans(".,", ",.") if commas else {}) for n in (x, weight)
        ]
        lines.append(delimiter.join(f'"{cell}"' if delimiter in cell else cell for cell in cells))
        expected[F(x, 100)] += F(weight, 100)
    path = tmp_path / "voters.csv"
    path.write_text("\n".join(lines), encoding="utf-8")
    assert dict(load(path, candidates=1, missing="none", **NAMED).voters.points) == expected
