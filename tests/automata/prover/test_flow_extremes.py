"""Flows over polyhedra: tight bounds are proved, tiny faults found, and extremes are close."""

from dataclasses import replace
from fractions import Fraction

import pytest
from checker.automata import hand_made_models as models
from checker.automata.hand_made_models import between

from interval_orbits import Flow
from interval_orbits.automata.model.automaton import Automaton, Location, Network, Transition
from interval_orbits.automata.prover.flow_extremes import FlowExtremes
from interval_orbits.automata.prover.model_search import ModelSearch
from interval_orbits.automata.prover.statement import Match, Terms
from interval_orbits.common.search_options import Options

SUM, DIFFERENCE = {"x": 1, "y": 1}, {"x": 1, "y": -1}
DIAMOND = between(SUM, -1, 1), between(DIFFERENCE, -1, 1)
TRIANGLE = between("x", 0, None), between("y", 0, None), between(SUM, None, 1)
SKEW = between({"x": 2, "y": 1}, None, 1), between({"x": 1, "y": 2}, None, 1), between(SUM, 0, None)
RANGES = {  # A rate, an invariant, and the exact range, worked out by hand.
    "linear on a diamond": ("x + 3*y", DIAMOND, -3, 3),
    "curved on a diamond": ("x + x^3", DIAMOND, -2, 2),
    "tangent to an edge": ("x*y", TRIANGLE, 0, "1/4"),
    "slanted corner": ("3*x + 3*y + x*y", SKEW, -1, "19/9"),
    "square": ("x^2", (between("x", -1, 2),), 0, 4),
    "cap": ("1 - x^2", (between("x", -1, 2),), -3, 1),
    "expanded square": ("x^2 - 2*x", (between("x", "0.3", 3),), -1, 3),
    "hump": ("x*(1 - x)", (between("x", "0.1", "0.8"),), "0.09", "1/4"),
    "cosine": ("cos(x)", (between("x", -1, 4),), -1, 1),
    "segment": ("x^2 + y", (between(DIFFERENCE, 0, 0), between("x", 0, 2)), 0, 6),
    "half line": ("-2*x", (between("x", 1, None),), None, -2),
    "cone": ("x", (between(SUM, 1, None), between(DIFFERENCE, 1, None)), 1, None),
    "strip": ("x^2 + y", (between("x", -1, 2), between("y", 0, None)), 0, None),
    "unbounded square": ("x^2", (between("x", 1, None),), 1, None),
    "unbounded wave": ("sin(x)", (between("x", 0, None),), -1, 1),
}


def searched(network, problem, judged=("flows",)):
    names = {x: Match(x) for automaton in network.automata for x in automaton.variables}
    terms = Terms(names, list(judged), angles=network.angles or None)
    return ModelSearch(network, problem, terms, Options("auto", None, None, 20, None))


def one_cell(rate, invariant, lo, hi):
    cell = Location("cell", invariant, (between("x'", lo, hi),))
    return searched(
        Network("", (Automaton("a", ("x", "y"), (cell,)),)), Flow({"x": rate, "y": "0"})
    )


@pytest.mark.parametrize("name", RANGES)
def test_a_tight_bound_is_proved(name):
    assert one_cell(*RANGES[name]).result().verdict == "sound"


@pytest.mark.parametrize("fault", [Fraction(1, 10), Fraction(1, 10**9), Fraction(1, 10**17)])
@pytest.mark.parametrize("name", RANGES)
def test_a_fault_is_found_measured_and_repaired(name, fault):
    rate, invariant, lo, hi = RANGES[name]
    side = int(hi is not None)
    ends = (lo, Fraction(hi) - fault) if side else (lo + fault, hi)
    search = one_cell(rate, invariant, *ends)
    result = search.result()
    assert result.verdict == "unsound"
    assert 0.95 * fault < result.details["gaps"][0] <= fault
    (extremes,) = FlowExtremes(search).all().values()
    assert fault <= abs(extremes.outer[side] - extremes.allowed[side]) < 1.02 * fault
    assert 0.95 * fault < abs(extremes.attained[side] - extremes.allowed[side]) <= fault
    assert one_cell(rate, invariant, *extremes.outer).result().verdict == "sound"


def test_an_extreme_at_a_corner_is_exact():
    (extremes,) = FlowExtremes(one_cell("x + 3*y", DIAMOND, -5, 5)).all().values()
    assert extremes.outer == extremes.attained == (-3, 3)


def test_a_satellites_rate_is_repaired():
    network, problem = models.conjunction(fastest="0.00109")
    extremes = FlowExtremes(searched(network, problem)).all()[0, 0, 0]
    fastest = (398600.4418 / 7000**3) ** 0.5 * 1.01**2 / (1 - 0.01**2) ** 1.5
    assert float(extremes.attained[1]) == pytest.approx(fastest, rel=1e-4)
    assert fastest <= extremes.outer[1] < fastest * 1.001
    repaired = models.conjunction(fastest=extremes.outer[1])
    assert searched(*repaired).result().verdict == "sound"


@pytest.mark.parametrize(("start", "verdict"), [(1, "sound"), ("1.000000001", "unsound")])
def test_triangles_that_only_touch_cover_a_square(start, verdict):
    network, problem = models.triangles()
    below, above = network.automata[0].locations
    above = replace(above, invariant=(*above.invariant[:2], between(SUM, start, None)))
    automaton = Automaton("square", ("x", "y"), (below, above), (Transition(0, 1),))
    search = searched(Network("", (automaton,)), problem, ("flows", "gaps", "borders"))
    assert search.result().verdict == verdict
