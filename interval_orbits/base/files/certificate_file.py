"""Writing certificates: JSON with one step of the proof on each line."""

import json
from pathlib import Path
from typing import Any

from interval_orbits.base.errors import InputError
from interval_orbits.base.files.atomic_write import replacing
from interval_orbits.base.files.read_text import MEGABYTE

MAX_MEGABYTES = 256

_LINE_WIDTH = 100
# An item of a list is a step and keeps to one line, unless it is so long that it holds steps.
_STEP_WIDTH = 2000
# Deeper levels keep to one line, so that the time stays linear in the size.
_MAX_DEPTH = 6
_ENCODER = json.JSONEncoder(allow_nan=False, separators=(",", ":"))


def write_certificate(certificate: dict[str, Any], path: Path) -> None:
    """Write the same bytes for the same certificate, whole or not at all."""
    data = (_lay_out(certificate, depth=0, width=0) + "\n").encode("ascii")
    if len(data) > MAX_MEGABYTES * MEGABYTE:
        raise InputError(
            f"the certificate would be larger than the limit of {MAX_MEGABYTES} MB: "
            "split the time range, or loosen the tolerance"
        )
    with replacing(path) as scratch:
        scratch.write_bytes(data)


def _lay_out(value: Any, depth: int, width: int) -> str:
    line = _ENCODER.encode(value)
    if len(line) <= width or depth >= _MAX_DEPTH:
        return line
    if isinstance(value, dict):
        items = [
            f"{json.dumps(str(key))}: {_lay_out(item, depth + 1, _LINE_WIDTH)}"
            for key, item in value.items()
        ]
    elif isinstance(value, list) and any(isinstance(item, dict | list) for item in value):
        items = [_lay_out(item, depth + 1, _STEP_WIDTH) for item in value]
    else:
        return line
    indent = "\n" + " " * depth
    return line[0] + ",".join(f"{indent} {item}" for item in items) + indent + line[-1]
