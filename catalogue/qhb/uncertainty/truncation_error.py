"""How far a level may be moved by the states that its basis leaves out, and by those that the series places poorly.

Each other state is taken alone, as a two-level system with the level: a coupling V across a gap Δ mixes the two by
V / Δ, and shifts the level by V² / Δ. The gap may be smaller than it seems, since the series has a tail too.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from qhb.dressed import basis
from qhb.dressed.basis_growth import TINY, DressedState
from qhb.dressed.levels import Levels
from qhb.effective import well

TAIL = 3
"""A gap is uncertain by so many times its last change. The terms of a high level keep one sign and shrink slowly."""
UNLUCKY = 0.03
"""A state that may lie anywhere within its uncertainty is taken to come no nearer than this part of it."""
MAY_CROSS = 0.3
"""A state that may be resonant could move the level by its whole coupling. The error holds this part of that."""
SECOND_ORDER = 0.15
"""The relative error of the shift that the border gives in second order."""
ON_RESONANCE = 0.2
"""A state that photons bring near may split the level, if its mixing can reach this."""
NEAR = 0.02
"""A higher state within this part of a mode's frequency may in truth be resonant with the level.

Its own place rests on still higher states, which its uncertainty does not allow for.
"""
WELL_PLACED = 2
"""The series places the states of up to so many quanta well enough to give their splittings itself."""


class Effect(NamedTuple):
    """What the other states may do to a level. Each array runs over the points.

    Attributes:
        truncation: the error from uncertain gaps, and from shifts that are themselves uncertain, in GHz.
        unplaced: the error from the states beyond the series' reach, with which a drive may be resonant, in GHz.
        at_edge: the level's weight on the states that the series places poorly, or that the basis leaves out.
        splitting: twice its coupling to a high state that photons bring near it, in GHz; zero if there is none.
    """

    truncation: np.ndarray
    unplaced: np.ndarray
    at_edge: np.ndarray
    splitting: np.ndarray


class _Others(NamedTuple):
    """The states of a level's basis that are no seeds, and then those of its border.

    Attributes:
        table: the states.
        couplings, gaps: |V| and |Δ| between the level and each state, by state and point.
        relative_errors: of the shift that each state gives, by state and point. It is zero for a well-placed state.
    """

    table: np.ndarray
    couplings: np.ndarray
    gaps: np.ndarray
    relative_errors: np.ndarray


def _is_poorly_placed(levels: Levels, quanta: np.ndarray) -> np.ndarray:
    """Whether a Fock state is high in the well, or has more quanta than K was formed for; by state and point."""
    K = levels.K
    is_poor = well.is_high(K.bare, quanta)
    lacks_terms = K.quanta < K.order + 2
    if lacks_terms:
        is_poor |= quanta.sum(axis=1, keepdims=True) > K.quanta
    return is_poor


def _others(levels: Levels, state: DressedState) -> _Others:
    """The other states of an eigenstate. Inside the basis, the coupling is inferred as amplitude × gap."""
    K = levels.K
    table = state.basis.table[state.seeds :]
    quanta = table[:, : levels.modes]
    energies = basis.diagonals(K.monomials, levels.couplings[:, -1], quanta)
    energies = energies + basis.harmonic(K, table - state.basis.table[0])
    gaps = abs(energies - state.energy)
    couplings = abs(state.vector[state.seeds :]) * gaps

    # The shift from a poorly placed state is as uncertain as it is large, and that of an unplaced one is left out.
    border = state.border
    errors_inside = _is_poorly_placed(levels, quanta)
    errors_of_border = np.where(border.placed[:, None], SECOND_ORDER, np.ones(border.gaps.shape))
    return _Others(
        table=np.concatenate([table, border.states]),
        couplings=np.concatenate([couplings, abs(border.links)]),
        gaps=np.concatenate([gaps, abs(border.gaps)]) + TINY,
        relative_errors=np.concatenate([errors_inside, errors_of_border]),
    )


def _gap_uncertainties(levels: Levels, seeds: np.ndarray, table: np.ndarray) -> np.ndarray:
    """How uncertain the gap from a level to each state of a table is, by state and point.

    A level that is made of several seeds mixes with a state through the seed that lies nearest to it in quanta.
    """
    if len(levels.stages) < 3:
        return np.zeros((len(table), levels.K.expansion.points))
    quanta = np.vstack([seeds, table])[:, : levels.modes]
    changes = levels.last_change(quanta)

    count = len(seeds)
    distances = abs(quanta[count:, None] - quanta[:count]).sum(axis=-1)
    nearest_seed = distances.argmin(axis=1)
    return TAIL * abs(changes[count:] - changes[nearest_seed])


def _splitting(levels: Levels, first: np.ndarray, others: _Others, worst_mixing: np.ndarray) -> np.ndarray:
    """Twice the largest coupling to a high state that the drive's photons may bring into resonance, by point."""
    modes = levels.modes
    takes_photons = (others.table[:, modes:] != first[modes:]).any(axis=1)
    next_level = first[:modes].sum() + 1
    is_high = others.table[:, :modes].sum(axis=1) > max(WELL_PLACED, next_level)
    is_near = others.gaps < NEAR * levels.K.expansion.frequencies.min(axis=0)
    may_be_resonant = (takes_photons & is_high)[:, None] & is_near & (worst_mixing > ON_RESONANCE)
    return 2 * (others.couplings * may_be_resonant).max(axis=0, initial=0)


def _from_unplaced(levels: Levels, state: DressedState) -> np.ndarray:
    """How far the border's unplaced states may move a level. A drive's photons may bring any of them into resonance."""
    if not levels.K.xi.any():
        return np.zeros(levels.K.expansion.points)
    couplings = abs(state.border.links[~state.border.placed])
    return MAY_CROSS * couplings.sum(axis=0)


def _on_eigenstate(levels: Levels, state: DressedState) -> Effect:
    """The effect on one eigenstate."""
    first = state.basis.table[0]
    others = _others(levels, state)
    uncertainty = _gap_uncertainties(levels, state.basis.table[: state.seeds], others.table)

    nearest = np.maximum(others.gaps - uncertainty, UNLUCKY * uncertainty)
    smallest_gaps = np.minimum(others.gaps, nearest)
    mixing = np.minimum(1, others.couplings / others.gaps)
    worst_mixing = np.minimum(1, others.couplings / smallest_gaps)
    may_cross = others.gaps < uncertainty
    feared_mixing = np.where(may_cross, np.maximum(worst_mixing, MAY_CROSS), worst_mixing)

    nominal_shift = others.couplings * mixing
    worst_shift = others.couplings * feared_mixing
    errors = (worst_shift - nominal_shift) + others.relative_errors * nominal_shift
    weights_at_edge = np.where(others.relative_errors > 0, mixing**2, 0)
    return Effect(
        truncation=errors.sum(axis=0),
        unplaced=_from_unplaced(levels, state),
        at_edge=weights_at_edge.sum(axis=0),
        splitting=_splitting(levels, first, others, worst_mixing),
    )


def effect(levels: Levels, states: Sequence[DressedState]) -> Effect:
    """The effects on some eigenstates of `levels`, added up: those of one level, or those of a `Subspace`."""
    total = np.zeros((len(Effect._fields), levels.K.expansion.points))
    for state in states:
        total += _on_eigenstate(levels, state)
    return Effect(*total)
