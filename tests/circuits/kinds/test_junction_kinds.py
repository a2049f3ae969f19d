"""Junctions in modes that are given by matrices or by participations."""

import numpy as np
import pytest

import qhb
from helpers import exact_levels
from independent_numerics import INDUCTIVE, fock_levels
from qhb.circuits import (
    Element,
    Junction,
    Netlist,
    Participations,
    Transmon,
)
from qhb.circuits.electrical import GHZ_NANOHENRY


def f01(device, mode=0):
    expansion = device.circuit.expansion
    k = expansion.modes.index(mode) if mode else 0
    return fock_levels(expansion, [16, 10][: len(expansion.modes)])[tuple(np.arange(len(expansion.modes)) == k)]


MATRICES = (
    'kind = "junction"; EJ = 12.5; capacitance = [[95, -3], [-3, 98]]; inductance = [inf, 10]; names = ["q", "c"]'
)


def test_modes_from_matrices_and_participations():
    """Against the same circuit in its node basis."""
    C, EJ, L = np.array([[90.0, -6.0], [-6.0, 400.0]]), 20.0, 1.3
    circuit = Junction.from_matrices(EJ, C, [np.inf, L], names=["qubit", "cavity"])
    charging = np.linalg.inv(C) * 1.602176634e-19**2 / 2 / 6.62607015e-34 * 1e6
    qubit = exact_levels(transmon := Transmon(EJ, charging[0, 0]), 10)
    spread, a = (2 * charging[1, 1] * L / GHZ_NANOHENRY) ** 0.25, np.diag(np.sqrt(np.arange(1, 8)), 1)
    H = np.diag(np.add.outer(qubit.energies, 4 * charging[1, 1] / spread**2 * np.arange(8)).ravel())
    H = H + 8 * charging[0, 1] * np.kron(qubit.momentum / (2 * transmon.phi_zps), (a + a.T) / (2 * spread))
    exact = np.linalg.eigvalsh(H)
    levels = sorted(level.value for level in qhb.System(circuit).spectrum(order=12).levels.values())
    assert levels == pytest.approx(exact[:6] - exact[0], abs=5e-5)
    assert exact_levels(circuit, 6).energies == pytest.approx(exact[:6] - exact[0], abs=1e-6)
    f = [mode.frequency for mode in circuit.modes]
    P = np.array([[mode.lambda_**2 * f[0] / mode.frequency] for mode in circuit.modes])
    assert P.sum() == pytest.approx(1)
    again = Junction.from_participations(EJ, f, P, signs=[[1], [-1]])
    assert [mode.lambda_ for mode in again.modes] == pytest.approx(
        [circuit.modes[0].lambda_, -circuit.modes[1].lambda_]
    )


def test_modes_of_matrices_follow_the_junction(load):
    device = load(MATRICES)
    assert f01(device.vary(EJ=11), "q") == pytest.approx(4.0177, abs=5e-4)  # that figure comes from a truncated series
    swept = device.vary(LJ=INDUCTIVE / np.array([11, 12.5, 22]))
    assert list(swept.swept()) == ["LJ"]
    for n, EJ in enumerate(["11", "12.5", "22"]):
        alone = load(MATRICES.replace("12.5", EJ))
        assert [mode.frequency[n] for mode in swept.modes] == pytest.approx([mode.frequency for mode in alone.modes])
    assert device.vary({"c.frequency": 6}).modes[1].frequency == 6


def test_of_two_equal_modes_the_lower_is_the_junctions():
    """Its zero-point motion lowers the qubit, so the lower of two hybrids becomes it."""
    for order in ([0, 1], [1, 0]):
        circuit = Junction.from_matrices(
            INDUCTIVE / 10,
            [[42.5, -0.001], [-0.001, 42.5]],
            np.array([np.inf, 10])[order],
            across=order[0],
            node_names=np.array(["qubit", "cavity"])[order].tolist(),
        )
        assert [mode.name for mode in sorted(circuit.modes, key=lambda mode: mode.frequency)] == ["qubit", "cavity"]


def test_mutual_inductance():
    L = np.array([[2.0, 0.4], [0.4, 1.5]])
    Cs = np.array([[300, -2], [-2, 400]])
    K = INDUCTIVE * np.linalg.inv(L) + np.diag([20, 0])
    expected = np.sqrt(np.linalg.eigvals(np.linalg.solve(Cs / (8 * 19.370229324659), K)))
    assert sorted(mode.frequency for mode in Junction.from_matrices(20, Cs, L).modes) == pytest.approx(sorted(expected))


def test_participations_of_one_junction(load):
    modes = "; [[modes]]; frequency = 4.1347; participation = 0.9917; [[modes]]; frequency = 5.5993; participation = "
    signed = load('kind = "junction"; LJ = 14.86' + modes + "-0.0016")
    assert [mode.lambda_ for mode in signed.modes] == pytest.approx(
        np.sqrt([0.9917, 0.0016 * 5.5993 / 4.1347]) * [1, -1]
    )
    pyepr = Junction.from_participations(
        np.diag([INDUCTIVE / 14.86]), np.diag([4.1347, 5.5993]), np.array([[0.9917], [0.0016]]), signs=[[1], [-1]]
    )
    assert pyepr.g(4) == pytest.approx(signed.circuit.g(4))
    assert pyepr.expansion.participations == pytest.approx(signed.circuit.expansion.participations)


