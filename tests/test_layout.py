"""Imports run one way, the checker stands alone, and the quick commands stay light."""

import ast
import json
import re
import shutil
import subprocess
import sys
from collections import Counter
from functools import cache
from graphlib import TopologicalSorter
from importlib.util import resolve_name
from pathlib import Path

import pytest
from support.problem_texts import PROBLEM

import interval_orbits
from interval_orbits.api.kinds import PROVABLE, module_of
from interval_orbits.checker.verify import KINDS
from interval_orbits.cli.main import main

PACKAGE = Path(interval_orbits.__file__).parent
CHECKER = PACKAGE / "checker"

# A part may import those on earlier rows.
LAYERS = [
    {"checker", "second_opinion", "examples"},
    {"base"},  # It reaches `api.notebook` only through `notebook_hooks`, by name.
    {"numerics"},
    {"orbits"},
    {"common"},
    {"encounter", "proximity", "recircularization"},
    {"automata", "coq", "probability", "screening"},
    {"api"},
    {"cli"},
    {"__init__", "__main__"},
]
CHECKER_LAYERS = [
    {"core"},
    {"symbolic"},
    {"encounter", "proximity", "recircularization"},
    {"automata", "probability"},
    {"verify"},
    {"__init__", "__main__"},
]
MOST_FILES = 20
HEAVY = {"numpy", "numba", "sympy", "matplotlib", "mpmath", "scipy", "tqdm"}


@cache
def imports(path):
    """The absolute name of everything that a module imports, also inside functions."""
    package, found = ".".join(path.parent.relative_to(PACKAGE.parent).parts), []
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            found += (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            module = resolve_name("." * node.level + (node.module or ""), package)
            found += (f"{module}.{alias.name}" for alias in node.names)
    return tuple(found)


def python(*arguments, folder):
    command = [sys.executable, *arguments]
    return subprocess.run(command, cwd=folder, capture_output=True, text=True, check=True)


def imported(run):
    return {line.split("|")[-1].strip() for line in run.stderr.splitlines()}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """A folder with the certificate c.json."""
    folder = tmp_path_factory.mktemp("layout")
    (folder / "p.toml").write_text(PROBLEM, encoding="utf-8")
    assert main(["prove", str(folder / "p.toml"), "-o", str(folder / "c.json")]) == 0
    return folder


def module_name(path):
    return ".".join(path.relative_to(PACKAGE.parent).with_suffix("").parts)


@pytest.mark.parametrize(("root", "layers"), [(PACKAGE, LAYERS), (CHECKER, CHECKER_LAYERS)])
def test_imports_run_one_way(root, layers):
    level = {part: row for row, parts in enumerate(layers) for part in parts}
    prefix, upward = module_name(root) + ".", []
    for path in root.rglob("*.py"):
        part = module_name(path).removeprefix(prefix).split(".")[0]
        for name in (name for name in imports(path) if name.startswith(prefix)):
            other = name.removeprefix(prefix).split(".")[0]
            if other != part and level[other] >= level[part]:
                upward.append(f"{path.relative_to(PACKAGE)} imports {name}")
    assert upward == []


def test_imports_make_no_circle():
    paths = {module_name(path): path for path in PACKAGE.rglob("*.py")}
    needs = {
        module: {x for name in imports(path) for x in (name, name.rpartition(".")[0]) if x in paths}
        for module, path in paths.items()
    }
    assert len(list(TopologicalSorter(needs).static_order())) == len(paths)  # Or a CycleError.


def test_no_folder_is_crowded():
    counts = Counter(path.parent for path in PACKAGE.rglob("*.py") if path.stem != "__init__")
    assert [folder for folder, count in counts.items() if count > MOST_FILES] == []


@pytest.mark.parametrize("kind", PROVABLE)
def test_the_folder_of_a_kind_has_every_part(kind):
    offers = {"problem_file": "read", "statement": "to_statement", "prove": "prove"}
    for module, function in (offers | {"paint": "paint", "card": "card"}).items():
        assert callable(getattr(module_of(kind, module), function))


@pytest.mark.parametrize("kind", KINDS)
def test_the_manual_names_what_a_kind_must_trust(kind, tmp_path):
    """With nothing but the folders that it names, each released sample of the kind is checked."""
    manual = (PACKAGE.parent / "docs" / "certificates.md").read_text(encoding="utf-8")
    ((folders, stated),) = re.findall(rf"^\|[^|]*`{kind}`[^|]*\|(.*)\| ([\d,]+) \|$", manual, re.M)
    copy, trusted = tmp_path / "checker", re.findall(r"`([\w/]+)/`", folders)
    copy.mkdir()
    for folder in (".", *trusted):
        (copy / folder).mkdir(exist_ok=True)
        for path in (CHECKER / folder).glob("*.py"):
            shutil.copy(path, copy / folder)
    lines = sum(path.read_text(encoding="utf-8").count("\n") for path in copy.rglob("*.py"))
    assert int(stated.replace(",", "")) == round(lines, -2)
    samples = (PACKAGE.parent / "tests" / "released").glob("*/*.cert.json")
    own = [x for x in samples if json.loads(x.read_text())["problem"]["kind"] == kind]
    own = own or list((PACKAGE.parent / "proofs").glob(f"{kind}*.cert.json"))  # Not yet released.
    assert python("-m", "checker", *own, folder=tmp_path).stdout.count(": VALID") == len(own) > 0


def test_no_module_imports_a_private_name():
    names = {name for path in PACKAGE.rglob("*.py") for name in imports(path)}
    own = [name for name in names if name.startswith("interval_orbits.")]
    assert [name for name in own if "._" in name and not name.endswith("__")] == []


def test_the_checker_imports_only_the_standard_library_and_flint():
    names = {name for path in CHECKER.rglob("*.py") for name in imports(path)}
    outside = {n.split(".")[0] for n in names if not n.startswith("interval_orbits.checker.")}
    assert outside - sys.stdlib_module_names == {"flint"}


def test_the_second_opinion_shares_nothing_with_the_checker():
    names = {name for path in (PACKAGE / "second_opinion").rglob("*.py") for name in imports(path)}
    own = "interval_orbits.second_opinion."
    outside = {name.split(".")[0] for name in names if not name.startswith(own)}
    assert outside - sys.stdlib_module_names == {"mpmath", "numpy"}


def test_the_checker_runs_when_copied_out(folder):
    shutil.copytree(CHECKER, folder / "checker")
    run = python("-X", "importtime", "-m", "checker", "c.json", folder=folder)
    assert "SAFE" in run.stdout
    assert "flint" in imported(run) and "interval_orbits" not in imported(run)


@pytest.mark.parametrize("command", ["--help", "example", "check c.json --problem p.toml"])
def test_quick_commands_import_nothing_heavy(folder, monkeypatch, command):
    monkeypatch.setenv("PYTHONPATH", str(PACKAGE.parent))
    run = python("-X", "importtime", "-m", "interval_orbits", *command.split(), folder=folder)
    assert "argparse" in imported(run)
    assert not HEAVY & imported(run)


@pytest.mark.parametrize("name", interval_orbits.__all__)
def test_every_public_name_exists_and_is_documented(name):
    assert getattr(interval_orbits, name).__doc__
