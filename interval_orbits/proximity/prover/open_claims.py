"""The claims that a pass over the initial set may still prove, and how each step keeps them."""

import math
from collections import ChainMap
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from interval_orbits.checker.proximity.bundles import Bundle
from interval_orbits.checker.proximity.conditions import Inequality
from interval_orbits.checker.proximity.flowpipe import Threat, threats
from interval_orbits.checker.proximity.plant import Plant
from interval_orbits.proximity.prover.scale import Scale
from interval_orbits.proximity.prover.separating_weights import (
    Line,
    Lines,
    Separation,
    deepest,
    eased,
    separate,
)
from interval_orbits.proximity.prover.step_attempts import Attempt
from interval_orbits.proximity.prover.tangents import tangent_line
from interval_orbits.proximity.prover.traced import Suspect, Traced

MARGIN_LOSS = 0.03  # The share of a claim's least margin that the error of one step may cost.
GAMBLED_MARGIN = 0.15  # Likewise, for the errors of a set that was handed on coarsely.
# Times its limit, for a margin; and its square, for the start's distance over the set's.
REMOTE = 5
# A margin counts as at least this share of the set's width. Errors and masses make steps dearer.
PLAIN_WIDTH, FLOWN_WIDTH = 0.1, 0.5
STEEP = 3  # Times its error. A g that rises so much in half a step peaks well after the step.
EASING = 1.5  # A claim is eased by so many times the depth to which it seems broken,
LEAST_DEPTH = 1e-12  # which counts as at least this.
MOST_EASING = 1e100

# Is given a claim, a suspect, and perhaps inequalities to steer it toward. True if it breaks it.
Refute = Callable[[str, Suspect, list[Inequality] | None], bool]


class Stuck(Exception):
    """The executions cannot be followed. If `final`, finer steps would not help."""

    def __init__(self, reason: str, final: bool = False) -> None:
        super().__init__(reason)
        self.final = final


@dataclass(frozen=True)
class Doubt:
    """A set in this `mode` reaches so deep into a way to break a claim. Each side of the initial
    set has one of the `shares` in that."""

    suspect: Suspect
    depth: float
    shares: np.ndarray
    mode: str


