"""The lines of one mode's landscape, against exact Floquet theory."""

from dataclasses import replace

import numpy as np
import pytest

from helpers import NUMERICAL, system
from qhb.predictions.resonance import solver

TRANSMON = NUMERICAL["transmon"]
pytestmark = pytest.mark.filterwarnings("ignore::qhb.ValidityWarning")


def line_of(device, process, level, **options):
    lines = device.landscape(xi_squared=1, levels=[level], **options).lines
    return next(line for line in lines if line.process == process)


def test_a_line_on_top_of_another_is_traced_whole_and_smooth():
    line = line_of(system("transmon"), "9:5", 0, frequencies=(8.9, 9.2), photons=14, order=8)
    assert abs(np.diff(line.drive_frequency, 2)).max() < 0.01


def test_a_line_whose_upper_level_is_gone_is_doubted_and_in_no_window():
    """(2:1) mixes the level 4 with all even levels here."""
    found = system("snail").landscape(xi_squared=1, levels=[0], photons=7, order=6)
    (line,) = (line for line in found.lines if line.process == "4:2")
    assert line.doubts
    assert not any(low < frequency < high for low, high in found.windows for frequency in line.drive_frequency)


def test_a_line_ends_where_the_solver_loses_it(monkeypatch):
    find_all = solver.find_all

    def lost_at_full_drive(*arguments, **options):
        return [
            replace(one, failures={"lost": np.array([False, False, True])}) for one in find_all(*arguments, **options)
        ]

    window = {"frequencies": (10.5, 11.5), "levels": [0], "photons": 6, "order": 8}
    (whole,) = system("transmon").landscape(**window).lines
    monkeypatch.setattr(solver, "find_all", lost_at_full_drive)
    found = system("transmon").landscape(**window)
    (line,) = found.lines
    assert line.drive_frequency[:14] == pytest.approx(whole.drive_frequency[:14], abs=2e-4)
    assert np.isnan(line.drive_frequency[14:]).all()
    assert line.doubts == ("(4:2) from level 0: it is lost at some drive strengths",)
    assert not any(low < whole.drive_frequency[-1] < high for low, high in found.windows)
    assert found.to_dict()["lines"][0]["rabi"][-1] is None
    assert "it is lost" in str(found)
    assert [text.get_text() for text in found.plot(against="rabi").axes[0].texts] == ["4:2"]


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
    for frequency, free in ((9.0, False), (9.6, True), (11.0, False)):
        assert any(low < frequency < high for low, high in found.windows) == free
    # No line of up to 10 lies at 11.3 GHz, but the bounds on (7:3) reach that far. It takes 10, so 8 leave it free.
    assert any(low < 11.3 < high for low, high in [*found.windows, *found.unknown])
    assert any(low < 11.3 < high for low, high in device.landscape(frequencies=(11, 11.5), photons=8).windows)
    assert any(
        low < 9.0 < high for low, high in device.landscape(frequencies=(8, 10), photons=8, threshold="5 MHz").windows
    )
    assert [text.get_text() for text in found.plot(against="stark_shift").axes[0].texts] == ["6:4", "5:3", "4:2"]
