"""Charge dispersion: how far the offset charge of an island can move a level.

It comes from tunnelling between the periodic copies of a well, so no order of a series about one well holds it.
Each junction that holds an island alone is treated as a transmon, whose own level m moves by δ_m cos 2πn_g. A level of
the circuit moves by the mean of δ_m over the transmon's levels that it holds. So a ZZ, which comes from the share of
|20⟩ and |02⟩ in |11⟩, has that share of their dispersion. The last axis of every array runs over the points.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy import sparse

from qhb.circuits.expansion import Expansion
from qhb.dressed.levels import Levels
from qhb.effective.well import TINY
from qhb.engine.floating.monomials import codes_of
from qhb.model.transition import Quanta
from qhb.reading.quantities import Real
from qhb.support.memo import memoised

UNSHUNTED = 0.95
"""A junction holds an island alone if the modes' energy participations in it add up to more than this."""
THROUGH_COUPLINGS = 1.25
"""The dispersion that a level gains by mixing counts so many times. An offset charge changes the couplings too."""
TABLES_KEPT = 16
"""The lowering operators of so many tables of states are remembered. All the levels of a sector share one table."""


def half_dispersions(EJ: Real, EC: Real, highest: int) -> np.ndarray:
    """Half the width |ε_m| of the bands 0 to `highest` of a transmon, by level and then as E_J and E_C are.

    With h = √(E_J / 2E_C), the asymptotic width of a band of Mathieu's equation (DLMF 28.8.2) gives

        |ε_m| / 2 = E_C √(2/π) 2^(4m+4) / m! × h^(m + 3/2) exp(−4h − (6m² + 14m + 7) / 32h)

    That form fails above the barrier. There the bands go on widening, but only up to those of a free rotor.
    """
    h = np.sqrt(EJ / (2 * EC))
    m = np.arange(highest + 1).reshape(-1, *[1] * np.ndim(h))
    log_of_factorial = np.log(np.maximum(m, 1)).cumsum(axis=0)
    log_of_count = (4 * m + 4) * np.log(2) - log_of_factorial
    action = 4 * h + (6 * m**2 + 14 * m + 7) / (32 * h)
    log_of_prefactor = log_of_count + (m + 1.5) * np.log(h)
    with np.errstate(over="ignore"):
        asymptotic = np.sqrt(2 / np.pi) * np.exp(log_of_prefactor - action)

    ever_wider = np.maximum.accumulate(asymptotic)
    of_free_rotor = m + 1 / 2
    return EC * np.minimum(ever_wider, of_free_rotor)


class IslandJunction(NamedTuple):
    """A junction or a SQUID that may hold an island: its place among an expansion's junctions, and its E_J."""

    place: int
    EJ: Real


def islands(expansion: Expansion) -> list[IslandJunction]:
    """The junctions that have an E_J, and the SQUIDs that a flux drive has split into junctions with one phase."""
    found = []
    by_motion: dict[bytes, list[IslandJunction]] = {}
    for j, junction in enumerate(expansion.junctions):
        if junction.phase is None:
            continue
        if junction.EJ is not None:
            found.append(IslandJunction(j, junction.EJ))
        elif junction.curvature is not None:
            motion = abs(junction.participations * junction.phase).tobytes()
            by_motion.setdefault(motion, []).append(IslandJunction(j, junction.curvature / junction.phase**2))
    for parallel in by_motion.values():
        if len(parallel) > 1:
            found.append(IslandJunction(parallel[0].place, sum(arm.EJ for arm in parallel)))
    return found


class _Lowering(NamedTuple):
    """The operators A_k on a table of states. A *step* is one A_k acting on one state that it does not annihilate.

    Attributes:
        states, modes: the place of the state in the table, and k; by step.
        elements: the matrix with √n_k in the row of the state that results, and in the column of the step.
        table: the states that result.
    """

    states: np.ndarray
    modes: np.ndarray
    elements: sparse.csr_array
    table: np.ndarray


@lru_cache(TABLES_KEPT)
def _lowering_of_bytes(entries: bytes, columns: int, count: int) -> _Lowering:
    """See `_lowering`. The table comes as bytes, which can be remembered."""
    table = np.frombuffer(entries, dtype=int).reshape(-1, columns)
    states, modes = np.nonzero(table[:, :count])
    steps = np.arange(len(states))
    ends = table[states]
    ends[steps, modes] -= 1
    _, first_step, end_of_step = np.unique(codes_of(ends), return_index=True, return_inverse=True)
    shape = (len(first_step), len(steps))
    elements = sparse.csr_array((np.sqrt(table[states, modes]), (end_of_step, steps)), shape=shape)
    return _Lowering(states, modes, elements, ends[first_step])


