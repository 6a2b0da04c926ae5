"""The one place where users' files are read and decoded."""

import codecs
import logging
import os
import re

from interval_orbits.base.errors import InputError

FilePath = str | os.PathLike[str]

MEGABYTE = 2**20

_log = logging.getLogger(__name__)

# UTF-32 comes first, because its little-endian mark starts with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
    (codecs.BOM_UTF8, "utf-8"),
)
# Without a mark, the zero bytes of the first character, which is ASCII, tell the encoding.
_ZERO_PATTERNS = (
    (rb"[^\0]\0\0\0", "utf-32-le"),
    (rb"\0\0\0[^\0]", "utf-32-be"),
    (rb"[^\0]\0", "utf-16-le"),
    (rb"\0[^\0]", "utf-16-be"),
)


def read_bytes(path: FilePath, megabytes: int) -> bytes:
    """The content of a file, refused if it is larger than `megabytes`."""
    limit = megabytes * MEGABYTE
    try:
        with open(path, "rb") as file:
            size = os.fstat(file.fileno()).st_size  # A pipe has none.
            if size > limit:
                raise too_large(megabytes)
            data = file.read() if size else file.read(limit + 1)
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}") from None
    if len(data) > limit:
        raise too_large(megabytes)
    return data


def too_large(megabytes: int) -> InputError:
    return InputError(f"is larger than the limit of {megabytes} MB")


def read_text(path: FilePath, megabytes: int) -> str:
    return decode(read_bytes(path, megabytes), path)


def decode(data: bytes, path: FilePath | None = None) -> str:
    """Decode UTF-8, UTF-16, UTF-32 or else Windows-1252, and end every line with LF.

    With `path`, the last of these is logged.
    """
    encoding = _marked_encoding(data)
    for candidate in [encoding] if encoding else ["utf-8", "windows-1252"]:
        try:
            text = data.decode(candidate)
        except UnicodeDecodeError:
            continue
        if "\0" not in text:
            if path and candidate == "windows-1252":
                _log_guess(data, os.fspath(path))
            # Old Windows programs end a file with Ctrl-Z.
            text = text.lstrip("\ufeff").removesuffix("\x1a")
            return re.sub(r"\r\r\n|\r\n|\r", "\n", text)
    raise InputError("is not text in a known encoding, or is damaged: save it as UTF-8")


def _log_guess(data: bytes, name: str) -> None:
    """Western text has its accents singly. Other code pages, such as GBK, give runs of them."""
    guess = "not UTF-8, so read as Windows-1252"
    if re.search(rb"[\x80-\x9f\xa1-\xff]{2}", data):
        _log.warning("%s: warning: %s, which may garble its names: save it as UTF-8", name, guess)
    else:
        _log.info("%s: note: %s", name, guess)


def _marked_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    for pattern, encoding in _ZERO_PATTERNS:
        if re.match(pattern, data):
            return encoding
    return None
