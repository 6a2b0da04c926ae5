"""Claims on both sides of the figure of each problem in problems.toml."""

import math
import tempfile
import tomllib
from dataclasses import dataclass
from pathlib import Path
from typing import Any

PROBLEMS = tomllib.loads(Path(__file__).with_name("problems.toml").read_text(encoding="utf-8"))
# The factor by which a claim's limit is past the figure. Under 1, the claim is true.
PAST = {"grossly false": 2.0, "just false": 1.03, "true": 1 / 1.03}
HOLDS = {"safe": True, "sound": True, "unsafe": False, "unsound": False}


@dataclass(frozen=True)
class Claim:
    problem: str
    sort: str

    @property
    def limit(self) -> float:
        given, factor = PROBLEMS[self.problem], PAST[self.sort]
        ends = given["figure"] if isinstance(given["figure"], list) else [given["figure"]]
        factor = factor if given["true_if"] == "below" else 1 / factor
        return factor * (max(ends) if factor > 1 else min(ends))

    def is_right(self, verdict: str) -> bool:
        return HOLDS.get(verdict) == (PAST[self.sort] < 1)

    def is_wrong(self, verdict: str) -> bool:
        return verdict in HOLDS and not self.is_right(verdict)


def circular_ephemeris(method: str) -> str:
    """An OEM of a circle of 7,000 km, inclined by 45 degrees, from 30 degrees before its node."""
    radius, tilt = 7000, math.sqrt(0.5)
    n = math.sqrt(398600.4418 / radius**3)
    lines = ["CCSDS_OEM_VERS = 2.0", "CREATION_DATE = 2024-01-01T00:00:00", "ORIGINATOR = none"]
    lines += ["META_START", "OBJECT_NAME = one", "OBJECT_ID = 1", "CENTER_NAME = EARTH"]
    lines += ["REF_FRAME = EME2000", "TIME_SYSTEM = UTC", "START_TIME = 2024-01-01T00:00:00"]
    lines += ["STOP_TIME = 2024-01-01T00:20:00", f"INTERPOLATION = {method}"]
    lines += ["INTERPOLATION_DEGREE = 5", "META_STOP"]
    for minute in range(0, 21, 2):
        angle = n * 60 * minute - math.pi / 6
        x, y = radius * math.cos(angle), radius * math.sin(angle)
        state = x, y * tilt, y * tilt, -n * y, n * x * tilt, n * x * tilt
        lines.append(f"2024-01-01T00:{minute:02}:00 " + " ".join(f"{c:.9f}" for c in state))
    return "\n".join(lines) + "\n"


def decide(name: str, limit: float, timeout: float) -> Any:
    """The result of `prove` or `audit` on a problem with this limit."""
    from interval_orbits import audit, load, prove  # Only here, once a mutant is installed.

    given = PROBLEMS[name]
    files = {f"{method}.oem": circular_ephemeris(method) for method in ("HERMITE", "LAGRANGE")}
    files |= {"problem.toml": given["problem"], "cells.csv": given.get("table", "")}
    with tempfile.TemporaryDirectory() as folder:
        for file, text in files.items():
            Path(folder, file).write_text(text.replace("LIMIT", f"{limit:.6g}"), encoding="utf-8")
        problem = load(Path(folder, "problem.toml"))
        if "table" in given:
            return audit(Path(folder, "cells.csv"), problem, timeout=timeout)
        return prove(problem, method=given.get("method", "auto"), timeout=timeout)
