"""Terms by name, and a transmon's terms in a lab's quantities."""

import numpy as np
import pytest
import sympy

import qhb
from helpers import SERIES, same, sql
from independent_numerics import fock_levels
from qhb.circuits import Measured
from qhb.model.names import TERMS

alpha, g, Delta, Omega, E_C, omega_p = sympy.symbols("alpha g Delta Omega E_C omega_p")


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("kerr", SERIES["generic"]["Ad^2 A^2"]),
        ("Self Kerr", SERIES["generic"]["Ad^2 A^2"]),
        ("AC_stark", SERIES["generic"]["Ad A xis xi"]),
        ("lamb", "3*g4 - 20*g3**2/(3*omega_o)"),
        ("squeezing", "g3"),
        ("three-legged-cat", "2*g5 - 165*g3*g4/(8*omega_d) + 195*g3**3/(4*omega_d**2)"),
    ],
)
def test_a_name_gives_the_known_term(catalogue, cli, name, expected):
    assert same(catalogue.term(name).coefficient, expected)
    (printed,) = cli("term --format json", name).json()["terms"].values()
    assert same(printed, expected)


@pytest.mark.parametrize(
    ("name", "mixer", "orderings"),
    [("cross-kerr", 4, 24), ("beam-splitter", 3, 6), ("two-mode-squeezing", 3, 6), ("two-photon-exchange", 4, 12)],
)
def test_a_term_of_two_modes_starts_as_in_the_rotating_wave(catalogue, name, mixer, orderings):
    """(g_m / m) x^m holds an operator once for each ordering of its factors."""
    coefficient = catalogue.term(name).coefficient
    ones = {symbol: 1 for symbol in coefficient.free_symbols if not str(symbol).startswith(("g", "omega"))}
    assert coefficient.subs(ones).diff(f"g{mixer}") == sympy.Rational(orderings, mixer)


def test_a_name_follows_the_users_modes(cli):
    assert list(cli("term chi --modes q,r --format json").json()["terms"]) == ["Ad_q Ad_r A_q A_r"]


def test_a_mistyped_name_is_answered_with_the_nearest(cli):
    assert "kerr" in cli("term ker").refusal()


def test_the_standard_build_precomputes_every_name(fresh, cli):
    assert cli("build --jobs 1 --db", fresh.path).status == 0
    before = sql(fresh.path, "SELECT count(*) FROM terms")
    assert all(fresh.term(term.name).coefficient != 0 for term in TERMS)
    assert sql(fresh.path, "SELECT count(*) FROM terms") == before
    sql(fresh.path, "DELETE FROM inputs")
    sql(fresh.path, "DELETE FROM diagrams")  # so that only a lookup can answer
    assert all(cli("term --db", fresh.path, term.name).status == 0 for term in TERMS)


@pytest.mark.parametrize(("name", "series", "times"), [("lamb", "frequency_shift", 1), ("kerr", "anharmonicity", 2)])
def test_the_published_series_of_a_transmon(catalogue, name, series, times):
    s = 4 * E_C / omega_p
    parts = catalogue.formula(name, transmon="EJ", order=10).by_order
    expected = {2 * n + 2: E_C * sympy.Rational(c) * s**n for n, c in enumerate(SERIES["transmon"][series][:5])}
    assert {n: times * part for n, part in parts.items()} == expected


def test_in_measured_quantities_the_kerr_term_has_no_corrections(catalogue):
    assert catalogue.formula("kerr", order=10).coefficient == alpha / 2


@pytest.mark.parametrize(
    ("name", "rabi", "textbook"),
    [
        ("stark", True, alpha * Omega**2 / (2 * Delta * (Delta + alpha))),
        ("cross-kerr", False, 2 * g**2 * alpha / (Delta * (Delta + alpha))),
    ],
)
def test_the_rotating_wave_limit_is_the_textbooks(catalogue, name, rabi, textbook):
    parts = catalogue.formula(name, rabi=rabi, rwa=True, order=6).by_order
    assert same(sum(parts.values()), textbook.series(alpha, 0, 4).removeO())


def test_the_textbooks_zz(catalogue):
    a, b, scale = sympy.symbols("alpha_a alpha_b scale")
    textbook = 2 * g**2 * (1 / (Delta - scale * b) - 1 / (Delta + scale * a))
    parts = catalogue.formula("zz", rwa=True, order=4).by_order
    assert same(sum(parts.values()), textbook.series(scale, 0, 3).removeO().subs(scale, 1))


@pytest.mark.parametrize("seed", range(4))
def test_formulas_agree_with_exact_numerics(catalogue, seed):
    draw = np.random.default_rng(seed).uniform
    f01, anharmonicity, other, coupling = draw(4.5, 6), -draw(0.12, 0.22), draw(7.3, 8.5), draw(0.02, 0.06)
    pair = Measured(
        transmons=[{"name": "q", "f01": f01, "anharmonicity": anharmonicity}],
        resonators=[{"name": "r", "frequency": other}],
        couplings=[{"between": ["q", "r"], "g": coupling}],
    )
    chi = catalogue.formula("chi", order=8).subs(f01=f01, alpha=anharmonicity, omega_b=other, g=coupling)
    E = fock_levels(pair.expansion, [16, 6])
    exact = E[1, 1] - E[1, 0] - E[0, 1] + E[0, 0]
    assert abs(chi.value - exact) < chi.error < 0.01 * abs(exact)


def test_a_formula_doubts_and_refuses(catalogue):
    chi = catalogue.formula("chi", order=6)
    with pytest.warns(qhb.ValidityWarning, match="converges slowly"):
        chi.subs(f01=5, alpha=-0.2, omega_b=5.25, g=0.02)
    with pytest.warns(qhb.ValidityWarning, match="converges slowly"):
        chi.subs(f01=5, alpha=-0.01, omega_b=5.4, g=0.1)
    with pytest.raises(qhb.InputError, match="resonant"):
        chi.subs(f01=5, alpha=-0.2, omega_b=5, g=0.02)
    with pytest.raises(qhb.InputError, match="a number is needed for g"):
        _ = chi.subs(f01=5, alpha=-0.2, omega_b=7).value
    with pytest.raises(qhb.InputError, match="no symbol of this formula"):
        chi.subs(kappa=1)


def test_a_formula_for_a_paper(cli):
    written = cli("term stark --transmon f01 --rabi --format latex").out
    assert r"\frac{2 \Omega^{2} \alpha \omega_{d}^{2}}{\Delta^{2} \Sigma^{2}}" in written
    assert r"f_{01} - \omega_{d}" in written
    assert r"-110\,\mathrm{MHz}" in cli("term kerr --transmon f01 --set alpha=-220MHz --set f01=5 --format latex").out
