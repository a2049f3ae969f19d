"""Small netlists, and their H in the lab frame with each node diagonalized alone. That uses no normal modes."""

from functools import reduce

import numpy as np

from independent_numerics import CHARGING, INDUCTIVE, incidence, potential
from qhb.circuits import Element, Netlist


def joined(elements, sizes, offsets=None):
    """H and each node's charge N, in GHz, if only capacitors join the nodes. `sizes` are by node."""
    nodes, D = incidence(elements)
    EC = CHARGING * np.linalg.inv(D.T * [one.C or 0 for one in elements] @ D)
    energies, charges = [], []
    for i, node in enumerate(nodes):
        own = [one for one in elements if one.nodes == (node, "ground")]
        turns = max(one.junctions for one in own)
        steps = np.arange(-60 * turns, 60 * turns + 1)
        phi = 2 * np.pi * turns * steps / len(steps)
        waves = np.exp(1j * np.outer(phi, steps / turns)) / np.sqrt(len(steps))
        N = np.diag(steps / turns - (offsets or {}).get(node, 0))
        U = potential(own, [phi] * len(own)).sum(axis=0) + sum(INDUCTIVE / one.L * phi**2 / 2 for one in own if one.L)
        values, vectors = np.linalg.eigh(4 * EC[i, i] * N**2 + waves.conj().T * U @ waves)
        vectors = vectors[:, : sizes[node]]
        energies.append(np.diag(values[: sizes[node]] - values[0]))
        charges.append(vectors.conj().T @ N @ vectors)

    def on(i, matrix):
        return reduce(np.kron, [matrix if k == i else np.eye(sizes[node]) for k, node in enumerate(nodes)])

    N = [on(i, matrix) for i, matrix in enumerate(charges)]
    H = sum(on(i, matrix) for i, matrix in enumerate(energies))
    H = H + sum(8 * EC[i, k] * N[i] @ N[k] for i in range(len(N)) for k in range(i))
    return H, dict(zip(nodes, N, strict=True))


def pair(a, b, coupling=2.0):
    """Two nodes with these elements to ground, joined by a capacitor in fF."""
    return Netlist([Element(("a", "ground"), **a), Element(("b", "ground"), **b), Element(("a", "b"), C=coupling)])


def chain(count):
    """So many transmons, each joined to the first."""
    nodes = "abcd"[:count]
    elements = [Element((node, "ground"), EJ=25 + 5 * n, C=140) for n, node in enumerate(nodes)]
    return Netlist(elements + [Element((node, "a"), C=3) for node in nodes[1:]])


def energies(found):
    """The levels that `floquet` found, by their states."""
    return {tuple(level.state): level.energy for level in found.levels}
