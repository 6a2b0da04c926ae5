"""Abort maps of problems with impulses, tau, goals and a third dimension."""

import csv
from pathlib import Path

import pytest
from proximity.stopping_problems import BRAKE, mode, switch

from interval_orbits import InputError
from interval_orbits.api.load import parse_problem
from interval_orbits.proximity.abort_map.missions import mission

# Gravity hardly acts, so the chaser is at y = t - 10 until it aborts.
HEAD = """
kind = "proximity"
dynamics = "cwh"
mean_motion = "1e-6 rad/s"
mass = "2 kg"
horizon = "10 s"
units = { length = "m", time = "s" }
initial = { mode = "fly", x = "0 m", y = "-10 m", vx = "0 m/s", vy = "1 m/s" }
"""
WALL = '[claim.wall]\nmodes = ["fly", "away"]\nalways = ["y <= -2.2"]\n'


def kick(speed):
    return f'delta_v = ["0 m/s", "{speed} m/s"]\n'


def goal(modes, *conditions):
    return f"[claim.goal]\nmodes = {modes.split()}\neventually = {list(conditions)}\n"


def one_cell(cli, text, *flags):
    Path("m.toml").write_text(text, encoding="utf-8")
    region = ("--x", "0 m", "--y", "-10 m", "--cells", "1", "--step", "1 s", "--jobs", "1")
    run = cli("abort-map", "m.toml", "-o", "m.csv", "--abort", "away", *region, *flags)
    assert run.status == 0, run.err
    (row,) = csv.DictReader(Path("m.csv").read_text(encoding="utf-8").splitlines())
    return (row["safe_until_s"], row["unsafe_from_s"], row["limit"]), run.out


def derived(text):
    return mission(parse_problem(HEAD + text), "away")


def test_the_abort_has_the_files_impulse_and_z(cli):
    """An abort at T ends at y = T - 10 + (10 - T) / 2 at worst, which is -2.2 for T = 5.6."""
    head = HEAD.replace('vx = "0 m/s"', 'z = "1 .. 2 m", vx = "0 m/s", vz = "0 m/s"')
    abort = switch("fly", "away", "tau >= 1") + 'delta_v = [0, "-0.6 .. -0.5 m/s", 0]\n'
    text = head + mode("fly", "tau <= 2 * s") + mode("away") + abort + WALL + goal("fly", "y >= -3")
    found, said = one_cell(cli, text, "--plot", "m.png")
    assert found == ("5", "6", "unsafe")
    for words in ("vy by -0.6 .. -0.5 m/s", "z = 1 .. 2 m", 'tau <= 2 * s in "fly"', ': "goal"'):
        assert words in " ".join(said.split())


def test_a_goal_of_the_abort_is_kept(cli):
    """An abort at T ends at y = 2 T - 20, which is -13 for T = 3.5."""
    modes = mode("fly") + mode("away") + switch("fly", "away") + kick(-2)
    found, said = one_cell(cli, HEAD + modes + goal("away", "y <= -13 * s"))
    assert found == ("3", "4", "unsafe")
    assert 'Warning: claim "goal": eventually: "y <= -13 * s" compares a length' in said


def test_a_flight_that_gets_stuck_refutes_no_goal_of_the_abort(cli):
    modes = mode("fly", "y <= -7.5") + mode("hold") + mode("away") + switch("fly", "hold", "x >= 9")
    text = HEAD + modes + switch("fly", "away") + kick(-2) + goal("away")
    assert one_cell(cli, text)[0] == ("2", "", "invariant")


@pytest.mark.parametrize(
    ("invariant", "found"),
    [
        ("vy <= -0.5", ("7", "8", "unsafe")),
        ("vy >= 0.5", ("", "8", "invariant")),
        ("fuel <= 3", ("", "8", "invariant")),
        ("tau <= 1", ("7", "8", "unsafe")),
    ],
)
def test_the_aborts_invariant_sees_the_state_after_the_impulse(cli, invariant, found):
    modes = mode("fly") + mode("away", invariant) + mode("after")
    switches = switch("fly", "away") + kick(-2) + switch("away", "after", "tau >= 1")
    assert one_cell(cli, HEAD + modes + switches + WALL)[0] == found


THREE = mode("fly") + mode("hold", control=BRAKE) + mode("away") + switch("fly", "hold")


def test_each_mode_has_its_own_impulse_or_else_the_only_one():
    def speeds(aborts):
        free = derived(THREE + aborts + WALL).free
        return {name: x.get("delta_v", [0, [0]])[1][0] for x in free for name in x["from"]}

    first, second = switch("fly", "away") + kick(-2), switch("hold", "away")
    assert speeds(first) == {"fly": "-0.002", "hold": "-0.002"}
    assert speeds(first + second + kick(-1)) == {"fly": "-0.002", "hold": "-0.001"}
    assert speeds(first + second) == {"fly": "-0.002", "hold": 0}
    assert speeds(second + second + kick(0)) == {"fly": 0, "hold": 0}


def test_a_forced_abort_has_the_impulse_too():
    text = mode("fly", "y <= -5") + mode("away") + switch("fly", "away") + kick(-2) + WALL
    (forced,) = derived(text).forced
    assert forced["delta_v"][1] == ["-0.002", "-0.002", "km/s"]


@pytest.mark.parametrize(
    ("onward", "kept"),
    [
        ("", False),
        (switch("hold", "hold", "tau >= 3") + kick(0.1), True),
        (switch("hold", "fly", "tau >= 3"), True),
        (switch("hold", "fly", "tau <= 1"), False),
        (switch("hold", "fly", "y >= 900"), False),
    ],
)
def test_a_deadline_on_tau_is_kept_only_if_the_flight_can_go_on(onward, kept):
    modes = mode("fly") + mode("hold", "tau <= 3") + mode("away") + switch("fly", "hold")
    found = derived(modes + onward + switch("hold", "away", "tau >= 2") + WALL)
    assert bool(found.statement["modes"]["hold"]["invariant"]) == kept
    assert any('tau <= 3 in "hold"' in note for note in found.notes) != kept


def test_tau_is_t_in_a_mode_that_is_never_entered_again():
    modes = mode("fly", "t <= 3") + mode("hold", "tau <= 1") + mode("away")
    found = derived(modes + switch("fly", "hold", "tau >= 3") + switch("fly hold", "away") + WALL)
    assert found.notes == ['Invariants left out, as they would bar aborts: tau <= 1 in "hold"']


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (
            THREE + switch("fly", "away") + kick(-2) + switch("fly", "away", "t >= 1") + WALL,
            'mode "fly": cannot tell which impulse .* transitions 2 and 3',
        ),
        (
            THREE + mode("last") + switch("hold", "last") + switch("fly", "away") + kick(-2)
            + switch("hold", "away") + kick(-1) + WALL,
            'mode "last": cannot tell which impulse',
        ),
        (THREE + goal("hold away"), r'every claim \("goal"\) is an eventually'),
        (
            mode("fly") + mode("hold", "tau <= 3") + mode("away") + switch("fly", "hold")
            + switch("hold", "fly", "y >= 0") + switch("hold", "away") + WALL,
            'mode "hold": cannot tell whether tau <= 3',
        ),
    ],
)  # fmt: skip
def test_what_can_be_read_in_two_ways_is_refused(text, message):
    with pytest.raises(InputError, match=message):
        derived(text)
