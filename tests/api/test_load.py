from fractions import Fraction

import pytest
from support.problem_texts import PROBLEM, edited

from interval_orbits import Conjunction, InputError, Satellite, load

EXPECTED = Conjunction(
    (
        Satellite("low", a=7000, e=0, nu="0 deg"),
        Satellite("high", a=7100, e=0, nu="-0.5 .. 0.5 deg"),
    ),
    farther_than=90,
    during=(0, 600),
    title="Café in orbit",
)


@pytest.fixture
def read(tmp_path):
    def read(content):
        path = tmp_path / "leo.toml"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return load(path)

    return read


@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    "encoding",
    ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "utf-32-be", "cp1252"],
)
def test_a_file_reads_the_same_however_it_was_saved(read, encoding, newline):
    assert read(PROBLEM.replace("\n", newline).encode(encoding)) == EXPECTED


@pytest.mark.parametrize("encoding", ["utf-8", "cp1252"])
def test_only_a_guessed_code_page_is_noted(read, caplog, encoding):
    with caplog.at_level("INFO", logger="interval_orbits"):
        read(PROBLEM.encode(encoding))
    assert ("Windows-1252" in caplog.text) == (encoding == "cp1252")


@pytest.mark.parametrize(
    ("name", "encoding"),
    [("风云三号", "gbk"), ("Метеор", "cp1251"), ("ひまわり", "shift_jis"), ("Pléiades", "cp1252")],
)
def test_names_that_are_garbled_get_a_warning(read, caplog, name, encoding):
    plain = PROBLEM.replace("é", "e").replace("°", " deg").replace("±", "+-")
    problem = read(plain.replace("low", name).encode(encoding))
    assert ("may garble its names" in caplog.text) == (problem.satellites[0].name != name)


def test_text_pasted_from_a_web_page_reads_the_same(read):
    assert read(PROBLEM.replace(" = ", "\u00a0=\u00a0")) == EXPECTED


def test_a_bare_float_is_its_exact_decimal(read):
    problem = read(edited("e = 0.0", "e = 0.100_000_000_000_000_000_000_1"))
    assert problem.satellites[1].e.lo == Fraction(1, 10) + Fraction(1, 10**22)


BAD_FILES = [
    (edited('"7100 km"', '"7078"'), 'satellite 2: a = "7078" needs a unit, such as "7078 km"'),
    (edited('"7100 km"', "7078"), "needs a unit"),
    (edited('"7100 km"', "7078.5"), "needs a unit"),
    (edited('"7100 km"', "7078 km"), "need quotation marks"),
    (edited('"7100 km"', "“7078 km”"), "straight quotation marks"),
    (edited('"0 .. 10 min"', "[0, 600]"), "needs a unit"),
    (edited('"0 .. 10 min"', "2024-01-01"), "during is a date, so the problem needs epoch"),
    (edited("e = 0.0", "e = 0,1"), "decimal point"),
    (edited("e = 0.0", "e = 1.0"), 'satellite 2: e = "1.0" is out of range'),
    (edited("e = 0.0", "e = nan"), "finite"),
    (edited("e = 0.0", "e = false"), "plain number"),
    (edited("e = 0.0", "eccentricity = 0"), 'did you mean "e"?'),
    (edited("e = 0.0", "e = 0\ne = 0.1"), "line 14"),
    (edited("farther_than", "further_than"), 'unknown key "further_than"; did you mean "farther'),
    (edited("[claim]", "[claims]"), 'did you mean "claim"?'),
    (edited("[claim]", "[[claim]]"), "headed [claim]"),
    (edited("[claim]", ""), "belongs under [claim]"),
    (PROBLEM + 'mu = "1 km^3/s^2"', "belongs at the top"),
    (edited('during = "0 .. 10 min"', ""), "claim: during is missing"),
    (edited('kind = "conjunction"', ""), "kind is missing"),
    (edited("conjunction", "conjuction"), 'did you mean "conjunction"?'),
    (PROBLEM + "[[satellite]]", "exactly two"),
    (edited("conjunction", "recircularization"), "unknown key"),
    (edited("conjunction", "rendezvous"), "a rendezvous has within"),
    (
        edited("[claim]", "[[satellite.burn]]\n[claim]"),
        "satellite 2: burn 1: time or nu is missing",
    ),
    (edited("e = 0.0", "e = 0\nobject = 1"), "file is missing"),
    ("", "is empty"),
    ('{"format": 1}', "looks like JSON"),
    (b"\x89PNG\r\n\x1a\n\0\0", "not text"),
    (PROBLEM.encode("utf-16")[:-1], "damaged"),
    (PROBLEM + "#" * 2**20, "limit of 1 MB"),
    (edited("e = 0.0", "e = 1e-1001"), "exponent"),
    (edited("e = 0.0", "e = " + "1" * 1001), "1,000 digits"),
    (edited("e = 0.0", "e = " + "1" * 9000), "1,000 digits"),
    (edited("e = 0.0", "e = 0x" + "f" * 9000), "1,000 digits"),
    (edited("e = 0.0", "e = " + "[" * 201 + "]" * 201), "nesting"),
    (edited("e = 0.0", "e = " + "[" * 9000 + "]" * 9000), "nesting"),
    (edited("e = 0.0", "e." * 400_000 + "e = 0"), "nesting"),
]


@pytest.mark.parametrize(("content", "cause"), BAD_FILES, ids=[cause for _, cause in BAD_FILES])
def test_a_bad_file_is_refused_by_name_and_cause(read, content, cause):
    with pytest.raises(InputError) as error:
        read(content)
    assert "leo.toml: " in str(error.value)
    assert cause in str(error.value)


@pytest.mark.parametrize("name", ["absent.toml", "."])
def test_an_unreadable_path_is_bad_input(tmp_path, name):
    with pytest.raises(InputError, match="cannot be read"):
        load(tmp_path / name)
