"""Pictures of certificates. Nothing here is checked again, and no verdict depends on it."""

from typing import TYPE_CHECKING, Any

from interval_orbits.api.kinds import module_of
from interval_orbits.base.errors import InputError
from interval_orbits.base.files.read_text import FilePath
from interval_orbits.checker.verify import KINDS
from interval_orbits.common.plot_files import house_style, save

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def figure(certificate: dict[str, Any], torus: bool | None = None) -> "Figure":
    """Draw a certificate that the checker has accepted, without touching pyplot.

    `torus` says whether two satellites are drawn on the torus of their angles. By default they
    are if the hybrid method proved the claim.
    """
    problem = certificate.get("problem") if isinstance(certificate, dict) else None
    if not isinstance(problem, dict):
        raise InputError("a picture needs the content of a certificate")
    kind = problem.get("kind")
    if not isinstance(kind, str) or kind not in KINDS:
        raise InputError(f"there is no picture for a problem of kind {kind!r}")
    on_satellites = kind in ("conjunction", "rendezvous")
    if torus and not on_satellites:
        raise InputError(f"only a conjunction or a rendezvous has a torus, and this is a {kind!r}")
    with house_style():
        return module_of(kind, "paint").paint(certificate, *[torus] * on_satellites)


def plot(certificate: dict[str, Any], path: FilePath, torus: bool | None = None) -> None:
    save(lambda: figure(certificate, torus), path)
