"""Where a naive treatment gives a wrong number: coincidences, near-resonant drives and rounding."""

import warnings
from dataclasses import replace

import numpy as np
import pytest

import qhb
from helpers import system
from qhb.circuits import Drive, Junction, Transmon


def exact_f01(device):
    ground, first = device.floquet(levels=2).levels
    return first.energy - ground.energy


@pytest.mark.parametrize(("phase", "xi"), [(0, 0.2), (np.pi / 2, 0.1 * 2**0.5), (np.pi, 0)])
def test_two_tones_at_one_frequency_interfere(phase, xi):
    circuit = Transmon(15, 0.25)
    pair = qhb.System(circuit, [Drive(11.3, xi=0.1), Drive(11.3, xi=0.1, phase=phase)])
    single = qhb.System(circuit, Drive(11.3, xi=xi))
    shifts = [device.spectrum(order=6).stark_shift().value for device in (pair, single)]
    assert shifts[0] == pytest.approx(shifts[1], abs=1e-9)


def test_slow_labels_beat_any_one_frame():
    device = system("transmon").vary(drive_frequency=7.5)
    assert device.hamiltonian(order=8).frame == "1:1"
    spectra = [replace(device, frame=frame).spectrum(order=8) for frame in (None, "generic")]
    misses = [abs(spectrum.energy(1).value - exact_f01(device)) for spectrum in spectra]
    assert misses[0] < min(misses[1] / 3, spectra[0].energy(1).error)


def test_a_stark_shift_is_met_by_a_drive_near_the_qubit():
    device = qhb.System(Transmon(15, 0.25), Drive(5.8, stark_shift=-0.03))
    with warnings.catch_warnings(action="ignore"):
        shift = exact_f01(device) - exact_f01(device.vary(xi=0.0))
    assert shift == pytest.approx(-0.03, abs=0.001)


def test_a_stark_shift_of_the_wrong_sign_is_refused():
    device = qhb.System(Transmon.from_spectrum(f01=5.0, anharmonicity=-0.25), Drive(4.8, xi_squared=1e-4))
    assert exact_f01(device) > 5.0  # between f12 and f01 the drive pushes the qubit up
    with pytest.raises(qhb.QhbError, match="the other way"):
        device.vary(stark_shift=-0.03).spectrum(order=8)


def test_a_cavity_driven_near_resonance_keeps_its_cross_kerr():
    circuit = Junction.from_participations(15, [5.3, 7.2], [0.99, 0.004], names=["qubit", "cavity"])
    quiet = qhb.System(circuit).spectrum(order=6).cross_kerr("qubit", "cavity").value
    with warnings.catch_warnings(action="ignore"):
        driven = qhb.System(circuit, Drive(7.17, amplitude=0.01, mode="cavity")).spectrum(order=6)
        assert driven.cross_kerr("qubit", "cavity").value == pytest.approx(quiet, rel=0.1)


def test_the_band_around_the_qubit_is_no_window():
    with pytest.warns(qhb.ValidityWarning, match="no window is offered"):
        windows = system("transmon").landscape(frequencies=(5, 7), xi_squared=0.002, photons=6).windows
    assert windows
    assert not any(low < f < high for low, high in windows for f in (5.6, 5.76, 5.84))


def test_an_exact_map_contradicts_a_window_that_missed_a_line():
    device = system("transmon")
    blind = device.landscape(frequencies=(8.9, 9.05), photons=6)  # (5:3) takes 8
    with pytest.warns(qhb.ValidityWarning, match="is not free"):
        blind.checked(device.floquet_map(frequencies=(8.9, 9.05), grid=(16, 21)))


def test_a_level_that_mixes_with_the_top_of_the_well_is_doubted():
    device = qhb.System(Transmon(12.8, 0.292), Drive(11.962, xi=0.2, couples_to="flux"))
    with pytest.warns(qhb.ValidityWarning, match="too high for the series"):
        device.spectrum(order=6)


def test_charge_dispersion_is_part_of_the_error():
    levels = [
        qhb.System(Transmon(10, 0.3, ng=ng), Drive(7, xi=0)).floquet(levels=3).levels[2].energy for ng in (0, 0.5)
    ]
    with warnings.catch_warnings(action="ignore"):
        level = qhb.System(Transmon(10, 0.3, ng=0.5)).spectrum(order=12).energy(2)
    assert max(abs(level.value - exact) for exact in levels) < level.error
