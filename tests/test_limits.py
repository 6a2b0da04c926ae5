"""docs/limits.md gives the numbers that the code enforces, and misses no named limit."""

import ast
import re
from fractions import Fraction
from importlib import import_module
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
PACKAGE = ROOT / "interval_orbits"
PAGE = (ROOT / "docs" / "limits.md").read_text(encoding="utf-8")
ROWS = [row for row in re.findall(r"^\| (.*) \| (.*) \|$", PAGE, re.M) if row[0] != "What"]
NUMBER = re.compile(r"2\^-?\d+|\d\d*(?:,\d{3})*(?:\.\d+)?(?:e-?\d+)?")

# The start of a row, and for each place that enforces it, a module and the row's numbers there.
CONSTANTS = [
    ("Size of a problem", "api.load", "MAX_MEGABYTES"),
    ("Size of a file of messages", "encounter.messages.reading", "MAX_MEGABYTES"),
    ("Size of a model", "automata.formats.writing", "MAX_MEGABYTES"),
    ("Size of a certificate", "base.files.certificate_file", "MAX_MEGABYTES"),
    ("Size of a certificate", "checker.core.strict_json", "MAX_BYTES / 2**20"),
    ("Nesting in", "base.files.toml_tables", "MAX_NESTING"),
    ("Nesting in", "base.files.xml_tree", "MAX_NESTING"),
    ("Nesting in", "base.expressions.parser", "MAX_NESTING"),
    ("Nesting in", "checker.core.strict_json", "MAX_NESTING"),
    ("Nesting of", "base.quantities.foreign", "MAX_DEPTH"),
    ("Digits", "base.quantities.parsing", "MAX_DIGITS"),
    ("Digits", "numerics.conversion", "NUMBER_LIMIT"),
    ("Power of ten", "base.quantities.parsing", "MAX_EXPONENT"),
    ("Text of", "base.quantities.parsing", "_MAX_TEXT"),
    ("A number written", "base.quantities.quantity", "MAX_NUMBER_CHARACTERS"),
    ("A number written", "checker.core.strict_json", "MAX_CHARACTERS"),
    ("Factors", "base.quantities.units", "_MAX_FACTORS"),
    ("A number in", "encounter.messages.syntax.fields", "MAX_CHARACTERS, 10**MAX_EXPONENT"),
    ("Exponent after", "base.expressions.parser", "MAX_EXPONENT"),
    ("Operations", "base.expressions.parser", "MAX_OPERATIONS"),
    ("Size of a constant", "base.expressions.constants", "2**_MAX_BITS"),
    ("Size of an input", "encounter.prover.preconditions", "0, 1 / LARGEST, LARGEST"),
    ("`mu` with", "encounter.gravity", "100 * _MU_SHARE"),
    ("Span of a claim", "encounter.perturbed.flight_hints", "MOST_LAPS"),
    ("Cells in", "api.prove", "MAX_CELLS"),
    ("Time of flight", "encounter.flight.least_delta_v", "_TIMES"),
    ("Drift", "encounter.messages.carry_to_epoch", "MAX_DRIFT_KM"),
    ("Mean height", "encounter.messages.element_sets.decay", "LOWEST_HEIGHT"),
    ("Time from", "encounter.ephemeris.sgp4_track", "MAX_YEARS"),
    ("Samples", "encounter.ephemeris.samples", "MAX_SAMPLES"),
    ("Degree", "encounter.ephemeris.samples", "1, MAX_POINTS - 1"),
    ("Degree", "screening.kernels.tracks", "1, MOST_COEFFICIENTS - 1"),
    ("`avoid --lead`", "api.avoid", "LEAST_LEAD, MOST_LEAD / 86400"),
    ("`avoid --burn-error`", "api.avoid", "100 * MOST_ERROR"),
    ("`screen --for`", "screening.request", "MAX_DAYS"),
    ("`screen --distance`", "screening.request", "MAX_KM"),
    ("`abort-map", "cli.commands.abort_map", "MOST_CELLS"),
    ("Locations", "automata.model.grid", "MAX_LOCATIONS"),
    ("Transitions", "automata.formats.network", "MAX_TRANSITIONS"),
    ("Comparisons", "automata.formats.formulas", "MAX_COMPARISONS"),
    ("Instances", "automata.formats.spaceex.components", "MAX_INSTANCES"),
    ("Constraints", "automata.formats.projection", "_MAX_ROWS"),
    ("End of a domain", "automata.hybridize.partition", "_LARGEST"),
    ("Parts into which the", "automata.prover.leg_ranges", "MOST_PARTS"),
    ("Numerator", "automata.formats.writing", "_COARSE.largest"),
    ("Work of", "automata.reach.of_ode", "MAX_WORK"),
    ("Dimensions", "numerics.conversion", "_DIMENSION_LIMIT"),
    ("Span of `propagate`", "encounter.perturbed.box_flight", "MOST_REVOLUTIONS"),
    ("`revolutions`", "orbits.lambert.solve", "_MOST_REVOLUTIONS"),
    ("Elements", "orbits.moid.ellipses", "_LIMIT, 1 / _LIMIT"),
    ("Entries", "numerics.gaussian_disc.collision_probability", "_LARGEST, _LEAST_VARIANCE"),
    ("`resolution`", "encounter.distance_set.distance_set", "2**-MAX_DEPTH"),
    ("Undecided boxes", "encounter.distance_set.paving", "MAX_OPEN"),
    ("Common period", "encounter.prover.forever.prove", "MOST_LAPS"),
    ("Time up to", "encounter.prover.forever.close_approaches", "LATEST"),
    ("Affine cells", "checker.encounter.affine_cells.automaton", "MOST_CELLS"),
    ("Splits", "probability.burn_search", "MOST_SPLITS"),
    ("Size of the burn", "probability.avoidance.trade", "1000 * MOST_SIZE"),
    ("Switches", "proximity.prover.following", "MOST_SWITCHES"),
    ("Ranges of the time", "encounter.flight.least_delta_v", "_MOST_RANGES"),
    ("Boxes into", "encounter.perturbed.box_flight", "2**NEEDED_HALVINGS"),
    ("Boxes that", "orbits.moid.search", "_MOST_IN_DOUBLES, _MOST_IN_BALLS"),
    ("Boxes waiting", "numerics.calculus.optimize", "_STORAGE_LIMIT"),
    ("Rounds", "numerics.calculus.optimize", "_STALL_LIMIT"),
    ("Halvings", "checker.core.cover", "MAX_NESTING"),
    ("Generators", "checker.proximity.zonotope", "MOST_GENERATORS"),
    ("Time steps", "checker.proximity.motion.response", "MOST_PANELS"),
]
# Limits that have no name: the start of a row, a file, and the text there that holds its numbers.
LITERALS = [
    ("Eccentricity", "encounter/prover/preconditions.py", "orbit.e < 1 - 1e-15"),
    ("Range of a burn's", "encounter/burn.py", "less than one revolution"),
    ("Dates", "encounter/messages/time_systems.py", "year >= 1972"),
    ("Size of a rate", "automata/hybridize/inclusions.py", "< 1e300"),
    ("Exponent of a negative", "numerics/interval.py", "within +-2^53"),
    ("`tolerance`", "orbits/moid/solve.py", "from 1e-14 to below 1,"),
    ("Parts into which an", "checker/automata/true_system.py", "len(starts) <= 1000"),
]


