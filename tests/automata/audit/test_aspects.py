"""SOUND speaks of every aspect that a model has: each is proved, refuted, or named as unjudged."""

import json
import math
from dataclasses import replace
from fractions import Fraction
from importlib.resources import files
from pathlib import Path
from xml.sax.saxutils import escape

import pytest
from support.problem_texts import PROBLEM

from interval_orbits import Flow, InputError, audit, check, hybridize, load
from interval_orbits.api.load import parse_problem

RAMP = Flow({"x": "1"}, domain={"x": (0, 2)}, initial={"x": (0, 0)})
SHEET = Flow({"x": "1", "y": "0"}, domain={"x": (0, 2), "y": (-1, 1)})
ALL, LEFT, RIGHT = "0<=x & x<=2", "0<=x & x<=1", "1<=x & x<=2"
TALL = " & -1<=y & y<=1"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def model(cells, jumps=(), start="x==0", flow="x'==1", names="x", forbidden="", params=""):
    """A jump is its source, its target, its guard, and "asap" or a reset if it has one."""
    body = "".join(f'<param name="{x}"/>' for x in names.split()) + params
    for k, cell in enumerate(cells):
        body += f'<location id="{k}" name="c{k}"><invariant>{escape(cell)}</invariant>'
        body += f"<flow>{escape(flow)}</flow></location>"
    for source, target, guard, *more in jumps:
        body += f'<transition source="{source}" target="{target}"'
        body += f' asap="{str("asap" in more).lower()}"><guard>{escape(guard)}</guard>'
        body += "".join(f"<assignment>{x}</assignment>" for x in more if x != "asap")
        body += "</transition>"
    settings = {"system": "a", "initially": start, "forbidden": forbidden}
    Path("m.cfg").write_text("".join(f'{key} = "{x}"\n' for key, x in settings.items() if x))
    Path("m.xml").write_text(f'<sspaceex><component id="a">{body}</component></sspaceex>')
    return "m.xml"


def outcome(result):
    """The kinds of its findings, or else its verdict."""
    assert bool(result) == (result.verdict == "sound")
    assert (result.certificate is None) == (result.verdict == "unknown")
    assert result.verdict in str(result).lower()
    return " ".join(sorted({x.kind for x in result.findings})) or result.verdict


@pytest.mark.parametrize(
    ("left", "guard", "right", "expected"),
    [
        (LEFT, "x>1", RIGHT, "transition"),
        (LEFT, "x>0.5", RIGHT, "sound"),
        (LEFT, "x<1", RIGHT, "transition"),
        (LEFT, "x>=1", "1<x & x<=2", "transition"),
        ("0<=x & x<1", "x>=1", RIGHT, "transition"),
        ("0<=x & x<1", "true", "1<x & x<=2", "gap transition"),
        ("0<=x & x<1.1", "x>1", "0.9<x & x<3", "sound"),
        ("0<=x & x<1.1", "x>=1.1", "0.9<x & x<3", "transition"),
        ("0<=x & x<1.000000000000001", "x>1", RIGHT, "sound"),
        ("0<x & x<=1", "x>=1", RIGHT, "gap initial"),
        ("-1<x & x<=1", "x>=1", "1<=x & x<2", "gap transition"),
        ("0<=x & x<2", "x>1", RIGHT, "sound"),
    ],
)
def test_strict_guards_and_invariants(left, guard, right, expected):
    assert outcome(audit(model([left, right], [(0, 1, guard)]), RAMP)) == expected


@pytest.mark.parametrize("side", ["y", "x+y-1"])
@pytest.mark.parametrize(("relation", "expected"), [(">=", "sound"), (">", "transition")])
def test_guards_that_share_a_face(side, relation, expected):
    jumps = [(0, 1, f"{side}<0"), (0, 1, f"{side}{relation}0")]
    path = model([LEFT + TALL, RIGHT + TALL], jumps, "true", "x'==1 & y'==0", "x y")
    result = audit(path, SHEET)
    assert outcome(result) == expected
    assert [x.witness for x in result.findings] == [{"x": "1", "y": "0"}] * (relation == ">")


def test_an_open_border_that_the_flow_never_reaches():
    settling = Flow({"x": "1 - x"}, domain={"x": (0, 2)}, initial={"x": (0, 0)})
    assert audit(model(["0<=x & x<1", RIGHT], flow="x'==1-x"), settling)


@pytest.mark.parametrize(
    ("start", "expected"),
    [
        ("x>0", "initial"),
        ("x>=0 & x<1", "initial"),
        ("x>-1 & x<1.5", "sound"),
        ("x<0.5 | x>=0.5", "sound"),
        ("x<0.5 | x>0.5", "initial"),
        ("false", "initial"),
        ("x>=1 & x<=0", "initial"),
        ("", "unknown"),
    ],
)
def test_initial_sets(start, expected):
    assert (
        outcome(audit(model([ALL], start=start), replace(RAMP, initial={"x": (0, 1)}))) == expected
    )


