"""The potential W of junctions at massless nodes, written as junctions of an `Expansion`.

An expansion needs a sum of potentials that each depend on one coordinate. If the phases y_b of a cluster are all
multiples of one coordinate, W is one junction. If they depend on two, c and h, as they do under a flux pump, then

    W(c, h) = Σ_m Σ_j (w_mj / m) (c + t_j h)^m

with fixed numbers t_j. Each mixture c + t_j h is a junction. With n mixtures the sum is exact through the rank n − 1.

The *motion* of a coordinate is how far it moves for each mode and each drive, as an array by point, and mode or drive.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from math import comb, pi

import numpy as np

from qhb.circuits.expanded_junction import ExpandedJunction
from qhb.circuits.network.graph import listed
from qhb.circuits.network.junction_groups import SAME_MOTION, DrivenJunction, modes_and_drives, spread_of, wells_along
from qhb.circuits.network.massless_nodes import MasslessCluster
from qhb.support.errors import InputError, LimitError
from qhb.support.memo import Memo, memoised

LAST_RANK = 14
"""A potential in two coordinates is exact through this rank, which is the order 12 of the series."""
MIXTURES = np.sin(np.linspace(-pi / 2, pi / 2, LAST_RANK + 1))
"""The numbers t_j. They are Chebyshev's points, which keep the powers of the mixtures far from dependent."""
MIDDLE = LAST_RANK // 2
"""The index of the mixture with t_j = 0, which is c itself."""


def junctions_of(cluster: MasslessCluster) -> list[DrivenJunction]:
    """The junctions whose potentials add up to a cluster's W."""
    moving = [group for group in cluster.groups if group.spread.min() > SAME_MOTION]
    if not moving:
        raise _refusal(cluster, "no mode moves them")
    moving.sort(key=lambda group: -group.spread.mean())
    widest, *others = (group.motion / group.spread[:, None] for group in moving)

    slopes = cluster.slopes_along(widest)
    if slopes is not None:
        return [_single_junction(cluster, widest, slopes[0])]

    most_different_first = sorted(others, key=lambda other: -_distance(other, widest))
    for other in most_different_first:
        other = _turned_towards(cluster, other, widest)
        centre = (widest + other) / 2
        half_difference = (other - widest) / 2
        slopes = cluster.slopes_along(centre, half_difference)
        if slopes is not None:
            plane = _Plane(cluster, *slopes)
            return list(plane.junctions(centre, half_difference))
    raise _refusal(cluster, "their phases vary in more than two independent ways")


def _distance(first: np.ndarray, second: np.ndarray) -> float:
    """How much two motions differ, whatever their signs."""
    return min(abs(first - second).mean(), abs(first + second).mean())


def _turned_towards(cluster: MasslessCluster, motion: np.ndarray, reference: np.ndarray) -> np.ndarray:
    """A motion with the sign, at each point, for which the modes move it along with a reference and not against it."""
    overlaps, _ = modes_and_drives(cluster.network, motion * reference)
    signs = np.copysign(1, overlaps.sum(axis=0))
    return signs[:, None] * motion


def _refusal(cluster: MasslessCluster, reason: str) -> InputError:
    names = [group.name for group in cluster.groups]
    return InputError(
        f"the junctions {listed(names)} meet at {cluster.sets[0][0]}, which has no"
        f" capacitance, and {reason}; give that node its capacitance"
    )


def _junction(
    cluster: MasslessCluster,
    motion: np.ndarray,
    mixer: Callable[[int], np.ndarray],
    anharmonic: Callable[[np.ndarray], np.ndarray],
) -> DrivenJunction:
    """The junction of a coordinate with this motion and potential. Its name and its wells are the whole cluster's."""
    groups = cluster.groups
    by_modes, by_drives = modes_and_drives(cluster.network, motion)
    depth, minima, other_well = wells_along(groups)
    junction = ExpandedJunction(
        name="_".join(group.name for group in groups),
        participations=by_modes,
        mixers="even" if all(group.is_even for group in groups) else "all",
        mixer=mixer,
        anharmonic=anharmonic,
        depth=depth,
        minima=minima,
        other_well=other_well,
        phase=np.max([group.junction_phase for group in groups], axis=0),
    )
    return DrivenJunction(junction, by_drives)


