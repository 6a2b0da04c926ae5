"""Small hand-made models, and their certificates."""

import copy
from dataclasses import replace
from fractions import Fraction
from functools import cache
from itertools import product

from checker.encounter import stating

from interval_orbits import Flow
from interval_orbits.api.statement import from_statement
from interval_orbits.automata.model.automaton import (
    Automaton,
    Constraint,
    Location,
    Network,
    Transition,
)
from interval_orbits.automata.prover.certify_model import certify_model

TURN = "6.2832"
QUARTERS = (("0", "1.5708"), ("1.5707", "3.1416"), ("3.1415", "4.7124"), ("4.7123", TURN))


def between(terms, lo, hi):
    terms = {terms: 1} if isinstance(terms, str) else terms
    ends = (None if end is None else Fraction(end) for end in (lo, hi))
    return Constraint(tuple((name, Fraction(c)) for name, c in terms.items()), *ends)


def wrap(source, target, name, at=("6.2831", TURN), to=0):
    return Transition(source, target, (between(name, *at),), (between(f"{name}'", to, to),))


def wheel(fastest=3, start=3, step=True, end=("6.2831", TURN), to=0, highest=1):
    """Two cells round a circle. With the defaults it is sound, and each rate bound is attained."""
    problem = Flow(
        {"a": "2 + cos(a)", "y": "-k * y"},
        constants={"k": "1 .. 2"},
        periodic={"a": "2*pi"},
        domain={"y": "0 .. 1"},
        initial={"a": "0 .. 1", "y": "0.5 .. 1"},
    )
    decay = between({"y'": 1, "y": 2}, 0, None), between({"y'": 1, "y": 1}, None, 0)
    flow, heights = (between("a'", 1, fastest), *decay), between("y", 0, 1)
    cells = (
        Location("first", (between("a", 0, 3), heights), flow),
        Location("second", (between("a", start, TURN), heights), flow),
    )
    moves = (wrap(1, 0, "a", end, to), *[Transition(0, 1, (between("a", 3, 3),))] * step)
    initial = ((0, (between("a", 0, 1), between("y", "0.5", highest))),)
    return Network("wheel", (Automaton("wheel", ("a", "y"), cells, moves, initial),)), problem


def triangles(most="0.3"):
    """A square cut along a diagonal. Below it, x y is at most 1/4."""
    problem = Flow({"x": "x * y", "y": "0"}, domain={"x": "0 .. 1", "y": "0 .. 1"})
    square, diagonal = (between("x", 0, 1), between("y", 0, 1)), {"x": 1, "y": 1}
    cells = (
        Location("below", (*square, between(diagonal, None, 1)), (between("x'", 0, most),)),
        Location("above", (*square, between(diagonal, "0.8", None)), (between("x'", 0, 1),)),
    )
    moves = (Transition(0, 1),)
    return Network("triangles", (Automaton("square", ("x", "y"), cells, moves),)), problem


def orbiter(number, legs=1, fastest="0.0012", burn=(300, 310), after=1):
    """One cell for each leg of a satellite."""
    nu, leg = f"nu{number}", f"leg{number}"
    flow = between(f"{nu}'", "0.0009", fastest), between("t'", 1, 1), between(f"{leg}'", 0, 0)
    modes = [(k, 0) if number == 1 else (0, k) for k in range(legs)]
    cells = tuple(Location(f"leg {x}", (between(nu, 0, TURN),), flow, mode=x) for x in modes)
    moves = [wrap(k, k, nu) for k in range(legs)]
    if legs > 1:
        moves.append(Transition(0, 1, (between("t", *burn),), (between(f"{leg}'", after, after),)))
    initial = ((0, (between(nu, 0, "0.5"), between("t", 0, 0), between(leg, 0, 0))),)
    return Automaton(f"satellite {number}", ("t", nu, leg), cells, tuple(moves), initial)


def quadrants(apart):
    """The pairs of quarter turns that are so many quarters apart."""
    pairs = (x for x in product(range(4), repeat=2) if (x[0] - x[1]) % 4 in apart)
    return tuple((between("nu1", *QUARTERS[j]), between("nu2", *QUARTERS[k])) for j, k in pairs)


LOW, HIGH = (
    stating.satellite("low", a=(7000, 7001), e=0.01, nu=10),
    stating.satellite("high", a=7100, nu=5),
)


def conjunction(**faults):
    automata = orbiter(1, **faults), orbiter(2)
    network = Network("passing", automata, quadrants((0, 1, 3)), angles=("true", "true"))
    return network, from_statement(stating.conjunction(LOW, HIGH, (0, 600), 200))


def rendezvous(**faults):
    chaser = stating.burning(HIGH, stating.burn((0, 0.01, 0), time=(300, 310)))
    automata = orbiter(1), orbiter(2, legs=2, **faults)
    network = Network("meeting", automata, quadrants((1, 2, 3)), angles=("true", "running"))
    return network, from_statement(stating.rendezvous(LOW, chaser, (500, 600), 13000))


def between_legs():
    """Nothing is forbidden. A polar orbit passes between the other's, before and after its burn."""
    polar = stating.satellite("polar", a=7300, i=90, raan=20, nu=5)
    raised = stating.burning(
        stating.satellite("raised", a=7000, nu=0), stating.burn((0, 0.15, 0), time=300)
    )
    automata = orbiter(1), orbiter(2, legs=2)
    network = Network("between", automata, (), angles=("true", "running"))
    return network, from_statement(stating.conjunction(polar, raised, (0, 600), 20))


def both_burning():
    """Each pair of legs may break the claim, and has a forbidden set of its own."""
    burn = stating.burn((0, 0.01, 0), time=(300, 310))
    satellites = (stating.burning(x, burn) for x in (LOW, HIGH))
    pairs = product(range(2), repeat=2)
    forbidden = tuple((between("leg1", j, j), between("leg2", k, k)) for j, k in pairs)
    automata = orbiter(1, legs=2), orbiter(2, legs=2)
    network = Network("burning", automata, forbidden, angles=("running", "running"))
    return network, from_statement(stating.conjunction(*satellites, (0, 600), 200))


def shrunk_forbidden(make):
    network, problem = make()
    return replace(network, forbidden=network.forbidden[1:]), problem


MODELS = {x.__name__: x for x in (wheel, triangles, conjunction, rendezvous)}
FAULTS = {  # The aspect that each breaks, its model, and the fault.
    "narrowed rate": ("flows", "wheel", {"fastest": "2.999999999"}),
    "rate inside a triangle": ("flows", "triangles", {"most": "0.24"}),
    "shrunk cell": ("gaps", "wheel", {"start": "3.000000001"}),
    "lost transition": ("borders", "wheel", {"step": False}),
    "wrap at 6.28": ("wraps", "wheel", {"end": ("6.28", "6.28")}),
    "wrap to 0.001": ("wraps", "wheel", {"to": "0.001"}),
    "start left out": ("initial", "wheel", {"highest": "0.999"}),
    "slow orbit": ("flows", "conjunction", {"fastest": "0.00109"}),
    "early guard": ("burns", "rendezvous", {"burn": (300, 309)}),
    "leg not counted": ("burns", "rendezvous", {"after": 0}),
}


@cache
def _certificate(name):
    _, model, faults = FAULTS.get(name, (None, name, {}))
    result = certify_model(*MODELS[model](**faults), timeout=20)
    assert result.verdict == ("unsound" if faults else "sound"), str(result)
    return result.certificate


def certificate(name):
    """That of a sound model, or of a fault."""
    return copy.deepcopy(_certificate(name))
