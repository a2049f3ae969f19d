"""The order of a spectrum that names none."""

import pytest
import sympy

import qhb
from level_checks import exact_f01
from qhb.circuits import Nonlinearity, Potential, Transmon
from qhb.uncertainty import order_choice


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
