"""A level under a slow modulation, which is the level's time average and not its strongest sideband.

A drive that moves a level's energy by V cos(Ωt) spreads the level over *sidebands*: states with the same quanta and m
photons more. Their amplitudes are J_m(V / Ω). The dressed matrix also has a copy of the level for each number of
photons, and from V / Ω = 1.4 on a copy holds more of the state m = 0 than the level itself does.

The level is told from its copies by its mean number of photons, since its eigenvalue is the time average of its energy
plus Ω ⟨m⟩. This holds for any shape of the modulation, and for any number of tones.
"""

import numpy as np

from qhb.dressed.basis import DressedBasis

CENTRED = 0.5
"""An eigenstate whose mean sideband is further than this from a state is a copy of that state's level."""


def likeness(dressed: DressedBasis, weights: np.ndarray, count: int | None = None) -> np.ndarray:
    """How much of each state's level each eigenstate holds, by any leading axes, state and eigenstate.

    An eigenstate that is centred on a state's photons counts with its weight on all the sidebands of that state. Any
    other counts with its weight on the state alone.

    Args:
        weights: of each eigenstate on each state, by any leading axes, state and eigenstate.
        count: how many of the basis' first states are wanted. By default all are.
    """
    on_state = weights[..., :count, :]
    if not dressed.has_sidebands:
        return on_state

    is_sideband = dressed.fock_states[:count, None] == dressed.fock_states
    on_sidebands = is_sideband.astype(float) @ weights
    is_centred = np.ones(on_sidebands.shape, dtype=bool)
    for photons in dressed.photons.T:
        photons_away = is_sideband * (photons - photons[:count, None]).astype(float)
        is_centred &= abs(photons_away @ weights) < CENTRED * on_sidebands

    # If the basis holds too few sidebands, they form standing waves, which are all centred. Those share the name.
    of_centred = on_sidebands * is_centred
    claims = of_centred.sum(axis=-1, keepdims=True)
    return np.where(is_centred, of_centred / np.maximum(claims, 1), on_state)


def overlaps(dressed: DressedBasis, vectors: np.ndarray) -> np.ndarray:
    """⟨modulated seed | eigenstate⟩, by any leading axes, seed and eigenstate.

    The overlap with a seed alone would vanish with J_0(V / Ω). A *modulated* seed is the combination of its sidebands
    that the eigenstates hold most of. Its phase is such that the amplitudes add up to a positive number, which is its
    value at t = 0.

    Args:
        vectors: the eigenstates of the basis' first states, by any leading axes, state and eigenstate.
    """
    seeds = vectors.shape[-1]
    by_seed = vectors[..., :seeds, :].copy()
    for seed in range(seeds):
        is_sideband = dressed.fock_states == dressed.fock_states[seed]
        if np.count_nonzero(is_sideband) == 1:
            continue
        combinations, sizes, in_eigenstates = np.linalg.svd(vectors[..., is_sideband, :], full_matrices=False)
        at_time_zero = combinations[..., 0].sum(axis=-1, keepdims=True)
        phase = np.divide(at_time_zero, abs(at_time_zero), out=np.ones_like(at_time_zero), where=at_time_zero != 0)
        by_seed[..., seed, :] = phase * sizes[..., :1] * in_eigenstates[..., 0, :]
    return by_seed
