"""Both verdicts on models, and forgeries of their proofs."""

from checker.automata.hand_made_models import FAULTS, MODELS, certificate
from support.forging import at, changed, forgery, genuine

TREES, FINDING = ("proof", "cover", 0, 2), ("proof", "findings", 0)
WITNESS = (*FINDING, "witness")


@genuine(*MODELS, "narrowed rate", "shrunk cell", "wrap at 6.28", "slow orbit", "early guard")
def audited(name):
    return certificate(name)


@forgery("", *FAULTS)
def proof_of_the_sound_model(fault):
    return certificate(FAULTS[fault][1]) | {"problem": certificate(fault)["problem"]}


@forgery("witness", *FAULTS)
def findings_of_the_faulty_model(fault):
    return certificate(fault) | {"problem": certificate(FAULTS[fault][1])["problem"]}


@forgery("the proof must have the keys", "wheel", "narrowed rate")
def flipped_verdict(name):
    forged = certificate(name)
    return forged | {"verdict": "sound" if name in FAULTS else "unsound"}


@forgery("needs a finding")
def no_finding():
    return certificate("wheel") | {"verdict": "unsound", "proof": {"findings": []}}


def first_tree(*steps):
    """Another proof that 2 + cos(a) is in its bounds for a from 0 to 3."""
    return changed(certificate("wheel"), (*TREES, 0), list(steps))


BOUND = ["bound", [], []]


@forgery("leaves a piece", [], [["cut", "a", "1"], BOUND])
def dropped_piece(steps):
    return first_tree(*steps)


@forgery("left over")
def dropped_cut():
    return first_tree(BOUND, BOUND)


@forgery("outside its piece")
def cut_outside():
    return first_tree(["cut", "a", "4"], BOUND, BOUND)


@forgery("must name a variable")
def cut_of_a_list():
    return first_tree(["cut", [], "1"], BOUND, BOUND)


@forgery("not closed by rule outside", [], ["1"], ["-1"])
def nothing_outside(weights):
    return changed(certificate("triangles"), (*TREES, 0), [["outside", weights]])


@forgery("not closed by rule bound", [], ["1"], ["-1"], ["-1/2"])
def weights_for_a_false_bound(weights):
    forged = proof_of_the_sound_model("rate inside a triangle")
    return changed(forged, (*TREES, 0), [["bound", weights, weights]])


def sliced(at, *steps):
    """Another proof that the two triangles cover their square."""
    return changed(certificate("triangles"), (*TREES, 2), [["slice", 0, 0, at], *steps])


@forgery("leaves a piece")
def dropped_side_of_a_slice():
    return sliced("1", ["option", 0])


@forgery("not closed by rule option", "0.7", "1.1")
def slice_beyond_an_option(at):
    return sliced(at, ["option", 0], ["option", 1])


@forgery("not among those listed")
def option_of_a_flow():
    return first_tree(["option", 0])


@forgery("a cover is not a list")
def dropped_cover():
    forged = certificate("wheel")
    at(forged, TREES).pop()
    return forged


@forgery("more covers than obligations")
def extra_cover():
    forged = certificate("wheel")
    at(forged, TREES).append([])
    return forged


@forgery("a flow has no leads")
def leads_of_a_flow():
    return changed(certificate("wheel"), (*TREES[:-1], 1), [0, 0])


@forgery("may break the claim", "conjunction", "rendezvous")
def shrunk_forbidden_set(name):
    forged = certificate(name)
    sets = forged["problem"]["forbidden"]
    sets[0] = sets[-1]
    return forged


@forgery("may break the claim", ("conjunction", "farther_than", 12000), ("rendezvous", "within", 1))
def bolder_claim(case):
    name, key, km = case
    path = ("problem", "against", "claim", key)
    return changed(certificate(name), path, [str(km), str(km), "km"])


@forgery("has no forbidden set")
def forbidden_set_of_a_flow():
    forged = certificate("wheel")
    forged["problem"]["judged"].append("forbidden")
    return changed(forged, ("proof", "forbidden"), [None, []])


def witness(fault, **ends):
    forged = certificate(fault)
    at(forged, WITNESS).update(ends)
    return forged


@forgery("must be an object")
def witness_as_a_list():
    return changed(certificate("narrowed rate"), WITNESS, [])


@forgery("range is reversed")
def empty_witness():
    return witness("narrowed rate", y=["1", "0"])


@forgery("a point of the true system")
def witness_outside_the_domain():
    return witness("shrunk cell", y=["2", "2"])


@forgery("a point of the true system")
def witness_short_of_the_period():
    return witness("wrap at 6.28", a=["6.283", "6.283"])


@forgery("in its location")
def witness_of_another_cell():
    return witness("rate inside a triangle", x=["1", "1"], y=["1", "1"])


@forgery("may allow for a witness")
def witness_in_a_cell():
    return witness("shrunk cell", a=["3", "3"])


@forgery("one that the model allows")
def witness_with_an_allowed_rate():
    return witness("narrowed rate", a=["1", "1"])
