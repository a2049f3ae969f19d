"""A symbol is known by its kind and its owner, never by its spelling."""

import pickle

import pytest
import sympy

import qhb
from helpers import same
from qhb.model.symbols import Kind, Symbol, combined, factor_named

AWKWARD = ["omega1", "omega", "g3", "xi", "delta", "lambda", "hbar", "I", "epsilon", "w0"]


def renamed(expression, old, new):
    """`new` takes the place of `old` as the owner of every symbol."""
    swaps = {s: sympy.Symbol(s.name.replace(f"_{old}", f"_{new}")) for s in expression.free_symbols}
    return expression.xreplace(swaps)


@pytest.mark.parametrize("name", AWKWARD)
@pytest.mark.parametrize("frame", ["generic", "2 {} = b"])
def test_a_mode_can_have_any_name(catalogue, name, frame):
    def hamiltonian(mode):
        return catalogue.hamiltonian(qhb.Oscillator(frame.format(mode), modes=[mode, "b"]), order=2)

    plain = hamiltonian("zz")
    for K in (hamiltonian(name), hamiltonian(name)):  # evaluated, and then looked up
        assert [pole.process.replace("zz", name) for pole in plain.poles] == sorted(
            (pole.process for pole in K.poles), key=lambda process: process.replace(name, "zz")
        )
        assert len(K) == len(plain)
        for operator, term in plain.items():
            text = K.to_dict()["terms"][operator.replace("zz", name)]
            assert same(text, renamed(term.coefficient, "zz", name))


def test_a_symbol_is_one_object_in_every_process():
    omega_o, omega_d = Symbol(Kind.MODE_FREQUENCY, ("",)), Symbol(Kind.TONE_FREQUENCY, ("",))
    pole = combined({omega_o: 2, omega_d: -1})
    assert pole.name == "2*omega_o - omega_d"
    assert pickle.loads(pickle.dumps(pole)) is factor_named(pole.name, {"omega_o": omega_o, "omega_d": omega_d}) is pole
    assert Symbol(Kind.MODE_FREQUENCY, ("d",)).name == omega_d.name
    assert Symbol(Kind.MODE_FREQUENCY, ("d",)) is not omega_d


def test_two_symbols_of_one_name_are_refused():
    with pytest.raises(qhb.InputError, match="lambda_L_a_b would stand for two symbols"):
        qhb.Oscillator("undriven", modes=["a_b", "b"], junctions=["L", "L_a"])


@pytest.mark.parametrize("name", ["I", "E", "S", "N", "gamma", "lambda", "t"])
def test_a_symbol_of_ones_own_stays_that_symbol(catalogue, name):
    own = sympy.Symbol(name)
    K = catalogue.hamiltonian(qhb.Oscillator("5:2", keep="2:1"), order=1).subs(g3=own)
    assert sympy.sympify(K.to_dict()["terms"]["Ad^2 xi"]) == own
    assert len({symbol.name for symbol in K.to_sympy().free_symbols} & {name, "t", "t_"}) == 2
