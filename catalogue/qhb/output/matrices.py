"""Normal-ordered operators as numpy matrices and QuTiP objects."""

import cmath
from collections.abc import Mapping, Sequence
from functools import partial, reduce
from math import prod
from typing import TYPE_CHECKING

import numpy as np

from qhb import limits
from qhb.errors import InputError, optional

if TYPE_CHECKING:
    from qutip import Qobj, QobjEvo


def dimensions(cutoff: int | Sequence[int], modes: int) -> list[int]:
    """The number of Fock states of each mode."""
    sizes = list(cutoff) if isinstance(cutoff, list | tuple) else [cutoff] * modes
    if len(sizes) != modes:
        raise InputError(f"cutoff has {len(sizes)} entries for {modes} modes; give one number, or one per mode")
    checked = [limits.whole("cutoff", size, 1, limits.STATES) for size in sizes]
    limits.whole("the number of states", prod(checked), 1, limits.STATES)
    return checked


def ladder(size: int, raised: int, lowered: int) -> np.ndarray:
    """The matrix of A†^raised A^lowered."""
    matrix = np.zeros((size, size))
    left = np.arange(max(0, size - max(raised, lowered)))
    weights = [np.sqrt(left + step + 1.0) for power in (raised, lowered) for step in range(power)]
    matrix[left + raised, left + lowered] = np.prod(weights, axis=0) if weights else 1.0
    return matrix


def monomial(sizes: Sequence[int], raised: Sequence[int], lowered: Sequence[int]) -> np.ndarray:
    """The matrix of Π_k A†_k^raised_k A_k^lowered_k."""
    return reduce(np.kron, map(ladder, sizes, raised, lowered))


def displacement(size: int, alpha: complex) -> np.ndarray:
    """exp(α A† − α* A)"""
    from scipy.linalg import expm

    return expm(alpha * ladder(size, 1, 0) - np.conj(alpha) * ladder(size, 0, 1))


def _phase(frequency: float, t: float) -> complex:
    return cmath.exp(-1j * frequency * t)


def to_qutip(components: Mapping[float, np.ndarray], sizes: list[int]) -> "Qobj | QobjEvo":
    """Σ matrix × exp(-iωt), from the matrix at each angular frequency ω."""
    qutip = optional("qutip", "qutip>=5")
    parts = {frequency: qutip.Qobj(matrix, dims=[sizes, sizes]) for frequency, matrix in components.items()}
    if list(parts) == [0.0]:
        return parts[0.0]
    return qutip.QobjEvo([[part, partial(_phase, f)] if f else part for f, part in parts.items()])
