"""Draw inputs from the package's problems and satellites, and fly them as the second opinion does.

A flight here is a list of legs, each as (time, r, v).
"""

from functools import cache

import numpy as np
from encounter.simulator import Orbit

from interval_orbits.second_opinion.satellites.arithmetic import DOUBLES
from interval_orbits.second_opinion.satellites.fleet import Fleet
from interval_orbits.second_opinion.satellites.flight import Craft, Flight
from interval_orbits.second_opinion.satellites.inputs import ranges
from interval_orbits.second_opinion.satellites.kepler import Ellipse

MU = 398600.4418


def value(quantity, rng=None, count=None):
    """A value in the range: its middle, or with `rng` a random one, most often an end."""
    share = 0.5 if rng is None else np.clip(rng.uniform(-1, 2, count), 0, 1)
    x = float(quantity.lo) + share * float(quantity.hi - quantity.lo)
    return np.radians(x) if quantity.unit == "deg" else x


def _flight(satellite, mu, plans, rng=None):
    values = {name[2:]: float(value(x, rng)) for name, x in ranges(satellite, 1).items()}
    craft = Craft(DOUBLES, satellite, "point", plans.get, {})
    return Flight(craft, values | {"mu": mu}, (), ())


def propagate(r, v, times, mu):
    orbit = Ellipse.through(DOUBLES, mu, ([*map(float, r)], [*map(float, v)]), 0)
    found = np.array([orbit.state(t) for t in np.ravel(times).tolist()])
    return tuple(found[:, k].reshape(*np.shape(times), 3) for k in (0, 1))


def start(satellite, mu):
    """The state at time 0, and the direction from which its true anomaly is counted."""
    orbit = _flight(satellite, mu, {}).leg(0)
    return tuple(np.array([*orbit.state(0), orbit.axes[0]]))


def fly(satellite, mu, plans, rng=None):
    """`plans` has the planned changes of velocity, by index."""
    legs = map(_flight(satellite, mu, plans, rng).leg, range(len(satellite.burns) + 1))
    return [(leg.start, *np.array(leg.state(leg.start))) for leg in legs]


def states(legs, times, mu):
    times = np.atleast_1d(times)
    flown, found = np.searchsorted([x[0] for x in legs[1:]], times), np.empty((2, len(times), 3))
    for k in set(flown):
        begin, r, v = legs[k]
        found[:, flown == k] = propagate(r, v, times[flown == k] - begin, mu)
    return tuple(found)


@cache
def planned(problem):
    """The planned burns, by index, of the second satellite; the first must have none."""
    fleet, burns = Fleet(problem.satellites, problem.mu), enumerate(problem.satellites[1].burns)
    return {k: np.array(fleet.planned(1, k)) for k, burn in burns if not burn.delta_v}


def distances(problem, times, rng=None):
    """The distance at these times in one execution."""
    mu = value(problem.mu, rng)
    flights = (fly(satellite, mu, planned(problem), rng) for satellite in problem.satellites)
    first, second = (states(legs, times, mu)[0] for legs in flights)
    return np.linalg.norm(first - second, axis=-1)


def simulated_range(problem, window, seed, executions=12, instants=400):
    """The least and the greatest distance seen in random executions."""
    rng = np.random.default_rng(seed)
    times = np.linspace(float(window.lo), float(window.hi), instants)
    seen = np.array([distances(problem, times, rng) for _ in range(executions)])
    return seen.min(), seen.max()


def draw_orbits(satellite, rng, count):
    """One Orbit that holds `count` executions of a satellite given by a and nu."""
    keys = ("a", "e", "i", "raan", "argp", "nu")
    return Orbit({"mu": MU} | {f"1.{k}": value(getattr(satellite, k), rng, count) for k in keys}, 1)
