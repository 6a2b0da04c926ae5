"""The hooks by which objects show themselves in a notebook.

They are the one way up through the layers: `api.notebook` is imported by name, and only when
something is shown. Nothing that is computed depends on it.
"""

from importlib import import_module
from typing import Any

from interval_orbits.base.arguments import require_flag


def _displays() -> Any:
    return import_module("interval_orbits.api.notebook.showing")


class Displayable:
    __slots__ = ()

    def _repr_mimebundle_(self, include: Any = None, exclude: Any = None) -> dict[str, str]:
        return _displays().bundle(self)


class Abridged(Displayable):
    """For a dict or a tuple, all of whose items IPython would otherwise print."""

    __slots__ = ()

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        printer.text(repr(_displays().summary(self)))


class Pictured(Displayable):
    __slots__ = ()

    def summary(self) -> Any:
        """What a notebook shows of this, without the picture."""
        return _displays().summary(self)

    def figure(self, *, torus: bool | None = None) -> Any:
        """The picture, as a matplotlib Figure. If there is none, InputError says why.

        `torus` says whether the proof of a conjunction or a rendezvous is drawn on the torus of
        the two satellites' angles. By default it is if the hybrid method found it.
        """
        require_flag(torus, "torus")
        return _displays().figure(self, torus)
