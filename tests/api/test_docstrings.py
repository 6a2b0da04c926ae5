"""Each public name explains its arguments, and has an example that runs as written."""

import doctest
import inspect
import re
import shutil
from pathlib import Path

import pytest

import interval_orbits

PUBLIC = {name: getattr(interval_orbits, name) for name in interval_orbits.__all__}


@pytest.mark.parametrize("name", PUBLIC)
def test_the_example_runs_beside_the_bundled_files(name, tmp_path, monkeypatch):
    shutil.copytree(Path(interval_orbits.__file__).parent / "examples", tmp_path / "here")
    monkeypatch.chdir(tmp_path / "here")
    example = doctest.DocTestParser().get_doctest(PUBLIC[name].__doc__, {**PUBLIC}, name, None, 0)
    report = []
    failed, tried = doctest.DocTestRunner(verbose=False).run(example, out=report.append)
    assert tried and not failed, "".join(report)


@pytest.mark.parametrize("name", [x for x in PUBLIC if not x.endswith("Error")])
def test_each_argument_and_the_result_are_described(name):
    text = inspect.getdoc(PUBLIC[name])
    arguments = text.split("\nArgs:\n")[1].split("\n\n")[0]
    described = re.findall(r"^    (\w+): ", arguments, re.M)
    assert sorted(described) == sorted(inspect.signature(PUBLIC[name]).parameters)
    assert ("\nReturns:\n" in text) != inspect.isclass(PUBLIC[name])


def test_the_example_in_the_manual_runs():
    page = (Path(interval_orbits.__file__).parents[1] / "docs/python.md").read_text("utf-8")
    (code,) = re.findall(r"^```python\n(.*?)^```", page, re.M | re.S)
    exec(code, {})
