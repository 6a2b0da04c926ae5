"""Time `audit` as a whole process, with the check and the report of slack.

    python benchmarks/audit.py [HYST_MODEL.xml]

The peer is the usual unsound check: the flow sampled in floating point, 100 points to a cell.
"""

import json
import math
import sys
import tempfile
from pathlib import Path

from process import run
from timing import best_of

VAN_DER_POL = 'kind = "flow"\n[flow]\nx = "y"\ny = "(1 - x^2)*y - x"\n'
PLANE = VAN_DER_POL + "[domain]\nx = [-2.5, 2.5]\ny = [-2.5, 2.5]\n"
ORBIT = 'kind = "flow"\nperiodic = { nu = "2*pi" }\n[flow]\nnu = "(1 + 0.1*cos(nu))^2"\n'
COMMAND = ["-m", "interval_orbits"]


def sample(cells: int) -> None:
    for k in range(cells):
        values = [(1 + 0.1 * math.cos((k + j / 99) * math.tau / cells)) ** 2 for j in range(100)]
        assert min(values) <= max(values)


def row(name: str, model: Path, folder: str) -> None:
    flags = ["--against", "flow.toml", "-o", "audit.json"]
    cost = run([*COMMAND, "audit", str(model), *flags], folder, repeat=2)
    certificate = json.loads(Path(folder, "audit.json").read_text(encoding="utf-8"))
    cells = len(certificate["problem"]["automata"][0]["locations"])
    ratio = cost.seconds / best_of(lambda: sample(cells), repeat=3)
    print(f"| {name} | {cells} | {certificate['verdict']} | {cost.seconds:.2f} | {ratio:.0f} |")


def main() -> None:
    print("| Model | Locations | Verdict | s | Time over sampling |\n|---|---|---|---|---|")
    with tempfile.TemporaryDirectory() as folder:
        problem, model = Path(folder, "flow.toml"), Path(folder, "model.xml")
        for path in sys.argv[1:]:
            problem.write_text(VAN_DER_POL, encoding="utf-8")
            row("Hyst", Path(path).absolute(), folder)
        for side in (25, 50, 100):
            for name, text, cell in (
                ("One orbit", ORBIT, 6.2832 / side**2),
                ("Van der Pol", PLANE, 5 / side),
            ):
                problem.write_text(text, encoding="utf-8")
                flags = ["--cell", str(cell), "-o", str(model)]
                run([*COMMAND, "hybridize", str(problem), *flags], folder, repeat=1)
                row(name, model, folder)


if __name__ == "__main__":
    main()
