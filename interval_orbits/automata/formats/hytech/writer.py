"""Writing a network with rectangular dynamics in the language of HyTech."""

from collections.abc import Iterator
from fractions import Fraction

from interval_orbits.automata.formats.notation import (
    Conjunctions,
    Identifiers,
    Syntax,
    comment,
    is_affine,
    leaving,
    primed,
)
from interval_orbits.automata.formats.rounding import distinct
from interval_orbits.automata.model.automaton import Automaton, Constraint, Network
from interval_orbits.automata.model.boxes import scaled
from interval_orbits.base.errors import InputError

# The last rows are macros of m4, through which HyTech passes its input.
_KEYWORDS = """
    False True all analog and asap automaton backward clock diff direction discrete do else empty
    end endhide endif endreach endwhile forward free from goto hide hull if in initially integrator
    iterate loc locations non_parameters not omit or parameter post pre print prints printsize reach
    region stopwatch sync synclabs then to trace using var wait weakdiff weakeq weakge weakle when
    while init_reg final_reg reached
    builtin changecom changequote debugfile debugmode decr define defn divert divnum dnl dumpdef
    errprint esyscmd eval format ifdef ifelse include incr index indir len m4exit m4wrap maketemp
    mkstemp patsubst popdef pushdef regexp shift sinclude substr syscmd sysval traceoff traceon
    translit undefine undivert unix
"""


def require_rectangular(network: Network) -> None:
    flows = (location.flow for part in network.automata for location in part.locations)
    if any(is_affine(flow) or len(primed(flow)) != 1 for flow in distinct(flows)):
        raise InputError(
            "HyTech takes only rectangular dynamics, and these are affine: "
            "use --dynamics rectangular, or write a .xml or .pha file"
        )


def hytech_reserved(network: Network) -> list[str]:
    # The rate of x is called dx, so nothing else may be.
    rates = [f"d{name}" for automaton in network.automata for name in automaton.variables]
    return [*_KEYWORDS.split(), *rates]


def hytech_text(network: Network) -> Iterator[str]:
    reserved = hytech_reserved(network)
    identifiers = Identifiers(reserved)
    syntax = Syntax(identifiers.for_variables(network), equals="=", times=" ", number=str)
    spell = Conjunctions(syntax.relations, " & ", "True")
    yield f"-- {comment(network.title)}\n\nvar\n  {', '.join(syntax.names.values())}: analog;\n"
    starts = []
    names = [identifiers.new(automaton.name) for automaton in network.automata]
    for automaton, name in zip(network.automata, names, strict=True):
        local = Identifiers([*reserved, *syntax.names.values(), *names])
        places = [local.new(location.name) for location in automaton.locations]
        yield from _automaton(automaton, name, places, syntax)
        sets = [f"loc[{name}] = {places[i]} & {spell(start)}" for i, start in automaton.initial]
        starts.append(_union(sets))
    yield "\nvar\n  init_reg, final_reg, reached: region;\n\n"
    yield f"init_reg := {' & '.join(starts)};\n"
    yield "reached := reach forward from init_reg endreach;\n"
    if network.forbidden:
        yield f"final_reg := {_union([spell(bad) for bad in network.forbidden])};\n"
        yield "if empty(reached & final_reg)\n"
        yield '  then prints "The forbidden set is not reachable";\n'
        yield '  else prints "The forbidden set is reachable";\nendif;\n'
    else:
        yield "print reached;\n"


def _union(sets: list[str]) -> str:
    return "(\n  (" + ") |\n  (".join(sets) + ")\n)" if sets else "False"


def _automaton(automaton: Automaton, name: str, places: list[str], syntax: Syntax) -> Iterator[str]:
    spell = Conjunctions(syntax.relations, " & ", "True")
    rates = Conjunctions(lambda flow: _rate(flow, syntax), ", ", "")
    updates = Conjunctions(syntax.relations, ", ", "")
    # Only one location can stand here. The analysis starts from init_reg, which has them all.
    first = automaton.initial[0][0] if automaton.initial else 0
    yield f"\nautomaton {name}\nsynclabs: ;\ninitially {places[first]} & True;\n"
    for location, place, exits in zip(automaton.locations, places, leaving(automaton), strict=True):
        yield f"loc {place}: while {spell(location.invariant)} wait {{{rates(location.flow)}}}\n"
        for index in exits:
            jump = automaton.transitions[index]
            update = f" do {{{updates(jump.reset)}}}" if jump.reset else ""
            yield f"  when {spell(jump.guard)}{update} goto {places[jump.target]};\n"
    yield "end\n"


def _rate(flow: Constraint, syntax: Syntax) -> list[str]:
    ((name, factor),) = (term for term in flow.terms if term[1])
    rate = "d" + syntax.names[name[:-1]]
    lo, hi = scaled((flow.lo, flow.hi), 1 / Fraction(factor))
    if lo is None or hi is None:
        return [f"{rate} {sign} {end}" for sign, end in ((">=", lo), ("<=", hi)) if end is not None]
    return [f"{rate} = {lo}" if lo == hi else f"{rate} in [{lo}, {hi}]"]
