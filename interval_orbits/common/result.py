"""What a search ends with."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from typing import Any, TypeVar

from interval_orbits import checker
from interval_orbits.base.notebook_hooks import Abridged, Pictured
from interval_orbits.checker.core.report import one_line
from interval_orbits.common.brief import Brief, Facts, brief_of
from interval_orbits.second_opinion.opinion import Conclusion
from interval_orbits.second_opinion.review import review

AnyResult = TypeVar("AnyResult", bound="Result")


class Certificate(Abridged, Pictured, dict[str, Any]):
    """The content of a certificate file. It can be edited, so it is checked whenever shown."""


@dataclass(frozen=True)
class Result(Pictured):
    """A verdict. Unless it is "unknown", the checker has accepted its certificate.

    It is true only if the verdict is "safe", so `assert prove(problem)` means what it says.
    """

    verdict: str
    certificate: dict[str, Any] | None = field(repr=False)
    distance_km: tuple[float, float] | None
    warnings: tuple[str, ...] = ()
    lines: tuple[str, ...] = field(default=(), repr=False)
    details: dict[str, Any] = field(default_factory=dict, repr=False)
    # The problem of an unknown verdict, which has no certificate to hold it.
    _statement: dict[str, Any] | None = field(default=None, repr=False, compare=False, kw_only=True)

    def __bool__(self) -> bool:
        return self.verdict in ("safe", "sound")

    def __str__(self) -> str:
        return "\n".join(self.brief.lines())

    @property
    def brief(self) -> Brief:
        """The short report that `print` shows: its `.headline`, and all its `.lines()`."""
        return brief_of(Facts.of(self, self.certificate or {"problem": self._statement}))


def certify(statement: dict, verdict: str, proof: dict, warnings: list[str]) -> Result:
    """The only way to a verdict: put the proof before the checker."""
    certificate = Certificate(format=1, problem=statement, verdict=verdict, proof=proof)
    report = checker.check(certificate)
    if not report.valid:
        reason = f"Verdict: UNKNOWN. The checker refused the proof that was found: {report.reason}"
        return Result("unknown", None, None, tuple(warnings), (reason,))
    result = Result(
        verdict, certificate, report.distance_km, report.warnings, report.lines, report.details
    )
    return warned(result, warnings)


def seconded(problem: Any, result: AnyResult) -> AnyResult:
    """The result, with a warning for what the second opinion could not try.

    If that disagrees, DisagreementError is raised.
    """
    if result.certificate is None:
        return result
    proof = result.certificate["proof"]
    conclusion = Conclusion(result.verdict, proof, result.distance_km, result.details)
    return warned(result, review(problem, conclusion))


def warned(result: AnyResult, warnings: Iterable[str]) -> AnyResult:
    """The result with these warnings first. Its certificate keeps them, for `check` to repeat."""
    added = [text for text in dict.fromkeys(map(one_line, warnings)) if text not in result.warnings]
    if not added:
        return result
    certificate = result.certificate
    if certificate is not None:
        noted = [*added, *certificate["proof"].get("warnings", ())]
        certificate = Certificate(certificate, proof=certificate["proof"] | {"warnings": noted})
    return replace(result, certificate=certificate, warnings=(*added, *result.warnings))
