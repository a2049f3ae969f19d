"""One frequency of a Floquet map: P = 1 − |⟨mode | displaced level⟩|² along the drive's strength.

The displaced level is a polynomial in ξ that is fitted to the Floquet modes. The fit is repeated, and each time the
modes that lie far from it, which are those near an anticrossing, count for less.
"""

from collections.abc import Sequence

import numpy as np

from qhb.brute_force.propagator_solver import PropagatorSolver

SUPPORT = 16
"""The fit also rests on so many strengths that are evenly spread in ξ, however those of the map are spread."""
DEGREE = 5
"""The degree of the polynomial in ξ."""
FLOORS = (0.05, 0.01, 1e-3, 1e-4)
"""For each fit in turn, the P at which a mode counts half. Where the median P is higher, that takes its place."""


def column(task: tuple[PropagatorSolver, float, np.ndarray, Sequence[int]]) -> np.ndarray:
    """P by level and strength. The task holds the solver, the frequency, the values of |ξ|², and the levels."""
    solver, frequency, powers, levels = task
    support = powers.max() * np.linspace(0, 1, SUPPORT) ** 2
    amplitudes = solver.amplitude(frequency, np.concatenate([powers, support]))
    modes = solver.propagator.modes(frequency, amplitudes).vectors
    first_guesses = solver.displaced(frequency, amplitudes)
    polynomials = np.polynomial.chebyshev.chebvander(2 * amplitudes / amplitudes.max() - 1, DEGREE)

    found = []
    for level in levels:
        displaced = first_guesses[:, :, level]
        for floor in FLOORS:
            displaced = _fitted(displaced, modes, polynomials, floor)
        _, P = _nearest_modes(displaced, modes)
        found.append(np.maximum(P[: len(powers)], 0))
    return np.array(found)


def _nearest_modes(displaced: np.ndarray, modes: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """At each strength the Floquet mode that holds most of a displaced level, in that level's phase; and its P.

    Args:
        displaced: by strength and undriven level.
        modes: by strength, undriven level and mode.
    """
    strengths = np.arange(len(modes))
    overlaps = (displaced.conj()[:, None, :] @ modes)[:, 0]
    nearest = abs(overlaps).argmax(axis=1)
    overlap = overlaps[strengths, nearest]
    phases = overlap.conj() / abs(overlap)
    in_phase = modes[strengths, :, nearest] * phases[:, None]
    P = 1 - abs(overlap) ** 2
    return in_phase, P


def _fitted(displaced: np.ndarray, modes: np.ndarray, polynomials: np.ndarray, floor: float) -> np.ndarray:
    """A better displaced level: the weighted least-squares fit of the polynomials to the modes nearest to it."""
    nearest, P = _nearest_modes(displaced, modes)
    typical = max(floor, float(np.median(P)))
    weights = 1 / (1 + P[:, None] / typical)
    coefficients, *_ = np.linalg.lstsq(polynomials * weights, nearest * weights, rcond=None)
    fitted = polynomials @ coefficients
    return fitted / np.linalg.norm(fitted, axis=1, keepdims=True)
