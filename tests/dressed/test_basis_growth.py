"""A level's basis holds the states that matter to it, and no others."""

from dataclasses import replace

import numpy as np
import pytest

import qhb
from helpers import exact_levels, system
from independent_numerics import expand, fock_levels
from level_checks import compared, driven, exact_f01, qubit_and_cavity
from qhb.circuits import Snail, Transmon
from qhb.dressed.levels import Levels
from qhb.dressed.subspace import Subspace
from qhb.predictions import frame_choice

pytestmark = pytest.mark.filterwarnings("ignore::qhb.ValidityWarning")


@pytest.mark.parametrize(("frame", "frequency", "strength"), [("1:1", 6.3, 0.002), ("3:1", 17.3, 0.1)])
def test_a_grown_basis_gives_the_eigenvalues_of_the_whole_matrix(frame, frequency, strength):
    """In a given frame K is static, and QuTiP diagonalizes it on every level of the well."""
    device = replace(driven(Transmon(30, 0.15), frequency, strength), frame=frame)
    K = frame_choice.whole_K(device._problem, 6)
    energies, states = np.linalg.eigh(device.hamiltonian(order=6).to_qutip(12, two_pi=False).full())
    for n in range(3):
        in_frame = Levels(K).energy((n,)) + n * K.detunings[0]
        assert in_frame == pytest.approx(energies[abs(states[n]).argmax()], abs=1e-8)


def test_a_subspace_has_the_levels_of_its_seeds():
    K = frame_choice.whole_K(replace(driven(Transmon(30, 0.15), 17.3, 0.1), frame="3:1")._problem, 6)
    levels = Levels(K)
    pair = Subspace(levels, [(0, 0), (3, -1)])
    bare_detuning = 3 * K.expansion.frequencies[0] - 17.3
    alone = np.concatenate([levels.energy((0,)), levels.energy((3,)) + bare_detuning])
    assert np.linalg.eigvalsh(pair.folded(0).H[-1, 0]) == pytest.approx(np.sort(alone), abs=1e-8)


def test_a_process_with_an_empty_side_can_be_kept_as_a_warning_names_it():
    """Where it turns fast, keeping it changes how a level is found, and not the level."""
    keeping = qhb.System(Transmon(30, 0.15), keep="4 o = 0")
    assert "Ad^4" in keeping.hamiltonian(order=2)
    found = keeping.spectrum(order=8).frequency()
    assert abs(found.value - exact_levels(keeping.circuit, 2).energies[1]) < found.error < 1e-6


def test_slow_labels_beat_any_one_frame():
    device = system("transmon").vary(drive_frequency=7.5)
    assert device.hamiltonian(order=8).frame == "1:1"
    spectra = [replace(device, frame=frame).spectrum(order=8) for frame in (None, "generic")]
    misses = [abs(spectrum.energy(1).value - exact_f01(device)) for spectrum in spectra]
    assert misses[0] < min(misses[1] / 3, spectra[0].energy(1).error)


def test_slow_processes_under_a_drive_are_diagonalized():
    assert compared(driven(Transmon(27.6327, 0.13684), 3.13717, 0.23354), 6).misses[1] < 0.8e-3


def test_a_drive_near_the_mode_stays_in_K():
    assert compared(driven(Snail(75.7414, 0.182189, 0.11948, 0.160839), 6.57649, 0.14028), 6).misses.max() < 2e-4


def test_levels_above_the_well_stay_out_of_the_basis():
    assert compared(driven(Transmon(18.2534, 0.207153), 3.15911, 0.15761), 8).misses.max() < 5e-3


def test_near_modes_are_diagonalized():
    circuit = qubit_and_cavity(21, 2)
    levels = qhb.System(circuit).spectrum(order=6).levels
    exact = fock_levels(expand(circuit), (14, 14))
    assert sorted(map(float, levels.values())) == pytest.approx(sorted(exact.values()), abs=2e-4)


def test_a_full_cavity_can_take_one_more_photon():
    """The qubit's shift follows the Jaynes–Cummings ladder, so it has no jump where the basis would end."""
    spectrum = qhb.System(qubit_and_cavity(35, 0.3)).spectrum(order=4)
    shifts = [spectrum.shift("q", photons={"c": n}).value / n for n in (50, 70)]
    assert shifts[1] == pytest.approx(shifts[0], rel=0.02)
