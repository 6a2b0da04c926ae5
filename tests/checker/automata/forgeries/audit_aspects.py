"""Forgeries of strict bounds, urgency, the forbidden set, and the scope of a verdict on a model."""

import copy
from dataclasses import replace
from functools import cache

from checker.automata.hand_made_models import (
    between,
    between_legs,
    both_burning,
    certificate,
    conjunction,
    rendezvous,
)
from support.forging import at, changed, forgery, genuine

from interval_orbits import Flow
from interval_orbits.automata.model.automaton import Automaton, Location, Network, Transition
from interval_orbits.automata.prover.certify_model import certify_model
from interval_orbits.automata.prover.model_search import ModelSearch
from interval_orbits.automata.prover.statement import Match, Terms
from interval_orbits.common.search_options import Options

RAMP = Flow({"x": "1"}, domain={"x": "0 .. 2"}, initial={"x": "0 .. 1"})
ASPECTS = ["flows", "gaps", "borders", "initial", "urgency"]
TREES, FINDING = ("proof", "cover", 0, 2), ("proof", "findings", 0)
COVERS = ("proof", "forbidden", 1, "legs")


def side(text, name="x"):
    """A range such as "[0,1)", in which an end may be missing."""
    lo, hi = (end or None for end in text[1:-1].split(","))
    return (replace(between(name, lo, hi), strict=(text[0] == "(", text[-1] == ")")),)


def ramp(left="[0,1]", guard="[1,]", right="[1,2]", starts=("[0,1]",), rate="[1,1]", urgent=()):
    flow = side(rate, "x'")
    cells = Location("left", side(left), flow), Location("right", side(right), flow)
    jumps = [Transition(0, 1, side(guard))]
    jumps += [Transition(k, 1 - k, side(x), urgent=True) for k, x in urgent]
    initial = tuple((0, side(x)) for x in starts)
    return Network("ramp", (Automaton("ramp", ("x",), cells, tuple(jumps), initial),))


SOUND = {
    "closed": {},
    "overlap": {"left": "[0,1.5)", "guard": "(1,]"},
    "two starts": {"starts": ("[0,0.5)", "[0.5,1]")},
    "strict rate": {"rate": "(0,2)"},
    "urgent border": {"urgent": [(0, "[1,]")]},
}
FAULTS = {  # Each with the sound model that it is nearest to.
    "strict guard": ("closed", {"guard": "(1,]"}),
    "open target": ("closed", {"right": "(1,2]"}),
    "open source": ("closed", {"left": "[0,1)"}),
    "open start": ("closed", {"starts": ("(0,1]",)}),
    "guard past an open face": ("overlap", {"guard": "[1.5,]"}),
    "a start between two": ("two starts", {"starts": ("[0,0.5)", "(0.5,1]")}),
    "rate at a strict bound": ("strict rate", {"rate": "(0,1)"}),
    "urgent too soon": ("urgent border", {"urgent": [(0, "[0.5,0.6]")]}),
    "urgent both ways": ("urgent border", {"urgent": [(0, "[1,]"), (1, "[,1]")]}),
}


@cache
def _made(name):
    if name == "legs":
        return certify_model(*between_legs()).certificate
    if name == "pairs":
        covers = {"legs": [[["forbidden", k]] for k in range(4)]}
        return changed(certify_model(*both_burning()).certificate, COVERS[:-1], covers)
    if name in ("union", "breach"):
        network, problem = conjunction()
        halves = (between("nu1", None, 3),), (between("nu1", 3, None),)
        forbidden = halves if name == "union" else halves[1:]
        return certify_model(replace(network, forbidden=forbidden), problem).certificate
    base, fault = FAULTS.get(name, (name, {}))
    terms, options = Terms({"x": Match("x")}, ASPECTS), Options("auto", None, None, 20, None)
    result = ModelSearch(ramp(**SOUND[base] | fault), RAMP, terms, options, bool(fault)).result()
    assert result.verdict == ("unsound" if fault else "sound"), str(result)
    return result.certificate


@genuine(*SOUND, *FAULTS, "union", "breach", "legs", "pairs")
def made(name):
    return copy.deepcopy(_made(name))


@forgery("", *FAULTS)
def proof_of_the_sound_model(fault):
    return made(FAULTS[fault][0]) | {"problem": made(fault)["problem"]}


@forgery("", *FAULTS)
def findings_of_the_faulty_model(fault):
    return made(fault) | {"problem": made(FAULTS[fault][0])["problem"]}


def started(name, *steps):
    """Another proof for the initial states, whose tree is the last."""
    return changed(made("two starts") | {"problem": made(name)["problem"]}, (*TREES, -1), [*steps])


CUT, FIRST, SECOND, VOID = ["cut", "x", "1/2"], ["option", 0], ["option", 1], ["void"]


