"""Each piece of advice is provoked, read from the output and followed, and then it works."""

import re
import shlex
from collections.abc import Callable
from dataclasses import dataclass, replace
from importlib.resources import files
from pathlib import Path

import pytest
from automata.audit.ring_model import ORBIT
from cli.commands.test_abort_map import MISSION
from support.catalogues import START, element_set
from support.problem_texts import PROBLEM, edited

from interval_orbits import Burn, load, prove


def example(name):
    return (files("interval_orbits.examples") / name).read_text(encoding="utf-8")


def changed(text, *pairs):
    for old, new in zip(pairs[::2], pairs[1::2], strict=True):
        assert old in text
        text = text.replace(old, new, 1)
    return text


@dataclass(frozen=True)
class Case:
    command: str  # Its second word names the file that holds `text`.
    text: str
    advice: str  # A pattern, whose first group is what to type.
    follow: Callable[[str, str, str], tuple[str, str]]  # From it, the command and the text.
    status: int = 0


def flags(typed, command, text):
    return f"{command} {typed}", text


def in_command(old, form="{}"):
    return lambda typed, command, text: (changed(command, old, form.format(typed)), text)


def in_file(old, form="{}"):
    return lambda typed, command, text: (command, changed(text, old, form.format(typed)))


def at_top(typed, command, text):
    return command, f"{typed}\n{text}"


def mended(text, old, wrong, advice, status=0):
    """A value of a problem file is wrong, and the advice gives its replacement."""
    return Case(PROVE, changed(text, old, wrong), advice, in_file(wrong), status)


def with_burn(*keys, text=PROBLEM):
    return changed(text, "[claim]", "\n".join(["[[satellite.burn]]", *keys, "[claim]"]))


def with_key(key, text=PROBLEM):
    return changed(text, "[claim]", f"{key}\n[claim]")


PROVE, HYBRIDIZE = "prove p.toml", "hybridize p.toml -o m.xml --cell '90 deg'"
AVOID = "avoid m.cdm --distance '200 m' --sigma 0"
AUDIT = "audit t.csv --against orbit.toml"
SCREEN = f"screen c.tle --from {START} --for '10 min' --distance '30 km'"
ABORT_MAP = "abort-map p.toml --x '-10 m' --y '0 m' --cells 1 --jobs 1 --step '0.05 s'"
CDM, UPKEEP = example("leo-message.cdm"), example("recircularization.toml")
NO_RADIUS = changed(CDM, "COMMENT HBR = 20 [m]\n", "")
INDEFINITE = re.sub(r"(?m)^CT_R .*", "CT_R = 1e9", CDM, count=1)
FOREVER = edited('"0 .. 10 min"', '"forever"')
FORCE = 'unmodelled_acceleration = "1e-6 m/s^2"'
SWALLOWED = with_key(
    'unmodelled_acceleration = "0.03 m/s^2"', changed(PROBLEM, "10 min", "1 day", "90 km", "5 km")
)
PUSH = 'delta_v = ["0 m/s", "1 m/s", "0 m/s"]\nframe = "rtn"'
ECCENTRIC = edited("e = 0.0", "e = 0.001")
GRAZING = changed(PROBLEM, "90 km", "100 km", "0 ± 0.5 deg", "2 deg", "10 min", "4 h")
GRAZING_FOREVER = changed(GRAZING, '"0 .. 4 h"', '"forever"')
TOO_WIDE = 'gravity = "J2"\n' + with_key(
    'unmodelled_acceleration = "0.1 m/s^2"', changed(PROBLEM, "10 min", "1 h", "90 km", "5 km")
)
TRANSFER = example("fm2012-table1-row1.toml")
TABLE = "nu_lo,nu_hi,nu_dot_lo,nu_dot_hi\n0,6.3,0.8,1.3\n"
DRIFT = changed(MISSION, '"x >= -5"', '"x >= 5"')
FROM_FILE = edited('a = "7000 km"\ne = 0\nnu = "0°"', 'file = "state.opm"')
DATED = f'epoch = "2026-03-02T12:00:00"\n{FROM_FILE}'
AXES = ("X", "Y", "Z", "X_DOT", "Y_DOT", "Z_DOT")
OPM = "\n".join(
    [
        "CCSDS_OPM_VERS = 2.0\nOBJECT_NAME = LOW\nOBJECT_ID = 1\nCENTER_NAME = EARTH",
        "REF_FRAME = EME2000\nTIME_SYSTEM = UTC\nEPOCH = 2026-03-02T12:00:00",
        *(f"{k} = {x}" for k, x in zip(AXES, (7000, 0, 0, 0, 7.546, 0), strict=True)),
        "GM = 398600.5",
        *(f"C{a}_{b} = {1e-10 * (a == b)}" for k, a in enumerate(AXES) for b in AXES[: k + 1]),
    ]
)

