"""Whatever a file can say can be said in Python, and results convert to pandas."""

import inspect
import io
import pickle
import re
import sys
import tomllib
from configparser import ConfigParser
from dataclasses import replace
from datetime import datetime, timedelta
from pathlib import Path

import pandas as pd
import pytest
from encounter.messages.sample_messages import CDM, as_xml
from released.surface import SAMPLES

import interval_orbits as api
from interval_orbits import Conjunction, InputError, Probability, Satellite, load
from interval_orbits.api.kinds import OF_FILES, module_of
from interval_orbits.api.statement import to_statement

EXAMPLES = Path(api.__file__).parent / "examples"
MESSAGE = SAMPLES / "leo-message.cdm"
OURS = {"name": "ours", "position": ["7000 km", "0 km", "0 km"]}
OURS["velocity"] = ["0 km/s", "7.5 km/s", "0 km/s"]
# A file heads each of several tables in the singular, and `from` is a word of Python's.
ARGUMENTS = {x: x + "s" for x in ("satellite", "burn", "mode", "transition", "claim")}


@pytest.mark.parametrize("kind", OF_FILES)
def test_every_key_that_a_reader_takes_is_an_argument(kind, monkeypatch):
    accepted = {}

    def spy(table, *, required, optional=(), **advice):
        accepted[id(table)] = (table, {*required, *optional})

    for reader in (kind, "conjunction"):
        monkeypatch.setattr(module_of(reader, "problem_file"), "check_keys", spy)
    paths = [*sorted(EXAMPLES.glob("*.toml")), SAMPLES / "ramp.toml"]
    tables = (tomllib.loads(path.read_text(encoding="utf-8")) for path in paths)
    whole = next(
        x
        for x in tables
        if x["kind"] == kind and ("burn" in str(x) or "claim" not in x or kind == "proximity")
    )
    problem = module_of(kind, "problem_file").read(whole, EXAMPLES)
    satellites = whole.get("satellite", [])
    burns = [burn for x in satellites for burn in x.get("burn", [])]
    assert accepted
    for table, keys in accepted.values():
        if table.get("during") == "0 s":  # A probability's satellites are read for this claim.
            continue
        owner = Satellite if "name" in table else api.Burn if table in burns else type(problem)
        known = set(inspect.signature(owner).parameters)
        assert {x for x in keys - {"kind", "claim"} if not {x, ARGUMENTS.get(x)} & known} == set()


def both_ways(tmp_path, kind, epoch, satellites, claim):
    """A problem from a file, and from the same keys as arguments."""
    tables = [("[[satellite]]", x) for x in satellites] + [("[claim]", claim)]
    lines = [f'kind = "{kind.kind}"', f'epoch = "{epoch}"']
    for heading, table in tables:
        plain = {key: str(x) if isinstance(x, Path) else x for key, x in table.items()}
        lines += [heading, *(f"{key} = {x!r}" for key, x in plain.items())]
    (tmp_path / "p.toml").write_text("\n".join(lines))
    pair = [Satellite(**x) for x in satellites]
    return load(tmp_path / "p.toml"), kind(pair, **claim, epoch=datetime.fromisoformat(epoch))


@pytest.mark.parametrize(
    ("epoch", "keys"),
    [
        ("2026-05-03T10:00:00", {"file": SAMPLES / "state-file.opm"}),
        ("2026-05-03T10:00:30", {"file": SAMPLES / "state-file.opm", "name": "theirs"}),
        ("2026-05-01T13:00:00", {"file": SAMPLES / "element-set.tle", "object": 91001}),
        ("2026-05-01T13:00:00", {"ephemeris": SAMPLES / "element-set.tle", "object": 91001}),
        (
            "2026-05-01T13:00:00",
            {"ephemeris": SAMPLES / "element-set.tle", "object": 91001, "error": "0 m"},
        ),
    ],
)
def test_a_file_reads_as_from_a_problem_file(tmp_path, caplog, epoch, keys):
    claim = {"farther_than": "5 km", "during": "0 .. 60 s"}
    read, built = both_ways(tmp_path, Conjunction, epoch, [keys, OURS], claim)
    assert to_statement(built) == to_statement(read)
    assert built.warnings == read.warnings != () and built.epoch == read.epoch == epoch
    assert all(caplog.text.count(text) == 2 for text in built.warnings)
    assert replace(built, farther_than=1).warnings == built.warnings
    for problem in (read, built):
        with pytest.raises(InputError, match="was read from its file for the epoch"):
            replace(problem, epoch="2026-05-04")


def test_a_probability_reads_its_files_as_from_a_problem_file(tmp_path):
    text = MESSAGE.read_text()
    names = re.findall(r"^OBJECT_NAME\s*=\s*(.*\S)", text, re.M)
    (tca,) = re.findall(r"^TCA\s*=\s*(\S+)", text, re.M)
    satellites = [{"file": MESSAGE, "object": name} for name in names]
    claim = {"radius": "20 m", "probability_below": 1e-4}
    read, built = both_ways(tmp_path, Probability, tca, satellites, claim)
    assert (built.warnings, built.satellites[0].position) == (
        read.warnings,
        read.satellites[0].position,
    )
    assert built == read


