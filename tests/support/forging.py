"""Forged certificates, and the means to switch off one test of the checker at a time.

To cover a new rule, add a module to tests/checker/KIND/forgeries/. It is found by itself:

    @genuine("ball", "shells")           # One certificate for each argument; each must be valid.
    def passing(rule): ...

    @forgery("leaves a piece", "ball", "shells")    # A part of the reason, then any arguments.
    def dropped_piece(rule):
        certificate = passing(rule)
        certificate["proof"]["cover"].pop()
        return certificate               # Or the bytes of a file.

A mutant that the checker accepts goes before the second opinion, unless its module has an
`assert_true(certificate, report)` of its own. tests/checker/encounter/certificates.py builds
two-satellite certificates.

Every `require(...)` and `raise` in the checker then needs a forgery that it alone stops: without it
the forgery is accepted, or the checker crashes. If later tests stop all the same certificates, so
that this one only words the reason better, name it in the module's
`REDUNDANT = {"a part of its source": "why"}`.
"""

import ast
import copy
import inspect
import json
import sys
from collections.abc import Callable
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cache, partial, reduce
from importlib import import_module
from pathlib import Path
from types import CodeType
from unittest.mock import patch

from interval_orbits import checker
from interval_orbits.checker.core.strict_json import Invalid, Malformed, require

FOLDER = Path(checker.__file__).parent
TESTS = Path(__file__).parents[1]


@dataclass(frozen=True)
class Case:
    name: str
    make: Callable
    reason: str | None  # None for a genuine certificate.
    module: str


_CASES = []


def forgery(reason, *arguments):
    """Register a function that returns a bad certificate, once for each argument."""

    def register(function):
        name = f"{function.__module__.rpartition('.')[2]}.{function.__name__}"
        makers = {f"{name}({x!r:.60})": partial(function, x) for x in arguments}
        for label, make in (makers or {name: function}).items():
            _CASES.append(Case(label, make, reason, function.__module__))
        return function

    return register


genuine = partial(forgery, None)


@cache
def modules():
    paths = sorted(TESTS.glob("checker/*/forgeries/*.py"))
    return [import_module(".".join(x.relative_to(TESTS).with_suffix("").parts)) for x in paths]


def cases(forged):
    modules()
    return [case for case in _CASES if (case.reason is not None) == forged]


def encoded(certificate):
    return certificate if isinstance(certificate, bytes) else json.dumps(certificate).encode()


def refusal(certificate):
    """Why the checker refuses this as a file, or None if it accepts it."""
    try:
        report = checker.check(checker.loads(encoded(certificate)))
    except Malformed as error:
        return str(error)
    assert report.valid == (report.reason is None) == (report.verdict is not None)
    return report.reason


def places(node, path=()):
    """The path to a JSON value and to everything in it, each with its value."""
    yield path, node
    if isinstance(node, dict | list):
        for key in node if isinstance(node, dict) else range(len(node)):
            yield from places(node[key], (*path, key))


def at(node, path):
    return reduce(lambda parent, key: parent[key], path, node)


def changed(certificate, path, value):
    """A copy with another value at a path."""
    result = copy.deepcopy(certificate)
    at(result, path[:-1])[path[-1]] = value
    return result


@dataclass(frozen=True)
class Site:
    """One `require(...)` or `raise` statement of the checker."""

    path: Path
    first: int
    last: int
    source: str

    def __str__(self):
        return f"{self.path.name}:{self.first}"


def _refuses(node):
    if isinstance(node, ast.Raise) and node.exc is not None:
        return ast.unparse(node.exc).startswith(("Invalid(", "Malformed("))
    return isinstance(node, ast.Call) and ast.unparse(node.func).split(".")[-1] == "require"


@cache
def sites():
    found = []
    for path in sorted(FOLDER.rglob("*.py")):
        tree = ast.parse(path.read_text(encoding="utf-8"))
        tree.body = [node for node in tree.body if getattr(node, "name", "") != "require"]
        nodes = filter(_refuses, ast.walk(tree))
        found += [Site(path, x.lineno, x.end_lineno, ast.unparse(x)) for x in nodes]
    return found


def reason_and_site(certificate):
    """The `refusal` of a certificate, and the site that stops it or None."""
    lines = []

    def record(error, *arguments):
        error.args = arguments
        frame = sys._getframe(1)
        frame = frame.f_back if frame.f_code is require.__code__ else frame
        lines.append((Path(frame.f_code.co_filename), frame.f_lineno))

    with patch.object(Invalid, "__init__", record), patch.object(Malformed, "__init__", record):
        reason = refusal(certificate)
    if not lines:
        return reason, None
    path, line = lines[-1]
    there = (s for s in sites() if s.first <= line <= s.last and s.path == path)
    return reason, next(there, None)


def _functions(code):
    """The code of a module's functions and methods, by qualified name."""
    for inner in code.co_consts:
        if isinstance(inner, CodeType) and not inner.co_flags & inspect.CO_NEWLOCALS:
            yield from _functions(inner)
        elif isinstance(inner, CodeType):
            yield inner.co_qualname, inner


@contextmanager
def disabled(site):
    """Run the function that holds a site with `pass` in its place. No file is touched."""

    class Remove(ast.NodeTransformer):
        def visit_Expr(self, node):
            return ast.copy_location(ast.Pass(), node) if node.lineno == site.first else node

        visit_Raise = visit_Expr

    source = site.path.read_text(encoding="utf-8")
    before, after = (
        dict(_functions(compile(tree, str(site.path), "exec")))
        for tree in (ast.parse(source), Remove().visit(ast.parse(source)))
    )
    (name,) = (name for name in before if before[name] != after[name])
    parts = site.path.relative_to(FOLDER).with_suffix("").parts
    holder = reduce(getattr, name.split("."), import_module(".".join((checker.__name__, *parts))))
    function = inspect.unwrap(getattr(holder, "fget", holder))
    original, function.__code__ = function.__code__, after[name]
    try:
        yield
    finally:
        function.__code__ = original
