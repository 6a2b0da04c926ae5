"""Burns with no periapsis to count from, no certain first pass, or no plane of their own.

Each expected distance is flown by the simulator, from a burn at a time worked out here.
"""

from dataclasses import replace
from itertools import product
from math import atan2, pi, radians, sqrt

import numpy as np
import pytest
from encounter.simulator import Orbit, execution, lambert, mean, unit

from interval_orbits import Burn, Conjunction, InputError, Rendezvous, Satellite, check, prove
from interval_orbits.encounter.prover.preconditions import require_plain
from interval_orbits.encounter.statement import to_statement

MU, END = 398600.4418, 9000
KICK = {"delta_v": [0.002, 0.01, 0.004], "frame": "rtn"}
WATCHER = Satellite("watcher", a=7100, e=0.01, i="30 deg", nu="5 deg")


def apart(satellite):
    return Rendezvous((WATCHER, satellite), 10**5, (END, END))


def coasts(satellite, shares=None):
    return Orbit(execution(to_statement(apart(replace(satellite, burns=()))), shares), 2)


def kicked(orbit, time, change=KICK["delta_v"]):
    r, v = orbit.position(time), orbit.velocity(time)
    normal = unit(np.cross(r, v))
    v = v + np.array(change) @ [unit(r), np.cross(normal, unit(r)), normal]
    return Orbit.through(r, v, time, MU)


def distance(orbit):
    return np.linalg.norm(orbit.position(END) - coasts(WATCHER).position(END))


def time_at(orbit, nu, start=0):
    """The pass that is nearest to the time `start`."""
    ahead = mean(nu, orbit.e) - orbit.phase - orbit.n * start
    return start + ((ahead + pi) % (2 * pi) - pi) / orbit.n


def time_towards(orbit, direction, angle, start=0):
    """The first time after `start` at this angle from a direction."""
    nu = atan2(direction @ orbit.axes[1], direction @ orbit.axes[0]) + angle
    return start + (time_at(orbit, nu, start) - start) % (2 * pi / orbit.n)


def assert_encloses(satellite, seen, *words, **options):
    """Both extreme distances are those simulated, and the reading is printed and certified."""
    problems = apart(satellite), Conjunction((WATCHER, satellite), 1, (END, END))
    for problem, extreme in zip(problems, (max(seen), min(seen)), strict=True):
        result = prove(problem, timeout=20, **options)
        assert result.verdict == "safe"
        assert result.distance_km == pytest.approx((extreme, extreme), rel=2e-4)
        assert result.distance_km[0] <= min(seen) + 1e-6 or problem is problems[0]
        assert result.distance_km[1] >= max(seen) - 1e-6 or problem is problems[1]
        assert all(word in "\n".join(result.lines) for word in words)
        assert check(result, problem).valid


def elements(*burns, **changes):
    given = {"a": 7200, "e": 0.05, "i": "30 deg", "nu": 0} | changes
    return Satellite("mover", **{k: x for k, x in given.items() if x is not None}, burns=burns)


STARTS = {
    "nu": {},
    "mean anomaly": {"nu": None, "mean_anomaly": 0},
    "state": dict.fromkeys(("a", "e", "i", "nu"))
    | {"position": [6840, 0, 0], "velocity": [0, 6.8, 3.9]},
}


@pytest.mark.parametrize("start", STARTS)
@pytest.mark.parametrize("lap", [None, "this", "next"])
def test_a_range_around_the_present_position(start, lap):
    mover = elements(Burn(nu="-1 .. 2 deg", lap=lap, **KICK), **STARTS[start])
    orbit, laps = coasts(mover), {None: (0, 1), "this": (0,), "next": (1,)}[lap]
    times = [
        max(time_at(orbit, radians(nu)) + 2 * pi * k / orbit.n, 0)
        for nu, k in product(np.linspace(-1, 2, 7), laps)
    ]
    assert_encloses(mover, [distance(kicked(orbit, t)) for t in times], f'"{lap or "either"}"')


def test_an_uncertain_start_around_the_burn():
    mover, seen = elements(Burn(nu=0, **KICK), nu="-0.2 .. 0.2 deg"), []
    for share, k in product(np.linspace(0, 1, 5), (0, 1)):
        orbit = coasts(mover, {"2.nu": share})
        seen.append(distance(kicked(orbit, max(time_at(orbit, 0) + 2 * pi * k / orbit.n, 0))))
    assert_encloses(mover, seen, '"either"')


def test_any_phase_holds_every_first_pass():
    mover = elements(Burn(nu="30 deg", **KICK), nu="0 .. 360 deg")
    orbits = [coasts(mover, {"2.nu": share}) for share in np.linspace(0, 1, 40)]
    seen = [distance(kicked(x, time_towards(x, x.axes[0], radians(30)))) for x in orbits]
    result = prove(apart(mover), timeout=20)
    assert result.verdict == "safe" and max(seen) <= result.distance_km[1] < 1.01 * max(seen)


