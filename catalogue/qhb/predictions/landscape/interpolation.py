"""From a figure at a few powers of a ramp to the figure at all powers of a line, with the error that this adds.

Places and shifts are smooth functions of the part u of the full power. A coupling of p photons is u^(p/2) times one.
"""

from typing import NamedTuple

import numpy as np
from numpy.polynomial import polynomial

from qhb.predictions.landscape.line import POWERS


class FigureSamples(NamedTuple):
    """A figure and its error at some ascending parts of the full power."""

    powers: np.ndarray
    values: np.ndarray
    errors: np.ndarray


class Interpolated(NamedTuple):
    """A figure and its error along `POWERS`. Both are NaN past the last power at which the figure is known."""

    value: np.ndarray
    error: np.ndarray


def _through(powers: np.ndarray, values: np.ndarray) -> np.ndarray:
    """The polynomial of the lowest degree through some points, along `POWERS`."""
    coefficients = np.linalg.solve(polynomial.polyvander(powers, len(powers) - 1), values)
    return polynomial.polyval(POWERS, coefficients)


def smooth(samples: FigureSamples) -> Interpolated:
    """A smooth figure, from at least one sample.

    The error of the interpolation is taken to be the change that the point in the middle makes to the polynomial.
    """
    powers, values, errors = samples
    value = _through(powers, values)
    error = np.interp(POWERS, powers, errors)
    if len(powers) > 1:
        middle = len(powers) // 2
        rougher = _through(np.delete(powers, middle), np.delete(values, middle))
        is_known = np.isin(POWERS, powers)
        error += np.where(is_known, 0, abs(value - rougher))

    is_beyond = powers[-1] < POWERS
    return Interpolated(np.where(is_beyond, np.nan, value), np.where(is_beyond, np.nan, error))


def coupling(samples: FigureSamples, photons: int) -> Interpolated:
    """The size of a coupling that takes so many photons of the ramped tone. The samples have their signs."""
    powers, values, errors = (row[samples.powers > 0] for row in samples)
    sampled_growth = powers ** (photons / 2)
    prefactor = smooth(FigureSamples(powers, values / sampled_growth, errors / sampled_growth))
    growth = POWERS ** (photons / 2)
    return Interpolated(abs(prefactor.value) * growth, prefactor.error * growth)
