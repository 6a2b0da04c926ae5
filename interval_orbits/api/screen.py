"""List every close pass among the objects of some files."""

import io
import os
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Any, cast

from interval_orbits.base.arguments import read_path, require_progress, require_type
from interval_orbits.base.errors import InputError
from interval_orbits.base.files.read_text import FilePath
from interval_orbits.base.quantities.fields import read_native
from interval_orbits.common.search_options import Progress

if TYPE_CHECKING:
    from interval_orbits.screening.result import Screening


def screen(
    files: FilePath | Sequence[FilePath],
    *,
    start: Any,
    duration: Any,
    distance: Any,
    object: str | int | None = None,
    progress: Progress | None = None,
) -> "Screening":
    """List every close pass among the objects of a catalogue.

    Args:
        files: The name of a file of element sets, OMMs or OEMs, or a list of names.
        start: The date at which to start, in UTC unless it has a zone or a scale.
        duration: How long to screen.
        distance: One length, or radial, transverse and normal semi-axes.
        object: A name or a catalogue number, to seek only that object's passes.
        progress: A function that is called with the share of the work done and a short note.

    Returns:
        A screening with the table `.passes`, in order of time. The table `.left_out` has all
        that was not screened throughout, and `.complete` is true if nothing was missed.
        `.conjunction(one_pass)` gives a problem for `prove`.

    Example:
        >>> from pathlib import Path
        >>> _ = Path("two.tle").write_text(
        ...     "1 90001U 26001A   26001.00000000  .00000000  00000+0  00000+0 0  9996\\n"
        ...     "2 90001  51.6000   0.0000 0001000   0.0000   0.0000 15.00000000    12\\n"
        ...     "1 90002U 26001A   26001.00000000  .00000000  00000+0  00000+0 0  9997\\n"
        ...     "2 90002  53.0000   0.0000 0001000   0.0000   0.0000 15.00000000    19\\n"
        ... )
        >>> found = screen("two.tle", start="2026-01-01T00:10", duration="1 h", distance="20 km")
        >>> [(x.object_1, x.object_2) for x in found.passes]
        [('90001', '90002')]
    """
    from interval_orbits.screening.loading import load_objects
    from interval_orbits.screening.plan import Found, Plan, screen_slice
    from interval_orbits.screening.request import read_request
    from interval_orbits.screening.run import run_screening

    def in_turn(plan: Plan) -> Iterator[Found]:
        spans = plan.slices()
        for number, span in enumerate(spans):
            if progress:
                progress(number / len(spans), f"slice {number + 1} of {len(spans)}")
            yield screen_slice(plan, None, span)

    several = isinstance(files, list | tuple | Iterator) and not isinstance(files, io.IOBase)
    paths: Any = list(cast(Any, files)) if several else [files]
    if not paths or not all(isinstance(path, str | os.PathLike) for path in paths):
        raise InputError("screen needs the name of a file, or a list of them")
    paths, object = [read_path(path, "a file") for path in paths], read_native(object, "object")
    require_type(object, str | int | None, "object", "a name or a catalogue number")
    require_progress(progress)
    request = read_request(start, duration, distance)
    return run_screening(load_objects(paths, request, object), request, in_turn)
