"""A conjunction or a rendezvous as a theorem of Coq.

The proof is a search that Coq runs itself, in an arithmetic that the file proves sound. So of the
certificate's proof only the witnesses are used, whichever method found it.
"""

import math
from collections.abc import Container, Iterator, Mapping
from fractions import Fraction
from importlib.resources import files
from itertools import groupby
from typing import Any

from interval_orbits.base.errors import InputError
from interval_orbits.checker.core.cover import WHOLE, ends, leaves
from interval_orbits.coq.satellites import Satellites, ball, constant
from interval_orbits.coq.syntax import comment, number

Ends = tuple[Fraction, Fraction]
_LEMMAS = ("forms", "functions", "flight", "legs", "search", "shells", "paths", "newton", "tactics")
_THINNEST_MARGIN = 1e-12  # Of the orbit's size, for each radian flown. Coq computes in doubles.
_WIDEST_POLYNOMIAL = 0.5  # In radians. A polynomial in a wider range has too many terms.


def coq_text(certificate: Mapping[str, Any]) -> str:
    """The whole file, for a certificate in scope that the checker has accepted.

    The statement comes before the proof's imports and notations, so none can change its meaning.
    """
    theorem = _Theorem(certificate)
    lemmas = "".join(map(_text, _LEMMAS))
    lines = [_text("model"), *theorem.statement(), lemmas, *theorem.lemma(), *theorem.lines()]
    return "\n".join(lines) + "\n"


def _text(name: str) -> str:
    return (files("interval_orbits.coq") / "text" / f"{name}.v").read_text(encoding="ascii")


def _ends(stated: list[str]) -> Ends:
    return Fraction(stated[0]), Fraction(stated[1])


