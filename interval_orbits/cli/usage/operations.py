"""Commands that look for passes, and plan burns and aborts."""

from typing import Any

from interval_orbits.cli.flags import add_json, add_timeout, add_verbose, add_workers, count


def add_screen(commands: Any) -> None:
    parser = commands.add_parser(
        "screen",
        help="list every close pass in a catalogue",
        description="List every pass within a distance, of one object against all the others or "
        "of all against all. Objects that could not be screened are named in a second table.",
        epilog="Exit status: 1 there is a pass; else 3 an object was left out; else 0. "
        "2 bad input.",
    )
    add = parser.add_argument
    add("files", nargs="+", metavar="FILE", help="element sets, OMMs or OEMs")
    add("--from", dest="start", metavar="TIME", required=True, help="UTC, as 2022-08-10T00:00:00")
    add("--for", dest="duration", metavar="TIME", required=True, help='how long, as "24 h"')
    add(
        "--distance",
        nargs="+",
        metavar="LENGTH",
        required=True,
        help='as "5 km", or radial, transverse and normal semi-axes, as "0.4 x 25 x 25 km"',
    )
    add(
        "--object",
        action="append",
        metavar="NAME",
        help="one name or catalogue number (default: all against all)",
    )
    add("-o", "--output", metavar="TABLE", help="a CSV file (default: ./NAME.passes.csv)")
    add("--certificates", metavar="FOLDER", help="prove each pass, and keep its certificate here")
    add("--plot", metavar="PICTURE", help="also draw the passes over time: .png, .svg or .pdf")
    add_workers(parser, "screen N slices of time at once (default: all cores, for a large job)")
    add_verbose(parser)
    add_json(parser)


def add_avoid(commands: Any) -> None:
    parser = commands.add_parser(
        "avoid",
        help="find and prove the least burn that clears a conjunction data message",
        description="Find the least burn of object 1 along its track that meets the goal for every "
        "burn error, and prove it. Other objects are not screened.",
        epilog="Exit status: 0 proved, or no burn is needed; 2 bad input; 3 no burn was proved.",
    )
    add = parser.add_argument
    add("file", metavar="MESSAGE", help="a conjunction data message")
    lead = 'before TCA, as "50 min", or a range in which to find the best, as "1 .. 12 h"'
    add("--lead", metavar="TIME", required=True, help=lead)
    for flag, metavar, words in (
        ("--probability", "P", "the goal is a probability of collision below this, as 1e-6"),
        ("--distance", "LENGTH", "or else to keep this distance (default: the hard-body radius)"),
        ("--sigma", "K", "between covariance ellipsoids of this size (default: 3)"),
        ("--window", "RANGE", "at these times from TCA (default: the encounter)"),
        ("--burn-error", "SHARE", 'by how much the size may be off (default: "5 %%")'),
        ("--gravity", "MODEL", "J2, J4 or point (default: J2)"),
    ):
        add(flag, metavar=metavar, help=words)
    add("-o", "--output", metavar="CERT", help="a file or folder (default: ./NAME.avoid.cert.json)")
    add("--problem", metavar="FILE", help="the problem file to write (default: beside CERT)")
    add("--opm", metavar="FILE", help="also write the burn as an orbit parameter message")
    add("--plot", metavar="PICTURE", help="also draw the encounter plane: .png, .svg or .pdf")
    add_timeout(parser, "give up after this much search")
    add_verbose(parser)
    add_json(parser)


def add_plan(commands: Any) -> None:
    parser = commands.add_parser(
        "plan",
        help="find the time of flight with the least delta-v",
        description="Enclose the least nominal delta-v of a lambert burn over a range of times of "
        "flight, and give a time that attains it. No certificate is written.",
        epilog="Exit status: 0 found, 2 bad input, 3 tolerance not met.",
    )
    add = parser.add_argument
    add("file", metavar="FILE", help="a problem file with a lambert burn")
    add(
        "--time-of-flight",
        metavar="RANGE",
        help='the times to search, as "2000 .. 4000 s" (default: the burn\'s own range)',
    )
    add("--satellite", metavar="N", help="whose burn: 1, 2 or a name")
    add("--burn", type=count, metavar="N", help="which burn (default: the first lambert burn)")
    add(
        "--tolerance",
        default="1 mm/s",
        metavar="SPEED",
        help='enclose the least delta-v this tightly (default: "1 mm/s")',
    )
    add_verbose(parser)
    add_json(parser)


def add_abort_map(commands: Any) -> None:
    parser = commands.add_parser(
        "abort-map",
        help="map how late an abort is proved safe, over starting positions",
        description="For each cell of starting positions of a proximity problem, find the latest "
        "time T such that the flight, with an abort at any time in 0 .. T, is proved safe.",
        epilog="Exit status: 0 written, 2 bad input.",
    )
    add = parser.add_argument
    add("file", metavar="FILE", help="a proximity problem")
    add("--x", metavar="RANGE", required=True, help='radial positions, as "-1000 .. -200 m"')
    add("--y", metavar="RANGE", required=True, help="positions along the track")
    add("--cells", type=count, default=8, metavar="N", help="cells along a side (default: 8)")
    add("--abort", metavar="MODE", help="the mode of the abort (default: the one without thrust)")
    add("--step", metavar="TIME", help="the resolution of T (default: 1/100 of the horizon)")
    add("-o", "--output", metavar="TABLE", help="a CSV file (default: ./NAME.abort-map.csv)")
    add("--plot", metavar="PICTURE", help="also draw the map: .png, .svg or .pdf")
    add("--certificates", metavar="FOLDER", help="keep each cell's certificate in this folder")
    add_timeout(parser, "give up on one proof after this much search", 20.0)
    add_workers(parser, "cells at once (default: one for each core)")
    add_verbose(parser)