CASES = {
    # Values.
    "no unit": mended(PROBLEM, '"7000 km"', '"7000"', 'such as (".*")'),
    "mistyped length": mended(PROBLEM, "km", "kilomters", 'did you mean "(.*)"'),
    "unknown length": Case(
        PROVE, edited("90 km", "90 mi"), r"from .*, (\w+)$", in_file("90 mi", "90 {}")
    ),
    "unknown time": Case(PROVE, edited("min", "mn"), r"from (\w+)", in_file("mn")),
    "wrong dimension": Case(PROVE, edited("min", "kg"), r"in (\w+) for example", in_file("kg")),
    "mistyped key": mended(PROBLEM, "farther_than", "further_than", 'did you mean "(.*)"'),
    "percent": mended(PROBLEM, '"7100 km"', '"7100 km +- 0.01%"', 'write (".*")'),
    "one instant": mended(PROBLEM, '"0 .. 10 min"', '"1 min"', 'such as (".*")'),
    "one earlier instant": mended(PROBLEM, '"0 .. 10 min"', '"-1 min"', 'such as (".*")'),
    # Two satellites.
    "for ever with a force": Case(
        PROVE, with_key(FORCE, FOREVER), "or (unmodelled.*)", in_file(FORCE)
    ),
    "for ever of a rendezvous": Case(
        PROVE,
        changed(FOREVER, "conjunction", "rendezvous", "farther_than", "within"),
        'such as (".*")',
        in_file('"forever"'),
        1,
    ),
    "oblateness": Case(PROVE, edited("10 min", "11 min"), '(gravity = "J2") models', at_top),
    **{
        words: Case(PROVE, SWALLOWED, f"Next: .*{words}()", in_file(*change))
        for words, *change in (
            ("a shorter time range", "1 day", "10 min"),
            ("a smaller unmodelled_acceleration", "0.03 m/s", "1e-7 m/s"),
        )
    },
    **{
        f"J2, {words}": Case(PROVE, TOO_WIDE, f"Next: .*{words}()", in_file(*change))
        for words, *change in (
            ("a shorter time range", "1 h", "2 min"),
            ("a narrower drag or unmodelled_acceleration", "0.1 m/s", "1e-7 m/s"),
        )
    },
    "a distance that is just reached": Case(
        PROVE,
        GRAZING,
        "Next: claim a slightly different distance()",
        in_file('"100 km', '"99.9 km'),
    ),
    "a distance that is just reached, for ever": Case(
        PROVE, GRAZING_FOREVER, "Next: claim a different distance()", in_file('"100 km', '"99.9 km')
    ),
    "hybrid with gravity": Case(
        f"{PROVE} --method hybrid",
        f'gravity = "J2"\n{PROBLEM}',
        "use the default method()",
        in_command("--method hybrid"),
    ),
    "scale": Case(
        PROVE, with_burn('time = "1 min"', PUSH, 'scale = "5 %"'), 'write (".*?")', in_file('"5 %"')
    ),
    "lap far from the burn": Case(
        PROVE,
        with_burn(
            PUSH, 'time = "1 min"', "[[satellite.burn]]", PUSH, 'nu = "150 deg"', 'lap = "this"'
        ),
        "remove (lap)",
        lambda typed, command, text: (command, re.sub(f"(?m)^{typed} =.*", "", text)),
    ),
    "nu_from of elements": Case(
        PROVE,
        with_burn('nu = "20 deg"', 'nu_from = "x"', PUSH, text=ECCENTRIC),
        "leave nu_from out()",
        in_file('nu_from = "x"'),
    ),
    "no epoch": Case(
        PROVE,
        FROM_FILE,
        'such as (epoch = )".*?"',
        lambda typed, command, text: at_top(f'{typed}"2026-03-02T12:00:00"', command, text),
    ),
    "GM of a file": Case(PROVE, DATED, 'put (mu = ".*") at the top', at_top),
    "covariance of a file": Case(PROVE, DATED, "add (sigma = 3)", in_file('.opm"', '.opm"\n{}')),
    # Messages.
    "no radius": Case("prove m.cdm", NO_RADIUS, "such as (--distance .*)", flags),
    "no radius for a probability": Case(
        "prove m.cdm --probability 0.5", NO_RADIUS, "such as (--distance .*)", flags
    ),
    "no radius for a burn": Case(
        "avoid m.cdm --lead '50 min' --sigma 0", NO_RADIUS, "such as (--distance .*)", flags
    ),
    "indefinite covariance": Case("prove m.cdm", INDEFINITE, "(--sigma 0) proves", flags),
    "unit of a message": Case(
        "prove m.cdm --sigma 0", changed(CDM, "[km/s]", "[kps]"), r"from .*?(km/s)", in_file("kps")
    ),
    "several messages": Case(
        "avoid m.cdm --lead '50 min' --sigma 0",
        CDM + CDM.replace("EXAMPLE-1", "EXAMPLE-2"),
        'by its number, as (".*")',
        in_command("m.cdm"),
    ),
    "no time for a burn": Case(
        f"{AVOID} --lead '50 min' --timeout 1e-9",
        CDM,
        "Next: give a longer --timeout()",
        in_command("--timeout 1e-9"),
    ),
    "too short a lead": Case(
        f"{AVOID.replace('200 m', '2 km')} --lead '1 s'",
        CDM,
        "give a longer --lead()",
        in_command("1 s", "50 min"),
    ),
    # Plans.
    "the planned flight": Case(
        "plan p.toml --time-of-flight '55 .. 57 min'",
        TRANSFER,
        r"put this line in that burn:\s+(.*)",
        lambda typed, command, text: (PROVE, re.sub("(?m)^lambert = .*", typed, text)),
    ),
    "one time of flight": Case(
        "plan p.toml --tolerance '5 m/s'",
        TRANSFER,
        'to search, as (".*")',
        in_command("p.toml", "p.toml --time-of-flight {}"),
    ),
    # Proximity operations.
    "altitude": Case(
        PROVE,
        changed(DRIFT, 'mean_motion = "1e-6 rad/s"', 'altitude = "420 km"'),
        'write (orbit_radius = "6798.137 km")',
        in_file('altitude = "420 km"'),
    ),
    "percent of a mass": mended(DRIFT, '"1 kg"', '"1 kg +- 5%"', 'write ("1 \\+- 0.05 kg")'),
    "percent of a start": mended(DRIFT, '"-10 m"', '"-10 ± 5 %"', 'write ("-10 \\+- 0.5 m")'),
    "start without a unit": mended(DRIFT, '"-10 m"', '"-10"', 'such as ("-10 m")'),
    "unknown speed": Case(PROVE, changed(DRIFT, "m/s", "mps"), r"from (\S+),", in_file("mps")),
    **{
        norm: Case(PROVE, changed(DRIFT, "x >= 5", f"{norm} >= 50"), 'write "(.*?)"', in_file(norm))
        for norm in ("norm(x, y)", "norm([x + 1, y])", "norm(r)", "norm(v)", "norm(x)")
    },
    **{
        f"no guard, {word}": Case(
            PROVE,
            changed(DRIFT, 'guard = ["t >= 0.05"]', "#"),
            rf"{word} (guard = \[.*?\])",
            in_file("#"),
        )
        for word in ("write", "such as")
    },
    "dynamics": mended(DRIFT, '"cwh"', '"linear"', 'or (".*") for the linear'),
    "mistyped mode": Case(
        PROVE, changed(DRIFT, 'to = "drift"', 'to = "drfit"'), 'mean "(.*)"', in_file("drfit")
    ),
    "force limit": Case(
        PROVE,
        changed(DRIFT, "[mode.drift]", "force_limit = 100\n[mode.drift]"),
        r'(?:as in|such as) (".*")',
        in_file("100"),
    ),
    "out of time": Case(
        f"{PROVE} --timeout 1e-9", DRIFT, "Next: raise the timeout()", in_command("--timeout 1e-9")
    ),
    "start on an edge": Case(
        PROVE,
        changed(DRIFT, 'never = ["x >= 5"]', 'always = ["vx >= 0"]'),
        "Next: .*relax it slightly()",
        in_file("vx >= 0", "vx >= -0.1"),
    ),
    "which abort": Case(
        ABORT_MAP,
        changed(DRIFT, "[mode.drift]", "[mode.drift]\n[mode.idle]"),
        r'--abort must name .* has (?:"?fly"?, )?("?\w+"?)',
        in_command("p.toml", "p.toml --abort {}"),
    ),
    # Recircularization.
    "too much drag": Case(
        PROVE,
        changed(UPKEEP, "0.2 m/s", "2 m/s"),
        "Next: the claim holds with (.*)",
        in_file('drag_per_orbit = "0 .. 2 m/s"'),
    ),
    **{
        words: Case(
            PROVE, changed(UPKEEP, "0.05 m/s", "1 m/s"), f"Next: .*{words}()", in_file(*change)
        )
        for words, *change in (
            ("lower burn_error", '"1 m/s"', '"0.1 m/s"'),
            ("raise max_eccentricity", "0.0001", "0.001"),
        )
    },
    "drag": mended(UPKEEP, "drag_per_orbit", "drag_per_lap", 'did you mean "(.*)"'),
    # Models.
    "a flow is no claim": Case(
        PROVE, ORBIT, r"use (\w+) to write", in_command("prove", "{} -o m.xml --cell 1")
    ),
    "affine for HyTech": Case(
        "hybridize p.toml -o m.hy --cell 1 --dynamics affine",
        ORBIT,
        r"or (\.\w+) file",
        in_command(".hy"),
    ),
    "equations": Case(
        "hybridize p.toml -o m.pha --cell 1 --equations",
        ORBIT,
        r"a (\.\w+) file",
        in_command(".pha"),
    ),
    "model with a force": Case(HYBRIDIZE, with_key(FORCE), "write (unmodelled.*)", in_file(FORCE)),
    "unit of a cell": Case(
        HYBRIDIZE.replace("deg", "gon"), PROBLEM, r"from (\w+),", in_command("gon")
    ),
    "model for ever": Case(HYBRIDIZE, FOREVER, 'such as (".*")', in_file('"forever"')),
    "other names": Case(AUDIT, TABLE.replace("nu", "q"), "as in (--map .*)", flags),
    "degrees": Case(
        AUDIT,
        changed(TABLE, "6.3,0.8,1.3", "360,40,80"),
        r"give (--unit \S+=deg)",
        flags,
    ),
    "unknown angle": Case(f"{AUDIT} --unit nu=gon", TABLE, r"from deg, (\w+)$", in_command("gon")),
    "narrow rates": Case(AUDIT, changed(TABLE, "0.8", "0.9"), "give (--repair .*)", flags, 1),
    # Screening.
    "passes": Case(
        SCREEN, element_set(1) + element_set(2, anomaly=0.01), "give (--certif.*)", flags, 1
    ),
}


