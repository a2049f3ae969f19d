"""Numbers put into exact results: coincidences and rounding."""

from fractions import Fraction

import numpy as np
import pytest
import sympy

import qhb


def test_floats_keep_their_digits_when_poles_nearly_cancel(catalogue):
    exact = {"g3": Fraction(1, 64), "g4": Fraction(1, 1024), "omega_o": Fraction(6), "omega_d": Fraction(1, 8192)}
    rational, rounded = (
        catalogue.term(qhb.Oscillator(mixers=[3, 4], values=values), "Ad A xis^4 xi^4", order=8).value
        for values in (exact, {name: float(value) for name, value in exact.items()})
    )
    assert complex(rounded) == pytest.approx(complex(rational), rel=1e-9)


def test_channels_that_coincide_are_refused(catalogue):
    bath = catalogue.dissipators(qhb.Oscillator(mixers=[3]), order=1)
    assert len(bath.subs(omega_o=5.0, omega_d=8.3).channels) > 3
    with pytest.raises(qhb.QhbError, match="two channels coincide"):
        bath.subs(omega_o=5.0, omega_d=15.0).rates(kappa=1.0, static_noise=0)


def test_symbols_of_ones_own_can_be_replaced_in_turn(catalogue):
    term = catalogue.term(qhb.Oscillator("3:2"), "Ad^3 xi^2")
    s, rest = sympy.Symbol("s"), {"g4": 0.003, "g5": 0.0, "omega_d": 2.0}
    grid = np.array([0.1, 0.2])
    chained = term.subs(g3=s**2, **rest).subs(s=grid)
    assert chained.value == pytest.approx(term.subs(g3=grid**2, **rest).value)
    assert "g3" in str(term.subs(g3=grid, **rest))
