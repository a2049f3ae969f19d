"""Values that were obtained without qhb."""

from math import factorial

import pytest
import sympy

import qhb
from helpers import EXACT, SERIES, same


def agree(found, expected):
    return found.keys() == expected.keys() and all(same(found[key], expected[key]) for key in expected)


@pytest.mark.parametrize("command", EXACT)
def test_exact_cases(cli, command):
    found, expected = cli(f"{command} --format json --no-lookups").json(), EXACT[command]
    if "terms" in expected:
        assert agree(found["terms"], expected["terms"])
    else:
        assert found["channels"].keys() == expected["channels"].keys()
        assert all(agree(found["channels"][key], terms) for key, terms in expected["channels"].items())


def test_transmon_series(catalogue):
    s, oscillator = sympy.Symbol("s"), qhb.Oscillator("undriven", mixers="even")
    omega = 4 / s  # in units of E_C
    g = {f"g{m}": (-1) ** (m // 2 + 1) * omega * s ** (m // 2 - 1) / (2 * factorial(m - 1)) for m in range(4, 19, 2)}
    K = catalogue.hamiltonian(oscillator, order=16).subs(g, omega_o=omega)
    for operator, factor, name in (("Ad A", 1, "frequency_shift"), ("Ad^2 A^2", 2, "anharmonicity")):
        assert same(
            factor * K[operator].coefficient,
            sum(sympy.Rational(c) * s**n for n, c in enumerate(SERIES["transmon"][name])),
        )


def test_undriven_fourth_power(catalogue):
    term = catalogue.term(qhb.Oscillator("undriven"), "Ad^4 A^4")
    assert term.order == 6
    assert same(term.subs(omega_o=1).coefficient, SERIES["undriven"]["value"])


def test_generic_frame(cli):
    terms = cli("hamiltonian --frame generic --order 2 --format json").json()["terms"]
    for operator in ("Ad A xis xi", "Ad^2 A^2"):
        assert same(terms[operator], SERIES["generic"][operator])
    assert "4*g3**2/(2*omega_o - omega_d)" in terms["Ad A xis xi"]


@pytest.mark.parametrize("process", ["4:2", "5:3"])
def test_shunted_transmon_couplings(catalogue, process):
    r, g4, omega_d = sympy.symbols("r g4 omega_d")
    q, p = map(int, process.split(":"))
    s = -12 * g4 * (1 + r) / (omega_d * p / q)  # φ_zps², from g4 = −ω_o s / (12 (1 + r))
    term = catalogue.term(qhb.Oscillator(process, mixers="even"), process)
    assert same(term.subs(g6=-g4 * s / 20, g8=g4 * s**2 / 840).coefficient, SERIES["shunted"][process])
