"""Exact numerics of networks against the reference table, and against the lab frame on the nodes' own levels."""

from dataclasses import replace

import numpy as np
import pytest
from nodes import joined
from scipy.integrate import solve_ivp

import qhb
from helpers import expansion_of, system
from independent_numerics import NETWORKS, expand, floquet_gap, fock_levels
from qhb.brute_force import anticrossing, gaps, product_levels, sambe, sambe_solver
from qhb.brute_force.solver import wrapped
from qhb.circuits import Drive, Element, Netlist, Transmon
from qhb.circuits.tones import Measure
from qhb.model.transition import Transition

pytestmark = pytest.mark.filterwarnings("error::qhb.ValidityWarning")

LABELS = {
    "2 memory = buffer + pump": {"memory": -2, "buffer": 1, "pump": 1},
    "target = pump": {"target": -1, "pump": 1},
    "q1 = q2 + pump": {"q1": -1, "q2": 1, "pump": 1},
    "bob = alice + 2 pump": {"bob": -1, "alice": 1, "pump": 2},
    "bob = alice + pump": {"bob": -1, "alice": 1, "pump": 1},
    "3 qubit + package = 2 pump": {"qubit": -3, "package": -1, "pump": 2},
}
ATS, CROSS_RESONANCE, *_, SPURIOUS = NETWORKS["resonances"]


def gate(known, offset=8e-4):
    """The expansion, with its drive off the resonance as a prediction would be, and the transition."""
    expansion = expansion_of(system(known["file"]).vary(drive_frequency=known["drive_frequency"] + offset))
    label = tuple(LABELS[known["process"]].get(name, 0) for name in (*expansion.modes, "pump"))
    return expansion, Transition(label, tuple(known["level"].get(name, 0) for name in expansion.modes))


def pair(a, b, coupling=2.0):
    return Netlist([Element(("a", "ground"), **a), Element(("b", "ground"), **b), Element(("a", "b"), C=coupling)])


def energies(found):
    return {tuple(level.state): level.energy for level in found.levels}


@pytest.mark.parametrize("known", NETWORKS["resonances"], ids=lambda known: known["file"])
def test_the_gate_table(known):
    found = anticrossing.find(*gate(known))
    assert found.drive_frequency == pytest.approx(known["drive_frequency"], abs=2e-6)
    assert found.rabi == pytest.approx(known["rabi"], rel=3e-4)
    assert (found.doubts, found.ambiguous) == ([], False)


def test_a_search_in_strength_returns_to_the_files_drive():
    expansion, transition = gate(SPURIOUS, offset=0)
    power = expansion.xi_squared(0)[0]
    weaker = expansion.with_tone(0, expansion.tones[0].of_strength(Measure.XI_SQUARED, 0.95 * power))
    found = anticrossing.find(weaker, transition, in_frequency=False)
    assert (found.xi_squared, found.rabi) == pytest.approx((power, SPURIOUS["rabi"]), rel=5e-4)


def test_one_mode_with_a_flux_drive_round_its_loop():
    ends = ("q", "ground")
    squid = Netlist([Element(ends, EJ=25, C=120, name="left"), Element(ends, EJ=15, flux=0.2, name="right")])
    f02 = qhb.System(squid).floquet(levels=3).levels[2].energy
    expansion = expand(squid, Drive(f02, flux={"right": 0.01}))
    found = anticrossing.find(expansion, Transition((-2, 1), (0,)))
    centred = expansion.with_tone(0, expansion.tones[0].retuned(found.drive_frequency))
    assert found.rabi == pytest.approx(floquet_gap(centred, [20], [0]) / 2, rel=1e-3)