@forgery("not closed by rule option")
def open_end_taken_as_closed():
    return started("two starts", CUT, FIRST, SECOND)


@forgery("not closed by rule void")
def plane_taken_as_void():
    return started("a start between two", ["trisect", 0, 0, "1/2"], FIRST, VOID, SECOND)


@forgery("leaves a piece")
def dropped_plane():
    return started("two starts", ["trisect", 0, 0, "1/2"], FIRST, SECOND)


@forgery("pair of brackets", "<>", "[", 1)
def unknown_brackets(signs):
    forged = made("closed")
    forged["problem"]["constraints"][0].append(signs)
    return forged


@forgery("a transition is not a list")
def unknown_kind_of_transition():
    return changed(made("urgent border"), ("problem", "automata", 0, "transitions", 1, 4), "lazy")


@forgery("not closed by rule bound")
def urgent_where_the_flow_slides():
    forged = made("urgent border")
    forged["problem"] |= {"judged": ["urgency"], "only": ["urgency"]}
    forged["problem"]["against"]["flows"] = [{"x": "0"}]
    return changed(forged, TREES, [[["bound", [], []]]])


@forgery("in its location")
def time_stopped_at_the_end_of_the_domain():
    forged = made("urgent both ways")
    forged["problem"]["against"]["domain"]["x"] = ["0", "1"]
    return forged


@forgery("may break the claim")
def union_with_a_hole():
    forged = made("union")
    next(x for x in forged["problem"]["constraints"] if x[1:] == ["3", None])[1] = "3.001"
    return forged


@forgery("the trees of a union")
def union_without_a_tree():
    return changed(made("union"), ("proof", "forbidden", 1), [["union", [0, 1], []]])


@forgery("the covers of the pairs of legs")
def leg_without_a_cover():
    forged = made("legs")
    at(forged, COVERS).pop()
    return forged


@forgery("may break the claim", 0, 1)
def cover_of_one_leg_for_both(leg):
    forged = made("legs")
    return changed(forged, COVERS, [at(forged, COVERS)[leg]] * 2)


@forgery("the covers of the pairs of legs", 0, 2, 5)
def wrong_count_of_pairs(count):
    return changed(made("pairs"), COVERS, [[["forbidden", 0, 1, 2, 3]]] * count)


@forgery("the covers of the forbidden set")
def unknown_key_beside_legs():
    return changed(made("pairs"), (*COVERS[:-1], "times"), [])


@forgery("may break the claim", 0, 1, 2, 3)
def pair_of_legs_not_forbidden(pair):
    forged = changed(made("pairs"), COVERS, [[["forbidden", 0, 1, 2]]] * 4)
    del forged["problem"]["forbidden"][pair]
    return forged


@forgery("may break the claim")
def union_of_the_other_pairs():
    return changed(made("pairs"), (*COVERS, 3), [["union", [0, 1, 2], [[["option", 0]]]]])


def breach(**ends):
    forged = made("breach")
    at(forged, (*FINDING, "witness")).update({name: [x, x] for name, x in ends.items()})
    return forged


@forgery("not proved to break the claim")
def breach_far_apart():
    return breach(nu1="1", nu2="2")


@forgery("may allow for a witness")
def breach_that_is_forbidden():
    return breach(nu1="4", nu2="4")


@forgery("a point of the true system", {"t": "601"}, {"nu1": "-0.001", "nu2": "0"}, {"leg1": "1"})
def breach_outside_the_domain(ends):
    return breach(**ends)


@forgery("not proved to break the claim")
def breach_of_a_rendezvous_nearby():
    network, problem = rendezvous()
    forged = certify_model(replace(network, forbidden=()), problem).certificate
    at(forged, (*FINDING, "witness")).update(nu1=["1", "1"], nu2=["1", "1"])
    return forged


def scoped(name="wheel", **keys):
    forged = certificate(name)
    forged["problem"] |= keys
    return forged


@forgery("needs an aspect")
def nothing_judged():
    return changed(scoped(judged=[], only=["gaps"]), TREES, [])


@forgery("has an absent aspect", "flows", "gaps", "borders", "initial", "urgency")
def hidden_aspect(aspect):
    return scoped(absent=[aspect])


@forgery("the start is not")
def unknown_start():
    return scoped(start="nowhere")


@forgery("a cover is not a list")
def start_anywhere_unproved():
    return scoped("triangles", start="anywhere", judged=["flows", "gaps", "borders", "initial"])


@forgery("modes of the system", [[[1], {}]], [[[0], []]])
def unknown_extent(extent):
    return scoped(extent=extent)


@forgery("cannot be counted from elsewhere")
def extent_off_the_arc_of_a_leg():
    return scoped("early guard", extent=[[[0, 0], {"nu2": ["0", "7"]}]])
