"""Drawing in the house style, and writing a picture to a file."""

import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

from interval_orbits.base.errors import InputError
from interval_orbits.base.files.atomic_write import replacing
from interval_orbits.base.files.read_text import FilePath

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# Each format, with the metadata to leave out so that the same input gives the same bytes.
FORMATS: dict[str, dict[str, Any]] = {
    ".png": {},
    ".svg": {"Date": None},
    ".pdf": {"CreationDate": None},
}

# A user's own settings could send titles through TeX, or crop the picture.
_STYLE: list[Any] = ["default", {"svg.hashsalt": "interval-orbits", "font.size": 9}]


@contextmanager
def house_style() -> Iterator[None]:
    from matplotlib import style

    with style.context(_STYLE), warnings.catch_warnings():
        # A character that the font lacks is drawn as a box, which says so well enough.
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        yield


def picture_suffix(path: FilePath) -> str:
    suffix = Path(path).suffix.lower()
    if suffix not in FORMATS:
        raise InputError(f"{path}: a picture's name must end in {', '.join(FORMATS)}")
    return suffix


def save(draw: Callable[[], "Figure"], path: FilePath) -> None:
    """Write a picture, whole or not at all, in the format that the name's suffix says."""
    suffix = picture_suffix(path)
    with house_style(), replacing(Path(path)) as scratch:
        draw().savefig(scratch, format=suffix[1:], metadata=FORMATS[suffix])
