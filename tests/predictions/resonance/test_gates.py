"""Gates in networks, against brute force on the true potential."""

import re
import warnings

import numpy as np
import pytest

import qhb
from helpers import system
from independent_numerics import NETWORKS, expand, floquet_gap
from qhb.circuits import Drive, Element, Mode, Netlist, Nonlinearity, Transmon

SWAP = "q1 = q2 + pump"


@pytest.mark.parametrize("case", NETWORKS["resonances"], ids=lambda case: case["file"])
def test_the_table_of_gates(case):
    found = system(case["file"]).resonance(case["process"], level=case["level"], order=8)
    assert abs(found.drive_frequency.value - case["drive_frequency"]) < min(0.4e-3, found.drive_frequency.error + 5e-6)
    assert found.rabi.value == pytest.approx(case["rabi"], rel=0.02)
    assert found.gate_time.value == pytest.approx(1 / (4 * case["rabi"]), rel=0.02)


def test_the_conditional_rates_of_cross_resonance(cli):
    """The table's two rates have opposite signs, and its two frequencies differ by the ZZ under the drive."""
    idle, excited = (case for case in NETWORKS["resonances"] if case["file"] == "cross_resonance")
    data = cli('resonance data/systems/cross_resonance.toml "target = pump" --level control=1 --format json').json()
    assert data["level"] == {"control": 1, "target": 0}
    assert data["zx"] == pytest.approx((idle["rabi"] + excited["rabi"]) / 2, rel=2e-3)
    assert data["ix"] == pytest.approx((idle["rabi"] - excited["rabi"]) / 2, rel=2e-3)
    zz = excited["drive_frequency"] - idle["drive_frequency"]
    assert abs(data["cross_kerr_control_target"] - zz) < min(zz / 5, data["errors"]["cross_kerr_control_target"])


def test_the_stark_shifts_account_for_the_move_of_the_resonance():
    device = system("squid_beam_splitter")
    found = device.resonance("bob = alice + 2 pump", order=6)
    still = qhb.System(device.circuit).spectrum(order=6)
    f01 = {
        mode: still.frequency(mode).value + found.under_drive[f"stark_shift_{mode}"].value for mode in ("alice", "bob")
    }
    assert f01["bob"] - f01["alice"] == pytest.approx(2 * found.drive_frequency.value, abs=2e-4)
    assert abs(found.under_drive["stark_shift_alice"].value) > 1e-3


@pytest.mark.parametrize("seed", range(3))
def test_a_random_sideband_has_the_exact_gap(seed):
    """|2, 0⟩ to |0, 1⟩, of a transmon and a cavity."""
    rng = np.random.default_rng(seed)
    circuit = Netlist([
        Element(("q", "ground"), EJ=rng.uniform(25, 32), C=150),
        Element(("c", "ground"), L=rng.uniform(1.05, 1.15), C=400),
        Element(("q", "c"), C=rng.uniform(5, 9)),
    ])  # fmt: skip
    drive = {"charge": {"q": rng.uniform(0.05, 0.15)}, "name": "pump"}
    found = qhb.System(circuit, Drive(3, **drive)).resonance("c + pump = 2 q")
    assert found.level == {"c": 0, "q": 2}
    expansion = expand(circuit, Drive(found.drive_frequency.value, **drive))
    sizes, first = zip(*({"q": (14, 2), "c": (5, 0)}[name] for name in expansion.modes), strict=True)
    assert floquet_gap(expansion, sizes, first, steps=1500) / 2 == pytest.approx(found.rabi.value, rel=0.03)


def test_two_tones_make_a_beam_splitter():
    """At leading order it is 6 g_4 λ_a λ_b ξ_1 ξ_2."""
    circuit = Nonlinearity({4: -0.01}, [Mode(4.1, 0.1, "a"), Mode(5.3, 0.15, "b"), Mode(6.9, 1, "q")])
    drives = [Drive(9.0, xi=0.05, name="one"), Drive(7.9, xi=0.08, name="two")]
    found = qhb.System(circuit, drives).resonance("b + two = a + one", order=4)
    assert found.drive_frequency.value == pytest.approx(7.9 + 1.2, abs=2e-3)
    assert found.rabi.value == pytest.approx(6 * 0.01 * 0.1 * 0.15 * 0.05 * 0.08, rel=0.15)


