"""The lines of one mode's landscape, against exact Floquet theory."""

import numpy as np
import pytest

from helpers import NUMERICAL, system

TRANSMON = NUMERICAL["transmon"]
pytestmark = pytest.mark.filterwarnings("ignore::qhb.ValidityWarning")


def line_of(device, process, level, **options):
    lines = device.landscape(xi_squared=1, levels=[level], **options).lines
    return next(line for line in lines if line.process == process)


def test_a_line_on_top_of_another_is_traced_whole_and_smooth():
    line = line_of(system("transmon"), "9:5", 0, frequencies=(8.9, 9.2), photons=14, order=8)
    assert abs(np.diff(line.drive_frequency, 2)).max() < 0.01


def test_a_line_is_lost_where_its_upper_level_is_gone():
    line = line_of(system("snail"), "4:2", 0, photons=7, order=6)
    assert np.isnan(line.drive_frequency).any()
    assert "(4:2) is lost at some drive strengths" in line.doubts


def test_a_line_that_only_the_full_drive_brings_into_the_window_is_found():
    assert line_of(system("transmon"), "4:2", 0, frequencies=(10.7, 10.9), photons=6, order=8).drive_frequency[0] > 11


def test_no_window_is_offered_beside_the_mode():
    f01 = system("transmon").vary(xi=0).spectrum(order=6).frequency().value
    found = system("transmon").landscape(frequencies=(1.05 * f01, 1.09 * f01), xi_squared=0.01, photons=6, order=6)
    assert not found.windows
    assert any("the mode's own frequency" in reason for reason in found.warnings)


def test_an_exact_map_cuts_a_window_that_it_contradicts():
    device, window = system("transmon"), {"frequencies": (10.9, 11.1), "xi_squared": 0.5, "levels": [0]}
    found = device.landscape(**window, photons=4, order=6)
    checked = found.checked(device.floquet_map(**window, grid=(3, 30)))
    assert "so it is not free there" in checked.warnings[-1]
    assert (found.windows, checked.windows) == ([(10.9, 11.1)], [])


def test_the_landscape_and_its_windows():
    device = system("transmon")
    found = device.landscape(frequencies=(7, 11.5), photons=10, levels=[0, 1])
    assert {(line.process, line.level) for line in found.lines} == {
        (name, n) for name in ("4:2", "5:3", "6:4") for n in (0, 1)
    }
    (line,) = [line for line in found.lines if line[:2] == ("4:2", 0)]
    assert (line.drive_frequency[-1], line.rabi[-1]) == pytest.approx((10.912956, 7.404e-3), rel=2e-3)
    assert line.stark_shift[-1] == pytest.approx(
        device.vary(drive_frequency=10.5).floquet().levels[1].energy - TRANSMON["f01"], rel=0.05
    )
    for frequency, free in ((9.0, False), (9.6, True), (11.0, False), (11.3, True)):
        assert any(low < frequency < high for low, high in found.windows) == free
    assert any(
        low < 9.0 < high for low, high in device.landscape(frequencies=(8, 10), photons=8, threshold="5 MHz").windows
    )
    assert [text.get_text() for text in found.plot(against="stark_shift").axes[0].texts] == ["6:4", "5:3", "4:2"]
