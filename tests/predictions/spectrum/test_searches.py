"""The searches for an order, for a zero and for the strength of a drive, each without one of its rules."""

import numpy as np
import pytest
import sympy

import qhb
from qhb.circuits import Drive, Nonlinearity, Potential, Snail, Transmon
from qhb.predictions.spectrum import zeros
from qhb.uncertainty import order_choice
from qhb.uncertainty.estimates import Estimate


def exact_f01(system):
    return system.floquet(levels=2).levels[1].energy


def test_the_default_order_gives_a_kilohertz():
    system = qhb.System(Transmon(30, 0.15))
    assert system.spectrum().frequency().value == pytest.approx(exact_f01(system), abs=1e-6)


def test_the_first_order_has_the_kerr_of_a_sixth_power():
    """At order 2 there is no term, and so no error."""
    phi = sympy.Symbol("phi")
    system = qhb.System(Potential(phi**2 * 30 + phi**6, EC=0.1))
    assert system.spectrum().frequency().value == pytest.approx(exact_f01(system), abs=1e-5)


def test_the_order_stops_before_an_asymptotic_series_grows():
    system = qhb.System(Nonlinearity({4: -0.025}, 1.0))
    found = system.spectrum()
    assert not found.warnings
    assert found.energy(2).error < 0.015


def test_an_error_that_is_small_by_accident_does_not_end_the_search():
    errors = {4: 1e-2, 6: 1e-4, 8: 2e-4, 10: 1e-7}
    problem = qhb.System(Transmon(30, 0.15))._problem
    found, _ = order_choice.settled(problem, None, None, int, lambda n: order_choice.Attempt({"": errors[n]}, ()))
    assert found == 10


def series(value, error):
    return lambda x: Estimate((0,), np.array([value(x)]), {"noise": error + 0 * x})


def test_two_close_zeros_are_told_apart():
    found, _ = zeros.search(series(lambda x: (x - 0.3) * (x - 0.32), 0), (0, 1), None)
    assert [zero.value for zero in found] == pytest.approx([0.3, 0.32], abs=1e-7)


def test_the_leading_order_has_a_sign():
    """Its value is its own last change."""
    found, _ = zeros.search(lambda x: Estimate((0, 2), np.array([0 * x, np.cos(x)])), (0, 6), None)
    assert [zero.value for zero in found] == pytest.approx([np.pi / 2, 3 * np.pi / 2], abs=1e-9)


def test_a_vague_zero_is_found_exactly():
    found, stood_in = zeros.search(series(lambda x: x - 0.5, 0.1), (0, 1), series(lambda x: x - 0.55, 0))
    assert stood_in
    assert [zero.value for zero in found] == pytest.approx([0.55])


def test_a_stark_shift_is_the_exact_one():
    system = qhb.System(Transmon(30, 0.1), Drive(8.1, stark_shift=-0.06))
    assert exact_f01(system) - exact_f01(system.vary(xi=0.0)) == pytest.approx(-0.06, abs=2e-5)


def test_a_stark_shift_of_some_hertz_is_met():
    wanted = -np.geomspace(1e-10, 1e-8, 5)
    found = qhb.System(Transmon(30, 0.1), Drive(8.1, stark_shift=wanted)).spectrum(order=4).stark_shift()
    assert found.value == pytest.approx(wanted, abs=1e-12)


def test_a_stark_shift_that_needs_an_absurd_drive_is_refused():
    system = qhb.System(Nonlinearity({4: -1e-7}, 5.0), Drive(8.1, stark_shift=-0.1))
    with pytest.raises(qhb.InputError, match="no drive strength"):
        system.hamiltonian(order=2)


def test_a_drive_that_its_stark_shift_fixes_poorly_is_doubted():
    """Near the flux at which the shift vanishes."""
    system = qhb.System(Snail(100, 0.1, 0.1, 0.3668), Drive(13.0, stark_shift=-1e-3))
    with pytest.warns(qhb.ValidityWarning, match="fixes the drive only to"):
        system.floquet(levels=2)


@pytest.mark.filterwarnings("ignore::qhb.ValidityWarning")
def test_a_frame_is_chosen_for_the_dressed_frequency():
    """The drive is a tenth below the bare mode, and within 3% of f01."""
    assert qhb.System(Transmon(20, 0.4), Drive(7.2, xi=0.3)).hamiltonian(order=4).frame == "1:1"
