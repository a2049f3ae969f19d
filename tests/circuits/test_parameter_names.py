"""Which parameter a name means, where two could have it."""

import pytest
import sympy

import qhb
from qhb.circuits import Drive, Mode, Nonlinearity, Potential, Transmon


def test_a_name_that_was_given_comes_before_one_that_stands_for_the_first_drive():
    device = qhb.System(Transmon(30, 0.15), [Drive(7, xi=0.1, name="pump"), Drive(9, xi=0.2, name="drive")])
    assert [drive.xi for drive in device.vary({"drive.xi": 0.5}).drives] == [0.1, 0.5]
    modes = qhb.System(Nonlinearity({4: -0.01}, [Mode(5, 1, "q"), Mode(6, 0.1, "drive")]), Drive(7, xi=0.1))
    changed = modes.vary({"drive.frequency": 6.5})
    assert (changed.modes[1].frequency, changed.drives[0].frequency) == (6.5, 7)


def test_a_parameter_that_the_circuit_and_the_drive_share_is_not_guessed():
    phi, phase = sympy.symbols("phi phase")
    device = qhb.System(Potential(-20 * sympy.cos(phi - phase), 0.2, parameters={phase: 0.0}), Drive(7, xi=0.1))
    with pytest.raises(qhb.InputError, match=r"circuit\.phase or drive\.phase"):
        device.vary(phase=0.3)
    assert device.vary({"circuit.phase": 0.3}).circuit.minimum == pytest.approx(0.3)
    assert device.vary({"drive.phase": 0.3}).drives[0].phase == 0.3
