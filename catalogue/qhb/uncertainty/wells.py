"""What the series cannot see of a potential: the top of its well, its other wells, and tunnelling between them."""

from collections.abc import Iterator, Sequence
from functools import reduce
from math import lgamma

import numpy as np

from qhb.circuits.expansion import ExpandedJunction, Expansion
from qhb.model.mixers import allowed_mixers
from qhb.model.transition import Quanta
from qhb.output.numbers import somewhere
from qhb.reading.quantities import Real
from qhb.support.memo import Memo, memoised

HIGH = 1.6
"""A level is high in the well, where the series places it poorly, if this multiple of it lies outside."""
LARGE_SPREAD = 0.58
"""φ_zps of a transmon with E_J/E_C = 18, below which its series is of no use."""
ISLAND = 0.95
"""A junction holds an island alone if the modes' energy participations in it add up to more than this."""
LEG_WEIGHTS = (2.7, 5.0)
"""Of g_3, and of the higher mixers, in `smallness`. They fit the couplings of up to eight legs."""


def spread(junction: ExpandedJunction) -> np.ndarray:
    """√⟨x²⟩ in the ground state."""
    return np.sqrt(np.square(junction.participations).sum(axis=0))


def stiffness(expansion: Expansion, junction: ExpandedJunction) -> np.ndarray:
    """1 / Σ_k (λ_k² / ω_k). Along its softest path the linear part of the potential is this times x² / 4."""
    return 1 / ((np.square(junction.participations) / expansion.frequencies).sum(axis=0) + 1e-300)


def mean_frequency(expansion: Expansion, junction: ExpandedJunction) -> np.ndarray:
    """Of the modes, weighted by their share of the junction."""
    return np.maximum(stiffness(expansion, junction) * spread(junction) ** 2, expansion.frequencies.min(axis=0))


def smallness(expansion: Expansion, junction: ExpandedJunction) -> np.ndarray:
    """The factor by which a coupling shrinks with each further leg."""
    found = np.zeros(expansion.points)
    for m in allowed_mixers(junction.mixers, 4):
        size = abs(junction.g(m)) * spread(junction) ** m / mean_frequency(expansion, junction)
        found = np.maximum(found, (LEG_WEIGHTS[m > 3] * size) ** (1 / (m - 2)))
    return found


def leaves_well(expansion: Expansion, quanta: Sequence[float] | np.ndarray, swings: Real = 0.0) -> np.ndarray:
    """Where a state, with its zero-point motion and each junction's swing |η ξ|, reaches above a barrier.

    Several states give a row each.
    """
    sizes = np.tensordot(np.asarray(quanta) + 0.5, expansion.participations**2, (-1, 1)) + np.square(swings)
    # The softening of a cosine well lets it hold 4/π times the levels of a parabola of its depth.
    pairs = zip(expansion.junctions, np.moveaxis(sizes, -2, 0), strict=True)
    return np.any([stiffness(expansion, one) * size > 4 / np.pi * one.depth for one, size in pairs], axis=0)


def half_dispersion(EJ: Real, EC: Real, n: int) -> np.ndarray:
    """Half the charge dispersion of a transmon's level (Koch et al., Phys. Rev. A 76, 042319), at most its spacing."""
    log = (4 * n + 4) * np.log(2) - lgamma(n + 1) + (n / 2 + 0.75) * np.log(EJ / (2 * EC)) - np.sqrt(8 * EJ / EC)
    with np.errstate(over="ignore"):
        return np.minimum(EC * np.sqrt(2 / np.pi) * np.exp(log), np.sqrt(8 * EJ * EC))


def energy_shares(expansion: Expansion) -> np.ndarray:
    """Each mode's part of a junction's inductive energy, by junction and mode."""
    energies = expansion.participations**2 / expansion.frequencies
    return energies / (energies.sum(axis=1, keepdims=True) + 1e-300)


class Island(Memo):
    """A junction as a transmon, whose level n is in its main mode, of participation P, with the weight P^n.

    Args:
        bare: the participation of each bare mode, and `frequencies` are theirs.
        shares: how it is spread over the modes that name the levels.
    """

    def __init__(self, EJ: Real, bare: np.ndarray, frequencies: np.ndarray, shares: np.ndarray) -> None:
        total = bare.sum(axis=0)
        main = shares.argmax(axis=0)
        self.EJ = EJ
        self.EC = (bare * frequencies**2).sum(axis=0) / (8 * EJ) + 1e-300
        self.share = np.minimum(total * shares.max(axis=0), 1)
        self.modes = {k: (main == k) & (total > ISLAND) for k in set(main.tolist())}

    @memoised
    def _shift(self, k: int, n: int) -> np.ndarray:
        return self.modes[k] * (-1) ** (n + 1) * self.share**n * half_dispersion(self.EJ, self.EC, n)

    def shift(self, quanta: Quanta) -> np.ndarray:
        """How far its offset charge can move a level, with the sign at n_g = 0."""
        return reduce(np.add, [self._shift(k, quanta[k]) for k in self.modes])


def islands(expansion: Expansion, shares: np.ndarray) -> Iterator[Island]:
    """The junctions that may hold an island alone, from a bare expansion and the `energy_shares` of the start."""
    for junction, own in zip(expansion.junctions, shares, strict=True):
        if junction.EJ is not None and junction.phase is not None:
            bare = 2 * junction.EJ * (junction.participations * junction.phase) ** 2 / expansion.frequencies
            yield Island(junction.EJ, bare, expansion.frequencies, own)


def doubts(expansion: Expansion) -> Iterator[str]:
    """What is amiss with the circuit itself."""
    yield from expansion.doubts
    nonlinear = [one for one in expansion.junctions if one.phase is not None and smallness(expansion, one).any()]
    spreads = np.max([one.phase * spread(one) for one in nonlinear] or 0.0, axis=0)
    if np.any(large := spreads > LARGE_SPREAD):
        yield (
            f"phi_zps is {np.max(spreads):.2f}{somewhere(large)}, which is not small: the series converges badly, and"
            " misses tunnelling and charge dispersion"
        )
    if np.any(several := np.array([junction.minima for junction in expansion.junctions]).max(axis=0) > 1):
        yield (
            f"the potential has several wells{somewhere(several)};"
            " the series describes one, and misses the others' levels and tunnelling"
        )
