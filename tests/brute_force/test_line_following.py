"""An exact anticrossing is found without a guess, by following its line up from a weak drive."""

import numpy as np
import pytest
from known_gates import ATS, CROSS_RESONANCE, gate

from independent_numerics import expand
from qhb import InputError
from qhb.brute_force import anticrossing
from qhb.circuits import Drive, Transmon
from qhb.model.transition import Transition
from qhb.support.doubts import Cause

EJ, EC = 24.2, 0.22
IONIZATION = Transition((-6, 4), (1,))


def ionizing(frequency, power):
    return expand(Transmon(EJ, EC), Drive(frequency, xi_squared=power))


def gaps_on_charge_states(frequency, power, steps=3000):
    """Every gap between two quasienergies of 4 EC n² − EJ cos(φ + θ cos ωt), by a split step on a grid of phases."""
    swing = 2 * np.sqrt(power) * (2 * EC / EJ) ** 0.25
    theta = swing * (1 - 8 * EJ * EC / frequency**2)
    size = 41
    phases = 2 * np.pi * np.arange(size) / size
    charges = np.fft.fftfreq(size, 1 / size)
    dt = 1 / (frequency * steps)
    half_flight = np.exp(-1j * np.pi * dt * 4 * EC * charges**2)
    U = np.eye(size, dtype=complex)
    for angle in 2 * np.pi * (np.arange(steps) + 0.5) / steps:
        kick = np.exp(2j * np.pi * dt * EJ * np.cos(phases + theta * np.cos(angle)))
        U = half_flight * np.fft.fft(kick * np.fft.ifft(half_flight * U))
    values = np.linalg.eigvals(U)
    return abs(np.angle(values[:, None] / values)).ravel() * frequency / (2 * np.pi)


@pytest.mark.parametrize(("power", "frequency", "rabi"), [(2.55, 7.5162, 0.01308), (2, 7.5714, 0.00920)])
def test_the_ionization_of_a_transmon(power, frequency, rabi):
    found = anticrossing.followed(ionizing(3.0, power), IONIZATION)
    assert (found.drive_frequency, found.rabi) == pytest.approx((frequency, rabi), abs=5e-5)
    assert not found.doubts
    assert abs(gaps_on_charge_states(found.drive_frequency, power) - 2 * found.rabi).min() < 1e-5


def test_a_hint_at_another_number_of_photons_is_not_trusted():
    """Near 13.42 GHz the levels 1 and 7 meet too, but with two photons."""
    assert anticrossing.find(ionizing(13.42, 2.55), IONIZATION).drive_frequency == pytest.approx(7.5162, abs=1e-4)


@pytest.mark.parametrize("search", [anticrossing.find, anticrossing.followed])
def test_the_strength_that_ionizes_at_a_given_frequency(search):
    found = search(ionizing(7.515, 40), IONIZATION, in_frequency=False)
    assert (found.drive_frequency, found.xi_squared) == pytest.approx((7.515, 2.562), abs=1e-3)


def test_a_frequency_that_the_line_moves_away_from_is_refused():
    with pytest.raises(InputError, match=r"no strength .* starts at 7\.99"):
        anticrossing.followed(ionizing(8.3, 1), IONIZATION, in_frequency=False)


def test_a_process_that_would_have_to_emit_is_refused():
    with pytest.raises(InputError, match="write the process in reverse"):
        anticrossing.followed(ionizing(8.3, 1), Transition((2, 1), (2,)))


@pytest.mark.parametrize(
    ("q", "p", "power", "frequency", "rabi"),
    [
        (5, 3, 0.1, 9.144958, 0.090989e-3),
        (5, 3, 0.5, 8.994088, 1.000627e-3),
        (9, 5, 0.1, 9.131024, 0.03828e-3),
        (7, 3, 0.1, 12.295409, 0.058563e-3),
        (10, 4, 0.2, 12.530422, 0.080380e-3),
    ],
)
def test_a_line_keeps_its_character_where_it_crosses_another(q, p, power, frequency, rabi):
    """(5:3) and (9:5) change places under a weak drive. The values are from a propagation made without qhb."""
    found = anticrossing.followed(expand(Transmon(30, 0.15), Drive(3.0, xi_squared=power)), Transition((-q, p), (0,)))
    assert found.drive_frequency == pytest.approx(frequency, abs=2e-6)
    assert found.rabi == pytest.approx(rabi, rel=2e-4)
    assert [(doubt.cause, doubt.culprit) for doubt in found.doubts] == ([(Cause.NAME, "level 10")] if q == 10 else [])


@pytest.mark.parametrize(("q", "p", "power"), [(5, 3, 0.567891), (9, 5, 0.410672)])
def test_two_lines_reach_one_frequency_at_different_strengths(q, p, power):
    expansion = expand(Transmon(30, 0.15), Drive(8.97, xi_squared=0.01))
    found = anticrossing.followed(expansion, Transition((-q, p), (0,)), in_frequency=False)
    assert found.xi_squared == pytest.approx(power, abs=2e-6)


@pytest.mark.parametrize("known", [ATS, CROSS_RESONANCE], ids=lambda known: known["file"])
def test_a_gate_is_found_from_any_frequency(known):
    found = anticrossing.followed(*gate(known, offset=-2))
    assert found.drive_frequency == pytest.approx(known["drive_frequency"], abs=2e-6)
    assert found.rabi == pytest.approx(known["rabi"], rel=3e-4)
