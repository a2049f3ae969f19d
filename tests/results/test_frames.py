"""Generic, slow and (1:1) frames, several modes, and the way back to the lab."""

from collections import defaultdict
from fractions import Fraction

import numpy as np
import pytest
import qutip
import sympy

import qhb
from helpers import same
from lie_series import LieSeries


def test_poles_are_named_as_processes(catalogue, cli):
    K = catalogue.hamiltonian(qhb.Oscillator(), order=2)
    assert list(K.poles) == [("2:1", "2*omega_o - omega_d")]
    poles = cli("hamiltonian --frame generic --even --order 6 --poles --format json").json()["poles"]
    assert {pole["process"] for pole in poles} == {"1:1", "3:1", "1:3"}
    for read in ("value", "coefficient"):
        with pytest.raises(qhb.InputError, match="process 2:1 is exactly resonant"):
            getattr(K["Ad A xis xi"].subs(g3=1, g4=1, omega_o=1, omega_d=2), read)


def test_poles_with_three_frequencies_are_those_of_the_cancelled_fraction(catalogue):
    term = catalogue.term(qhb.Oscillator(modes="a,b", tones="pump", mixers=[3]), "Ad_a A_a xis_pump xi_pump")
    factors = sympy.factor_list(sympy.denom(sympy.cancel(sympy.together(term.coefficient))))[1]
    vanishing = {f for f, _ in factors if min(sympy.Poly(f).coeffs()) < 0}
    assert len(vanishing) == len(term.poles) > 1
    assert all({sympy.sympify(p.denominator), -sympy.sympify(p.denominator)} & vanishing for p in term.poles)


def test_commensurate_tones_are_refused_unless_kept(catalogue):
    values = {"omega_a": 1.0, "omega_one": 0.37, "omega_two": 0.74}
    with pytest.raises(qhb.InputError, match="2 one = two"):
        catalogue.hamiltonian(qhb.Oscillator(modes="a", tones="one,two", values=values), order=3)


def test_slow_terms_say_how_they_turn(cli):
    data = cli("hamiltonian --frame 10:4 --even --keep 3:1 --order 2 --format json").json()
    assert data["frequencies"] == {"Ad^3 xi": "-omega_d/5", "A^3 xis": "omega_d/5"}


@pytest.mark.parametrize(
    ("frame", "operator", "order", "expected"),
    [
        ("a = b + pump", None, 1, "2*g3*lambda_a*lambda_b"),
        ("a + b = pump", None, 1, "2*g3*lambda_a*lambda_b"),
        ("2 a = b + pump", None, 2, "3*g4*lambda_a**2*lambda_b"),
        ("generic", "Ad_a Ad_b A_a A_b", 2, "6*g4*lambda_a**2*lambda_b**2"),
    ],
)
def test_the_usual_two_mode_processes(catalogue, frame, operator, order, expected):
    term = catalogue.term(qhb.Oscillator(frame, modes="a,b", mixers=[order + 2]), operator or frame)
    assert term.order == order
    assert same(term.coefficient, expected)


@pytest.mark.parametrize("couples_to", ["momentum", "position"])
@pytest.mark.parametrize(
    ("frame", "omega_d", "amplitude", "options"),
    [("2:1", 2.01, 0.5, {}), ("1:1", 1.004, 0.004, {}), ("2:1", 2.01, 0.5, {"resum": True})],
)
def test_a_state_taken_to_the_lab_follows_the_full_model(catalogue, frame, omega_d, amplitude, options, couples_to):
    size, g3, g4, end = 24, 0.006, 0.0004, 150.0
    a, momentum = qutip.destroy(size), couples_to == "momentum"
    x = a + a.dag()
    drive = amplitude * (-1j * (a - a.dag()) if momentum else x)
    H = qutip.QobjEvo([a.dag() * a + g3 / 3 * x**3 + g4 / 4 * x**4, [drive, lambda t: np.cos(omega_d * t)]])
    values = {"g3": g3, "g4": g4, "omega_d": omega_d}
    if frame == "1:1":
        values |= {"delta": 1 - omega_d, "epsilon": (1 + omega_d) * (1 if momentum else -1)}
        values["xi"] = amplitude / 2 * (1j if momentum else 1) / values["epsilon"]
    else:
        values |= {"omega_o": 1} if options else {"delta": 1 - omega_d / 2}
        values["xi"] = amplitude * (1j * omega_d if momentum else 1) / (omega_d**2 - 1)
    oscillator, tight, errors = (
        qhb.Oscillator(frame, mixers=[3, 4], **options),
        {"atol": 1e-12, "rtol": 1e-11, "nsteps": 10**6},
        [],
    )
    for order in (2, 4):
        K = catalogue.hamiltonian(oscillator, order=order).subs(values)
        change = catalogue.transformation(oscillator, order=order).subs(values)
        start = qutip.coherent(size, 0.5)
        effective = qutip.sesolve(K.to_qutip(size), start, [0, end], options=tight).final_state
        exact = qutip.sesolve(H, change.to_lab(start, couples_to=couples_to), [0, end], options=tight).final_state
        errors.append(1 - abs(exact.overlap(change.to_lab(effective, t=end, couples_to=couples_to))))
    assert errors[1] < min(1e-6, errors[0] / 30)


