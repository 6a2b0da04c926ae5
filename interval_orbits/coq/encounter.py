"""A conjunction or a rendezvous as a theorem of Coq.

The proof is a search that Coq runs itself, in an arithmetic that the file proves sound. So of the
certificate's proof only the witnesses are used, whichever method found it.
"""

from collections.abc import Iterator, Mapping
from fractions import Fraction
from importlib.resources import files
from itertools import groupby
from typing import Any

from interval_orbits.base.errors import InputError
from interval_orbits.checker.core.cover import WHOLE, ends, leaves
from interval_orbits.coq.satellites import Satellites, ball, constant
from interval_orbits.coq.syntax import comment, number

Ends = tuple[Fraction, Fraction]
_TEXTS = ("model", "forms", "functions", "flight", "search")
_THINNEST_MARGIN = 1e-12  # Of the orbit's size, for each radian flown. Coq computes in doubles.


def coq_text(certificate: Mapping[str, Any]) -> str:
    """The whole file, for a certificate in scope that the checker has accepted."""
    theorem = _Theorem(certificate)
    folder = files("interval_orbits.coq") / "text"
    library = "".join((folder / f"{name}.v").read_text(encoding="ascii") for name in _TEXTS)
    return library + "\n".join([*theorem.lemma(), *theorem.lines()]) + "\n"


def _ends(stated: list[str]) -> Ends:
    return Fraction(stated[0]), Fraction(stated[1])


