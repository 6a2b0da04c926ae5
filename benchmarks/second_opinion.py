"""What the second opinion adds to a run: `check` with it, less `check` without it."""

import tempfile

from process import EXAMPLES, run

PROBLEMS = (
    "fm2012-figure3.toml",
    "leo-crossing-week.toml",
    "three-burn-rendezvous.toml",
    "commensurate-forever.toml",
    "leo-message.cdm",
    "oblate-hidden-encounter.toml",
    "probability-after-burn.toml",
    "recircularization.toml",
    "arch-sra03.toml",
    "arch-spre20.toml",
    "docking-saturated.toml",
    "station-approach.toml",
)


def main() -> None:
    print("| Problem | `prove`, s | `check` alone, s | The second opinion adds, s |")
    print("|---|---|---|---|")
    with tempfile.TemporaryDirectory() as folder:

        def seconds(repeat: int, *arguments: str) -> float:
            return run(["-m", "interval_orbits", *arguments], folder, repeat).seconds

        for path in (EXAMPLES / name for name in PROBLEMS):
            certificate = f"{path.stem}.cert.json"
            proving = seconds(1, "prove", str(path))
            alone = seconds(3, "check", certificate, "--no-second-opinion")
            added = seconds(3, "check", certificate) - alone
            print(f"| `{path.stem}` | {proving:.2f} | {alone:.2f} | {added:.2f} |")


if __name__ == "__main__":
    main()