@pytest.mark.parametrize("lap", [None, "next"])
def test_a_phasing_orbit(lap):
    """The second burn is at the periapsis, which is where the first leaves the satellite."""
    first = Burn(nu=0, delta_v=[0, 0.05, 0], frame="rtn")
    mover = elements(first, Burn(nu=0, lap=lap, **KICK))
    orbit = kicked(coasts(mover), 0, [0, 0.05, 0])
    seen = [distance(kicked(orbit, 2 * pi * k / orbit.n)) for k in ((1,) if lap else (0, 1))]
    assert_encloses(mover, seen, "lap")


@pytest.mark.parametrize(("e", "nu"), [(0, 180), (0.05, 90), (0.05, 300)])
def test_a_burn_that_follows_one_on_either_pass(e, nu):
    """Its pass is the first after the earlier burn, wherever that was. One case is Hohmann's."""
    first = Burn(nu=0, lap="either", delta_v=[0, 0.08, 0], frame="rtn")
    mover, seen = elements(first, Burn(nu=f"{nu} deg", **KICK), e=e), []
    for start in (0, 2 * pi * sqrt(7200**3 / MU)):
        orbit = kicked(coasts(mover), start, [0, 0.08, 0])
        time = time_towards(orbit, orbit.axes[0], radians(nu), start)
        seen.append(distance(kicked(orbit, time) if time < END else orbit))
    assert_encloses(mover, seen, '"either"')
    assert "lap" not in to_statement(apart(mover))["satellites"][1]["burns"][1]


def test_a_state_at_the_burn_burns_at_once_as_elements_do():
    mover = elements(Burn(nu=0, **KICK), **STARTS["state"])
    assert_encloses(mover, [distance(kicked(coasts(mover), 0))], '"this"')


def test_a_later_burn_at_a_time_leaves_only_this_pass():
    burns = Burn(nu="0 +- 1 deg", **KICK), Burn(time=3000, **KICK)
    assert to_statement(apart(elements(*burns)))["satellites"][1]["burns"][0]["lap"] == "this"


def test_a_violation_on_the_next_pass_is_found_and_named():
    mover = elements(Burn(nu="0 +- 0.01 deg", **KICK))
    orbit = coasts(mover)
    now, later = (distance(kicked(orbit, t)) for t in (0, 2 * pi / orbit.n))
    kind = Rendezvous if later > now else Conjunction
    result = prove(kind((WATCHER, mover), (now + later) / 2, (END, END)), timeout=20)
    assert result.verdict == "unsafe" and 'lap = "next"' in "\n".join(result.lines)


def test_both_passes_for_ever():
    mover = elements(Burn(nu="0 +- 0.5 deg", **KICK), a=8000, e=0.01)
    assert prove(Conjunction((WATCHER, mover), 100, "forever"), timeout=20).verdict == "safe"


SPEED = sqrt(MU / 7000)
CIRCLES = {
    "node": ([0, 7000, 0], [-0.8 * SPEED, 0, 0.6 * SPEED], [0, 1, 0]),
    "x": ([0, 7000, 0], [-SPEED, 0, 0], [1, 0, 0]),
}


@pytest.mark.parametrize("origin", CIRCLES)
@pytest.mark.parametrize("doubt", [0, 1e-4])
def test_a_state_that_may_be_a_circle(origin, doubt):
    r, (along, *rest), direction = CIRCLES[origin]
    v, burn = [(along - doubt / 2, along + doubt), *rest], Burn(nu="100 +- 1 deg", **KICK)
    mover, seen = Satellite("mover", position=r, velocity=v, burns=[burn]), []
    for share, nu in product((0, 1), (99, 101)):
        orbit = coasts(mover, {"2.velocity.x": share})
        seen.append(distance(kicked(orbit, time_towards(orbit, np.array(direction), radians(nu)))))
    assert_encloses(mover, seen, f'nu_from = "{origin}"')


def test_a_circle_after_a_burn_counts_as_the_elements_do():
    """The first burn only tilts the circle."""
    tilt = [0, -0.2 * SPEED, 0.6 * SPEED]
    burns = Burn(time=500, delta_v=tilt, frame="rtn"), Burn(nu="200 deg", **KICK)
    mover = elements(*burns, a=7000, e=0, argp="40 deg", raan="10 deg")
    orbit = kicked(coasts(mover), 500, tilt)
    time = time_towards(orbit, coasts(mover).axes[0], radians(200), 500)
    assert_encloses(mover, [distance(kicked(orbit, time))], 'nu_from = "argp"')


def test_an_ellipsoid_around_a_circle():
    r, v, _ = CIRCLES["node"]
    covariance = [[1e-8, 0, 0], [0, 1e-8, 0], [0, 0, 1e-8]]
    for faster, origin in ((1e-4, "node"), (1e-3, None)):
        state = {"position": r, "velocity": [v[0] - faster, *v[1:]], "sigma": 3}
        mover = Satellite("m", **state, velocity_covariance=covariance, burns=[Burn(nu=2, **KICK)])
        result = prove(apart(mover), timeout=20)
        assert result.verdict == "safe"
        assert result.certificate["problem"]["satellites"][1]["burns"][0].get("nu_from") == origin


