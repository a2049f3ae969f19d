"""Polynomial potentials, against a published normal form and the polynomial itself."""

from fractions import Fraction

import numpy as np
import pytest
import sympy

import qhb
from independent_numerics import NETWORKS
from qhb.circuits import (
    Polynomial,
)


def test_henon_heiles(catalogue):
    x, y = sympy.symbols("x y")
    circuit = Polynomial((x**2 + y**2) / 2 + x**2 * y - y**3 / 3, [x, y])
    assert len(circuit.expansion.junctions) == 3
    assert min(one.depth[0] for one in circuit.expansion.junctions) == pytest.approx(1 / 6, rel=0.01)
    K = catalogue.hamiltonian(circuit.oscillator("x = y", classical=True), order=4)
    for operator, value in NETWORKS["henon_heiles"].items():
        assert float(K[operator].value) == pytest.approx(float(Fraction(value)), rel=1e-10), operator


@pytest.mark.parametrize("seed", range(4))
def test_a_force_field_is_its_sum_of_linear_forms(seed):
    rng = np.random.default_rng(seed)
    q = sympy.symbols("u v w")
    c = sympy.Symbol("c")
    A = rng.normal(size=(3, 3))
    K = A @ A.T + np.eye(3)
    masses = rng.uniform(0.1, 10, 3)
    higher = sum(rng.normal() * sympy.prod(q[i] for i in rng.integers(3, size=m)) for m in (3, 3, 3, 4, 4, 4, 5, 6))
    circuit = Polynomial(np.dot(q, K @ q) / 2 + c * higher, q, masses=list(masses), parameters={c: 1})
    expansion = qhb.System(circuit).vary(c=[0.5, 2]).circuit.expansion
    frequencies, motion = circuit._vibrations
    assert motion[0].T @ K @ motion[0] == pytest.approx(np.diag(frequencies[0] / 2))
    assert motion[0].T * masses @ motion[0] == pytest.approx(np.diag(0.5 / frequencies[0]))
    y = rng.normal(size=3)
    found = sum(one.g(m) / m * (y @ one.participations) ** m for one in expansion.junctions for m in range(3, 7))
    assert found == pytest.approx(float(higher.subs(dict(zip(q, motion[0] @ y, strict=True)))) * np.array([0.5, 2]))


def test_a_potential_that_is_no_well_is_refused():
    x, y = sympy.symbols("x y")
    for U, words in [
        (x**2 - y**2 + x**4, "does not rise along y"),
        (x**2 + y**2 + x**3 + y, "slope along y"),
        (x**2 + sympy.cos(y), "no polynomial"),
        (x**2 + y**2 + sympy.Symbol("c") * x**3, "symbol c"),
    ]:
        with pytest.raises(qhb.InputError, match=words):
            qhb.System(Polynomial(U, [x, y]))


def test_the_toda_potential_through_degree_twelve_takes_little_memory(catalogue):
    """Its 24 linear forms are as many junctions."""
    x, y = sympy.symbols("x y")
    exponents = (2 * y + 2 * sympy.sqrt(3) * x, 2 * y - 2 * sympy.sqrt(3) * x, -4 * y)
    U = sympy.expand(sum(z**n / sympy.factorial(n) for z in exponents for n in range(2, 13)) / 24)
    toda = Polynomial(U, [x, y]).oscillator("x = y", classical=True)
    K = qhb.Catalogue(catalogue.path, max_memory=0.1).hamiltonian(toda, order=6)

    # The motion along y alone is invariant, so its terms are those of a circuit of one coordinate.
    along_y = catalogue.hamiltonian(Polynomial(U.subs(x, 0), [y]).oscillator(classical=True), order=6)
    for power in (2, 3, 4):
        term = f"Ad_y^{power} A_y^{power}"
        assert float(K[term].value) == pytest.approx(float(along_y[term].value), rel=1e-9)
