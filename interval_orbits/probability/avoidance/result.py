"""What `avoid` returns, and its words."""

from dataclasses import dataclass, field, replace
from itertools import takewhile
from pathlib import Path
from typing import Any

from interval_orbits.base.arguments import read_path
from interval_orbits.base.errors import InputError
from interval_orbits.base.files.atomic_write import replacing
from interval_orbits.base.files.read_text import FilePath
from interval_orbits.base.quantities.error_wording import quoted
from interval_orbits.base.quantities.quantity import number_text
from interval_orbits.common.brief import Brief
from interval_orbits.common.result import Result, warned
from interval_orbits.common.sizes import SPEED, TIME, stated
from interval_orbits.encounter.messages.orbit_data import ObjectState
from interval_orbits.probability.avoidance.approach import Goal
from interval_orbits.probability.avoidance.files import date_after, opm_text, problem_text
from interval_orbits.probability.avoidance.search import Found
from interval_orbits.probability.avoidance.trade import Trade

NOT_SCREENED = (
    "other objects were not screened, nor were other passes of this one: screen the orbit after "
    "the burn before flying it"
)
_NOT_SCREENED_WITHOUT_BURN = "other objects were not screened, nor were other passes of this one"
_NO_BURN = "Verdict: UNKNOWN. No burn is given, because "
_BENT = (
    "the burn is larger than the encounter plane alone calls for: it was sized by the curvilinear "
    "estimate, which is not certified, and the certificate is about the plane"
)


@dataclass(frozen=True)
class Avoidance(Result):
    """A burn with its verdict, which is "safe" or "unknown".

    `delta_v_km_s` is radial, transverse and normal, and `time_s` counts from TCA. If no burn is
    needed they are zeros and None. If none was proved, both are None. `problem` holds the burn.
    """

    delta_v_km_s: tuple[float, float, float] | None = None
    time_s: float | None = None
    problem: Goal = field(repr=False, kw_only=True)
    _body: ObjectState = field(repr=False, compare=False, kw_only=True)
    _trade: Trade | None = field(default=None, repr=False, compare=False, kw_only=True)

    @property
    def brief(self) -> Brief:
        """The short report that `print` shows. It leads with the burn."""
        if self.delta_v_km_s is None:
            return _brief_of_failure(self)
        brief = super().brief
        figure = brief.headline.removeprefix("SAFE: ")
        if self.time_s is None:
            return replace(brief, headline=f"SAFE without a burn: {figure}")
        size, lead = self.delta_v_km_s[1], stated(-self.time_s, TIME)
        burn = f"a burn of {'+' * (size > 0)}{stated(size, SPEED)}, {lead} before TCA"
        own = list(takewhile(lambda x: not x.startswith(("Problem:", "Claim:")), self.lines))
        return replace(
            brief,
            headline=f"SAFE with {burn}: {figure}",
            claim=[own[0], *(x for x in brief.claim if not x.startswith("Problem:"))],
            notes=[*own[1:], *(x for x in brief.notes if not x.startswith("Delta-v"))],
        )

    def write_problem(self, path: FilePath) -> None:
        """Write a problem file from which `prove` gives this verdict again."""
        if self.certificate is None:
            raise InputError("there is no problem file to write: no burn was proved")
        remarks = [self.lines[0], *(f"Warning: {text}" for text in self.warnings)]
        _write(problem_text(self.certificate["problem"], remarks), path)

    def write_opm(self, path: FilePath) -> None:
        """Write an orbit parameter message with the state before the burn, and the burn."""
        if self.time_s is None:
            raise InputError("there is no OPM to write: there is no burn")
        _write(opm_text(self.problem, self._body, [f"Warning: {NOT_SCREENED}"]), path)


def _brief_of_failure(result: Avoidance) -> Brief:
    obstacle, _, cure = result.lines[0].removeprefix(_NO_BURN).partition(": give ")
    return Brief(
        f"UNKNOWN: no burn is given, because {obstacle}",
        notes=result.lines[1:],
        advice=[f"give {cure}"] if cure else [],
        warnings=result.warnings,
    )


def _write(text: str, path: FilePath) -> None:
    with replacing(Path(read_path(path, "path"))) as scratch:
        scratch.write_text(text, encoding="utf-8")


def _why_larger(found: Found) -> list[str]:
    """Than the least burn that meets the goal in the plane."""
    if found.disagreement is None:
        return [_BENT] if found.bent else []
    figures = found.disagreement.details
    if not figures.get("probability") or figures.get("probability_estimate") is None:
        return [_BENT]
    return [
        f"a smaller burn, or none, may do: the plane then gives {figures['probability'][1]:.2g} "
        f"and the curvilinear estimate {figures['probability_estimate']:.2g}. They are too far "
        "apart to rely on the plane, so the burn was raised until they agree or are negligible"
    ]


def conclude(found: Found, body: ObjectState) -> Avoidance:
    own: dict[str, Any] = {"problem": found.problem, "_body": body, "_trade": found.trade}
    if not found.result:
        lines = [_NO_BURN + found.obstacle]
        if found.result is not None:
            verdicts = [x for x in found.result.lines if x.startswith("Verdict: ")]
            lines += [f"The last attempt was {x.removeprefix('Verdict: ')}" for x in verdicts]
        remarks = found.problem.warnings
        return Avoidance("unknown", None, None, remarks, tuple(lines), **own)
    satellite = found.problem.satellites[0]
    if not satellite.burns:
        result = warned(found.result, [_NOT_SCREENED_WITHOUT_BURN])
        result = replace(result, lines=("No burn is needed: the goal is met", *result.lines))
        return Avoidance(**vars(result), delta_v_km_s=(0.0, 0.0, 0.0), **own)
    (burn,) = satellite.burns
    assert burn.time and burn.delta_v
    time, size = burn.time.lo, burn.delta_v[1].lo
    result = warned(found.result, [*_why_larger(found), NOT_SCREENED])
    lines = [
        f"Burn: {'+' * (size > 0)}{number_text(1000 * size)} m/s along the track, by "
        f"{quoted(satellite.name)}, {number_text(-time)} s before TCA "
        f"({date_after(body.epoch, time)} {body.epoch.time_system}), "
        f"with an error of up to {float(100 * (burn.scale.hi - 1)):g} %"
    ]
    if found.estimate == 0:
        lines.append("The goal seems to be met without a burn, but that was not proved")
    elif found.estimate and abs(size) > 1.05 * found.estimate:
        lines.append(f"{1000 * found.estimate:.4g} m/s seems to be enough, but was not proved")
    result = replace(result, lines=(*lines, *result.lines))
    return Avoidance(
        **vars(result), delta_v_km_s=(0.0, float(size), 0.0), time_s=float(time), **own
    )