def _anywhere(problem: Mapping[str, Any], proof: Mapping[str, Any]) -> list[int]:
    """The satellites for which a SAFE claim holds at every anomaly, so that time can be left out.

    It does if the anomaly's range is a whole turn, or if the certificate compares the two paths.
    """
    rules = {step[0] for step in proof["cover"] or ()} - {"split"}
    by_paths, found = bool(rules) and rules <= {"paths", "shells"}, []
    for k, stated in enumerate(problem["satellites"], 1):
        if "position" not in stated and not stated.get("burns"):
            anomaly = stated.get("nu") or stated["mean_anomaly"]
            lo, hi = _ends(anomaly)
            if by_paths or hi - lo >= (360 if anomaly[2] == "deg" else math.tau):
                found.append(k)
    return found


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
        seconds, for_all = float(max(map(abs, self.window))), self.verdict == "safe"
        self.stated = Satellites(problem, seconds)
        self.anywhere = _anywhere(problem, self.proof) if for_all and not self.sometime else []
        self.satellites = Satellites(problem, seconds, self.anywhere)  # As the proof has them.
        self.inputs = self.satellites.inputs
        self.symbols = ["t", *(x.name for x in self.inputs.values())]
        at_start = Satellites(problem, 0.0, self.anywhere).inputs.values()
        self.wide = {x.name for x in at_start if x.angle * (x.hi - x.lo) > _WIDEST_POLYNOMIAL}
        if not self.sometime:
            # No margin is wider than the witness's, and an UNSAFE proof has no other.
            witnessed = self.proof["distance_km"][0 if "within" in claim else 1]
            self._require_margin(abs(float(Fraction(witnessed) - distance)))

    def _require_margin(self, margin: float) -> None:
        if margin < _THINNEST_MARGIN * self.satellites.size * self.satellites.drift:
            raise InputError(
                f"export does not cover a margin as thin as {margin:.2g} km on these orbits, "
                "since Coq computes in double precision"
            )

    def _distance(self, satellites: Satellites) -> str:
        limit = self.limit.real
        lines = [f"distance_is {satellites.mu.real}"]
        for name, orbit, burns in zip(self.names, satellites.orbits, satellites.burns, strict=True):
            listed = ";\n      ".join(x.real[1:-1] for x in burns)
            lines += [f"  {comment(name)}", f"  ({orbit.real[1:-1]},", f"   [{listed}])"]
        lines.append(f"  t (fun d => {f'{limit} < d' if self.beyond else f'd <= {limit}'})")
        return "\n".join("  " + line for line in lines)

    def statement(self) -> Iterator[str]:
        safe = self.verdict == "safe"
        ranges = [(x.name, x.lo, x.hi) for x in self.stated.inputs.values()]
        yield f"(** * What the theorem {self.verdict} states, in the problem's own numbers. *)\n"
        yield "Definition statement : Prop :="
        yield from _quantified([("t", *self.window)], every=safe != self.sometime)
        yield from _quantified(ranges, every=safe)
        yield self._distance(self.stated) + "."

    def lemma(self) -> Iterator[str]:
        """That the shells or the search, if they succeed on some ranges, prove the claim there."""
        satellites, inputs = self.satellites, self.inputs.values()
        listed = f"[{'; '.join(self.symbols)}]"
        angles = "; ".join(x.hex() for x in (satellites.rate, *(x.angle for x in inputs)))
        clocks = "; ".join(f"{x:g}" for x in (1, *(x.clock for x in inputs)))
        side = str(self.beyond).lower()
        search = f"compute [{angles}]%float [{clocks}]%float {side} {self.limit.form}"
        yield "(** ** This problem, on forms. *)\n\nDefinition compute eps inputs :="
        yield from self._on_forms(f"separations eps {satellites.mu.form}", "t")
        if self.beyond:
            yield "Definition apart inputs := let eps := 0x1p-16%float in"
            shells = " ".join([satellites.mu.form, *satellites.shells])
            yield from self._on_forms(f"shells_apart eps {shells}", self.limit.form, self.wide)
        shortcut = "if apart (balls ranges) then true else " if self.beyond else ""
        yield f"Definition verified ranges := {shortcut}succeeds {search} ranges."
        yield f"Lemma on_ranges ranges {' '.join(self.symbols)} :"
        yield f"  Forall2 inside ranges {listed} -> verified ranges = true ->"
        yield self._distance(satellites) + "."
        yield "Proof."
        if self.beyond:
            yield "  unfold verified. simple apply (shells_first apart)."
            yield "  { intros s inputs H. each_input. unfold apart. cbv zeta."
            yield "    simple apply (shells_apart_ok _ s); by_parts s. }"
        yield f"  apply (succeeds_ok {search} {listed})."
        yield "  - intros eps s inputs H. each_input. unfold compute. cbv zeta. cbn [fst snd]."
        yield "    simple apply separations_ok; by_parts s."
        yield "  - intros s. by_parts s."
        yield "Qed."

    def _on_forms(self, function: str, last: str, flat: Container[str] = ()) -> Iterator[str]:
        """A function of the two satellites. Of the inputs in `flat` it sees only the intervals."""
        for name in self.symbols:
            form = "flat (hd zero inputs)" if name in flat else "hd zero inputs"
            yield f"  let {name} := {form} in let inputs := tl inputs in"
        yield f"  {function}"
        for orbit, burns in zip(self.satellites.orbits, self.satellites.burns, strict=True):
            yield f"    ({orbit.form}, [{'; '.join(x.form for x in burns)}])"
        yield f"    {last}."

    def lines(self) -> Iterator[str]:
        yield f"\nTheorem {self.verdict} : statement.\nProof.\n  unfold statement."
        yield from self._for_all() if self.verdict == "safe" else self._by_witnesses()
        yield f"Qed.\nPrint Assumptions {self.verdict}."

    def _for_all(self) -> Iterator[str]:
        window = self.window
        if self.sometime:
            instant = sum(_ends(self.proof["window_s"]), Fraction(0)) / 2
            window = instant, instant
            yield f"  exists {number(instant)}. split; [lra|]."
        yield "  intros."
        for k in self.anywhere:
            yield f"  eapply anywhere_{k}; [by_path | intros nu_at_t_{k} ?]."
        yield f"  {_search([window, *((x.lo, x.hi) for x in self.inputs.values())])}"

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


def _quantified(ranges: list[tuple[str, Fraction, Fraction]], every: bool) -> list[str]:
    word, then = ("forall", "->") if every else ("exists", "/\\")
    names = " ".join(name for name, _, _ in ranges)
    bounds = [f"    {number(lo)} <= {name} <= {number(hi)} {then}" for name, lo, hi in ranges]
    return [f"  {word} {names},", *bounds] if ranges else []


def _search(ranges: list[Ends]) -> str:
    balls = "; ".join("({}, {})".format(*ball(*x)) for x in ranges)
    return f"apply (on_ranges [{balls}]); [all_inside | by_search]."
