"""Exact anticrossings against the reference table, and the search for the narrowest gap."""

import numpy as np
import pytest
from known_gates import ATS, SPURIOUS, gate

import qhb
from helpers import expansion_of
from independent_numerics import NETWORKS, expand, floquet_gap
from qhb.brute_force import anticrossing, gaps, methods
from qhb.circuits import Drive, Element, Netlist, Transmon
from qhb.circuits.tones import Measure
from qhb.model.transition import Transition


@pytest.mark.parametrize("known", NETWORKS["resonances"], ids=lambda known: known["file"])
def test_the_gate_table(known):
    found = anticrossing.find(*gate(known))
    assert found.drive_frequency == pytest.approx(known["drive_frequency"], abs=2e-6)
    assert found.rabi == pytest.approx(known["rabi"], rel=3e-4)
    assert (found.doubts, found.ambiguous) == ([], False)


def test_a_search_in_strength_returns_to_the_files_drive():
    expansion, transition = gate(SPURIOUS, offset=0)
    power = expansion.xi_squared(0)[0]
    weaker = expansion.with_tone(0, expansion.tones[0].of_strength(Measure.XI_SQUARED, 0.95 * power))
    found = anticrossing.find(weaker, transition, in_frequency=False)
    assert (found.xi_squared, found.rabi) == pytest.approx((power, SPURIOUS["rabi"]), rel=5e-4)


def test_one_mode_with_a_flux_drive_round_its_loop():
    ends = ("q", "ground")
    squid = Netlist([Element(ends, EJ=25, C=120, name="left"), Element(ends, EJ=15, flux=0.2, name="right")])
    f02 = qhb.System(squid).floquet(levels=3).levels[2].energy
    expansion = expand(squid, Drive(f02, flux={"right": 0.01}))
    found = anticrossing.find(expansion, Transition((-2, 1), (0,)))
    centred = expansion.with_tone(0, expansion.tones[0].retuned(found.drive_frequency))
    assert found.rabi == pytest.approx(floquet_gap(centred, [20], [0]) / 2, rel=1e-3)


@pytest.mark.parametrize("seed", range(4))
def test_the_two_methods_agree_within_their_errors(seed, monkeypatch):
    rng = np.random.default_rng(seed)
    circuit = Transmon(rng.uniform(15, 35), 0.18, ng=rng.uniform(0, 0.5))
    q, p = [(3, 1), (4, 2), (1, 3), (5, 3)][seed % 4]
    undriven = qhb.System(circuit).floquet().levels[q].energy
    asked = (expand(circuit, Drive(undriven / p, xi_squared=rng.uniform(0.02, 0.1))), Transition((-q, p), (0,)))
    propagated = anticrossing.find(*asked)
    monkeypatch.setattr(methods, "can_ramp", lambda _: False)
    found = anticrossing.find(*asked)
    assert found.error != propagated.error
    of_parabola = 0.1 * found.rabi**2 / found.drive_frequency
    allowed = 2 * (found.error + propagated.error) / p + of_parabola
    assert found.drive_frequency == pytest.approx(propagated.drive_frequency, abs=allowed)
    assert found.rabi == pytest.approx(propagated.rabi, rel=1e-3)


def test_the_narrowest_gap_of_a_strong_slow_drive():
    """The levels are mixed alike near 1.737 GHz, where the gap is 30% wider than at its minimum."""
    device = qhb.System(Transmon(20, 0.2, ng=0.25), Drive(1.7174, xi_squared=0.5))
    found = anticrossing.find(expansion_of(device), Transition((-1, 3), (0,)))
    assert found.drive_frequency == pytest.approx(1.7166, abs=1e-4)
    assert (found.rabi, found.doubts) == (pytest.approx(0.0394, rel=0.01), [])


def test_the_narrowest_gap_does_not_depend_on_the_names():
    """States turned by 34° have δ = 0 some widths away from the narrowest gap, which is 2 MHz at 5 GHz."""
    cos, sin = np.cos(1.2), np.sin(1.2)

    def turned(x, upper):
        return gaps.LevelPair((5 - x) * cos + 2e-3 * sin, 1e-3 * cos - (5 - x) / 2 * sin, upper, 1)

    found = gaps.centre(turned, 5.001, np.empty(0), 5, 1)
    assert (found.x, abs(found.coupling), found.is_narrowest) == pytest.approx((5, 1e-3, True), rel=1e-8)


def test_a_gap_without_a_minimum_is_doubted(monkeypatch):
    monkeypatch.setattr(gaps, "MOST_WIDTHS", 0)
    assert "no minimum" in anticrossing.find(*gate(ATS)).doubts[0]


def test_a_third_level_on_one_branch_leaves_the_coupling_of_the_two():
    H = np.array([[0, 1, 0], [1, 0, 0.1], [0, 0.1, 1]])
    energies, vectors = np.linalg.eigh(H)
    assert gaps.two_levels(energies, vectors[:2].T, [0, 2])[0] == pytest.approx(H[:2, :2], abs=1e-12)
