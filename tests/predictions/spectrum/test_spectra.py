"""Levels and shifts against numerical values."""

import numpy as np
import pytest
import sympy

import qhb
from helpers import NUMERICAL, exact_levels, system
from qhb.circuits import ArrayShuntedTransmon, Drive, Nonlinearity, Potential, ShuntedTransmon, Snail, Transmon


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
    assert (abs(shift.value - exact) < shift.error + 5e-8).all()  # the reference is rounded


def test_transmon_and_cavity(cli):
    expected, spectrum = NUMERICAL["transmon_cavity"], system("transmon_cavity").spectrum(order=10)
    assert spectrum.cross_kerr("qubit", "cavity").value == pytest.approx(expected["cross_kerr"], rel=0.01)
    for photons, shift in expected["shifts"]:
        assert spectrum.shift("qubit", photons={"cavity": photons}).value == pytest.approx(shift, rel=0.01)
    data = cli("spectrum data/systems/transmon_cavity.toml --order 10 --photons cavity=100 --format json").json()
    assert [level["state"] for level in data["levels"]] == [[0, 0], [1, 0], [0, 1], [2, 0], [1, 1], [0, 2]]
    assert data["photon_shift_qubit"]["value"] == pytest.approx(expected["shifts"][0][1], rel=0.01)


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
    for level, exact in list(zip(levels.values(), exact_levels(circuit, 3).energies, strict=True))[1:]:
        assert abs(level.value - exact) < level.error < 2e-3


def test_the_phase_of_xi_does_not_change_the_spectrum():
    for frequency in (7.5, 11.2):
        spectra = [
            system("transmon").vary(drive_frequency=frequency, xi=xi).spectrum(order=6)
            for xi in (0.3, 0.3j, "0.18-0.24i")
        ]
        assert all(s.energy(2).value == pytest.approx(spectra[0].energy(2).value, abs=1e-12) for s in spectra)


@pytest.mark.parametrize(("phase", "xi"), [(0, 0.2), (np.pi / 2, 0.1 * 2**0.5), (np.pi, 0)])
def test_two_tones_at_one_frequency_interfere(phase, xi):
    circuit = Transmon(15, 0.25)
    pair = qhb.System(circuit, [Drive(11.3, xi=0.1), Drive(11.3, xi=0.1, phase=phase)])
    single = qhb.System(circuit, Drive(11.3, xi=xi))
    shifts = [device.spectrum(order=6).stark_shift().value for device in (pair, single)]
    assert shifts[0] == pytest.approx(shifts[1], abs=1e-9)


def test_a_tone_and_its_third_harmonic_interfere():
    def at(phase):
        return qhb.System(Transmon(30, 0.1), [Drive(6.7, xi=0.3), Drive(20.1, xi=0.2, phase=phase)])

    exact = np.diff([at(phase).floquet(levels=2).levels[1].energy for phase in (0, np.pi)])
    found = np.diff([at(phase).spectrum(order=6).frequency().value for phase in (0, np.pi)])
    assert found == pytest.approx(exact, rel=0.1)


def test_a_linear_oscillator():
    for circuit in (
        Nonlinearity({}, 5.0),
        Nonlinearity({3: 0, 4: 0}, 5.0),
        ShuntedTransmon(0, 0.2, 10),
        Potential(sympy.Symbol("x") ** 2, 1),
    ):
        spectrum = qhb.System(circuit, Drive(7.3, xi=2)).spectrum(order=6)
        assert spectrum.kerr().value == spectrum.stark_shift().value == spectrum.lamb_shift().value == 0


def test_sweeps_as_csv(cli):
    lines = cli(
        "hamiltonian data/systems/snail.toml --order 4 --sweep flux=0.1:0.3:3 --sweep EC=0.1:0.2:2 --format csv"
    ).out.splitlines()
    assert lines[0].startswith("EC,flux,Ad A,Ad A_error")
    assert len(lines) == 7


def test_a_later_level_equals_one_that_was_listed():
    device = system("transmon_cavity")
    later, listed = (device.spectrum(order=8, quanta=quanta).energy((3, 1)) for quanta in (2, 4))
    assert later.partials == pytest.approx(listed.partials, abs=1e-12)
