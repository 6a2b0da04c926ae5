"""From the kind of a problem to the folder that handles it.

Each such folder has the same modules, which are imported only when they are needed:

| Module | Offers |
|---|---|
| `problem_file` | `read(table, folder)`: the problem of a TOML file |
| `statement` | `to_statement(problem)` and `from_statement(statement)` |
| `prove` | `prove(problem, options)`: a Result |
| `brief` | `brief(facts)`: the short report of a verdict |
| `paint` | `paint(certificate)`: a Figure |
| `card` | `card(shown)`: the summary in a notebook of any object of the folder |
| `explore` | The pieces of a proof |
"""

from importlib import import_module
from types import ModuleType

from interval_orbits.checker.verify import KINDS

# A folder is named as in the checker. A flow makes no claim, and an audit has no problem file.
FOLDERS = KINDS | {"flow": KINDS["audit"]}
OF_FILES = tuple(kind for kind in FOLDERS if kind != "audit")
PROVABLE = tuple(kind for kind in OF_FILES if kind in KINDS)


def module_of(kind: str, name: str) -> ModuleType:
    return import_module(f"interval_orbits.{FOLDERS[kind]}.{name}")
