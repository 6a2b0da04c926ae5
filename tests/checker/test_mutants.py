"""However a genuine certificate is damaged, the checker neither crashes nor accepts a falsehood."""

import copy
import math
import random
import re
import sys
from fractions import Fraction

import pytest
from support.confirming import assert_true
from support.forging import at, cases, encoded, places, refusal

from interval_orbits.checker import Malformed, check, loads

each_genuine = pytest.mark.parametrize("case", cases(forged=False), ids=lambda case: case.name)
NEVER_VALID = (math.nan, math.inf, -math.inf, True, {"?": 1})
ODD = (None, [], {}, [[]], "", "0", "-1", "1/3", "1" + "0" * 30, 0, -1, 1e299, 5e-324, 10**200)


def one_of_each_place(certificate):
    """Long lists repeat themselves, so take only the ends of each."""
    for path, value in places(certificate):
        inner = (
            isinstance(key, int) and 2 < key < len(at(certificate, path[:depth])) - 1
            for depth, key in enumerate(path)
        )
        if path and not any(inner):
            yield path, value


def has_free_names(path):
    """True of the terms of a constraint and of a flow, whose keys are any variables."""
    return path[:2] == ("problem", "constraints") or path[:3] == ("problem", "against", "flows")


@each_genuine
def test_nonsense_and_unknown_keys_are_refused_anywhere(case):
    certificate, rng = loads(encoded(case.make())), random.Random(case.name)
    for path, value in [*one_of_each_place(certificate)]:
        wrong = rng.choice([x for x in NEVER_VALID if x is not value])
        parent = at(certificate, path[:-1])
        parent[path[-1]] = wrong
        assert refusal(certificate), (path, wrong)
        parent[path[-1]] = value
        if isinstance(value, dict) and not has_free_names(path):
            value["note"] = "0"
            assert refusal(certificate), path
            del value["note"]
    assert refusal(certificate) is None


def mutate(certificate, rng):
    everything = list(places(certificate))[1:]
    path, value = rng.choice(everything)
    parent, key = at(certificate, path[:-1]), path[-1]
    factor, action = rng.choice((-1, 0.5, 0.99, 1.01, 2, 100)), rng.random()
    if action < 0.6 and type(value) in (int, float):
        parent[key] = type(value)(min(max(value * factor, -1e300), 1e300))
    elif action < 0.6 and isinstance(value, str) and re.fullmatch(r"-?\d[0-9./]*", value):
        parent[key] = str(Fraction(value) * Fraction(str(factor)) + rng.choice((0, 0, 1)))
    elif action < 0.7:
        del parent[key]
    elif action < 0.8 and isinstance(parent, list):
        parent.insert(key, copy.deepcopy(value))
    else:
        parent[key] = copy.deepcopy(rng.choice((rng.choice(ODD), rng.choice(everything)[1])))


@each_genuine
def test_a_mutant_is_refused_or_true(case):
    original, rng, outcomes = encoded(case.make()), random.Random(case.name), set()
    confirmed = set()  # A change to a hint often leaves the same claim with the same figures.
    for _ in range(120):
        mutant = loads(original)
        for _ in range(rng.choice((1, 1, 2))):
            mutate(mutant, rng)
        try:
            report = check(mutant)
        except Malformed:
            continue
        outcomes.add(report.valid)
        if report.valid and (said := repr((mutant["problem"], report))) not in confirmed:
            confirmed.add(said)
            getattr(sys.modules[case.module], "assert_true", assert_true)(mutant, report)
    assert outcomes == {True, False}
