"""Which aspects a model has, which of them can be judged, and why the others cannot."""

from collections import Counter
from collections.abc import Iterable
from typing import Any

from interval_orbits.automata.audit.match_modes import turn
from interval_orbits.automata.audit.match_variables import Matching
from interval_orbits.automata.formats.notation import primed
from interval_orbits.automata.formats.rounding import distinct
from interval_orbits.automata.model.automaton import Network
from interval_orbits.automata.model.boxes import box_of
from interval_orbits.automata.problem import Flow
from interval_orbits.automata.switched_odes import Switched
from interval_orbits.base.errors import InputError
from interval_orbits.base.expressions.constants import constant_bounds
from interval_orbits.base.expressions.tree import PI
from interval_orbits.base.quantities.error_wording import quoted
from interval_orbits.checker.automata.wording import WORDS
from interval_orbits.encounter.problem import Encounter

NAMES = tuple(WORDS)
STRUCTURE = NAMES[1:]  # All but the flows.

_OVERHANG = 0.1  # Of the period. Cells that reach further past 0 or it are not meant to wrap there.


def chosen_aspects(only: Any) -> tuple[str, ...]:
    """Read a list of names, or a text with commas. None asks for everything, and gives ()."""
    if only is None:
        return ()
    texts = [*only] if isinstance(only, Iterable) and not isinstance(only, str) else [only]
    words = [word.strip() for text in texts for word in str(text).split(",")]
    for word in (word for word in words or [""] if word not in NAMES):
        raise InputError(f"only: {quoted(word)} is no aspect; choose from {', '.join(NAMES)}")
    return tuple(name for name in NAMES if name in words)


def periods(system: Any, matching: Matching) -> dict[str, float]:
    """The period of each of the model's variables that has one, in its own unit."""
    found = {}
    for name, match in matching.matches.items():
        if isinstance(system, Encounter) and match.variable.startswith("nu"):
            found[name] = turn(match)
        elif isinstance(system, Flow) and match.variable in system.periodic:
            turns = constant_bounds(("/", system.periodic[match.variable], PI))[0] / 2
            found[name] = float(turns) * turn(match)
    return found


def is_hurried(network: Network) -> bool:
    return any(jump.urgent for part in network.automata for jump in part.transitions)


def absent_aspects(
    network: Network, system: Any, matching: Matching, has_transitions: bool
) -> dict[str, str]:
    """The aspects in which there is nothing to judge, and why."""
    reasons = {}
    if not periods(system, matching):
        reasons["wraps"] = "no variable is periodic"
    if not isinstance(system, Encounter) or not any(x.burns for x in system.satellites):
        reasons["burns"] = "there are none"
    if not has_transitions:
        reasons = dict.fromkeys(STRUCTURE[1:], "a table has only cells") | reasons
    if not (_has_start(system) or any(part.initial for part in network.automata)):
        reasons.setdefault("initial", "neither the model nor the true system states any")
    if not is_hurried(network):
        reasons["urgency"] = ""
    if not network.forbidden:
        reasons["forbidden"] = "the model states none" if isinstance(system, Encounter) else ""
    elif not isinstance(system, Encounter):
        reasons["forbidden"] = "a flow makes no claim that a state could break"
    return reasons


def _has_start(system: Any) -> bool:
    return isinstance(system, Encounter) or (isinstance(system, Flow) and bool(system.initial))


def obstacles(
    network: Network, system: Any, matching: Matching, has_transitions: bool
) -> dict[str, str]:
    """Why aspects cannot be judged, whether or not the model has them."""
    found: list[tuple[tuple[str, ...], str]] = []
    if isinstance(system, Switched) and has_transitions:
        found.append((STRUCTURE, "the original model has jumps of its own"))
    found.append((STRUCTURE, _entanglement(network, system, matching)))
    burning = isinstance(system, Encounter) and any(
        x.burns and f"nu{k}" not in matching.missing for k, x in enumerate(system.satellites, 1)
    )
    if has_transitions or burning:
        found += [(STRUCTURE, why) for why in unwrapped(network, system, matching).values()]
    if has_transitions and (free := undefined_sides(network, system, matching)):
        found.append((("gaps", "borders"), no_domain(free, matching)))
    if not has_transitions:
        modes = {x.mode for part in network.automata for x in part.locations}
        if burning and len(modes) == 1:
            found.append((("gaps",), "the table is of one leg, and the problem has burns"))
        if isinstance(system, Switched) and len(modes) < len(system.flows):
            found.append((("gaps",), "the table has no cell for a location of the original"))
    if not all(part.initial for part in network.automata):
        found.append((("initial",), "the model states no initial set"))
    if getattr(system, "sometime", None):
        found.append((("forbidden",), "a claim with `sometime` is not about every instant"))
    reasons: dict[str, str] = {}
    for aspects, why in found:
        reasons = (dict.fromkeys(aspects, why) if why else {}) | reasons
    return reasons


def undefined_sides(network: Network, system: Any, matching: Matching) -> list[str]:
    """The model's variables in which its cells end, though the true system states no domain."""
    if isinstance(system, Encounter):
        return []
    stated = {*system.domain, *system.periodic} if isinstance(system, Flow) else set()
    cells = distinct(x.invariant for part in network.automata for x in part.locations)
    bounded = {name for one in cells for name, _ in one.terms} & matching.matches.keys()
    return sorted(name for name in bounded if matching.matches[name].variable not in stated)


def no_domain(names: list[str], matching: Matching) -> str:
    true = sorted(matching.matches[name].variable for name in names)
    return f"the true system states no domain for {', '.join(true)}"


def _entanglement(network: Network, system: Any, matching: Matching) -> str:
    """A variable that stands in the way of all but the flows, if there is one."""
    if matching.unmatched:
        return f"they may depend on {', '.join(matching.unmatched)}, which is unmatched"
    users = Counter(name for part in network.automata for name in part.variables)
    counters = [x for x, y in matching.matches.items() if y.variable in ("leg1", "leg2")]
    for name in (name for name in (*periods(system, matching), *counters) if users[name] > 1):
        return f"several automata share {name}, which jumps"
    return ""


def unwrapped(network: Network, system: Any, matching: Matching) -> dict[str, str]:
    """The periodic variables that the model does not keep between 0 and their period, in words."""
    reasons = {x: _unwrapped(network, x, size) for x, size in periods(system, matching).items()}
    return {name: why for name, why in reasons.items() if why}


def in_degrees(network: Network, system: Any, matching: Matching) -> list[str]:
    """The angles that were read in radians, though their cells end where degrees would."""
    reasons = unwrapped(network, system, matching)
    return [name for name, why in reasons.items() if why.endswith("=deg)")]


def _unwrapped(network: Network, name: str, period: float) -> str:
    owner = next(part for part in network.automata if name in part.variables)
    sides = [box_of([one]).get(name) for one in distinct(x.invariant for x in owner.locations)]
    ends = [end for side in sides if side for end in side if end is not None]
    if ends and (min(ends) < -_OVERHANG * period or max(ends) > (1 + _OVERHANG) * period):
        degrees = period < 7 and 179 < max(ends) < 361
        hint = f" (if it is in degrees, give --unit {name}=deg)" if degrees else ""
        return f"the cells of {name} are not wrapped to 0 .. {period:.6g}{hint}"
    resets = distinct(jump.reset for jump in owner.transitions)
    if not any(name in primed(one) for one in resets):
        tops = (box_of(x.invariant).get(name, (None, None))[1] for x in owner.locations)
        if any(top is None for top in tops):
            return f"{name} is not wrapped: it grows without bound"
    return ""