def test_a_burn_with_one_reading_gets_no_other():
    """Nearly a circle, and nearly at the burn."""
    state = {"position": [7000, 0, 0], "velocity": [0, (7.5461, 7.5462), 0]}
    mover = Satellite("mover", **state, burns=[Burn(nu="0.1 .. 1 deg", **KICK)])
    (stated,) = to_statement(apart(mover))["satellites"][1]["burns"]
    assert set(stated) == {"nu", "delta_v", "frame", "scale"}


def test_a_certificate_of_another_reading_is_of_another_problem():
    mover = elements(Burn(nu="0 +- 1 deg", **KICK))
    chosen = elements(replace(mover.burns[0], lap="next"))
    assert "lap" in check(prove(apart(chosen), timeout=20), apart(mover)).reason


@pytest.mark.parametrize("inclination", ["28.5 deg", "0 deg", "100 deg"])
def test_half_a_turn_keeps_the_plane_now_flown(inclination):
    """The target arrives at the node, in the same plane or another."""
    plane = {"e": 0, "raan": "40 deg"}
    target = Satellite("a", period="4 h", nu="90 deg", i=inclination, **plane)
    burn = Burn(nu=0, lambert="1 h")
    chaser = Satellite("b", a=7000, nu=0, i="28.5 deg", **plane, burns=[burn])
    one, two = coasts(target), coasts(chaser)
    r, v = two.position(0), two.velocity(0)
    transfer = Orbit.through(r, lambert(MU, r, v, one.position(3600), 3600)[0], 0, MU)
    expected = np.linalg.norm(transfer.position(2000) - one.position(2000))
    result = prove(Rendezvous((target, chaser), 10**5, (2000, 2000)), timeout=20)
    assert result.distance_km == pytest.approx((expected, expected), rel=1e-9)
    assert "keeps the plane now flown" in "\n".join(result.lines)
    chaser = replace(chaser, burns=[burn, Burn(time="1 h", match_velocity=True)])
    assert prove(Rendezvous((target, chaser), "1 mm", "1 .. 9 h"), timeout=20).verdict == "safe"


@pytest.mark.parametrize(
    ("mover", "gravity", "message"),
    [
        (elements(Burn(nu=1, nu_from="node", **KICK)), "point", "leave nu_from out"),
        (elements(Burn(nu=1, nu_from="argp", **KICK), **STARTS["state"]), "point", "no argp"),
        (
            elements(
                Burn(time=1, delta_v=[0, 0.1, 0]), Burn(nu=1, nu_from="node", **KICK), i="0 deg"
            ),
            "point",
            "burn 2 .* no direction in the plane",
        ),
        (elements(Burn(nu=1, lap="this", **KICK)), "J2", "burn 1 has lap, which is for two-body"),
        (elements(Burn(nu="0 +- 1 deg", **KICK)), "J2", "burn 1 .* may already be"),
    ],
)
def test_what_has_no_meaning_is_refused(mover, gravity, message):
    with pytest.raises(InputError, match=message):
        prove(replace(apart(mover), gravity=gravity), timeout=20)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"time": 1, "lap": "next"}, "lap goes only with nu"),
        ({"nu": 1, "lap": 1}, "lap"),
        ({"nu": 1, "nu_from": "nod"}, "nu_from .* unknown"),
    ],
)
def test_a_faulty_word_is_named(keys, message):
    with pytest.raises(InputError, match=message):
        Burn(**keys, **KICK)


def test_either_pass_says_that_it_has_one_plan():
    """Planned for the next pass, the transfer hits its target within the window."""

    def proved(**burn):
        mover = elements(Burn(nu="-0.02 .. 0.01 deg", **burn), a=7000, e=0.01)
        result = prove(Conjunction((WATCHER, mover), 20, (8000, 8600)), timeout=20)
        return result.verdict, "next pass is NOT covered" in "\n".join(result.lines)

    with pytest.raises(InputError, match='burn 1 .* has just passed.*lap = "next"'):
        proved(lambert="2500 s")
    assert proved(lambert="2500 s", lap="either") == ("safe", True)
    assert proved(lambert="2500 s", lap="next") == ("unsafe", False)
    assert not proved(**KICK)[1]


@pytest.mark.parametrize("start", [{}, {"nu": None, "mean_anomaly": "10 deg"}])
def test_a_lap_far_from_the_satellite_is_refused(start):
    """The nearest pass of 250 deg may lie behind, and the burn would then be made at once."""
    orbit = {"a": 70000, "e": 0.9, "nu": 0} | start
    mover = Satellite("mover", burns=[Burn(nu="250 deg", lap="this", **KICK)], **orbit)
    with pytest.raises(InputError, match="burn 1 .* over 90 deg"):
        prove(apart(mover), timeout=20)


def test_a_hybrid_model_has_no_lap():
    with pytest.raises(InputError, match="burn 1 .* may already be"):
        require_plain(apart(elements(Burn(nu="0 +- 1 deg", **KICK))))
