import math
from dataclasses import replace
from fractions import Fraction
from importlib.resources import files

import pytest
from automata.audit.ring_model import ORBIT, bounds, changed, edges, rate, ring, written
from support.made_once import hybridized
from support.problem_texts import PROBLEM, edited

from interval_orbits import Flow, InputError, UndecidedError, audit, check, hybridize, load
from interval_orbits.api.load import parse_problem
from interval_orbits.automata.formats.reading import read_model
from interval_orbits.automata.model.boxes import between, without

FLOW = parse_problem(ORBIT)
ONE = Fraction(1)


@pytest.fixture
def judged(tmp_path):
    return lambda network, against=FLOW, **options: audit(
        written(network, tmp_path / "m.pha"), against, **options
    )


def table(path, headings, rows):
    path.write_text("\n".join([headings, *(",".join(map(str, row)) for row in rows)]))
    return path


def test_a_sound_model_has_the_slack_that_it_was_given(judged):
    result = judged(ring())
    assert (result.verdict, result.findings) == ("sound", ())
    assert result.judged == ("flows", "gaps", "borders", "wraps", "initial")
    assert check(result, FLOW).valid
    assert [x.slack for x in result.slack[:3]] == pytest.approx([1e-6] * 3, rel=0.02)
    assert all(x.slack < 1.01e-6 and 0.99e-6 < x.slack_at_most < 1e-4 for x in result.slack)


def test_bounds_sampled_at_the_ends(judged):
    (finding,) = judged(ring(sampled=True)).findings
    gap = float(bounds(*edges()[3:5], sampled=True)[0]) - rate(math.pi)
    assert (finding.location, finding.variable, finding.cause) == ("c3", "nu", "sampled")
    assert 0.99 * gap < finding.gap <= gap <= finding.gap_at_most < 1.01 * gap
    assert float(finding.witness["nu"]) == pytest.approx(math.pi, abs=0.05)


def test_bounds_rounded_to_nearest(judged):
    findings = judged(ring(nearest=True)).findings
    assert {x.cause for x in findings} == {"rounded"}
    assert [x.gap for x in findings] == sorted((x.gap for x in findings), reverse=True)


def test_a_narrow_gap(judged):
    (gap,) = (x for x in judged(ring(gap="1e-9")).findings if x.kind == "gap")
    assert (gap.gap, gap.rounding_sized) == (1e-9, False)
    assert 0 < Fraction(gap.witness["nu"]) - Fraction("2.7") < Fraction("1e-9")


def test_a_lost_transition_and_a_lost_initial_state(judged):
    findings = judged(ring(lost=2, start="0.15")).findings
    assert {(x.kind, x.location) for x in findings} == {("transition", "c2"), ("initial", None)}


@pytest.mark.parametrize("period", ["6.28", "6.2832"])
def test_a_short_two_pi_is_named(judged, period):
    result = judged(ring(top=period, wrap=period))
    assert {x.kind for x in result.findings} == {"wrap"}
    assert f"2π is written as {period}" in str(result)


def test_an_angle_that_is_not_wrapped_gets_no_false_finding(tmp_path):
    path = table(tmp_path / "t.csv", "nu_lo,nu_hi,nu_dot_lo,nu_dot_hi", [(-3.2, 3.2, 0.8, 1.3)])
    result = audit(path, FLOW)
    assert (result.verdict, result.judged) == ("sound", ("flows", "gaps"))
    path = table(tmp_path / "t.csv", "nu_lo,nu_hi,nu_dot_lo,nu_dot_hi", [(-3.14, 3.14, 0.8, 1.3)])
    (finding,) = audit(path, FLOW).findings
    assert 3.14 < Fraction(finding.witness["nu"]) < math.tau - 3.14


def test_names_and_units(tmp_path):
    rows = [(0, 180, 2700, 4200), (180, 360, 2700, 4200)]  # 0.81 to 1.21 rad/s is 2785 to 4160.
    path = table(tmp_path / "t.csv", "th_lo,th_hi,th_dot_lo,th_dot_hi", rows)
    with pytest.raises(InputError, match="--map th=nu"):
        audit(path, FLOW)
    options = {"names": {"th": "nu"}, "units": {"nu": "deg"}}
    result = audit(path, FLOW, time_unit="min", **options)
    assert (result.verdict, result.judged) == ("sound", ("flows", "gaps"))
    assert audit(path, FLOW, **options).verdict == "unsound"
    headings = "NU_lo [deg],NU_hi [deg],NU_dot_lo [deg/min],NU_dot_hi [deg/min]"
    assert [x.kind for x in audit(table(path, headings, rows[:1]), FLOW).findings] == ["gap"]


def test_a_lone_angle_is_that_of_the_chosen_satellite(tmp_path):
    n = math.sqrt(398600.4418 / 7100**3)
    rows = [(0, 6.3, n * 0.999, n * 1.001)]
    path = table(tmp_path / "t.csv", "nu_lo,nu_hi,nu_dot_lo,nu_dot_hi", rows)
    problem = parse_problem(PROBLEM)
    result = audit(path, problem, satellite="high")
    assert (result.verdict, result.unmatched["against"]) == ("sound", ["nu1"])
    assert audit(path, problem).verdict == "unsound"


def test_a_clock_does_not_stop_the_judging_of_transitions_but_another_variable_does(judged):
    def timed(speed):
        def tick(x):
            limit = between("c", None, Fraction(50))
            flow = (*x.flow, between("c'", speed, speed))
            return replace(x, invariant=(*x.invariant, limit), flow=flow)

        network = changed(ring(lost=2), locations=tick)
        return replace(network, automata=(replace(network.automata[0], variables=("nu", "c")),))

    assert [x.location for x in judged(timed(ONE)).findings] == ["c2"]
    result = judged(timed(2 * ONE))
    assert (result.judged, result.unmatched["model"]) == (("flows",), ["c"])


