"""The verdict on a readout resonator's own frequency, against the levels of a transmon with many photons."""

import numpy as np
import pytest

import qhb
from photon_branches import BareReadout, anticrossings
from qhb.circuits import Measured

pytestmark = pytest.mark.filterwarnings("ignore::qhb.ValidityWarning")
USUAL = BareReadout(EJ=16.23501, EC=0.17825, frequency=6.82596, g=0.105)
EARLY = BareReadout(EJ=15.67024, EC=0.22326, frequency=7.2619, g=0.12504)
FROM_LEVEL_1 = BareReadout(EJ=15.4787, EC=0.19225, frequency=7.21298, g=0.09455)


def landscape_of(circuit, number, offset=0.0, **options):
    """The landscape of so many photons, in a window of 40 MHz that is centred at an offset from the resonator."""
    f01, anharmonicity, resonator = circuit.measured()
    pair = Measured(
        transmons=[{"name": "qubit", "f01": f01, "anharmonicity": anharmonicity}],
        resonators=[{"name": "readout", "frequency": resonator}],
        couplings=[{"between": ["qubit", "readout"], "g": circuit.g}],
    )
    window = resonator + offset - 0.02, resonator + offset + 0.02
    return qhb.System(pair).landscape(readout={"readout": number}, frequencies=window, order=1, **options)


def holds(stretches, frequency):
    return any(low < frequency < high for low, high in stretches)


@pytest.mark.parametrize(
    ("circuit", "process", "level", "photon_numbers"),
    [
        (USUAL, "5 qubit = 3 pump", 0, np.linspace(1, 105, 24)),
        (EARLY, "9 qubit = 5 pump", 0, np.linspace(1, 30, 16)),
        (FROM_LEVEL_1, "8 qubit = 4 pump", 1, np.linspace(1, 50, 24)),
    ],
)
def test_the_first_collision_comes_at_the_exact_photon_number(circuit, process, level, photon_numbers):
    found = landscape_of(circuit, 15)
    first = found.readout.first_collision
    ((photons, rabi),) = anticrossings(circuit, level, photon_numbers, found.threshold)
    assert (found.readout.verdict, first.process, first.level["qubit"]) == ("free", process, level)
    assert abs(first.photons - photons) < first.error < 0.02 * photons
    assert abs(first.rabi - rabi) < first.rabi_error < 0.1 * rabi
    assert holds(found.windows, found.readout.frequency)


def test_the_resonator_makes_no_pole_beside_its_own_frequency():
    found = landscape_of(USUAL, 15)
    assert found.windows == [found.frequencies]
    assert "at 93.9 ± 1.0 photons: 5 qubit = 3 pump from level 0" in str(found)
    assert found.to_dict()["readout"]["first_collision"]["photons"] == found.readout.first_collision.photons


def test_past_its_first_collision_a_readout_is_resonant():
    found = landscape_of(EARLY, 30)
    assert (found.readout.verdict, int(found.readout.free_up_to)) == ("resonant", 25)
    assert not holds([*found.windows, *found.unknown], found.readout.frequency)


def test_under_a_limit_on_the_photons_the_first_collision_is_estimated():
    readout = landscape_of(USUAL, 15, photons=8).readout
    first = readout.first_collision
    assert (readout.method, readout.verdict, first.process) == ("estimate", "free", "5 qubit = 3 pump")
    assert abs(first.photons - 93.9) < first.error < 20
    assert readout.free_up_to < 93.9


def test_a_window_that_leaves_out_the_resonator_gives_no_verdict():
    assert landscape_of(USUAL, 15, offset=-0.1).readout is None
