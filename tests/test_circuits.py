"""Circuits against numerical values, scqubits and each other."""

import re
import warnings

import numpy as np
import pytest
import sympy

import qhb
from helpers import NUMERICAL, system
from qhb.circuits import (
    ArrayShuntedTransmon,
    Drive,
    Junction,
    Mode,
    Nonlinearity,
    Potential,
    ShuntedTransmon,
    Snail,
    Transmon,
)
from qhb.circuits.exact import eigenbasis
from qhb.circuits.modes import GHZ_NANOHENRY
from qhb.storage import answers


@pytest.mark.parametrize(
    ("name", "order", "tolerance"), [("transmon", 12, 1e-5), ("snail", 8, 1e-5), ("transmon_cavity", 10, 2e-5)]
)
def test_undriven_levels(name, order, tolerance):
    spectrum = qhb.System(system(name).circuit).spectrum(order=order)
    assert spectrum.frequency().value == pytest.approx(NUMERICAL[name]["f01"], abs=tolerance)
    assert spectrum.anharmonicity().value == pytest.approx(NUMERICAL[name]["anharmonicity"], abs=tolerance)
    assert spectrum.warnings == ()


def test_stark_shift():
    powers, exact = np.transpose(NUMERICAL["transmon"]["stark_at_7_5_GHz"])
    shift = system("transmon").vary(drive_frequency=7.5, xi_squared=powers).spectrum(order=12).stark_shift()
    assert shift.value == pytest.approx(exact, rel=0.02)
    assert (abs(shift.value - exact) < shift.error).all()


def test_a_strength_given_as_a_stark_shift():
    device = system("transmon").vary(drive_frequency=7.5, stark_shift="-23.5738 MHz")
    assert abs(device.hamiltonian(order=12).xi["xi"]) ** 2 == pytest.approx(0.1, rel=2e-3)
    with pytest.raises(qhb.InputError, match="other way"):
        device.vary(stark_shift=0.02).spectrum(order=4)


def test_transmon_and_cavity(cli):
    expected, spectrum = NUMERICAL["transmon_cavity"], system("transmon_cavity").spectrum(order=10)
    assert spectrum.cross_kerr("qubit", "cavity").value == pytest.approx(expected["cross_kerr"], rel=0.01)
    for photons, shift in expected["shifts"]:
        assert spectrum.shift("qubit", photons={"cavity": photons}).value == pytest.approx(shift, rel=0.01)
    data = cli("spectrum data/systems/transmon_cavity.toml --order 10 --photons cavity=100 --format json").json()
    assert [level["state"] for level in data["levels"]] == [[0, 0], [1, 0], [0, 1], [2, 0], [1, 1], [0, 2]]
    assert data["photon_shift_qubit"]["value"] == pytest.approx(expected["shifts"][0][1], rel=0.01)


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
    assert eigenbasis(transmon, 12).energies == pytest.approx(exact, abs=1e-8)


