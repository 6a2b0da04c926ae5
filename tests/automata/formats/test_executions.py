"""Simulated true executions are executions of each exported model, as read back from its file."""

import math
from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest
from automata.formats.model_following import Sample, follow, satisfied
from automata.formats.model_reading import read_model
from encounter import random_executions as flights
from support.made_once import hybridized

EXPORTS = pytest.mark.parametrize(
    ("suffix", "dynamics"),
    [
        (".xml", "rectangular"),
        (".pha", "rectangular"),
        (".hy", "rectangular"),
        (".xml", "affine"),
        (".pha", "affine"),
    ],
)

PENDULUM = """
kind = "flow"
periodic = { x = "2*pi" }
[flow]
x = "y"
y = "-sin(x) - y/50"
[domain]
x = ["0", "2*pi"]
y = ["-3", "3"]
[initial]
x = ["0.1", "0.3"]
y = ["2.1", "2.4"]
"""
SATELLITES = """
[[satellite]]
name = 'one "<&>"'
p = "7074 +- 1 km"
e = 0.05
nu = "10 +- 1 deg"

[[satellite]]
name = "two */ end"
p = "7300 km"
e = 0.1
nu = "20 +- 1 deg"
"""
CONJUNCTION = f"""
kind = "conjunction"
{SATELLITES}
[claim]
farther_than = "1300 km"
during = "0 .. 7000 s"
"""
RENDEZVOUS = f"""
kind = "rendezvous"
{SATELLITES}
[[satellite.burn]]
time = "1500 +- 1 s"
delta_v = ["0 m/s", "30 +- 0.1 m/s", "0 m/s"]

[claim]
within = "2000 km"
during = "1000 .. 7000 s"
"""


@pytest.fixture(autouse=True)
def without_certificates(monkeypatch):
    """The simulation is the only judge here. The proofs are slow, and have tests of their own."""
    accepted = SimpleNamespace(verdict="sound", certificate={}, lines=(), warnings=())
    target = "interval_orbits.automata.prover.certify_model.certify_model"
    monkeypatch.setattr(target, lambda *_, **__: accepted)


def export(text, folder, suffix, **options):
    problem, model = hybridized(text, **options)
    written = model.write(folder / f"model{suffix}")
    return problem, written, read_model(folder / f"model{suffix}")


def swing(rng, step=0.02):
    """By the classical Runge-Kutta rule."""

    def rate(state):
        return np.array([state[1], -math.sin(state[0]) - state[1] / 50])

    state, moved = np.array([rng.uniform(0.1, 0.3), rng.uniform(2.1, 2.4)]), np.zeros(2)
    for _ in range(500):
        values = (state[0] % math.tau, state[1])
        yield Sample(*(dict(zip("xy", v, strict=True)) for v in (values, rate(state), moved)))
        a = rate(state)
        b = rate(state + step / 2 * a)
        c = rate(state + step / 2 * b)
        moved = step / 6 * (a + 2 * b + 2 * c + rate(state + step * c))
        state = state + moved


def anomaly(leg, time, mu):
    """The true anomaly and its rate."""
    r, v = (np.ravel(x) for x in flights.propagate(leg[1], leg[2], time - leg[0], mu))
    h, radius = np.linalg.norm(np.cross(r, v)), np.linalg.norm(r)
    return math.atan2(h * (r @ v) / radius, h**2 / radius - mu), h / radius**2


def flight(problem, angles, rng):
    """Samples, with one on each side of the second satellite's burn, and the distance at each."""
    mu = flights.value(problem.mu)
    both = [flights.fly(one, mu, flights.planned(problem), rng) for one in problem.satellites]
    (first,), second = both
    edges = [*(leg[0] for leg in second), 7000]
    samples, offset = [], 0.0
    for k, leg in enumerate(second):
        if k and angles[1] == "running":
            offset = samples[-1].values["nu2"] - anomaly(leg, leg[0], mu)[0]
        for index, time in enumerate(np.linspace(edges[k], edges[k + 1], 60)):
            (nu1, rate1), (nu2, rate2) = anomaly(first, time, mu), anomaly(leg, time, mu)
            values = {"nu1": nu1 % math.tau, "nu2": (nu2 + offset) % math.tau, "t": time, "leg2": k}
            moved = dict.fromkeys(values, 0.0)
            if index:
                last = samples[-1].values
                moved |= {x: (values[x] - last[x]) % math.tau for x in ("nu1", "nu2")}
                moved["t"] = time - last["t"]
            samples.append(Sample(values, {"nu1": rate1, "nu2": rate2, "t": 1, "leg2": 0}, moved))
    times = [sample.values["t"] for sample in samples]
    here, there = (flights.states(legs, times, mu)[0] for legs in both)
    return samples, np.linalg.norm(here - there, axis=1)


def assert_refuses_haste(model, samples, name):
    hasty = [replace(one, rates=one.rates | {name: 1.2 * one.rates[name]}) for one in samples]
    with pytest.raises(AssertionError, match="cannot go"):
        follow(model, hasty)


@EXPORTS
def test_a_flow(tmp_path, suffix, dynamics):
    _, _, model = export(PENDULUM, tmp_path, suffix, cell="0.5", dynamics=dynamics)
    rng = np.random.default_rng(1)
    for _ in range(2):
        samples = list(swing(rng))
        assert sum(sample.moved["x"] for sample in samples) > math.tau
        follow(model, samples)
    assert_refuses_haste(model, samples, "x")


@EXPORTS
@pytest.mark.parametrize("form", ["product", "compositional"])
@pytest.mark.parametrize("text", [CONJUNCTION, RENDEZVOUS], ids=["conjunction", "rendezvous"])
def test_two_satellites(tmp_path, text, form, suffix, dynamics):
    options = {"cell": "30 deg", "dynamics": dynamics, "form": form}
    problem, written, model = export(text, tmp_path, suffix, **options)
    samples, distances = flight(problem, written.components.angles, np.random.default_rng(2))
    follow(model, samples)
    assert_refuses_haste(model, samples, "nu2")
    limit = float(problem.distance.lo)
    breaks = distances <= limit if text is CONJUNCTION else distances > limit
    breaks &= [sample.values["t"] >= problem.window.lo for sample in samples]
    forbidden = np.array(
        [any(satisfied(bad, sample.values) for bad in model.forbidden) for sample in samples]
    )
    assert breaks.any() and forbidden[breaks].all() and not forbidden.all()
