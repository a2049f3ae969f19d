"""A circuit of one mode, diagonalized on plane waves with its true potential.

This turns a measured spectrum into E_J and E_C, and serves the exact checks. No series comes from it.
"""

from math import pi, sqrt
from typing import NamedTuple

import numpy as np

from qhb.circuits.expansion import Expansion
from qhb.support.errors import InputError


class Eigenstates(NamedTuple):
    """The lowest energies from the ground state, and −i(a − a†) between their states."""

    energies: np.ndarray
    momentum: np.ndarray


def check_single(expansion: Expansion) -> None:
    if expansion.points > 1:
        raise InputError("an exact calculation takes one circuit, not a sweep; give single numbers")


def diagonalize(expansion: Expansion, levels: int) -> Eigenstates:
    """In y = a + a†, on one period of the potential or on a range that the states do not reach the ends of."""
    check_single(expansion)
    frequency = expansion.frequencies.item()
    first = expansion.junctions[0]
    reach = 2.6 * sqrt(levels) + 12
    periodic = first.half_period is not None and np.all(first.half_period < reach)
    half_width = np.asarray(first.half_period).item() if periodic else reach
    last = int(max(levels, half_width * (1.3 * sqrt(levels) + 7) / pi))
    steps = np.arange(-last, last + 1)
    y = 2 * half_width * steps / len(steps)
    shares = expansion.participations.ravel()
    U = frequency * y**2 / 4 + sum(
        j.anharmonic(share * y) for j, share in zip(expansion.junctions, shares, strict=True)
    )
    if not periodic and not expansion.tunnels.any():
        _hold_at_the_rim(U, frequency)
    offset = (np.asarray(first.offset_charge).item() + 0.5) % 1 - 0.5 if periodic else 0.0
    k = pi / half_width * (steps - offset)
    waves = np.exp(1j * np.outer(y, pi / half_width * steps)) / sqrt(len(steps))
    kinetic = (waves * (frequency * k**2)) @ waves.conj().T
    H = (kinetic if abs(kinetic.imag).max() > 1e-9 * abs(kinetic).max() else kinetic.real) + np.diag(U)
    mirrored = np.isrealobj(H) and np.allclose(U, U[::-1], rtol=1e-12, atol=2e-11 * frequency)
    energies, vectors = _by_parity(H) if mirrored else np.linalg.eigh(H)
    amplitudes = waves.conj().T @ vectors[:, :levels]
    return Eigenstates(energies[:levels] - energies[0], amplitudes.conj().T * (2 * k) @ amplitudes)


def _hold_at_the_rim(U: np.ndarray, frequency: float) -> None:
    """Past a barrier the potential may fall below the well. Holding it at the rim keeps the states in the well."""
    middle = len(U) // 2
    for side in (U[middle:], U[middle::-1]):
        if (side[1:][np.diff(side) < 0] < side[0] + frequency / 4).any():
            side[:] = np.maximum.accumulate(side)


def _by_parity(H: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each parity is solved apart, so that nearly degenerate states above the well do not mix."""
    identity = np.eye(len(H))
    middle = len(H) // 2
    energies, vectors = [], []
    for sector in ((identity + identity[::-1])[:, : middle + 1], (identity - identity[::-1])[:, :middle]):
        basis = sector / np.linalg.norm(sector, axis=0)
        values, states = np.linalg.eigh(basis.T @ H @ basis)
        energies.append(values)
        vectors.append(basis @ states)
    rank = np.argsort(np.concatenate(energies), kind="stable")
    return np.concatenate(energies)[rank], np.hstack(vectors)[:, rank]
