"""How far a level may be moved by the states that its basis leaves out, and by those that the series places poorly.

Each other state is taken alone, as a two-level system with the level: a coupling V across a gap Δ mixes the two by
V / Δ, and shifts the level by V² / Δ. The gap may be smaller than it seems, since the series has a tail too.
A state is *high* if it lies near the top of the well or above, or has more quanta than K was formed for.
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
PUSHED = 0.06
"""A high state may lie this part of a mode's frequency from its place, besides. States that K lacks push it about."""
UNLUCKY = 0.03
"""A state that may lie anywhere within its uncertainty is taken to come no nearer than this part of it."""
UNSEEN = 3e-3
"""A resonance that takes more photons than K holds is feared at this part of a mode's frequency from a level."""
SECOND_ORDER = 0.03
"""The least relative error of the shift that the border gives in second order."""
BORDER_MIXING = 3
"""Second order ignores that the border's states mix with each other. They are higher than the level, and so mix by
about this multiple of the level's own angle. That angle adds to the relative error."""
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
        truncation: the error from the states that the series places well, in GHz.
        unplaced: the error from the high states, with which a drive may be resonant, in GHz.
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
        is_high: by state and point.
        in_border: whether each state lies outside the basis.
        is_left_out: whether each state's shift is missing from the level, since the series cannot place the state.
    """

    table: np.ndarray
    couplings: np.ndarray
    gaps: np.ndarray
    is_high: np.ndarray
    in_border: np.ndarray
    is_left_out: np.ndarray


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

    border = state.border
    every_state = np.concatenate([table, border.states])
    is_left_out = np.concatenate([np.zeros(len(table), dtype=bool), ~border.placed])
    return _Others(
        table=every_state,
        couplings=np.concatenate([couplings, abs(border.links)]),
        gaps=np.concatenate([gaps, abs(border.gaps)]) + TINY,
        is_high=_is_poorly_placed(levels, every_state[:, : levels.modes]) | is_left_out[:, None],
        in_border=np.arange(len(every_state)) >= len(table),
        is_left_out=is_left_out,
    )


def _tails_of_gaps(levels: Levels, seeds: np.ndarray, table: np.ndarray) -> np.ndarray:
    """How far higher orders may move the gap from a level to each state of a table, by state and point.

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
    has_many_quanta = others.table[:, :modes].sum(axis=1) > max(WELL_PLACED, next_level)
    is_near = others.gaps < NEAR * levels.K.expansion.frequencies.min(axis=0)
    may_be_resonant = (takes_photons & has_many_quanta)[:, None] & is_near & (worst_mixing > ON_RESONANCE)
    return 2 * (others.couplings * may_be_resonant).max(axis=0, initial=0)


def _relative_errors(state: DressedState, others: _Others) -> np.ndarray:
    """The relative error of the shift that each state gives across its nominal gap, by state and point.

    Inside the basis there is none, since the matrix is diagonalized.
    """
    own_angle = np.linalg.norm(state.vector[state.seeds :], axis=0)
    of_second_order = np.minimum(1, SECOND_ORDER + BORDER_MIXING * own_angle)
    return np.where(others.is_left_out[:, None], 1, others.in_border[:, None] * of_second_order)


def _hides_a_resonance(levels: Levels, state: DressedState) -> np.ndarray:
    """Whether more photons than K holds may bring each of the other states into resonance, by state and point.

    This is so for an unplaced state above the level, under a tone that is slower than the modes. K then lacks the
    resonant sideband of that state, so the sidebands that K has stand in for it.
    """
    K = levels.K
    mode_frequencies, tone_frequencies = np.split(K.expansion.own_frequencies, [levels.modes])
    is_slow = (tone_frequencies < mode_frequencies.min(axis=0)) & (K.xi != 0)
    is_unplaced_above = ~state.border.placed[:, None] & (state.border.gaps < 0)
    in_basis = np.zeros(state.vector[state.seeds :].shape, dtype=bool)
    return np.concatenate([in_basis, is_unplaced_above & is_slow.any(axis=0)])


def _on_eigenstate(levels: Levels, state: DressedState) -> Effect:
    """The effect on one eigenstate."""
    others = _others(levels, state)
    tails = _tails_of_gaps(levels, state.basis.table[: state.seeds], others.table)
    slowest_mode = levels.K.expansion.frequencies.min(axis=0)
    uncertainty = tails + PUSHED * slowest_mode * others.is_high

    nearest = np.maximum(others.gaps - uncertainty, UNLUCKY * uncertainty)
    nearest = np.where(_hides_a_resonance(levels, state), np.minimum(nearest, UNSEEN * slowest_mode), nearest)
    smallest_gaps = np.minimum(others.gaps, nearest)
    mixing = np.minimum(1, others.couplings / others.gaps)
    worst_mixing = np.minimum(1, others.couplings / smallest_gaps)

    nominal_shift = others.couplings * mixing
    worst_shift = others.couplings * worst_mixing
    errors = (worst_shift - nominal_shift) + _relative_errors(state, others) * nominal_shift
    is_at_edge = others.is_high | others.in_border[:, None]
    return Effect(
        truncation=errors.sum(axis=0, where=~others.is_high),
        unplaced=errors.sum(axis=0, where=others.is_high),
        at_edge=(mixing**2).sum(axis=0, where=is_at_edge),
        splitting=_splitting(levels, state.basis.table[0], others, worst_mixing),
    )


def effect(levels: Levels, states: Sequence[DressedState]) -> Effect:
    """The effects on some eigenstates of `levels`, added up: those of one level, or those of a `Subspace`."""
    total = np.zeros((len(Effect._fields), levels.K.expansion.points))
    for state in states:
        total += _on_eigenstate(levels, state)
    return Effect(*total)
