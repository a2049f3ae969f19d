"""Charge dispersion: how far the offset charge of an island can move a level.

It comes from tunnelling between the periodic copies of a well, so no order of a series about one well holds it.
Each junction that holds an island alone is treated as a transmon. The last axis of every array runs over the points.
"""

from collections import defaultdict
from collections.abc import Mapping
from math import lgamma

import numpy as np

from qhb.circuits.expansion import Expansion
from qhb.effective.well import TINY
from qhb.model.transition import Quanta
from qhb.reading.quantities import Real
from qhb.support.memo import Memo, memoised

UNSHUNTED = 0.95
"""A junction holds an island alone if the modes' energy participations in it add up to more than this."""


def half_dispersion(EJ: Real, EC: Real, n: int) -> np.ndarray:
    """Half the charge dispersion of a transmon's level n, but at most the plasma frequency.

        |ε_n| / 2 = E_C √(2/π) 2^(4n+4) / n! (E_J / 2E_C)^(n/2 + 3/4) exp(−√(8 E_J / E_C))

    This is the asymptotic form of Koch et al., Phys. Rev. A 76, 042319.
    """
    log_of_count = (4 * n + 4) * np.log(2) - lgamma(n + 1)
    log_of_power = (n / 2 + 0.75) * np.log(EJ / (2 * EC))
    action = np.sqrt(8 * EJ / EC)
    with np.errstate(over="ignore"):
        asymptotic = EC * np.sqrt(2 / np.pi) * np.exp(log_of_count + log_of_power - action)
    plasma_frequency = np.sqrt(8 * EJ * EC)
    return np.minimum(asymptotic, plasma_frequency)


def energy_shares(expansion: Expansion) -> np.ndarray:
    """Each mode's share of a junction's inductive energy, by junction, mode and point."""
    energies = expansion.participations**2 / expansion.frequencies
    return energies / (energies.sum(axis=1, keepdims=True) + TINY)


class TransmonIsland(Memo):
    """A junction, seen as a transmon that lives mostly in one mode.

    If that main mode has the energy participation P, its level n holds the transmon's level n with the weight P^n.

    Args:
        participations: the energy participation of each bare mode in the junction.
        frequencies: those of the bare modes.
        shares: the junction's `energy_shares` among the modes that name the levels.
    """

    def __init__(self, EJ: Real, participations: np.ndarray, frequencies: np.ndarray, shares: np.ndarray) -> None:
        total = participations.sum(axis=0)
        plasma_squared = (participations * frequencies**2).sum(axis=0)
        self.EJ = EJ
        self.EC = plasma_squared / (8 * EJ) + TINY
        self._main_participation = np.minimum(total * shares.max(axis=0), 1)

        # The main mode can change along a sweep, and a junction that an inductor shunts has no offset charge.
        main_mode = shares.argmax(axis=0)
        is_unshunted = total > UNSHUNTED
        self._where_main = {k: (main_mode == k) & is_unshunted for k in set(main_mode.tolist())}

    @memoised
    def _shift_in_mode(self, k: int, n: int) -> np.ndarray:
        """The shift of a level with n quanta in mode k, at the points where k is the main mode; elsewhere zero."""
        sign = (-1) ** (n + 1)
        weight = self._main_participation**n
        return self._where_main[k] * sign * weight * half_dispersion(self.EJ, self.EC, n)

    def shift(self, weights: Mapping[Quanta, int]) -> Real:
        """How far the offset charge can move Σ weight × energy from the middle of its band, with the sign at n_g = 0.

        Only the quanta in the main mode matter, so the weights of levels that agree in those are added first.
        """
        total: Real = 0.0
        for k in self._where_main:
            net_weights: dict[int, int] = defaultdict(int)
            for quanta, weight in weights.items():
                net_weights[quanta[k]] += weight
            for n, weight in net_weights.items():
                if weight:
                    total = total + weight * self._shift_in_mode(k, n)
        return total


def islands(expansion: Expansion, shares: np.ndarray | None = None) -> list[TransmonIsland]:
    """The junctions of a bare expansion that may hold an island alone.

    Args:
        shares: the `energy_shares` of the modes that name the levels, if those are not the bare modes.
    """
    if shares is None:
        shares = energy_shares(expansion)
    found = []
    for junction, own_shares in zip(expansion.junctions, shares, strict=True):
        if junction.EJ is None or junction.phase is None:
            continue
        zero_point_phases = junction.participations * junction.phase
        participations = 2 * junction.EJ * zero_point_phases**2 / expansion.frequencies
        found.append(TransmonIsland(junction.EJ, participations, expansion.frequencies, own_shares))
    return found


def of_sum(each_island: list[TransmonIsland], weights: Mapping[Quanta, int]) -> Real:
    """How far the offset charges can move Σ weight × energy. Different islands have independent charges."""
    return sum((np.abs(island.shift(weights)) for island in each_island), 0.0)