@pytest.mark.parametrize(("start", "expected"), [("", "sound"), (ALL, "sound"), (LEFT, "unknown")])
def test_a_true_system_with_no_initial_set(start, expected):
    assert outcome(audit(model([ALL], start=start), replace(RAMP, initial={}))) == expected


@pytest.mark.parametrize(
    ("flow", "expected"),
    [("x'>0 & x'<1", "flow"), ("x'>1", "flow"), ("x'>0 & x'<=1", "sound"), ("x'<1.001", "sound")],
)
def test_strict_rates(flow, expected):
    assert outcome(audit(model([ALL], flow=flow), RAMP)) == expected


def test_a_rate_that_fails_next_to_an_open_end():
    square = Flow({"x": "x^2"}, domain={"x": (0, 2)}, initial={"x": (0, 0)})
    (finding,) = audit(model(["x>=0 & x<2"], flow="x'<=3.9"), square, only="flows").findings
    assert math.sqrt(3.9) < Fraction(finding.witness["x"]) < 2


@pytest.mark.parametrize(
    ("cells", "jumps", "expected"),
    [
        ([ALL], [(0, 0, "x>=1", "asap")], "urgent"),
        ([ALL], [(0, 0, "true", "asap")], "urgent"),
        ([ALL], [(0, 0, "x==1", "asap")], "urgent"),
        ([ALL], [(0, 0, "x>=3", "asap"), (0, 0, "false", "asap")], "sound"),
        ([LEFT, RIGHT], [(0, 1, "x>=1", "asap")], "sound"),
        ([ALL, RIGHT], [(0, 1, "x>=1", "asap")], "sound"),
        ([ALL, RIGHT], [(0, 1, "x>1", "asap")], "transition"),
        ([LEFT, RIGHT], [(0, 1, "x>=0.5", "asap")], "transition urgent"),
        ([LEFT, RIGHT], [(0, 1, "x>=1", "asap"), (1, 0, "x<=1", "asap")], "urgent"),
        ([ALL, ALL], [(0, 1, "true", "asap")], "unknown"),
    ],
)
def test_urgent_transitions(cells, jumps, expected):
    path = model(cells, jumps, "loc(a)==c0 & x==0")
    assert outcome(audit(path, RAMP)) == expected


@pytest.mark.parametrize(
    ("controlled", "bounds", "expected"),
    [
        ("false", "-0.1<=e & e<=0.1", "sound"),
        ("true", "-0.1<=e & e<=0.1", "unknown"),
        ("true", "-2<=e & e<=2", "sound"),
    ],
)
def test_only_an_uncontrolled_error_is_freed_in_a_jump(controlled, bounds, expected):
    cells = [LEFT + " & -1<=e & e<=1", f"{RIGHT} & {bounds}"]
    error = f'<param name="e" controlled="{controlled}"/>'
    assert (
        outcome(audit(model(cells, [(0, 1, "x>=1")], flow="x'==1+e", params=error), RAMP))
        == expected
    )


@pytest.mark.parametrize(("jumps", "expected"), [([(0, 1, "z>=2")], "unknown"), ([], "transition")])
def test_an_unmatched_variable_hides_no_fault_and_allows_no_proof(jumps, expected):
    path = model([LEFT + " & z<=9", RIGHT], jumps, flow="x'==1 & z'==2", names="x z")
    result = audit(path, RAMP)
    assert outcome(result) == expected and result.left_out == ("gaps", "borders", "initial")
    assert 'the rate of "z"' in check(audit(path, RAMP, only=["flows"])).lines[-1]


@pytest.mark.parametrize(("jumps", "expected"), [([(0, 1, "x>=1")], "unknown"), ([], "transition")])
def test_a_true_system_with_no_domain(jumps, expected):
    assert outcome(audit(model([LEFT, RIGHT], jumps), replace(RAMP, domain={}))) == expected


@pytest.mark.parametrize(
    ("rows", "expected"),
    [
        (["0,1,0,1", "1,2,0,1"], "sound"),
        (["0,1,0,1", "1.5,2,0,1"], "gap"),
        (["0,1,0,1", "1,2,0,2"], "unknown"),
    ],
)
def test_a_table_is_judged_between_its_cells_if_there_is_no_domain(rows, expected):
    head = "x_lo,x_hi,y_lo,y_hi,x_dot_lo,x_dot_hi,y_dot_lo,y_dot_hi\n"
    Path("t.csv").write_text(head + "".join(f"{row},1,1,0,0\n" for row in rows))
    result = audit("t.csv", replace(SHEET, domain={}))
    assert outcome(result) == expected
    assert not result or '"x" in 0 .. 2' in result.brief.headline


