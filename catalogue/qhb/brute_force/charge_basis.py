"""A transmon on its charge states, H = 4 E_C (N − n_g)² − E_J cos φ."""

from typing import NamedTuple

import numpy as np

BLOCK = 2_000_000
"""The most matrix elements to hold at once."""


class PartLevels(NamedTuple):
    """The lowest levels from the ground state, by point and level, and the real ⟨m|N|n⟩, by point, m and n."""

    energies: np.ndarray
    charge: np.ndarray


def _charges(ratio: np.ndarray, levels: int) -> np.ndarray:
    """Those that the lowest levels reach. The ground state's spread is (E_J / 32 E_C)^¼."""
    last = int((ratio.max() / 32) ** 0.25 * (5.5 + 2 * np.sqrt(levels)) + levels / 2 + 3)
    return np.arange(-last, last + 1)


def _hamiltonian(charges: np.ndarray, ratio: np.ndarray, ng: np.ndarray) -> np.ndarray:
    """H / E_C, by point."""
    hopping = np.eye(len(charges), k=1) + np.eye(len(charges), k=-1)
    return 4 * (charges - ng[:, None, None]) ** 2 * np.eye(len(charges)) - ratio[:, None, None] / 2 * hopping


def transitions(ratio: np.ndarray, ng: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """f01 and f12 in units of E_C, by point. E_J/E_C and the offset charge are given by point."""
    charges = _charges(ratio, 3)
    blocks = np.array_split(np.arange(len(ratio)), min(len(ratio), 1 + len(ratio) * len(charges) ** 2 // BLOCK))
    each = [np.linalg.eigvalsh(_hamiltonian(charges, ratio[i], (ng[i] + 0.5) % 1 - 0.5))[:, :3] for i in blocks]
    f01, f12 = np.diff(np.concatenate(each)).T
    return f01, f12


def ladder(EJ: np.ndarray, EC: np.ndarray, levels: int) -> PartLevels:
    """At n_g = 0, where level n has the parity (−1)^n. Each parity is solved apart, so that close levels do not mix."""
    charges = _charges(EJ / EC, levels)
    H = _hamiltonian(charges, EJ / EC, 0 * EJ)
    identity = np.eye(len(charges))
    energies = np.empty((len(EJ), levels))
    states = np.empty((len(EJ), len(charges), levels))
    for odd in (0, 1):
        sector = (identity + (-1) ** odd * identity[::-1])[:, charges >= odd]
        sector /= np.linalg.norm(sector, axis=0)
        values, vectors = np.linalg.eigh(sector.T @ H @ sector)
        kept = len(range(odd, levels, 2))
        energies[:, odd::2] = values[:, :kept]
        states[..., odd::2] = sector @ vectors[..., :kept]
    return PartLevels(EC[:, None] * (energies - energies[:, :1]), states.swapaxes(1, 2) * charges @ states)
