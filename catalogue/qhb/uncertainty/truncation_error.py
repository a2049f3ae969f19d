"""How far a level may be moved by the states that the series places poorly, and by those that its basis leaves out."""

from typing import NamedTuple

import numpy as np

from qhb.dressed import basis
from qhb.dressed.basis import DressedBasis
from qhb.dressed.basis_growth import Border
from qhb.effective.terms import Effective
from qhb.uncertainty import wells

TAIL = 3
"""A gap is uncertain by so many times its last change. The terms of a high level keep one sign and shrink slowly."""
UNLUCKY = 0.03
"""A state that may lie anywhere within its uncertainty is taken to come no nearer than this part of it."""
MAY_CROSS = 0.3
"""Such a state may still be resonant, and move the level by its whole link. The error holds this part of that."""
ON_RESONANCE = 0.2
"""A state that photons bring near may split the level, if its amplitude can reach this."""
NEAR = 0.02
"""A higher state within this part of a mode's frequency may in truth be resonant with the level.

Its own place rests on still higher states, which its uncertainty does not allow for.
"""
SECOND_ORDER = 0.15
"""The relative error of the shift from the states that border a basis."""


class Effect(NamedTuple):
    """In GHz; the level's weight on those states; and twice its coupling to a state that photons bring near it."""

    margin: np.ndarray
    weight: np.ndarray
    splitting: np.ndarray


def _uncertainties(K: Effective, couplings: np.ndarray, quanta: np.ndarray) -> np.ndarray:
    """Of the gap from the first of some Fock states to each, from what the last order does to it."""
    if couplings.shape[1] < 3:
        return np.zeros((len(quanta), K.expansion.points))
    changes = basis.diagonals(K.monomials, couplings[:, -1] - couplings[:, -2], quanta)
    return TAIL * abs(changes - changes[0])


def from_unplaced(border: Border) -> np.ndarray:
    """How far the states that the series cannot place may move a level. Any of them may in truth be resonant."""
    return MAY_CROSS * abs(border.links[~border.allowed]).sum(axis=0)


def effect(
    K: Effective,
    couplings: np.ndarray,
    dressed: DressedBasis,
    vector: np.ndarray,
    energy: np.ndarray,
    border: Border,
    seeds: int = 1,
) -> Effect:
    """Each other state is taken alone, with its link to the level and its gap. That gap may be less than it seems.

    Args:
        couplings: K's, by stage.
        vector, energy: the level's; the first is by state and point.
        seeds: how many of the first states are the level's own.
    """
    diagonal = basis.diagonals(K.monomials, couplings[:, -1], dressed.quanta)
    inside = abs(diagonal + basis.harmonic(K, dressed.table - dressed.table[0]) - energy)[seeds:]
    gaps = np.concatenate([inside, abs(border.gaps)]) + 1e-300
    links = np.concatenate([abs(vector[seeds:]) * inside, abs(border.links)])
    quanta = np.concatenate([dressed.quanta, border.states[:, : dressed.modes]])
    unsure = _uncertainties(K, couplings, quanta)[seeds:]
    amplitudes = np.minimum(1, links / gaps)
    at_worst = np.minimum(1, links / np.minimum(gaps, np.maximum(gaps - unsure, UNLUCKY * unsure)))

    poor = wells.leaves_well(K.bare, wells.HIGH * quanta[seeds:])
    if K.quanta < K.order + 2:
        poor |= (quanta[seeds:].sum(axis=1) > K.quanta)[:, None]
    poor[len(inside) :] = True
    unknown = np.concatenate([np.ones(len(inside)), np.where(border.allowed, SECOND_ORDER, 1)])[:, None] * poor
    feared = np.maximum(at_worst, MAY_CROSS * (gaps < unsure))
    margins = links * (feared - amplitudes + unknown * amplitudes)
    table = np.concatenate([dressed.table, border.states])
    with_photons = (table[seeds:, dressed.modes :] != table[0, dressed.modes :]).any(axis=1, keepdims=True)
    is_high = quanta[seeds:].sum(axis=1, keepdims=True) > max(2, quanta[0].sum() + 1)
    on_resonance = (
        with_photons & is_high & (at_worst > ON_RESONANCE) & (gaps < NEAR * K.expansion.frequencies.min(axis=0))
    )
    splitting = 2 * (links * on_resonance).max(axis=0, initial=0)
    return Effect(margins.sum(axis=0), (poor * amplitudes**2).sum(axis=0), splitting)
