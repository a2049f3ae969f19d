"""The strength of a drive that is given by its Stark shift."""

import warnings

import numpy as np
import pytest

import qhb
from helpers import system
from level_checks import exact_f01
from qhb.circuits import Drive, Nonlinearity, Snail, Transmon


def test_a_strength_given_as_a_stark_shift():
    device = system("transmon").vary(drive_frequency=7.5, stark_shift="-23.5738 MHz")
    assert abs(device.hamiltonian(order=12).xi["xi"]) ** 2 == pytest.approx(0.1, rel=2e-3)
    with pytest.raises(qhb.InputError, match="other way"):
        device.vary(stark_shift=0.02).spectrum(order=4)


def test_a_stark_shift_is_the_exact_one():
    system = qhb.System(Transmon(30, 0.1), Drive(8.1, stark_shift=-0.06))
    assert exact_f01(system) - exact_f01(system.vary(xi=0.0)) == pytest.approx(-0.06, abs=2e-5)


def test_a_stark_shift_is_met_by_a_drive_near_the_qubit():
    device = qhb.System(Transmon(15, 0.25), Drive(5.8, stark_shift=-0.03))
    with warnings.catch_warnings(action="ignore"):
        shift = exact_f01(device) - exact_f01(device.vary(xi=0.0))
    assert shift == pytest.approx(-0.03, abs=0.001)


def test_a_stark_shift_of_some_hertz_is_met():
    wanted = -np.geomspace(1e-10, 1e-8, 5)
    found = qhb.System(Transmon(30, 0.1), Drive(8.1, stark_shift=wanted)).spectrum(order=4).stark_shift()
    assert found.value == pytest.approx(wanted, abs=1e-12)


def test_a_stark_shift_of_the_wrong_sign_is_refused():
    device = qhb.System(Transmon.from_spectrum(f01=5.0, anharmonicity=-0.25), Drive(4.8, xi_squared=1e-4))
    assert exact_f01(device) > 5.0  # between f12 and f01 the drive pushes the qubit up
    with pytest.raises(qhb.QhbError, match="the other way"):
        device.vary(stark_shift=-0.03).spectrum(order=8)


def test_a_stark_shift_that_needs_an_absurd_drive_is_refused():
    system = qhb.System(Nonlinearity({4: -1e-7}, 5.0), Drive(8.1, stark_shift=-0.1))
    with pytest.raises(qhb.InputError, match="no drive strength"):
        system.hamiltonian(order=2)


def test_a_drive_that_its_stark_shift_fixes_poorly_is_doubted():
    """Near the flux at which the shift vanishes."""
    system = qhb.System(Snail(100, 0.1, 0.1, 0.3668), Drive(13.0, stark_shift=-1e-3))
    with pytest.warns(qhb.ValidityWarning, match="fixes the drive only to"):
        system.floquet(levels=2)