@pytest.mark.parametrize("suffix", [".xml", ".pha"])
def test_a_repair_passes_and_moves_only_what_must_move(tmp_path, suffix):
    path, out = written(ring(sampled=True), tmp_path / "m.pha"), tmp_path / f"out{suffix}"
    assert audit(path, FLOW).repair(out).widened == 1
    assert audit(out, FLOW).verdict == "sound"
    (flow,) = read_model(out).network.automata[0].locations[3].flow
    assert Fraction("0.8099") < flow.lo <= Fraction("0.81")


def test_a_repair_is_audited_after_the_rounding_of_its_format(tmp_path):
    path = written(ring(top="6.2832", wrap="6.2831", sampled=True), tmp_path / "m.pha")
    audit(path, FLOW).repair(tmp_path / "out.hy")
    assert audit(tmp_path / "out.hy", FLOW).verdict == "sound"


def test_widening_does_not_repair_a_gap(judged, tmp_path):
    with pytest.raises(UndecidedError, match="cannot repair.*gap"):
        judged(ring(gap="1e-9")).repair(tmp_path / "out.pha")
    assert not (tmp_path / "out.pha").exists()


def test_an_original_with_two_locations(tmp_path):
    places = "".join(
        f'<location id="{k}" name="{name}"><flow>x\' == {f}</flow></location>'
        for k, (name, f) in enumerate([("on", "x*x"), ("off", "-x")], 1)
    )
    original = tmp_path / "o.xml"
    original.write_text(
        f'<sspaceex><component id="c"><param name="x" type="real"/>{places}</component></sspaceex>'
    )
    rows = [("on_1", 1, 2, 1, 4), ("b", 1, 2, -2, -1)]
    path = table(tmp_path / "t.csv", "name,x_lo,x_hi,x_dot_lo,x_dot_hi", rows)
    with pytest.raises(InputError, match="--mode"):
        audit(path, original)
    assert audit(path, original, modes={"b": "off"}).verdict == "sound"
    assert [x.gap for x in audit(path, original, modes={"b": "on"}).findings] == [5]


EXPORTS = [
    (suffix, dynamics, form)
    for suffix in (".xml", ".pha", ".hy")
    for dynamics in ("rectangular", "affine")
    for form in ("product", "compositional")
    if (suffix, dynamics) != (".hy", "affine")
]


@pytest.mark.parametrize(("suffix", "dynamics", "form"), EXPORTS)
def test_our_exports_are_sound_only_against_their_own_problem(tmp_path, suffix, dynamics, form):
    problem, model = hybridized(PROBLEM, cell="120 deg", dynamics=dynamics, form=form)
    model.write(path := tmp_path / f"m{suffix}")
    result = audit(path, problem)
    assert result.verdict == "sound"
    assert {"gaps", "borders", "wraps", "initial"} < set(result.judged)
    assert audit(path, parse_problem(edited("7000 km", "7010 km"))).verdict == "unsound"


def test_a_hybridization_is_audited_without_a_file():
    flow = Flow({"x": "y", "y": "-sin(x)"}, domain={"x": [-1, 1], "y": [-1, 1]})
    model = hybridize(flow, cell=0.5, dynamics="affine")
    assert audit(model, flow).verdict == "sound"
    other = replace(flow, flow={"x": "y", "y": "-1.01 * sin(x)"})
    assert {x.variable for x in audit(model, other).findings} == {"y"}


def test_legs_are_told_from_the_transitions_and_a_missed_burn_is_found(judged):
    problem = load(files("interval_orbits.examples") / "avoidance-burn.toml")
    model = hybridize(problem, cell="90 deg", form="compositional")
    part = next(x for x in model.components.automata if len(x.variables) == 3)
    names = ("leg1", "leg2", "leg1'", "leg2'")
    bare = changed(
        replace(
            model.components, automata=(replace(part, variables=part.variables[:2]),), forbidden=()
        ),
        locations=lambda x: replace(
            x, invariant=without(x.invariant, names), flow=without(x.flow, names)
        ),
        transitions=lambda x: replace(
            x, guard=without(x.guard, names), reset=without(x.reset, names)
        ),
        initial=lambda x: (x[0], without(x[1], names)),
    )
    result = judged(bare, problem)
    assert result.verdict == "sound" and "burns" in result.judged
    stated = result.certificate["problem"]["automata"][0]["locations"]
    assert [tuple(x[1]) for x in stated] == [x.mode for x in part.locations]

    def late(one):
        return replace(one, lo=one.lo + 50, hi=one.hi + 50) if one.terms[0][0] == "t" else one

    moved = changed(bare, transitions=lambda x: replace(x, guard=tuple(map(late, x.guard))))
    assert {x.kind for x in judged(moved, problem).findings} == {"burn"}


def test_the_hyst_model(shared, tmp_path):
    folder = shared / "data/models/spaceex"
    result = audit(folder / "out_vanderpol_hybridized_plot.xml", folder / "vanderpol_althoff.xml")
    assert len({x.location for x in result.findings if x.variable == "y"}) >= 97
    worst = result.findings[0]
    assert worst.location == "_68_time_trig"
    assert worst.gap == pytest.approx(4.99123 - 4.98818, abs=1e-5)
    assert [x.rounding_sized for x in result.findings if x.variable == "x"] == [True] * 70
    result.repair(tmp_path / "fixed.xml")
    flow = Flow({"x": "y", "y": "(1 - x^2)*y - x"})
    assert audit(tmp_path / "fixed.xml", flow).verdict == "unknown"
    assert audit(tmp_path / "fixed.xml", flow, only="flows").verdict == "sound"