class OpenClaims:
    """`names` loses each claim that is refuted or given up.

    `refute` is offered each suspect execution, and says whether it broke the claim.
    """

    def __init__(self, plant: Plant, names: list[str], refute: Refute) -> None:
        self.names = list(names)
        self._refute, self._has_errors, self._plain = refute, plant.has_errors, plant.plain
        self._threats = {mode: threats(plant, mode, names) for mode in plant.modes}
        self.least_margins: dict[Threat, float] = {}
        self._eased_by: dict[Threat, float] = {}  # On the current piece of the initial set.
        self._doubts: dict[Threat, Doubt] = {}  # Likewise. The latest, and so the worst.
        self._scale = Scale(plant)
        self._tried: set[str] = set()
        self.given_up: dict[str, Doubt] = {}

    def begin_piece(self) -> None:
        self._eased_by.clear()
        self._doubts.clear()

    def doubted(self) -> set[str]:
        """The open claims that had to be eased on this piece, and so are not proved for it."""
        return {threat.claim for threat in self._eased_by}.intersection(self.names)

    def give_up_doubted(self) -> None:
        doubted = self.doubted()
        self.given_up |= {x.claim: self._doubts[x] for x in self._eased_by if x.claim in doubted}
        self.names[:] = [name for name in self.names if name not in doubted]

    def blame(self, sides: int) -> np.ndarray:
        """For each side of the initial set, its share in the spread of the doubted claims."""
        return sum(
            (self._doubts[x].shares for x in self._eased_by if x.claim in self.names),
            np.zeros(sides),
        )

    def try_harder(self) -> None:
        """Try to refute each doubted claim by steering its worst suspect."""
        for threat in self._eased_by:
            worst, aim = self._doubts[threat].suspect, threat.inequalities[: threat.own]
            if threat.claim in self.names and self._refute(threat.claim, worst, aim):
                self.names.remove(threat.claim)

    def try_from(self, suspect: Suspect) -> None:
        """Try to refute each claim from this suspect, unless that has been done from another."""
        for name in [x for x in self.names if x not in self._tried]:
            self._tried.add(name)
            if self._refute(name, suspect, None):
                self.names.remove(name)

    def note_margins(self, attempt: Attempt) -> None:
        for threat, found in attempt.kept.items():
            least = self.least_margins.get(threat, math.inf)
            self.least_margins[threat] = min(least, found.margin)

    def weights(self, bundle: Bundle, attempt: Attempt) -> list[tuple[str, list | None]]:
        """For each threat in the bundle's mode, its claim and the weights of rule `exclude`."""
        found = ((x.claim, attempt.kept.get(x)) for x in self._threats[bundle.mode.name])
        return [(claim, None if kept is None else kept.weights) for claim, kept in found]

    def judge(
        self, bundle: Bundle, attempt: Attempt, in_gamble: bool
    ) -> tuple[Threat | None, bool]:
        """The first threat that a step fails to rule out, and whether it spoils a margin."""
        loose = False
        # Each step that a transition takes is followed in another mode, and so is dearer.
        loss = MARGIN_LOSS * (4 if "take" in attempt.switches else 1)
        for threat in self._threats[bundle.mode.name]:
            if threat.claim not in self.names or threat.ruled_out is not None:
                continue
            least = self.least_margins.get(threat, math.inf)
            found = self.separation(threat, attempt.lines, least)
            if found is None:
                return threat, loose
            attempt.kept[threat] = found
            if self._eased_by or (in_gamble and self._is_remote(threat, found, attempt)):
                continue
            if found.margin < min(least, found.error / loss) and not self._worsens(found, attempt):
                at_end = Lines(attempt.after.values())  # Its error is not the step's fault.
                lasting = sum(
                    w * _radius(threat.inequalities[k], at_end, bool(at))
                    for k, w, *at in found.weights
                )
                # Without the set's own width, steps would shrink for ever with the margin.
                width = np.abs(found.lines[0].slopes[: attempt.lines.size // 2]).sum()
                floor = width * (PLAIN_WIDTH if self._plain else FLOWN_WIDTH)
                loose |= found.error - 2 * lasting > loss * max(found.margin, floor)
        return None, loose

    def _worsens(self, found: Separation, attempt: Attempt) -> bool:
        """True if the margin falls so steeply that the next step's will be less in any case."""
        if self._plain or len(found.lines) > 1:
            return False
        goes_on = all(attempt.lines[x].lower > 0 for x in attempt.after.mode.invariant)
        return goes_on and found.lines[0].slopes[attempt.lines.size // 2] > STEEP * found.error

    def _is_remote(self, threat: Threat, found: Separation, attempt: Attempt) -> bool:
        """True far from the target, for a margin that dwarfs the claim's own limit. That is so for
        an early abort. A later one has far less, so a sharper step would be wasted on this one."""
        limits = (abs(float(x.normal[1] * x.normal[2])) for x in threat.inequalities[: threat.own])
        distance = sum(abs(float(x.centre)) for x in attempt.step.swept[: self._scale.axes])
        is_far = distance > self._scale.first / REMOTE**2
        return is_far and found.margin > max(REMOTE * max(limits, default=0.0), found.error)

    def is_blurred(self, traced: Traced, attempt: Attempt, blame: float) -> bool:
        """True if a step sets a least margin, of which a gamble costs much. That is to `blame` for
        this share of the symbols that stand for no input."""
        idle = traced.idle_symbols()
        if traced.bundle.coast is not None and self._has_errors:  # Its last symbols are for those.
            idle = idle[idle < attempt.lines.size // 2 - len(traced.bundle.coast.elements)]
        for threat, found in attempt.kept.items():
            least = self.least_margins.get(threat, math.inf)
            if found.margin < least and not self._is_remote(threat, found, attempt):
                terms = [
                    x[1] * line.slopes for x, line in zip(found.weights, found.lines, strict=True)
                ]
                slopes = np.sum(terms, axis=0)
                if blame * np.abs(slopes[idle]).sum() > GAMBLED_MARGIN * found.margin:
                    return True
        return False

    def separation(self, threat: Threat, lines: Lines, enough: float = 0.0) -> Separation | None:
        """With tangents, if without them the margin is not `enough`."""
        parts, own = threat.inequalities, threat.inequalities[: threat.own]
        amount = self._eased_by.get(threat, 0.0)
        found = separate(parts, eased(lines, own, amount), threat.own, enough)
        if found and found.margin > enough:
            return found
        tangents = {
            x: best
            for x in own
            if (best := tangent_line(x, lines)) and best[0].upper < lines[x].upper
        }
        if not tangents:
            return found
        closer = ChainMap({x: line for x, (line, _) in tangents.items()}, lines)
        better = separate(parts, eased(closer, own, amount), threat.own, enough)
        if better is None or (found and found.margin >= better.margin):
            return found
        weights = [
            [k, w, tangents[parts[k]][1]] if parts[k] in tangents else [k, w]
            for k, w in better.weights
        ]
        return replace(better, weights=weights)

    def refutes(self, traced: Traced, attempt: Attempt, threat: Threat) -> bool:
        """Look for an execution that breaks the claim where no shorter step would keep it. Only the
        first such place of a piece is tried at once; the worst of the others waits for
        `try_harder`."""
        symbols = deepest(threat.inequalities, attempt.lines, threat.own)
        suspect = traced.suspect(attempt.step.values, symbols)
        at_end = Lines(attempt.after.values())
        if self._has_errors and not self.separation(threat, at_end):
            # A sweep has the errors' whole effect at each instant, but they need all its time.
            latest = deepest(threat.inequalities, at_end, threat.own)
            suspect = traced.suspect(attempt.after.values(), latest)
        lines = [attempt.lines[part] for part in threat.inequalities[: threat.own]]
        depth = min((x.centre + x.slopes @ symbols + x.radius for x in lines), default=math.inf)
        is_first = threat not in self._doubts
        self._doubts[threat] = Doubt(
            suspect, depth, _shares(traced, lines), traced.bundle.mode.name
        )
        if is_first and self._refute(threat.claim, suspect, None):
            self.names.remove(threat.claim)
        return threat.claim not in self.names

    def is_curable(self, traced: Traced, attempt: Attempt, threat: Threat) -> bool:
        """True if the piece is not yet void for the claim, and the symbols that stand for no input
        could be all that seems to break it."""
        idle = traced.idle_symbols()
        lines = (attempt.lines[part] for part in threat.inequalities[: threat.own])
        errors = max((np.abs(x.slopes[idle]).sum() for x in lines), default=0.0)
        return threat.claim not in self.doubted() and self._doubts[threat].depth < 2 * errors

    def ease(self, threat: Threat) -> None:
        """The pass is void for the claim on this piece. It goes on with the claim eased, so as to
        find where it seems broken much more badly: the first place is only the edge."""
        depth = max(self._doubts[threat].depth, self._eased_by.get(threat, 0.0), LEAST_DEPTH)
        self._eased_by[threat] = EASING * depth
        if not self._eased_by[threat] < MOST_EASING:
            raise Stuck("a condition of it may be undefined on the reachable set")


def _radius(part: Inequality, lines: Lines, by_tangents: bool) -> float:
    found = tangent_line(part, lines) if by_tangents else None
    return (lines[part] if found is None else found[0]).radius


def _shares(traced: Traced, lines: list[Line]) -> np.ndarray:
    """By how much each side of the initial set moves these lines, as a share of their spreads."""
    sides = traced.start[:, 1:]
    directions = sides / np.maximum(np.linalg.norm(sides, axis=1, keepdims=True), 1e-300)
    moved = (np.abs(directions @ x.slopes[: sides.shape[1]]) / max(x.spread, 1e-300) for x in lines)
    return sum(moved, np.zeros(len(sides)))
