"""Tangents below the squares and lengths that an inequality subtracts."""

from checker.proximity.forgeries.flowpipes import FIRST, UNCLEAR, certificate
from checker.proximity.stating import mode, statement
from checker.proximity.twins import twins

RHO, SQUARE = ["name", "rho"], ["^", ["name", "y"], "2"]


def beside(never, points):
    """A long, thin set that all but rests 2 km from the target."""
    claims = {"it": {"modes": ["on"], "never": [never]}}
    problem = statement({"on": mode()}, [], claims, "1", x="-1 19", y="2")
    return certificate(problem, [["flow", "2", [[[0, 1.0, points]]], []], ["end", FIRST]])


@twins(UNCLEAR, "1.9", "2.1")
def sphere(radius):
    return beside([RHO, "<=", radius], [[0, 1], None])


@twins(UNCLEAR, [0, 3], [0, 0], [0.2, 1])
def long_direction(direction):
    return beside([RHO, "<=", "1.9"], [direction, None])


@twins(UNCLEAR, "3.9", "4.1")
def square(level):
    return beside([SQUARE, "<=", level], [[2], None])


@twins("not below a term", [SQUARE, "<=", "3"], [SQUARE, ">=", "3"])
def tangent_of_an_added_square(never):
    """At 0 the tangent would make the square 0, and so less than 3."""
    return beside(never, [[2 if never[1] == "<=" else 0], None])
