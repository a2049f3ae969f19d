"""A Hamiltonian's matrix warns when its cutoff spoils it, and only then."""

import warnings

import numpy as np
import pytest

import qhb
from helpers import system

KERR = 1.5e-5


def said(function, *arguments, **options):
    with warnings.catch_warnings(record=True, action="always") as caught:
        function(*arguments, **options)
    return " ".join(str(one.message) for one in caught)


def kerr_cat(catalogue, photons, **options):
    """K A†²A² + ε₂ (A†² + A²), with ε₂/K photons. δ makes up for the shifts."""
    xi = photons * KERR / 1e-4
    delta = -2 * KERR * (1 + 2 * xi**2)
    detuning = {"omega_o": 1 + delta} if options else {"delta": delta}
    K = catalogue.hamiltonian(qhb.Oscillator("2:1", mixers=[3, 4], **options), order=2)
    return K.subs(detuning, g3=1e-4, g4=KERR / 1.5, omega_d=2, xi=xi)


@pytest.mark.parametrize("photons", [2, 4, 10])
def test_a_kerr_cat_warns_while_its_gap_is_off(catalogue, photons):
    K = kerr_cat(catalogue, photons)
    whole = K.to_matrix(80)
    energies = {size: np.linalg.eigvalsh(whole[:size, :size]) for size in [*range(3, 34), 80]}
    gaps = {size: levels[2] - levels[0] for size, levels in energies.items()}
    errors = {size: abs(gap / gaps[80] - 1) for size, gap in gaps.items()}
    quiet = [size for size in gaps if not said(K.to_matrix, size)]
    assert max(errors[size] for size in quiet) < 0.02
    assert all(size in quiet for size in gaps if errors[size] < 1e-3 and size > 2 * photons)


def test_qutip_and_a_turning_frame_warn_too(catalogue):
    for options in ({}, {"resum": True}):
        K = kerr_cat(catalogue, 10, **options)
        assert "cutoff 10 is too low" in said(K.to_qutip, 10)
        assert not said(K.to_qutip, 30)


@pytest.mark.filterwarnings("ignore::qhb.ValidityWarning")
def test_wells_far_past_the_cutoff_are_seen():
    K = system("three_legged_cat").hamiltonian(order=6)
    assert "too low" in said(K.to_matrix, 5)
    assert not said(K.to_matrix, 24)


def test_a_pulse_is_judged_by_its_height_and_length(catalogue):
    K = kerr_cat(catalogue, 10)
    assert "too low" in said(K.to_qutip, 10, envelope=lambda t: 1, times=(0, 1e6))
    assert not said(K.to_qutip, 10, envelope=lambda t: 1, times=(0, 1e3))
    assert not said(K.to_qutip, 10, envelope=lambda t: 0.1, times=(0, 1e6))


def test_the_mode_is_named(catalogue):
    values = {"g3": 0.01, "delta_a": 0, "lambda_a": 1, "lambda_b": 0.1, "xi_pump": 0.1}
    K = catalogue.hamiltonian(qhb.Oscillator("2 a = pump", modes=["a", "b"]), order=1).subs(values)
    assert "cutoff 6 of a is" in said(K.to_matrix, [6, 2])
    assert " of b " not in said(K.to_matrix, [6, 2])


def test_small_bases_that_serve_are_left_alone(catalogue):
    rabi = {"g4": -0.07, "delta": 0.21, "omega_d": 5, "epsilon": 10, "xi": 5e-4}
    qubit = catalogue.hamiltonian(qhb.Oscillator("1:1", mixers=[4]), order=2).subs(rabi)
    assert abs(qubit.to_matrix(2)[0, 1]) > 10 * abs(qubit.to_matrix(2)[1, 1])
    assert not said(system("transmon_cavity").hamiltonian(order=4).to_matrix, 2)
    generator = catalogue.transformation(qhb.Oscillator("2:1"), order=1).generator
    assert not said(generator.subs(g3=0.01, omega_d=2, xi=0.5).to_matrix, 3)
