"""The lines of one mode's landscape, against exact Floquet theory."""

from dataclasses import replace

import numpy as np
import pytest

import qhb
from helpers import NUMERICAL, system
from qhb.circuits import Drive, Transmon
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


def test_the_line_that_ionizes_a_transmon_is_followed_exactly():
    """Floquet theory has it at 7.5714 GHz with 9.20 MHz for |ξ|² = 2, and at 7.5162 GHz with 13.08 MHz for 2.55."""
    device = qhb.System(Transmon(24.2, 0.22), Drive(7.515, xi_squared=2.55))
    found = device.landscape(frequencies=(7.3, 7.8), levels=[1])
    (line,) = (line for line in found.lines if line.process == "6:4")
    assert (line.level, line.method) == (1, "exact")
    assert (line.drive_frequency[-1], line.rabi[-1]) == pytest.approx((7.5162, 13.08e-3), abs=1e-4)

    def at_two(figure):
        return np.interp(2, line.xi_squared, figure)

    assert abs(at_two(line.drive_frequency) - 7.5714) < at_two(line.error) < 0.01 * 7.5714
    assert abs(at_two(line.rabi) - 9.20e-3) < at_two(line.rabi_error) < 3e-3
    assert not any(low < frequency < high for low, high in found.windows for frequency in (7.5162, 7.5714))


def test_under_a_limit_on_the_photons_exact_numerics_free_what_a_doubtful_line_does_not_reach():
    """The bounds on (6:4) from level 1 reach down to 7.58 GHz, and those on the cat's (2:1) to 1.82 GHz."""
    windows = system("transmon").landscape(frequencies=(7.55, 7.9), photons=10, levels=[1]).windows
    assert [any(low < f < high for low, high in windows) for f in (7.6, 7.72, 7.75)] == [True, True, False]
    windows = system("kerr_cat").landscape(frequencies=(1.85, 2), photons=3, order=4).windows
    assert [any(low < f < high for low, high in windows) for f in (1.9, 1.99)] == [True, False]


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
