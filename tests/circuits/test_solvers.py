"""Matrices and participations as field solvers give them, and circuits that were once misread."""

from itertools import combinations

import numpy as np
import pytest

import qhb
from helpers import ROOT
from independent_numerics import INDUCTIVE, NETWORKS, fock_levels
from qhb.circuits import Element, Junction, Maxwell, Netlist, Participations, Transmon
from qhb.reading.solver_exports import read_export

C = np.array([[100, -4, -92], [-4, 110, -104], [-92, -104, 300]])
NAMES = ["island", "pad", "plane"]
GROUND_ROW = f'kind = "junction"; LJ = 10; capacitance = {C.tolist()}; inductance = [inf, inf, inf]; across = 0'
MATRICES = (
    'kind = "junction"; EJ = 12.5; capacitance = [[95, -3], [-3, 98]]; inductance = [inf, 10]; names = ["q", "c"]'
)


@pytest.fixture
def load(tmp_path):
    def read(text, heading="[circuit]\n"):
        (tmp_path / "system.toml").write_text(heading + text.replace("; ", "\n"))
        return qhb.System.from_file(tmp_path / "system.toml")

    return read


def f01(device, mode=0):
    expansion = device.circuit.expansion
    k = expansion.modes.index(mode) if mode else 0
    return fock_levels(expansion, [16, 10][: len(expansion.modes)])[tuple(np.arange(len(expansion.modes)) == k)]


@pytest.mark.parametrize(
    ("text", "mode", "value"),
    [
        (GROUND_ROW + "; ground = 2", 0, 4.83425),
        (GROUND_ROW.replace("[100,", "[98,") + f'; CJ = "2 fF"; names = {NAMES}; ground = "plane"', "island", 4.83425),
        ('kind = "transmon"; LJ = "10 nH"; C = "58.15 fF"', 0, 6.24735),
        ('kind = "transmon"; Ic = "32.9106 nA"; C = "58.15 fF"', 0, 6.24735),
        ('kind = "transmon"; f01 = 6.5; f12 = 6.2', 0, 6.5),
        ('kind = "tunable-transmon"; EJmax = 58; EC = 0.38; d = 0.1; flux = 0.25', 0, 10.79948),
        ('kind = "tunable-transmon"; EJmax = 58; EC = 0.38; d = 0.1; flux = "0.25 Phi0"', 0, 10.79948),
    ],
)
def test_ways_to_write_a_transmon(load, text, mode, value):
    assert f01(load(text), mode) == pytest.approx(value, abs=1e-5)


def test_modes_of_matrices_follow_the_junction(load):
    device = load(MATRICES)
    assert f01(device.vary(EJ=11), "q") == pytest.approx(4.0177, abs=5e-4)  # that figure comes from a truncated series
    swept = device.vary(LJ=INDUCTIVE / np.array([11, 12.5, 22]))
    assert list(swept.swept()) == ["LJ"]
    for n, EJ in enumerate(["11", "12.5", "22"]):
        alone = load(MATRICES.replace("12.5", EJ))
        assert [mode.frequency[n] for mode in swept.modes] == pytest.approx([mode.frequency for mode in alone.modes])
    assert device.vary({"c.frequency": 6}).modes[1].frequency == 6


def test_names_belong_to_the_nodes(load):
    text = 'kind = "junction"; LJ = 10; capacitance = [[400, -5], [-5, 90]]; inductance = [1.3, inf]; across = 1'
    device = load(text + '; node_names = ["cavity", "qubit"]')
    assert (f01(device, "qubit"), f01(device, "cavity")) == pytest.approx((5.07808, 6.98456), abs=1e-5)


def test_a_matrix_without_a_ground_names_what_floats(load):
    (doubt,) = load(GROUND_ROW).circuit.expansion.doubts
    assert "nodes 1, 2 are taken as floating" in doubt
    with pytest.warns(qhb.ValidityWarning, match="nodes pad, plane are"):
        Netlist([Element(("island", "ground"), LJ=10)], capacitance=Maxwell(C, NAMES)).describe()
    meant = load(GROUND_ROW + "; ground = []")
    assert (meant.circuit.expansion.doubts, f01(meant)) == ((), pytest.approx(6.448, abs=1e-3))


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


def test_the_coupler_of_qucat():
    known = NETWORKS["qucat"]
    outer = [Element(pair, LJ=known["outer_LJ"]) for pair in (("a", "b"), ("c", "d"))]
    matrix = Maxwell(known["capacitance"], list("abcd"))
    seen = Netlist([*outer, Element(("b", "c"), EJ=known["middle_EJ"])], capacitance=matrix).describe()
    rising = sorted(seen.modes, key=seen.modes.get)
    kerr = {frozenset(pair): value for pair, value in seen.first_order.items()}
    assert [seen.modes[k] for k in rising] == pytest.approx(known["frequencies"], abs=0.005)
    assert [kerr[frozenset([k])] for k in rising] == pytest.approx(known["anharmonicities"], abs=5e-4)
    assert [kerr[frozenset(pair)] for pair in combinations(rising, 2)] == pytest.approx(known["cross_kerrs"], abs=5e-4)
    for junction in seen.junctions.values():
        assert sum(junction["participations"].values()) == pytest.approx(1)


def rows(form, scale=1.0, labels=None, separator=","):
    cells = [[form % value for value in row] for row in scale * C]
    return "\n".join(separator.join([*([labels[n]] if labels else []), *row]) for n, row in enumerate(cells)) + "\n"


