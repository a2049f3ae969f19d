"""The landscape of any circuit, against every anticrossing that Floquet theory finds in the charge basis."""

import numpy as np
import pytest

import qhb
from crossings import Pair, crossings, in_windows
from helpers import system
from independent_numerics import NETWORKS, strongest_on_ramp
from qhb.circuits import Drive, Element, Netlist, Transmon

pytestmark = pytest.mark.filterwarnings("ignore::qhb.ValidityWarning")


def landscape_of(seed, part=0.5, **options):
    pair = Pair.random(seed)
    pair = pair._replace(amplitude=part * pair.amplitude)
    return pair, qhb.System(*pair.described()).landscape(frequencies=pair.window, **options)


def holds(stretches, frequency):
    return any(low <= frequency <= high for low, high in stretches)


@pytest.mark.parametrize("seed", [100, 113])
def test_no_anticrossing_lies_in_a_window(seed):
    found = in_windows(*landscape_of(seed, order=4), parts=(1,))
    assert found.free > 0.3
    assert found.strongest < 1


def test_a_line_that_misses_by_more_than_its_error_lies_in_no_window():
    """Its upper level is split by a second process, which leaves 190 kHz at 8.3706 GHz."""
    pair, found = landscape_of(31006)
    (strong,) = [one for one in crossings(pair, np.linspace(8.36, 8.38, 3)) if one.rabi > 1e-4]
    assert not holds(found.windows, strong.frequency)


def test_every_strong_anticrossing_is_a_line_within_its_errors():
    pair, found = landscape_of(101, part=1, order=6)
    strong = [one for one in crossings(pair, np.linspace(*pair.window, 40)) if one.rabi > 2e-4]
    assert len(strong) == 4
    for exact in strong:
        own = [line for line in found.lines if (line.level["q"], line.level["c"]) == exact.start]
        line = min(own, key=lambda line: abs(line.drive_frequency[-1] - exact.frequency))
        assert line.process == "5 q = 3 pump"
        assert abs(line.drive_frequency[-1] - exact.frequency) < min(line.error[-1], 0.02)
        assert line.rabi[-1] == pytest.approx(exact.rabi, rel=0.15)
    assert [line.rabi[-1] for line in found.lines] == sorted((line.rabi[-1] for line in found.lines), reverse=True)


def test_a_flux_pump_meets_its_gate_and_the_coupler(cli, tmp_path):
    (gate,) = (case for case in NETWORKS["resonances"] if case["file"] == "parametric_gate")
    line = "landscape data/systems/parametric_gate.toml --modes q1,q2 --amplitude 0.04 --order 4 --format json --plot"
    data = cli(line, tmp_path / "lines.png").json()
    by_name = {(one["process"], *one["level"].values()): one for one in data["lines"]}
    swap = by_name["q1 = q2 + pump", 0, 0, 1]
    assert (swap["method"], data["held"]) == ("diagrams", "an amplitude of 0.04 flux quanta")
    assert swap["drive_frequency"][-1] == pytest.approx(gate["drive_frequency"], abs=2e-4)
    assert swap["rabi"][-1] == pytest.approx(gate["rabi"], rel=0.02)
    assert ("coupler = q1 + 3 pump", 1, 0, 0) in by_name
    assert not holds(data["windows"], gate["drive_frequency"])
    assert (tmp_path / "lines.png").stat().st_size > 10_000


def test_an_estimate_of_a_flux_pump_is_near_the_diagrams():
    """Order 2 cannot make the process, so perturbation theory on the undriven levels stands in."""
    device, process = system("parametric_gate"), "coupler = q1 + 3 pump"
    lines = device.landscape(frequencies=(0.43, 0.45), levels=[{"q1": 1}], order=2).lines
    (line,) = (one for one in lines if one.process == process)
    series = device.resonance(process, order=8)
    assert line.method == "estimate"
    assert line.drive_frequency[-1] == pytest.approx(series.drive_frequency.value, abs=1e-3)
    assert line.rabi[-1] == pytest.approx(series.rabi.value, rel=0.2)


