"""What the tests of circuits share: routes to the answer that use neither the diagrams nor the normal modes' code."""

import tomllib
import warnings
from functools import reduce
from itertools import product

import numpy as np
from scipy.optimize import minimize_scalar

from helpers import ROOT
from qhb import System
from qhb.brute_force.propagator_solver import converged
from qhb.circuits import Drive, Element, Netlist, Transmon
from qhb.circuits.device import Device

NETWORKS = tomllib.loads((ROOT / "data/reference/networks.toml").read_text())
CHARGING = 19.370229324659  # E_C C in GHz fF
INDUCTIVE = 163.46151280678  # E_L L in GHz nH


def expand(circuit, *drives):
    return Device.of(circuit, list(drives)).expansion


def _fock_space(sizes):
    """The Fock states, the values of each a + a† on a grid, and the rotation from that grid to them."""
    nodes, rotations = zip(*(np.linalg.eigh(np.diag(np.sqrt(np.arange(1, n)), 1), "U") for n in sizes), strict=True)
    return list(product(*map(range, sizes))), np.array(list(product(*nodes))), reduce(np.kron, rotations)


def fock_levels(expansion, sizes):
    """Of an expansion with its whole potential, by the Fock state of up to two quanta that each holds most of."""
    fock, grid, rotation = _fock_space(sizes)
    potential = sum(one.anharmonic(grid @ one.participations[:, 0]) for one in expansion.junctions)
    energies, vectors = np.linalg.eigh(np.diag(fock @ expansion.frequencies[:, 0]) + rotation * potential @ rotation.T)
    found = {state: energies[abs(row).argmax()] for state, row in zip(fock, vectors, strict=True) if sum(state) < 3}
    return {state: energy - found[fock[0]] for state, energy in found.items()}


def one_period(expansion, sizes, steps):
    """The propagator in the lab frame and the Fock basis, by a split step with one real tone."""
    fock, grid, rotation = _fock_space(sizes)
    (tone,) = expansion.tones
    f = tone.frequency[0]
    dt = 1 / (f * steps)
    raising, lowering = (tone.strength * force[:, 0] for force in tone.coupling.forces(tone.frequency))
    x = expansion.participations[..., 0] @ grid.T
    turn = 1j ** np.sum(fock, axis=1)[:, None]  # takes each a + a† to i(a† − a)
    momenta = turn * rotation
    free = np.exp(-1j * np.pi * dt * (fock @ expansion.frequencies[:, 0]))[:, None]
    U = np.eye(len(fock), dtype=complex)
    for angle in 2 * np.pi * (np.arange(steps) + 0.5) / steps:
        shifted = x + 2 * tone.strength * tone.coupling.direct * np.cos(angle)
        V = sum(one.anharmonic(xj) for one, xj in zip(expansion.junctions, shifted, strict=True))
        V = V + grid @ (raising + lowering) * np.cos(angle)
        kick = np.exp(1j * np.pi * dt * np.sin(angle) * grid @ (raising - lowering))[:, None]
        U = momenta @ (kick * (momenta.conj().T @ (free * U)))
        U = rotation @ (np.exp(-2j * np.pi * dt * V)[:, None] * (rotation.T @ U))
        U = free * (momenta @ (kick * (momenta.conj().T @ U)))
    return U


def floquet_gap(expansion, sizes, start, steps=400):
    """Between the two Floquet states that share a Fock state."""
    fock, f = _fock_space(sizes)[0], expansion.tones[0].frequency[0]
    values, vectors = np.linalg.eig(one_period(expansion, sizes, steps))
    first, second = values[np.argsort(-abs(vectors[fock.index(tuple(start))]))[:2]]
    return abs(np.angle(first / second)) * f / (2 * np.pi)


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


def strongest_on_ramp(system, frequency, power, levels=(0, 1), points=120):
    """Half the widest true anticrossing that a level of one mode meets up to this |ξ|², by minimizing each gap."""
    solver = converged(system._problem.expansion, [(frequency, power)], [0, 1, *levels], 1e-6).solver
    period = frequency * (2 if solver.propagator.symmetric else 1)

    def follow(powers, level):
        """The distance to the nearest mode, and how much of the displaced level its own mode holds."""
        amplitudes = solver.amplitude(frequency, np.atleast_1d(powers))
        energies, vectors = solver.propagator.modes(frequency, amplitudes)
        held = abs(np.einsum("pi,pij->pj", solver.displaced(frequency, amplitudes)[..., level].conj(), vectors)) ** 2
        above = np.sort((energies - energies[np.arange(len(held)), held.argmax(axis=1), None]) % period, axis=1)
        return np.minimum(above[:, 1], period - above[:, -1]), held.max(axis=1)

    grid, found = np.linspace(0, power, points), 0.0
    for level in levels:
        gaps, _ = follow(grid, level)
        for n in 1 + np.flatnonzero((gaps[1:-1] < gaps[:-2]) & (gaps[1:-1] < gaps[2:])):
            least = minimize_scalar(
                lambda x, level=level: follow(x, level)[0][0] ** 2, bracket=grid[n - 1 : n + 2], options={"xtol": 1e-9}
            )
            if follow(least.x, level)[1][0] < 0.8:  # otherwise a high mode has only come near, and turned back
                found = max(found, np.sqrt(least.fun) / 2)
    return found


def ramps_in_windows(catalogue, seed, count, ramps):
    """`strongest_on_ramp` at random frequencies in the windows of transmons with E_J/E_C from 50 to 200."""
    rng, found = np.random.default_rng(seed), []
    for number in range(count):
        ratio, power = rng.uniform(50, 200), rng.uniform(0.05, 0.5)
        EC = 5.5 / np.sqrt(8 * ratio)
        circuit = Transmon(ratio * EC, EC, ng=rng.uniform(0, 0.5) * (number % 3 == 2))
        system = System(circuit, Drive(7, xi_squared=power), catalogue=catalogue)
        with warnings.catch_warnings(action="ignore"):
            windows = np.reshape(system.landscape().windows, (-1, 2))
        widths = np.ptp(windows, axis=1)
        chosen = rng.choice(windows, ramps, p=widths / widths.sum()) if len(windows) else ()
        found += [strongest_on_ramp(system, rng.uniform(*window), power) for window in chosen]
    return found
