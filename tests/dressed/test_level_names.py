"""A level keeps the name of its Fock state under a drive that displaces it."""

import warnings

import pytest

import qhb
from level_checks import compared, driven
from qhb.circuits import Drive, Junction, ShuntedTransmon, Snail, Transmon

pytestmark = pytest.mark.filterwarnings("ignore::qhb.ValidityWarning")


@pytest.mark.parametrize(
    "device",
    [
        (ShuntedTransmon(13.159233, 0.147898, 23.438029), 6.519515, 0.056546),
        (Transmon(19.426474, 0.194644), 5.283501, 0.011978),
        (Snail(87.031208, 0.156279, 0.103423, 0.174957), 6.498015, 0.002467),
    ],
)
def test_a_strong_drive_beside_a_transition_swaps_no_names(device):
    assert compared(driven(*device), 8).misses.max() < 1e-4


def test_a_displaced_cavity_keeps_its_names():
    circuit = Junction.from_participations(15, [5.3, 7.2], [0.99, 0.004], names=["qubit", "cavity"])
    quiet = qhb.System(circuit).spectrum(order=4)
    filled = qhb.System(circuit, Drive(quiet.frequency("cavity").value + 0.004, amplitude=0.008, mode="cavity"))
    found = filled.spectrum(order=4).frequency("cavity").value
    assert found == pytest.approx(quiet.frequency("cavity").value, abs=2e-4)


def test_a_cavity_driven_near_resonance_keeps_its_cross_kerr():
    circuit = Junction.from_participations(15, [5.3, 7.2], [0.99, 0.004], names=["qubit", "cavity"])
    quiet = qhb.System(circuit).spectrum(order=6).cross_kerr("qubit", "cavity").value
    with warnings.catch_warnings(action="ignore"):
        driven = qhb.System(circuit, Drive(7.17, amplitude=0.01, mode="cavity")).spectrum(order=6)
        assert driven.cross_kerr("qubit", "cavity").value == pytest.approx(quiet, rel=0.1)
