"""Commands that prove a claim, or show a proof."""

from argparse import BooleanOptionalAction
from typing import Any

from interval_orbits.cli.flags import (
    add_json,
    add_message_claim,
    add_timeout,
    add_verbose,
    add_workers,
)


def add_prove(commands: Any) -> None:
    parser = commands.add_parser(
        "prove",
        help="prove or refute the claims of problem files and conjunction data messages",
        description="Prove or refute the claim of each file, and write its certificate.",
        epilog="Exit status: 0 safe, 1 unsafe, 2 bad input, 3 unknown.",
    )
    add = parser.add_argument
    add("files", nargs="+", metavar="FILE", help="a problem file or a conjunction data message")
    add("-o", "--output", metavar="CERT", help="a file or a folder (default: ./NAME.cert.json)")
    add(
        "--method",
        choices=("auto", "kepler", "hybrid"),
        default="auto",
        help="use the Kepler flow itself or its rectangular abstraction (default: auto)",
    )
    add("--cell", metavar="ANGLE", help='a fixed cell width for the hybrid method, as "20 deg"')
    add(
        "--tolerance",
        metavar="LENGTH",
        help='enclose the least distance (of a rendezvous, the greatest) this tightly, as "1 m"',
    )
    add_timeout(parser, "give up on a file after this much search")
    add("--plot", metavar="PICTURE", help="also draw what was proved: .png, .svg or .pdf")
    _add_torus(parser)
    add("--csv", metavar="TABLE", help="also write a table with one row for each file")
    add("--force", action="store_true", help="prove again what is already certified")
    add_workers(parser, "prove N files at once (default: 1)")
    add_message_claim(parser)
    add_verbose(parser)
    add_json(parser)


def add_check(commands: Any) -> None:
    parser = commands.add_parser(
        "check",
        help="verify certificates",
        description="Verify each certificate, then print its claim, model and verdict.",
        epilog="Exit status: 0 valid (also for a valid proof of UNSAFE), 1 invalid, 2 bad input.",
    )
    parser.add_argument("files", nargs="+", metavar="CERT", help="a certificate")
    parser.add_argument("--problem", metavar="FILE", help="also require that it is about this file")
    parser.add_argument(
        "--no-second-opinion",
        dest="second_opinion",
        action="store_false",
        help="run the checker alone, without the simulation that must agree with it",
    )
    add_message_claim(parser)
    add_verbose(parser)
    add_json(parser)


def add_plot(commands: Any) -> None:
    parser = commands.add_parser(
        "plot",
        help="draw what a certificate proves",
        description="Verify a certificate, then draw what it proves.",
        epilog="Exit status: 0 drawn, 1 invalid certificate, 2 bad input.",
    )
    parser.add_argument("certificate", metavar="CERT", help="a certificate")
    parser.add_argument(
        "-o", "--output", metavar="PICTURE", required=True, help="a .png, .svg or .pdf file"
    )
    _add_torus(parser)


def _add_torus(parser: Any) -> None:
    parser.add_argument(
        "--torus",
        action=BooleanOptionalAction,
        help="draw two satellites on the torus of their angles (default: after the hybrid method)",
    )


def add_export(commands: Any) -> None:
    parser = commands.add_parser(
        "export",
        help="write a certificate's claim and a proof for Coq to check",
        description="Verify a certificate, then write its model, claim and proof as one Coq file.",
        epilog="Exit status: 0 written, 1 invalid certificate, 2 bad input or not covered.",
    )
    parser.add_argument("certificate", metavar="CERT", help="a certificate")
    parser.add_argument("-o", "--output", metavar="FILE", required=True, help="as claim.v")
    add_json(parser)


def add_example(commands: Any) -> None:
    parser = commands.add_parser(
        "example",
        help="list the bundled examples, or print one",
        description="List the bundled examples, or print one.",
    )
    parser.add_argument("name", nargs="?", metavar="NAME", help="the example to print")
