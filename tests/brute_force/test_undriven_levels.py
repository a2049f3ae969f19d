"""Exact levels without a drive, against scqubits, the reference table and plain diagonalization."""

import numpy as np
import pytest
import scqubits
from nodes import chain, energies, joined, pair

import qhb
from helpers import system
from independent_numerics import NETWORKS, expand, fock_levels
from qhb.brute_force.eigenbasis import eigenbasis
from qhb.circuits import Element, Netlist, Nonlinearity, ShuntedTransmon


def lowest(system, count):
    return [level.energy for level in system.floquet(levels=count).levels]


def test_the_levels_of_a_fluxonium():
    exact = scqubits.Fluxonium(3.4, 0.48, 0.13, 0.3, cutoff=150).eigenvals(4)
    found = lowest(qhb.System(ShuntedTransmon(3.4, 0.48, 0.13, flux=0.3)), 4)
    assert found == pytest.approx(exact - exact[0], abs=1e-8)


def test_undriven_levels_of_one_mode():
    circuit = Netlist([Element(("q", "ground"), EJ=5, C=60, ng=0.3)])
    H, _ = joined(circuit.elements, {"q": 6}, {"q": 0.3})
    found = qhb.System(circuit).floquet()
    assert [level.energy for level in found.levels] == pytest.approx(H.diagonal(), abs=1e-9)


def test_levels_above_an_open_well_are_doubted():
    with pytest.warns(qhb.ValidityWarning, match="some may lie above the well"):
        qhb.System(Nonlinearity({4: -0.04}, 1.0)).floquet(levels=6)


def test_a_pair_lies_within_its_error():
    found = qhb.System(chain(2)).floquet(levels=6)
    exact = sorted(fock_levels(expand(chain(2)), (22, 22)).values())
    assert [level.energy for level in found.levels] == pytest.approx(exact, abs=found.error + 1e-10)
    assert found.error < 1e-7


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


def test_a_loop_of_junctions_has_no_island():
    circuit = Netlist([*pair({"EJ": 40, "C": 150}, {"EJ": 50, "C": 150}).elements, Element(("a", "b"), EJ=5, flux=0.2)])
    known = fock_levels(circuit.expansion, [16, 16])
    assert energies(qhb.System(circuit).floquet()) == pytest.approx(known, abs=1e-6)


def test_the_propagators_basis_of_two_modes():
    known = fock_levels(expand(chain(2)), (22, 22))
    basis = eigenbasis(expand(chain(2)), 6)
    assert dict(zip(basis.states, basis.energies, strict=True)) == pytest.approx(known, abs=1e-6)
