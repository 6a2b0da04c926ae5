"""Reading and stating three dimensions, setpoints, force limits, errors, impulses and goals."""

import json
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest
from proximity.sample_problems import problem_of

from interval_orbits import Claim, InputError, Mode, Proximity, Transition, bryson, prove
from interval_orbits.api.same_problem import first_difference
from interval_orbits.api.statement import from_statement, to_statement
from interval_orbits.checker.proximity.wording.problem import problem_lines
from interval_orbits.proximity.card import card

STATION, DOCKING, PLANAR = "station-approach", "docking-saturated", "arch-spre20"
SETPOINT = "setpoint = [0, -280, 0]"
GAIN = "gain = [[-288.0288, 0.1312, -9614.9898, 0], [-0.1312, -288, 0, -9614.9883]]"
IMPULSE = 'delta_v = ["0 +- 0.005 m/s", "0.1 +- 0.005 m/s", "0 +- 0.005 m/s"]'
FLAT = "[mode.flat]\n{}\n[mode.drifting]"
SDLQ = 'sdlq = { Q = [1, 2, 3, 4], R = [5, 6], period = "30 s" }'

FAULTS = [
    (STATION, 'vz = "0 +- 0.01 m/s"', "", "initial: vz is missing: give both"),
    (STATION, '\nz = "0 +- 10 m"', "", "initial: z is missing: give both"),
    (STATION, "[mode.drifting]", FLAT.format(GAIN), "gain is 2 by 4, but .* three dimensions"),
    (STATION, "[mode.drifting]", FLAT.format(SDLQ), 'mode "flat": sdlq is for planar problems'),
    (PLANAR, GAIN, SDLQ.replace("4]", "4, 5, 6]"), "sdlq is for planar problems"),
    (PLANAR, GAIN, f"lqr = {{ Q = {[1] * 6}, R = [1, 1, 1] }}", "lqr has 6 .* is planar"),
    (PLANAR, GAIN, f"lqr = {{ Q = {[1] * 6}, R = [1, 1] }}", "R must be 3 numbers"),
    (PLANAR, "vx^2", "vz^2", 'claim "speed": always: "vz.* names vz, but the problem is planar'),
    (PLANAR, 'to = "attempt"', f'to = "attempt"\n{IMPULSE}', "1: delta_v has 3 .* is planar"),
    (PLANAR, GAIN, f"{GAIN}\n{SETPOINT}", "setpoint has 3 entries, but the problem is planar"),
    (PLANAR, "[initial]", 'arrival = "z <= 1"\n[initial]', "arrival: .* names z"),
    (PLANAR, "[initial]", 'arrival = "tau >= 1"\n[initial]', "on the state, without tau"),
    (STATION, SETPOINT, "setpoint = [0, -280]", "setpoint has 2 entries, but .* three"),
    (STATION, SETPOINT, "setpoint = -280", "setpoint must be a list"),
    (STATION, "-280,", '"-280 m/s",', "setpoint y = .* must be a length"),
    (STATION, "-280,", '"-280 +- 1 m",', "setpoint y = .* not a range"),
    (STATION, "[mode.drifting]", FLAT.format(SETPOINT), "setpoint needs a controller"),
    (STATION, "[mode.drifting]", FLAT.format('force_limit = "1 N"'), "force_limit needs a contr"),
    (STATION, '"200 N"', "200", 'force_limit = "200" needs a unit, such as "200 N"'),
    (STATION, '"200 N"', '"0 N"', "force_limit = .* must be positive"),
    (STATION, '"200 N"', '"-200 .. 200 N"', "force_limit = .* not a range"),
    (STATION, '"200 N"', '["1 N", "2 N", "3 N"]', "force_limit must be one force for all axes"),
    (STATION, '"1e-7 m/s^2"', "1e-7", "disturbance = .* needs a unit"),
    (STATION, "1e-7 m/s^2", "-1e-7 m/s^2", "disturbance = .* must not be negative"),
    (STATION, "1e-7 m/s^2", "0 +- 1e-7 m/s^2", "disturbance = .* not a range"),
    (STATION, "1e-7 m/s^2", "1 N", "disturbance = .* must be an acceleration"),
    (STATION, '"0.1 +- 0.005 m/s"', "0.1", 'delta_v y = "0.1" needs a unit, such as "0.1 m/s"'),
    (STATION, IMPULSE, 'delta_v = "0.1 m/s"', "delta_v must be a speed for each axis"),
    (STATION, IMPULSE, 'delta_v = ["0 m/s", "1 m/s"]', "delta_v has 2 components, but .* three"),
    (STATION, "rho >= 200", "rho >= 200 * m / (s - s)", r'"rho >= 200 \* m / \(s - s\)" is undef'),
    (DOCKING, '"0.1 m"', "0.1", 'navigation_error: position = "0.1" needs a unit, such as "0.1 m"'),
    (DOCKING, '"0.1 m"', '["0 m", "1 m"]', "position must be one value for all axes"),
    (DOCKING, "0.5 mm/s", "-0.5 mm/s", "navigation_error: velocity = .* must not be negative"),
    (DOCKING, "velocity =", "speed =", 'navigation_error: unknown key "speed"'),
    (DOCKING, "eventually =", "never = []\neventually =", "never conflicts with eventually"),
    ("sdlq", "[initial]", 'navigation_error.position = "1 m"\n[initial]', "sdlq does not go with"),
    (STATION, "[mode.drifting]", '[mode.drifting]\ndisturbance = "0 m/s^2"', "unknown key"),
]