def test_a_curve_of_amplitudes_and_its_plot():
    device = system("parametric_gate")
    curve = device.vary({"pump.flux": np.array([0, 0.01, 0.04])}).resonance(SWAP, order=4)
    alone = device.resonance(SWAP, order=4)
    assert curve.rabi.value[[0, 2]] == pytest.approx([0, alone.rabi.value], rel=1e-4)
    assert curve.to_dict()["gate_time_ns"][0] is None
    (ax,) = curve.plot().axes
    assert (ax.get_ylabel(), ax.lines[-1].get_ydata()[1]) == (
        "Rabi strength (kHz)",
        pytest.approx(1e6 * curve.rabi.value[1]),
    )


def test_a_design_finds_the_flux_that_switches_a_gate_off():
    """The frequency of a SQUID is stationary at zero flux, so a pump does nothing there in first order."""
    with warnings.catch_warnings(action="ignore"):
        design = system("parametric_gate").design(SWAP, vary="right.flux", between=(-0.11, 0.1), points=4, order=4)
    (zero,) = design.zeros
    assert abs(zero.value) < 1e-3


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ('"q2 = q1 + pump"', "put the tone on its other side"),
        ('"q1 = q2"', "needs a mode and a tone"),
        ('"q1 = q3 + pump"', "q3"),
        (f'"{SWAP}" --level q2=0', "start from a higher level"),
        (f'"{SWAP}" --level q2', "write a whole number"),
        (f'"{SWAP}" --control q1', "cannot be its control"),
        (f'"{SWAP}" --order 4 --vary strength --set drive_frequency=0.41', "moves it away from this frequency"),
        (f'"{SWAP}" --order 4 --set stark_shift=0.001', "shifts f01 the other way"),
        ('"3 q1 = q2 + pump" --order 2', "first appears at order 3"),
    ],
)
def test_mistakes(cli, arguments, words):
    assert words in cli(f"resonance data/systems/parametric_gate.toml {arguments}").refusal()


def test_an_even_potential_cannot_mix_three_waves():
    with pytest.raises(qhb.InputError, match="potential is even"):
        system("cross_resonance").resonance("target = control + pump")


@pytest.mark.parametrize(
    ("device", "process", "order", "words"),
    [
        (lambda: system("snail_beam_splitter"), "bob + alice = pump", 4, "no two-level crossing|name is ambiguous"),
        (lambda: system("snail_beam_splitter"), "bob + alice = pump", 2, "rough size"),
        (lambda: system("snail_beam_splitter"), "bob = alice + pump", 4, "has not converged"),
        (lambda: qhb.System(Transmon(8, 0.25), Drive(9, xi=0.3, name="pump")), "5 o = pump", 6, "leaves the well"),
    ],
)
def test_doubts(device, process, order, words):
    with pytest.warns(qhb.ValidityWarning) as caught:
        device().resonance(process, order=order)
    assert any(re.search(words, str(one.message)) for one in caught)


def test_a_low_order_of_a_high_process_holds_the_exact_figures_in_its_errors():
    (case,) = (case for case in NETWORKS["resonances"] if case["file"] == "spurious_mode")
    found = system("spurious_mode").resonance(case["process"], order=4)
    assert abs(found.drive_frequency.value - case["drive_frequency"]) < found.drive_frequency.error < 0.1
    assert abs(found.rabi.value - case["rabi"]) < found.rabi.error


def test_a_mode_on_both_sides_starts_with_its_quanta(cli):
    """A CZ lies an anharmonicity from the swap."""
    device = system("parametric_gate")
    swap, cz = (device.resonance(process, order=4) for process in (SWAP, "2 q1 = q1 + q2 + pump"))
    assert cz.level == {"q1": 1, "coupler": 0, "q2": 1}
    anharmonicity = qhb.System(device.circuit).spectrum(order=4).anharmonicity("q1").value
    assert cz.drive_frequency.value == pytest.approx(swap.drive_frequency.value + anharmonicity, abs=2e-3)
    typed = cli(f'resonance data/systems/parametric_gate.toml "{SWAP}" --level q1=1,q2=1 --order 4 --format json')
    assert typed.json()["rabi"] == pytest.approx(cz.rabi.value)