class _Theorem:
    def __init__(self, certificate: Mapping[str, Any]) -> None:
        problem, self.proof = certificate["problem"], certificate["proof"]
        claim, self.verdict = problem["claim"], certificate["verdict"]
        self.names = [x["name"] for x in problem["satellites"]]
        self.sometime = "sometime" in claim
        self.window = _ends(claim["sometime" if self.sometime else "during"])
        distance = Fraction(claim["within" if "within" in claim else "farther_than"][0])
        self.limit = constant(distance)
        self.beyond = ("within" in claim) != (self.verdict == "safe")
        self.satellites = Satellites(problem, float(max(map(abs, self.window))))
        self.inputs = self.satellites.inputs
        self.variables = " ".join(x.name for x in self.inputs.values())
        lo, hi = self.proof["distance_km"]
        if not self.sometime and hi is not None:
            self._require_margin(max(abs(x - distance) for x in (lo, hi)))

    def _require_margin(self, margin: float) -> None:
        if margin < _THINNEST_MARGIN * self.satellites.size * self.satellites.drift:
            raise InputError(
                f"export does not cover a margin as thin as {margin:.2g} km on these orbits, "
                "since Coq computes in double precision"
            )

    def _statement(self, indent: str) -> str:
        satellites, limit = self.satellites, self.limit.real
        lines = [f"distance_is {satellites.mu.real}"]
        for name, orbit, burns in zip(self.names, satellites.orbits, satellites.burns, strict=True):
            listed = f";\n{indent}    ".join(x.real[1:-1] for x in burns)
            lines += [f"  {comment(name)}", f"  ({orbit.real[1:-1]},", f"   [{listed}])"]
        lines.append(f"  t (fun d => {f'{limit} < d' if self.beyond else f'd <= {limit}'})")
        return "\n".join(indent + line for line in lines)

    def lemma(self) -> Iterator[str]:
        """That the search, if it succeeds on some ranges, proves the claim on them."""
        satellites, inputs = self.satellites, self.inputs.values()
        names = ["t", *(x.name for x in inputs)]
        yield "\n(** ** This problem, on forms. *)\n\nDefinition compute eps inputs :="
        yield from (f"  let {x} := hd zero inputs in let inputs := tl inputs in" for x in names)
        yield f"  separations eps {satellites.mu.form}"
        for orbit, burns in zip(satellites.orbits, satellites.burns, strict=True):
            yield f"    ({orbit.form}, [{'; '.join(x.form for x in burns)}])"
        yield "    t."
        angles = "; ".join(x.hex() for x in (satellites.rate, *(x.angle for x in inputs)))
        clocks = "; ".join(f"{x:g}" for x in (1, *(x.clock for x in inputs)))
        search = f"compute [{angles}]%float [{clocks}]%float {str(self.beyond).lower()}"
        yield f"Definition verified := succeeds {search} {self.limit.form}."
        yield f"Lemma on_ranges ranges {' '.join(names)} :"
        yield f"  Forall2 inside ranges [{'; '.join(names)}] -> verified ranges = true ->"
        yield self._statement("  ") + "."
        yield "Proof."
        yield f"  apply (succeeds_ok {search} {self.limit.form} [{'; '.join(names)}])."
        yield "  - intros eps s inputs H. each_input. unfold compute. cbv zeta. cbn [fst snd]."
        yield "    simple apply separations_ok; encloses."
        yield "  - intros s. encloses."
        yield "Qed."

    def lines(self) -> Iterator[str]:
        safe = self.verdict == "safe"
        time = _quantified("t", [("t", *self.window)], every=safe != self.sometime)
        ranges = [(x.name, x.lo, x.hi) for x in self.inputs.values()]
        yield "\n(** * The theorem, in the problem's own numbers. *)\n"
        yield f"Theorem {self.verdict} :"
        yield from [*time, *_quantified(self.variables, ranges, every=safe)]
        yield self._statement("  ") + "."
        yield "Proof."
        yield from self._for_all() if safe else self._by_witnesses()
        yield f"Qed.\nPrint Assumptions {self.verdict}."

    def _for_all(self) -> Iterator[str]:
        window = self.window
        if self.sometime:
            instant = sum(_ends(self.proof["window_s"]), Fraction(0)) / 2
            window = instant, instant
            yield f"  exists {number(instant)}. split; [lra|]."
        yield f"  intros. {_search([window, *((x.lo, x.hi) for x in self.inputs.values())])}"

    def _by_witnesses(self) -> Iterator[str]:
        if not self.sometime:
            chosen = self.proof["witness"]["inputs"]
            instant = Fraction(chosen["time"])
            yield f"  exists {number(instant)}. split; [lra|]."
            yield f"  {self._execution(chosen, (instant, instant))}"
            return
        yield "  intros t [Start End]."
        start, end = self.window
        pieces = leaves(self.proof["escapes"], ["time"], (WHOLE,))
        for chosen, run in groupby(pieces, key=lambda piece: piece[1][1]):
            (last,), _ = list(run)[-1]
            stop = self.window[0] + (end - self.window[0]) * Fraction(str(ends(last)[1]))
            execution = self._execution(chosen, (start, stop))
            if stop == end:
                yield f"  {execution}"
                return
            yield f"  clear - Start End. destruct (Rle_or_lt t {number(stop)}) as [Early | Late]."
            yield f"  {{ {execution} }}\n  clear Start. rename Late into Start."
            start = stop

    def _execution(self, chosen: Mapping[str, str], window: Ends) -> str:
        values = [Fraction(chosen[key]) for key in self.inputs]
        witness = f"exists {', '.join(map(number, values))}. " if values else ""
        in_range = "split; [lra|]. " * len(values)
        return f"{witness}{in_range}{_search([window, *((x, x) for x in values)])}"


def _quantified(names: str, ranges: list[tuple[str, Fraction, Fraction]], every: bool) -> list[str]:
    word, then = ("forall", "->") if every else ("exists", "/\\")
    bounds = [f"    {number(lo)} <= {name} <= {number(hi)} {then}" for name, lo, hi in ranges]
    return [f"  {word} {names},", *bounds] if ranges else []


def _search(ranges: list[Ends]) -> str:
    balls = "; ".join("({}, {})".format(*ball(*x)) for x in ranges)
    return f"apply (on_ranges [{balls}]); [all_inside | by_search]."