def _single_junction(cluster: MasslessCluster, motion: np.ndarray, slopes: np.ndarray) -> DrivenJunction:
    """The one junction of a cluster whose phases are y_b = slopes_b · x."""
    mixer = partial(cluster.mixer_along, slopes)
    anharmonic = partial(cluster.anharmonic_along, slopes)
    junction, shifts = _junction(cluster, motion, mixer, anharmonic)
    return DrivenJunction(replace(junction, half_period=_half_period(cluster, slopes)), shifts)


def _half_period(cluster: MasslessCluster, slopes: np.ndarray) -> np.ndarray | None:
    """Half the period in x, if the circuit has one mode and the cluster is one periodic group in no loop.

    When that group's phase advances by its period while no current flows, x advances by its own period Δx.
    By reciprocity, ω Δx / 2 = U″ · slope · period.
    """
    modes = cluster.network.modes
    group, *others = cluster.groups
    if len(modes.names) > 1 or others or not group.is_periodic:
        return None
    period = 2 * pi * group.bundle.turns
    return period * group.at_minimum(2) * slopes[:, 0] / modes.frequencies[:, 0]


@dataclass(frozen=True, eq=False)
class _Plane(Memo):
    """A cluster whose phases are y = along · c + across · h. Both slopes are arrays by point and group."""

    cluster: MasslessCluster
    along: np.ndarray
    across: np.ndarray

    def junctions(self, c: np.ndarray, h: np.ndarray) -> Iterator[DrivenJunction]:
        """One junction for each mixture, from the motions of c and h. Its x is the mixture in units of its spread."""
        for j, t in enumerate(MIXTURES):
            mixture = c + t * h
            spread = spread_of(self.cluster.network, mixture)
            mixer = partial(self._mixer, j, spread)
            anharmonic = partial(self._anharmonic, j, spread)
            junction, shifts = _junction(self.cluster, mixture / spread[:, None], mixer, anharmonic)
            yield DrivenJunction(replace(junction, last_rank=LAST_RANK), shifts)

    @memoised
    def _weights(self, m: int) -> np.ndarray:
        """w_mj, by mixture and point.

        If a_k is the coefficient of c^(m−k) h^k in m W, the weights must solve Σ_j w_mj t_j^k = a_k / C(m, k).
        Of all solutions, the one with the smallest weights is taken.
        """
        if m > LAST_RANK:
            raise LimitError(
                f"the junctions at {self.cluster.sets[0][0]}, which has no capacitance, are expanded through order"
                f" {LAST_RANK - 2} only; lower the order, or give that node its capacitance"
            )
        binomials = np.array([comb(m, k) for k in range(m + 1)])
        moments = self._coefficients(m) / binomials[:, None]
        powers_of_t = np.vander(MIXTURES, m + 1, increasing=True).T
        return np.linalg.pinv(powers_of_t) @ moments

    def _coefficients(self, m: int) -> np.ndarray:
        """The a_k, by k and point. Along the line h = z c, g_m is Σ_k a_k z^k, so a Fourier sum over z gives them."""
        terms = m + 1
        roots_of_unity = np.exp(2j * pi * np.arange(terms) / terms)
        slopes = self.along + roots_of_unity[:, None, None] * self.across
        mixers = self.cluster.mixer_along(slopes, m)
        return np.fft.fft(mixers, axis=0).real / terms

    def _mixer(self, j: int, spread: np.ndarray, m: int) -> np.ndarray:
        return self._weights(m)[j] * spread**m

    def _anharmonic(self, j: int, spread: np.ndarray, x: np.ndarray) -> np.ndarray:
        """The potential of mixture j. The middle mixture also holds all of W(c, 0) that lies past the last rank."""
        shaped = self.cluster.network.sweep.shaped
        mixture = x * shaped(spread)
        potential = self.cluster.anharmonic_along(self.along, mixture) if j == MIDDLE else np.zeros_like(mixture)
        for m in range(3, LAST_RANK + 1):
            weights = self._weights(m)
            weight = weights[j]
            if j == MIDDLE:
                weight = weight - weights.sum(axis=0)  # W(c, 0) holds this rank of every mixture already
            potential = potential + shaped(weight) * mixture**m / m
        return potential