def numbers(text):
    found = NUMBER.findall(text)
    return [Fraction(2) ** int(x[2:]) if "^" in x else Fraction(x.replace(",", "")) for x in found]


def stated(start):
    (limit,) = [limit for what, limit in ROWS if what.startswith(start)]
    return numbers(limit)


@pytest.mark.parametrize(("start", "module", "formula"), CONSTANTS)
def test_a_row_has_the_numbers_of_its_constants(start, module, formula):
    values = eval(formula, dict(vars(import_module(f"interval_orbits.{module}"))))
    values = values if isinstance(values, tuple) else (values,)
    for shown, value in zip(stated(start), map(Fraction, values), strict=True):
        assert abs(shown - value) <= value / 10**15


@pytest.mark.parametrize(("start", "file", "text"), LITERALS)
def test_a_row_has_the_numbers_of_its_condition(start, file, text):
    assert text in (PACKAGE / file).read_text(encoding="utf-8")
    assert stated(start) == numbers(text)


def test_every_row_is_tied_to_the_code():
    starts = tuple(start for start, _, _ in CONSTANTS + LITERALS)
    assert [what for what, _ in ROWS if not what.startswith(starts)] == []


def test_every_named_limit_that_refuses_input_has_a_row():
    limit = re.compile(r"\b_?(?:MAX|MOST)_[A-Z_]+\b")
    refusing = set()
    for path in PACKAGE.rglob("*.py"):
        source = path.read_text(encoding="utf-8")
        for node in ast.walk(ast.parse(source)) if limit.search(source) else ():
            if isinstance(node, ast.If) and "InputError" in ast.unparse(node.body[-1]):
                refusing.update(limit.findall(ast.unparse(node.test)))
    listed = {name for _, _, formula in CONSTANTS for name in limit.findall(formula)}
    assert len(refusing) > 10
    assert refusing - listed == set()