@pytest.mark.parametrize("seed", range(8))
def test_error_bars_cover_exact_diagonalization(seed):
    rng = np.random.default_rng(seed)
    EJ, EC, flux = rng.uniform(15, 40), rng.uniform(0.1, 0.25), rng.uniform(0.05, 0.3)
    circuit = [
        Transmon(EJ, EC),
        ShuntedTransmon(EJ / 3, EC, EJ, flux=flux),
        ArrayShuntedTransmon(EJ / 3, EC, 10 * EJ, 12, flux=flux),
        Snail(4 * EJ, EC / 2, 0.15, flux, snails=1 + seed // 4),
    ][seed % 4]
    levels = qhb.System(circuit).spectrum(order=6).levels
    for level, exact in list(zip(levels.values(), eigenbasis(circuit, 3).energies, strict=True))[1:]:
        assert abs(level.value - exact) < level.error < 2e-3


def test_modes_from_matrices_and_participations():
    """Against the same circuit in its node basis."""
    C, EJ, L = np.array([[90.0, -6.0], [-6.0, 400.0]]), 20.0, 1.3
    circuit = Junction.from_matrices(EJ, C, [np.inf, L], names=["qubit", "cavity"])
    charging = np.linalg.inv(C) * 1.602176634e-19**2 / 2 / 6.62607015e-34 * 1e6
    qubit = eigenbasis(transmon := Transmon(EJ, charging[0, 0]), 10)
    spread, a = (2 * charging[1, 1] * L / GHZ_NANOHENRY) ** 0.25, np.diag(np.sqrt(np.arange(1, 8)), 1)
    H = np.diag(np.add.outer(qubit.energies, 4 * charging[1, 1] / spread**2 * np.arange(8)).ravel())
    H = H + 8 * charging[0, 1] * np.kron(qubit.momentum / (2 * transmon.phi_zps), (a + a.T) / (2 * spread))
    exact = np.linalg.eigvalsh(H)
    levels = sorted(level.value for level in qhb.System(circuit).spectrum(order=12).levels.values())
    assert levels == pytest.approx(exact[:6] - exact[0], abs=5e-5)
    assert eigenbasis(circuit, 6).energies == pytest.approx(exact[:6] - exact[0], abs=1e-6)
    f = [mode.frequency for mode in circuit.modes]
    P = np.array([[mode.lambda_**2 * f[0] / mode.frequency] for mode in circuit.modes])
    assert P.sum() == pytest.approx(1)
    again = Junction.from_participations(EJ, f, P, signs=[[1], [-1]])
    assert [mode.lambda_ for mode in again.modes] == pytest.approx(
        [circuit.modes[0].lambda_, -circuit.modes[1].lambda_]
    )


def test_the_phase_of_xi_does_not_change_the_spectrum():
    for frequency in (7.5, 11.2):
        spectra = [
            system("transmon").vary(drive_frequency=frequency, xi=xi).spectrum(order=6)
            for xi in (0.3, 0.3j, "0.18-0.24i")
        ]
        assert all(s.energy(2).value == pytest.approx(spectra[0].energy(2).value, abs=1e-12) for s in spectra)


def test_a_linear_oscillator():
    for circuit in (
        Nonlinearity({}, 5.0),
        Nonlinearity({3: 0, 4: 0}, 5.0),
        ShuntedTransmon(0, 0.2, 10),
        Potential(sympy.Symbol("x") ** 2, 1),
    ):
        spectrum = qhb.System(circuit, Drive(7.3, xi=2)).spectrum(order=6)
        assert spectrum.kerr().value == spectrum.stark_shift().value == spectrum.lamb_shift().value == 0


def test_sweeps_reuse_one_result(fresh, monkeypatch):
    calls, evaluate = [], answers.evaluate
    monkeypatch.setattr(answers, "evaluate", lambda task: calls.append(task) or evaluate(task))
    snail = qhb.System(system("snail").circuit, Drive(13.9, xi=0.3), frame="generic", catalogue=fresh)
    flux, xi = np.linspace(0.1, 0.3, 100)[:, None], np.linspace(0, 0.3, 100)
    swept = snail.vary(flux=flux, xi=xi).spectrum(order=4).frequency().value
    assert (swept.shape, len(calls)) == ((100, 100), 1)
    assert swept[17, 60] == pytest.approx(
        snail.vary(flux=flux[17, 0], xi=xi[60]).spectrum(order=4).frequency().value, abs=1e-10
    )


def test_a_sweep_that_needs_an_evaluation_per_point(monkeypatch):
    device = system("transmon_cavity").vary({"cavity.frequency": np.array([5.0, 5.2, 5.0])})
    symbolic = device.spectrum(order=4).cross_kerr("qubit", "cavity").value
    monkeypatch.setattr("qhb.engine.cost.AFFORDABLE", 0)
    assert device.spectrum(order=4).cross_kerr("qubit", "cavity").value == pytest.approx(symbolic, rel=1e-8)


def test_sweeps_as_csv(cli):
    lines = cli(
        "hamiltonian data/systems/snail.toml --order 4 --sweep flux=0.1:0.3:3 --sweep EC=0.1:0.2:2 --format csv"
    ).out.splitlines()
    assert lines[0].startswith("EC,flux,Ad A,Ad A_error")
    assert len(lines) == 7


def test_kerr_free_and_stark_free_points(cli):
    (zero,) = cli("zeros data/systems/snail.toml kerr --order 8 --format json").json()["zeros"]
    exact = [
        np.diff(eigenbasis(Snail(100, 0.1, 0.1, zero["value"] + side * zero["error"]), 3).energies, 2)
        for side in (-1, 1)
    ]
    assert exact[0] < 0 < exact[1]
    assert zero["error"] < 1e-3
    driven = qhb.System(system("snail").circuit, Drive(13.0, xi=0.2))
    (free,) = driven.zeros("stark", order=6, between=(0.3, 0.45))
    assert (
        abs(driven.vary(flux=free.value).spectrum(order=6).stark_shift().value) < 1e-9 < abs(free.value - zero["value"])
    )


@pytest.mark.parametrize(
    ("device", "frame"),
    [
        (lambda: system("transmon"), "5:3"),
        (lambda: system("transmon").vary(drive_frequency=7.5, xi_squared=0.1), "generic"),
        (lambda: system("transmon").vary(drive_frequency=9.0, xi=0.01), "6:4"),
        (lambda: system("transmon").vary(drive_frequency=5.9, amplitude=0.005), "1:1"),
        (lambda: qhb.System(system("kerr_cat").circuit, system("kerr_cat").drives), "2:1"),
        (
            lambda: qhb.System(
                Nonlinearity({3: 0.02}, [Mode(5, 0.9), Mode(7, 0.2)]), Drive(2.001, xi=0.3, name="pump")
            ),
            "a + pump = b",
        ),
        (
            lambda: qhb.System(Transmon(30, 0.15), [Drive(7.4, xi=0.1), Drive(10.1, xi=0.1, couples_to="flux")]),
            "generic",
        ),
    ],
)
def test_the_frame_is_chosen_from_the_frequencies(device, frame):
    with warnings.catch_warnings(action="ignore"):
        assert device().hamiltonian(order=4 if "a" in frame else 8).frame == frame


def test_the_chosen_frame_is_named(cli):
    outcome = cli("hamiltonian data/systems/transmon.toml --order 6 --format json")
    assert "frame 5:3 was chosen" in outcome.err
    assert float(outcome.json()["terms"]["Ad^2 A^2"]) == pytest.approx(-0.08, abs=0.005)


@pytest.mark.parametrize(
    ("device", "options", "reason"),
    [
        (lambda: qhb.System(Transmon(2, 1)), {}, "phi_zps is 1.00"),
        (lambda: qhb.System(Transmon(30, 0.15)), {"quanta": 14}, r"level \[13\] leaves the well"),
        (lambda: qhb.System(ShuntedTransmon(10, 0.2, 1)), {}, "several wells"),
        (lambda: qhb.System(Snail(100, 0.1, 0.6, 0.45)), {}, "several wells"),
        (lambda: qhb.System(Nonlinearity({4: 0.1}, 1.0)), {}, "stopped converging"),
        (
            lambda: qhb.System(Transmon(30, 0.15), Drive(17.9, xi=0.3), frame="generic"),
            {},
            "small denominator: the process 3:1",
        ),
        (lambda: system("kerr_cat"), {}, "ambiguous"),
    ],
)
def test_honest_limits(device, options, reason):
    with pytest.warns(qhb.ValidityWarning) as caught:
        spectrum = device().spectrum(order=6, **options)
    assert [str(warning.message) for warning in caught] == list(spectrum.warnings)
    assert any(re.search(reason, message) for message in spectrum.warnings), spectrum.warnings
