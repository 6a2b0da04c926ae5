"""Files that state a problem: TOML with one reader for each `kind`, or a conjunction message."""

import logging
import os
import re
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import IO, Any

from interval_orbits.api.kinds import OF_FILES, module_of
from interval_orbits.base.arguments import read_path, require_type
from interval_orbits.base.errors import InputError
from interval_orbits.base.files.read_text import MEGABYTE, FilePath, decode, read_bytes, too_large
from interval_orbits.base.files.toml_tables import parse_toml
from interval_orbits.base.isolation import isolated
from interval_orbits.base.problem import Problem
from interval_orbits.base.quantities.error_wording import place, quoted, suggestion
from interval_orbits.base.quantities.fields import read_native
from interval_orbits.encounter.messages import reading as messages
from interval_orbits.encounter.messages.catalogue import Catalogue
from interval_orbits.encounter.messages.claim_dates import tie_to
from interval_orbits.encounter.messages.conjunction import conjunction
from interval_orbits.encounter.messages.orbit_data import Message
from interval_orbits.probability.of_message import probability_of, read_limit

MAX_MEGABYTES = 1

Readable = FilePath | bytes | IO[str] | IO[bytes]

_log = logging.getLogger(__name__)

# Where a problem file says what each option says of a message.
_OPTION_KEYS = {
    "distance": "farther_than under [claim]",
    "sigma": "sigma under [[satellite]]",
    "window": "during under [claim]",
    "unmodelled_acceleration": "unmodelled_acceleration under [[satellite]]",
    "gravity": "gravity at the top",
    "probability": 'kind = "probability" and probability_below under [claim]',
}


@dataclass(frozen=True)
class Reading:
    problem: Problem
    message: Message | None = None

    @property
    def is_message(self) -> bool:
        return self.message is not None

    @property
    def warnings(self) -> tuple[str, ...]:
        return getattr(self.problem, "warnings", ())


@dataclass(frozen=True)
class Source:
    """A file, or one of the several messages in a file."""

    path: str
    number: int | None = None  # Of the message, from 1.
    message: Message | InputError | None = None  # If it has been parsed.
    data: bytes | None = None  # If it was given as text, and so is in no file.

    @property
    def label(self) -> str:
        """The name under which `load` and the commands find it."""
        return self.path if self.number is None else f"{self.path}#{self.number}"

    def raw(self) -> bytes:
        if self.data is None:
            return read_bytes(self.path, messages.MAX_MEGABYTES)
        if len(self.data) > messages.MAX_MEGABYTES * MEGABYTE:
            raise too_large(messages.MAX_MEGABYTES)
        return self.data

    @isolated()
    def read(self, **options: Any) -> Reading:
        with place(f"{self.label}:"):
            if isinstance(self.message, InputError):
                raise self.message
            content = self.message or _content(self)
            if isinstance(content, Message):
                problem = _claim(content, Path(self.label).name, **options)
                tie_to(content.objects[0].epoch, problem)
                return Reading(problem, content)
            reading = _parse(content, Path(self.path).parent)
            for name, advice in _OPTION_KEYS.items():
                if options.get(name) is not None:
                    raise InputError(
                        f"--{name.replace('_', '-')} is for conjunction data messages; a problem "
                        f"file states its own claim, with {advice}"
                    )
            return reading


def _claim(message: Message, name: str, probability: Any = None, **given: Any) -> Problem:
    if probability is not None:
        limit = read_limit(probability, **given)
        return probability_of(message, name, limit, given.get("distance"))
    options: dict[str, Any] = {key: None for key in _OPTION_KEYS if key != "probability"} | given
    problem, warnings = conjunction(message, name, **options)
    return replace(problem, warnings=tuple(warnings))


def load(
    path: Readable,
    *,
    distance: Any = None,
    sigma: Any = None,
    window: Any = None,
    unmodelled_acceleration: Any = None,
    gravity: str | None = None,
    probability: Any = None,
) -> Problem:
    """Read a problem file or a conjunction data message. Its warnings are logged.

    All arguments but the first are for a message only.

    Args:
        path: The name of the file, or its content as text, as bytes or in an open file. Of a
            file with several messages, "NAME#2" is the second.
        distance: The distance to keep. It is the message's hard-body radius by default.
        sigma: How many standard deviations of each covariance to cover, 3 by default.
        window: The times to cover, counted from the closest approach or as a pair of dates. By
            default it is the whole encounter.
        unmodelled_acceleration: A bound on the forces that are not modelled. By default it covers
            the Earth's oblateness, unless `gravity` models that.
        gravity: "point", "J2" or "J4".
        probability: A limit such as 1e-4 or "0.01 %", to claim that the probability of a
            collision is below it. `distance` is then the radius, and no other option fits.

    Returns:
        The problem. That of a message is a `Conjunction`, or with `probability` a `Probability`,
        and its `epoch` is the time of closest approach.

    Example:
        >>> print(load("leo-message.cdm", distance="50 m").farther_than)
        0.05 km
    """
    options = {
        "distance": distance,
        "sigma": sigma,
        "window": window,
        "unmodelled_acceleration": unmodelled_acceleration,
        "gravity": gravity,
        "probability": probability,
    }
    source = source_of(path, "path")
    reading = source.read(**{key: read_native(value, key) for key, value in options.items()})
    for warning in reading.warnings:
        _log.warning("%s: warning: %s", source.label, warning)
    return reading.problem


