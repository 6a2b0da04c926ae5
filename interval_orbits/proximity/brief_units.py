"""The bare numbers of a proximity problem, for a reader: each with a unit that suits its size."""

from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from interval_orbits.base.expressions.tree import decode, names_in
from interval_orbits.common import sizes
from interval_orbits.common.sizes import DOWN, LENGTH, NEAREST, Number, Scale, Unit, rounded
from interval_orbits.proximity.dimensions import Powers, powers_of_sides
from interval_orbits.proximity.plots.units import unit

_NEWTONS: dict[Powers, str] = {(1, 1, -2): "N", (1, 1, -1): "N s"}
_STATE: dict[str, Powers] = {
    **dict.fromkeys(("x", "y", "z"), (0, 1, 0)),
    **dict.fromkeys(("vx", "vy", "vz"), (0, 1, -1)),
    "mass": (1, 0, 0),
    "t": (0, 0, 1),
}


@dataclass(frozen=True)
class Bare:
    """The size and the name of the problem's units of length and time."""

    km: Fraction
    length: str
    seconds: Fraction
    time: str

    @classmethod
    def of(cls, statement: dict[str, Any]) -> "Bare":
        return cls(*unit(statement, "length"), *unit(statement, "time"))

    @property
    def words(self) -> str:
        return f"{self.length}, {self.time} and kg"

    def scale(self, powers: Powers, in_seconds: bool = False) -> Scale | None:
        """For figures in km, s and kg. Times are in the problem's own unit, if that has a name."""
        own = self.time.isalpha() and not in_seconds
        tick, time = (self.seconds, self.time) if own else (Fraction(1), "s")
        if powers in _NEWTONS:
            return (Unit(_NEWTONS[powers], Fraction(1, 1000)),)
        if powers in ((0, 1, 0), (0, 1, -1)):
            per, rate = (f"/{time}", 1 / tick) if powers[2] else ("", Fraction(1))
            return tuple(Unit(x.name + per, x.size * rate) for x in LENGTH)
        if any(Fraction(power).denominator != 1 for power in powers):
            return None
        named = list(zip(("kg", "m", time), map(int, powers), strict=True))
        above = " ".join(_power(name, k) for name, k in named if k > 0)
        below = "".join(f"/{_power(name, -k)}" for name, k in named if k < 0)
        size = Fraction(1, 1000) ** int(powers[1]) * tick ** int(powers[2])
        return (Unit((above or "1" * bool(below)) + below, size),)

    def _absolute(self, x: Number, powers: Powers) -> Fraction:
        return Fraction(x) * self.km ** int(powers[1]) * self.seconds ** int(powers[2])

    def margin(self, x: float, condition: list[Any]) -> str:
        """A lower bound on the difference between the sides of a condition."""
        sides = decode(condition[0]), decode(condition[2])
        powers = powers_of_sides(sides)
        if powers is not None and (scale := self.scale(powers, "s" in names_in(("+", *sides)))):
            return rounded(self._absolute(x, powers), scale, DOWN)
        return f"{rounded(x, sizes.PLAIN, DOWN)} (in {self.words})"

    def stated(self, name: str, x: Number) -> str:
        """A coordinate of an execution."""
        return f"{name} = {sizes.stated(self._absolute(x, _STATE[name]), self._of_state(name))}"

    def near(self, name: str, ends: list[float | None]) -> str:
        """The same, from an enclosure that is much narrower than the digits shown."""
        if ends[0] is None or ends[1] is None:
            return f"{name} not bounded"
        lo, hi = Fraction(ends[0]), Fraction(ends[1])
        size = self._absolute(0 if lo <= 0 <= hi else (lo + hi) / 2, _STATE[name])
        return f"{name} = {rounded(size, self._of_state(name), NEAREST, digits=4)}"

    def instant(self, seconds: Number, way: str) -> str:
        return rounded(seconds, self._of_state("t"), way, digits=4)

    def _of_state(self, name: str) -> Scale:
        scale = self.scale(_STATE[name])
        assert scale is not None
        return scale


def _power(name: str, exponent: int) -> str:
    return name if exponent == 1 else f"{name}^{exponent}"
