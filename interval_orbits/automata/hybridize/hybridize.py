"""The public `hybridize`: a problem as a model for other checkers, with its certificate."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from numbers import Integral
from pathlib import Path
from typing import Any

from interval_orbits.automata.formats.writing import (
    for_format,
    grain,
    model_paths,
    require_spelling,
    write_model,
)
from interval_orbits.automata.hybridize.accuracy import Accuracy, accuracy, summary
from interval_orbits.automata.model.automaton import Network
from interval_orbits.automata.problem import Flow
from interval_orbits.base.arguments import (
    read_path,
    read_timeout,
    require_flag,
    require_progress,
    require_type,
)
from interval_orbits.base.errors import InputError, UndecidedError
from interval_orbits.base.files.atomic_write import replacing, require_writable
from interval_orbits.base.files.certificate_file import write_certificate
from interval_orbits.base.files.read_text import FilePath
from interval_orbits.base.isolation import isolated
from interval_orbits.base.notebook_hooks import Pictured
from interval_orbits.base.quantities.fields import read_native
from interval_orbits.base.table import Table, data_frame
from interval_orbits.common.search_options import Progress
from interval_orbits.encounter.problem import Encounter
from interval_orbits.second_opinion.opinion import UNTRIED

FORMS = ("product", "compositional")

# A format whose numbers are coarser than this gets irrational ends with only that many digits.
_FINE_GRAIN, _SHORT_DIGITS = 1e-9, 5


class Boxes(list[dict[str, Any]]):
    """Each box has an Interval for every variable."""

    def to_pandas(self) -> Any:
        """A pandas DataFrame with the columns x_lo and x_hi for each variable x."""
        return data_frame(self)


@dataclass(frozen=True)
class Model(Pictured):
    """An abstraction of `problem`. Once written, it is exactly what its `files` hold.

    `components` has one automaton for each satellite, or the one of a flow, and `network` is in the
    form that was asked for. `report` says how tight each bound of the components is.
    """

    problem: Any = field(repr=False)
    components: Network = field(repr=False)
    dynamics: str
    form: str
    warnings: tuple[str, ...]
    _build: Callable[..., tuple[Network, tuple[str, ...]]] = field(repr=False, compare=False)
    files: tuple[Path, ...] = ()
    certificate: dict[str, Any] | None = field(default=None, repr=False)
    _checked: tuple[str, ...] = field(default=(), repr=False, compare=False)  # The checker's words.

    @cached_property
    def network(self) -> Network:
        from interval_orbits.automata.model.product import product

        return product(self.components) if self.form == "product" else self.components

    @cached_property
    @isolated()
    def report(self) -> Table[Accuracy]:
        return Table.of(Accuracy, accuracy(self.components))

    @isolated()
    def reach(self, time: Any) -> Boxes:
        """Boxes, each an Interval for every variable, that hold all executions at this time.

        An execution of a flow starts at time 0, and is followed while it stays in the domain.
        """
        return Boxes(self._reach(time))

    @cached_property
    def _reach(self) -> Callable[[Any], list[dict[str, Any]]]:
        from interval_orbits.automata.reach.reach_sets import reach_function

        return reach_function(self.problem, self.components)

    @isolated()
    def write(
        self,
        path: FilePath,
        *,
        equations: bool = False,
        timeout: Any = 300.0,
        progress: Progress | None = None,
    ) -> "Model":
        """Write the model, rounded for the format that the suffix names, and `PATH.cert.json`.

        With `equations`, a SpaceEx model has x' == c + e for each rectangular rate, as Hyst needs.

        Returns the model as written. If the checker does not accept that it is sound within
        `timeout` seconds of search, UndecidedError is raised and nothing is written. Nor is
        anything if the second opinion finds a fault in it, which raises DisagreementError.
        """
        from interval_orbits.automata.prover.certify_model import certify_model
        from interval_orbits.common.result import warned

        path, timeout = Path(read_path(path, "path")), read_timeout(timeout)
        require_flag(equations, "equations")
        require_progress(progress)
        files = output_paths(path)
        require_writable(files, ())
        require_spelling(path, equations)
        components = self.components
        if grain(path) > _FINE_GRAIN:
            # Cells cannot be rounded once their rates are bounded, so they are cut again.
            components = self._build(digits=_SHORT_DIGITS)[0]
        rounded = replace(self, components=for_format(components, path))
        network = rounded.network
        result = certify_model(
            rounded.components, self.problem, timeout=timeout, progress=progress, written=network
        )
        result = warned(result, self.warnings)
        if result.verdict != "sound" or result.certificate is None:
            reason = " ".join(line.strip() for line in result.lines)
            raise UndecidedError(f"the model was not proved sound, so it was not written. {reason}")
        proved: dict[str, Any] = {"certificate": result.certificate, "_checked": result.lines}
        untried = (x for x in result.warnings if x.startswith(UNTRIED))
        proved["warnings"] = tuple(dict.fromkeys((*self.warnings, *untried)))
        written = replace(rounded, files=tuple(files), **proved)
        vars(written)["network"] = network  # A product is dear, so it is not made again.
        with replacing(files[-1]) as scratch:
            write_certificate(result.certificate, scratch)
            write_model(network, path, equations=equations)
        return written

    def __str__(self) -> str:
        automata = self.network.automata
        locations = sum(len(automaton.locations) for automaton in automata)
        transitions = sum(len(automaton.transitions) for automaton in automata)
        parts = "one automaton" if len(automata) == 1 else f"{len(automata)} automata"
        size = f"locations: {locations:,}; transitions: {transitions:,}"
        return "\n".join(
            [f"{self.dynamics.title()} dynamics, {parts}; {size}.", *summary(self.report)]
        )


def output_paths(path: Path) -> list[Path]:
    """The files of a model, then its certificate, whose name is never that of one from `prove`."""
    return [*model_paths(path), path.with_name(f"{path.name}.cert.json")]


@isolated()
def hybridize(
    problem: Any,
    *,
    cell: Any = None,
    error: Any = None,
    dynamics: str = "rectangular",
    form: str = "product",
    boxes: int | None = None,
) -> Model:
    """Build a hybrid automaton with linear dynamics that holds every behaviour of a system.

    Args:
        problem: A `Flow`, a `Conjunction` or a `Rendezvous`.
        cell: The greatest side of a cell, or a dict with one for each variable.
        error: The greatest gap between the two bounds on a rate, as a plain number in the model's
            units, which for satellites are rad/s. The cells adapt to it.
        dynamics: "rectangular" or "affine".
        form: "product" for one automaton, or "compositional" for one for each satellite.
        boxes: The most boxes that the forbidden set may have, even if it must then take in
            states that can be reached.

    Returns:
        A model. `.write(path)` proves it sound and saves it, `.reach(time)` gives boxes around
        its states at a time, and the table `.report` says how tight each bound is.

    Example:
        >>> decay = Flow({"x": "-x"}, domain={"x": "0 .. 1"}, initial={"x": 1})
        >>> len(hybridize(decay, cell=0.25).report)
        4
    """
    if not isinstance(problem, Flow | Encounter):
        raise InputError("hybridize needs a flow, a conjunction or a rendezvous, as load returns")
    if isinstance(problem, Encounter):
        from interval_orbits.encounter.prover.preconditions import require_plain

        require_plain(problem)
    require_type(form, str, "form", " or ".join(FORMS))
    require_type(dynamics, str, "dynamics", "rectangular or affine")
    cell, error = read_native(cell, "cell"), read_native(error, "error")
    boxes = read_native(boxes, "boxes")
    if form not in FORMS:
        raise InputError(f"form must be {' or '.join(FORMS)}, not {form!r}")
    if boxes is not None and (not isinstance(boxes, Integral) or boxes is True or boxes < 1):
        raise InputError(f"boxes must be a whole number, 1 or more, not {boxes!r}")
    if boxes is not None and isinstance(problem, Flow):
        raise InputError("boxes is for two satellites: a flow has no forbidden set")
    from interval_orbits.automata.model.product import require_product_fits

    build = partial(_components, problem, boxes, cell=cell, error=error, dynamics=dynamics)
    components, warnings = build()
    if form == "product":
        require_product_fits(components)
    return Model(problem, components, dynamics, form, warnings, build)


def _components(problem: Any, boxes: int | None, **options: Any) -> tuple[Network, tuple[str, ...]]:
    if isinstance(problem, Flow):
        from interval_orbits.automata.hybridize.of_ode import flow_model

        return flow_model(problem, **options), ()
    from interval_orbits.automata.hybridize.of_encounter import encounter_model
    from interval_orbits.automata.prover.leg_ranges import leg_ranges

    ranges = partial(leg_ranges, problem)
    network, warnings = encounter_model(problem, ranges=ranges, boxes=boxes, **options)
    return network, tuple(warnings)
