from pathlib import Path

import pytest
from sgp4.api import Satrec
from sgp4.io import verify_checksum

from interval_orbits import load

OTHER_FILES = {"leo-catalogue": "made-up", "sampled-cells": "faulty"}


def test_every_listed_example_prints_as_a_problem(cli):
    listing = [line.split(maxsplit=1) for line in cli("example").out.splitlines()]
    assert "fm2012-figure3" in dict(listing)
    for name, title in listing:
        if name in OTHER_FILES:
            assert OTHER_FILES[name] in title
            continue
        Path("example.toml").write_text(cli("example", name).out, encoding="utf-8")
        assert load("example.toml").title == title


@pytest.mark.parametrize("name", ["leo-catalogue", "LEO-catalogue.tle"])
def test_the_catalogue_has_a_hundred_sets_that_sgp4_flies_in_low_orbit(cli, name):
    lines = cli("example", name).out.splitlines()
    verify_checksum(*lines[1::3], *lines[2::3])
    sets = [Satrec.twoline2rv(*pair) for pair in zip(lines[1::3], lines[2::3], strict=True)]
    assert [each.satnum for each in sets] == list(range(90000, 90100))
    assert all(each.sgp4_tsince(1440)[0] == 0 and each.a < 1.2 for each in sets)


def test_an_unknown_example_suggests_the_nearest(cli):
    run = cli("example", "molniya")
    assert run.status == 2
    assert 'did you mean "molniya-meo"?' in run.err


def test_no_command_is_a_usage_error(cli):
    run = cli()
    assert run.status == 2
    assert "prove" in run.err
