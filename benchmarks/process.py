"""Time whole runs of the command line, against Python starting and importing NumPy and Arb."""

import compileall
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
EXAMPLES = ROOT / "interval_orbits" / "examples"


@dataclass(frozen=True, order=True)
class Cost:
    seconds: float
    megabytes: float


# A child's peak memory starts from its parent's, so each run is measured by a small process.
MEASURE = """
import os, subprocess, sys, time
started = time.perf_counter()
child = subprocess.Popen(sys.argv[1:], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
_, status, usage = os.wait4(child.pid, 0)
times = time.perf_counter() - started, usage.ru_utime + usage.ru_stime
print(os.waitstatus_to_exitcode(status), *times, usage.ru_maxrss / 1024)
"""


def run(
    arguments: list[str],
    folder: str,
    repeat: int = 3,
    python: str = sys.executable,
    cpu: bool = False,
    statuses: tuple[int, ...] = (0, 1),
) -> Cost:
    """The fastest of several runs of Python with these arguments. They must reach a verdict."""
    compileall.compile_dir(ROOT / "interval_orbits", quiet=1)  # As an installer does.
    costs = []
    for _ in range(repeat):
        command = [sys.executable, "-c", MEASURE, python, *arguments]
        status, wall, busy, memory = subprocess.check_output(command, cwd=folder, text=True).split()
        if int(status) not in statuses:
            raise SystemExit(f"status {status} from {' '.join(arguments)}")
        costs.append(Cost(float(busy if cpu else wall), float(memory)))
    return min(costs)


class Table:
    """Prints one row for each command."""

    def __init__(self, folder: str, repeat: int = 3) -> None:
        self.folder, self.repeat = folder, repeat
        self.peer = run(["-c", "import numpy, flint"], folder).seconds
        print(f"python -c 'import numpy, flint' takes {self.peer:.2f} s\n")
        print("| Command | s | Ratio | MB | Output, kB |\n|---|---|---|---|---|")

    def row(self, label: str, *arguments: object, output: str | None = None) -> Cost:
        cost = run(["-m", "interval_orbits", *map(str, arguments)], self.folder, self.repeat)
        size = "" if output is None else f"{Path(self.folder, output).stat().st_size / 1000:.0f}"
        ratio = cost.seconds / self.peer
        print(f"| {label} | {cost.seconds:.2f} | {ratio:.1f} | {cost.megabytes:.0f} | {size} |")
        return cost

    def prove(self, file: Path, *flags: str) -> Cost:
        label = " ".join(["prove", file.stem, *flags])
        return self.row(
            f"`{label}`", "prove", "--force", file, *flags, output=f"{file.stem}.cert.json"
        )
