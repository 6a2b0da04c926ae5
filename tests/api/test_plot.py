import math
from dataclasses import replace
from importlib.resources import files

import matplotlib
import numpy as np
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

from interval_orbits import Conjunction, InputError, Rendezvous, Satellite, load, prove
from interval_orbits.api.plot import figure, plot


def example(name, **changes):
    return replace(load(files("interval_orbits.examples") / f"{name}.toml"), **changes)


def legend(axes):
    return "\n".join(text.get_text() for text in axes.get_legend().get_texts())


def assert_nothing_clipped(drawing):
    box = drawing.get_tightbbox(FigureCanvasAgg(drawing).get_renderer())
    assert box.x0 >= 0 and box.x1 <= drawing.get_figwidth()
    assert box.y0 >= 0 and box.y1 <= drawing.get_figheight()


@pytest.fixture(scope="module")
def certificate():
    return prove(example("fm2012-figure3"), method="hybrid").certificate


@pytest.mark.parametrize(
    ("name", "changes", "words", "scale", "close_up"),
    [
        ("fm2012-figure3", {"farther_than": "9000 km"}, "Both", "linear", False),
        ("fm2012-figure3", {"during": "100 s"}, "for all inputs", "linear", True),
        ("fm2012-table2-row1", {"during": "0 .. 36500 day"}, "No angles in view", "log", False),
        ("fm2012-table2-row2", {"farther_than": 0}, "No angles in view", "linear", False),
        ("terra-iridium33-debris", {}, "within 15 m", "log", False),
    ],
)
def test_hard_cases_stay_readable(name, changes, words, scale, close_up):
    result = prove(example(name, **changes))
    drawing = figure(result.certificate, torus=True)
    torus, history = drawing.axes
    assert words in legend(torus) + "".join(note.get_text() for note in torus.texts)
    assert bool(torus.child_axes) == close_up
    assert history.get_yscale() == scale
    assert history.get_ylim()[0] < result.distance_km[1] < history.get_ylim()[1]
    assert drawing.texts[1].get_text().startswith(result.verdict.upper())
    assert_nothing_clipped(drawing)


def test_the_automata_the_start_and_the_witness_are_shown(certificate):
    torus, history = figure(certificate).axes
    assert "automata" in legend(torus)
    start, _ = torus.lines
    assert start.get_xydata()[0] == pytest.approx([0, 120], abs=1e-6)
    claimed, least, witness = (line.get_ydata()[0] for line in history.lines)
    assert [claimed, least, witness] == [5000, *certificate["proof"]["distance_km"]]


@pytest.mark.parametrize(("suffix", "magic"), [("PNG", b"PNG"), ("svg", b"<svg"), ("pdf", b"%PDF")])
def test_formats_give_the_same_bytes_whatever_the_settings(certificate, tmp_path, suffix, magic):
    first, second = tmp_path / f"a.{suffix}", tmp_path / f"b.{suffix}"
    plot(certificate, first)
    with matplotlib.rc_context({"text.usetex": True, "savefig.bbox": "tight"}):
        plot(certificate, str(second))
    assert magic in first.read_bytes()[:400]
    assert first.read_bytes() == second.read_bytes()


@pytest.mark.filterwarnings("error")
def test_titles_and_names_stay_text(tmp_path):
    text = "$\\no{$ --><script>\0\x1b\n衛星" + "W" * 5000
    problem = example("fm2012-figure3", title=text)
    problem = replace(problem, satellites=[replace(s, name=text) for s in problem.satellites])
    certificate = prove(problem).certificate
    plot(certificate, tmp_path / "p.svg")
    written = (tmp_path / "p.svg").read_text(encoding="utf-8")
    assert "<script" not in written and "\0" not in written and "\x1b" not in written
    drawing = figure(certificate)
    assert drawing.texts[0].get_text().startswith("$\\no{$ --><script>?? 衛星W")
    with pytest.warns(UserWarning, match="Glyph"):
        assert_nothing_clipped(drawing)


def test_a_failure_keeps_the_old_picture(certificate, tmp_path, monkeypatch):
    def interrupted(self, path, **options):
        path.write_text("half")
        raise KeyboardInterrupt

    monkeypatch.setattr(Figure, "savefig", interrupted)
    (tmp_path / "p.png").write_text("old")
    with pytest.raises(KeyboardInterrupt):
        plot(certificate, tmp_path / "p.png")
    assert [file.read_text() for file in tmp_path.iterdir()] == ["old"]


def test_bad_input(certificate, tmp_path):
    with pytest.raises(InputError, match="must end in"):
        plot(certificate, tmp_path / "p.doc")
    with pytest.raises(InputError, match="no picture"):
        figure({"problem": {"kind": "other"}})
    with pytest.raises(InputError, match="certificate"):
        figure(None)


def test_the_torus_of_a_collision_is_centred_on_it():
    pair = [Satellite("s", a=7000, e=0, i=i, nu=0) for i in (0, 1)]
    drawing = figure(prove(Conjunction(pair, "1 km", "-1 .. 1 h")).certificate, torus=True)
    torus, history = drawing.axes
    assert np.ptp(torus.get_xlim()) < 0.1 and "within 1 km for all" in legend(torus)
    assert math.remainder(np.mean(torus.get_xlim()), 180) == pytest.approx(0, abs=1e-3)
    assert history.lines[-1].get_ydata()[0] == history.get_ylim()[0]
    assert_nothing_clipped(drawing)


@pytest.mark.parametrize(
    ("name", "changes", "method", "words"),
    [
        ("fm2012-table1-row1", {}, "hybrid", "automata"),
        ("fm2012-table1-row1-printed", {}, "auto", "Times claimed"),
        (
            "fm2012-table1-row1",
            {"during": None, "sometime": "0 .. 5000 s"},
            "hybrid",
            "Times proved",
        ),
        ("fm2012-table1-row1", {"during": None, "sometime": "0 .. 1200 s"}, "auto", "claimed"),
        ("fm2012-table1-row1", {"during": "0 s"}, "auto", "claimed"),
        ("avoidance-burn", {}, "auto", "distance: 200 m"),
    ],
)
def test_pictures_with_burns(name, changes, method, words):
    result = prove(example(name, **changes), method=method)
    drawing = figure(result.certificate, torus=True)
    plane, _, _, instant, history = drawing.axes
    assert "after a burn" in legend(plane) and words in legend(instant) + legend(history)
    assert drawing.texts[1].get_text().startswith(result.verdict.upper())
    boxes = instant.collections[0].get_paths()
    centre = np.mean(instant.get_xlim()), np.mean(instant.get_ylim())
    assert any(box.get_extents().padded(1e-6).contains(*centre) for box in boxes)
    assert_nothing_clipped(drawing)


def test_a_rendezvous_without_burns():
    pair = [Satellite("s", a=7000, e=0, nu=nu) for nu in (0, 0.001)]
    drawing = figure(prove(Rendezvous(pair, "10 km", during="0 .. 1 h")).certificate)
    assert "burn" not in legend(drawing.axes[0]) and "stay within" in legend(drawing.axes[3])


def test_the_torus_follows_the_hybrid_method_unless_a_flag_says_otherwise(certificate):
    titles = [figure(certificate, x).axes[0].get_title("left") for x in (None, False)]
    assert "two angles" in titles[0] and "Relative orbit" in titles[1]
    with pytest.raises(InputError, match="has a torus"):
        figure(prove(example("recircularization")).certificate, torus=True)