def test_readout_photons_shift_the_qubit_as_a_fock_state_does():
    """Five quanta from three photons move by 5/3 of the Stark shift, in the lowest order."""
    device = system("measured_readout")
    found = device.landscape(readout={"readout": 20}, levels=[0], frequencies=(7.4, 7.6))
    (line,) = (one for one in found.lines if one.process == "5 qubit = 3 pump")
    shift = device.spectrum(order=6).shift("qubit", photons={"readout": 20}).value
    assert line.drive_frequency[-1] - line.drive_frequency[0] == pytest.approx(5 / 3 * shift, rel=0.25)
    assert "20 photons in readout" in str(found)


def test_one_mode_at_a_fixed_stark_shift_has_its_windows_checked():
    device = system("transmon")
    found = device.landscape(stark_shift="-50 MHz", frequencies=(9.7, 10.2), order=6)
    assert holds(found.windows, 9.75)
    assert holds(found.resonant, 9.87)
    assert strongest_on_ramp(device, 9.75, 0.18, points=40) < 1e-5 < strongest_on_ramp(device, 9.87, 0.18, points=40)
    assert "resonant by exact Floquet" in str(found)


def test_a_shift_of_the_wrong_sign_is_unknown():
    found = system("transmon").landscape(stark_shift=0.01, frequencies=(9.4, 9.6), order=4)
    assert (found.windows, found.unknown) == ([], ((9.4, 9.6),))
    assert "the other way" in found.warnings[-1]


def test_a_search_that_ends_among_strong_lines_offers_no_window():
    _, found = landscape_of(107, part=1, order=2)
    assert not found.windows
    assert "processes past the 10 photons" in found.warnings[-1]
    limited = landscape_of(107, part=1, order=2, photons=6)[1]
    assert limited.windows


def test_names_and_their_order_change_nothing():
    def found(first, second):
        parts = {"q": {"EJ": 25, "C": 130}, "c": {"L": 1.2, "C": 400}}
        elements = [Element((node, "ground"), **parts[node]) for node in (first, second)]
        circuit = Netlist([*elements, Element((second, first), C=5)])
        return qhb.System(circuit, Drive(8, charge={"q": 0.5}, name="pump")).landscape(order=4).windows

    assert np.ravel(found("q", "c")) == pytest.approx(np.ravel(found("c", "q")), abs=1e-6)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("cross_resonance.toml --xi-squared 0.1 --amplitude 0.1", "give one of them"),
        ("cross_resonance.toml --level control=1 --modes control", "give one of them"),
        ("cross_resonance.toml --amplitude 0", "the drive is off"),
        ("cross_resonance.toml --threshold 0", "the threshold is zero"),
        ("cross_resonance.toml --order 2 --floquet", "an exact map goes with the landscape of one mode"),
        ("measured_readout.toml --readout 20", "name one mode"),
        ("measured_readout.toml --readout readout=20 --level readout=1", "leave its mode out"),
        ("transmon.toml --readout readout=20", "no resonator"),
        ("transmon.toml --modes nonsense", "there is no mode"),
        ("transmon_cavity.toml", "give the frequencies"),
        ("transmon.toml --frequencies 9 8", "lower one first"),
    ],
)
def test_refusals(cli, arguments, words):
    outcome = cli(f"landscape data/systems/{arguments}")
    assert (outcome.status, words in outcome.err.splitlines()[-1]) == (2, True)


def test_too_many_modes_are_refused():
    elements = [Element((f"q{n}", "ground"), EJ=20 + n, C=100) for n in range(9)]
    chain = Netlist(elements + [Element((f"q{n}", f"q{n + 1}"), C=0.2) for n in range(8)])
    with pytest.raises(qhb.LimitError, match="leave out the modes"):
        qhb.System(chain, Drive(8, charge={"q0": 0.1})).landscape()


