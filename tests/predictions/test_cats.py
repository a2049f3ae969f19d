"""Cats in one mode of a network, against one period of the whole circuit in the lab frame."""

from functools import reduce

import numpy as np
from scipy.linalg import expm

from brute_force import one_period
from helpers import expansion_of


def in_steps(device, cats, sizes, steps):
    """The splitting and the gap. Of `cats` only the mode and a well's place are used, to pick the Floquet states."""
    expansion = expansion_of(device)
    f = expansion.tones[0].frequency[0]
    values, vectors = np.linalg.eig(one_period(expansion, [sizes[name] for name in expansion.modes], steps))
    plus, minus = (expansion.amplitude(0)[0] * part[:, 0] for part in expansion.mode_response(0))

    def displaced(size, alpha):
        a = np.diag(np.sqrt(np.arange(1, size)), 1)
        return expm(alpha * a.T - np.conj(alpha) * a)

    def manifold(n):
        columns = [
            displaced(sizes[name], beta + cats.alpha * (name == cats.mode))[:, n * (name == cats.mode)]
            for name, beta in zip(expansion.modes, plus + minus.conj(), strict=True)
        ]
        return values[np.argsort(-abs(reduce(np.kron, columns).conj() @ vectors))[: cats.legs]] ** cats.legs

    first, second = (-np.angle(manifold(n) / manifold(0)[0]) * f / (2 * np.pi * cats.legs) for n in (0, 1))
    return np.ptp(first), abs(second.mean() - first.mean())


def exact_cats(device, cats, sizes):
    """Extrapolated to no time step."""
    coarse, fine = (np.array(in_steps(device, cats, sizes, steps)) for steps in (60, 120))
    return (4 * fine - coarse) / 3
