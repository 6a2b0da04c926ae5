"""What a notebook shows is short, rounded outward, and never takes a name for markup."""

import json
import pickle
import re
from base64 import b64decode
from dataclasses import replace
from fractions import Fraction
from html.parser import HTMLParser
from io import BytesIO
from pathlib import Path

import numpy as np
import pytest
from automata.audit.ring_model import ring, written
from matplotlib.figure import Figure
from PIL import Image
from support.catalogues import START, element_set

import interval_orbits as orbits
from interval_orbits.api.notebook.showing import png

EXAMPLES = Path(orbits.__file__).parent / "examples"
NAME = r"<script>x</script> $\bad{$ \(y\)"
OURS = {"div", "b", "span", "table", "tr", "th", "td", "details", "summary", "img"}


class Page(HTMLParser):
    def __init__(self, shown):
        super().__init__()
        self.tags, self.texts = set(), []
        self.feed(shown._repr_mimebundle_()["text/html"])

    def handle_starttag(self, tag, attrs):
        self.tags.add(tag)

    def handle_data(self, data):
        self.texts.append(data)


def assert_stays_text(shown, picture):
    page = Page(shown)
    assert page.tags <= OURS and ("img" in page.tags) == picture
    assert NAME in "".join(page.texts)
    # MathJax needs both delimiters of a formula in one run of text.
    assert all(len(text) == 1 for text in page.texts if "$" in text or "\\" in text)


def conjunction():
    satellites = [
        orbits.Satellite(name, a=a, e=0, nu=0) for name, a in ((r"$\bad{$", 7000), (NAME, 8000))
    ]
    return orbits.Conjunction(satellites, farther_than=500, during=(0, 100), title=NAME)


@pytest.mark.parametrize("example", [None, "recircularization", "arch-sra03"])
def test_titles_and_names_stay_text(example):
    problem = orbits.load(EXAMPLES / f"{example}.toml") if example else conjunction()
    problem = replace(problem, title=NAME)
    result = orbits.prove(problem)
    for shown in (problem, result.summary(), orbits.check(result).summary()):
        assert_stays_text(shown, picture=False)
    for shown in (result.certificate, orbits.explore(result)):
        assert_stays_text(shown, picture=True)


def test_models_and_audits_keep_titles_as_text(tmp_path):
    flow = orbits.Flow(
        {"nu": "(1 + 0.1*cos(nu))^2"}, periodic={"nu": "2*pi"}, initial={"nu": 0.1}, title=NAME
    )
    assert_stays_text(flow, picture=False)
    model = orbits.hybridize(flow, cell=1)
    assert_stays_text(model, picture=True)
    assert "Not certified" in repr(model.summary())
    audited = orbits.audit(written(ring(sampled=True), tmp_path / "m.xml"), flow)
    assert "img" in Page(audited).tags and "UNSOUND" in Page(audited).texts[0]
    assert_stays_text(orbits.check(audited).summary(), picture=False)


def test_a_result_is_small_and_its_figure_shows_itself():
    result = orbits.prove(conjunction())
    bundle = result._repr_mimebundle_()
    picture = b64decode(re.search('base64,([^"]*)', bundle["text/html"])[1])
    assert picture.startswith(b"\x89PNG") and len(picture) < 80_000
    assert bundle["text/plain"].startswith("SAFE") and bundle["text/plain"].count("\n") < 10
    assert result.figure()._repr_png_() == picture


def test_a_small_picture_keeps_pale_colours_apart():
    drawn = Figure(figsize=(4, 2), dpi=100)
    drawn.figimage(np.random.default_rng(0).random((200, 200, 3)))
    pale = [(222, 235, 245), (224, 243, 238), (228, 228, 228)]
    drawn.figimage(np.repeat(np.uint8([pale] * 200), 60, axis=1), xo=200)
    image = Image.open(BytesIO(png(drawn))).convert("RGB")
    assert [image.getpixel((x, 100)) for x in (230, 290, 350)] == pale


def test_a_summary_is_the_brief_report_and_hides_no_warning():
    result = orbits.prove(conjunction())
    assert len(repr(result.summary()).splitlines()) <= 5
    warnings = tuple(f"caution {k}." for k in range(100))
    card = replace(result, warnings=warnings).summary()
    visible, folded = card._repr_mimebundle_()["text/html"].split("<details>")
    assert result.brief.headline in visible and "two-body motion" in visible
    assert all(x in visible and x in repr(card) for x in warnings)
    assert "Least distance" in folded and "Least distance" not in visible


def test_a_screening_shows_its_picture_and_what_it_left_out(tmp_path):
    path = tmp_path / "c.tle"
    path.write_text(element_set(901) + element_set(902, anomaly=0.01) + element_set(903)[:100])
    page = Page(orbits.screen(path, start=START, duration="10 min", distance="30 km"))
    assert page.texts[0].startswith("1 pass within 30 km") and "img" in page.tags
    assert "Left out: 1 unreadable" in page.texts


def test_a_certificate_is_still_a_dict_and_is_checked_when_shown():
    certificate = orbits.prove(conjunction()).certificate
    assert json.loads(json.dumps(certificate)) == pickle.loads(pickle.dumps(certificate))
    certificate["verdict"] = "unsafe"
    assert Page(certificate).texts[0] == "INVALID certificate"
    with pytest.raises(orbits.InputError, match="no picture"):
        certificate.figure()
    del certificate["proof"]
    assert "not a certificate" in repr(certificate.summary())


def test_ipython_prints_no_whole_certificate_or_cover():
    formatter = pytest.importorskip("IPython.core.formatters").DisplayFormatter()
    result = orbits.prove(conjunction())
    assert formatter.format(result.certificate)[0]["text/plain"].startswith("Valid certificate")
    assert formatter.format(orbits.explore(result).pieces)[0]["text/plain"].startswith("Pieces: ")


def test_an_unknown_verdict_has_a_summary_and_no_picture():
    result = replace(orbits.prove(conjunction()), verdict="unknown", certificate=None)
    assert Page(result).texts[0] == "UNKNOWN" and "img" not in Page(result).tags


def test_intervals_are_rounded_outward_and_long_arrays_are_cut():
    lo, hi = re.search(r"\[(.*), (.*)\]", Page(orbits.Interval(1) / 3).texts[0]).groups()
    assert Fraction(lo) < Fraction(1, 3) < Fraction(hi) < Fraction(lo) + Fraction(1, 10**15)
    assert "9,988 more" in Page(orbits.Interval(np.zeros((100, 100)))).texts
    assert "Infinity" in Page(orbits.Interval(0, np.inf)).texts[1]


@pytest.mark.parametrize("path", sorted(EXAMPLES.glob("*.toml")), ids=lambda x: x.stem)
def test_every_example_displays(path):
    problem = orbits.load(path)
    assert Page(problem).texts[0].startswith(problem.kind.title())
