import json
from dataclasses import replace

import pytest
from encounter.messages.sample_messages import CDM, OMM, OMM_JSON, as_csv, as_flat, as_xml

from interval_orbits.base.errors import InputError
from interval_orbits.encounter.messages.reading import parse_contents, parse_message

RECORD = as_flat(CDM)
WITH_COMMAS = {key: x if key == "TCA" else x.replace(".", ",") for key, x in RECORD.items()}


@pytest.mark.parametrize(
    "text",
    [
        json.dumps([RECORD]),
        json.dumps(RECORD, sort_keys=True, indent=1),
        json.dumps({key.lower(): value for key, value in RECORD.items()}),
        json.dumps(RECORD | {"SAT2_X": 7000500, "SAT2_X_UNIT": "m", "SAT2_Y_UNIT": None}),
        json.dumps({key: x for key, x in RECORD.items() if not key.endswith(("UNIT", "OBJECT"))}),
        json.dumps(RECORD | {"TCA": "2024-03-01T12:00:00", "TCA_FRACTION": "250"}),
        json.dumps(RECORD).replace("SAT", "OBJECT"),
        as_csv([RECORD]),
        as_csv([WITH_COMMAS], ";"),
    ],
    ids=range(9),
)
def test_a_flat_cdm_reads_like_kvn(text):
    assert parse_message(text) == parse_message(CDM)


REFUSALS = {
    "X has the unit": json.dumps(RECORD | {"SAT1_X_UNIT": "km/s"}),
    "X_UNIT is repeated": json.dumps(RECORD).replace("}", ', "SAT1_X_UNIT": "m"}'),
    "X is repeated": json.dumps(RECORD | {"OBJECT1_X": "1"}),
    "no SAT1_X": '[{"TCA": "2024-03-01T12:00:00", "MIN_RNG": "55", "SAT_1_ID": "5"}]',
    "nested": json.dumps({"data": [RECORD]}),
    "either OMMs or CDMs": OMM_JSON + json.dumps(RECORD),
    "X needs a number": as_csv([RECORD | {"SAT2_X": "7,000"}], "\t"),
    "MEAN_MOTION has the unit": OMM_JSON.replace("}", ', "MEAN_MOTION_UNIT": "rad/s"}'),
}


@pytest.mark.parametrize("cause", REFUSALS)
def test_refusals_name_their_cause(cause):
    with pytest.raises(InputError, match=cause):
        parse_message(REFUSALS[cause])


@pytest.mark.parametrize(
    "join",
    [
        "".join,
        lambda texts: "".join(map(as_xml, texts)),
        lambda texts: "<ndm>" + "".join(as_xml(x).partition("\n")[2] for x in texts) + "</ndm>",
        lambda texts: json.dumps([*map(as_flat, texts)]),
        lambda texts: "\n".join(json.dumps(as_flat(text)) for text in texts),
        lambda texts: as_csv([*map(as_flat, texts)]),
    ],
)
def test_each_of_many_messages_stands_alone(join):
    texts = [CDM.replace("7000.5", x) for x in ("7001", "lost", "7003")]
    first, second, third = parse_contents(join(texts))
    assert (first(), third()) == (parse_message(texts[0]), parse_message(texts[2]))
    with pytest.raises(InputError, match="X needs a number"):
        second()


def test_each_segment_of_an_omm_is_an_object():
    head, _, rest = as_xml(OMM).partition("<body>")
    segment = f"<segment>{rest.partition('</body>')[0]}</segment>"
    text = f"{head}<body>{segment}{segment.replace('GAMMA', 'DELTA')}</body></omm>"
    first, second = parse_message(text).objects
    assert second == replace(first, name="DELTA")


@pytest.mark.parametrize(
    ("text", "note"),
    [
        (CDM + "COVARIANCE_METHOD = DEFAULT\n", "OBJECT2 is a default"),
        (CDM + "THRUST_ACCELERATION = 2e-4 [m/s**2]\n", "thrusts at 0.0002 m/s^2"),
        (json.dumps(RECORD | {"TCA": "2024-03-01 12:00:00", "TCA_FRACTION": "23"}), "millisec"),
        (OMM + "GM = 398600.4418\n", "GM is not used"),
        (OMM + "REF_FRAME_EPOCH = 2000-01-01T12:00:00\n", "REF_FRAME_EPOCH is not used"),
        (OMM + "MAN_DV_1 = 0.1\n", "manoeuvres are not used"),
    ],
    ids=range(6),
)
def test_a_key_that_is_not_followed_gives_a_note(text, note):
    (said,) = parse_message(text).notes
    assert note in said


@pytest.mark.parametrize("key", ["ORBIT_CENTER", "CENTER_NAME"])
def test_another_centre_is_never_dropped(key):
    text = CDM.replace("TCA", f"{key} = MOON\nTCA")
    assert [body.centre for body in parse_message(text).objects] == ["MOON", "MOON"]
