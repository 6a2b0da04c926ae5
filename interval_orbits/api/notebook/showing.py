"""The summary and the picture of each thing that is displayable."""

from collections.abc import Callable
from functools import partial
from importlib import import_module
from io import BytesIO
from typing import Any

from interval_orbits.api.check import Checked, check
from interval_orbits.api.notebook.cards import check_card, interval_card
from interval_orbits.api.notebook.explore import proof_card
from interval_orbits.base.errors import InputError
from interval_orbits.base.notebook_hooks import Pictured
from interval_orbits.common.notebook_card import Card, mimebundle
from interval_orbits.common.plot_files import house_style
from interval_orbits.common.proof_pieces import piece_card, pieces_card
from interval_orbits.common.verdict_card import verdict_card

_WIDTH = 900  # Pixels. With a palette, that keeps a picture to some tens of kilobytes.
_EXACT_COLOURS = 32

# The function that sums up each class that belongs to no kind. By name, since `Interval` is slow
# to import. Any other class is summed up by the module `card` of its own folder.
_CARDS: dict[str, Callable[[Any], Card]] = {
    "Interval": interval_card,
    "IntervalWithLogs": interval_card,
    "Result": verdict_card,
    "Avoidance": verdict_card,
    "Audited": verdict_card,
    "Checked": check_card,
    "Proof": proof_card,
    "Piece": piece_card,
    "Pieces": pieces_card,
}


def _own_class(shown: Any) -> type:
    """The nearest class of this package, of which a user's may be a subclass."""
    return next(x for x in type(shown).__mro__ if x.__module__.startswith("interval_orbits."))


def _checked(shown: Any) -> Any:
    """A certificate is shown as its check."""
    if not isinstance(shown, dict):
        return shown
    try:
        return check(shown)
    except InputError as error:
        return Checked(valid=False, reason=str(error))


def summary(shown: Any) -> Card:
    shown = _checked(shown)
    own = _own_class(shown)
    if own.__name__ in _CARDS:
        return _CARDS[own.__name__](shown)
    folder = own.__module__.split(".")[1]
    return import_module(f"interval_orbits.{folder}.card").card(shown)


def figure(shown: Any, torus: bool | None = None) -> Any:
    with house_style():
        drawn = _draw(_checked(shown), torus)
    # IPython knows how to show a Figure only once pyplot has been used.
    drawn._repr_png_ = partial(png, drawn)
    return drawn


def _draw(shown: Any, torus: bool | None) -> Any:
    from interval_orbits.api import plot as draw

    kind = _own_class(shown).__name__
    if torus and kind not in ("Result", "Checked"):
        raise InputError("only the proof of a conjunction or a rendezvous has a torus")
    if kind == "Model":
        from interval_orbits.automata.plots.model import model_figure

        return model_figure(shown)
    if kind == "Audited":
        from interval_orbits.automata.paint import audited_figure

        return audited_figure(shown)
    if kind == "Avoidance":
        from interval_orbits.probability.avoidance.paint import paint

        return paint(shown)
    if kind == "Screening":
        from interval_orbits.screening.paint import paint as paint_passes

        return paint_passes(shown)
    if kind == "Proof":
        from interval_orbits.api.notebook.margin_plot import margin_figure

        return margin_figure(shown)
    certificate = shown._certificate if kind == "Checked" else shown.certificate
    if certificate is None:
        raise InputError("there is no picture without a valid certificate")
    return draw.figure(certificate, torus)


def png(drawn: Any) -> bytes:
    from PIL import Image

    full, small = BytesIO(), BytesIO()
    with house_style():
        drawn.savefig(full, format="png", dpi=min(100, _WIDTH / drawn.get_figwidth()))
    _with_palette(Image.open(full).convert("RGB")).save(small, "png")
    return small.getvalue()


def _with_palette(image: Any) -> Any:
    """In 256 colours. The commonest stay exact, since pale areas would otherwise be merged."""
    import numpy as np
    from PIL import Image

    counts = sorted(image.getcolors(image.width * image.height), reverse=True)
    exact = [colour for _, colour in counts[:_EXACT_COLOURS]]
    rough = image.quantize(256 - len(exact), Image.Quantize.MAXCOVERAGE, dither=Image.Dither.NONE)
    indices = np.array(rough) + len(exact)
    red, green, blue = map(np.array, image.split())
    for k, (r, g, b) in enumerate(exact):
        indices[(red == r) & (green == g) & (blue == b)] = k
    reduced = Image.fromarray(indices)
    reduced.putpalette([x for colour in exact for x in colour] + rough.getpalette())
    return reduced


def bundle(shown: Any) -> dict[str, str]:
    shown = _checked(shown)
    try:
        picture = png(figure(shown)) if isinstance(shown, Pictured) else None
    except InputError:  # The summary says that there is no verdict to draw.
        picture = None
    return mimebundle(summary(shown), picture)
