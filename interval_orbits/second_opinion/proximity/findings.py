"""What a simulation finds against a proof, and the test that it is not its own fault."""

from collections.abc import Callable
from dataclasses import dataclass

from interval_orbits.second_opinion.opinion import disagreement
from interval_orbits.second_opinion.proximity.motion import Care

# The nudges are ten times the error of a step, so they grow at least as the errors do.
REPEATS = (Care(2), Care(3, 1e-10), Care(4, -1e-10))


@dataclass(frozen=True)
class Finding:
    excess: float  # By how much the contradiction exceeds the doubt in it.
    proved: str
    simulated: str


Findings = dict[object, Finding]


def confirm(repeat: Callable[[Care], Findings]) -> None:
    """Raise a finding that comes back, all but unchanged, in finer and nudged repeats.

    Near an unstable motion or a grazed edge, errors outgrow their doubt. The repeats then differ.
    """
    runs = []
    for care in REPEATS:
        runs.append(repeat(care))
        if not runs[-1]:
            return
    for key, finding in runs[0].items():
        if all(key in run for run in runs):
            excesses = [run[key].excess for run in runs]
            if min(excesses) > 10 * (max(excesses) - min(excesses)):
                raise disagreement(finding.proved, finding.simulated)