@pytest.mark.parametrize("seed", range(4))
def test_the_two_methods_agree_within_their_errors(seed, monkeypatch):
    rng = np.random.default_rng(seed)
    circuit = Transmon(rng.uniform(15, 35), 0.18, ng=rng.uniform(0, 0.5))
    q, p = [(3, 1), (4, 2), (1, 3), (5, 3)][seed % 4]
    undriven = qhb.System(circuit).floquet().levels[q].energy
    asked = (expand(circuit, Drive(undriven / p, xi_squared=rng.uniform(0.02, 0.1))), Transition((-q, p), (0,)))
    propagated = anticrossing.find(*asked)
    monkeypatch.setattr(anticrossing, "acts_on_one_mode", lambda _: False)
    found = anticrossing.find(*asked)
    assert found.error != propagated.error
    of_parabola = 0.1 * found.rabi**2 / found.drive_frequency
    allowed = 2 * (found.error + propagated.error) / p + of_parabola
    assert found.drive_frequency == pytest.approx(propagated.drive_frequency, abs=allowed)
    assert found.rabi == pytest.approx(propagated.rabi, rel=1e-3)


def test_the_narrowest_gap_of_a_strong_slow_drive():
    """The levels' names once led the search to 1.737 GHz, where the gap is 30% wider."""
    device = qhb.System(Transmon(20, 0.2, ng=0.25), Drive(1.7174, xi_squared=0.5))
    found = anticrossing.find(expansion_of(device), Transition((-1, 3), (0,)))
    assert found.drive_frequency == pytest.approx(1.7166, abs=1e-4)
    assert (found.rabi, found.doubts) == (pytest.approx(0.0394, rel=0.01), [])


def test_the_narrowest_gap_does_not_depend_on_the_names():
    """States turned by 34° have δ = 0 some widths away from the narrowest gap, which is 2 MHz at 5 GHz."""
    cos, sin = np.cos(1.2), np.sin(1.2)

    def turned(x, upper):
        return gaps.Pair((5 - x) * cos + 2e-3 * sin, 1e-3 * cos - (5 - x) / 2 * sin, upper, 1)

    found = gaps.centre(turned, 5.001, np.empty(0), 5, 1)
    assert (found.x, abs(found.coupling), found.is_narrowest) == pytest.approx((5, 1e-3, True), rel=1e-8)


def test_a_gap_without_a_minimum_is_doubted(monkeypatch):
    monkeypatch.setattr(gaps, "MOST_WIDTHS", 0)
    assert "no minimum" in anticrossing.find(*gate(ATS)).doubts[0]


def test_undriven_levels_of_the_tunable_coupler():
    known = NETWORKS["tunable_coupler"]
    device = system("tunable_coupler").vary({"right.flux": known["flux"][3]})
    names = [mode.name for mode in device.modes]
    E = energies(device.floquet(levels=8))
    q1, q2, coupler, both = (
        E[tuple(int(name in excited) for name in names)] for excited in (["q1"], ["q2"], ["coupler"], ["q1", "q2"])
    )
    assert [q1, q2, coupler] == pytest.approx([known[name][3] for name in ("q1", "q2", "coupler")], abs=1e-7)
    assert both - q1 - q2 == pytest.approx(known["zz"][3], abs=1e-8)


def test_undriven_levels_of_one_mode():
    circuit = Netlist([Element(("q", "ground"), EJ=5, C=60, ng=0.3)])
    H, _ = joined(circuit.elements, {"q": 6}, {"q": 0.3})
    found = qhb.System(circuit).floquet()
    assert [level.energy for level in found.levels] == pytest.approx(H.diagonal(), abs=1e-9)


def test_a_level_has_the_name_of_its_node_where_the_bare_modes_cross():
    """The bare frequency of a is the higher, but its larger E_C puts its level below b's."""
    circuit = pair({"EJ": 12.6, "C": 60}, {"EJ": 24.5, "C": 120}, coupling=0.3)
    H, N = joined(circuit.elements, {"a": 8, "b": 8})
    values, vectors = np.linalg.eigh(H)
    of_a = values[abs(vectors.conj().T @ N["a"] @ vectors[:, 0]).argmax()] - values[0]
    device = qhb.System(circuit)
    a, b = (next(mode for mode in device.modes if mode.name == name) for name in "ab")
    assert a.frequency > b.frequency
    E = energies(device.floquet(levels=3))
    assert E[tuple(int(mode.name == "a") for mode in device.modes)] == pytest.approx(of_a, abs=1e-7)
    assert of_a == pytest.approx(sorted(E.values())[1], abs=1e-7)


