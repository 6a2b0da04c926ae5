"""Where the certificates and pictures of a run go. All is settled before any search starts."""

import hashlib
import os
import unicodedata
from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path

from interval_orbits.api.load import Source
from interval_orbits.base.errors import InputError
from interval_orbits.base.files.atomic_write import require_writable
from interval_orbits.common.plot_files import picture_suffix


def certificate_paths(inputs: Sequence[str | Source], output: str | None) -> list[Path]:
    """NAME.cert.json for each input, in the current folder or in `output`; or `output` itself."""
    files = _sources(inputs)
    if output is None or os.path.isdir(output) or output.endswith(("/", os.sep)):
        paths = []
        for file, name in zip(files, _distinct_names(files), strict=True):
            # A file that once shared its name with another keeps the certificate it got then.
            own = Path(output or ".", f"{_tagged_name(file)}.cert.json")
            paths.append(own if os.path.exists(own) else own.with_name(f"{name}.cert.json"))
    elif len(files) == 1:
        paths = [Path(output)]
    else:
        several = "messages" if any(file.number for file in files) else "files"
        raise InputError(f"-o {output}: with several {several}, -o must name a folder that exists")
    require_writable(paths, {file.path for file in files})
    return paths


def picture_paths(inputs: Sequence[str | Source], picture: str) -> list[Path]:
    """`picture` for one file; for several, with each file's name before the suffix."""
    files, path = _sources(inputs), Path(picture)
    picture_suffix(picture)
    paths = [path]
    if len(files) > 1:
        paths = [path.with_stem(f"{path.stem}-{name}") for name in _distinct_names(files)]
    require_writable(paths, {file.path for file in files})
    return paths


def table_path(files: Sequence[str], table: str, flag: str = "--csv") -> Path:
    path = Path(table)
    require_writable([path], files)
    # After `prove --csv *.cdm`, the first message would be taken for the table.
    if path.is_file() and path.stat().st_size and path.suffix.lower() != ".csv":
        raise InputError(f"{flag} {table} would overwrite a file whose name does not end in .csv")
    return path


def require_distinct(outputs: dict[str, Sequence[Path | None]]) -> None:
    """Refuse a path that two flags both write to."""
    flags: dict[str, str] = {}
    for flag, paths in outputs.items():
        for path in filter(None, paths):
            if (other := flags.setdefault(os.path.realpath(path), flag)) != flag:
                raise InputError(f"{other} and {flag} both name {path}")


def _sources(inputs: Sequence[str | Source]) -> list[Source]:
    return [Source(each) if isinstance(each, str) else each for each in inputs]


def _distinct_names(files: Sequence[Source]) -> list[str]:
    """The files' stems, tagged where different files share one. Their order does not matter."""
    owners = defaultdict(set)
    for file in files:
        owners[_folded_stem(file)].add(os.path.realpath(file.path))
    return [
        _stem(file) if len(owners[_folded_stem(file)]) == 1 else _tagged_name(file)
        for file in files
    ]


def _stem(file: Source) -> str:
    return Path(file.path).stem + ("" if file.number is None else f"-{file.number}")


def _folded_stem(file: Source) -> str:
    """Some file systems ignore letter case, and how an accent is encoded."""
    return unicodedata.normalize("NFC", _stem(file)).casefold()


def _tagged_name(file: Source) -> str:
    tag = hashlib.sha256(os.fsencode(os.path.realpath(file.path))).hexdigest()[:12]
    return f"{_stem(file)}-{tag}"
