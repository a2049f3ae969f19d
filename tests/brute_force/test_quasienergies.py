"""Exact quasienergies against QuTiP, the reference table, and Schrödinger's equation in the lab frame."""

from dataclasses import replace

import numpy as np
import pytest
import qutip
from known_gates import CROSS_RESONANCE
from nodes import energies, joined, pair
from scipy.integrate import solve_ivp

import qhb
from helpers import NUMERICAL, TIGHT, driven_model, system
from qhb.brute_force.solver import wrapped
from qhb.circuits import Drive, Element, Netlist, Transmon

TRANSMON = NUMERICAL["transmon"]


@pytest.mark.parametrize(
    "circuit",
    [Transmon(30, 0.15), Transmon(12, 0.3, ng=0.2), system("snail").circuit],
    ids=["symmetric", "ng", "snail"],
)
def test_floquet_against_qutip(circuit):
    device, f = qhb.System(circuit, Drive(7.7, xi_squared=0.2)), 7.7
    found = device.floquet(levels=4)
    theirs = qutip.FloquetBasis(driven_model(device, found.basis)[0], 1 / f, options=TIGHT)
    labelled = theirs.e_quasi[abs(theirs.mode(0, data=True).to_array()[:3]).argmax(axis=1)] / (2 * np.pi)
    assert abs(wrapped(labelled - labelled[0] - [level.energy for level in found.levels[:3]], f)).max() < 3e-7
    assert found.error < 1e-7


def test_the_stark_shift_of_the_reference_table():
    for power, shift in TRANSMON["stark_at_7_5_GHz"]:
        levels = system("transmon").vary(drive_frequency=7.5, xi_squared=power).floquet().levels
        assert levels[1].energy - TRANSMON["f01"] == pytest.approx(shift, abs=1e-6)


def test_a_driven_pair_agrees_with_its_series():
    device = replace(system("transmon_cavity"), drives=Drive(8.9, xi=0.1))
    levels = {tuple(level.state): level.energy for level in device.floquet(levels=3).levels}
    assert levels[1, 0] == pytest.approx(device.spectrum(order=8).frequency("qubit").value, abs=1e-4)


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


def test_four_modes_with_a_drive_on_one(monkeypatch):
    """The three resonators lie far above and are barely coupled, so the transmon has the levels that it has alone."""
    monkeypatch.setattr("qhb.brute_force.propagator_solver.FIRST_LEVELS", 17)  # a smaller basis, for speed
    qubit = Element(("q", "ground"), EJ=30, C=130)
    resonators = [Element((node, "ground"), L=L, C=400) for node, L in (("a", 0.004), ("b", 0.003), ("c", 0.002))]
    couplings = [Element(("q", node), C=1e-5) for node in "abc"]
    drive = Drive(7.0, xi=0.1, mode="q")
    together = qhb.System(Netlist([qubit, *resonators, *couplings]), drive).floquet(levels=3)
    alone = qhb.System(Netlist([qubit]), drive).floquet(levels=3)
    assert list(energies(together).values()) == pytest.approx(list(energies(alone).values()), abs=1e-5)


def test_labels_at_an_anticrossing_are_ambiguous():
    device = system("transmon").vary(drive_frequency=11.139491, xi_squared=0.1)
    with pytest.warns(qhb.ValidityWarning, match="ambiguous"):
        levels = device.floquet().levels
    assert [level.ambiguous for level in levels] == [True, False, False, False, True, False]
    assert len({level.quasienergy for level in levels}) == 6


def test_a_networks_labels_at_an_anticrossing_are_ambiguous():
    device = system("cross_resonance").vary(drive_frequency=CROSS_RESONANCE["drive_frequency"])
    with pytest.warns(qhb.ValidityWarning, match="ambiguous"):
        ground, target = device.floquet(levels=2).levels
    assert abs(target.energy - CROSS_RESONANCE["drive_frequency"]) == pytest.approx(
        2 * CROSS_RESONANCE["rabi"], rel=1e-3
    )
    assert [ground.ambiguous, target.ambiguous] == [True, True]
