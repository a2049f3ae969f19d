"""The levels of a circuit whose pump is at a resonance, and so splits some of them into two."""

import numpy as np

from qhb.dressed import basis
from qhb.dressed.levels import DressedLevel, Levels
from qhb.dressed.subspace import Subspace
from qhb.model.frames import Label, negated
from qhb.model.transition import Quanta, Transition

JOINING_AMPLITUDE = 2e-3
"""The amplitude from which a state joins the basis. A shift needs a less fine basis than a weak coupling does."""
RESONANT_GAP = 2e-3
"""Two states are resonant if their gap is within their coupling, or within this part of the slowest frequency."""


def centre(levels: Levels, quanta: Quanta, label: Label, tone: int) -> DressedLevel:
    """The level of a Fock state, taken at the centre of its line if the process with this label splits it.

    The process joins the state to one partner forwards, and to another backwards. A resonant partner splits the level
    evenly, and so leaves its centre alone. Any other partner, at Δ below the level and with the coupling V, pushes the
    level by sign(Δ) √(Δ²/4 + V²) − Δ/2.
    """
    K = levels.K
    both_ways = [Transition(label, quanta), Transition(negated(label), quanta)]
    partners = [basis.end_of(K, way) for way in both_ways if min(way.end) >= 0]
    if not partners:
        return levels.level(quanta)

    subspace = Subspace(levels, [basis.state_of(K, quanta), *partners], small=JOINING_AMPLITUDE)
    H = subspace.folded(tone).H
    energies = np.diagonal(H, axis1=-2, axis2=-1).real
    own_energy = energies[..., 0]
    gaps = own_energy[..., None] - energies[..., 1:]
    couplings = abs(H[..., 0, 1:])

    slowest = K.expansion.frequencies.min(axis=0)
    width = np.maximum(couplings[-1], RESONANT_GAP * slowest[:, None])
    is_resonant = abs(gaps[-1]) <= width
    pushes = np.copysign(np.hypot(gaps / 2, couplings), gaps) - gaps / 2
    shifts = own_energy + np.where(is_resonant, 0, pushes).sum(axis=-1)
    return DressedLevel(quanta, levels.from_bare(quanta, shifts), subspace.purity, [subspace.dressed_seed(0)])
