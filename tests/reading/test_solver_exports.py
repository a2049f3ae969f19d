"""Tables of numbers in a field solver's export."""

import pytest

import qhb
from qhb.reading.solver_exports import read_export


def test_a_table_is_read_by_its_headings(tmp_path):
    (tmp_path / "p.csv").write_text("Chip 7, run 2 of 3\np[2],note,m,p[1]\n-0.98,fine,2,0.03\n0.02,good,1,0.97\n")
    assert read_export(tmp_path / "p.csv").values.tolist() == [[0.97, 0.02], [0.03, -0.98]]
    (tmp_path / "p.csv").write_text("m,p[1],p[2]\n1,NaN,0.02\n2,0.03,-0.98\n")
    with pytest.raises(qhb.InputError, match="row 1, column 1 is 'NaN'"):
        read_export(tmp_path / "p.csv")
