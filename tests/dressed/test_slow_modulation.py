"""Under a slow modulation a level is its time average, by the series and by brute force."""

import numpy as np
import pytest

import qhb
from independent_numerics import expand, fock_levels
from qhb.circuits import Drive, Element, Netlist, Transmon
from qhb.support.doubts import Cause

QUBIT = ("q", "ground")
HALF_A_PERIOD = np.pi * (np.arange(8) + 0.5) / 8


def squid(flux, *others):
    return Netlist([Element(QUBIT, EJ=15, EC=0.2, name="big"), Element(QUBIT, EJ=5, flux=flux, name="small"), *others])


def shunted(flux):
    return Netlist([Element(QUBIT, EL=30, EC=0.2), Element(QUBIT, EJ=12, flux=flux, name="small")])


def neighbour(EJ, between):
    return [Element(("r", "ground"), EJ=EJ, EC=0.2), Element(("q", "r"), C=between)]


def modulated(circuit, frequency, depth):
    return qhb.System(circuit, Drive(frequency, flux={"small": depth}, name="pump"))


def time_average(circuit_at, flux, depth, sizes):
    """The instantaneous levels of up to two quanta, by Fock state, averaged over the modulation."""
    instants = [fock_levels(expand(circuit_at(flux + depth * np.cos(angle))), sizes) for angle in HALF_A_PERIOD]
    return {state: np.mean([levels[state] for levels in instants]) for state in instants[0]}


@pytest.mark.parametrize(
    ("flux", "frequency", "depth", "f01", "anharmonicity"),
    [(0.25, 0.2, 0.06, 4.80894, -0.22219), (0.25, 0.2, 0.09, 4.79483, -0.22235), (0, 0.05, 0.2, 5.24301, -0.2200)],
)
def test_a_modulated_squid_is_not_named_after_a_sideband(flux, frequency, depth, f01, anharmonicity):
    spectrum = modulated(squid(flux), frequency, depth).spectrum(order=10 if flux else 14)
    assert spectrum.frequency().value == pytest.approx(f01, abs=3e-5)
    assert spectrum.anharmonicity().value == pytest.approx(anharmonicity, abs=5e-5)
    assert (spectrum.method, spectrum.warnings) == (qhb.System(squid(0)).spectrum(order=4).method, ())


def test_a_pump_at_a_sixth_of_the_mode_adds_no_photon_to_its_anharmonicity():
    ends = ("c", "ground")
    junctions = [Element(ends, EJ=15.84, flux=0.25, name="l"), Element(ends, EJ=15.84, flux=-0.25, name="r")]
    circuit = Netlist([Element(ends, EL=52.8, EC=0.1), *junctions])
    spectrum = qhb.System(circuit, Drive(1.0, flux={"l": 0.1, "r": -0.1})).spectrum(order=8)
    assert spectrum.anharmonicity().value == pytest.approx(6.261e-3, abs=1e-4)
    assert not spectrum.warnings


@pytest.mark.parametrize("seed", range(6))
def test_the_levels_of_two_modes_are_their_time_averages(seed):
    """The modulation index is up to 100, and the neighbour lies beyond the range that the qubit sweeps."""
    rng = np.random.default_rng(seed)
    flux, depth, frequency = rng.uniform(0.1, 0.3), rng.uniform(0.03, 0.12), 10 ** rng.uniform(-2.5, -1.3)
    others = neighbour(rng.uniform(26, 30), rng.uniform(0.5, 4))
    spectrum = modulated(squid(flux, *others), frequency, depth).spectrum(order=8)
    for state, energy in time_average(lambda flux: squid(flux, *others), flux, depth, (12, 12)).items():
        assert spectrum.levels[state].value == pytest.approx(energy, abs=3e-4)
    assert not spectrum.warnings


def beating(beat):
    tones = [Drive(7.5 - beat / 2, xi=0.14, name="one"), Drive(7.5 + beat / 2, xi=0.14, name="two")]
    return qhb.System(Transmon(30, 0.15), tones).spectrum(order=4)


