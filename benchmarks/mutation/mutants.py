"""The changes that can be made to the checker's physics, and an importer that makes one.

No file is edited: a process that has not yet imported the package gets the changed syntax tree.
"""

import ast
import builtins
import hashlib
import sys
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from pathlib import Path
from types import CodeType
from typing import Any

ROOT = Path(__file__).resolve().parents[2]
CHECKER = ROOT / "interval_orbits" / "checker"

# For each kind: how many mutants are drawn, and the files that hold its physics.
PHYSICS = {
    "two-body": (30, "encounter/kepler_flow encounter/distance_bounds encounter/forever"),
    "burns": (20, "encounter/burns encounter/leg_cache"),
    "transfers": (14, "encounter/planned_burns encounter/perturbed/plans"),
    "ellipsoids": (12, "encounter/ellipsoids encounter/direction_cones"),
    "forces": (14, "encounter/unmodelled_forces encounter/perturbed/forces"),
    "oblate": (28, "encounter/perturbed/*"),
    "ephemerides": (14, "encounter/ephemerides/*"),
    "cells": (
        18,
        "encounter/affine_cells/* encounter/ring_automaton encounter/flow_by_angle "
        "encounter/angle_pavings",
    ),
    "probability": (16, "probability/plane probability/disc"),
    "gains": (14, "proximity/gains/* proximity/controller"),
    "coasts": (14, "proximity/motion/coast proximity/motion/relative_orbit"),
    "proximity": (
        24,
        "proximity/motion/* proximity/closed_loop proximity/flow_step proximity/fuel "
        "proximity/plant proximity/lengths proximity/witness proximity/bundles",
    ),
    "recircularization": (10, "recircularization/statement recircularization/verdict"),
    "audits": (12, "automata/true_satellites automata/true_system symbolic/expression_bounds"),
}
SWAPPED = {ast.Add: ast.Sub, ast.Sub: ast.Add, ast.Mult: ast.Div, ast.Div: ast.Mult}
OPPOSITE = {"min": "max", "max": "min", "*": "/", "/": "*"}
NOT_PHYSICAL = (int, str, list, tuple, set, frozenset, dict)  # Counts, indices and containers.


@dataclass(frozen=True)
class Mutant:
    kind: str
    file: str
    node: int  # The place of the changed expression in `ast.walk`.
    variant: int
    line: int
    before: str
    after: str
    at_import: bool

    @property
    def site(self) -> str:
        return f"{self.file}#{self.node}"

    @property
    def name(self) -> str:
        return hashlib.sha256(repr(self).encode()).hexdigest()[:6]

    def __str__(self) -> str:
        return f"{self.name} {self.file}:{self.line}: `{self.before}` to `{self.after}`"


def kinds_of_files() -> dict[str, str]:
    """A file belongs to the first kind that names it."""
    found: dict[str, str] = {}
    for kind, (_, patterns) in PHYSICS.items():
        for pattern in patterns.split():
            for path in sorted(CHECKER.glob(f"{pattern}.py")):
                if path.stem not in ("wording", "__init__"):
                    found.setdefault(path.relative_to(CHECKER).as_posix(), kind)
    return found


def _other_constant(node: ast.expr) -> ast.expr | None:
    if isinstance(node, ast.Constant) and type(node.value) in (int, float):
        small = type(node.value) is int and node.value < 100
        return ast.Constant(node.value + 1 if small else node.value * 2)
    return None


def variants(node: ast.AST) -> Iterator[ast.expr]:
    """The expression with one sign, operator or constant of its own changed, in each way."""
    match node:
        case ast.BinOp(left, op, right) if type(op) in (*SWAPPED, ast.Pow):
            if type(op) in SWAPPED:
                yield ast.BinOp(left, SWAPPED[type(op)](), right)
            if other := _other_constant(left):
                yield ast.BinOp(other, op, right)
            if other := _other_constant(right):
                yield ast.BinOp(left, op, other)
        case ast.UnaryOp(ast.USub(), operand):
            yield operand
        case ast.Call(ast.Name("arb" | "fmpq") as function, arguments, []):
            for k, argument in enumerate(arguments):
                if other := _other_constant(argument):
                    yield ast.Call(function, [*arguments[:k], other, *arguments[k + 1 :]], [])
        case ast.Call(ast.Name("min" | "max" as name), arguments, keywords):
            yield ast.Call(ast.Name(OPPOSITE[name], ast.Load()), arguments, keywords)
        case ast.Call(ast.Attribute(owner, "min" | "max" as name), arguments, []):
            yield ast.Call(ast.Attribute(owner, OPPOSITE[name], ast.Load()), arguments, [])
        case ast.Tuple([ast.Constant("*" | "/" as name), left, right], ast.Load()):  # A formula.
            yield ast.Tuple([ast.Constant(OPPOSITE[name]), left, right], ast.Load())


