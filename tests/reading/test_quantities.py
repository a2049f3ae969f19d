"""One reader stands behind every file key, option and argument."""

import array
import re
from math import pi

import numpy as np
import pytest

import qhb
from helpers import system
from qhb.circuits import Drive, Element, Snail, Transmon

TRANSMON = "data/systems/transmon.toml"


class Column:
    """As pandas gives one: not an array, but it turns into one that is read-only."""

    def __init__(self, values):
        self.values = np.array(values)
        self.values.setflags(write=False)

    def __array__(self, dtype=None, copy=None):
        return self.values.astype(dtype or self.values.dtype, copy=False)


class Pint:
    def __init__(self, magnitude, unit):
        self.magnitude = magnitude
        self.units = type("Unit", (), {"__format__": lambda *_: unit})()


class Astropy(np.ndarray):
    unit = "MHz"
    to_value = None
    value = property(np.asarray)


KINDS = [list, tuple, np.array, Column, lambda x: Column(x).values, lambda x: array.array("d", x), np.ma.array]


@pytest.mark.parametrize("kind", KINDS)
def test_every_kind_of_array_is_read_and_guarded_alike(kind):
    assert Transmon(30, kind([0.15, 0.2])).EC.tolist() == [0.15, 0.2]
    with pytest.raises(qhb.InputError, match='"200 GHz" or "200 MHz"'):
        Transmon(30, kind([150.0, 200.0]))


@pytest.mark.parametrize(
    "given", [["150 MHz", 0.2], Pint(np.array([150, 200]), "MHz"), np.array([150.0, 200]).view(Astropy)]
)
def test_an_array_keeps_its_unit(given):
    assert pytest.approx([0.15, 0.2]) == Transmon(30, given).EC


@pytest.mark.parametrize(
    ("given", "words"),
    [
        (np.ma.array([0.1, 0.2], mask=[0, 1]), "masked"),
        ([True, False], "give a number"),
        (np.array(["2026-01-01"], dtype="datetime64[D]"), "give a number"),
        ([[0.1], [0.1, 0.2]], "give a number"),
        (Pint(3, "fF"), "unknown unit"),
        ("2*pi*0.2 GHz", "never angular"),
        ("1,500 MHz", '"1.500 MHz" or "1500 MHz"'),
        ("0,150 GHz", 'as in "0.150 GHz"'),
    ],
)
def test_what_is_not_guessed(given, words):
    with pytest.raises(qhb.InputError, match=re.escape(words)):
        Transmon(30, given)


def test_an_array_that_was_read_with_a_unit_is_not_questioned_again():
    assert qhb.System(Transmon(["3 THz", "4 THz"], 0.2)).vary(EC=0.3).circuit.EJ.tolist() == [3000, 4000]


@pytest.mark.parametrize("flux", ["0.25 Phi0", "0.25 Φ₀", "250 mPhi0", f"{pi / 2} rad", "1/4", "0.25 phi_0"])
def test_the_units_of_flux(flux):
    assert Snail(100, 0.1, 0.1, flux).flux == Element(("q", "ground"), EJ=9, flux=flux).flux == pytest.approx(0.25)


def test_the_units_of_a_phase():
    assert [Drive(7, xi=0.1, phase=text).phase for text in ("90 deg", "90°", "0.5 pi")] == pytest.approx([pi / 2] * 3)


@pytest.mark.filterwarnings("default::qhb.ValidityWarning")
@pytest.mark.parametrize("change", ["flux=2.07", "flux=33"])
def test_a_flux_that_may_be_in_another_unit_is_doubted_in_the_result(cli, change):
    outcome = cli(f"spectrum data/systems/snail.toml --order 2 --format json --set {change}")
    assert outcome.err.count("Phi0, where that is large") == 1
    assert "Phi0, where that is large" in outcome.json()["warnings"][0]
    assert "warning" not in cli(f"spectrum data/systems/snail.toml --order 2 --set {change}Phi0").err


@pytest.mark.parametrize(
    ("typed", "plain"),
    [
        ("spectrum --sweep drive_frequency=7000:7500MHz:3", "spectrum --sweep drive_frequency=7:7.5:3"),
        ("landscape --frequencies 10.5GHz 11500MHz --photons 6", "landscape --frequencies 10.5 11.5 --photons 6"),
        ("landscape --frequencies 10500 11500MHz --photons 6", "landscape --frequencies 10.5 11.5 --photons 6"),
        ("design 4:2 --vary EC --between 140 150MHz --points 2", "design 4:2 --vary EC --between .14 .15 --points 2"),
        (
            "dissipators --frame 5:3 --kappa 1MHz --temperature 50mK --ohmic 6000MHz",
            "dissipators --frame 5:3 --kappa 0.001 --temperature 0.05 --ohmic 6",
        ),
        ("spectrum --max-memory 500MB", "spectrum --max-memory 0.5"),
    ],
)
@pytest.mark.filterwarnings("ignore::qhb.ValidityWarning")
def test_options_take_units(cli, typed, plain):
    one, other = (cli(line.replace(" ", f" {TRANSMON} ", 1) + " --order 4 --format json") for line in (typed, plain))
    assert one.json() == other.json()


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("spectrum --set xi=0.1 --set xi_squared=0.2", "set the same thing"),
        ("spectrum --set drive_frequency=7 --set drive.frequency=8", "set the same thing"),
        ("spectrum --set EC", "NAME=VALUE"),
        ("spectrum --sweep EC=100:200:3", "200 MHz"),
        ("landscape --frequencies 7000 9000", "7000 MHz"),
        ("zeros kerr --vary EC --between 100 200", "200 MHz"),
        ("design 4:2 --vary EC --between 100 200", "200 MHz"),
    ],
)
def test_options_have_the_same_guards(cli, line, words):
    assert words in cli(line.replace(" ", f" {TRANSMON} ", 1)).refusal()


@pytest.mark.filterwarnings("default::qhb.ValidityWarning")
def test_an_option_that_is_overridden_says_so(cli):
    assert "--order is given more than once" in cli("term 2:1 --order 1 --order=3").err
    assert "more than once" not in cli("term 2:1 --keep 3:1 --keep 4:1 --explain").err


def test_symbols_take_units_and_columns(catalogue):
    term = catalogue.term(qhb.Oscillator("3:1"), "3:1")
    expected = term.subs(g3=0.04, g4=0.003, omega_d=np.array([9.0, 10])).value
    assert term.subs(g3="40 MHz", g4="3 MHz", omega_d=Column([9, 10])).value == pytest.approx(expected)
    assert qhb.Oscillator("3:1", values={"g3": "40 MHz"}).values == {"g3": 0.04}


def test_a_rate_for_qutip_is_not_guessed():
    bath = system("kerr_cat").dissipators(order=0)
    with pytest.raises(qhb.InputError) as refusal:
        bath.to_qutip(4, kappa="1 MHz")
    rates = [bath.to_qutip(4, kappa=text)[0].full() for text in re.findall('"(.*?)"', str(refusal.value))]
    assert [abs(rate[0, 1]) ** 2 for rate in rates] == pytest.approx([2e-3 * pi, 1e-3], rel=1e-5)
    with pytest.warns(qhb.ValidityWarning, match='"20 K" or "20 mK"'):
        bath.rates(1e-3, temperature=20)