@pytest.mark.parametrize(("name", "old", "new", "message"), FAULTS)
def test_a_fault_is_named(name, old, new, message):
    with pytest.raises(InputError, match=message):
        problem_of(name, (old, new))


def test_the_statement_has_each_key_in_its_unit():
    station, docking = (to_statement(problem_of(name)) for name in (STATION, DOCKING))
    assert station["disturbance"] == ["0.0000000001", "0.0000000001", "km/s^2"]
    assert station["initial"]["z"] == ["-0.01", "0.01", "km"]
    assert station["modes"]["approach"]["setpoint"] == ["0", "-280", "0"]
    assert station["modes"]["approach"]["force_limit"] == ["0.2", "0.2", "kg*km/s^2"]
    assert station["transitions"][0]["delta_v"][1] == ["0.000095", "0.000105", "km/s"]
    assert docking["mass"] == ["11.5", "12.5", "kg"]
    assert docking["navigation_error"]["velocity"] == ["0.0000005", "0.0000005", "km/s"]
    assert docking["claims"]["docks"]["eventually"] == [[["name", "rho"], "<=", "1"]]


@pytest.mark.parametrize(
    "changes",
    [
        (STATION,),
        (STATION, ('modes = ["approach"]', 'modes = ["approach", "drifting", "flat"]'),
         ("[mode.drifting]", FLAT.format(f"lqr = {{ Q = {[1] * 6}, R = [1, 2, 3] }}"))),
        (DOCKING,),
        (DOCKING, ('["rho <= 1"]', "[]"), ('position = "0.1 m", ', "")),
        ("sdlq", ("+ 10", "+ 10 * m"), ("[initial]", 'arrival = "rho <= 3 * m"\n[initial]')),
    ],
)  # fmt: skip
def test_a_statement_gives_its_problem_back(changes):
    problem = problem_of(*changes)
    statement = json.loads(json.dumps(to_statement(problem)))
    assert from_statement(statement) == problem
    assert to_statement(from_statement(statement)) == statement


@pytest.mark.parametrize("arrival", ["abs(x) <= 20 * m", "rho <= 20"])
def test_a_problem_with_an_arrival_is_that_of_its_own_statement(arrival):
    problem = problem_of("sdlq", ("[initial]", f'arrival = "{arrival}"\n[initial]'))
    stated = from_statement(to_statement(problem))
    assert first_difference(stated, problem) is None
    assert first_difference(stated, replace(problem, arrival="abs(x) <= 21")).startswith("arrival")


@pytest.mark.parametrize(
    ("name", "old", "new", "difference"),
    [
        (STATION, "-280,", '"-0.28 km",', None),
        (STATION, "10 * deg", "10 * (pi / 180)", None),
        (STATION, "10 * deg", "10 * rad", 'claim "corridor": always 1 is "x^2 + z^2 <= (y * tan(1'),
        (STATION, "-280,", "-281,", 'mode "approach": setpoint 2'),
        (STATION, "200 N", "0.2 kN", None),
        (STATION, "200 N", "2e5 mN", None),
        (STATION, "200 N", "201 N", 'mode "approach": force_limit is'),
        (STATION, "0.1 +- 0.005", "0.1 +- 0.006", "transition 1: delta_v y is"),
        (STATION, IMPULSE, "", "transition 1: delta_v is given in only one"),
        (STATION, "1e-7", "2e-7", "disturbance is"),
        (STATION, "0 +- 10 m", "0 +- 11 m", "initial: z is"),
        (DOCKING, "0.5 mm/s", "0.6 mm/s", "navigation_error: velocity is"),
        (DOCKING, "12.5 kg", "13 kg", "mass is"),
        (
            DOCKING,
            "rho <= 1",
            "rho <= 2 * m",
            'claim "docks": eventually 1 is "rho <= 1", not "rho',
        ),
    ],
)
def test_problems_differ_by_their_numbers(name, old, new, difference):
    stated = from_statement(to_statement(problem_of(name)))
    found = first_difference(stated, problem_of(name, (old, new)))
    assert found is None if difference is None else found.startswith(difference)


