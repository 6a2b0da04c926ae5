"""What setup.cfg ships and requires is what the package holds and imports."""

import ast
import re
import sys
from configparser import ConfigParser
from importlib.metadata import packages_distributions
from pathlib import Path

ROOT = Path(__file__).parents[1]
PACKAGE = ROOT / "interval_orbits"
SETUP = ConfigParser()
SETUP.read(ROOT / "setup.cfg", encoding="utf-8")


def required(section, key):
    return {re.match(r"[\w-]+", line)[0] for line in SETUP[section][key].split()}


def imported(*folders):
    """The distributions of other projects that the code in these folders imports."""
    modules = set()
    for path in (path for folder in folders for path in folder.rglob("*.py")):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import):
                modules |= {alias.name.split(".")[0] for alias in node.names}
            elif isinstance(node, ast.ImportFrom) and node.level == 0:
                modules.add(node.module.split(".")[0])
    modules -= {*sys.stdlib_module_names, "interval_orbits", "proofs"}
    owners = packages_distributions()
    return {owners.get(name, [name])[0].lower().replace("_", "-") for name in modules}


def test_the_requirements_are_exactly_what_is_imported():
    optional = (required("options.extras_require", x) for x in ("dask", "pandas"))
    needed = imported(PACKAGE, ROOT / "proofs").difference(*optional)
    assert required("options", "install_requires") == needed


def test_every_folder_of_modules_is_a_package():
    folders = {path.parent for path in PACKAGE.rglob("*.py")}
    assert [folder for folder in folders if not (folder / "__init__.py").is_file()] == []


def test_every_data_file_is_shipped():
    patterns = SETUP["options.package_data"]["interval_orbits"].split(",")
    shipped = {path for pattern in patterns for path in PACKAGE.glob(pattern.strip())}
    files = {path for path in PACKAGE.rglob("[!.]*") if path.is_file()}
    data = {path for path in files if path.suffix != ".py" and "__pycache__" not in path.parts}
    assert data == shipped
