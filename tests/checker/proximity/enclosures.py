"""Compare affine forms with true values, each at its own symbols."""

from flint import arb

from interval_orbits.checker.proximity.bundles import first_bundle, fixed_loops
from interval_orbits.checker.proximity.statement import read_plant


def first(problem):
    plant = read_plant(problem)
    return first_bundle(plant, fixed_loops(plant, {}), plant.initial)


def at(form, symbols):
    """`symbols` has the values of some of them, by index."""
    slopes = enumerate(form.slopes.entries())
    return form.centre + sum(slope * symbols.get(j, arb(0, 1)) for j, slope in slopes)


def holds(forms, symbols, truth, accuracy=1e-9):
    pairs = zip((at(form, symbols) for form in forms), truth, strict=True)
    return all(x.is_finite() and x.overlaps(arb(y, accuracy * (1 + abs(y)))) for x, y in pairs)


def assert_held(forms, symbols, truth, accuracy=1e-9):
    assert holds(forms, symbols, truth, accuracy), ([at(x, symbols) for x in forms], truth)


def in_sweep(step, corner, tau):
    """The symbols of a sweep, from the first few of its start."""
    own = step.swept[0].slopes.ncols() // 2
    products = {own + 1 + k: x * tau for k, x in enumerate(corner)}
    return dict(enumerate(corner)) | {own: tau} | products
