"""The forms that a result takes."""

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
        ({"g3": "one"}, "write a finite number"),
        ({"g3": 1}, "g4, g5, omega_d"),
    ]:
        with pytest.raises(qhb.InputError, match=message):
            _ = term.subs(bad).value


@pytest.mark.filterwarnings("ignore:the cutoff")
def test_matrices(catalogue):
    K = catalogue.hamiltonian(KERR_CAT, order=2).subs(VALUES)
    a, xi = qutip.destroy(12), VALUES["xi"]
    squeezing = K["Ad^2 xi"].value * xi * a.dag() ** 2
    by_hand = (K["Ad A"].value + K["Ad A xis xi"].value * abs(xi) ** 2) * a.dag() * a + K[
        "Ad^2 A^2"
    ].value * a.dag() ** 2 * a**2
    assert K.to_qutip(12).full() == pytest.approx((by_hand + squeezing + squeezing.dag()).full())
    assert isinstance(K.to_qutip(12).data, qutip.data.CSR)  # `mesolve` is slow on a dense operator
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
