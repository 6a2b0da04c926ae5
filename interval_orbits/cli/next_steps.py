"""The commands that may follow a report, written so that they can be pasted into a shell."""

import shlex
from collections.abc import Mapping

from interval_orbits.cli.console import PROGRAM

_LEAD = "30 .. 90 min"  # It holds the half lap of a low orbit, at which a burn moves it most.


def checking(certificate: str) -> str:
    return f"to read the whole claim and verify it again, run: {_command('check', certificate)}"


def avoiding(message: str, claim: Mapping[str, str]) -> str:
    """`avoid`, for the claim that `prove` refuted. It has no bound on other forces."""
    same = {name: x for name, x in claim.items() if name != "unmodelled_acceleration"}
    flags = [word for name, value in same.items() for word in (f"--{name}", value)]
    return f"to look for a burn, run: {_command('avoid', message, '--lead', _LEAD, *flags)}"


def _command(name: str, file: str, *flags: str) -> str:
    return shlex.join([PROGRAM, name, f"./{file}" if file.startswith("-") else file, *flags])
