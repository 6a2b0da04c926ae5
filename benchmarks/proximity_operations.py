"""Time every proximity problem in proofs/, whole process with the check, and Hylaa on two of them.

    python benchmarks/proximity_operations.py [--hylaa PYTHON] [--cpu] [--repeat N]

PYTHON is that of an environment with `pip install hylaa==2.0.2 swiglpk==5.0.8`.
"""

import argparse
import tempfile
import tomllib
from pathlib import Path

from process import ROOT, run

# The abort window, the fastest of Hylaa's three orders of splitting, and the right exit status.
WINDOWS = {
    "arch-sra03": ("120", "145", "LEAVES_FIRST", 0),
    "arch-sru01": ("260", "260", "ROOT_FIRST", 10),
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--hylaa", metavar="PYTHON", type=Path)
    parser.add_argument("--cpu", action="store_true", help="count CPU time, on a busy machine")
    parser.add_argument("--repeat", type=int, default=3)
    options = parser.parse_args()
    print("| Problem | s | MB | Hylaa, s | Speed over Hylaa |\n|---|---|---|---|---|")
    with tempfile.TemporaryDirectory() as folder:
        for file in sorted((ROOT / "proofs").glob("*.toml")):
            kind = tomllib.loads(file.read_text(encoding="utf-8"))["kind"]
            if kind != "proximity" or file.stem == "sdlq":  # That has its own benchmark.
                continue
            command = ["-m", "interval_orbits", "prove", "--force", str(file)]
            ours, compared = run(command, folder, options.repeat, cpu=options.cpu), " | "
            if options.hylaa and file.stem in WINDOWS:
                *window, status = WINDOWS[file.stem]
                script = [str(ROOT / "benchmarks" / "hylaa_spacecraft.py"), *window]
                python = str(options.hylaa.absolute())
                peer = run(script, folder, options.repeat, python, options.cpu, (status,))
                compared = f"{peer.seconds:.1f} | {peer.seconds / ours.seconds:.1f}×"
            row = f"| `{file.stem}` | {ours.seconds:.2f} | {ours.megabytes:.0f} | {compared} |"
            print(row, flush=True)


if __name__ == "__main__":
    main()
