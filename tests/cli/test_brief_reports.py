"""The verdict comes first, nothing that qualifies it is lost, and advice works when followed."""

import csv
import re
import shlex
import sys
from collections import Counter
from fractions import Fraction
from importlib.resources import files
from pathlib import Path
from types import SimpleNamespace

import pytest
from support.problem_texts import PROBLEM, TOUCHING_PROBLEM, edited

from interval_orbits import check, load, prove
from interval_orbits.cli import console, progress
from interval_orbits.cli.whole_claim import laid_out
from interval_orbits.second_opinion.opinion import disagreement

CLOSE = edited("conjunction", "rendezvous").replace("farther_than", "within")
SOMETIME = CLOSE.replace("during", "sometime")
FOREVER = edited('"0 .. 10 min"', '"forever"')
LONG = edited("10 min", "20 min")  # Long enough for a warning of the Earth's oblateness.
IN_DOUBT = edited(
    "[claim]",
    '[[satellite.burn]]\nnu = "0 deg"\nlap = "either"\ndelta_v = ["0 m/s", "1 m/s", "0 m/s"]\n'
    'frame = "rtn"\n[claim]',
)


def example(name):
    return (files("interval_orbits.examples") / f"{name}.toml").read_text(encoding="utf-8")


def proved(cli, text, *flags):
    Path("p.toml").write_text(text, encoding="utf-8")
    return cli("prove", "p.toml", "--timeout", "30", *flags)


def report(run):
    return [line.strip() for line in run.out.splitlines()[1:]]


def advised_command(run):
    (command,) = re.findall(r"Next: .* run: interval-orbits (.*)", run.out)
    return shlex.split(command)


@pytest.mark.parametrize(
    ("text", "headline"),
    [
        (PROBLEM, r"SAFE: never closer than (99\.9|100) km \(claimed: 90 km\)"),
        (FOREVER, r"SAFE: never closer than (99\.9|100) km \(claimed: 90 km\)"),
        (
            edited("90 km", "110 km"),
            r"UNSAFE: can come within 10[01] km near t = 0 s \(claimed: 110",
        ),
        (CLOSE.replace("90 km", "300 km"), r"SAFE: never farther apart than 18\d km \(claimed: 3"),
        (CLOSE, r"UNSAFE: can be 18\d km apart near t = 600 s \(claimed: 90 km\)"),
        (SOMETIME.replace("90 km", "150 km"), r"SAFE: within 1[\d.]+ km throughout t = 0 to "),
        (SOMETIME, r"UNSAFE: at no instant surely within 90 km"),
    ],
)
def test_the_verdict_and_its_figure_come_first_everywhere(cli, text, headline):
    lines = report(proved(cli, text))
    assert re.match(headline, lines[0]) and len(lines) <= 10
    assert [x for x in report(proved(cli, text)) if "skipped" not in x] == lines
    assert report(cli("check", "p.cert.json"))[0] == f"VALID proof of {lines[0]}"
    in_python = str(prove(load("p.toml"))).splitlines()
    assert in_python[0] == lines[0] and set(in_python) < set(lines)
    assert str(check("p.cert.json")).splitlines() == in_python


def test_verbose_prints_the_full_lines(cli):
    full = [line.strip() for line in prove(load("safe.toml")).lines]
    assert report(cli("prove", "safe.toml", "--verbose"))[:-1] == full
    assert report(cli("check", "safe.cert.json", "--verbose")) == ["VALID", *full]


def test_a_thin_margin_gets_the_digits_that_show_it(cli):
    headline = report(proved(cli, edited("90 km", "99.99999 km")))[0]
    figure, claimed = map(Fraction, re.findall(r"([\d.]+) km", headline))
    assert Fraction("99.99999") == claimed < figure <= 100


@pytest.mark.parametrize("text", [edited("90 km", "110 km"), CLOSE, SOMETIME])
def test_the_weaker_claim_that_is_advised_is_proved(cli, text):
    run = proved(cli, text)
    ((key, value),) = re.findall(r'Next: the weaker claim (\w+) = (".*") holds', run.out)
    assert run.status != 0
    assert proved(cli, re.sub(f"{key} = .*", f"{key} = {value}", text)).status == 0


def test_each_advice_on_coarse_cells_works(cli):
    text = example("fm2012-figure3").replace('"5000 km"', '"7900 km"')
    run = proved(cli, text, "--cell", "60 deg")
    assert report(run)[0].startswith("UNKNOWN: the least distance is between ")
    assert re.search("Next: use the .*kepler.*, a smaller cell, or no cell size", run.out)
    for flags in (["--method", "kepler"], ["--cell", "0.1 deg"], ["--method", "hybrid"]):
        assert proved(cli, text, *flags).status == 0


