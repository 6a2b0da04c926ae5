"""Reading and matching a model must not make an unsound one sound."""

from pathlib import Path
from xml.sax.saxutils import escape

import pytest

from interval_orbits import audit, hybridize, load
from interval_orbits.base.errors import InputError

ALL, LEFT, RIGHT, RATE = "0<=x & x<=2", "0<=x & x<=1", "1<=x & x<=2", "x'==1"
ERROR = ALL + " & -1<=e & e<=1"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write("true.toml", 'kind="flow"\n[flow]\nx="1"\n[domain]\nx=[0,2]\n[initial]\nx=[0,0]\n')


def write(name, text):
    with open(name, "w") as file:
        file.write(text)
    return name


def model(*cells, guard=None, flag="", start="x==0", extra="", names="ab", stem="m"):
    """The variable y belongs to the system, but to no automaton."""
    own = '<param name="x"/>' + "".join(f'<param name="{x}"/>' for x in extra.strip("!"))
    own = own.replace('"e"', '"e" dynamics="const"') if "!" in extra else own
    body = "".join(
        f'<location id="{k}" name="{names[k]}"><invariant>{escape(cell)}</invariant>'
        f"<flow>{escape(flow)}</flow></location>"
        for k, (cell, flow) in enumerate(cells)
    )
    if guard:
        body += f'<transition source="0" target="1" {flag}><guard>{escape(guard)}</guard>'
        body += "</transition>"
    write(f"{stem}.cfg", f'system = top\ninitially = "loc(p)=={names[0]} & {start}"\n')
    return write(
        f"{stem}.xml",
        f'<sspaceex><component id="c">{own}{body}</component><component id="top">'
        '<param name="x"/><param name="y"/><bind component="c" as="p"><map key="x">x</map></bind>'
        "</component></sspaceex>",
    )


def audited(*cells, **options):
    return audit(model(*cells, **options), "true.toml")


@pytest.mark.parametrize("units", [{}, {"nu": "deg"}])
def test_a_heading_keeps_its_unit_of_time(units):
    true = write("a.toml", 'kind="flow"\nperiodic={nu="2*pi"}\n[flow]\nnu="pi/180"\n')
    head = "nu_lo [deg],nu_hi [deg],nu_dot_lo [deg/min],nu_dot_hi [deg/min]\n"
    for bounds, verdict in (("0.9,1.1", "unsound"), ("59,61", "sound")):
        table = write("t.csv", f"{head}0,360,{bounds}\n")
        assert audit(table, true, units=units).verdict == verdict


@pytest.mark.parametrize(
    ("start", "verdict"),
    [
        ("x==0 & x+y==5 & y==0", "unsound"),
        ("x-y>=1 & y==0", "unsound"),
        ("x==0 & y>=1 & y<=0", "unsound"),
        ("x+y==5 & y==5", "sound"),
    ],
)
def test_an_unbound_variable_constrains_the_start(start, verdict):
    result = audited((ALL, RATE), start=start)
    assert (result.verdict, "initial" in result.judged) == (verdict, True)


@pytest.mark.parametrize(
    ("cell", "options", "verdict"),
    [
        (LEFT, {}, "sound"),
        (LEFT + " & x<5", {}, "sound"),
        ("0<=x & x<1", {}, "unsound"),
        (LEFT, {"guard": "x>1"}, "unsound"),
        (LEFT, {"guard": "!(x<1)"}, "sound"),
        (LEFT, {"guard": "!(x<=1)"}, "unsound"),
        (LEFT, {"guard": "x!=1"}, "unsound"),
        (LEFT, {"guard": "x^2>=4"}, "unknown"),
        (LEFT, {"start": "x>0"}, "unsound"),
        (LEFT, {"flag": 'asap="true"'}, "sound"),
    ],
)
def test_strictness_and_urgency_reach_the_audit(cell, options, verdict):
    assert audited((cell, RATE), (RIGHT, RATE), **{"guard": "x>=1"} | options).verdict == verdict


PHAVER = """automaton a contr_var: x; synclabs: go, hop;
loc left: while 0 <= x <= 1 wait {{x' == 1}}; when {} goto right;
loc right: while 1 <= x <= 2 wait {{x' == 1}};
initially: left & x == 0; end {}"""
TEST = "far = a.{$ & x >= 1.5}; r.intersection_assign(far); r.is_empty;"


@pytest.mark.parametrize(
    ("jump", "script", "verdict"),
    [
        ("x == 1 ASAP sync go, hop", f"s = a.initial_states; r = a.reachable; {TEST}", "sound"),
        ("x == 1 | x >= 0 & x <= 0.5 sync go", "", "unsound"),
        ("x == 1 | (x >= 0 & x <= 0.5) sync go", "", "sound"),
        ("x == 1 sync go", "s = a.{right & x == 2}; r = a.reachable(s);", "unsound"),
        ("x == 1 sync go", "s = a.initial_states; s.remove(x); r = a.reachable(s);", "unknown"),
    ],
)
def test_the_model_is_the_one_that_phaver_analyses(jump, script, verdict):
    result = audit(write("m.pha", PHAVER.format(jump, script)), "true.toml")
    assert result.verdict == verdict
    assert verdict != "sound" or not result.warnings


