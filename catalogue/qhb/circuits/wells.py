"""The wells of a potential in one phase, at every point of a sweep."""

from collections.abc import Callable
from math import pi
from typing import NamedTuple

import numpy as np

from qhb.reading.quantities import Real
from qhb.support.errors import InputError

Derivative = Callable[[int, Real], Real]
"""The m-th derivative of a potential at a phase."""

SAME = 1e-9
"""Two minima are equally deep if they differ by less than this, in GHz."""
FAR = np.sinh(np.linspace(-6, 6, 241))
"""Values of a coordinate x = a + a†, from within the ground state to far outside it."""


class Window(NamedTuple):
    """The range of the phase that holds the minimum, whether it is a period of U, and how finely to search it."""

    centre: Real
    half_width: Real
    periodic: bool
    samples: int = 257


class Well(NamedTuple):
    """The lowest minimum of a potential.

    Attributes:
        bottom: its phase.
        depth: the height of the nearest barrier above it.
        minima: how many there are.
        other: the height above it of the next one that is no periodic copy.
    """

    bottom: Real
    depth: Real
    minima: Real
    other: Real = np.inf


def cosine(m: int, energy: Real, phase: Real, length: float = 1) -> Real:
    """The m-th derivative of −energy · cos(phase / length)."""
    return energy * (-1, 1, 1, -1)[m % 4] * (np.sin if m % 2 else np.cos)(phase / length) / float(length) ** m


def along_first_axis(values: np.ndarray, dimensions: int) -> np.ndarray:
    """Samples, shaped to broadcast against a sweep of so many dimensions."""
    return values.reshape(-1, *[1] * dimensions)


def extrema(U: np.ndarray, *, periodic: bool) -> tuple[np.ndarray, np.ndarray]:
    """Which samples along the first axis are minima, and which are maxima."""
    before = np.roll(U, 1, axis=0)
    after = np.roll(U, -1, axis=0)
    minima = (before > U) & (after >= U)
    maxima = (before < U) & (after <= U)
    if not periodic:
        minima[[0, -1]] = maxima[[0, -1]] = False
    return minima, maxima


def is_multiple(distance: Real, period: float) -> np.ndarray:
    return np.abs((distance + period / 2) % period - period / 2) < 1e-6


def lowest_well(derivative: Derivative, window: Window, dimensions: int) -> Well:
    """Sample the window, and polish its two lowest minima."""
    steps = np.linspace(-1, 1, window.samples)[: window.samples - window.periodic]
    phi = window.centre + window.half_width * along_first_axis(steps, dimensions)
    U, phi = np.broadcast_arrays(derivative(0, phi), phi)
    minima, maxima = extrema(U, periodic=window.periodic)
    if not minima.any(axis=0).all():
        raise InputError("the potential has no minimum in the range searched; check its sign, or say where to look")
    lowest = _lowest(phi, U, minima)
    bottom = _polished(derivative, lowest)
    other: Real = np.inf
    if (minima.sum(axis=0) > 1).any():
        rest = minima & (phi != lowest)
        second = _polished(derivative, np.where(rest.any(axis=0), _lowest(phi, U, rest), lowest))
        rise = derivative(0, second) - derivative(0, bottom)
        is_copy = is_multiple(second - bottom, 2 * pi) & (np.abs(rise) < SAME)
        other = np.where(is_copy, np.inf, np.abs(rise))
        bottom = np.where(rise < -SAME, second, bottom)[()]
    barrier = np.where(maxima, U, np.inf).min(axis=0)
    return Well(bottom, barrier - derivative(0, bottom), minima.sum(axis=0), other)


def well_at_origin(U: np.ndarray) -> Well:
    """Of a potential that is zero at its minimum x = 0, from its values at `FAR`. Another well may lie below it."""
    minima, maxima = extrema(U, periodic=False)
    others = minima & along_first_axis(abs(FAR) > 1e-9, U.ndim - 1)
    depth = np.where(maxima, U, np.inf).min(axis=0)
    return Well(0.0, depth, minima.sum(axis=0), np.where(others, U, np.inf).min(axis=0))


def _lowest(phi: np.ndarray, U: np.ndarray, among: np.ndarray) -> np.ndarray:
    return np.take_along_axis(phi, np.where(among, U, np.inf).argmin(axis=0)[None], axis=0)[0]


def _polished(derivative: Derivative, bottom: Real) -> Real:
    """Newton's steps take a sampled minimum to the true one."""
    for _ in range(6):
        curvature = derivative(2, bottom)
        if not np.all(curvature > 0):
            raise flat_minimum()
        bottom = bottom - derivative(1, bottom) / curvature
    return bottom


def flat_minimum() -> InputError:
    return InputError(
        "the potential is flat at its minimum, so there is no oscillator to expand about; change its parameters"
    )