@pytest.mark.parametrize(("q", "p"), [(3, 2), (2, 1), (1, 2)])
def test_micromotion_is_the_non_resonant_part_of_the_lie_series(catalogue, q, p):
    order = 3
    own = Fraction(p, q)
    lie = LieSeries([own, 1], 1, lambda label: label[0] * own + label[1] == 0, {3: "g3", 4: "g4", 5: "g5"}, ["delta"])
    lie.expand(order)
    expected = defaultdict(lambda: defaultdict(int))
    for (_, powers, monomial), c in lie.table(lie.transformed(lie.A[0], order)).items():
        quanta, photons = lie.label(powers)
        factors = [name + f"^{n}" * (n > 1) for name, n in zip(("Ad", "A", "xis", "xi"), powers, strict=True) if n]
        value = sympy.Rational(c) * sympy.prod(sympy.Symbol(name) ** n for name, n in monomial)
        expected[str(quanta * own + photons)][" ".join(factors) or "1"] += value

    def at_unit_drive(part):
        return {operator: term.coefficient.subs("omega_d", 1) for operator, term in part.items()}

    change = catalogue.transformation(qhb.Oscillator(f"{q}:{p}"), order=order)
    assert at_unit_drive(change.resonant()) == expected.pop(str(own))
    assert {frequency: at_unit_drive(part) for frequency, part in change.micromotion().items()} == expected


def test_rates_obey_detailed_balance(catalogue, cli):
    bath = catalogue.dissipators(qhb.Oscillator("2:1"), order=2).subs(omega_d=10.0)
    rates = {rate.channel: rate for rate in bath.rates(1e-3, ohmic=5.0, temperature=0.05)}
    assert rates["1"].down - rates["1"].up == pytest.approx(2e-3)
    assert rates["1/2"].up / rates["1/2"].down == pytest.approx(np.exp(-5 / (20.836619 * 0.05)))
    assert (rates["0"].down, rates["0"].up) == pytest.approx((1e-3 * 20.836619 * 0.05 / 5, 0))
    assert "--static-noise" in cli("dissipators --frame 2:1 --order 2 --kappa 1 --set omega_d=10").refusal()
    flat = cli("dissipators --frame 2:1 --order 1 --kappa 2 --set omega_d=10 --format json").json()["rates"]
    assert [(rate["frequency"], rate["down"]) for rate in flat] == [(5, 2), (10, 2), (15, 2)]


def test_position_coupling_differs_by_the_frequency(catalogue):
    """x' = ω_o p, so with δ = 0 and at first order, a channel of a − a† is ω / ω_o times that of a + a†."""
    momentum, position = (
        catalogue.dissipators(qhb.Oscillator("2:1"), order=1, couples_to=c).channels for c in ("charge", "flux")
    )
    for key, operator in (("1", "A^2"), ("3/2", "A xi")):
        assert same(momentum[key][operator].coefficient, 2 * sympy.Rational(key) * position[key][operator].coefficient)


def test_a_negative_generic_channel_is_a_gain(catalogue):
    bath = catalogue.dissipators(qhb.Oscillator(), order=1).subs(omega_o=1.0, omega_d=2.7)
    (rate,) = [rate for rate in bath.rates(1.0) if rate.channel == "omega_o - omega_d"]
    assert rate[1:] == pytest.approx((-1.7, 0, 1))