def every_mutant() -> list[Mutant]:
    found = []
    for file, kind in kinds_of_files().items():
        nodes = list(ast.walk(ast.parse((CHECKER / file).read_text(encoding="utf-8"))))
        inner = {x for node in nodes if isinstance(node, ast.FunctionDef) for x in ast.walk(node)}
        for index, node in enumerate(nodes):
            for k, changed in enumerate(variants(node)):
                texts = ast.unparse(node), ast.unparse(changed)
                found.append(Mutant(kind, file, index, k, node.lineno, *texts, node not in inner))
    return found


def drawn(candidates: Iterable[Mutant], seed: int) -> list[Mutant]:
    """Each kind's share. A mutant's rank does not depend on which others are candidates."""
    ranked = sorted(candidates, key=lambda x: hashlib.sha256(f"{seed}{x.name}".encode()).digest())
    shares = ([x for x in ranked if x.kind == kind][:n] for kind, (n, _) in PHYSICS.items())
    return [mutant for share in shares for mutant in share]


Change = Callable[[str, int, Any], ast.expr | None]


class _Rewriter(ast.NodeTransformer):
    def __init__(self, tree: ast.AST, file: str, change: Change) -> None:
        self.index = {node: k for k, node in enumerate(ast.walk(tree))}
        self.file, self.change = file, change

    def visit(self, node: ast.AST) -> ast.AST:
        self.generic_visit(node)
        changed = self.change(self.file, self.index[node], node)
        return ast.copy_location(changed, node) if changed else node


def _import_with(files: Iterable[str], change: Change) -> None:
    if "interval_orbits" in sys.modules:
        raise RuntimeError("the package is already imported, so it cannot be changed")
    paths = {str(CHECKER / file): file for file in files}

    class Loader(SourceFileLoader):
        def get_code(self, fullname: str) -> CodeType:  # It reads and writes no bytecode.
            tree = ast.parse(self.get_data(self.path))
            tree = _Rewriter(tree, paths[self.path], change).visit(tree)
            return compile(ast.fix_missing_locations(tree), self.path, "exec")

    class Finder(PathFinder):
        @classmethod
        def find_spec(cls, name: str, path: Any = None, target: Any = None) -> ModuleSpec | None:
            spec = super().find_spec(name, path) if name.startswith("interval_orbits") else None
            if spec and spec.origin in paths:
                spec.loader = Loader(name, spec.origin)
            return spec

    sys.path.insert(0, str(ROOT))
    sys.meta_path.insert(0, Finder)


def install(mutant: Mutant | None) -> None:
    """From here on, this process imports the package with this change, or with none."""

    def change(_: str, index: int, node: ast.AST) -> ast.expr | None:
        return list(variants(node))[mutant.variant] if mutant and index == mutant.node else None

    _import_with([mutant.file] if mutant else [], change)


def install_probes() -> set[str]:
    """The package, unchanged in effect, adds to this set each site that computes a quantity."""
    reached: set[str] = set()

    def probe(site: str, value: Any, formula: bool) -> Any:
        if site not in reached and (formula or not isinstance(value, NOT_PHYSICAL)):
            reached.add(site)
        return value

    def change(file: str, index: int, node: Any) -> ast.expr | None:
        if not any(variants(node)):
            return None
        site, formula = ast.Constant(f"{file}#{index}"), ast.Constant(isinstance(node, ast.Tuple))
        return ast.Call(ast.Name("_mutation_probe", ast.Load()), [site, node, formula], [])

    builtins._mutation_probe = probe
    _import_with(kinds_of_files(), change)
    return reached
