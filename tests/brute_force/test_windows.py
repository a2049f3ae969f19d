"""A window that is called free is free, by exact gaps that are minimized one by one."""

import pytest

import qhb
from helpers import system
from independent_numerics import ramps_in_windows, strongest_on_ramp
from qhb.brute_force import windows
from qhb.circuits import Drive, Transmon

pytestmark = pytest.mark.filterwarnings("ignore::qhb.ValidityWarning")
SHALLOW = qhb.System(Transmon(18, 0.2), Drive(7, xi=0))


def holds(stretches, frequency):
    return any(low <= frequency <= high for low, high in stretches)


def resonant(device, stretch, power, threshold=1e-5):
    return windows.scan(device._problem.expansion, [stretch], lambda _: power, [0, 1], threshold).resonant


def test_no_ramp_in_a_window_of_a_random_transmon_meets_an_anticrossing(catalogue):
    found = ramps_in_windows(catalogue, seed=1, count=2, ramps=4)
    assert len(found) >= 4
    assert max(found) < 1e-5


def test_resonant_and_free_frequencies_are_told_apart():
    found = resonant(SHALLOW, (7, 8.95), 0.4)
    for frequency in (7.1, 7.3, 7.7, 8.06, 8.3, 8.9):
        assert holds(found, frequency) == (strongest_on_ramp(SHALLOW, frequency, 0.4, points=40) > 1e-5)


def test_a_slow_drive_feigns_no_anticrossing():
    assert strongest_on_ramp(SHALLOW, 1.5, 0.05, points=40) < 1e-6
    assert not resonant(SHALLOW, (1.499, 1.501), 0.05)


def test_an_anticrossing_about_as_strong_as_the_threshold_closes_its_frequency():
    for frequency in (7.3, 7.7, 8.0):
        rabi = strongest_on_ramp(SHALLOW, frequency, 0.4, points=40)
        assert resonant(SHALLOW, (frequency, frequency + 1e-6), 0.4, threshold=1.1 * rabi)
        assert not resonant(SHALLOW, (frequency, frequency + 1e-6), 0.4, threshold=3 * rabi)


def test_a_wide_anticrossing_that_the_ramp_does_not_get_across_closes_its_frequency():
    assert strongest_on_ramp(SHALLOW, 8.8, 0.4, points=40) > 0.01
    assert resonant(SHALLOW, (8.8, 8.8001), 0.4, threshold=0.01)


def test_where_exact_numerics_fail_nothing_is_free(monkeypatch):
    monkeypatch.setattr("qhb.support.limits.LEVELS", 40)
    monkeypatch.setattr(windows, "TOLERANCE", 1e-16)
    with pytest.warns(qhb.ValidityWarning) as caught:
        found = system("transmon").landscape(frequencies=(9.55, 9.56), xi_squared=0.1, order=4)
    assert any("marked as unknown" in str(one.message) for one in caught)
    assert (found.windows, found.unknown) == ([], ((9.55, 9.56),))
    assert "# unknown" in str(found)


def test_windows_of_a_few_processes_say_that_they_are_unchecked():
    assert "only of those with q + p <= 6" in str(SHALLOW.landscape(frequencies=(7, 7.2), photons=6))
    assert "checked by exact Floquet" in str(SHALLOW.landscape(frequencies=(7, 7.2), xi_squared=0.1))
