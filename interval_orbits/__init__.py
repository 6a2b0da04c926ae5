"""Verified numerics that prove satellite manoeuvres safe, with certificates for a small checker.

Units are km, s and rad. Each result contains the exact result for every choice of points in its
arguments.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from interval_orbits.api.abort_map import abort_map
    from interval_orbits.api.audit import audit
    from interval_orbits.api.avoid import avoid
    from interval_orbits.api.check import check
    from interval_orbits.api.export import export
    from interval_orbits.api.load import load
    from interval_orbits.api.notebook.explore import explore
    from interval_orbits.api.propagate import propagate
    from interval_orbits.api.prove import prove
    from interval_orbits.api.screen import screen
    from interval_orbits.automata.hybridize.hybridize import hybridize
    from interval_orbits.automata.problem import Flow
    from interval_orbits.base.errors import InputError, UndecidedError
    from interval_orbits.encounter.burn import Burn
    from interval_orbits.encounter.distance_set.distance_set import distance_set
    from interval_orbits.encounter.flight.least_delta_v import least_delta_v
    from interval_orbits.encounter.problem import Conjunction, Rendezvous
    from interval_orbits.encounter.satellite import Satellite
    from interval_orbits.numerics.calculus.optimize import maximize, minimize
    from interval_orbits.numerics.gaussian_disc.collision_probability import collision_probability
    from interval_orbits.numerics.interval import Interval
    from interval_orbits.orbits.elements import eccentricity_vector, elements, state
    from interval_orbits.orbits.kepler.true_anomaly import true_anomaly
    from interval_orbits.orbits.lambert.solve import lambert
    from interval_orbits.orbits.moid.solve import moid
    from interval_orbits.probability.problem import Probability
    from interval_orbits.proximity.gains import bryson
    from interval_orbits.proximity.problem import Claim, Mode, Proximity, Transition
    from interval_orbits.recircularization.problem import Recircularization
    from interval_orbits.second_opinion.opinion import DisagreementError

__version__ = "0.1.0"

__all__ = [
    "Burn",
    "Claim",
    "Conjunction",
    "DisagreementError",
    "Flow",
    "InputError",
    "Interval",
    "Mode",
    "Probability",
    "Proximity",
    "Recircularization",
    "Rendezvous",
    "Satellite",
    "Transition",
    "UndecidedError",
    "abort_map",
    "audit",
    "avoid",
    "bryson",
    "check",
    "collision_probability",
    "distance_set",
    "eccentricity_vector",
    "elements",
    "explore",
    "export",
    "hybridize",
    "lambert",
    "least_delta_v",
    "load",
    "maximize",
    "minimize",
    "moid",
    "propagate",
    "prove",
    "screen",
    "state",
    "true_anomaly",
]

# A name is imported when first used, so that checking a certificate never loads Numba.
_MODULES = {
    "Burn": "encounter.burn",
    "Claim": "proximity.problem",
    "Conjunction": "encounter.problem",
    "DisagreementError": "second_opinion.opinion",
    "Flow": "automata.problem",
    "InputError": "base.errors",
    "Interval": "numerics.interval",
    "Mode": "proximity.problem",
    "Probability": "probability.problem",
    "Proximity": "proximity.problem",
    "Recircularization": "recircularization.problem",
    "Rendezvous": "encounter.problem",
    "Satellite": "encounter.satellite",
    "Transition": "proximity.problem",
    "UndecidedError": "base.errors",
    "abort_map": "api.abort_map",
    "audit": "api.audit",
    "avoid": "api.avoid",
    "bryson": "proximity.gains",
    "check": "api.check",
    "collision_probability": "numerics.gaussian_disc.collision_probability",
    "distance_set": "encounter.distance_set.distance_set",
    "eccentricity_vector": "orbits.elements",
    "elements": "orbits.elements",
    "explore": "api.notebook.explore",
    "export": "api.export",
    "hybridize": "automata.hybridize.hybridize",
    "lambert": "orbits.lambert.solve",
    "least_delta_v": "encounter.flight.least_delta_v",
    "load": "api.load",
    "maximize": "numerics.calculus.optimize",
    "minimize": "numerics.calculus.optimize",
    "moid": "orbits.moid.solve",
    "propagate": "api.propagate",
    "prove": "api.prove",
    "screen": "api.screen",
    "state": "orbits.elements",
    "true_anomaly": "orbits.kepler.true_anomaly",
}


def __getattr__(name: str) -> Any:
    if name not in _MODULES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    globals()[name] = getattr(import_module(f"{__name__}.{_MODULES[name]}"), name)
    return globals()[name]


def __dir__() -> list[str]:
    return list(__all__)