def test_an_original_may_have_nonlinear_guards_and_invariants():
    cells = ("x^2<=4", RATE), (ALL, "x'==-1")
    original = model(*cells, guard="x^2>=1", names=("on", "off"), stem="original")
    for rate, verdict in ((-1, "sound"), (1, "unsound")):
        cells = (ALL, RATE), (ALL, f"x'=={rate}")
        assert audit(model(*cells, names=("on", "off")), original, only="flows").verdict == verdict


def test_a_gap_between_open_cells_is_still_found():
    assert "gap" in {x.kind for x in audited(("0<=x & x<1", RATE)).findings}


@pytest.mark.parametrize(
    ("cell", "flow", "verdict"),
    [
        (ERROR, "x'>0 & x'<1", "unsound"),
        (ERROR, "-2*x'<-2", "unsound"),
        (ERROR, "x'>0 & x'<=1", "unknown"),  # Nothing tells what the unmatched e does.
        (ERROR, "x'>0 & x'<0.5", "unsound"),
        (ALL + " & 0<=e & e<1", "x'==e", "unsound"),
        (ALL + " & 0<e & e<=1", "x'==e", "sound"),
        (ALL + " & 0<e & e<=1", "x'==1-e", "unsound"),
        (ALL, "x'==1 & e'>=1 & e'<=0", "unsound"),
        (ALL, "x'==1 & e'>1 & e'<=1", "unsound"),
        (ALL, "x'==1 & e'==x & e'<=-1", "unsound"),
    ],
)
def test_strict_and_unmatched_rates(cell, flow, verdict):
    result = audited((cell, flow), extra="e")
    assert (result.verdict, result.certificate is None) == (verdict, verdict == "unknown")


def test_an_added_clock_shows_its_span():
    options = {"extra": "t", "start": "x==0 & t==0"}
    result = audited((ALL + " & t<=0.5", RATE + " & t'==1"), **options)
    assert "only for t in 0 .. 0.5" in result.brief.headline
    assert any("only for t in 0 .. 0.5" in warning for warning in result.warnings)
    with pytest.raises(InputError, match="no time passes"):
        audited((ALL + " & t<=0", RATE + " & t'==1"), **options)


def test_modes_are_whole_words():
    original = model((ALL, RATE), (ALL, "x'==-1"), names=("on", "off"), stem="original")
    with pytest.raises(InputError, match="does not tell"):
        audit(model((ALL, RATE), names=["location_1"]), original)
    result = audit(model((ALL, RATE), names=["On1"]), original)
    assert "Mode on: On1\nMode off: no location" in "\n".join(result.lines)
    assert any("original's off" in warning for warning in result.warnings)


def test_the_bounds_of_an_error_term_are_not_lost():
    for value, verdict in ((0, "sound"), (5, "unsound")):
        result = audited((ERROR, "x'==1+e"), extra="e", start=f"x==0 & e=={value}")
        assert result.verdict == verdict
    cells = (LEFT + " & 0.9<=e & e<=1.1", "x'==e"), (RIGHT + " & 0<=e & e<=0.1", "x'==1+e")
    assert audited(*cells, guard="x>=1", extra="e").verdict == "unsound"
    cells = cells[0], (RIGHT + " & 1<=e & e<=2", "x'==e")
    assert "error term e" in audited(*cells, guard="x>=1", extra="e").not_judged["borders"]


def test_other_error_terms_are_refused_by_name():
    with pytest.raises(InputError, match="depends on e, which"):
        audited((ERROR, "x'==1+e & z'==e"), extra="ez")
    with pytest.raises(InputError, match="uncertain constant e"):
        audited((ALL, "x'==5+e"), extra="e!", start="x==0 & -1<=e & e<=1")


def test_locations_outside_the_domain():
    outside = "10<=x & x<=20", "x'==7"
    assert "Locations that miss the true system's domain: 1" in audited((ALL, RATE), outside).lines
    assert audited(outside, extra="z").verdict == "unsound"
    with pytest.raises(InputError, match="misses the true system's domain"):
        audit(model(outside), "true.toml", only="flows")


def test_a_time_horizon_that_ends_before_the_claim_gives_a_warning():
    orbits = "".join(
        f'[[satellite]]\nname="s{p}"\np="{p} km"\ne=0\nnu="0 deg"\n' for p in (20000, 20100)
    )
    claim = '[claim]\nfarther_than="500 km"\nduring="0 .. 100 s"\n'
    problem = load(write("pair.toml", f'kind="conjunction"\n{orbits}{claim}'))
    hybridize(problem, cell="90 deg").write("m.xml")
    assert not audit("m.xml", problem).warnings
    write("m.cfg", Path("m.cfg").read_text().replace("time-horizon = 100", "time-horizon = 99"))
    assert "time-horizon" in audit("m.xml", problem).warnings[0]
