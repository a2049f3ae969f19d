"""Levels and shifts against numerical values, the frames that are chosen, and the warnings."""

import re
import warnings

import numpy as np
import pytest
import sympy

import qhb
from helpers import NUMERICAL, exact_levels, system
from qhb.circuits import (
    ArrayShuntedTransmon,
    Drive,
    Mode,
    Nonlinearity,
    Potential,
    ShuntedTransmon,
    Snail,
    Transmon,
)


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


def test_kerr_free_and_stark_free_points(cli):
    (zero,) = cli("zeros data/systems/snail.toml kerr --order 8 --format json").json()["zeros"]
    exact = [
        np.diff(exact_levels(Snail(100, 0.1, 0.1, zero["value"] + side * zero["error"]), 3).energies, 2)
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
        (lambda: qhb.System(Nonlinearity({4: -0.06}, 1.0)), {}, "stopped converging"),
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
