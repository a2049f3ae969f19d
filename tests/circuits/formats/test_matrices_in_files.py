"""System files with capacitance matrices, as people type them and as field solvers export them."""

import numpy as np
import pytest

import qhb
from independent_numerics import fock_levels
from qhb.circuits import Element, Maxwell, Netlist

C = np.array([[100, -4, -92], [-4, 110, -104], [-92, -104, 300]])
NAMES = ["island", "pad", "plane"]
GROUND_ROW = f'kind = "junction"; LJ = 10; capacitance = {C.tolist()}; inductance = [inf, inf, inf]; across = 0'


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


def test_a_matrix_without_a_ground_names_what_floats(load):
    (doubt,) = load(GROUND_ROW).circuit.expansion.doubts
    assert "nodes 1, 2 are taken as floating" in doubt
    with pytest.warns(qhb.ValidityWarning, match="nodes pad, plane are"):
        Netlist([Element(("island", "ground"), LJ=10)], capacitance=Maxwell(C, NAMES)).describe()
    meant = load(GROUND_ROW + "; ground = []")
    assert (meant.circuit.expansion.doubts, f01(meant)) == ((), pytest.approx(6.448, abs=1e-3))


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