def test_a_state_that_the_original_leaves_out_is_no_witness():
    Path(model(["0<=x & x<2"])).rename("original.xml")
    Path("m.cfg").rename("original.cfg")
    for cell, expected in ((ALL, "sound"), ("0<=x & x<2", "unknown"), (LEFT, "gap transition")):
        assert outcome(audit(model([cell]), "original.xml")) == expected


def test_only_narrows_the_question_and_says_so():
    path = model([LEFT, RIGHT], flow="x'==2")
    result = audit(path, RAMP, only="gaps, initial")
    assert (result.verdict, result.left_out, result.slack) == ("sound", ("flows", "borders"), ())
    for verdict in (
        result.lines[-1],
        result.brief.headline,
        check(result).brief.headline,
        check(result, RAMP).lines[-1],
    ):
        assert "LEFT OUT on request: the true flow in each location, transitions at" in verdict
    assert outcome(audit(path, RAMP, only=["borders"])) == "transition"
    assert outcome(audit(model([ALL], start=""), RAMP, only="initial")) == "unknown"


@pytest.mark.parametrize(
    ("only", "words"),
    [("flow", "flows, gaps, borders"), ([], "choose from"), (3, "an aspect"), ("wraps", "nothing")],
)
def test_bad_aspects(only, words):
    with pytest.raises(InputError, match=words):
        audit(model([ALL]), RAMP, only=only)


def passing(forbidden, turn="6.3", rate="0.001<=nu{0}' & nu{0}'<=0.0011", **options):
    """PROBLEM with a claim of 500 km, which fails where the angles are within 0.0695 rad."""
    jumps = [(0, 0, "true", f"nu{k}'==0") for k in (1, 2)]
    cell = f"0<=nu1 & nu1<={turn} & 0<=nu2 & nu2<={turn}"
    flow = f"{rate.format(1)} & {rate.format(2)} & t'==1"
    path = model([cell], jumps, "t==0", flow, "nu1 nu2 t", forbidden)
    return audit(path, parse_problem(PROBLEM.replace("90 km", "500 km")), **options)


NEAR = "nu1-nu2<{0} & nu2-nu1<{0} | nu1-nu2>6.2 | nu2-nu1>6.2"


@pytest.mark.parametrize(
    ("forbidden", "expected"),
    [
        ("nu1>=3", "forbidden"),
        ("false", "forbidden"),
        ("nu1<=3", "forbidden"),
        ("t<=599", "forbidden"),
        ("t<600", "forbidden"),
        ("t<100 | t>100", "forbidden"),
        (NEAR.format(0.06), "forbidden"),
        (NEAR.format(0.2), "sound"),
        ("nu1<3 | nu1>=3", "sound"),
        ("t<100 | t>=100", "sound"),
        ("", "sound"),
    ],
)
def test_forbidden_sets(forbidden, expected):
    result = passing(forbidden)
    assert outcome(result) == expected and not result.left_out
    for finding in result.findings:
        apart = float(Fraction(finding.witness["nu1"]) - Fraction(finding.witness["nu2"]))
        distance = math.sqrt(7000**2 + 7100**2 - 2 * 7000 * 7100 * math.cos(apart))
        assert finding.gap == pytest.approx(500 - distance)


@pytest.mark.parametrize(("top", "expected"), [(360, "sound"), (300, "forbidden")])
def test_a_forbidden_set_in_degrees(top, expected):
    rate, units = "0.05<=nu{0}' & nu{0}'<=0.07", {"nu1": "deg", "nu2": "deg"}
    assert outcome(passing(f"nu1<={top}", 360, rate, units=units)) == expected


PENDULUM = Flow({"x": "y", "y": "-sin(x)"}, periodic={"x": "2*pi"}, domain={"y": (-1, 1)})
RESPELLED = Flow({"end": "1 + loc^2", "loc": "0", "θ": "1"}, domain={"loc": (0, 1)})
CUBIC = replace(RAMP, flow={"x": "1 + (2 - x)^3"})


@pytest.mark.parametrize("name", ["rectangular.hy", "affine.xml", "affine.pha"])
@pytest.mark.parametrize("problem", [PENDULUM, CUBIC, RESPELLED, "avoidance-burn.toml"])
def test_our_exports_are_judged_in_full(problem, name):
    cell = "120 deg" if isinstance(problem, str) else 1
    if isinstance(problem, str):
        problem = load(files("interval_orbits.examples") / problem)
    written = hybridize(problem, cell=cell, dynamics=Path(name).stem, form="compositional").write(
        name
    )
    result = audit(name, problem)
    assert (result.verdict, result.left_out) == ("sound", ())
    for made in (written, result):
        report = check(json.loads(json.dumps(made.certificate)), problem)
        assert "SOUND, in every aspect" in report.lines[-1]
        assert report.warnings == made.warnings