def test_python_takes_the_new_keys():
    read = problem_of(STATION)
    gain = np.hstack([np.diag([-8, -0.8, -8]), np.diag([-500] * 3)])
    approach = Mode("t <= 3600", gain, setpoint=np.array([0, -280, 0]), force_limit="200 N")
    impulse = ["0 +- 5 mm/s", (0.000095, 0.000105), "0 +- 5 mm/s"]
    assert read == replace(
        read,
        disturbance=1e-10,
        navigation_error={},
        modes={"approach": approach, "drifting": Mode()},
        transitions=[Transition("approach", "drifting", [], impulse)],
    )
    with pytest.raises(InputError, match="force_limit must be one force .* with its unit"):
        Mode(gain=gain, force_limit=200)


def test_a_setpoint_is_converted_to_the_problems_units():
    problem = problem_of(PLANAR, (GAIN, f'{GAIN}\nsetpoint = ["1/3", "-2 km", "1 m/s", 4]'))
    assert problem.modes["attempt"].setpoint == (Fraction(1, 3), -2000, 60, 4)
    words = "The setpoint is x = 1/3 m, y = -2000 m, vx = 1 m/s, vy = 1/15 m/s; no force"
    assert words in "\n".join(problem_lines(to_statement(problem)))


def test_brysons_rule_in_three_dimensions():
    weights = bryson([1, 2, "4 m", 1, 1, "1 m/s"], [1, 2, "1 N"], {"length": "m", "time": "min"})
    assert (*weights.Q,) == (1, Fraction(1, 4), Fraction(1, 16), 1, 1, Fraction(1, 3600))
    assert (*weights.R,) == (1, Fraction(1, 4), Fraction(1, 3600**2))
    with pytest.raises(InputError, match="forces must be 3 values"):
        bryson([1] * 6, [1, 1])


@pytest.mark.parametrize(
    "typed",
    [
        "abs(Fx) <= 10 * N",
        "abs(y) <= -x * tan(30 * deg)",
        "vx^2 + vy^2 <= (0.05 * m / s)^2",
        "x - 2 * km - (y - 3) >= -5 * m / (2 * kg)",
    ],
)
def test_a_condition_prints_as_it_was_typed(typed):
    claims, modes = {"c": Claim("attempt", never=typed)}, {"extra": Mode(typed)}
    read = problem_of(PLANAR)
    problem = replace(replace(read, claims=claims, modes=read.modes | modes), title="rebuilt")
    assert str(problem.claims["c"].never[0]) == typed
    shown = card(problem)
    assert shown.table[1][2] == f"never {typed}"
    assert f'  Mode "extra": thrusters off, {typed}' in shown.more


def test_other_units_keep_the_numbers_and_drop_the_names_that_no_longer_fit():
    claims = {"c": Claim("attempt", always=["Fx <= 10 * N", "x <= 2 * km"])}
    problem = replace(problem_of(PLANAR), claims=claims)
    changed = replace(problem, units={"length": "m", "time": "s"})
    for same in (changed, from_statement(to_statement(changed))):
        assert same.claims == problem.claims
        assert [*map(str, same.claims["c"].always)] == ["Fx <= 10 * 3600", "x <= 2 * km"]


def test_the_report_states_what_each_key_means():
    regulator = f"[mode.held]\nlqr = {{ Q = {[1] * 6}, R = [1, 2, 3] }}\n[claim.speed]"
    station, docking = problem_of(STATION), problem_of(DOCKING, ("[claim.speed]", regulator))
    said = "\n".join(x for one in (station, docking) for x in problem_lines(to_statement(one)))
    for words in (
        "motion in three dimensions",
        "z = -10 .. 10 m",
        "any acceleration of up to 0.0000001 m/s^2",
        "Fz = (0, 0, -8, 0, 0, -500) . ((x, y, z, vx, vy, vz) - setpoint)",
        "x = 0 m, y = -280 m, z = 0 m, at rest",
        "clipped to 200 N",
        "vx by -0.005 .. 0.005 m/s, vy by 0.095 .. 0.105 m/s, vz by",
        "up to 0.1 m in position and 0.0005 m/s in velocity",
        "designed for the middle mass, 12 kg",
    ):
        assert words in said
    assert card(docking).lines[-1].startswith("Navigation error")
    assert card(docking).table[2] == ("docks", "closing", "eventually rho <= 1")


def test_the_report_shows_that_a_bare_impulse_is_in_km_per_second():
    problem = Proximity(
        dynamics="cwh",
        orbit_radius="7000 km",
        mass="500 kg",
        horizon="60 s",
        units={"length": "m", "time": "s"},
        initial={"mode": "go", "x": 0, "y": "-100 m", "vx": 0, "vy": "1 m/s"},
        modes={"go": Mode("t <= 1"), "abort": Mode()},
        transitions=[Transition("go", "abort", guard="t >= 1", delta_v=[0, -0.01])],
        claims={"clear": Claim("abort", always="y <= -50")},
    )
    assert 'Impulse on entering "abort": (0 m/s, -10 m/s)' in prove(problem).brief.lines()
