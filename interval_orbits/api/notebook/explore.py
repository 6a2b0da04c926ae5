"""The public `explore`: step into the proof of a certificate."""

from collections import Counter
from dataclasses import dataclass, field
from typing import Any

from flint import ctx

from interval_orbits.api.check import check
from interval_orbits.api.kinds import module_of
from interval_orbits.base.errors import InputError
from interval_orbits.base.notebook_hooks import Pictured
from interval_orbits.base.quantities.parsing import TIME, quantity
from interval_orbits.checker.core.balls import PRECISION
from interval_orbits.checker.core.verified import recording
from interval_orbits.common.notebook_card import Card
from interval_orbits.common.proof_pieces import (
    Piece,
    Pieces,
    descendants,
    margin_text,
    outward,
    thinnest,
)
from interval_orbits.common.verdict_card import heading


@dataclass(frozen=True)
class Proof(Pictured):
    """The `pieces` that give a certificate its `verdict`, in the order of the proof."""

    verdict: str
    pieces: Pieces = field(repr=False)
    _certificate: dict[str, Any] = field(repr=False, compare=False)
    _warnings: tuple[str, ...] = field(default=(), repr=False, compare=False)

    @property
    def rules(self) -> dict[str, int]:
        """How many pieces each rule closes, inner ones included."""
        return dict(Counter(x.rule for x in descendants(self.pieces)).most_common())

    @property
    def thinnest(self) -> Piece | None:
        """The piece with the least margin, from the innermost cover. None if none has a margin."""
        return thinnest(x for x in descendants(self.pieces) if not x.pieces)

    def at(self, time: Any) -> Pieces:
        """The pieces that meet a time or a range of times: seconds, or text such as "5 min".

        A piece that names no time holds at every time.
        """
        given = quantity(time, TIME, "time")
        lo, hi, _ = outward(given.lo, given.hi, "s")
        spans = ((x, x.covers.get("time")) for x in self.pieces)
        return Pieces(x for x, span in spans if span is None or (span.lo <= hi and lo <= span.hi))


def explore(certificate: Any) -> Proof:
    """Check a certificate, and open its proof to look at the pieces.

    Args:
        certificate: The name of its file, its content as a dict, or a result that has one. An
            invalid certificate raises `InputError`.

    Returns:
        The proof. It has the table `.pieces`, the count of pieces for each of its `.rules`, the
        `.thinnest` margin, the pieces `.at(time)`, and a `.figure()`.

    Example:
        >>> proof = explore(prove(load("terra-iridium33-debris.toml")))
        >>> proof.verdict, proof.thinnest.margin > 0
        ('safe', True)
    """
    with recording() as verified:
        report = check(certificate)
    content = report._certificate
    if content is None:
        raise InputError(f"the certificate is invalid: {report.reason}")
    verified.facts.given = content["proof"]
    kind = content["problem"]["kind"]
    reader = module_of(kind, "explore")
    with ctx.workprec(PRECISION):
        pieces = Pieces(reader.pieces(content["problem"], content["verdict"], verified))
    return Proof(content["verdict"], pieces, content, report.warnings)


def proof_card(proof: Proof) -> Card:
    lines = [f"Checked. Pieces of the proof, inner ones included: {sum(proof.rules.values()):,}"]
    if (worst := proof.thinnest) is not None:
        where = [f"by rule {worst.rule}", worst.about]
        where += [f"at time {worst.covers['time']}"] if "time" in worst.covers else []
        lines.append(f"Thinnest margin: {margin_text(worst)}, {', '.join(filter(None, where))}")
    lines += [f"Witness: {x.about}" for x in proof.pieces if x.rule == "witness" and x.about]
    rows = [("rule", "pieces", "least margin")]
    for rule, count in proof.rules.items():
        least = thinnest(x for x in descendants(proof.pieces) if x.rule == rule)
        rows.append((rule, f"{count:,}", margin_text(least) if least else ""))
    title = f"Proof, {heading(proof.verdict, proof._certificate)}"
    warnings = [f"Warning: {x}" for x in proof._warnings]
    return Card(title, lines, table=rows, verdict=proof.verdict, notes=warnings)