def test_participations_of_several_junctions_give_the_netlist(load, tmp_path):
    elements = [Element(("a", 0), EJ=20, C=100), Element(("b", 0), EJ=26, C=100), Element(("a", "b"), C=6)]
    seen = Netlist(elements).describe()
    f = list(seen.modes.values())
    P = np.array([list(one["participations"].values()) for one in seen.junctions.values()]).T
    S = np.sign([list(one["lambda"].values()) for one in seen.junctions.values()]).T
    assert (S < 0).any()
    (tmp_path / "eig.csv").write_text(
        f"  m,  Re{{f}} (GHz),  Im{{f}} (GHz),  Q\n1, {f[0]}, 1e-6, 2e6\n2, {f[1]}, 1e-6, 3e6\n"
    )
    (tmp_path / "port-EPR.csv").write_text(
        "m, p[1], p[2]\n" + "\n".join(f"{n + 1}, {a}, {b}" for n, (a, b) in enumerate(S * P))
    )
    modes = "".join(
        f"; [[modes]]; frequency = {f[k]}; participation = {P[k].tolist()}; sign = {S[k].tolist()}" for k in (0, 1)
    )
    expected = pytest.approx(fock_levels(Netlist(elements).expansion, [12, 12]), abs=1e-9)
    for circuit in (
        Junction.from_participations(np.diag([20, 26]), np.diag(f), P, signs=S),
        Participations([20, "26 GHz"], f, S * P),
        load('kind = "junction"; EJ = [20, 26]' + modes).circuit,
        load('kind = "junction"; EJ = [20, 26]; frequencies = "eig.csv"; participations = "port-EPR.csv"').circuit,
    ):
        assert fock_levels(circuit.expansion, [12, 12]) == expected
    assert fock_levels(Participations([20, 26], f, P).expansion, [12, 12]) != expected
    varied = qhb.System(circuit).vary({"j1.LJ": 8}).vary({"b.frequency": [6, 7]}).circuit
    assert (varied.expansion.points, "old value" in varied.expansion.doubts[0]) == (2, True)
    with pytest.raises(qhb.InputError, match="participations of a add up to 100"):
        Participations([20, 26], f, 100 * P)


CAVITY_FIRST = 'kind = "junction"; LJ = 10; capacitance = [[400, -5], [-5, 90]]; inductance = [1.3, inf]; across = 1; '
"""The junction is at the second node. Its mode has f01 = 5.07808 GHz, and the cavity's has 6.98456."""


@pytest.mark.parametrize(
    "names",
    [
        'node_names = ["cavity", "qubit"]',
        'mode_names = ["qubit", "cavity"]',
        'node_names = ["left", "right"]; mode_names = ["qubit", "cavity"]',
    ],
)
def test_node_names_and_mode_names_say_what_is_named(load, names):
    device = load(CAVITY_FIRST + names)
    assert (f01(device, "qubit"), f01(device, "cavity")) == pytest.approx((5.07808, 6.98456), abs=1e-5)
    assert device.circuit.describe().warnings == ()


def test_names_with_two_readings_warn_of_both(load):
    both = "nodes, which puts qubit at 6.985 GHz and cavity at 5.303 GHz.*qubit at 5.303 GHz and cavity at 6.985 GHz"
    with pytest.warns(qhb.ValidityWarning, match=both):
        device = load(CAVITY_FIRST + 'names = ["qubit", "cavity"]')
    assert f01(device, "qubit") == pytest.approx(6.98456, abs=1e-5)
    for changes in ({}, {"LJ": 11}, {"qubit.frequency": 7.1}):
        with pytest.warns(qhb.ValidityWarning, match=both):
            (warning,) = device.vary(changes).spectrum(order=4).warnings
        assert "node_names or mode_names" in warning


def test_names_with_one_reading_draw_no_warning(load, tmp_path):
    C, L = [[400, -5], [-5, 90]], [1.3, np.inf]
    floating_qubit = [[100, -40, -3], [-40, 110, -1], [-3, -1, 400]]
    (tmp_path / "C.csv").write_text(",cavity,qubit\ncavity,400,-5\nqubit,-5,90\n")
    in_a_file = CAVITY_FIRST.replace("[[400, -5], [-5, 90]]", '"C.csv"') + 'unit = "fF"'
    for circuit in (
        Junction.from_matrices(16, [[90, -5], [-5, 400]], L[::-1], names=["qubit", "cavity"]),
        Junction.from_matrices(16, C, L, across="qubit", names=["cavity", "qubit"]),
        Junction.from_matrices(16, floating_qubit, [np.inf, np.inf, 1.3], across=(0, 1), names=["qubit", "cavity"]),
        load(in_a_file).circuit,
    ):
        assert [mode.name for mode in circuit.modes] == ["qubit", "cavity"]
        assert circuit.describe().warnings == ()


@pytest.mark.parametrize(
    ("names", "words"),
    [
        ('names = ["a", "b"]; mode_names = ["a", "b"]', "remove names"),
        ('node_names = ["a"]', "each of the 2 nodes"),
        ('mode_names = ["a", "b", "c"]', "each of the 2 modes"),
        ('mode_names = ["a", "a"]', "share a name"),
    ],
)
def test_names_that_do_not_fit_are_refused(load, names, words):
    with pytest.raises(qhb.InputError, match=words):
        load(CAVITY_FIRST + names)


def test_mode_names_also_name_eigenmodes(load):
    device = load(
        'kind = "junction"; EJ = 20; frequencies = [5.9, 7]; participations = [0.99, 0.01]; mode_names = ["q", "c"]'
    )
    assert [mode.name for mode in device.modes] == ["q", "c"]
