"""Flags and types of value that several commands share."""

import argparse
import math

_MESSAGE_CLAIM = {
    "distance": ("LENGTH", 'the distance to keep, as "20 m" (default: the hard-body radius)'),
    "sigma": ("K", "the size of the covariance ellipsoids; 0 is the stated states (default: 3)"),
    "window": ("RANGE", 'the times from TCA (default: the encounter, at least "-60 .. 60 s")'),
    "unmodelled_acceleration": (
        "BOUND",
        'on all but the gravity, as "0.032 m/s^2" (default: covers the Earth\'s oblateness, '
        "or 0 with --gravity J2 or J4, and where that would swamp a slow encounter)",
    ),
    "gravity": ("MODEL", "point, J2 for the oblate Earth, or J4 for J2 to J4 (default: point)"),
    "probability": (
        "P",
        "claim instead that the probability of a collision is below P, as 1e-4; --distance is then "
        "the radius",
    ),
}


def add_message_claim(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("the claim about a conjunction data message")
    for name, (metavar, words) in _MESSAGE_CLAIM.items():
        group.add_argument(f"--{name.replace('_', '-')}", metavar=metavar, help=words)


def message_claim(arguments: argparse.Namespace) -> dict[str, str]:
    """The flags of `add_message_claim` that were given, as keywords of `load`."""
    values = {name: getattr(arguments, name) for name in _MESSAGE_CLAIM}
    return {name: value for name, value in values.items() if value is not None}


def add_workers(parser: argparse.ArgumentParser, jobs_help: str) -> None:
    add = parser.add_mutually_exclusive_group().add_argument
    add("--jobs", type=count, metavar="N", help=jobs_help)
    add("--scheduler", type=_address, metavar="ADDRESS", help="work on this Dask cluster instead")


def add_timeout(parser: argparse.ArgumentParser, words: str, default: float = 300.0) -> None:
    words = f"{words} (default: {default:g})"
    parser.add_argument("--timeout", type=seconds, default=default, metavar="SECONDS", help=words)


def add_json(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--json", action="store_true", help="print one line of JSON per input")


def add_verbose(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("-v", "--verbose", action="store_true", help="print the full report")


def _address(text: str) -> str:
    if not text.strip():  # As from a shell variable that is not set.
        raise argparse.ArgumentTypeError("the address is empty; write it as tcp://HOST:PORT")
    return text.strip()


def seconds(text: str) -> float:
    try:
        value = float(text)
    except ValueError:
        value = math.nan
    if not 0 < value < math.inf:
        raise argparse.ArgumentTypeError(f'"{text}" is not a positive number of seconds')
    return value


def count(text: str) -> int:
    if not text.isdecimal() or int(text) < 1:
        raise argparse.ArgumentTypeError(f'"{text}" is not a positive whole number')
    return int(text)
