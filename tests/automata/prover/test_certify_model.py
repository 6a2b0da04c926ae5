"""Sound models are proved so, and each planted fault is found under its aspect."""

from fractions import Fraction

import pytest
from checker.automata import hand_made_models as models

from interval_orbits import Flow, checker, hybridize
from interval_orbits.automata.model.automaton import Automaton, Location, Network
from interval_orbits.automata.prover.certify_model import certify_model
from interval_orbits.automata.prover.model_search import ModelSearch
from interval_orbits.automata.prover.statement import Match, Terms
from interval_orbits.common.search_options import Options


@pytest.mark.parametrize("name", models.MODELS)
def test_a_sound_model_is_proved(name):
    assert checker.check(models.certificate(name)).verdict == "sound"


@pytest.mark.parametrize("fault", models.FAULTS)
def test_a_fault_is_found_and_named(fault):
    found = {x["aspect"] for x in models.certificate(fault)["proof"]["findings"]}
    # A cell that starts late also leaves its neighbour's transition nowhere to go.
    assert found == {models.FAULTS[fault][0], *["borders"] * (fault == "shrunk cell")}


def test_the_size_of_a_fault_is_bounded_closely_from_below():
    gap = checker.check(models.certificate("narrowed rate")).details["gaps"][0]
    assert 0.99e-9 < gap <= Fraction(1, 10**9)


@pytest.mark.parametrize("make", [models.conjunction, models.rendezvous])
def test_a_shrunk_forbidden_set_is_refuted(make):
    assert certify_model(*models.shrunk_forbidden(make), timeout=60).verdict == "unsound"


def test_no_time_gives_no_verdict():
    result = certify_model(*models.wheel(), timeout=-1)
    assert result.verdict == "unknown" and "out of time" in str(result)


@pytest.mark.parametrize(("fastest", "verdict"), [(3438, "sound"), (3437, "unsound")])
def test_units_are_converted(fastest, verdict):
    """One radian a second is 3437.7 degrees a minute."""
    cell = Location("all", (models.between("u", 0, 180),), (models.between("u'", 0, fastest),))
    network = Network("", (Automaton("a", ("u",), (cell,)),))
    terms = Terms({"u": Match("x", degrees=True)}, ["flows"], Fraction(60))
    problem = Flow({"x": "sin(x)^2"}, domain={"x": "0 .. 4"})
    search = ModelSearch(network, problem, terms, Options("auto", None, None, 20, None))
    assert search.result().verdict == verdict


@pytest.mark.parametrize("dynamics", ["rectangular", "affine"])
@pytest.mark.parametrize("name", ["wheel", "triangles", "rendezvous"])
def test_what_the_hybridizer_makes_is_sound(name, dynamics):
    problem = models.MODELS[name]()[1]
    model = hybridize(
        problem, cell=0.5 if name in ("wheel", "triangles") else "45 deg", dynamics=dynamics
    )
    result = certify_model(model.components, problem, timeout=20)
    assert result.verdict == "sound", str(result)
