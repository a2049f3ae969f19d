"""The forms that a result takes."""

import csv
import io
import pickle
import subprocess
import sys

import numpy as np
import pytest
import qutip
import sympy
from sympy.physics.quantum import Dagger
from sympy.physics.quantum.boson import BosonOp

import qhb
from helpers import same

KERR_CAT = qhb.Oscillator("2:1", mixers=[3, 4])
VALUES = {"g3": 0.04, "g4": 0.003, "delta": 0.002, "omega_d": 2.0, "xi": 0.3j}


def test_every_format_holds_the_same_terms_and_the_order(cli):
    line = "hamiltonian --frame 2:1 --order 3 --format"
    terms = cli(line, "json").json()["terms"]
    rows = list(csv.DictReader(io.StringIO(cli(line, "csv").out)))
    assert all(same(row["coefficient"], terms[row["operator"]]) and row["order"] == "3" for row in rows)
    assert len(rows) == len(terms)
    title, *lines = cli(line, "text").out.splitlines()
    assert "order 3" in title
    assert dict(line.split(": ") for line in lines) == terms
    assert r"\frac{40 g_{3}^{2}}{3 \omega_{d}}" in cli(line, "latex").out


def test_csv_never_starts_a_formula(cli):
    cells = [cell for row in csv.reader(io.StringIO(cli("term 3:2 --explain --format csv").out)) for cell in row]
    assert "(-8*g3*g4/omega_d)" in cells
    assert not any(cell.startswith(tuple("=+-@")) for cell in cells)


def test_substitution(catalogue):
    term = catalogue.term(qhb.Oscillator("3:2"), "Ad**3 * xi**2")
    g3, own = sympy.Symbol("g3", positive=True), sympy.Symbol("kappa", real=True)
    assert same(term.subs({g3: own}, g4=0, g5=0).coefficient, 195 * own**3 / (4 * sympy.Symbol("omega_d") ** 2))
    assert term.subs(g3=np.array([0, 2]), g4=0, g5=1, omega_d=2).value == pytest.approx([2, 99.5])
    assert term.subs(g3=1).by_order.keys() == {3}
    assert term._repr_latex_().startswith("$$")
    assert pickle.loads(pickle.dumps(term)).coefficient == term.coefficient
    for bad, message in [
        ({"g33x": 1}, "not a symbol"),
        ({"g3": "1"}, "must be a number"),
        ({"g3": 1}, "g4, g5, omega_d"),
    ]:
        with pytest.raises(qhb.InputError, match=message):
            _ = term.subs(bad).value


def test_matrices(catalogue):
    K = catalogue.hamiltonian(KERR_CAT, order=2).subs(VALUES)
    a, xi = qutip.destroy(12), VALUES["xi"]
    squeezing = K["Ad^2 xi"].value * xi * a.dag() ** 2
    by_hand = (K["Ad A"].value + K["Ad A xis xi"].value * abs(xi) ** 2) * a.dag() * a + K[
        "Ad^2 A^2"
    ].value * a.dag() ** 2 * a**2
    assert K.to_qutip(12).full() == pytest.approx((by_hand + squeezing + squeezing.dag()).full())
    high = catalogue.hamiltonian(KERR_CAT, order=6).subs(VALUES)
    assert high.to_matrix(10) == pytest.approx(high.to_matrix(20)[:10, :10])
    assert high.through(2) == K


def test_sympy_bosons(catalogue):
    A, (delta, g3, xi) = BosonOp("A"), sympy.symbols("delta g3 xi")
    expected = delta * Dagger(A) * A + g3 * xi * Dagger(A) ** 2 + g3 * xi.conjugate() * A**2
    assert catalogue.hamiltonian(KERR_CAT, order=1).to_sympy() == expected


def test_a_lookup_imports_nothing_heavy(catalogue):
    catalogue.term(qhb.Oscillator("3:2"), "3:2")
    script = "import sys; from qhb.cli import main; main(['term', '3:2']); print(*sys.modules)"
    modules = set(
        subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True).stdout.split()
    )
    assert "2*g5" in modules
    assert not modules & {"sympy", "numpy", "flint", "rich"}


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("term 3-2", "write Q:P"),
        ("term 3:0", "from 1 to 100"),
        ("term 'Ad^3 xi^2'", "--frame"),
        ("term 'Ad^3 xi^2' --frame 3/2", "Q:P"),
        ("term 'Ad^3 zeta' --frame 3:2", "zeta"),
        ("term 'A Ad' --frame 3:2", "normal-ordered"),
        ("term 'xis xi' --frame 3:2", "constant"),
        ("term 'Ad^3 xi' --frame 3:2", '--keep "3:1"'),
        ("term 3:2 --even", "5 legs"),
        ("term 3:2 --even --mixers 3", "one of them"),
        ("term 3:2 --mixers 2", "rank"),
        ("term 3:2 --order x", "--order"),
        ("term 3:2 --format xml", "xml"),
        ("term 17:7 --even --explain", "--max-diagrams"),
        ("hamiltonian --frame 2:1", "--order"),
        ("hamiltonian --frame 2:1 --order 0", "from 1"),
        ("hamiltonian --frame 2:1 --order 30", "--max-diagrams"),
        ("hamiltonian --frame 2:1 --order 3 --max-diagrams 7", "limit of 7"),
        ("hamiltonian --frame 'a + b = 0' --order 2", "cannot read"),
        ("hamiltonian --frame 'a + pump = pump' --order 2", "no positive value"),
        ("hamiltonian --frame generic --order 2 --set omega_o=1", "omega_d"),
        ("hamiltonian --frame generic --order 2 --set omega_o=1 --set omega_d=3", '--keep "3:1"'),
        ("hamiltonian --frame generic --order 2 --set omega_o=0.1 --set omega_d=0.3", '--keep "3:1"'),
        ("build --order 9", "--max-diagrams"),
        ("diagrams", "--process"),
        ("diagram 'g4(A,A)'", "inputs"),
        ("diagram 0123456789abcdef", "no diagram"),
        ("nonsense", "nonsense"),
    ],
)
def test_bad_input_gets_one_line(cli, line, words):
    assert words in cli(line).refusal()