def _lowering(table: np.ndarray, modes: int) -> _Lowering:
    """The lowering operators on a table whose first columns are the quanta of so many modes."""
    return _lowering_of_bytes(table.astype(int).tobytes(), table.shape[1], modes)


class ChargeDispersion:
    """The dispersion of a circuit's levels. Each island is seen as a transmon that lives mostly in one *main* mode.

    Args:
        bare: the circuit's own expansion.
        dressed: the same circuit in the modes whose Fock states are to be judged.
    """

    def __init__(self, bare: Expansion, dressed: Expansion) -> None:
        holders = islands(bare)
        junctions = [holder.place for holder in holders]
        by_island = (len(holders), bare.points)
        EJ = np.reshape([holder.EJ for holder in holders], by_island)
        phases = np.reshape([bare.junctions[j].phase for j in junctions], by_island)

        # The energy participation of each bare mode, by island, mode and point.
        zero_point_phases = bare.participations[junctions] * phases[:, None]
        participations = 2 * EJ[:, None] * zero_point_phases**2 / bare.frequencies
        plasma_squared = (participations * bare.frequencies**2).sum(axis=1)
        self._is_unshunted = participations.sum(axis=1) > UNSHUNTED
        self._EJ = np.where(self._is_unshunted, EJ, 1)
        self._EC = np.where(self._is_unshunted, plasma_squared, 1) / (8 * self._EJ)

        # The island's own operator is b = Σ_k u_k A_k. The array u runs over modes, islands and points.
        u = (dressed.participations[junctions] / np.sqrt(dressed.frequencies)).swapaxes(0, 1)
        self._u = u / (np.linalg.norm(u, axis=0) + TINY)
        self._main_modes = abs(self._u).argmax(axis=0)
        self._shifts = np.empty((0, *by_island))

    def _own_shifts(self, highest: int) -> np.ndarray:
        """δ_m up to some level at least, by level, island and point. The even levels are lowest at n_g = 0."""
        if len(self._shifts) <= highest:
            signs = -((-1) ** np.arange(highest + 1))
            self._shifts = signs[:, None, None] * self._is_unshunted * half_dispersions(self._EJ, self._EC, highest)
        return self._shifts

    def _lowered(self, table: np.ndarray, amplitudes: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """b |ψ⟩ for each island: its table, and its amplitudes by state, island and point."""
        lowering = _lowering(table, len(self._u))
        by_step = self._u[lowering.modes] * amplitudes[lowering.states]
        lowered = lowering.elements @ by_step.reshape(len(by_step), self._EJ.size)
        return lowering.table, lowered.reshape(len(lowered), *self._EJ.shape)

    def shifts(self, quanta: Quanta, table: np.ndarray, vector: np.ndarray) -> np.ndarray:
        """How far each offset charge can move a level from the middle of its band, by island and point.

        The sign is that at n_g = 0. If the island were its main mode, the shift would be the mean of δ_n. But b holds
        a little of the other modes, which may add to the level's mixing or undo it. So the terms of one and two quanta
        in the following series are taken with b in place of the main mode's operator:

            δ_m = δ_0 + (δ_1 − δ_0) b†b + (δ_2 − 2δ_1 + δ_0) b†²b² / 2 + …

        Args:
            quanta: those of the Fock state that names the level, which is in the table.
            vector: the level's amplitudes, by state of the table and point.
        """
        if not self._EJ.size:
            return np.zeros(self._EJ.shape)
        amplitudes = vector[:, None]
        weights = abs(amplitudes) ** 2
        n = table[:, self._main_modes]  # by state, island and point
        delta = self._own_shifts(max(2, n.max()))
        as_main_mode = (weights * np.take_along_axis(delta, n, axis=0)).sum(axis=0)

        lower_table, once_lowered = self._lowered(table, amplitudes)
        _, twice_lowered = self._lowered(lower_table, once_lowered)
        more_quanta = (abs(once_lowered) ** 2).sum(axis=0) - (weights * n).sum(axis=0)
        more_pairs = ((abs(twice_lowered) ** 2).sum(axis=0) - (weights * n * (n - 1)).sum(axis=0)) / 2

        of_0, of_1, of_2 = delta[:3]
        mean = as_main_mode + (of_1 - of_0) * more_quanta + (of_2 - 2 * of_1 + of_0) * more_pairs
        (unmixed,) = np.take_along_axis(delta, np.array([quanta])[:, self._main_modes], axis=0)
        return np.asarray(unmixed + THROUGH_COUPLINGS * (mean - unmixed))


@memoised
def of(levels: Levels) -> ChargeDispersion:
    """The dispersion of the levels of one K. It is made once, and is kept with those levels."""
    return ChargeDispersion(levels.K.bare, levels.K.expansion)
