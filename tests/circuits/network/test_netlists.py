"""A netlist's minimum, modes and mixers, against the circuits of one mode and against brute force."""

import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest
import sympy

from helpers import system
from independent_numerics import (
    CHARGING,
    NETWORKS,
    expand,
    fock_levels,
    incidence,
    minima,
    potential,
    random_netlist,
)
from qhb.circuits import (
    ArrayShuntedTransmon,
    Drive,
    Element,
    Netlist,
    Potential,
    ShuntedTransmon,
    Snail,
    Transmon,
    TunableTransmon,
)

Q = ("q", "ground")
PHI = sympy.Symbol("phi")
HARMONICS = -20 * sympy.cos(PHI) + 0.5 * sympy.cos(2 * PHI)


@pytest.mark.parametrize(
    ("old", "elements"),
    [
        (Transmon(30, 0.15, ng=0.2), [Element(Q, EJ=30, EC=0.15, ng=0.2)]),
        (Transmon(30, 0.15), [Element(("q", "pad"), Ic="60.400636 nA", C=CHARGING / 0.15)]),
        (TunableTransmon(58, 0.38, 0.1, 0.3), [Element(Q, EJ=31.9, EC=0.38), Element(Q, EJ=26.1, flux=0.3)]),
        (ShuntedTransmon(4, 0.3, 11, flux=0.1), [Element(Q, EJ=4, EC=0.3), Element(Q, EL=11, flux=-0.1)]),
        (ShuntedTransmon(9, 0.3, 1, flux=0.7), [Element(Q, EJ=9, EC=0.3), Element(Q, EL=1, flux=-0.7)]),
        (Snail(100, 0.1, 0.1, 0.33), [Element(Q, EJ=10, EC=0.1), Element(Q, EJ=100, junctions=3, flux=-0.33)]),
        (Snail(100, 0.1, 0.1, 0.33), [Element(Q, potential=Snail(100, 0.1, 0.1, 0.33))]),
        (
            ArrayShuntedTransmon(4, 0.3, 400, 40, flux=0.1),
            [Element(Q, EJ=4, EC=0.3), Element(Q[::-1], EJ=400, junctions=40, flux=0.1)],
        ),
        (Potential(HARMONICS, 0.2), [Element(Q, EJ=20, harmonics=["-500 MHz"], EC=0.2)]),
        (Potential(HARMONICS + PHI**3 / 9, 0.2), [Element(Q, potential=HARMONICS + PHI**3 / 9, EC=0.2)]),
    ],
)
def test_one_junction_equals_the_circuit_of_one_mode(old, elements):
    drive = Drive(8.9, amplitude=0.4)
    found, known = expand(Netlist(elements), drive), expand(old, drive)
    (one,), (other,) = found.junctions, known.junctions
    assert (one.mixers, one.participations) == (other.mixers, pytest.approx(1))
    assert found.frequencies == pytest.approx(known.frequencies, rel=1e-7)
    assert found.xi(0) == pytest.approx(known.xi(0), rel=1e-7)
    for m in range(3, 13):
        assert one.g(m) == pytest.approx(other.g(m), rel=1e-6, abs=1e-18)
    x = np.array([0.0, -2, 3])
    assert np.diff(one.anharmonic(x)) == pytest.approx(np.diff(other.anharmonic(x)), rel=1e-6)
    for name in ("phase", "EJ", "offset_charge", "other_well", "minima"):
        known = getattr(other, name)
        assert getattr(one, name) == (known if known is None else pytest.approx(known, rel=1e-6)), name


def test_the_coupler_has_its_exact_levels():
    known = NETWORKS["tunable_coupler"]
    expansion = system("tunable_coupler").vary({"right.flux": known["flux"][3]}).circuit.expansion
    assert (expansion.modes, expansion.mixers, len(expansion.junctions)) == (("q1", "coupler", "q2"), "even", 3)
    E = fock_levels(expansion, [13, 9, 13])
    assert [E[1, 0, 0], E[0, 1, 0], E[0, 0, 1]] == pytest.approx([known[k][3] for k in expansion.modes], abs=3e-6)
    assert E[1, 0, 1] - E[1, 0, 0] - E[0, 0, 1] == pytest.approx(known["zz"][3], rel=2e-3)


