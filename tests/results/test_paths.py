import csv
import re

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


TAKEN_NAMES = ["E", "I", "S", "N", "O", "Q", "pi", "oo", "gamma", "beta", "lambda", "None", "Symbol", "sqrt"]


@pytest.mark.parametrize("name", TAKEN_NAMES)
def test_a_symbol_stays_itself_in_every_printed_form(cli, tmp_path, name):
    """The imaginary entries put sympy's own I beside the user's symbol."""
    (tmp_path / "m.csv").write_text(f"0,g,2i\ng,{name},0\n-2i,0,1\n")
    x, g = sympy.Symbol(name), sympy.Symbol("g")
    energy = -(g**2) / x - 4
    state = [-1 - g**2 / (2 * x**2), -g / x, 2 * sympy.I]
    values = [-(g**2) / x, -4, -g / x, 2 * sympy.I]

    def printed(form):
        outcome = cli(f"paths --order 2 --format {form}", tmp_path / "m.csv")
        return outcome.json() if form == "json" else outcome.out

    def assert_read_back(texts, expected):
        for text, value in zip(texts, expected, strict=True):
            assert sympy.expand(sympy.sympify(text) - value).is_zero, text

    data = printed("json")
    assert_read_back([data["energy"], *data["energies"], *data["state"]], [energy, 0, 0, energy, *state])
    assert_read_back([path["leading_value"] for path in data["paths"]], values)
    assert_read_back([row["leading_value"] for row in csv.DictReader(printed("csv").splitlines())], values)
    title, *lines = printed("text").splitlines()
    last_cells = [re.split(" {2,}", line)[-1] for line in lines if re.match("closed|open|[0-9]", line)]
    assert_read_back([title.split("energy ")[1], *last_cells], [energy, *values, 0, 0, energy, *state])


@pytest.mark.parametrize("real", [True, None])
def test_the_eigenvalue_is_not_a_users_E(real):
    E = sympy.Symbol("E", real=real)
    g = sympy.Symbol("E_", real=True)
    paths = qhb.matrix_paths([[0, g], [g, E]], order=2)
    eigenvalue, right = paths.equation().args
    assert eigenvalue.name == "E__"
    assert right == g**2 / (eigenvalue - E)
    assert r"\mathcal{E}^{(2)} =" in paths.format("latex")


def test_ordinary_names_print_plainly():
    v, d = sympy.symbols("v d", real=True)
    paths = qhb.matrix_paths([[0, v], [v, d]], order=2)
    assert str(paths.equation()) == "Eq(E, v**2/(E - d))"
    assert paths.format("csv").splitlines()[1:] == ["closed,0 > 1 > 0,2,(-v**2/d)", "open,0 > 1,1,(-v/d)"]
    assert paths.format("latex").splitlines()[2].startswith("E^{(0)} =")


@pytest.mark.parametrize("coupling", [1e-9, 0.1, 10, 1000])
@pytest.mark.parametrize("gap", [1, -1])
@pytest.mark.filterwarnings("ignore::qhb.ValidityWarning")
def test_two_levels_are_solved_exactly_at_any_coupling(coupling, gap):
    energy, _ = qhb.matrix_paths([[0, coupling], [coupling, gap]], order=2).self_consistent()
    assert energy == pytest.approx(-gap * coupling**2 / (0.5 + np.hypot(0.5, coupling)), rel=1e-12, abs=0)