def assert_as_in_the_lab_frame(device, sizes, common, offsets=None):
    """Against one period of Schrödinger's equation on the 40 lowest levels, in the interaction picture."""
    H, N = joined(device.circuit.elements, sizes, offsets)
    values, vectors = np.linalg.eigh(H)
    values, vectors = values[:40], vectors[:, :40]
    size = len(values)
    charges = [vectors.conj().T @ sum(E * N[n] for n, E in one.charge.items()) @ vectors for one in device.drives]

    def rate(t, U):
        turn = np.exp(2j * np.pi * values * t)[:, None]
        V = sum(
            -n * np.sin(2 * np.pi * one.frequency * t - one.phase)
            for n, one in zip(charges, device.drives, strict=True)
        )
        return (-2j * np.pi * turn * (V @ (turn.conj() * U.reshape(size, size)))).ravel()

    U = solve_ivp(rate, (0, 1 / common), np.eye(size, dtype=complex).ravel(), "DOP853", rtol=1e-9, atol=1e-10).y[:, -1]
    turns, modes = np.linalg.eig(np.exp(-2j * np.pi * values / common)[:, None] * U.reshape(size, size))
    labelled = -np.angle(turns[abs(modes[:3]).argmax(axis=1)]) * common / (2 * np.pi)
    ours = [level.quasienergy for level in device.floquet(levels=3).levels]
    assert abs(wrapped(labelled - labelled[0] - ours, common)).max() < 3e-7


@pytest.mark.parametrize("seed", range(3))
def test_a_charge_pattern_on_random_islands_with_offset_charges(seed):
    rng = np.random.default_rng(seed)
    offsets = {"a": rng.uniform(-0.5, 0.5), "b": rng.uniform(-0.5, 0.5)}
    a = {"EJ": rng.uniform(6, 8), "C": 70, "ng": offsets["a"]}
    b = {"EJ": rng.uniform(10, 12), "C": 70, "ng": offsets["b"]}
    drive = Drive(rng.uniform(5.5, 6.5), charge={"a": rng.uniform(0.1, 0.3), "b": -rng.uniform(0.1, 0.3)})
    assert_as_in_the_lab_frame(qhb.System(pair(a, b), drive), {"a": 12, "b": 12}, drive.frequency, offsets)


@pytest.mark.parametrize("phase", [0, 0.9])
def test_two_tones(phase):
    """With 2 f₁ = f₂, the levels depend on the tones' relative phase."""
    circuit = pair({"EJ": 15, "C": 90}, {"EJ": 35, "C": 250})
    drives = [
        Drive(3.1, charge={"a": 0.4}, name="one"),
        Drive(6.2, charge={"a": 0.2, "b": 0.1}, phase=phase, name="two"),
    ]
    assert_as_in_the_lab_frame(qhb.System(circuit, drives), {"a": 12, "b": 8}, 3.1)


def test_two_tones_with_a_long_common_period():
    drives = [Drive(7.5, charge={"q": 0.5}, name="one"), Drive(8.0, charge={"q": 0.6}, phase=0.4, name="two")]
    assert_as_in_the_lab_frame(qhb.System(Netlist([Element(("q", "ground"), EJ=20, C=100)]), drives), {"q": 16}, 0.5)


def test_a_loop_of_junctions_has_no_island():
    circuit = Netlist([*pair({"EJ": 40, "C": 150}, {"EJ": 50, "C": 150}).elements, Element(("a", "b"), EJ=5, flux=0.2)])
    known = fock_levels(circuit.expansion, [16, 16])
    assert energies(qhb.System(circuit).floquet()) == pytest.approx(known, abs=1e-6)