def test_a_gate_is_reached_by_its_strength_or_its_stark_shift():
    device = system("parametric_gate")
    known = device.resonance(SWAP, order=4)
    by_strength = device.vary({"pump.flux": 0.01, "drive_frequency": known.drive_frequency.value})
    by_shift = device.vary(stark_shift=known.under_drive["stark_shift_q1"].value)
    with warnings.catch_warnings(action="ignore"):  # the line moves so little that its place fixes the strength poorly
        reached = by_strength.resonance(SWAP, order=4, vary="strength")
    for found in (reached, by_shift.resonance(SWAP, order=4)):
        assert found.xi_squared.value == pytest.approx(known.xi_squared.value, rel=1e-3)
        assert found.rabi.value == pytest.approx(known.rabi.value, rel=1e-3)


def test_a_strength_that_is_found_only_roughly_is_doubted():
    with pytest.warns(qhb.ValidityWarning) as caught:
        system("parametric_gate").vary(drive_frequency=0.4062).resonance(SWAP, order=2, vary="strength")
    assert any("is found only to" in str(one.message) for one in caught)


def test_two_further_tones_at_commensurate_frequencies_keep_their_relative_phase():
    """A tone and its third harmonic interfere in f01, and so move the resonance of a weak probe."""

    def at(phase):
        return [Drive(6.7, xi=0.3, name="one"), Drive(20.1, xi=0.2, phase=phase, name="three")]

    qubit, probe = Transmon(30, 0.1), Drive(4.7, amplitude=1e-4, name="probe")
    exact = [qhb.System(qubit, at(phase)).floquet(levels=2).levels[1].energy for phase in (0, np.pi)]
    found = [qhb.System(qubit, [probe, *at(phase)]).resonance("o = probe", order=6) for phase in (0, np.pi)]
    assert np.diff([one.drive_frequency.value for one in found]) == pytest.approx(np.diff(exact), rel=0.1)


def test_a_subharmonic_line_that_other_levels_cross_has_its_narrowest_gap():
    """On a grid of 2 MHz, half the gap of the two modes is least near 1.717 GHz, and there from 39.3 to 39.6 MHz."""
    with warnings.catch_warnings(action="ignore"):
        device = qhb.System(Transmon(20, 0.2, ng=0.25), Drive(1.8, xi_squared=0.5))
        exact = device.resonance("1:3", order=8, floquet=True).floquet
    assert (exact.drive_frequency, exact.rabi) == pytest.approx((1.7166, 0.0394), abs=2e-4)


@pytest.mark.filterwarnings("ignore::qhb.ValidityWarning")
def test_a_gate_to_a_high_level_allows_for_its_long_tail():
    found = qhb.System(Transmon(24, 0.16), Drive(9, xi_squared=0.3, name="pump")).resonance(
        "4 o = 2 pump", order=8, floquet=True
    )
    position = found.series.drive_frequency
    assert abs(position.value - found.floquet.drive_frequency) < position.error / 2


def test_a_level_that_the_gate_splits_counts_at_its_centre():
    found = system("parametric_gate").resonance(SWAP, order=4)
    shifts = found.under_drive["stark_shift_q1"].value - found.under_drive["stark_shift_q2"].value
    still = qhb.System(system("parametric_gate").circuit).spectrum(order=4)
    detuning = still.frequency("q1").value - still.frequency("q2").value
    assert detuning + shifts == pytest.approx(found.drive_frequency.value, abs=found.rabi.value / 5)


def test_a_drive_that_climbs_on_to_a_third_level_is_doubted():
    with pytest.warns(qhb.ValidityWarning, match="rivals the distance to a third level"):
        system("cross_resonance").resonance("control = pump", level={"control": 1}, order=4)