def test_a_second_tone_makes_collisions_with_the_first():
    drives = [Drive(9, xi=0.2, name="pump"), Drive(7.3, xi=0.2, name="other")]
    device = qhb.System(Transmon(30, 0.15), drives)
    lines = device.landscape(frequencies=(14.5, 15.5), levels=[0], photons=6, order=6).lines
    (line,) = (one for one in lines if one.process == "4 o = pump + other")
    levels = qhb.System(device.circuit).floquet(levels=5).levels
    assert line.drive_frequency[0] == pytest.approx(levels[4].energy - 7.3, abs=0.1)


@pytest.mark.parametrize(
    ("pair", "total"), [((0.15, 0.05), 0.2), ((0.3, -0.1), 0.2), ((0.12, 0.16j), 0.2), ((0.1, -0.1), 0)]
)
def test_further_tones_of_one_frequency_act_as_their_sum(pair, total):
    def found(*strengths):
        further = [Drive(7.3, xi=xi, name=name) for xi, name in zip(strengths, "bc", strict=False) if xi]
        device = qhb.System(Transmon(30, 0.15), [Drive(9, xi=0.2, name="pump"), *further])
        return device.landscape(frequencies=(14.5, 15.5), levels=[0], photons=6, order=4)

    two, one = found(*pair), found(total)
    assert [line.process for line in two.lines] == (["4 o = pump + b"] if total else [])
    for line, alone in zip(two.lines, one.lines, strict=True):
        assert (line.drive_frequency, line.rabi) == (pytest.approx(alone.drive_frequency), pytest.approx(alone.rabi))
    assert np.ravel(two.windows) == pytest.approx(np.ravel(one.windows))


def test_further_tones_of_one_frequency_add_up_on_different_nodes_only_in_phase():
    def found(*further):
        circuit, pump = Pair.random(101).described()
        return qhb.System(circuit, [pump, *further]).landscape(photons=5, order=1, levels=[0], frequencies=(5, 15))

    on_qubit = Drive(9.1, charge={"q": 0.5}, name="b")
    two = found(on_qubit, Drive(9.1, charge={"c": -0.4}, name="d"))
    one = found(Drive(9.1, charge={"q": 0.5, "c": -0.4}, name="b"))
    assert [line.process for line in two.lines] == [line.process for line in one.lines] != []
    assert [line.rabi[-1] for line in two.lines] == pytest.approx([line.rabi[-1] for line in one.lines])
    with pytest.raises(qhb.InputError, match="out of phase"):
        found(on_qubit, Drive(9.1, charge={"c": 0.4}, phase=1, name="d"))


def test_a_line_that_only_the_full_drive_brings_into_the_window_is_found():
    found = system("transmon").landscape(stark_shift=-0.05, frequencies=(11.05, 11.15), levels=[0], photons=6, order=6)
    assert [line.process for line in found.lines] == ["4:2"]


def test_a_line_closes_its_own_width():
    """One Rabi strength off resonance, four fifths of a state still leave."""
    found = system("parametric_gate").landscape(frequencies=(0.4, 0.41), levels=[{"q2": 1}], photons=3, order=4)
    (line,) = found.lines
    assert not holds(found.windows, line.drive_frequency[-1] - 1.5 * line.rabi[-1])


def test_an_estimate_just_below_the_threshold_closes_its_frequency():
    pair, found = landscape_of(101, part=1, order=1, levels=[{"c": 1}], photons=8, threshold=8e-5)
    exact = max(crossings(pair, np.linspace(8.26, 8.29, 4)), key=lambda one: one.rabi)
    assert exact.rabi > found.threshold
    assert not holds(found.windows, exact.frequency)


def test_a_process_is_not_taken_to_repeat_itself():
    found = in_windows(*landscape_of(104, part=1, order=1, threshold=1e-4), parts=(1,))
    assert found.strongest < 1
    assert found.free > 0.6
