"""Models of two satellites, against simulated flights and the checker."""

from dataclasses import replace
from functools import partial

import numpy as np
import pytest
from encounter.random_executions import fly, planned, states, value
from support.made_once import example

from interval_orbits import hybridize
from interval_orbits.automata.hybridize.box_merging import merged, rectangles
from interval_orbits.automata.hybridize.of_encounter import encounter_model
from interval_orbits.automata.model.variable_bounds import ends
from interval_orbits.automata.prover.certify_model import certify_model
from interval_orbits.automata.prover.leg_ranges import leg_ranges
from interval_orbits.base.errors import InputError
from interval_orbits.encounter.problem import Satellite


def model(problem, **options):
    return encounter_model(problem, ranges=partial(leg_ranges, problem), **options)


def true_anomaly(r, v, mu):
    h, radius = np.linalg.norm(np.cross(r, v)), np.linalg.norm(r)
    return np.arctan2(h * (r @ v) / radius, h * h / radius - mu) % (2 * np.pi)


def test_rectangles_tile_a_grid_exactly():
    grid = np.random.default_rng(0).random((16, 16)) < 0.6
    count = np.zeros((16, 16), dtype=int)
    for rows, columns in rectangles(grid):
        count[slice(*rows), slice(*columns)] += 1
    assert (count == grid).all()
    assert [*rectangles(np.ones((8, 8), dtype=bool))] == [((0, 8), (0, 8))]


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("most", [1, 5, 20, 1000])
def test_merged_boxes_cover_the_grid_and_spare_what_they_can(seed, most):
    rng = np.random.default_rng(seed)
    grid, spared = rng.random((16, 16)) < seed / 6, rng.random((16, 16)) < 0.05
    for insist in (False, True):
        boxes, covered = merged(grid, spared, most, insist=insist), np.zeros_like(grid)
        for rows, columns in boxes:
            covered[slice(*rows), slice(*columns)] = True
        assert covered[grid].all()
        assert len(boxes) <= most if insist else not (covered & spared & ~grid).any()
        assert most < 1000 or (covered == grid).all()


def test_merging_keeps_every_box_and_adds_no_state_that_the_model_reaches():
    problem, names = example("fm2012-table1-row1"), ("nu1", "nu2", "t", "leg2")
    made = [hybridize(problem, cell="10 deg", form="compositional", boxes=n) for n in (10**6, None)]
    fine, few = (
        np.array([[ends(box, x) for x in names] for box in one.network.forbidden], float)
        for one in made
    )
    assert len(few) <= 100 < 1000 < len(fine) and not made[1].warnings
    inside = (few[..., 0] <= fine[:, None, :, 0]) & (fine[:, None, :, 1] <= few[..., 1])
    assert inside.all(axis=2).any(axis=1).all()
    for time in range(4010, 4811, 7):
        for box in made[1].reach(time):
            lo, hi = np.array([[box[x].lo, box[x].hi] for x in names[:2]], float).T
            assert not ((few[:, :2, 0] <= hi) & (lo <= few[:, :2, 1])).all(axis=1).any()


def test_a_limit_on_boxes_is_kept_with_a_warning_and_a_sound_model():
    made = hybridize(example("fm2012-table1-row1"), cell="60 deg", form="compositional", boxes=3)
    assert len(made.network.forbidden) <= 3 and "merged to at most 3" in made.warnings[0]
    assert certify_model(made.components, made.problem, timeout=60).verdict == "sound"


@pytest.mark.parametrize("boxes", [0, -1, 2.5, "9", True])
def test_boxes_must_be_a_count(boxes):
    with pytest.raises(InputError, match="whole number"):
        hybridize(example("fm2012-figure3"), boxes=boxes)


def test_the_forbidden_set_holds_the_near_pairs_and_no_distant_one():
    network, warnings = model(example("fm2012-figure3"), boxes=10**6)
    problem, rng = example("fm2012-figure3"), np.random.default_rng(1)
    boxes = np.array([[ends(b, x) for x in ("nu1", "nu2")] for b in network.forbidden], float)
    angles = rng.uniform(0, 2 * np.pi, (3000, 2))
    first, second = (
        value(s.p) / (1 + value(s.e) * np.cos(nu)) * np.exp(1j * (nu + value(s.argp)))
        for s, nu in zip(problem.satellites, angles.T, strict=True)
    )
    share = abs(first - second) / value(problem.distance)
    within = (boxes[..., 0] <= angles[:, None]) & (angles[:, None] <= boxes[..., 1])
    forbidden = within.all(axis=2).any(axis=1)
    assert (share <= 1).any() and forbidden[share <= 1].all()
    assert not forbidden[share > 1.5].any()
    assert not warnings