def test_too_small_a_basis_is_doubted_and_the_error_covers_it(monkeypatch):
    monkeypatch.setattr(product_levels, "SPARE_QUANTA", 3)
    monkeypatch.setattr(product_levels, "MOST_STATES", 70)
    found = anticrossing.find(*gate(SPURIOUS))
    assert "converged only" in found.doubts[0]
    assert "Rabi strength has not converged" in found.doubts[1]
    assert 1e-5 < abs(found.drive_frequency - SPURIOUS["drive_frequency"]) < found.error


def test_a_full_matrix_is_doubted(monkeypatch):
    monkeypatch.setattr(sambe, "MOST_KEPT", 12)
    found = anticrossing.find(*gate(CROSS_RESONANCE))
    assert "converged only" in found.doubts[0]
    assert abs(found.drive_frequency - CROSS_RESONANCE["drive_frequency"]) < found.error


def test_too_few_times_in_a_period_are_noticed(monkeypatch):
    monkeypatch.setattr(sambe_solver, "SAMPLES", 4)
    assert anticrossing.find(*gate(ATS)).rabi == pytest.approx(ATS["rabi"], rel=1e-4)
    monkeypatch.setattr(sambe_solver, "MOST_SAMPLES", 4)
    with pytest.raises(qhb.LimitError, match="too many harmonics"):
        anticrossing.find(*gate(ATS))


def test_too_long_a_period_for_the_basis_is_refused(monkeypatch):
    monkeypatch.setattr(sambe_solver, "MOST_ENTRIES", 5000)
    with pytest.raises(qhb.LimitError, match="simpler ratio"):
        tones(7.5, 8).floquet()


def test_a_networks_labels_at_an_anticrossing_are_ambiguous():
    device = system("cross_resonance").vary(drive_frequency=CROSS_RESONANCE["drive_frequency"])
    with pytest.warns(qhb.ValidityWarning, match="ambiguous"):
        ground, target = device.floquet(levels=2).levels
    assert abs(target.energy - CROSS_RESONANCE["drive_frequency"]) == pytest.approx(
        2 * CROSS_RESONANCE["rabi"], rel=1e-3
    )
    assert [ground.ambiguous, target.ambiguous] == [True, True]


FLUXONIUM = pair({"EJ": 4, "EC": 1}, {"L": 1.3, "C": 400})


def tones(*frequencies):
    return replace(system("transmon"), drives=[Drive(f, xi=0.1, name=f"t{n}") for n, f in enumerate(frequencies)])


@pytest.mark.parametrize(
    ("asked", "words"),
    [
        (lambda: tones(7.5, 8.0013).floquet(), "move the first to 7.50121875 GHz"),
        (lambda: tones(0.01, 8).floquet(), "no common period"),
        (lambda: tones(7, 8, 9).floquet(), "at most two drives"),
        (
            lambda: qhb.System(Netlist([Element((n, "ground"), EJ=15 + ord(n) % 7, C=90) for n in "abcd"])).floquet(),
            "at most 3 modes",
        ),
        (
            lambda: qhb.System(Netlist([*FLUXONIUM.elements, Element(("a", "ground"), EL=1, flux=0.5)])).floquet(),
            "another well",
        ),
        (lambda: anticrossing.find(gate(ATS)[0], Transition(gate(ATS)[1].label, (0, 0))), "lacks the quanta"),
        (lambda: anticrossing.find(gate(ATS)[0], Transition((1, -1, 0), (1, 0))), "by the drive"),
        (lambda: anticrossing.find(gate(ATS)[0], Transition(gate(ATS)[1].label, (30, 30))), "too large a basis"),
        (lambda: system("cross_resonance").floquet_map(grid=(2, 2)), "a drive on one mode"),
    ],
)
def test_refusals(asked, words):
    with pytest.raises(qhb.InputError, match=words):
        asked()
