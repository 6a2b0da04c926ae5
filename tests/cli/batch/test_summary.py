import codecs
import csv
from pathlib import Path

import pytest
from support.problem_texts import edited

from interval_orbits.cli.batch.summary import as_text


def test_the_table_and_the_csv_have_a_row_for_each_file(cli):
    Path("formula.toml").write_text(edited("Café in orbit", "=1+1, Café"), encoding="utf-8")
    files = ["formula.toml", "bad.toml", "unsafe.toml"]
    run = cli("prove", *files, "--csv", "t.csv")
    *_, one, two, three, totals = run.out.splitlines()
    assert [line.split()[1] for line in (one, two, three)] == ["UNSAFE", "ERROR", "SAFE"]
    assert totals == "3 files: 1 safe, 1 unsafe, 1 failed"
    assert Path("t.csv").read_bytes().startswith(codecs.BOM_UTF8)
    with open("t.csv", encoding="utf-8-sig", newline="") as stream:
        rows = list(csv.DictReader(stream))
    assert [row["file"] for row in rows] == files
    assert [row["verdict"] for row in rows] == ["safe", "unknown", "unsafe"]
    assert rows[0]["title"] == "'=1+1, Café"
    assert 90 < float(rows[0]["distance_lo_km"]) <= 100 <= float(rows[0]["distance_hi_km"]) < 110
    assert "needs a unit" in rows[1]["error"]


@pytest.mark.parametrize(
    "text",
    ["=A1", " +A1", "-A1", "@A1", "\uff1dA1", "=a.cdm", "00123", "1" * 20, "1E5", "MAR-1", "true"],
)
def test_what_a_spreadsheet_would_convert_is_marked_as_text(text):
    assert as_text(text) == f"'{text}"


@pytest.mark.parametrize("text", ["", "IRIDIUM 33 DEB", "MARISAT 2", "25544_conj.cdm", "../a.kvn"])
def test_plain_text_is_left_alone(text):
    assert as_text(text) == text


def test_text_cannot_start_another_cell():
    assert as_text("a;=B1\r\n=C1\t=D1") == r"a;'=B1\r\n=C1\t=D1"


def test_a_forgotten_table_name_destroys_no_message(cli):
    Path("a.cdm").write_text("message")
    assert cli("prove", "--csv", "a.cdm", "safe.toml").status == 2
    assert Path("a.cdm").read_text() == "message"
