"""Conditions that hold at a switch only as far as doubles can tell.

The guard `rho <= 100` is open where the invariant `rho >= 100` ends, and `rho <= 100 - 1e-30` is
not. Before an execution counts against a proof, each such tie on its way is decided with more
digits than the two conditions have.
"""

from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np

from interval_orbits.second_opinion.proximity.conditions import FORCES, Inequality, value
from interval_orbits.second_opinion.proximity.motion import Arc


@dataclass(frozen=True)
class Tie:
    """Where `edge` is exactly 0, `part` must hold: on the arc, or else on entry to `target`."""

    arc: Arc
    tau: float
    edge: Inequality | None
    part: Inequality
    target: Arc | None = None
    impulse: Any = None

    def holds(self) -> bool:
        import mpmath

        digits = 40 + _digits(self.part.room) + (_digits(self.edge.room) if self.edge else 0)
        mp = mpmath.mp.clone()
        mp.dps = 2 * digits

        def room(part: Inequality, names: dict[str, Any]) -> Any:
            return value(part.room, names, mp, lambda x: mp.mpf(x.numerator) / x.denominator)

        shift, change, tiny = mp.zero, mp.zero, mp.mpf(10) ** -digits
        try:
            if (edge := self.edge) is not None:
                for _ in range(digits.bit_length() + 4):  # Newton's method.
                    here, beside = (room(edge, self._names(mp, shift + x)) for x in (0, tiny))
                    change = here * tiny / (beside - here)
                    shift -= change
            found = room(self.part, self._names(mp, shift, self.target))
            return bool(abs(change) < tiny and abs(shift) < 1 and found >= -tiny)
        except (ZeroDivisionError, TypeError):  # The edge is flat, or a value is not real.
            return False

    def _names(self, mp: Any, shift: Any, target: Arc | None = None) -> dict[str, Any]:
        """The state, moved along the flight by `shift` thousandths of its step."""
        arc, model, d = self.arc, self.arc.model, self.arc.model.axes
        step = arc.step_at(self.tau)
        reach = min(step.span, arc.tau) / 1000
        taus = np.array([max(self.tau - reach, 0), self.tau, min(self.tau + reach, arc.tau)])
        near = arc.samples(taus).names
        names = {
            key: mp.mpf(near[key][1]) + shift * float(near[key][2] - near[key][0])
            for key in (*model.coordinates, "fuel", "tau")
        }
        names["t"] = names["tau"] + arc.start.t
        if target is not None:
            for key, change in zip(model.coordinates[d:], self.impulse.tolist(), strict=True):
                names[key] += change
            names["fuel"] += arc.mass * float(np.linalg.norm(self.impulse))
            names["tau"], arc, step = mp.zero, target, target.steps[0]
        motion, limit = [names[key] for key in model.coordinates], mp.mpf(arc.mode.limit)
        for key, row, offset in zip(FORCES, step.gain.tolist(), step.offset.tolist(), strict=False):
            names[key] = max(-limit, min(limit, mp.fdot(row, motion) + offset))
        return names | {"rho": mp.norm(motion[:d])}


def _digits(expression: Any) -> int:
    if isinstance(expression, Fraction):
        return (expression.numerator.bit_length() + expression.denominator.bit_length()) // 3
    if not isinstance(expression, tuple):
        return 0
    total = sum(map(_digits, expression[1:]))
    return min(total * int(abs(expression[2]) + 1) if expression[0] == "^" else total, 10_000)
