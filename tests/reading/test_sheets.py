"""A matrix is read as a spreadsheet saves it, and a bad cell is named."""

import pytest

import qhb
from qhb.reading.sheets import read_matrix


@pytest.mark.parametrize(
    "text",
    [
        "0;0,1;0,05\n0,1;1;0,1\n0,05;0,1;2,5",
        "0 0,1 0,05\n0,1 1 0,1\n0,05 0,1 2,5",
        "My matrix, in GHz\n\n0,0.1,0.05\n0.1,1,0.1\n0.05,0.1,2.5",
        "g,e,f\n0,0.1,0.05\n0.1,1,0.1\n0.05,0.1,2.5",
        ",0,1,2\n0,0,0.1,0.05\n1,0.1,1,0.1\n2,0.05,0.1,2.5",
        "# a comment\n0\t0.1\t0.05\n0.1\t1\t0.1\n0.05\t0.1\t2.5\t\n",
    ],
)
def test_a_matrix_as_it_is_saved(tmp_path, text):
    (tmp_path / "m.csv").write_text(text, encoding="utf-16")
    assert read_matrix(tmp_path / "m.csv") == read_matrix("data/matrix.csv")


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("0,0.1\n#REF!,1", "row 2, column 1 of .* is '#REF!'"),
        ("#N/A,0.1\n0.1,1", "row 1, column 1"),
        (",0.1,0.05\n0.1,1,0.1\n0.05,0.1,2.5", "every cell filled"),
        ("0;1,500\n1,500;1", '"1.500" or "1500"'),
        ("a,g\ng,b\nh,k", "square"),
    ],
)
def test_a_matrix_with_a_bad_cell(tmp_path, text, words):
    (tmp_path / "m.csv").write_text(text)
    with pytest.raises(qhb.InputError, match=words):
        read_matrix(tmp_path / "m.csv")
