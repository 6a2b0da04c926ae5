"""The coordinates of a chaser's state, and the names that a condition may use."""

from dataclasses import dataclass
from functools import cached_property

from flint import arb_mat, fmpq

from ..core.strict_json import rational
from ..symbolic.expressions import Expression

FORCES = frozenset({"Fx", "Fy", "Fz"})
# The size of each unit in km, s and kg, with its powers of length and of time.
UNITS = {
    "mm": (fmpq(1, 10**6), 1, 0),
    "cm": (fmpq(1, 10**5), 1, 0),
    "m": (fmpq(1, 10**3), 1, 0),
    "km": (fmpq(1), 1, 0),
    "au": (fmpq(149_597_870_700, 10**3), 1, 0),
    "s": (fmpq(1), 0, 1),
    "min": (fmpq(60), 0, 1),
    "h": (fmpq(3600), 0, 1),
    "day": (fmpq(86400), 0, 1),
    "rad": (fmpq(1), 0, 0),
    "kg": (fmpq(1), 0, 0),
    "N": (fmpq(1, 10**3), 1, -2),
}

Names = dict[str, Expression]


@dataclass(frozen=True)
class Coordinates:
    """The position along so many `axes`, the velocity, t and the fuel. Then come the `extra` ones:
    tau if a condition names it, and the mass if that is a range."""

    axes: int
    extra: tuple[str, ...] = ()

    @cached_property
    def position(self) -> tuple[str, ...]:
        return ("x", "y", "z")[: self.axes]

    @cached_property
    def velocity(self) -> tuple[str, ...]:
        return tuple(f"v{name}" for name in self.position)

    @cached_property
    def force(self) -> tuple[str, ...]:
        return tuple(f"F{name}" for name in self.position)

    @cached_property
    def motion(self) -> tuple[str, ...]:
        return (*self.position, *self.velocity)

    @cached_property
    def uncertain(self) -> tuple[str, ...]:
        """Those that have an initial range. The others start at 0."""
        return (*self.motion, "mass") if "mass" in self.extra else self.motion

    @cached_property
    def names(self) -> tuple[str, ...]:
        return (*self.motion, "t", "fuel", *self.extra)

    @cached_property
    def clock(self) -> arb_mat:
        """The w of t' = tau' = 1."""
        return arb_mat([[int(name in ("t", "tau"))] for name in self.names])

    @cached_property
    def acceleration(self) -> arb_mat:
        """Times an acceleration, this is its share of w."""
        return arb_mat([[int(name == v) for v in self.velocity] for name in self.names])


def axes_of(statement: dict) -> int:
    return 3 if "z" in statement["initial"] else 2


def names_of(statement: dict) -> Names:
    """What each name in a condition stands for. A unit stands for its size as a bare number."""
    km, seconds = (rational(statement["units"][key][0]) for key in ("length", "time"))
    own = Coordinates(axes_of(statement))
    names: Names = {name: name for name in (*own.names, "tau", *own.force)}
    names["rho"] = ("sqrt", ("+", *(("^", name, fmpq(2)) for name in own.position)))
    for name, (size, of_length, of_time) in UNITS.items():
        names[name] = size / km**of_length / seconds**of_time
    return names | {"deg": ("/", ("pi",), fmpq(180))}
