"""The wells of a potential in one phase, at every point of a sweep.

An array of samples has the samples along its first axis, and the axes of the sweep after that.
"""

from collections.abc import Callable
from math import pi
from typing import NamedTuple

import numpy as np

from qhb.reading.quantities import Real
from qhb.support.errors import InputError

Derivative = Callable[[int, Real], Real]
"""A function that gives the m-th derivative of a potential at a phase."""

SAME = 1e-9
"""Two minima are equally deep if they differ by less than this, in GHz."""
SAME_PHASE = 1e-6
"""Two minima lie at the same place if their phases differ by less than this, in radians."""
NEWTON_STEPS = 6
"""Each of Newton's steps doubles the digits of a minimum, so this many take a sample to the last digit."""
FAR = np.sinh(np.linspace(-6, 6, 241))
"""Values of a coordinate x = a + a†. They lie close together within the ground state, and reach far outside it."""


class Window(NamedTuple):
    """The range of a phase that holds the lowest minimum.

    Attributes:
        periodic: whether the range is one period of the potential.
        samples: the number of phases at which the potential is sampled, with both ends counted.
    """

    centre: Real
    half_width: Real
    periodic: bool
    samples: int = 257


class Well(NamedTuple):
    """The lowest minimum of a potential. Each number may be an array in the shape of the sweep.

    Attributes:
        bottom: the phase of the minimum.
        depth: the height of the nearest barrier above the minimum.
        minima: the number of minima that the potential has.
        other: how far the next lowest minimum lies above this one. A periodic copy does not count.
    """

    bottom: Real
    depth: Real
    minima: Real
    other: Real = np.inf


def cosine(m: int, energy: Real, phase: Real, length: float = 1) -> Real:
    """The m-th derivative of −energy · cos(phase / length). The derivatives of −cos are sin, cos, −sin, −cos, …"""
    sign = 1 if m % 4 in (1, 2) else -1
    wave = np.sin if m % 2 else np.cos
    return sign * energy * wave(phase / length) / float(length) ** m


def along_first_axis(values: np.ndarray, dimensions: int) -> np.ndarray:
    """A list of samples, shaped to broadcast against a sweep of so many dimensions."""
    sweep_axes = (1,) * dimensions
    return values.reshape(-1, *sweep_axes)


def picked(samples: np.ndarray, index: np.ndarray) -> np.ndarray:
    """One sample for each point of the sweep. The index of each point's sample has the shape of the sweep."""
    return np.take_along_axis(samples, index[None], axis=0)[0]


def least_among(U: np.ndarray, among: np.ndarray) -> np.ndarray:
    """The least of the marked samples at each point of the sweep. It is infinite where no sample is marked."""
    return np.where(among, U, np.inf).min(axis=0)


def extrema(U: np.ndarray, *, periodic: bool) -> tuple[np.ndarray, np.ndarray]:
    """Which samples of a potential are minima, and which are maxima. The ends of an open range are neither."""
    before = np.roll(U, 1, axis=0)
    after = np.roll(U, -1, axis=0)
    minima = (before > U) & (after >= U)
    maxima = (before < U) & (after <= U)
    if not periodic:
        ends = [0, -1]
        minima[ends] = False
        maxima[ends] = False
    return minima, maxima


def is_multiple(distance: Real, period: float) -> np.ndarray:
    """Whether a difference of phases is a whole number of periods. With the period 0, whether it is zero."""
    if not period:
        return np.abs(distance) < SAME_PHASE
    remainder = (distance + period / 2) % period - period / 2
    return np.abs(remainder) < SAME_PHASE


def lowest_well(derivative: Derivative, window: Window, dimensions: int) -> Well:
    """The lowest well of a potential within a window, for a sweep of so many dimensions.

    The window is sampled, and Newton's method refines the two lowest minima among the samples. Both are needed, since
    the samples can rank two nearly equal wells wrongly.
    """
    phi = _sampled_phases(window, dimensions)
    U, phi = np.broadcast_arrays(derivative(0, phi), phi)
    is_minimum, is_maximum = extrema(U, periodic=window.periodic)
    minima = is_minimum.sum(axis=0)
    if not minima.all():
        raise InputError("the potential has no minimum in the range searched; check its sign, or say where to look")

    lowest_sample = _phase_of_lowest(phi, U, is_minimum)
    bottom = _refined(derivative, lowest_sample)
    other: Real = np.inf
    if (minima > 1).any():
        is_another = is_minimum & (phi != lowest_sample)
        second_sample = np.where(minima > 1, _phase_of_lowest(phi, U, is_another), lowest_sample)
        bottom, other = _lower_of(derivative, bottom, _refined(derivative, second_sample))
    depth = least_among(U, is_maximum) - derivative(0, bottom)
    return Well(bottom, depth, minima, other)


def _sampled_phases(window: Window, dimensions: int) -> np.ndarray:
    steps = np.linspace(-1, 1, window.samples)
    if window.periodic:
        steps = steps[:-1]  # the last sample would repeat the first
    return window.centre + window.half_width * along_first_axis(steps, dimensions)


def _phase_of_lowest(phi: np.ndarray, U: np.ndarray, among: np.ndarray) -> np.ndarray:
    lowest = np.where(among, U, np.inf).argmin(axis=0)
    return picked(phi, lowest)


def _refined(derivative: Derivative, bottom: Real) -> Real:
    """The true minimum next to a sampled one, by Newton's steps φ → φ − U′ / U″."""
    for _ in range(NEWTON_STEPS):
        curvature = derivative(2, bottom)
        if not np.all(curvature > 0):
            raise flat_minimum()
        bottom = bottom - derivative(1, bottom) / curvature
    return bottom


def _lower_of(derivative: Derivative, first: Real, second: Real) -> tuple[Real, Real]:
    """The phase of the lower of two minima, and how far the other lies above it. A periodic copy is infinitely far."""
    rise = derivative(0, second) - derivative(0, first)
    is_copy = is_multiple(second - first, 2 * pi) & (np.abs(rise) < SAME)
    bottom = np.where(rise < -SAME, second, first)[()]  # the empty index makes a number of an array without axes
    return bottom, np.where(is_copy, np.inf, np.abs(rise))


def well_at_origin(U: np.ndarray) -> Well:
    """The well at x = 0 of a potential that is zero there, from the potential's samples at `FAR`.

    This well need not be the lowest, so the height of the other well may be negative.
    """
    is_minimum, is_maximum = extrema(U, periodic=False)
    is_off_origin = along_first_axis(abs(FAR) > SAME_PHASE, U.ndim - 1)
    return Well(
        bottom=0.0,
        depth=least_among(U, is_maximum),
        minima=is_minimum.sum(axis=0),
        other=least_among(U, is_minimum & is_off_origin),
    )


def flat_minimum() -> InputError:
    """The refusal of a potential that has no curvature at its minimum."""
    return InputError(
        "the potential is flat at its minimum, so there is no oscillator to expand about; change its parameters"
    )
