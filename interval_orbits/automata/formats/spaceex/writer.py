"""Writing a network as a SpaceEx model, and the configuration that goes with it."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from html import escape
from itertools import product

from interval_orbits.automata.formats.notation import (
    Conjunctions,
    Identifiers,
    Syntax,
    comment,
    is_affine,
    owners,
    primed,
)
from interval_orbits.automata.formats.rounding import distinct
from interval_orbits.automata.model.automaton import Automaton, Constraint, Network
from interval_orbits.base.errors import InputError

_KEYWORDS = ("loc", "true", "false", "and", "or", "not", "system")
_NAMESPACE = "http://www-verimag.imag.fr/xml-namespaces/sspaceex"
_DEFAULT_HORIZON = Fraction(10)  # SpaceEx needs one, and a flow states none.
_ONE = Fraction(1)


@dataclass(frozen=True)
class _Component:
    automaton: Automaton
    name: str
    instance: str
    label: str  # Of all its transitions. It is local, so that each component jumps alone.
    places: list[str]
    own: list[str]  # The variables that it controls.
    errors: dict[str, str]  # The input that stands for the error in the rate of a variable.


def spaceex_identifiers() -> Identifiers:
    return Identifiers(_KEYWORDS)


def spaceex_texts(network: Network, equations: bool = False) -> tuple[Iterator[str], Iterator[str]]:
    """The model and its configuration. Affine rates are always `equations`."""
    identifiers = spaceex_identifiers()
    syntax = Syntax(identifiers.for_variables(network))
    flows = distinct(place.flow for part in network.automata for place in part.locations)
    equations = equations or any(map(is_affine, flows))
    # Hyst and the support-function scenarios take only equations: each inclusion gets an input.
    inexact = {name for flow in flows if equations and flow.lo != flow.hi for name in primed(flow)}
    components = []
    for automaton in network.automata:
        name = identifiers.new(automaton.name)
        own = [variable for variable, owner in owners(network).items() if owner is automaton]
        errors = {x: identifiers.new(f"{syntax.names[x]}_error") for x in own if x in inexact}
        local = Identifiers([*_KEYWORDS, *syntax.names.values(), *errors.values()])
        places = [local.new(location.name) for location in automaton.locations]
        instance = identifiers.new(f"{name}_1")
        label = identifiers.new(f"{name}_jump")
        components.append(_Component(automaton, name, instance, label, places, own, errors))
    model = _model(network, components, syntax, equations)
    return model, _configuration(network, components, syntax, equations)


def _model(
    network: Network, components: list[_Component], syntax: Syntax, equations: bool
) -> Iterator[str]:
    yield '<?xml version="1.0" encoding="iso-8859-1"?>\n'
    yield f'<sspaceex xmlns="{_NAMESPACE}" version="0.2" math="SpaceEx">\n'
    for component in components:
        yield from _component(component, syntax, equations)
    printable = "".join(letter if letter.isprintable() else " " for letter in network.title)
    title = escape(printable).encode("ascii", "xmlcharrefreplace").decode()
    yield f'  <component id="system">\n    <note>{title}</note>\n'
    yield from (_parameter(name, controlled=True) for name in syntax.names.values())
    for component in components:
        yield from (_parameter(name, controlled=False) for name in component.errors.values())
    for component in components:
        yield f'    <bind component="{component.name}" as="{component.instance}">\n'
        variables = [syntax.names[name] for name in component.automaton.variables]
        for name in (*variables, *component.errors.values()):
            yield f'      <map key="{name}">{name}</map>\n'
        yield "    </bind>\n"
    yield "  </component>\n</sspaceex>\n"


def _parameter(name: str, controlled: bool) -> str:
    return (
        f'    <param name="{name}" type="real" local="false" d1="1" d2="1" dynamics="any" '
        f'controlled="{str(controlled).lower()}" />\n'
    )


def _component(component: _Component, syntax: Syntax, equations: bool) -> Iterator[str]:
    automaton = component.automaton
    spell = Conjunctions(lambda c: _escaped(syntax.relations(c)), " &amp; ", "")
    rates = Conjunctions(lambda flow: _rate(flow, component, syntax, equations), " &amp; ", "")
    errors = Conjunctions(lambda flow: _error_bounds(flow, component), " &amp; ", "")
    yield f'  <component id="{component.name}">\n'
    yield from (_parameter(syntax.names[x], x in component.own) for x in automaton.variables)
    yield from (_parameter(name, controlled=False) for name in component.errors.values())
    yield f'    <param name="{component.label}" type="label" local="true" />\n'
    label = _element("label", component.label)
    for index, location in enumerate(automaton.locations):
        invariant = spell(location.invariant)
        if component.errors:
            invariant = " &amp; ".join(filter(None, (invariant, errors(location.flow))))
        body = _element("invariant", invariant) + _element("flow", rates(location.flow))
        name = component.places[index]
        yield f'    <location id="{index + 1}" name="{name}">\n{body}    </location>\n'
    for jump in automaton.transitions:
        # A controlled variable whose new value is not named keeps its own, as in our automata.
        body = _element("guard", spell(jump.guard)) + _element("assignment", spell(jump.reset))
        ends = f'source="{jump.source + 1}" target="{jump.target + 1}"'
        yield f"    <transition {ends}>\n{label}{body}    </transition>\n"
    yield "  </component>\n"


def _escaped(relations: list[str]) -> list[str]:
    return [escape(relation, quote=False) for relation in relations]


def _element(tag: str, text: str) -> str:
    return f"      <{tag}>{text}</{tag}>\n" if text else ""


def _rate(flow: Constraint, component: _Component, syntax: Syntax, equations: bool) -> list[str]:
    if primed(flow) and not set(primed(flow)) & set(component.own):
        return []  # The owner of a shared clock states its rate.
    if not equations:
        return _escaped(syntax.relations(flow))
    name, slopes, centre, _ = _solved(flow)
    error = f" + {component.errors[name]}" if name in component.errors else ""
    return [f"{syntax.names[name]}' == {syntax.sum(slopes, centre)}{error}"]


def _error_bounds(flow: Constraint, component: _Component) -> list[str]:
    name, _, _, radius = _solved(flow)
    if name not in component.errors:
        return []
    bounds = Constraint(((name, _ONE),), -radius, radius)
    return _escaped(Syntax(component.errors).relations(bounds))


def _solved(flow: Constraint) -> tuple[str, list[tuple[str, Fraction]], Fraction, Fraction]:
    """The parts of x' = slopes . state + centre ± radius."""
    if len(primed(flow)) != 1 or flow.lo is None or flow.hi is None:
        raise InputError("in SpaceEx, equations must bound each rate alone, on both sides")
    (name,) = primed(flow)
    terms = dict(flow.terms)
    lead = terms.pop(name + "'")
    slopes = [(other, -factor / lead) for other, factor in terms.items() if factor]
    return name, slopes, (flow.lo + flow.hi) / 2 / lead, (flow.hi - flow.lo) / 2 / abs(lead)


