"""The public `check`: the checker, given files and results, and tied to a problem."""

import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any

from interval_orbits import checker
from interval_orbits.api.load import source_of
from interval_orbits.api.problems_of_file import problems_of
from interval_orbits.api.same_problem import first_difference
from interval_orbits.api.statement import from_statement
from interval_orbits.base.arguments import read_path, require_flag
from interval_orbits.base.errors import InputError
from interval_orbits.base.files.certificate_file import MAX_MEGABYTES
from interval_orbits.base.files.read_text import FilePath, read_bytes
from interval_orbits.base.isolation import isolated
from interval_orbits.base.notebook_hooks import Pictured
from interval_orbits.base.problem import Problem
from interval_orbits.base.quantities.error_wording import place
from interval_orbits.checker.core.report import one_line
from interval_orbits.common.brief import Brief, Facts, brief_of
from interval_orbits.second_opinion.opinion import Conclusion, untried
from interval_orbits.second_opinion.review import review

if TYPE_CHECKING:
    from interval_orbits.common.result import Result


@dataclass(frozen=True)
class Checked(checker.Report, Pictured):
    """The checker's report. It keeps a valid certificate, so as to draw it."""

    _certificate: dict[str, Any] | None = field(default=None, repr=False, compare=False)

    def __str__(self) -> str:
        return "\n".join(self.brief.lines())

    @property
    def brief(self) -> Brief:
        """The short report that `print` shows: its `.headline`, and all its `.lines()`."""
        if self.verdict is None:
            return Brief(f"INVALID: {self.reason}")
        return brief_of(Facts.of(self, self._certificate or {}))


def check(
    certificate: "FilePath | dict[str, Any] | Result",
    problem: FilePath | Problem | None = None,
    *,
    second_opinion: bool = True,
) -> Checked:
    """Verify a certificate from scratch.

    Args:
        certificate: The name of its file, its content as a dict, or a result that has one. What
            is not a certificate at all raises `InputError`.
        problem: A problem, or the name or text of its file. The certificate must then be about
            this problem, though titles and names may differ.
        second_opinion: Whether a simulation must also agree with the verdict. If it does not,
            `DisagreementError` is raised.

    Returns:
        A report that is true only if the certificate is valid. It has `.valid`, `.verdict`,
        `.distance_km`, `.warnings`, `.details` and, if invalid, `.reason`.

    Example:
        >>> result = prove(load("recircularization.toml"))
        >>> report = check(result.certificate, "recircularization.toml")
        >>> report.valid, report.verdict
        (True, 'safe')
    """
    require_flag(second_opinion, "second_opinion")
    if isinstance(problem, str | os.PathLike):
        source = source_of(problem, "problem")
        stated = problems_of(source.label) if source.data is None else [source.read().problem]
        return check_against(certificate, stated, second_opinion)
    if problem is not None and not isinstance(problem, Problem):
        raise InputError(f"problem must be a path or a problem, not a {type(problem).__name__}")
    return check_against(certificate, () if problem is None else [problem], second_opinion)


def check_against(
    certificate: "FilePath | dict[str, Any] | Result",
    problems: Sequence[Problem],
    second_opinion: bool,
) -> Checked:
    """As `check`. If there are problems, the certificate must be about one of them."""
    if isinstance(certificate, str | os.PathLike):
        with place(f"{read_path(certificate, 'certificate')}:"):
            return verify(read_certificate(certificate), problems, second_opinion)
    content = getattr(certificate, "certificate", certificate)
    if content is None:
        raise InputError("there is no certificate to check: an unknown verdict has none")
    return verify(content, problems, second_opinion)


@isolated()
def verify(content: Any, problems: Sequence[Problem] = (), second_opinion: bool = True) -> Checked:
    """Verify the content of a certificate file, whatever JSON value it is."""
    with _malformed_is_bad_input():
        report = checker.check(content)
    if not report.valid:
        return Checked(**vars(report))
    if second_opinion:
        warnings = (*_review(content, report), *report.warnings)
        report = replace(report, warnings=tuple(dict.fromkeys(warnings)))
    checked = Checked(**vars(report), _certificate=content)
    if not problems:
        return checked
    statement = content["problem"]  # That of a model is about the problem that it is against.
    stated = from_statement(statement.get("against", statement))
    for problem in problems:
        if first_difference(stated, problem) is None:
            warnings = (*map(one_line, getattr(problem, "warnings", ())), *report.warnings)
            return replace(checked, warnings=tuple(dict.fromkeys(warnings)))
    difference = first_difference(stated, problems[0])
    return Checked(valid=False, reason=f"it is about another problem: {difference}")


def _review(content: dict[str, Any], report: checker.Report) -> list[str]:
    """A warning for each part that the second opinion could not try."""
    statement = content["problem"]
    conclusion = Conclusion(
        content["verdict"], content["proof"], report.distance_km, report.details
    )
    try:
        if statement["kind"] == "audit":
            from interval_orbits.automata.stated_audit import review_stated

            return review_stated(content)
        return review(from_statement(statement), conclusion)
    except InputError as error:  # The checker takes some statements that no problem file makes.
        return [untried(f"read the certificate's problem ({one_line(str(error))})")]


@isolated()
def read_certificate(path: FilePath) -> Any:
    """Read a certificate with the checker's own reader, without verifying it."""
    with _malformed_is_bad_input():
        return checker.loads(read_bytes(path, MAX_MEGABYTES))


@contextmanager
def _malformed_is_bad_input() -> Iterator[None]:
    try:
        yield
    except checker.Malformed as error:
        raise InputError(str(error)) from None
