"""Slips of a new user get a warning beside the verdict, or an error that names them."""

from importlib.resources import files

import pytest

from interval_orbits import Burn, Conjunction, InputError, Rendezvous, Satellite, load, prove

OTHER = Satellite("other", a=8000, e=0, nu=0)


def slips(mu="398600.4418 km^3/s^2", **keys):
    satellite = Satellite("ours", **{"a": 7000, "e": 0.01, "nu": 0, **keys})
    result = prove(Conjunction([satellite, OTHER], 1, (0, 60), mu=mu))
    return [x for x in result.warnings if "were meant" in x and x in str(result)]


@pytest.mark.parametrize(
    ("keys", "said"),
    [
        ({"i": 51.6}, "i = 51.6 rad"),
        ({"i": 5}, "i = 5 rad"),
        ({"raan": -30, "nu": (44, 46)}, "raan = -30 rad and nu = 45 rad"),
        ({"burns": [Burn(nu=40, delta_v=[0, 0.001, 0])]}, "burn1.nu = 40 rad"),
        ({"a": 7000e3}, "a = 7,000,000 km"),
    ],
)
def test_degrees_and_metres_without_their_unit_get_a_warning(keys, said):
    (warning,) = slips(**keys)
    assert said in warning and '"ours"' in warning


@pytest.mark.parametrize(
    "keys",
    [
        {"i": "51.6 deg", "nu": "400 deg"},
        {"i": 3.1416, "raan": 6.2832, "argp": -6},
        {"a": 384_400},
        {"a": 1.5e8, "mu": "1.327e11 km^3/s^2"},
    ],
)
def test_usual_values_get_none(keys):
    assert not slips(**keys)


@pytest.mark.parametrize(
    "during", [("2026-05-01T12:00", "2026-05-01T13:00"), "2026-121T12:00 .. 2026-121T13:00"]
)
def test_dates_as_text_are_refused_as_such(during):
    with pytest.raises(InputError, match="has a date as text"):
        Conjunction([OTHER, OTHER], 1, during, epoch="2026-05-01T12:00")


@pytest.mark.parametrize("distance", ["200", "-5 m", "5 s", "1 .. 2 m"])
def test_a_bad_distance_for_a_message_is_called_distance(distance):
    with pytest.raises(InputError, match=f'distance = "{distance}"'):
        load(files("interval_orbits.examples") / "leo-message.cdm", distance=distance)


def test_a_target_that_is_all_but_opposite_is_refused_with_advice_that_works():
    def transfer(seconds):
        target = Satellite("target", period=6000, e=0, i="30 deg", nu="1e-18 deg")
        burns = [Burn(time=0, lambert=seconds)]
        chaser = Satellite("chaser", a=7000, e=0, i="30 deg", nu=0, burns=burns)
        return prove(Rendezvous([target, chaser], within=1, during=seconds))

    with pytest.raises(InputError, match=r"chaser.*opposite point.*change the time of flight"):
        transfer(3000)
    assert transfer(3000.001)
