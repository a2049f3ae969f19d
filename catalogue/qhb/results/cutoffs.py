"""Whether a Fock basis holds the states that K makes of the vacuum.

The vacuum is evolved with one mode's cutoff at least doubled. Averaged over a time T, the population past the cutoff is

    p = Σ_mn ⟨0|m⟩ ⟨m|Π|n⟩ ⟨n|0⟩ sinc((E_m − E_n) T),

where |n⟩ are the eigenstates of K, and Π projects on the added Fock states.
"""

from collections.abc import Iterator, Sequence
from math import inf, prod

import numpy as np
from scipy import sparse

from qhb.model.labels import EXACT
from qhb.output.matrices import Weights

SPILLED = 0.01
"""The p that draws a warning. A Kerr-cat's gap is good to 2% once p is below it."""
LEAST_ADDED = 20
"""Doubling a very low cutoff would not reach the wells, so at least so many Fock states are added."""
KRYLOV_STATES = 200
"""It bounds the work. The result is exact if K joins the vacuum to no more states than these."""


def _made_static(weights: Weights) -> Weights:
    """K in the frame in which no term turns. If there is no such frame, its static part."""
    if not any(frequency for frequency, _, _ in weights):
        return weights
    created = np.array([np.subtract(Ad, A) for _, Ad, A in weights])
    turning = np.array([frequency for frequency, _, _ in weights])
    shifts = np.linalg.lstsq(created, turning, rcond=None)[0]
    if not np.allclose(created @ shifts, turning, atol=EXACT):
        return {key: weight for key, weight in weights.items() if not key[0]}
    static = dict(weights)
    for shift, unit in zip(shifts, map(tuple, np.eye(len(shifts), dtype=int).tolist()), strict=True):
        static[0.0, unit, unit] = static.get((0.0, unit, unit), 0) - shift
    return static


def _sparse_matrix(weights: Weights, sizes: Sequence[int]) -> sparse.csr_array:
    """A dense one would be too large with a doubled cutoff."""
    quanta = np.indices(sizes).reshape(len(sizes), -1).T
    rows = []
    columns = []
    elements = []
    for (_, Ad, A), weight in weights.items():
        left = quanta[(quanta + np.maximum(Ad, A) < sizes).all(axis=1)]
        factors = [left[:, k] + step + 1.0 for powers in (Ad, A) for k, n in enumerate(powers) for step in range(n)]
        rows.append(np.ravel_multi_index((left + Ad).T, sizes))
        columns.append(np.ravel_multi_index((left + A).T, sizes))
        elements.append(weight * np.sqrt(prod(factors, start=np.ones(len(left)))))
    places = (np.concatenate(rows), np.concatenate(columns))
    return sparse.csr_array((np.concatenate(elements), places), shape=(len(quanta),) * 2)


def _krylov_basis(K: sparse.csr_array) -> np.ndarray:
    """Orthonormal rows that span |0⟩, K|0⟩, K²|0⟩, …"""
    basis = np.zeros((KRYLOV_STATES, K.shape[0]), dtype=complex)
    basis[0, 0] = 1
    for n in range(1, KRYLOV_STATES):
        new = K @ basis[n - 1]
        size = np.linalg.norm(new)
        for _ in range(2):  # the second pass removes the rounding of the first
            new = new - (basis[:n] @ new.conj()).conj() @ basis[:n]
        if np.linalg.norm(new) <= EXACT * size:
            return basis[:n]
        basis[n] = new / np.linalg.norm(new)
    return basis


def _spilled(weights: Weights, sizes: Sequence[int], mode: int, duration: float) -> float:
    """p, for one mode."""
    wider = list(sizes)
    wider[mode] += max(sizes[mode], LEAST_ADDED)
    K = _sparse_matrix(weights, wider)
    basis = _krylov_basis(K)
    energies, states = np.linalg.eigh(basis.conj() @ (K @ basis.T))
    is_added = np.indices(wider)[mode].ravel() >= sizes[mode]
    outside = basis.T[is_added] @ states * states[0].conj()
    if duration == inf:
        return float(np.sum(abs(outside) ** 2))
    coherence = np.sinc(np.subtract.outer(energies, energies) * duration / np.pi)
    return float(np.sum(outside.conj().T @ outside * coherence).real)


def doubts(weights: Weights, sizes: Sequence[int], modes: Sequence[str], duration: float = inf) -> Iterator[str]:
    """One for each mode whose cutoff is too low. `duration` is in radians per unit of frequency."""
    weights = _made_static(weights)
    if not any(weight and any(Ad) and not any(A) for (_, Ad, A), weight in weights.items()):
        return  # the vacuum stays as it is
    for k, name in enumerate(modes):
        if (spilled := _spilled(weights, sizes, k, duration)) > SPILLED:
            whose = f" of {name}" if name else ""
            yield (
                f"the cutoff {sizes[k]}{whose} is too low: K takes {spilled:.0%} of the vacuum's population past it;"
                " raise cutoff, unless loss or a short time keeps the state low"
            )