def test_two_tones_that_beat_slowly_shift_a_level_by_their_mean_power():
    """The Stark shift of 9 MHz beats at 300 kHz, which is a modulation index of 30, or at 100 MHz."""
    assert beating(3e-4).stark_shift().value == pytest.approx(beating(0.1).stark_shift().value, rel=2e-3)


@pytest.mark.filterwarnings("ignore::qhb.ValidityWarning")
def test_a_modulation_too_slow_for_any_basis_is_named_as_the_cause():
    (doubt,) = [doubt for doubt in beating(1e-6).warnings if doubt.cause is Cause.NAME]
    assert "modulated so slowly" in doubt


@pytest.mark.parametrize(("photons", "EJ"), [(3, 13.6), (1, 15.3), (2, 15.3)])
def test_a_deep_sideband_gate_has_the_strength_that_the_swept_phase_gives(photons, EJ):
    """The modulation indices are 4, 9 and 18. The strength is g ⟨exp(i ∫ Δ dt)⟩, which is g J_n for a pure cosine."""
    flux, depth, between = 0.25, 0.1, 0.01
    apart = neighbour(EJ, 1e-6)
    instants = [fock_levels(expand(squid(flux + depth * np.cos(a), *apart)), (14, 14)) for a in HALF_A_PERIOD]
    detunings = np.array([levels[1, 0] - levels[0, 1] for levels in instants])
    frequency = detunings.mean() / photons

    times = np.linspace(0, 2 * np.pi, 512, endpoint=False)
    indices = {k: 2 * np.mean(detunings * np.cos(k * HALF_A_PERIOD)) / (k * frequency) for k in range(1, 6)}
    phase = photons * times + sum(index * np.sin(k * times) for k, index in indices.items())
    capacitance = 19.37 / 0.2
    g = between / capacitance * instants[0][0, 1] / 2

    device = modulated(squid(flux, *neighbour(EJ, between)), 0.1, depth)
    found = device.resonance(f"q = r + {photons} pump", order=10)
    assert abs(indices[1]) > 4
    assert found.drive_frequency.value == pytest.approx(frequency, abs=2e-4)
    assert found.rabi.value == pytest.approx(g * abs(np.exp(1j * phase).mean()), rel=0.1)


def test_a_sideband_gate_where_the_carrier_all_but_vanishes():
    """The drive lowers the resonance to under a third of its frequency. Exact Floquet gives 97.094 and 1.7218 MHz."""
    tunable = ("t", "ground")
    junctions = [Element(tunable, EJ=9, C=47.5, name="l"), Element(tunable, EJ=5, C=47.5, name="r")]
    circuit = Netlist([*junctions, Element(("f", "ground"), EJ=10.6, C=95), Element(("t", "f"), C=0.15)])
    device = qhb.System(circuit, Drive(0.098, flux={"l": 0.14, "r": -0.14}, name="pump"))
    found = device.resonance("t = f + 2 pump", order=12)
    assert abs(found.drive_frequency.value - 0.097094) < min(5e-4, found.drive_frequency.error)
    assert found.rabi.value == pytest.approx(1.7218e-3, rel=0.01)


@pytest.mark.parametrize(("circuit_at", "frequency", "depth"), [(squid, 0.02, 0.15), (shunted, 0.1, 0.1)])
def test_exact_levels_are_time_averages(circuit_at, frequency, depth):
    """In the SQUID the second-order shifts alone have a modulation index above 1.4."""
    found = modulated(circuit_at(0.25), frequency, depth).floquet(levels=2).levels[1]
    assert found.energy == pytest.approx(time_average(circuit_at, 0.25, depth, (20,))[1,], abs=2e-5)
    assert not found.ambiguous


def test_a_slow_charge_drive_may_shift_an_exact_level_by_more_than_half_a_photon():
    device = qhb.System(Transmon(30, 0.15), Drive(1.0, xi_squared=0.5))
    found = device.floquet(levels=5).levels[4]
    undriven = qhb.System(device.circuit).floquet(levels=5).levels[4]
    assert undriven.energy - found.energy > 0.5
    assert found.energy == pytest.approx(device.spectrum(order=12, quanta=4).energy(4).value, abs=0.05)
