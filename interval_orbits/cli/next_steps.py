"""The commands that may follow a report, written so that they can be pasted into a shell."""

import shlex
from collections.abc import Mapping

from interval_orbits.cli.console import PROGRAM
from interval_orbits.common.result import Result
from interval_orbits.encounter.brief_message import NO_RADIUS

_LEAD = "30 .. 90 min"  # It holds half a lap of a low orbit, which is often the best lead.
_PROBABILITY = "1e-6"


def checking(certificate: str) -> str:
    return f"to read the whole claim and verify it again, run: {_command('check', certificate)}"


def avoiding(message: str, claim: Mapping[str, str], result: Result) -> str:
    """`avoid`, for a message whose claim was refuted.

    To part two long ellipsoids can take a thousand times the burn that makes a collision unlikely.
    So the goal is a probability, unless that is low already.
    """
    goal = {name: x for name, x in claim.items() if name != "unmodelled_acceleration"}
    _, most = result.details.get("probability") or (0.0, 0.0)
    likely = max(most, result.details.get("probability_estimate") or 0.0) >= float(_PROBABILITY)
    if likely and "probability" not in claim:
        no_radius = any(line.startswith(NO_RADIUS) for line in result.lines)
        goal = {"probability": _PROBABILITY} | (
            {"distance": claim["distance"]} if no_radius else {}
        )
    flags = [word for name, value in goal.items() for word in (f"--{name}", value)]
    return f"to look for a burn, run: {_command('avoid', message, '--lead', _LEAD, *flags)}"


def _command(name: str, file: str, *flags: str) -> str:
    return shlex.join([PROGRAM, name, f"./{file}" if file.startswith("-") else file, *flags])
