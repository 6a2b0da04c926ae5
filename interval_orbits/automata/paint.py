"""The picture of an audit: where the model is at fault, and how much room it has elsewhere."""

from collections.abc import Sequence
from typing import Any

from flint import ctx
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine

from interval_orbits.automata.audit.findings import Survey
from interval_orbits.automata.audit.from_certificate import revisit
from interval_orbits.automata.model.automaton import Network
from interval_orbits.automata.plots import audit_rates
from interval_orbits.automata.plots.audit_panels import SCALES, AuditPanels
from interval_orbits.automata.prover.model_search import ModelSearch
from interval_orbits.checker import check
from interval_orbits.checker.core.balls import PRECISION
from interval_orbits.common import plot_style as style
from interval_orbits.common.plot_files import save

MOST_PANELS = 5


def paint(certificate: dict[str, Any]) -> Figure:
    left_out = check(certificate).details["left_out"]
    return audit_figure(*revisit(certificate), certificate, certificate["verdict"], left_out)


def audited_figure(result: Any) -> Figure:
    found = result._case.network, result._survey, result._judgement.search
    return audit_figure(*found, result.certificate, result.verdict, result.left_out)


def plot_audit(result: Any, path: Any) -> None:
    """Write the picture of what `audit` returned, whole or not at all."""
    save(lambda: audited_figure(result), path)


def audit_figure(
    network: Network,
    survey: Survey,
    search: ModelSearch,
    certificate: dict[str, Any] | None,
    verdict: str,
    left_out: Sequence[str],
) -> Figure:
    """A panel for each automaton and mode, those at fault first, and a close-up of a bad rate."""
    modes = [[x.mode for x in automaton.locations] for automaton in network.automata]
    groups = [(index, mode) for index, own in enumerate(modes) for mode in sorted(set(own))]
    at_fault = {(k, modes[k][place]) for (k, place), _ in survey.findings if place is not None}
    shown = sorted(sorted(groups, key=lambda x: x not in at_fault)[:MOST_PANELS])
    with ctx.workprec(PRECISION):
        painter = AuditPanels(network, survey, search, certificate)
        fault = painter.close_up()
        count = len(shown) + (fault is not None)
        rows, columns = (1, count) if count < 3 else (2, (count + 1) // 2)
        size = 3.5 + 4.2 * columns, 1.6 + 3.6 * rows
        figure = Figure(figsize=size, dpi=130, layout=ConstrainedLayoutEngine(wspace=0.06))
        panels = [figure.add_subplot(rows, columns, k + 1) for k in range(count)]
        entries = []
        for panel, (index, mode) in zip(panels, shown, strict=False):
            entries += painter.draw(panel, index, mode)
            if len(groups) > 1:
                name = style.plain(network.automata[index].name, 30)
                words = "legs {} and {}".format(*mode) if len(mode) == 2 else f"flow {mode[0] + 1}"
                panel.set_title(f"{name}, {words}", parse_math=False)
    if fault is not None:
        entries += audit_rates.draw_close_up(panels[-1], fault)
    for kind, maps in painter.coloured.items():
        if maps:
            figure.colorbar(painter.scales[kind], ax=maps, label=SCALES[kind], pad=0.02)
    if handles := [*{x.get_label(): x for x in entries}.values()]:
        figure.legend(handles=handles, loc="outside lower center", ncols=1 + columns, frameon=False)
    more = f" ({len(shown)} of {len(groups)} modes)" if len(groups) > len(shown) else ""
    more += f", without judging {', '.join(left_out)}" if left_out and verdict != "unsound" else ""
    title = f"{verdict.upper()}: {style.plain(network.title, 100) or 'the model'}{more}"
    style.shrink_to_fit(figure.suptitle(title, parse_math=False), 0.94)
    return figure
