"""Commands that write and judge hybrid automata."""

from typing import Any

from interval_orbits.cli.flags import add_json, add_timeout, add_verbose


def add_hybridize(commands: Any) -> None:
    parser = commands.add_parser(
        "hybridize",
        help="write a model for SpaceEx, PHAVer or HyTech",
        description="Abstract a flow, a conjunction or a rendezvous to a hybrid automaton. Write "
        "it, and beside it MODEL.cert.json, which certifies that it is sound.",
        epilog="Exit status: 0 written, 2 bad input, 3 not proved sound and not written.",
    )
    add = parser.add_argument
    add("file", metavar="FILE", help="a problem file")
    add(
        "-o",
        "--output",
        metavar="MODEL",
        required=True,
        help="a .xml (SpaceEx, with its .cfg), .pha (PHAVer) or .hy (HyTech) file",
    )
    cells = parser.add_mutually_exclusive_group().add_argument
    cells("--cell", metavar="SIZE", help='equal cells, as "20 deg", 0.1 or "x=0.1,y=0.2"')
    cells("--error", metavar="RATE", help="adapt the cells until a rate's bounds are this close")
    add(
        "--dynamics",
        choices=("rectangular", "affine"),
        default="rectangular",
        help="bound each rate by constants, or around a tangent (default: rectangular)",
    )
    add(
        "--form",
        choices=("product", "compositional"),
        default="product",
        help="one automaton, or one for each satellite (default: product)",
    )
    add(
        "--equations",
        action="store_true",
        help="write each rate of a .xml model as x' == c + e with e bounded, as Hyst needs",
    )
    add("--boxes", type=int, metavar="N", help="merge the forbidden set to at most N boxes")
    add_timeout(parser, "give up after this long, and write nothing")
    add("--plot", metavar="PICTURE", help="also draw the model: .png, .svg or .pdf")
    add_verbose(parser)
    add_json(parser)


def add_audit(commands: Any) -> None:
    parser = commands.add_parser(
        "audit",
        help="prove a hybridization sound, or show where it is not",
        description="Judge whether a model holds every execution of the true system, and write "
        "a certificate of the verdict.",
        epilog="Exit status: 0 sound, 1 unsound, 2 bad input, 3 unknown.",
    )
    add = parser.add_argument
    add("model", metavar="MODEL", help="a SpaceEx, PHAVer or HyTech model, or a CSV table of cells")
    add(
        "--against",
        metavar="FILE",
        required=True,
        help="a conjunction, rendezvous or flow file, or the original nonlinear model",
    )
    add("-o", "--output", metavar="CERT", help="a file or a folder (default: ./NAME.cert.json)")
    for flag, metavar, words in (
        ("--map", "NAME=TRUE", "a variable of the model and its true name, as theta=nu1"),
        ("--unit", "NAME=UNIT", "the model's unit or factor for a variable, as nu1=deg"),
        ("--mode", "PATTERN=MODE", "the leg or original location of some, as 'transfer*=1'"),
    ):
        add(flag, action="append", default=[], metavar=metavar, help=f"{words}; may be repeated")
    add("--time-unit", metavar="UNIT", help="the model's unit of time, as min (default: s)")
    add("--satellite", metavar="N", help="whose angle a lone nu is: 1, 2 or a name (default: 1)")
    add(
        "--anomaly",
        choices=("true", "running"),
        help="whether burns reset the angle (default: as the model's resets suggest)",
    )
    add(
        "--only",
        action="append",
        metavar="ASPECTS",
        help="judge only some of flows, gaps, borders, wraps, initial, burns, urgency and "
        "forbidden, as flows,gaps (default: all that the model has)",
    )
    add("--repair", metavar="OUT", help="write the model with its rate bounds widened to pass")
    add_timeout(parser, "give up after this long")
    add("--plot", metavar="PICTURE", help="also draw the cells by gap or slack: .png, .svg or .pdf")
    add_verbose(parser)
    add_json(parser)
