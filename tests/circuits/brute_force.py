"""What the tests of circuits share: routes to the answer that use neither the diagrams nor the normal modes' code."""

import tomllib
from functools import reduce
from itertools import product

import numpy as np

from helpers import ROOT
from qhb.circuits import Element, Netlist
from qhb.circuits.device import Device

NETWORKS = tomllib.loads((ROOT / "data/reference/networks.toml").read_text())
CHARGING = 19.370229324659  # E_C C in GHz fF
INDUCTIVE = 163.46151280678  # E_L L in GHz nH


def expand(circuit, *drives):
    return Device.of(circuit, list(drives)).expansion


def fock_levels(expansion, sizes):
    """Of an expansion with its whole potential, by the Fock state of up to two quanta that each holds most of."""
    nodes, rotations = zip(*(np.linalg.eigh(np.diag(np.sqrt(np.arange(1, n)), 1), "U") for n in sizes), strict=True)
    grid = np.array(list(product(*nodes)))
    potential = sum(one.anharmonic(grid @ one.participations[:, 0]) for one in expansion.junctions)
    fock = list(product(*map(range, sizes)))
    rotation = reduce(np.kron, rotations)
    energies, vectors = np.linalg.eigh(np.diag(fock @ expansion.frequencies[:, 0]) + rotation * potential @ rotation.T)
    found = {state: energies[abs(row).argmax()] for state, row in zip(fock, vectors, strict=True) if sum(state) < 3}
    return {state: energy - found[fock[0]] for state, energy in found.items()}


def incidence(elements):
    nodes = sorted({node for one in elements for node in one.nodes} - {"ground"})
    return nodes, np.array([[(n == one.nodes[0]) - (n == one.nodes[1]) for n in nodes] for one in elements], float)


def potential(elements, phases, m=0):
    """Each element's U, or a derivative, from the phases across the elements."""
    found = []
    for one, phi in zip(elements, phases, strict=True):
        n = one.junctions
        phi = phi + 2 * np.pi * one.flux
        junction = -(one.EJ or 0) * n ** (1.0 - m) * np.cos(phi / n + m * np.pi / 2)
        found.append(junction + (one.EL or 0) * [phi**2 / 2, phi, 1][m])
    return np.array(found)


def minima(elements, rng, starts):
    """The energy and the nodes' phases that descents from random points reach, the lowest first."""
    from scipy.optimize import minimize

    nodes, D = incidence(elements)
    found = []
    for start in rng.uniform(-7, 7, (starts, len(nodes))):
        end = minimize(
            lambda phi: potential(elements, D @ phi).sum(),
            start,
            jac=lambda phi: potential(elements, D @ phi, 1) @ D,
            tol=1e-9,
        )
        found.append((end.fun, end.x))
    return sorted(found, key=lambda pair: pair[0])


def random_netlist(rng):
    """Two to four nodes with loops, arrays, SQUIDs and static flux. Some nodes form floating islands."""
    nodes = list("abcd")[: rng.integers(2, 5)]
    elements = [Element((node, "ground"), C=rng.uniform(50, 150), name=f"C{node}") for node in nodes]
    joined = {frozenset(nodes[:2])} | {frozenset(rng.choice([*nodes, "ground"], 2, replace=False)) for _ in nodes * 2}
    for number, pair in enumerate(sorted(map(sorted, joined))):
        kind = rng.choice(["junction", "squid", "snail", "inductor", "capacitor"] if number else ["squid", "snail"])
        own = {"capacitor": {}, "inductor": {"EL": rng.uniform(20, 80)}}.get(kind, {"EJ": rng.uniform(10, 20)})
        elements.append(Element(pair, C=rng.uniform(1, 10), name=f"e{number}", **own))
        if kind in ("squid", "snail"):
            n = 3 if kind == "snail" else 1
            flux = rng.uniform(-0.4, 0.4)
            elements.append(Element(pair[::-1], EJ=n * rng.uniform(25, 40), junctions=n, flux=flux, name=f"f{number}"))
    return Netlist(elements)