@pytest.mark.parametrize("seed", range(12))
def test_random_circuits_against_their_equations_of_motion(seed):
    """The lowest minimum by many descents, and the steady response of M φ̈ + K φ = the drive in the node basis."""
    rng = np.random.default_rng(seed)
    circuit = random_netlist(rng)
    elements = circuit.elements
    nodes, D = incidence(elements)
    k = potential(elements, D @ minima(elements, rng, 12)[0][1], 2)
    m = np.array([(one.C or 0) / (8 * CHARGING) for one in elements])
    K, M = D.T * k @ D, D.T * m @ D
    flux, charge, f = rng.uniform(-0.02, 0.02, len(elements)), rng.uniform(-1, 1, len(nodes)), 3.3
    expansion = expand(
        circuit,
        Drive(f, flux={one.name: value for one, value in zip(elements, flux, strict=True)}),
        Drive(f, charge=dict(zip(nodes, charge, strict=True))),
    )
    squares = np.sort(np.linalg.eigvals(np.linalg.solve(M, K)).real)
    assert np.sort(expansion.frequencies[:, 0]) == pytest.approx(np.sqrt(squares[squares > 1e-6]), rel=1e-6)
    theta = 2 * np.pi * flux
    by_flux = theta + D @ np.linalg.solve(K - f**2 * M, -D.T @ ((k - f**2 * m) * theta))
    by_charge = D @ np.linalg.solve(K - f**2 * M, -f * M @ charge)
    own = {one.name: (n, one.junctions) for n, one in enumerate(elements)}
    places, lengths = np.transpose([own[one.name] for one in expansion.junctions])
    radians = lengths * [one.phase[0] for one in expansion.junctions]
    swings = [2 * radians * expansion.junction_response(l)[:, 0] * expansion.amplitude(l) for l in (0, 1)]
    signs = np.sign(swings[0].real * by_flux[places])
    assert signs * np.array(swings) == pytest.approx(np.array([by_flux[places], by_charge[places]]), rel=1e-5)


def test_other_wells():
    def other(circuit):
        return min(one.other_well[0] for one in circuit.expansion.junctions)

    assert other(Transmon(30, 0.15)) == other(ShuntedTransmon(4, 0.3, 11)) == other(system("ats_cat").circuit) == np.inf
    assert other(Potential(HARMONICS, 0.2, between=(-9, 9))) == np.inf
    assert other(ShuntedTransmon(9, 1, 0.5, flux=0.5)) == pytest.approx(0, abs=1e-9)
    fluxonium = [Element(Q, EJ=9, EC=1), Element(Q, EL=0.5, flux=0.4)]
    flux_qubit = [
        Element(("a", 0), EJ=50, C=9),
        Element(("b", 0), EJ=50, C=9),
        Element(("a", "b"), EJ=40, C=7, flux=0.48),
    ]
    for elements in (fluxonium, flux_qubit):
        energies = np.unique([round(U, 6) for U, _ in minima(elements, np.random.default_rng(0), 30)])
        assert other(Netlist(elements)) == pytest.approx(energies[1] - energies[0], abs=1e-5)
    at_half = Netlist([*flux_qubit[:2], replace(flux_qubit[2], flux=0.5)]).expansion
    assert at_half.junctions[2].depth == pytest.approx(50 * (1 / 1.6 + 1.6 - 2), rel=0.05)
    assert other(Netlist([*flux_qubit[:2], replace(flux_qubit[2], flux=0.1)])) == np.inf


def test_a_sweep_imports_neither_sympy_nor_an_optimizer():
    script = (
        "import sys, numpy; from qhb.circuits.formats import system_files;"
        "system_files.load('data/systems/tunable_coupler.toml')['circuit']"
        ".adjusted({'right.flux': numpy.linspace(0, 0.4, 1000)}).expansion;"
        "assert not {'sympy', 'scipy.optimize'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", script], check=True)
