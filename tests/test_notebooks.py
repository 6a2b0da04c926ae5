"""Each notebook runs, redraws for its sliders, uses only public names, and ends in a check."""

import ast
import re
from pathlib import Path

import nbformat
import pytest
from nbclient import NotebookClient

import interval_orbits

FOLDER = Path(__file__).parents[1] / "notebooks"
NOTEBOOKS = sorted(FOLDER.glob("*.ipynb"), key=lambda path: int(path.stem.split("-")[0]))
each_notebook = pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)

FIND_SLIDERS = """
import gc, ipywidgets
_sliders = [x for x in gc.get_objects() if issubclass(type(x), ipywidgets.Widget)]
_sliders = [x for x in _sliders if type(x).__name__.endswith("Slider")]
assert not any(x.continuous_update for x in _sliders)
print(len(_sliders))
"""
MOVE_SLIDER = """
_slider = _sliders[{index}]
if hasattr(_slider, "options"):
    _trait, _ends = "index", (0, len(_slider.options) - 1)
elif hasattr(_slider, "base"):
    _trait, _ends = "value", (_slider.base**_slider.min, _slider.base**_slider.max)
else:
    _trait, _ends = "value", (_slider.min, _slider.max)
_start = getattr(_slider, _trait)
for _end in _ends:
    setattr(_slider, _trait, (_end, _end) if isinstance(_start, tuple) else _end)
"""


class Client(NotebookClient):
    """Keeps every output, since a widget swallows the errors raised inside it."""

    def __init__(self, notebook, folder):
        super().__init__(notebook, timeout=300, resources={"metadata": {"path": str(folder)}})
        self.seen = []
        # nbclient imitates Output widgets by answering the kernel, and can then wait for ever.
        self.comm_open_handlers.clear()

    def output(self, outs, msg, display_id, cell_index):
        self.seen.append(msg)
        return super().output(outs, msg, display_id, cell_index)

    def run_cell(self, source):
        """Run one more cell, and return the messages that it showed."""
        self.seen = []
        self.nb.cells.append(nbformat.v4.new_code_cell(source))
        self.execute_cell(self.nb.cells[-1], len(self.nb.cells) - 1)
        errors = [x["content"] for x in self.seen if x["msg_type"] == "error"]
        assert not errors, "\n".join(errors[0]["traceback"])
        return self.seen


def code_cells(path):
    return [cell for cell in nbformat.read(path, 4).cells if cell.cell_type == "code"]


def pictures(messages):
    """Those that stand alone, and those inside a summary."""
    bundles = [x["content"].get("data", {}) for x in messages]
    inside = re.findall('base64,([^"]+)', "".join(x.get("text/html", "") for x in bundles))
    return {*inside, *(x["image/png"] for x in bundles if "image/png" in x)}


def run_and_move_sliders(sources, folder):
    client = Client(nbformat.v4.new_notebook(), folder)
    with client.setup_kernel():
        for source in sources:
            client.run_cell(source)
        count = int("".join(x["content"]["text"] for x in client.run_cell(FIND_SLIDERS)))
        assert count > 0, "there is no slider"
        for index in range(count):
            shown = pictures(client.run_cell(MOVE_SLIDER.format(index=index)))
            assert len(shown) == 2, "a slider does not draw another picture at each end"


@each_notebook
def test_each_slider_redraws_at_its_ends_and_leaves_no_file(path):
    before = set(FOLDER.iterdir())
    run_and_move_sliders([cell.source for cell in code_cells(path)], FOLDER)
    assert set(FOLDER.iterdir()) == before


def test_an_error_inside_a_widget_is_noticed(tmp_path):
    source = (
        "from ipywidgets import IntSlider, interact\n"
        "interact(lambda x: 1 / x, x=IntSlider(1, min=0, max=2, continuous_update=False))"
    )
    with pytest.raises(AssertionError, match="ZeroDivisionError"):
        run_and_move_sliders([source], tmp_path)


@each_notebook
def test_uses_only_public_names(path):
    tree = ast.parse("\n".join(cell.source for cell in code_cells(path)))
    for node in ast.walk(tree):
        if isinstance(node, ast.ImportFrom) and node.module.startswith("interval_orbits"):
            assert node.module == "interval_orbits"
            assert {x.name for x in node.names} <= set(interval_orbits.__all__)
        elif isinstance(node, ast.Import):
            assert not any(x.name.startswith("interval_orbits") for x in node.names)
        elif isinstance(node, ast.Attribute):
            assert not node.attr.startswith("_")


@each_notebook
def test_ends_in_a_checked_certificate(path):
    last = code_cells(path)[-1]
    assert re.search(r"\bcheck\(", last.source)
    assert re.search(r"assert .*\.valid", last.source)
    assert last.outputs


@each_notebook
def test_is_stored_ready_to_read(path):
    text = path.read_text(encoding="utf-8")
    assert path.stat().st_size < 400_000
    assert "image/png" in text or "data:image/" in text
    assert "widget-view" not in text  # Without its kernel, a stored slider is an error message.
    assert not re.search(r"/(tmp|home|root|work|Users)/[\w.-]+[/\\\"]", text)
    for cell in code_cells(path):
        assert cell.execution_count is not None
        assert "execution" not in cell.metadata
        assert not any(x.output_type == "error" or x.get("name") == "stderr" for x in cell.outputs)


def test_the_index_lists_every_notebook():
    index = (FOLDER / "README.md").read_text(encoding="utf-8")
    assert re.findall(r"\]\(([\w-]+\.ipynb)\)", index) == [path.name for path in NOTEBOOKS]