def test_keys_that_do_not_go_with_a_file():
    for keys, fault in (
        ({"file": "x", "a": 7000}, "a conflicts with file"),
        ({"file": "x", "ephemeris": "x"}, "file conflicts with ephemeris"),
        ({"name": "a", "object": 1}, "file is missing"),
    ):
        with pytest.raises(InputError, match=fault):
            Satellite(**keys)
    unread = Satellite(file=SAMPLES / "state-file.opm")
    with pytest.raises(InputError, match="needs the date of time 0"):
        Conjunction([unread, Satellite(**OURS)], 1, 0)
    with pytest.raises(InputError, match="not read yet"):
        api.moid(unread, unread)


def test_a_flow_takes_mu():
    flow = api.Flow({"x": "mu"}, mu="2e9 m^3/s^2")
    assert flow == replace(flow) == api.Flow({"x": "mu"}, constants={"mu": 2})


@pytest.mark.parametrize(
    "wrap",
    [
        str,
        str.encode,
        io.StringIO,
        lambda x: x.replace("\n", "\r\n"),
        lambda x: bytearray(x, "utf8"),
    ],
)
def test_a_message_or_a_problem_loads_from_text(wrap):
    ours, theirs = load(wrap(MESSAGE.read_text()), sigma=2), load(MESSAGE, sigma=2)
    assert api.check(api.prove(ours), theirs) and ours.warnings == theirs.warnings
    path = SAMPLES / "shells.toml"
    assert load(wrap(path.read_text(encoding="utf-8"))) == load(path)


def test_xml_on_one_line_loads_from_text():
    assert load(as_xml(CDM).replace("\n", ""), distance=1) == load(CDM, distance=1)


def test_text_serves_check_and_a_fault_in_it_is_named():
    text = (SAMPLES / "shells.toml").read_text(encoding="utf-8")
    assert api.check(SAMPLES / "shells.cert.json", text)
    with pytest.raises(InputError, match="text: holds 2 CDMs"):
        load(MESSAGE.read_text() * 2)
    with pytest.raises(InputError, match="text: is not a conjunction data message"):
        api.avoid(text, lead=60)
    with pytest.raises(InputError, match="certificate must be the name of a file, not its content"):
        api.check((SAMPLES / "shells.cert.json").read_text() + "\n")
    with pytest.raises(InputError, match="is empty"):
        load("")


def test_the_tables_of_a_screening(tmp_path):
    path = tmp_path / "two.tle"
    path.write_text("\n".join(re.findall(r'"([12] 9.{66})', api.screen.__doc__)))
    found = api.screen(
        path, start=datetime(2026, 1, 1, 0, 10), duration=timedelta(hours=2), distance=20
    )
    frame = pickle.loads(pickle.dumps(found.passes)).to_pandas()
    assert list(frame.distance_lo_km) == [x.distance_lo_km for x in found.passes] != []
    assert frame.time[0] == pd.Timestamp(found.passes[0].time, tz="UTC")
    assert list(found.passes[:0].to_pandas()) == list(frame)
    assert "reason" in found.left_out.to_pandas()


def test_the_tables_of_a_model_an_audit_and_a_proof():
    audited = api.audit(SAMPLES / "ramp-fast.pha", SAMPLES / "ramp2.toml")
    assert list(audited.findings.to_pandas().gap) == [x.gap for x in audited.findings] != []
    assert "slack" in audited.slack.to_pandas()
    model = api.hybridize(api.Flow({"x": "x"}, domain={"x": (0, 4)}, initial={"x": 1}), cell=2)
    assert list(model.report.to_pandas().width) == pytest.approx([2, 2])
    assert model.reach(0).to_pandas().x_hi.max() == 1
    pieces = api.explore(SAMPLES / "avoidance-burn.cert.json").pieces
    frame = pieces.to_pandas()
    assert list(frame.rule) == [x.rule for x in pieces]
    assert frame.time_hi.max() == max(x.covers["time"].hi for x in pieces if "time" in x.covers)


def test_an_abort_map_is_in_km_and_seconds():
    """Without thrust, a chaser that starts 100 m behind at 1 m/min is within 50 m after 50 min."""
    problem = api.Proximity(
        dynamics="cwh",
        mean_motion=1e-12,
        mass=1,
        horizon="40 min",
        units={"length": "m", "time": "min"},
        initial={"mode": "go", "x": 0, "y": "-100 m", "vx": 0, "vy": "1 m/min"},
        modes={"go": {}, "abort": {}},
        transitions=[api.Transition("go", "abort", "t <= 1")],
        claims={"clear": api.Claim("abort", always="y <= -50")},
    )
    frame = api.abort_map(problem, 0, "-120 .. -70 m", cells=2, step="10 min").to_pandas()
    assert list(frame.y_lo_km) == pytest.approx([-0.12, -0.095])
    assert frame.safe_until_s[0] == 2400 and pd.isna(frame.safe_until_s[1])
    assert frame.limit[1] == "unsafe"


def test_without_pandas_the_cure_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "pandas", None)
    with pytest.raises(ImportError, match="pip install pandas"):
        api.explore(SAMPLES / "shells.cert.json").pieces.to_pandas()


def test_the_version_has_one_source():
    setup = ConfigParser()
    setup.read(EXAMPLES.parents[1] / "setup.cfg")
    assert setup["metadata"]["version"] == "attr: interval_orbits.__version__"
    assert re.fullmatch(r"\d+\.\d+\.\d+\S*", api.__version__)
