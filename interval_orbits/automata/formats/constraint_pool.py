"""The constraints of one model in normal form, each as one shared object."""

from collections.abc import Iterable, Mapping
from fractions import Fraction

from interval_orbits.automata.model.automaton import Constraint, Constraints
from interval_orbits.automata.model.boxes import meet

Bound = Fraction | None
Terms = tuple[tuple[str, Fraction], ...]
Strict = tuple[bool, bool]  # Whether the lower and the upper bound are strict.

CLOSED = (False, False)
JUMPS = ("borders", "wraps", "burns")  # The aspects of an audit that rest on transitions.
_ONE = Fraction(1)


class Pool:
    """Also gathers the notes. Its keys are ids and integers, as hashing fractions is slow."""

    def __init__(self, as_original: bool = False) -> None:
        self.as_original = as_original  # The model is the true system, so only its flows matter.
        self.notes: dict[str, None] = {}
        self.enlarged: dict[str, str] = {}  # By aspect: why it may hold only as it was read.
        self._terms: dict[object, Terms] = {}
        self._constraints: dict[object, Constraint] = {}
        self._meets: dict[tuple[int, int], Constraint] = {}
        self.false = self.shared((), _ONE, None)

    def note(self, text: str) -> None:
        self.notes[text] = None

    def enlarge(self, aspects: Iterable[str], reason: str) -> None:
        self.enlarged = dict.fromkeys(aspects, reason) | self.enlarged

    def doubt(self, aspects: Iterable[str], reason: str) -> None:
        """What was read may be more than the file means, so it cannot prove these aspects."""
        self.note(f"{reason[0].upper()}{reason[1:]}.")
        self.enlarge(aspects, reason)

    def bounds(self, name: str, lo: Bound, hi: Bound, strict: Strict = CLOSED) -> Constraint:
        return self.shared(self._terms.setdefault(name, ((name, _ONE),)), lo, hi, strict)

    def linear(
        self, factors: Mapping[str, Fraction], lo: Bound, hi: Bound, strict: Strict = CLOSED
    ) -> Constraint:
        """Primed names come first. The first factor is positive, and 1 if primed or alone."""
        names = sorted(factors, key=lambda name: (not name.endswith("'"), name))
        lead = factors[names[0]]
        if len(names) > 1 and not names[0].endswith("'"):
            lead = _ONE if lead > 0 else -_ONE
        if lead != 1:
            factors = {name: factor / lead for name, factor in factors.items()}
            ends = [None if end is None else end / lead for end in (lo, hi)]
            lo, hi = ends if lead > 0 else ends[::-1]
            strict = strict if lead > 0 else (strict[1], strict[0])
        if len(names) == 1:
            return self.bounds(names[0], lo, hi, strict)
        key = tuple((name, factors[name].as_integer_ratio()) for name in names)
        terms = self._terms.setdefault(key, tuple((name, factors[name]) for name in names))
        return self.shared(terms, lo, hi, strict)

    def shared(self, terms: Terms, lo: Bound, hi: Bound, strict: Strict = CLOSED) -> Constraint:
        """`terms` must be those of a constraint of this pool."""
        key = (
            id(terms),
            None if lo is None else lo.as_integer_ratio(),
            None if hi is None else hi.as_integer_ratio(),
            strict,
        )
        if (known := self._constraints.get(key)) is None:
            known = self._constraints[key] = Constraint(terms, lo, hi, strict)
        return known

    def merged(self, constraints: Iterable[Constraint]) -> Constraints:
        """The same set, with one constraint for all the bounds on the same terms."""
        by_terms: dict[int, Constraint] = {}
        for new in constraints:
            old = by_terms.setdefault(id(new.terms), new)
            if old is not new:
                by_terms[id(new.terms)] = self._meets.get((id(old), id(new))) or self._meet(
                    old, new
                )
        return tuple(by_terms.values())

    def _meet(self, a: Constraint, b: Constraint) -> Constraint:
        lo, hi = meet((a.lo, a.hi), (b.lo, b.hi))
        strict = (
            any(one.strict[0] and one.lo == lo for one in (a, b)),
            any(one.strict[1] and one.hi == hi for one in (a, b)),
        )
        both = self._meets[id(a), id(b)] = self.shared(a.terms, lo, hi, strict)
        return both
