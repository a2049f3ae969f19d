"""The one fitter: it finds the parameters at which a circuit has given figures, at every point of a sweep at once.

The method is Broyden's, which is the secant method if there is one unknown. Each step costs one evaluation of the
misfit, and that evaluation serves all the points. So a sweep of 10,000 measured values takes about ten batched
diagonalizations, where scipy's solvers would run 10,000 separate fits.

Unknowns and misfits have the axes (point, unknown). A Jacobian has the axes (point, misfit, unknown).
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from qhb.reading.quantities import Real
from qhb.support.errors import InputError

Misfit = Callable[[np.ndarray], np.ndarray]
"""Gives one misfit for each unknown. Where no circuit has those unknowns, it gives NaN or raises `InputError`."""

MOST_STEPS = 60
"""A fit that converges takes about ten steps. One that has taken this many will not converge."""
PROBE = -1e-3
"""The change of an unknown from which a slope is estimated. The unknowns should be scaled to vary by about 1."""
NEGLIGIBLE_STEP = 1e-13
"""A step this short is lost in the rounding of the unknowns, so the search has ended."""


class Fitted(NamedTuple):
    """The best unknowns that were found and the misfits that remain, both by point and unknown."""

    unknowns: np.ndarray
    misfits: np.ndarray


def fit(
    misfit: Misfit,
    start: np.ndarray,
    *,
    tolerance: Real,
    longest_step: float,
    bounds: tuple[float, float] = (-np.inf, np.inf),
    jacobian: np.ndarray | None = None,
) -> Fitted:
    """The unknowns at which every misfit vanishes, or the closest approach to them. The caller judges what remains.

    Args:
        misfit: the function whose zero is sought.
        start: the first guess, by point and unknown.
        tolerance: a point is left alone once all its misfits are this small. It broadcasts against them.
        longest_step: the most that one step may change an unknown. Short steps find the solution nearest the start.
        bounds: the lowest and the highest value of every unknown.
        jacobian: an estimate of ∂ misfit / ∂ unknown at the start. By default it is found by finite differences.
    """
    unknowns = start
    misfits = misfit(unknowns)
    if jacobian is None:
        jacobian = _finite_differences(misfit, unknowns, misfits)
    points, size = start.shape
    inverse_jacobian = np.broadcast_to(np.linalg.pinv(jacobian), (points, size, size))
    best = Fitted(unknowns, misfits)
    damping = np.ones((points, 1))

    for _ in range(MOST_STEPS):
        is_unsolved = (abs(misfits) > tolerance).any(axis=1, keepdims=True)
        newton_step = np.where(is_unsolved, -_apply(inverse_jacobian, misfits), 0)
        step = damping * _shortened(newton_step, longest_step)
        step = np.clip(unknowns + step, *bounds) - unknowns
        if not (abs(step) > NEGLIGIBLE_STEP).any():
            break
        try:
            new_misfits = misfit(unknowns + step)
        except InputError:  # The search has left the circuits that exist.
            break

        # A point whose step led to no circuit stays where it was, and next tries half that step.
        has_moved = np.isfinite(new_misfits).all(axis=1, keepdims=True)
        damping = np.where(has_moved, 1, damping / 2)
        step = np.where(has_moved, step, 0)
        change = np.where(has_moved, new_misfits - misfits, 0)

        inverse_jacobian = _broyden_update(inverse_jacobian, step, change)
        unknowns = unknowns + step
        misfits = np.where(has_moved, new_misfits, misfits)
        best = _better(best, Fitted(unknowns, misfits), tolerance)
    return best


def _apply(matrices: np.ndarray, vectors: np.ndarray) -> np.ndarray:
    """The product of each point's matrix with that point's vector."""
    return np.einsum("pij,pj->pi", matrices, vectors)


def _finite_differences(misfit: Misfit, unknowns: np.ndarray, misfits: np.ndarray) -> np.ndarray:
    """The Jacobian, from one further evaluation for each unknown. It is zero where the misfit is undefined."""
    probes = PROBE * np.eye(unknowns.shape[1])
    columns = [(misfit(unknowns + probe) - misfits) / PROBE for probe in probes]
    jacobian = np.stack(columns, axis=-1)
    return np.where(np.isfinite(jacobian), jacobian, 0)


def _shortened(step: np.ndarray, longest: float) -> np.ndarray:
    """The step in the same direction that changes no unknown by more than `longest`."""
    length = abs(step).max(axis=1, keepdims=True)
    return step / np.maximum(1, length / longest)


def _broyden_update(inverse_jacobian: np.ndarray, step: np.ndarray, change: np.ndarray) -> np.ndarray:
    """The inverse Jacobian B, corrected so that it maps the last change Δf of the misfits onto the last step Δx.

    B ← B + (Δx − B Δf) Δxᵀ B / (Δxᵀ B Δf). A point that did not move keeps its B.
    """
    predicted_step = _apply(inverse_jacobian, change)
    overlap = (step * predicted_step).sum(axis=1, keepdims=True)
    denominator = np.where(overlap == 0, np.inf, overlap)
    row = np.einsum("pi,pij->pj", step, inverse_jacobian) / denominator
    column = step - predicted_step
    return inverse_jacobian + column[:, :, None] * row[:, None, :]


def _better(old: Fitted, new: Fitted, tolerance: Real) -> Fitted:
    """At each point, whichever of two trials has the smaller worst misfit, counted in tolerances."""
    old_worst = (abs(old.misfits) / tolerance).max(axis=1, keepdims=True)
    new_worst = (abs(new.misfits) / tolerance).max(axis=1, keepdims=True)
    is_better = new_worst < old_worst
    unknowns = np.where(is_better, new.unknowns, old.unknowns)
    misfits = np.where(is_better, new.misfits, old.misfits)
    return Fitted(unknowns, misfits)