Q3D = "Setup:LastAdaptive\nProblem Type:  C\nC Units:pF, G Units:mSie\nReduce Matrix:  Original\nFrequency:  5GHz\n\n"
Q3D += "\n".join(
    f"{kind} Matrix\n\tisland\tpad\tplane\t\n" + rows("%.5f", scale, NAMES, "\t")
    for kind, scale in (("Capacitance", 1e-3), ("Conductance", 0))
)
PALACE = "        i,   C[i][1] (F),   C[i][2] (F),   C[i][3] (F)\n" + rows(
    "   %+.9e", 1e-15, [" 1.00e+00", " 2.00e+00", " 3.00e+00"]
)
COMSOL = '% Model,chip.mph\n% Version,COMSOL 6.3.0.290\n% Date,"Jul 30 2025, 09:29"\n% Table,Table 1\n'
COMSOL += "% es.C_1 (fF),es.C_2 (fF),es.C_3 (fF)\n" + rows("%.1f")


@pytest.mark.parametrize(
    ("text", "keys"),
    [
        (Q3D, ""),
        (Q3D.replace("\t", ","), ""),
        (Q3D.replace("\t", "   "), ""),
        (PALACE, f"nodes = {NAMES}"),
        (COMSOL, f"nodes = {NAMES}"),
        ("% Terminal,C1 (fF),C2 (fF),C3 (fF)\n" + rows("%g", 1, "123"), f"nodes = {NAMES}"),
        (rows("%g"), f'nodes = {NAMES}; unit = "fF"'),
        (",island,pad,plane\n" + rows("%g", 1e-15, NAMES), 'unit = "F"'),
        ("Chip 7, run 2\nisland (fF);pad (fF);plane (fF)\n" + rows('"%g"', separator=";") + ";;\n", ""),
    ],
    ids=["Q3D", "Q3D with commas", "Q3D with spaces", "Palace", "COMSOL", "numbered", "plain", "pandas", "spreadsheet"],
)
def test_exported_matrices(load, tmp_path, text, keys):
    (tmp_path / "C.csv").write_text(text)
    table = f'[capacitance]; file = "C.csv"; ground = "plane"; {keys}'
    netlist = load('elements = [{ nodes = ["island", "plane"], LJ = 10 }]; ' + table, "")
    assert f01(netlist, "island") == pytest.approx(4.83425, abs=1e-5)
    short = load('kind = "junction"; LJ = 10; capacitance = "C.csv"; ground = 2; ' + keys.replace("nodes", "names"))
    assert f01(short) == pytest.approx(4.83425, abs=1e-5)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (rows("%g", 1, NAMES), "states no unit"),
        (Q3D.replace("-0.00400", "0.00400"), "positive entry off its diagonal, between island and pad"),
        (Q3D.replace("-0.00400", "-0.00500", 1), "not symmetric.*island and pad"),
        (Q3D.replace("-0.00400", "-0.20000"), "not a positive matrix, chiefly at"),
        (Q3D.replace("0.11000", "#REF!"), "row 2, column 2 is '#REF!'"),
        (Q3D.replace("\t0.11000", ""), "row 2 has 3 cells"),
        (Q3D.replace("0.", "0,", 1), "decimal point"),
        (Q3D.replace("\tisland\tpad", "\tpad\tisland"), "not symmetric"),
        (Q3D.replace("island", "isle"), "node island of .* is loose.*use one of isle"),
        (Q3D.replace("plane", "gnd_plane"), "ground plane is no node"),
        (PALACE.rpartition(" 3.00e+00")[0], "2 rows of 3"),
        ("no numbers here", "no table"),
    ],
    ids=lambda value: value[-30:],
)
def test_mistakes_in_matrices(load, tmp_path, text, words):
    (tmp_path / "C.csv").write_text(text)
    with pytest.raises(qhb.InputError, match=words):
        load('elements = [{ nodes = ["island", 0], LJ = 10 }]; [capacitance]; file = "C.csv"; ground = "plane"', "")


def test_a_table_is_read_by_its_headings(tmp_path):
    (tmp_path / "p.csv").write_text("Chip 7, run 2 of 3\np[2],note,m,p[1]\n-0.98,fine,2,0.03\n0.02,good,1,0.97\n")
    assert read_export(tmp_path / "p.csv").values.tolist() == [[0.97, 0.02], [0.03, -0.98]]
    (tmp_path / "p.csv").write_text("m,p[1],p[2]\n1,NaN,0.02\n2,0.03,-0.98\n")
    with pytest.raises(qhb.InputError, match="row 1, column 1 is 'NaN'"):
        read_export(tmp_path / "p.csv")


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


@pytest.mark.parametrize("path", sorted(ROOT.glob("data/systems/*.toml")), ids=lambda path: path.stem)
def test_every_example_describes_itself(cli, path):
    seen = cli("circuit --format json", path).json()
    text = cli("circuit", path).out
    assert all(name in text for name in [*seen["modes"], *seen["junctions"], *seen["parameters"]])
    assert len(cli("circuit --format csv", path).out.splitlines()) > len(seen["parameters"]) + len(seen["modes"])


def test_a_description_holds_what_was_fitted():
    seen = Transmon.from_values(f01=6.5, EC=0.308).describe()
    assert seen.parameters == pytest.approx({"f01": 6.5, "EC": 0.308, "EJ": 18.8983, "ng": 0}, abs=1e-4)
    assert seen.junctions["junction"]["phi_zps"] == pytest.approx((2 * 0.308 / 18.8983) ** 0.25, rel=1e-5)
    assert seen.first_order == pytest.approx({("mode", "mode"): -0.308})
    with pytest.raises(qhb.InputError, match="single point"):
        Transmon([20, 30], 0.2).describe()
