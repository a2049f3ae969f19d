"""The frame that is chosen for a Hamiltonian that names none."""

import warnings

import pytest

import qhb
from helpers import system
from qhb.circuits import Drive, Mode, Nonlinearity, Transmon


@pytest.mark.parametrize(
    ("device", "frame"),
    [
        (lambda: system("transmon"), "5:3"),
        (lambda: system("transmon").vary(drive_frequency=7.5, xi_squared=0.1), "generic"),
        (lambda: system("transmon").vary(drive_frequency=9.0, xi=0.01), "6:4"),
        (lambda: system("transmon").vary(drive_frequency=5.9, amplitude=0.005), "1:1"),
        (lambda: qhb.System(system("kerr_cat").circuit, system("kerr_cat").drives), "2:1"),
        (
            lambda: qhb.System(
                Nonlinearity({3: 0.02}, [Mode(5, 0.9), Mode(7, 0.2)]), Drive(2.001, xi=0.3, name="pump")
            ),
            "a + pump = b",
        ),
        (
            lambda: qhb.System(Transmon(30, 0.15), [Drive(7.4, xi=0.1), Drive(10.1, xi=0.1, couples_to="flux")]),
            "generic",
        ),
    ],
)
def test_the_frame_is_chosen_from_the_frequencies(device, frame):
    with warnings.catch_warnings(action="ignore"):
        assert device().hamiltonian(order=4 if "a" in frame else 8).frame == frame


@pytest.mark.filterwarnings("ignore::qhb.ValidityWarning")
def test_a_frame_is_chosen_for_the_dressed_frequency():
    """The drive is a tenth below the bare mode, and within 3% of f01."""
    assert qhb.System(Transmon(20, 0.4), Drive(7.2, xi=0.3)).hamiltonian(order=4).frame == "1:1"


def test_the_chosen_frame_is_named(cli):
    outcome = cli("hamiltonian data/systems/transmon.toml --order 6 --format json")
    assert "frame 5:3 was chosen" in outcome.err
    assert float(outcome.json()["terms"]["Ad^2 A^2"]) == pytest.approx(-0.08, abs=0.005)


def test_a_linear_oscillator_has_no_relative_error_to_divide():
    with warnings.catch_warnings(action="error", category=RuntimeWarning):
        assert qhb.System(Nonlinearity({4: 0}, 5.0), Drive(5.4, xi=0.1)).hamiltonian(order=2).frame