@pytest.mark.parametrize("dynamics", ["rectangular", "affine"])
def test_simulated_flights_stay_in_the_reach_set_through_a_burn(dynamics):
    problem, rng = example("fm2012-table1-row1"), np.random.default_rng(2)
    result, mu = hybridize(problem, cell="20 deg", dynamics=dynamics), value(problem.mu)
    assert result.components.angles == ("true", "true")
    plans, seen = planned(problem), set()
    for time in np.linspace(1, float(problem.window.hi) - 1, 30):
        legs = fly(problem.satellites[1], mu, plans, rng)
        r, v = states(legs, time, mu)
        angle, leg = true_anomaly(r[0], v[0], mu), int(time > legs[1][0])
        boxes = result.reach(time)
        assert any(angle in box["nu2"] and leg in box["leg2"] for box in boxes)
        # A lap costs rectangular dynamics about 8 e times the cell, and e is near 0.06.
        widest = {"rectangular": 9.6, "affine": 2}[dynamics]
        assert max(box["nu2"].width for box in boxes) < np.radians(widest)
        seen.add(leg)
    assert seen == {0, 1}


def test_affine_reach_sets_shrink_with_the_square_of_the_cell():
    problem = example("fm2012-table2-row1")

    def width(cell, dynamics):
        (box,) = hybridize(problem, cell=cell, dynamics=dynamics).reach("1 h")
        return float(box["nu2"].width)

    assert width("20 deg", "rectangular") / width("5 deg", "rectangular") == pytest.approx(4, 0.15)
    assert width("20 deg", "affine") / width("5 deg", "affine") == pytest.approx(16, 0.15)


@pytest.mark.parametrize("dynamics", ["rectangular", "affine"])
def test_reach_sets_hold_the_flight_over_many_laps_from_before_time_0(dynamics):
    problem = replace(example("fm2012-table2-row2"), during="-1000 .. 60000 s")
    result, mu = hybridize(problem, cell="10 deg", dynamics=dynamics), value(problem.mu)
    for time in np.linspace(-1000, 60000, 25):
        flown = (states(fly(s, mu, {}), time, mu) for s in problem.satellites)
        first, second = (true_anomaly(r[0], v[0], mu) for r, v in flown)
        assert any(first in box["nu1"] and second in box["nu2"] for box in result.reach(time))
    with pytest.raises(InputError, match="runs from -1000 to 60000 s"):
        result.reach("1 day")


@pytest.mark.parametrize("angle", ["true", "running"])
def test_the_checker_accepts_both_angles(angle):
    problem = replace(example("fm2012-table1-row1"), within="8000 km")
    network, _ = model(problem, cell="60 deg", angle=angle)
    resets = [jump.reset for jump in network.automata[1].transitions if ends(jump.reset, "leg2'")]
    assert resets and all((ends(x, "nu2'") is not None) == (angle == "true") for x in resets)
    assert certify_model(network, problem).verdict == "sound"


@pytest.mark.parametrize("nu", ["0 +- 1 deg", "360 deg", "-360 deg", "350 .. 360 deg", "725 deg"])
def test_any_first_angle_is_wrapped(nu):
    problem = example("fm2012-table2-row1")
    first, second = problem.satellites
    problem = replace(problem, satellites=(replace(first, nu=nu), second))
    assert certify_model(model(problem, cell="60 deg")[0], problem).verdict == "sound"


def test_a_product_has_a_location_for_each_pair_of_cells_and_legs():
    network = hybridize(example("fm2012-table1-row1"), cell="nu1=90 deg,nu2=60 deg").network
    modes = [location.mode for location in network.automata[0].locations]
    assert (modes.count((0, 0)), modes.count((0, 1)), len(modes)) == (24, 24, 48)


def test_sometime_forbids_nothing_and_says_so():
    problem = example("fm2012-table1-row1")
    network, warnings = model(replace(problem, during=None, sometime=problem.window))
    assert network.forbidden == () and "sometime" in warnings[0]


def test_a_coarse_forbidden_set_and_a_circle_are_reported():
    assert "more than the claimed" in model(example("geo-colocation"))[1][0]
    problem = example("fm2012-table2-row1")
    circle = Satellite("circle", position=(10000, 0, 0), velocity=(0, 10, 0))
    problem = replace(problem, satellites=(problem.satellites[0], circle), mu=10**6)
    assert model(problem)[0].angles == ("true", "running")
    with pytest.raises(InputError, match="may be a circle"):
        model(problem, angle="true")
