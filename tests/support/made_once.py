"""The bundled examples, and models that several tests write in different formats."""

from functools import cache
from importlib.resources import files

from interval_orbits import hybridize, load


def example_text(name):
    return (files("interval_orbits.examples") / f"{name}.toml").read_text(encoding="utf-8")


@cache
def example(name):
    return load(example_text(name))


@cache
def hybridized(text, **options):
    """A problem, and its model as yet unwritten."""
    problem = load(text)
    return problem, hybridize(problem, **options)
