"""The legend of every kind of picture is in plain words, and lists only what is drawn."""

import json
import re
from fractions import Fraction
from importlib.resources import files
from pathlib import Path

import numpy as np
import pytest
from matplotlib.colors import to_hex
from matplotlib.contour import ContourSet
from matplotlib.lines import Line2D
from matplotlib.quiver import Quiver
from support.catalogues import START, element_set

import interval_orbits as io
from interval_orbits.api.load import parse_problem
from interval_orbits.api.plot import figure
from interval_orbits.base.quantities.quantity import Quantity
from interval_orbits.proximity.abort_map import paint as abort_map
from interval_orbits.proximity.abort_map.missions import Cell
from interval_orbits.proximity.abort_map.search import Finding

PRIVATE = re.compile(r"witness|paving|P_d|Gamma|flowpipe|enclosure|execution|invariant|slack", re.I)
ORBIT = io.Flow({"nu": "(1 + 0.1*cos(nu))^2"}, periodic={"nu": "2*pi"})
MESSAGE = files("interval_orbits.examples") / "leo-message.cdm"
# It comes from 500 m to 30 m, through a keep-out zone that binds only at first.
APPROACH = """
kind = "proximity"
dynamics = "cwh"
mean_motion = "1e-6 rad/s"
mass = "1 kg"
horizon = "8 s"
units = { length = "m", time = "s" }
[initial]
mode = "far"
x = "0 m"
y = "-500 m"
vx = "0 m/s"
vy = "0 m/s"
[mode.far]
setpoint = [0, -30]
gain = [[-1, 0, -2, 0], [0, -1, 0, -2]]
invariant = ["t <= 1"]
[mode.near]
setpoint = [0, -30]
gain = [[-1, 0, -2, 0], [0, -1, 0, -2]]
[[transition]]
from = "far"
to = "near"
guard = ["t >= 1"]
[claim.keep_out]
modes = ["far"]
always = ["rho >= RADIUS"]
"""


def proof(name, **options):
    path = Path(__file__).parents[2] / "proofs" / f"{name}.cert.json"
    return figure(json.loads(path.read_text(encoding="utf-8")), **options)


def approach(radius):
    return io.prove(parse_problem(APPROACH.replace("RADIUS", str(radius)))).figure()


def audited(folder, rows):
    (folder / "m.csv").write_text("nu_lo,nu_hi,nu_dot_lo,nu_dot_hi\n" + "\n".join(rows))
    return io.audit(folder / "m.csv", ORBIT).figure()


def screened(folder):
    (folder / "c.tle").write_text(element_set(901) + element_set(902, anomaly=0.01))
    found = io.screen(folder / "c.tle", start=START, duration="1 h", distance="30 km")
    return found.figure()


def mapped(_):
    sides = [Quantity(Fraction(k), Fraction(k + 1), "km") for k in range(2)]
    statement = io.prove(parse_problem(APPROACH.replace("RADIUS", "200"))).certificate["problem"]
    findings = [Finding(Fraction(2), limit="unknown"), Finding()]
    return abort_map.paint(statement, [Cell(x, sides[0]) for x in sides], findings)


PICTURES = {
    "message": lambda _: io.prove(io.load(MESSAGE)).figure(),
    "oblate, unsafe": lambda _: proof("oblate-rendezvous-misses"),
    "neighbours": lambda _: proof("commensurate-forever"),
    "torus": lambda _: proof("fm2012-figure3", torus=True),
    "torus, close up": lambda _: proof("fm2012-table2-row1", torus=True),
    "rendezvous, unsafe": lambda _: proof("fm2012-table1-row1-printed"),
    "probability": lambda _: proof("probability-after-burn"),
    "proximity": lambda _: approach(200),
    "proximity, unsafe": lambda _: approach(450),
    "recircularization": lambda _: proof("recircularization"),
    "recircularization, unsafe": lambda _: proof("recircularization-tight"),
    "model": lambda _: io.hybridize(ORBIT, cell=1).figure(),
    "audit": lambda folder: audited(folder, ["0,7,0.8,1.3"]),
    "audit, unsound": lambda folder: audited(folder, ["0,2,0.9,1.3", "2.5,7,0.87,1.3"]),
    "screening": screened,
    "abort map": mapped,
}


def looks(axes):
    """The (marker, colour) of each line with a point in view, and the colours of all else."""
    (left, right), (bottom, top) = sorted(axes.get_xlim()), sorted(axes.get_ylim())
    for line in axes.lines:
        x, y = (
            axes.transData.inverted().transform(line.get_transform().transform(line.get_xydata())).T
        )
        slack = 1e-9 * (right - left), 1e-9 * (top - bottom)
        if (
            (x >= left - slack[0])
            & (x <= right + slack[0])
            & (y >= bottom - slack[1])
            & (y <= top + slack[1])
        ).any():
            yield look(line)
    for patch in axes.patches:
        yield "None", to_hex(patch.get_facecolor())
        yield "hatch", patch.get_hatch()
    for shapes in axes.collections:
        if isinstance(shapes, Quiver):
            yield r"$\rightarrow$", None
        elif len(shapes.get_paths()):
            edges = () if isinstance(shapes, ContourSet) else shapes.get_edgecolor()
            yield from (("None", to_hex(x)) for x in (*shapes.get_facecolor(), *edges))
    for image in axes.images:
        pixels = np.round(255 * np.asarray(image.get_array())).astype(int) @ [1 << 16, 1 << 8, 1]
        yield from (("None", f"#{x:06x}") for x in np.unique(pixels))


def look(handle):
    if not isinstance(handle, Line2D):
        hatch = handle.get_hatch()
        return ("hatch", hatch) if hatch else ("None", to_hex(handle.get_facecolor()))
    if handle.get_linestyle() == "None":  # The marks of several things may share one entry.
        return handle.get_marker(), None
    return "None", to_hex(handle.get_color())


@pytest.mark.parametrize("kind", PICTURES)
def test_a_legend_is_plain_and_lists_only_what_is_drawn(kind, tmp_path):
    drawing = PICTURES[kind](tmp_path)
    legends = [*drawing.legends, *filter(None, (x.get_legend() for x in drawing.axes))]
    drawn = {x for axes in drawing.axes for x in looks(axes)}
    assert legends
    for legend in legends:
        for handle, text in zip(legend.legend_handles, legend.get_texts(), strict=True):
            assert look(handle) in drawn, text.get_text()
            assert not PRIVATE.search(text.get_text())
            assert "," in kind or not re.search("Proved too|fail|fault", text.get_text())


def test_a_close_up_is_closer_than_its_overview():
    whole, close = approach(200).axes[:2]
    assert np.ptp(close.get_ylim()) < 0.7 * np.ptp(whole.get_ylim())


def test_an_audit_marks_the_rate_that_is_missed_and_the_gap(tmp_path):
    rates, close_up = audited(tmp_path, ["0,2,0.9,1.3", "2.5,7,0.87,1.3"]).axes
    marks = {x.get_marker(): x.get_xydata()[0] for x in rates.lines}
    assert marks["*"] == pytest.approx([np.pi, 0.81], abs=0.02) and 2 <= marks["s"][0] <= 2.5
    x, y = close_up.lines[0].get_data()
    assert y == pytest.approx((1 + 0.1 * np.cos(x)) ** 2 - 0.87)