def source_of(given: Any, key: str) -> Source:
    """The name of a file; or its content, as text, as bytes or in an open file."""
    if hasattr(given, "readline") and not isinstance(given, type):
        try:
            given = given.read()
        except (OSError, ValueError) as error:
            raise InputError(f"{key} is an open file that cannot be read: {error}") from None
    elif not isinstance(given, bytes | bytearray) and not _is_content(given):
        require_type(given, str | os.PathLike, key, "the name of a file, or its text")
        return _named(read_path(given, key))
    data = given.encode(errors="replace") if isinstance(given, str) else bytes(given)
    return Source("text", data=data)


def _is_content(given: Any) -> bool:
    """It has several lines, or is a message in XML or JSON, and no file has it as its name."""
    if not isinstance(given, str) or os.path.exists(given):
        return False
    is_markup = given.lstrip("\ufeff ").startswith(("<", "{", "[")) and messages.is_message(given)
    return "\n" in given.strip() or "\r" in given.strip() or is_markup


def read_problem(path: FilePath, **options: Any) -> Reading:
    """As `load`, but the warnings are returned."""
    return _named(path).read(**options)


@isolated()
def sources(path: FilePath) -> list[Source]:
    """One source for each claim in the file. Every fault is left to their `read`."""
    source = _named(path)
    if not os.path.isfile(source.path):  # A pipe can be read only once.
        return [source]
    with suppress(InputError):
        if source.number is not None:
            chosen = _content(source)
            return [replace(source, message=chosen if isinstance(chosen, Message) else None)]
        contents = messages.parse_contents(decode(read_bytes(path, messages.MAX_MEGABYTES)))
        if not isinstance(contents, Catalogue) and len(contents) > 1:
            return [Source(source.path, k, _tried(read)) for k, read in enumerate(contents, 1)]
    return [source]


def _tried(read: Callable[[], Message]) -> Message | InputError:
    try:
        return read()
    except InputError as error:
        return error


def _named(path: FilePath) -> Source:
    """A file whose own name ends like "#2" is that file."""
    name = os.fspath(path)
    match = re.fullmatch(r"(.+)#(\d{1,9})", name, re.DOTALL | re.ASCII)
    if match and not os.path.exists(name) and os.path.exists(match[1]):
        return Source(match[1], int(match[2]))
    return Source(name)


def _content(source: Source) -> Message | str:
    """The chosen message, or the text of a problem file."""
    path, number, data = source.path, source.number, source.raw()
    text = decode(data, path)
    if not messages.is_message(text):
        if len(data) > MAX_MEGABYTES * MEGABYTE:
            raise too_large(MAX_MEGABYTES)
        if number is not None:
            raise InputError("only a file of conjunction data messages has numbered parts")
        return text
    contents = messages.parse_contents(text)
    if isinstance(contents, Catalogue):
        return Message(contents.kind, ())  # It is refused for its kind, whatever its objects.
    if source.data is not None and len(contents) > 1:
        raise InputError(f"holds {len(contents)} CDMs: give one at a time")
    if number is None and len(contents) > 1:
        raise InputError(
            f"holds {len(contents)} CDMs: choose one by its number, as {quoted(path + '#1')}"
        )
    if number is not None and not 1 <= number <= len(contents):
        raise InputError(f"the file's messages are numbered from 1 to {len(contents)}")
    return contents[(number or 1) - 1]()


def parse_problem(text: str) -> Problem:
    return _parse(text, Path()).problem


def _parse(text: str, folder: Path) -> Reading:
    table = parse_toml(text)
    if not table:
        raise InputError("is empty; the command example prints a problem to start from")
    kind = table.get("kind")
    if not isinstance(kind, str):
        raise InputError('kind is missing: start the file with a line such as kind = "conjunction"')
    name = kind.strip().lower()
    if name not in OF_FILES:
        raise InputError(f"kind = {quoted(kind)} is unknown{suggestion(name, OF_FILES)}")
    return Reading(module_of(name, "problem_file").read(table | {"kind": name}, folder))
