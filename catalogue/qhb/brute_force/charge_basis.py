"""The levels of transmons, H = 4 E_C (N − n_g)² − E_J cos φ, at all the points of a sweep at once.

The fits of measured values call these functions at every step. The charge states are the plane waves in φ.
"""

from typing import NamedTuple

import numpy as np

from qhb.brute_force.plane_waves import PlaneWaves

BLOCK = 2_000_000
"""The most matrix elements to hold at once."""


class PartLevels(NamedTuple):
    """The lowest levels of a transmon or a resonator, alone.

    Attributes:
        energies: from the ground state, by point and level.
        i_charge: ⟨m| iN |n⟩, which is real, by point, m and n.
    """

    energies: np.ndarray
    i_charge: np.ndarray


def blocks(points: int, elements_each: int) -> list[np.ndarray]:
    """The points of a sweep in groups whose matrices together hold about `BLOCK` elements."""
    count = 1 + points * elements_each // BLOCK
    return np.array_split(np.arange(points), min(points, count))


def _charge_states(ratio: np.ndarray, levels: int) -> PlaneWaves:
    """The charge states that the lowest levels reach, for the largest of some E_J/E_C.

    The spread of the ground state is (E_J / 32 E_C)^¼. Level n reaches 2√n spreads, and its tail 5.5 more. Without a
    junction it would have the charge n / 2.
    """
    spread = (ratio.max() / 32) ** 0.25
    in_the_well = spread * (2 * np.sqrt(levels) + 5.5)
    as_a_rotor = levels / 2 + 3
    return PlaneWaves(2 * np.pi, int(in_the_well + as_a_rotor))


def transitions(ratio: np.ndarray, ng: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """f01 and f12 in units of E_C, by point. E_J/E_C and the offset charge are given by point."""
    waves = _charge_states(ratio, 3)
    lowest = np.empty((len(ratio), 3))
    for block in blocks(len(ratio), len(waves.grid) ** 2):
        potential = -np.outer(ratio[block], np.cos(waves.grid))
        kinetic = np.full(len(block), 4.0)
        lowest[block] = waves.energies(kinetic, potential, ng[block])[:, :3]
    f01, f12 = np.diff(lowest).T
    return f01, f12


def ladder(EJ: np.ndarray, EC: np.ndarray, levels: int) -> PartLevels:
    """The lowest levels without an offset charge, where level n has the parity (−1)^n. E_J and E_C are by point."""
    waves = _charge_states(EJ / EC, levels)
    potential = -np.outer(EJ, np.cos(waves.grid))
    found = waves.levels(4 * EC, potential, np.zeros(len(EJ)), levels)
    return PartLevels(found.energies - found.energies[:, :1], found.derivative)
