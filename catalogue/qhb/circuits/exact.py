"""The undriven circuit by numerical diagonalization, with its true potential.

This serves exact Floquet, and the conversion of a measured spectrum into E_J and E_C. No series comes from it.
"""

from functools import reduce
from itertools import product
from math import pi, sqrt
from typing import NamedTuple

import numpy as np

from qhb import limits
from qhb.circuits.base import Circuit, SingleMode
from qhb_builder.errors import InputError


class Basis(NamedTuple):
    """The lowest eigenstates: energies from the ground state, Fock labels, and the driven mode's −i(a −
    a†) among them.
    """

    energies: np.ndarray
    states: list[tuple[int, ...]]
    momentum: np.ndarray


def eigenbasis(circuit: Circuit, levels: int, *, mode: int = 0) -> Basis:
    if circuit._arrays():
        raise InputError("an exact calculation takes one circuit, not a sweep; give single numbers")
    return (_on_a_grid if len(circuit.normal_modes) == 1 else _in_fock_space)(circuit, levels, mode)


def _on_a_grid(circuit: Circuit, levels: int, _: int) -> Basis:
    """Plane waves in y = a + a†, on one period of the potential or on a range that the states do not reach
    the ends of.
    """
    (mode,) = circuit.normal_modes
    half, offset = 2.6 * sqrt(levels) + 12, 0.0
    period = None
    if isinstance(circuit, SingleMode) and circuit._window()[2]:
        period, offset = circuit._window()[1] / circuit.phi_zps, getattr(circuit, "ng", 0.0)
    elif not isinstance(circuit, SingleMode) and circuit.phi_zps is not None and abs(mode.lambda_) > 1 - 1e-9:
        period = pi / circuit.phi_zps
    half = period if period and period < half else half
    count = 2 * int(max(levels, half * (1.3 * sqrt(levels) + 7) / pi)) + 1
    y = 2 * half * np.arange(-(count // 2), count // 2 + 1) / count
    U = mode.frequency * y**2 / 4 + circuit._anharmonic(mode.lambda_ * y)
    if half != period:
        # Past a barrier the potential may fall below the well. Holding it at the well's rim keeps the states in the
        # well.
        for side in (U[count // 2 :], U[count // 2 :: -1]):
            if (side[1:][np.diff(side) < 0] < side[0] + mode.frequency / 4).any():
                side[:] = np.maximum.accumulate(side)
    k = pi / half * (np.arange(-(count // 2), count // 2 + 1) - ((offset + 0.5) % 1 - 0.5) * (half == period))
    waves = np.exp(1j * np.outer(y, pi / half * np.arange(-(count // 2), count // 2 + 1))) / sqrt(count)
    kinetic = (waves * (mode.frequency * k**2)) @ waves.conj().T
    H = (kinetic if abs(kinetic.imag).max() > 1e-9 * abs(kinetic).max() else kinetic.real) + np.diag(U)
    energies, vectors = _lowest(
        H, levels, symmetric=np.isrealobj(H) and np.allclose(U, U[::-1], rtol=1e-12, atol=1e-10)
    )
    amplitudes = waves.conj().T @ vectors
    return _basis(energies, [(n,) for n in range(levels)], amplitudes.conj().T * (2 * k) @ amplitudes)


def _lowest(H: np.ndarray, levels: int, *, symmetric: bool) -> tuple[np.ndarray, np.ndarray]:
    """With a mirror symmetry, each parity is solved apart, so that nearly degenerate states above the
    well do not mix.
    """
    if not symmetric:
        energies, vectors = np.linalg.eigh(H)
        return energies[:levels], vectors[:, :levels]
    identity, middle = np.eye(len(H)), len(H) // 2
    halves = [(identity + identity[::-1])[:, : middle + 1], (identity - identity[::-1])[:, :middle]]
    halves = [half / np.linalg.norm(half, axis=0) for half in halves]
    solved = [np.linalg.eigh(half.T @ H @ half) for half in halves]
    energies = np.concatenate([values for values, _ in solved])
    rank = np.argsort(energies, kind="stable")[:levels]
    return energies[rank], np.hstack([half @ vectors for half, (_, vectors) in zip(halves, solved, strict=True)])[
        :, rank
    ]


def _in_fock_space(circuit: Circuit, levels: int, driven: int) -> Basis:
    from scipy.optimize import linear_sum_assignment

    modes = circuit.normal_modes
    ladder = sorted(
        sum(n * mode.frequency for n, mode in zip(state, modes, strict=True)) for state in _states(levels, len(modes))
    )
    sizes = [int(ladder[levels - 1] / mode.frequency + 3 + 14 * min(1, 3 * abs(mode.lambda_))) for mode in modes]
    limits.whole("the number of Fock states that these modes and levels need", int(np.prod(sizes)), 1, limits.STATES)
    lowering = [np.diag(np.sqrt(np.arange(1, size)), 1) for size in sizes]
    nodes, rotations = zip(*(np.linalg.eigh(a + a.T) for a in lowering), strict=True)
    x = reduce(np.add.outer, [mode.lambda_ * values for mode, values in zip(modes, nodes, strict=True)]).ravel()
    fock, rotation = list(product(*map(range, sizes))), reduce(np.kron, rotations)
    H = np.diag(np.array(fock) @ [mode.frequency for mode in modes]) + rotation * circuit._anharmonic(x) @ rotation.T
    energies, vectors = _lowest(H, levels, symmetric=False)
    momentum = reduce(np.kron, [-1j * (a - a.T) if k == driven else np.eye(len(a)) for k, a in enumerate(lowering)])
    labels = linear_sum_assignment(vectors.T**2, maximize=True)[1]
    return _basis(energies, [fock[place] for place in labels], vectors.T @ momentum @ vectors)


def _states(levels: int, modes: int) -> list[tuple[int, ...]]:
    """Enough Fock states to hold the lowest `levels` of any harmonic spectrum."""
    found: list[tuple[int, ...]] = [()]
    for _ in range(modes):
        found = [(*state, n) for state in found for n in range(levels // int(np.prod([k + 1 for k in state])))]
    return found


def _basis(energies: np.ndarray, states: list[tuple[int, ...]], momentum: np.ndarray) -> Basis:
    """Choose each state's phase so that its strongest link to a lower one is positive."""
    phases = np.ones(len(energies), dtype=complex)
    for n in range(1, len(energies)):
        lower = int(abs(momentum[n, :n]).argmax())
        phases[n] = phases[lower] * np.exp(1j * np.angle(momentum[n, lower]))
    return Basis(energies - energies[0], states, phases.conj()[:, None] * momentum * phases)