def _configuration(
    network: Network, components: list[_Component], syntax: Syntax, equations: bool
) -> Iterator[str]:
    spell = Conjunctions(syntax.relations, " & ", "true")
    starts = [
        [
            f"loc({part.instance}) == {part.places[i]} & {spell(s)}"
            for i, s in part.automaton.initial
        ]
        for part in components
    ]
    horizon = network.horizon or _DEFAULT_HORIZON
    settings = {
        "system": "system",
        "initially": _union([" & ".join(choice) for choice in product(*starts)]),
        "forbidden": _union([spell(bad) for bad in network.forbidden]) if network.forbidden else "",
        "scenario": "stc" if equations else "phaver",
        "directions": "oct",
        "set-aggregation": "chull" if equations else "none",
        "sampling-time": f"{float(horizon) / 1000:.3g}",
        "flowpipe-tolerance": "0.001",
        "time-horizon": str(math.ceil(horizon)),
        "iter-max": "-1",
        "output-variables": f'"{", ".join(list(syntax.names.values())[:2])}"',
        "output-format": "GEN" if len(syntax.names) > 1 else "INTV",
        "rel-err": "1.0e-12",
        "abs-err": "1.0e-15",
    }
    yield f"# {comment(network.title)}\n"
    yield from (f"{key} = {value}\n" for key, value in settings.items() if value)


def _union(sets: list[str]) -> str:
    text = " | ".join(f"({one})" for one in sets) if len(sets) > 1 else "".join(sets)
    return f'"{text or "false"}"'
