"""The second opinion's probabilities as plain numbers, for statements and for matrices."""

import math
from fractions import Fraction

import numpy as np

from interval_orbits.api.statement import from_statement
from interval_orbits.second_opinion.probability.disc import log_mass
from interval_orbits.second_opinion.probability.means import Means
from interval_orbits.second_opinion.satellites.arithmetic import DOUBLES


def number(text):
    return float(Fraction(text))


def _middle(logs):
    assert logs[1] - logs[0] < 1e-4 * (1 - logs[1])
    return math.exp(sum(logs) / 2)


def disc_mass(miss, covariance, radius):
    variances, axes = np.linalg.eigh(covariance)
    narrow, wide = np.sqrt(variances)
    return _middle(log_mass(*np.abs(axes.T @ miss) / narrow, wide / narrow, radius / narrow))


def probability(statement, chosen=None, share=0.5, drags=(0.0, 0.0)):
    """Inputs that are not `chosen` are at this share of their ranges.

    `drags` act on the first satellite: on the way back, and on the way on.
    """
    means = Means(from_statement(statement), DOUBLES)
    execution = {name: lo + Fraction(share) * (hi - lo) for name, (lo, hi) in means.spans.items()}
    execution |= {f"1.leg{leg}.drag": Fraction(x) for leg, x in enumerate(drags)}
    execution |= {name: Fraction(x) for name, x in (chosen or {}).items()}
    return _middle(means.log_probability(execution))
