"""Parse the command line. The command NAME is `run` in the module `cli.commands.NAME`."""

import argparse
import re
from collections.abc import Sequence
from typing import Any, NoReturn

from interval_orbits.cli.console import PROGRAM, printable
from interval_orbits.cli.usage import models, operations, proofs

_DESCRIPTION = """\
Prove that two satellites stay apart, or that they meet, through uncertain burns,
with a certificate that a small checker verifies.
"""
_FIRST_STEPS = f"""\
first steps:
  {PROGRAM} example fm2012-figure3 > figure3.toml
  {PROGRAM} prove figure3.toml
  {PROGRAM} check figure3.cert.json
"""


class _Parser(argparse.ArgumentParser):
    def __init__(self, **options: Any) -> None:
        # An abbreviation that works today would break when a flag is added.
        super().__init__(allow_abbrev=False, **options)
        # No flag begins with a digit, so "-60..60s" is a value, as "-60" is.
        self._negative_number_matcher = re.compile(r"-\.?\d")

    def error(self, message: str) -> NoReturn:
        super().error(printable(message))


def parse_arguments(argv: Sequence[str] | None) -> argparse.Namespace:
    parser = _Parser(
        prog=PROGRAM,
        description=_DESCRIPTION,
        epilog=_FIRST_STEPS,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("--version", action=_Version, nargs=0, help="show the version and exit")
    commands = parser.add_subparsers(dest="command", metavar="COMMAND", title="commands")
    for add_command in (
        proofs.add_prove,
        proofs.add_check,
        operations.add_screen,
        operations.add_avoid,
        models.add_hybridize,
        models.add_audit,
        operations.add_plan,
        operations.add_abort_map,
        proofs.add_plot,
        proofs.add_export,
        proofs.add_example,
    ):
        add_command(commands)
    arguments, rest = parser.parse_known_args(argv)
    # argparse leaves over the files that follow a flag, as in `prove a.toml --json b.toml`.
    if "files" in arguments and not any(word.startswith("-") for word in rest):
        arguments.files += rest
    elif rest:
        parser.error(f"unrecognized arguments: {' '.join(rest)}")
    if arguments.command is None:
        parser.error(f"choose a command: {', '.join(commands.choices)}")
    return arguments


class _Version(argparse.Action):
    def __call__(self, parser: argparse.ArgumentParser, *_: Any, **__: Any) -> None:
        from importlib.metadata import version  # Too slow to import for every run.

        print(PROGRAM, version("interval_orbits"))
        parser.exit()
