"""Pictures of models."""

from importlib.resources import files

import pytest

from interval_orbits import hybridize, load
from interval_orbits.automata.plots.model import model_figure, plot_model
from interval_orbits.automata.problem import Flow
from interval_orbits.base.errors import InputError


def drawn(panel):
    return {part.get_label(): len(part.get_paths()) for part in panel.collections}


def test_satellites_show_each_cell_transition_and_wrap():
    problem = load(str(files("interval_orbits.examples") / "fm2012-table1-row1.toml"))
    left, right = model_figure(hybridize(problem, cell="60 deg")).axes
    assert drawn(left) == {
        "Cell": 36,
        "Transition": 60,
        "Transition that wraps around": 12,
        "Where a burn may happen": 1,
    }
    assert {"Forbidden in the model", "Reached during the claim"} <= drawn(right).keys()


@pytest.mark.parametrize(
    "problem",
    [
        Flow({"x": "1"}),
        Flow({"a": "2 + cos(a)"}, periodic={"a": "2*pi"}, initial={"a": 0}, title="$\\bad{"),
        Flow({"x": "-x^2", "y": "x"}, domain={"x": [0, 1]}, initial={"x": 1, "y": 0}),
        Flow({"x": "y*z", "y": "-x", "z": "0"}, domain={name: [-1, 1] for name in "xyz"}),
    ],
)
def test_flows_of_any_size_are_drawn(problem, tmp_path):
    plot_model(hybridize(problem, cell=0.5 if problem.domain else None), tmp_path / "m.svg")
    assert "<!-- Reached by the model -->" in (tmp_path / "m.svg").read_text()


def test_an_unknown_suffix_is_refused(tmp_path):
    with pytest.raises(InputError, match="must end in"):
        plot_model(hybridize(Flow({"x": "1"})), tmp_path / "m.gif")