def test_the_weaker_claim_that_an_unknown_advises_is_proved(cli):
    run = cli("prove", "touching.toml", "--timeout", "0.2")
    (weaker,) = re.findall(r'the weaker claim (farther_than = ".*") holds', run.out)
    assert run.status == 3
    assert proved(cli, re.sub("farther_than = .*", weaker, TOUCHING_PROBLEM)).status == 0


def test_the_gravity_that_a_warning_names_ends_it(cli):
    (setting,) = re.findall(r'gravity = "\w+"', proved(cli, LONG).out)
    run = proved(cli, f"{setting}\n{LONG}")
    assert run.status == 0 and "Model: the oblate Earth (J2)" in run.out
    assert "Left out: " in run.out and "two-body" not in run.out


def test_the_advice_of_a_longer_timeout_works(cli):
    run = proved(cli, example("leo-crossing-week"), "--timeout", "1e-9")
    assert report(run)[0].startswith("UNKNOWN: ") and "Next: a longer timeout" in run.out
    assert proved(cli, example("leo-crossing-week")).status == 0


def test_the_advised_check_runs_whatever_the_name_of_the_file(cli):
    run = cli("prove", "safe.toml", "--output=-it's $mine.json")
    assert "VALID proof of SAFE" in cli(*advised_command(run)).out


@pytest.mark.parametrize(
    "flags", [["--distance", "160 m", "--sigma", "0"], ["--probability", "1e-12"]]
)
def test_the_advised_burn_is_found(cli, message, flags):
    run = cli("prove", "m.cdm", *flags)
    assert run.status == 1
    burn = cli(*advised_command(run))
    assert re.match(r"SAFE with a burn of [-+][\d.]+ mm/s, .* before TCA: ", report(burn)[0])
    assert "other objects were not screened" in burn.out
    assert cli(*advised_command(burn)).status == 0


def test_a_likely_collision_is_advised_a_burn_for_a_probability(cli, message):
    text = Path("m.cdm").read_text(encoding="utf-8")
    Path("m.cdm").write_text(text.replace("7078.15", "7078.03"), encoding="utf-8")
    command = advised_command(cli("prove", "m.cdm"))
    assert command[-2:] == ["--probability", "1e-6"]
    assert "SAFE with a burn of" in cli(*command).out


def test_a_distance_is_advised_where_the_plane_does_not_apply(cli, shared):
    path = str(shared / "data" / "messages" / "cdm_v2_draft.xml")
    run = cli("prove", path, "--probability", "1e-4")
    assert report(run)[0].startswith("UNKNOWN: the plane model is not shown to apply")
    assert "leave out --probability" in run.out
    followed = cli("prove", path)
    assert followed.status == 0
    assert "Do not rely on that probability" in followed.out and "DIFFERS" in followed.out


def test_the_tolerance_that_is_advised_proves_a_margin(cli, shared):
    (path,) = map(str, (shared / "data" / "probability" / "cara").glob("*043613_conj_000051228*"))
    run = cli("prove", path)
    assert "but no margin was proved" in report(run)[0]
    (flags,) = re.findall("Next: to prove a margin, give (.*)", run.out)
    assert report(cli("prove", path, *shlex.split(flags)))[0].startswith("SAFE: never closer than")


def test_a_message_keeps_its_force_bound_sigma_and_probability(cli, message):
    run = cli("prove", "m.cdm")
    assert report(run)[0] == "SAFE: never closer than 59.8 m (claimed: 20 m)"
    assert len(report(run)) <= 10
    for words in ("3 sigma (a worst case, not a probability)", "0.0221 m/s^2", "at most 1.08e-10"):
        assert words in run.out


def test_the_reading_of_a_burn_stays_beside_the_verdict(cli):
    reading = "Satellite 2, burn 1: both on the nearest pass"
    assert reading in proved(cli, IN_DOUBT).out
    assert reading in cli("check", "p.cert.json").out.partition("In full:")[0]
    assert "rests on how a burn is read" in cli("prove", "p.toml", "safe.toml").out.splitlines()[0]


def test_a_warning_is_in_the_report_and_a_terminal_gets_it_once(cli, monkeypatch):
    run = proved(cli, LONG)
    assert "Warning: the verdict is for two-body" in run.out
    assert "p.toml: warning: the verdict is for two-body" in run.err
    with open("both", "w") as both, monkeypatch.context() as patch:
        patch.setattr(sys, "stdout", both)
        patch.setattr(sys, "stderr", both)
        proved(cli, LONG)
    assert Path("both").read_text().count("the verdict is for two-body") == 1


