import pytest
from proximity.sample_problems import edited, problem_of

from interval_orbits import InputError, load

GAIN = "gain = [[-288.0288, 0.1312, -9614.9898, 0], [-0.1312, -288, 0, -9614.9883]]"
SDLQ = 'sdlq = { Q = ["1/rho", 2, 3, 4], R = [5, 6], period = "30 s" }'
SPEED = 'always = ["vx^2 + vy^2 <= 3.3^2"]'

FAULTS = [
    (GAIN, "gain = [[1, 2, 3], [4, 5, 6]]", 'mode "attempt": gain must be 2 rows .* it is 2 by 3'),
    (GAIN, "gain = [[1, 2], [1, 2], [1, 2], [1, 2]]", "it is 4 by 2"),
    (GAIN, "gain = [1, 2, 3, 4]", "not a list of rows"),
    ("-288,", "nan,", 'mode "attempt": gain of Fy for y = "nan" must be a rational number'),
    ("-288,", "true,", "gain of Fy for y must be a plain number"),
    (GAIN, "lqr = { Q = [1, -1, 1, 1], R = [1, 1] }", "lqr: Q for y = -1 must not be negative"),
    (GAIN, "lqr = { Q = [1, 1, 1, 1], R = [1, 0] }", "lqr: R for Fy = 0 must be positive"),
    (GAIN, "lqr = { Q = [1, 1], R = [1, 1] }", "Q must be 4 numbers, for x, y, vx, vy"),
    (GAIN, "lqr = { Q = [1, 1, 1, 1] }", 'mode "attempt": lqr: R is missing'),
    (GAIN, GAIN + "\nlqr = { Q = [1, 1, 1, 1], R = [1, 1] }", "gain conflicts with lqr"),
    (GAIN, "sdlq = {}", 'mode "attempt": sdlq: Q is missing'),
    (GAIN, SDLQ.replace("rho", "Fx"), 'sdlq: Q for x = "1/Fx" has the unknown name "Fx"'),
    (GAIN, SDLQ.replace("rho", "(m - m)"), "sdlq: Q for x = .* divides by zero"),
    (GAIN, SDLQ.replace("2, ", "0, "), "sdlq: Q for y = 0 must be positive"),
    (GAIN, SDLQ.replace("2, ", ""), "Q must be 4 numbers or expressions"),
    (GAIN, SDLQ.replace("2, ", "[2], "), "sdlq: Q for y"),
    (GAIN, SDLQ.replace("5, ", "-5, "), "sdlq: R for Fx = -5 must be positive"),
    (GAIN, SDLQ.replace("30 s", "0 s"), "sdlq: period .* must be positive"),
    (GAIN, SDLQ.replace('"30 s"', "30"), "sdlq: period .* unit"),
    (GAIN, f"{GAIN}\n{SDLQ}", "gain conflicts with sdlq"),
    ("[initial]", 'arrival = "1 <= rho <= 2"\n[initial]', "arrival must be one inequality"),
    ("[initial]", 'arrival = "rho == 2"\n[initial]', "arrival must be one inequality"),
    ("[initial]", "arrival = 20\n[initial]", "arrival: .* lacks a comparison"),
    ("[initial]", 'arrival = "Fx <= 2"\n[initial]', "arrival must be a condition on the state"),
    ('to = "attempt"', 'to = "atempt"', 'transition 1: to .* "atempt"; did you mean "attempt"'),
    ('from = ["approaching"]', 'from = "approach"', 'transition 1: from .* mean "approaching"'),
    ('from = ["approaching"]', "from = []", "transition 1: from must be the name of a mode"),
    ('mode = "approaching"', 'mode = "aproaching"', 'initial: mode .* mean "approaching"'),
    ('modes = ["aborting"]', 'modes = ["abort"]', 'claim "collision": modes .* mean "aborting"'),
    ("vx^2", "Vx^2", 'claim "speed": always: .* unknown name "Vx"; did you mean "vx"'),
    ("vx^2", "d^2", 'unknown name "d"'),
    ("vx^2", "vx/0", "divides by zero"),
    ("3.3^2", "sqrt(-1)", 'claim "speed": always: .* is undefined'),
    ("10 * N", "10 N", r'claim "thrust": .* write "\*" between factors'),
    ("120 <= t <= 150", "t", "transition 2: guard: .* lacks a comparison"),
    ('["120 <= t <= 150"]', "true", "guard must be a list of conditions"),
    ("invariant =", "invariants =", 'mode "approaching": unknown key .* mean "invariant"'),
    (SPEED, "", 'claim "speed": always or never is missing'),
    (SPEED, SPEED + '\nnever = ["x > 0"]', 'claim "speed": always conflicts with never'),
    (SPEED, "always = []", "always is empty"),
    ("[claim.line_of_sight]", "[claim]", r"headed \[claim.NAME\]"),
    ("500 kg", "0 .. 500 kg", "mass = .* must be positive throughout"),
    ("3.986e14", "3.9e14 .. 4e14", "mu = .* not a range"),
    ("42164 km", "42164 +- 1 km", "orbit_radius = .* not a range"),
    ("200 min", "0 .. 200 min", "horizon = .* must be one value, not a range"),
    ("500 kg", "-500 kg", "mass = .* must be positive"),
    ('orbit_radius = "42164 km"', 'mean_motion = "1 rad/h"', "orbit_radius is missing"),
    ("mass =", 'mean_motion = "1 rad/h"\nmass =', "orbit_radius conflicts with mean_motion"),
    ('"nonlinear"', '"linear"', '"cwh" for the linear equations'),
    ('time = "min"', 'time = "m"', "units: time = .* must be a time"),
    ('vy = "0 m/min"', "", "initial: vy is missing"),
    ('dynamics = "nonlinear"', "", 'dynamics is missing: write dynamics = "nonlinear"'),
    ('modes = ["aborting"]', "", "modes is missing: list where it binds"),
    ('"-900 +- 25 m"', "-900", "initial: x = .* needs a unit"),
]


@pytest.mark.parametrize(("old", "new", "message"), FAULTS)
def test_a_fault_is_named_with_its_place(tmp_path, old, new, message):
    path = tmp_path / "p.toml"
    path.write_text(edited("arch-spre20", (old, new)), encoding="utf-8")
    with pytest.raises(InputError, match=f"p.toml: .*{message}"):
        load(path)


@pytest.mark.parametrize(
    "change",
    [
        ('from = ["approaching"]', 'from = "approaching"'),
        ('["x <= -100"]', '"x ≤ −100"'),
        ('"120 <= t <= 150"', '"120 <= t", "t <= 150"'),
        ("vx^2", "vx²"),
        ('length = "m"', 'length = "100 cm"'),
        ("-288,", '"-576/2",'),
        ('"nonlinear"', '"Nonlinear"'),
    ],
)
def test_other_spellings_are_the_same_problem(change):
    assert problem_of("arch-spre20", change) == problem_of("arch-spre20")


def test_a_file_saved_on_windows_is_the_same_problem(tmp_path):
    path = tmp_path / "p.toml"
    path.write_text(edited("leo-inspection"), encoding="utf-16", newline="\r\n")
    assert load(path) == problem_of("leo-inspection")
