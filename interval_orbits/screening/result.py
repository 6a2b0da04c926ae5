"""What a screening found, and what it left out."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np

from interval_orbits.base.errors import InputError
from interval_orbits.base.notebook_hooks import Pictured
from interval_orbits.base.table import Table
from interval_orbits.common.sizes import LENGTH, NEAREST, SPEED, UP, rounded
from interval_orbits.encounter.ephemeris.sgp4_sampling import STALE_DAYS
from interval_orbits.encounter.messages.orbit_data import DAY
from interval_orbits.screening.kernels.tracks import Passes
from interval_orbits.screening.loading import Body, Loaded, Omission
from interval_orbits.screening.plan import Plan
from interval_orbits.screening.request import Request

if TYPE_CHECKING:
    from interval_orbits.encounter.problem import Conjunction

_WARNINGS_SHOWN = 20
_OMISSION_WORDS = {
    "unreadable": "unreadable",
    "failed": "with no path in the window",
    "partial": "screened for part of it",
}


@dataclass(frozen=True, slots=True)
class Pass:
    """One stretch of time in which two objects may be within the distance.

    The least distance in it is from `distance_lo_km` to `distance_hi_km`, and at `time` they are no
    farther apart than the latter. `certain` is false if the bounds leave open whether they really
    come within the distance. `stale` lists those of the two whose element sets are stale.
    """

    object_1: str
    object_2: str
    time: str
    distance_lo_km: float
    distance_hi_km: float
    speed_km_s: float
    name_1: str
    name_2: str
    time_s: float
    enter_s: float
    leave_s: float
    certain: bool
    stale: tuple[str, ...]
    indices: tuple[int, int] = field(repr=False, compare=False)


@dataclass(frozen=True, repr=False)
class Screening(Pictured):
    """The passes in order of time, and all that was not screened throughout."""

    passes: Table[Pass]
    left_out: Table[Omission]
    screened: int  # Objects, for all of the window or a part.
    stale: int  # Of those, the ones with a stale element set.
    warnings: tuple[str, ...]
    request: Request
    plan: Plan = field(compare=False)
    bodies: list[Body] = field(compare=False)

    @property
    def complete(self) -> bool:
        """Whether every object of the files was screened throughout."""
        return all(omission.kind == "duplicate" for omission in self.left_out)

    @property
    def subject(self) -> str:
        if self.plan.primary is None:
            return f"{self.screened:,} objects, all against all"
        return (
            f"{self.bodies[self.plan.primary].label} against {_counted(self.screened - 1, 'other')}"
        )

    @property
    def lines(self) -> list[str]:
        request = self.request
        found = _counted(len(self.passes), "pass", "passes") if self.passes else "No pass"
        among = "" if self.complete else ", among what could be screened"
        closest = min(self.passes, key=lambda each: each.distance_hi_km, default=None)
        least = f"; the closest is within {_distance(closest)}" if closest else ""
        lines = [
            f"{found} within {request.distance_text}{among}{least}",
            f"Screened: {self.subject}, from {request.date(0)[:19]} "
            f"to {request.date(request.end)[:19]} UTC",
        ]
        if self.plan.primary is not None:
            own = self.bodies[self.plan.primary]
            lines += [
                f"{own.label} itself was screened for only part of that time: {each.reason}"
                for each in self.left_out
                if (each.kind, each.object, each.name) == ("partial", own.label, own.name)
            ]
        if closest:
            lines.append(f"Closest: {pass_words(closest)}")
        if doubtful := sum(not each.certain for each in self.passes):
            lines.append(f"Too near the limit to tell, and so listed: {doubtful:,}")
        counts = Counter(omission.kind for omission in self.left_out)
        if not self.complete:
            kinds = (f"{counts[x]:,} {words}" for x, words in _OMISSION_WORDS.items() if counts[x])
            lines.append(f"Left out: {', '.join(kinds)}")
        if counts["duplicate"]:
            lines.append(f"Passed over: {_counted(counts['duplicate'], 'duplicate set')}")
        if self.stale:
            touched = _counted(sum(bool(each.stale) for each in self.passes), "pass", "passes")
            sets = _counted(self.stale, "set")
            lines.append(f"Stale: {sets} used over {STALE_DAYS} days from the epoch, in {touched}")
        return [*lines, "The distances are between the given paths, whose own error is not covered"]

    def __repr__(self) -> str:
        return "\n".join([*self.lines, *(f"Warning: {text}" for text in abridged(self.warnings))])

    def conjunction(self, which: Pass) -> "Conjunction":
        """The claim that this pass does not happen. `prove` refutes it, with a certificate."""
        from interval_orbits.screening.pass_claim import conjunction_of

        if not isinstance(which, Pass):
            raise InputError("conjunction needs one of the passes of this screening")
        return conjunction_of(self.plan, self.request, self.bodies, which.indices, which.time_s)


def screening_of(
    loaded: Loaded, request: Request, plan: Plan, found: Passes, omissions: list[Omission]
) -> Screening:
    bodies, fleet = loaded.bodies, plan.fleet
    epochs = dict(zip(fleet.objects.tolist(), fleet.epochs.tolist(), strict=True))
    found = found.take(np.lexsort((found.object_2, found.object_1, found.time)))
    keys = [
        "object_1",
        "object_2",
        "time",
        "distance_lo",
        "distance_hi",
        "speed",
        "enter",
        "leave",
        "proved",
    ]
    rows = zip(*(getattr(found, key).tolist() for key in keys), strict=True)
    passes = []
    for i, j, time, lo, hi, speed, *stretch in rows:
        labels, names = (bodies[i].label, bodies[j].label), (bodies[i].name, bodies[j].name)
        old = [k for k in (i, j) if abs(time - epochs.get(k, time)) > STALE_DAYS * DAY]
        rest: Any = (*names, time, *stretch, tuple(bodies[k].label for k in old), (i, j))
        passes.append(Pass(*labels, request.date(time), lo, hi, speed, *rest))
    first, last = fleet.spans()
    ages = np.maximum(abs(fleet.epochs), abs(plan.end - fleet.epochs))
    stale = int(np.sum((ages > STALE_DAYS * DAY) & (first <= plan.end) & (last >= 0)))
    screened = len(bodies) - sum(omission.kind == "failed" for omission in omissions)
    left_out = Table.of(Omission, (*omissions, *loaded.omissions))
    table = Table.of(Pass, passes, dates=("time",))
    notes = _notes(bodies, None if plan.primary is None else bodies[plan.primary])
    return Screening(table, left_out, screened, stale, notes, request, plan, bodies)


def _notes(bodies: list[Body], primary: Body | None) -> tuple[str, ...]:
    """What the readers had to say: first about the primary, and then about ephemerides."""
    noted = [body for body in bodies if body.notes and (body.floats or body.segments)]
    noted.sort(key=lambda body: (body is not primary, not body.segments))
    return tuple(f"{body.file}: {body.label}: {note}" for body in noted for note in body.notes)


def pass_words(each: Pass) -> str:
    speed = rounded(each.speed_km_s, SPEED, NEAREST)
    when = f"at {each.time[:23]}, at {speed}"
    return f"{each.object_1} and {each.object_2}, within {_distance(each)} {when}"


def _distance(each: Pass) -> str:
    return rounded(each.distance_hi_km, LENGTH, UP)


def abridged(warnings: Sequence[str]) -> list[str]:
    """A large catalogue may give thousands."""
    more = len(warnings) - _WARNINGS_SHOWN
    rest = [f"{more:,} more are in the full list of warnings (--json)"] if more > 0 else []
    return [*warnings[:_WARNINGS_SHOWN], *rest]


def _counted(count: int, noun: str, plural: str = "") -> str:
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"