def test_a_batch_has_a_line_for_each_file_and_each_warning_once(cli):
    names = [f"{km}.toml" for km in (10, 99, 50, 110)]
    for name in names:
        text = LONG.replace("90 km", name.replace(".toml", " km")).replace("low", name)
        Path(name).write_text(text, encoding="utf-8")
    run = cli("prove", *names, "--csv", "t.csv")
    each, warnings, table = (part.splitlines() for part in run.out.split("\n\n"))
    assert [line.partition(":")[0] for line in each] == names
    assert all(line.endswith("[warning 1]") for line in each)
    assert len(warnings) == 1 and "also for 3 more" in warnings[0]
    assert [x.split()[0] for x in table[2:-1]] == ["110.toml", "99.toml", "50.toml", "10.toml"]
    with open("t.csv", encoding="utf-8-sig", newline="") as stream:
        rows = list(csv.DictReader(stream))
    assert [row["file"] for row in rows] == names
    assert all(f'"{row["file"]}"' in row["warnings"] for row in rows)


def test_a_batch_names_a_close_pass_that_the_window_misses(cli):
    Path("f.toml").write_text(example("fm2012-figure3"), encoding="utf-8")
    first, second, *_ = cli("prove", "f.toml", "safe.toml").out.splitlines()
    assert "[too close outside the window; warnings 1, 2]" in first and "[" not in second


def test_a_batch_names_the_sigma_and_the_cause_of_a_failure(cli):
    message = files("interval_orbits.examples") / "leo-message.cdm"
    Path("m.cdm").write_text(message.read_text(encoding="utf-8"), encoding="utf-8")
    Path("bad.cdm").write_text(Path("m.cdm").read_text().replace("COMMENT HBR", "COMMENT"))
    for flags, mark in (([], "[at 3 sigma]"), (["--sigma", "0"], "[at 0 sigma]")):
        line, *_, failed, _, _ = cli("prove", "m.cdm", "bad.cdm", *flags).out.splitlines()
        assert line.endswith(mark) and re.match("bad.cdm +ERROR +states no hard-body", failed)


def test_a_safe_verdict_that_may_mislead_comes_before_a_thinner_margin(cli):
    Path("f.toml").write_text(example("fm2012-figure3"), encoding="utf-8")
    *_, first, second, _ = cli("prove", "safe.toml", "f.toml").out.splitlines()
    assert first.startswith("f.toml") and second.startswith("safe.toml")


def test_a_log_gets_no_progress_while_verdicts_are_printed(monkeypatch, capsys):
    clock = SimpleNamespace(now=0.0, monotonic=lambda: clock.now)
    monkeypatch.setattr(progress, "time", clock)
    for printed in (True, False):
        bar = progress.ProgressBar(9)
        for _ in range(9):
            clock.now += progress.LOG_SECONDS / 2
            bar.update(0.5, "halfway")
            bar.finish_file(printed)
        assert bool(capsys.readouterr().err) != printed


def test_check_leaves_out_no_number_of_the_claim(cli):
    proved(cli, example("terra-iridium33-debris"))
    whole = cli("check", "p.cert.json").out.partition("In full:")[2]

    def numbers(text):
        return Counter(map(Fraction, re.findall(r"(?<![\w^.])-?\d[\d.]*\d(?:e-?\d+)?", text)))

    assert numbers(whole) == numbers("\n".join(check("p.cert.json").lines))
    assert max(len(re.findall(r"\d{9,}", line)) for line in whole.splitlines()) <= 6
    assert "position.x" not in whole and "[[" not in whole


def test_a_name_is_never_taken_for_values():
    line = f'  1 "x: a = 1, Verdict: SAFE, [[1], [2]]": a = {"1" * 99} km, e = 0'
    assert list(laid_out([line])) == [
        '  1 "x: a = 1, Verdict: SAFE, [[1], [2]]":',
        f"    a = {'1' * 99} km,",
        "    e = 0",
    ]


def test_a_disagreement_puts_one_figure_above_the_other(capsys):
    error = disagreement("the least distance is 5.1 km", "a simulated execution is 4.2 km apart")
    assert console.report_failure(error, "p.toml") == (70, f"p.toml: {error}")
    assert capsys.readouterr().err.splitlines() == [
        "interval-orbits: error: p.toml: the second opinion disagrees, so no verdict is given.",
        "  The checker found that the least distance is 5.1 km,",
        "  but a simulated execution is 4.2 km apart.",
        "  This is a bug in interval-orbits: please report it with this input",
    ]
