"""Circuits against numerical values, scqubits and each other."""

import numpy as np
import pytest
import sympy

import qhb
from helpers import NUMERICAL, exact_levels, system
from qhb.circuits import (
    Junction,
    Potential,
    ShuntedTransmon,
    Snail,
    Transmon,
)
from qhb.circuits.electrical import GHZ_NANOHENRY


def test_snail_potential():
    snail = system("snail").circuit
    assert [snail.derivative(m, snail.minimum) / 100 for m in (2, 3, 4)] == pytest.approx(
        NUMERICAL["snail"]["derivatives"], abs=1e-9
    )
    phi, flux = sympy.symbols("phi flux")
    U = -100 * (0.1 * sympy.cos(phi) + 3 * sympy.cos((phi - 2 * sympy.pi * flux) / 3))
    general = Potential(U, 0.1, parameters={flux: 0.33})
    assert [general.g(m) for m in range(3, 9)] == pytest.approx([snail.g(m) for m in range(3, 9)])
    array, stretched = Snail(100, 0.1, 0.1, 0.33, snails=2), Potential(2 * U.subs({flux: 0.33, phi: phi / 2}), 0.1)
    assert [array.g(m) for m in (3, 4)] == pytest.approx([stretched.g(m) for m in (3, 4)])


def test_measured_spectra():
    for ratio, spread in NUMERICAL["shunted"]["phi_zps"]:
        assert ShuntedTransmon.from_spectrum(5.85, "-70 MHz", ratio=ratio).phi_zps == pytest.approx(spread, abs=1e-6)
    known = system("shunted_transmon").circuit
    assert pytest.approx(known.EJ, rel=1e-6) == ShuntedTransmon.from_spectrum(5.85, -0.07, ratio=3).EJ
    assert (
        pytest.approx(0.15, rel=1e-5)
        == Transmon.from_spectrum(NUMERICAL["transmon"]["f01"], NUMERICAL["transmon"]["anharmonicity"]).EC
    )


def test_scqubits_agrees():
    import scqubits

    qubit = scqubits.Transmon(EJ=22.0, EC=0.21, ng=0.3, ncut=40)
    exact = qubit.eigenvals(12) - qubit.eigenvals(1)
    transmon = Transmon.from_scqubits(qubit)
    levels = qhb.System(transmon).spectrum(order=14).levels
    assert [level.value for level in levels.values()] == pytest.approx(exact[:3], abs=1e-5)
    assert exact_levels(transmon, 12).energies == pytest.approx(exact, abs=1e-8)


def test_modes_from_matrices_and_participations():
    """Against the same circuit in its node basis."""
    C, EJ, L = np.array([[90.0, -6.0], [-6.0, 400.0]]), 20.0, 1.3
    circuit = Junction.from_matrices(EJ, C, [np.inf, L], names=["qubit", "cavity"])
    charging = np.linalg.inv(C) * 1.602176634e-19**2 / 2 / 6.62607015e-34 * 1e6
    qubit = exact_levels(transmon := Transmon(EJ, charging[0, 0]), 10)
    spread, a = (2 * charging[1, 1] * L / GHZ_NANOHENRY) ** 0.25, np.diag(np.sqrt(np.arange(1, 8)), 1)
    H = np.diag(np.add.outer(qubit.energies, 4 * charging[1, 1] / spread**2 * np.arange(8)).ravel())
    H = H + 8 * charging[0, 1] * np.kron(qubit.momentum / (2 * transmon.phi_zps), (a + a.T) / (2 * spread))
    exact = np.linalg.eigvalsh(H)
    levels = sorted(level.value for level in qhb.System(circuit).spectrum(order=12).levels.values())
    assert levels == pytest.approx(exact[:6] - exact[0], abs=5e-5)
    assert exact_levels(circuit, 6).energies == pytest.approx(exact[:6] - exact[0], abs=1e-6)
    f = [mode.frequency for mode in circuit.modes]
    P = np.array([[mode.lambda_**2 * f[0] / mode.frequency] for mode in circuit.modes])
    assert P.sum() == pytest.approx(1)
    again = Junction.from_participations(EJ, f, P, signs=[[1], [-1]])
    assert [mode.lambda_ for mode in again.modes] == pytest.approx(
        [circuit.modes[0].lambda_, -circuit.modes[1].lambda_]
    )
