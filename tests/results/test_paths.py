import numpy as np
import pytest
import sympy

import qhb
from helpers import same


@pytest.mark.parametrize("order", [2, 3, 4, 5])
def test_errors_scale_with_the_order(order):
    rng = np.random.default_rng(order)
    V = np.triu(rng.normal(size=(4, 4)) + 1j * rng.normal(size=(4, 4)), 1)
    errors = []
    for size in (0.02, 0.01):
        H = np.diag([0.0, 1.0, 2.3, 3.1]) + size * (V + V.conj().T)
        energies, vectors = np.linalg.eigh(H)
        exact = vectors[:, 1] * abs(vectors[1, 1]) / vectors[1, 1]
        paths = qhb.matrix_paths(H, level=1, order=order)
        results = [(paths.energy, paths.state), paths.self_consistent()]
        errors.append([error for E, v in results for error in (abs(E - energies[1]), np.linalg.norm(v - exact))])
    assert np.log2(np.divide(*errors)) == pytest.approx([order + 1] * 4, abs=0.45)


def test_a_symbolic_matrix():
    v, d, E = sympy.symbols("v d E", real=True)
    paths = qhb.matrix_paths(sympy.Matrix([[0, v], [v, d]]), order=4)
    assert same(paths.energy, -(v**2) / d + v**4 / d**3)
    assert same(paths.states[2][0], -(v**2) / (2 * d**2))
    assert same(paths.equation().rhs, v**2 / (E - d))
    assert [path.stops for path in paths.closed] == [(0, 1, 0)]


def test_refusals_and_warnings():
    for matrix, words in [
        ([[0, 1], [2, 1]], "Hermitian"),
        ([[1, 0.1], [0.1, 1]], "degenerate"),
        ([[1, 2]], "square"),
        ([[np.nan]], "finite"),
    ]:
        with pytest.raises(qhb.InputError, match=words):
            qhb.matrix_paths(matrix, order=2)
    with pytest.warns(qhb.ValidityWarning, match="not small"):
        qhb.matrix_paths([[0, 1], [1, 1]], order=2)


def test_from_a_file(cli, tmp_path):
    (tmp_path / "m.csv").write_text("0; 0.1i\r\n-0.1i; 1\r\n", encoding="utf-16")
    data = cli("paths --order 2 --format json", tmp_path / "m.csv").json()
    assert data["self_consistent"]["energy"] == pytest.approx(0.5 - np.hypot(0.5, 0.1))
    (tmp_path / "s.csv").write_text("0,v\nv,d\n")
    assert cli("paths --order 2 --format json", tmp_path / "s.csv").json()["energy"] == "-v**2/d"
