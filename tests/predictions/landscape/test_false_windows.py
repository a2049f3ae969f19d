"""A window is not called free where a resonance lies in it."""

import warnings

import pytest

import qhb
from helpers import system
from qhb.circuits import Drive, Transmon


def test_no_window_is_free_under_resonances_above_the_well():
    device = qhb.System(Transmon.from_spectrum(f01=5.0, anharmonicity=-0.22), Drive(7, xi=0))
    window = {"frequencies": (7.55, 8.5), "xi_squared": 0.3}
    with warnings.catch_warnings(action="ignore"):
        landscape = device.landscape(**window)
        exact = device.floquet_map(**window, grid=(24, 16))
    resonant = exact.frequencies[exact.P.max(axis=(0, 2)) > 0.01]
    assert len(resonant) >= 2
    assert not [f for f in resonant for low, high in landscape.windows if low < f < high]
    assert landscape.resonant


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
