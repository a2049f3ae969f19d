"""The charge dispersion of a loop of junctions, which exact levels lack.

Brute force takes the phases of a loop as unbounded, and so finds the middle of each band. The band's width comes from
*phase slips*: tunnelling to a copy of the well in which some junctions' phases have turned by 2π. Each slip is taken
along a path of little action, on which it is a problem of one periodic coordinate.
"""

from collections.abc import Iterator
from itertools import combinations, product
from typing import NamedTuple

import numpy as np

from qhb.brute_force.coordinates import PROBES, ROUNDING
from qhb.brute_force.plane_waves import PlaneWaves
from qhb.circuits.expansion import Expansion
from qhb.model.transition import Quanta

CHARGES = 40
"""The plane waves along a slip reach this charge. A well that needs more has no dispersion that could be seen."""
PLACES = 401
"""The potential is sampled at so many places along a path."""
BENDS = np.linspace(-0.4, 0.4, 33)
"""The paths that are tried bulge sideways by these parts of the distance between the wells."""
SIDEWAYS_MOTION = 5
"""A barrier is softer across the path than the well is, which raises the tunnelling by up to about this factor."""
PER_QUANTUM_ACROSS = 4
"""A quantum across the path widens a level, whose flanks meet a lower barrier. It tunnels so many times faster."""


class Slip(NamedTuple):
    """One way to tunnel to a copy of the well.

    Attributes:
        shares: each mode's share of the mass that moves.
        half_widths: of the bands of that motion alone, in GHz and from the lowest.
    """

    shares: np.ndarray
    half_widths: np.ndarray

    def half_width(self, quanta: Quanta) -> float:
        """Half the width of a level's band, to within a small factor.

        Each quantum lies along the slip with the share of its mode, and otherwise across it.
        """
        along = np.ones(1)  # the probability of 0, 1, 2, … quanta along the slip
        for share in np.repeat(self.shares, quanta):
            along = np.convolve(along, [1 - share, share])
        across = np.arange(len(along), dtype=float)[::-1]
        return SIDEWAYS_MOTION * float(along @ (PER_QUANTUM_ACROSS**across * self.half_widths[: len(along)]))


def of_loops(expansion: Expansion) -> list[Slip]:
    """The slips of a single circuit of two modes. It has none unless its junctions point in three directions."""
    participations = expansion.participations[..., 0]
    directions = participations / np.linalg.norm(participations, axis=1, keepdims=True).clip(ROUNDING)
    is_parallel = abs(directions @ directions.T) > 1 - ROUNDING
    if len(expansion.modes) != 2 or len(np.unique(is_parallel, axis=0)) < 3:
        return []
    return [_slip(expansion, step) for step in _steps_to_copies(expansion)]


def _slip(expansion: Expansion, step: np.ndarray) -> Slip:
    """The slip to one copy of the well, along the bent path whose action ∫ √U dl is least.

    Lengths are measured in z_k = y_k / √ω_k, in which H = −∇² + U.
    """
    scales = np.sqrt(expansion.frequencies[:, 0])
    straight = step / scales
    sideways = np.array([-straight[1], straight[0]])

    # The arrays run over the bends, the places along a path, and the modes.
    s = np.linspace(0, 1, PLACES)[:, None]
    paths = s * straight + BENDS[:, None, None] * np.sin(np.pi * s) * sideways
    heights = _potential(expansion, paths * scales)
    heights = (heights - heights[:, :1]).clip(0)
    strides = np.linalg.norm(np.diff(paths, axis=1), axis=-1)
    twice_mean_heights = heights[:, 1:] + heights[:, :-1]
    actions = (np.sqrt(twice_mean_heights) * strides).sum(axis=1)
    best = actions.argmin()

    # Along the best path the potential is periodic. Its bands run between the offset charges 0 and 1/2.
    distances = np.cumsum([0, *strides[best]])
    waves = PlaneWaves(distances[-1], CHARGES)
    potential = np.interp(waves.grid, distances, heights[best], period=distances[-1])
    at_zero, at_half = waves.energies(np.ones(2), np.array([potential, potential]), np.array([0, 0.5]))
    share_of_each_mode = straight**2 / (straight @ straight)
    half_widths = abs(at_half - at_zero) / 2
    return Slip(share_of_each_mode, half_widths)


def _potential(expansion: Expansion, y: np.ndarray) -> np.ndarray:
    """The whole potential at some places. The last axis of `y` runs over the modes, with y_k = a_k + a_k†."""
    potential = y**2 @ expansion.frequencies[:, 0] / 4
    for junction in expansion.junctions:
        x = y @ junction.participations[:, 0]
        potential = potential + junction.anharmonic(x.ravel()).reshape(x.shape)
    return potential


def _steps_to_copies(expansion: Expansion) -> Iterator[np.ndarray]:
    """The displacement of the modes to each nearest copy of the well, with one of its two signs."""
    modes = len(expansion.modes)
    periodic = [junction for junction in expansion.junctions if junction.phase is not None]
    turns_per_step = np.array([junction.participations[:, 0] * junction.phase for junction in periodic]) / (2 * np.pi)

    # The turns of as many junctions as there are modes fix a step, and with it the turns of the other junctions.
    seen = set()
    for chosen, turns in product(combinations(turns_per_step, modes), product((-1, 0, 1), repeat=modes)):
        if np.linalg.matrix_rank(np.array(chosen)) < modes:
            continue
        step = np.linalg.solve(np.array(chosen), turns)
        every_turn = tuple(np.round(turns_per_step @ step).astype(int))
        is_forward = every_turn > (0,) * len(periodic)
        if not is_forward or every_turn in seen or max(map(abs, every_turn)) > 1:
            continue
        probes = np.outer(PROBES, step)
        mismatch = _potential(expansion, probes + step) - _potential(expansion, probes)
        stiffness = expansion.frequencies[:, 0] @ step**2
        if abs(mismatch).max() < ROUNDING * stiffness:
            seen.add(every_turn)
            yield step