@pytest.mark.parametrize("name", CASES)
def test_advice_works_when_it_is_followed(cli, name):
    case = CASES[name]
    Path("orbit.toml").write_text(ORBIT, encoding="utf-8")
    Path("state.opm").write_text(OPM, encoding="utf-8")

    def run(command, text):
        Path(case.command.split()[1]).write_text(text, encoding="utf-8")
        done = cli(*shlex.split(command))
        return done.status, done.out + done.err

    _, said = run(case.command, case.text)
    advice = re.search(case.advice, said, re.MULTILINE)
    assert advice, said
    status, said = run(*case.follow(advice[1], case.command, case.text))
    assert status == case.status, said
    assert advice[0] not in said and "Not repaired" not in said


def test_more_cells_or_a_relaxed_claim_decide_more_of_an_abort_map(cli):
    """Only the starts at x = -12 m are on the claim's edge."""
    text = changed(MISSION, '"4 s"', '"0.05 s"')
    text += '[claim.edge]\nmodes = ["fly"]\nalways = ["x >= -12"]\n'
    Path("p.toml").write_text(text, encoding="utf-8")
    command = changed(ABORT_MAP, "-10 m", "-12 .. -8 m")
    said = cli(*shlex.split(command)).out
    assert "safe abort: 0 of 1" in said
    advice = re.search("to decide more, relax any claim .* or give (.*)", said)[1]
    assert "safe abort: 1 of 2" in cli(*shlex.split(f"{command} {advice}")).out
    Path("p.toml").write_text(changed(text, ">= -12", ">= -12.01"), encoding="utf-8")
    assert "safe abort: 1 of 1" in cli(*shlex.split(command)).out


def test_a_narrower_force_decides_the_probability_after_a_burn():
    problem = load(CDM, probability=0.3, distance="200 m")
    ours, debris = problem.satellites
    burn = Burn(time="-50 min", delta_v=[0, "-38 mm/s", 0], frame="rtn")

    def proved(force):
        burning = replace(ours, burns=[burn], unmodelled_acceleration=force)
        return prove(replace(problem, satellites=(burning, debris), gravity="J2"))

    assert "a narrower drag or unmodelled_acceleration would help" in str(proved("1e-5 m/s^2"))
    assert proved("1e-9 m/s^2").verdict == "safe"
