"""Nodes without capacitance, against a direct minimization over their phases."""

import numpy as np
import pytest
from scipy.optimize import root

import qhb
from helpers import exact_levels
from independent_numerics import CHARGING, expand, incidence, minima, potential
from qhb.circuits import Drive, Element, Netlist, Snail, Transmon

PAD = Element(("q", "ground"), C=200, name="pad")
SERIES = Element(("q", "m"), EL=60, name="series")
SNAIL = [Element(("m", "ground"), EJ=12, name="small"), Element(("m", 0), EJ=90, junctions=3, flux=0.36, name="array")]
CAVITY = [Element(("r", "ground"), EL=50, C=150), Element(("r", "m"), EL=9)]
CHAIN = [Element(("q", "k"), EJ=80), Element(("k", "m"), EJ=95, flux=0.2, name="biased"), Element(("m", 0), EJ=70)]
CIRCUITS = {
    "series inductance": ([PAD, SERIES, *SNAIL], {}),
    "pumped": ([PAD, SERIES, *SNAIL], {"array": 0.03}),
    "pumped, with a cavity": ([PAD, SERIES, *SNAIL, *CAVITY], {"array": 0.03, "small": -0.01, "series": 0.02}),
    "unequal array": ([PAD, *CHAIN, Element(("q", 0), EJ=9)], {"biased": 0.03}),
    "two junctions and a tap": ([PAD, Element(("q", "m"), EJ=50), *SNAIL, *CAVITY], {}),
}


@pytest.mark.parametrize("name", CIRCUITS)
def test_the_mixers_sum_to_the_least_potential(name):
    """The least U over the massless nodes, while the modes are displaced and the drive is at its peak."""
    elements, flux = CIRCUITS[name]
    circuit = Netlist(elements)
    expansion = expand(circuit, *([Drive(7.7, flux=flux)] if flux else []))
    nodes, D = incidence(circuit.elements)
    free = np.array([node in ("m", "k") for node in nodes])
    bottom = minima(circuit.elements, np.random.default_rng(0), 8)[0][1]
    theta = 2 * np.pi * np.array([flux.get(one.name, 0) for one in circuit.elements])
    network = circuit._network
    shapes = network.modes.phases[0, [network.graph.nodes.index(node) for node in nodes]]

    def least(y, drive):
        def phases(z):
            phi = bottom + shapes @ y
            phi[free] += z
            return D @ phi + drive * theta

        z = root(lambda z: potential(circuit.elements, phases(z), 1) @ D[:, free], np.zeros(free.sum()), tol=1e-14).x
        return potential(circuit.elements, phases(z)).sum()

    def past_quadratic(y, drive):
        """Its terms of the ranks 3 to 6, by a fit along the ray."""
        t = np.cos(np.linspace(0, np.pi, 21))
        series = np.polynomial.polynomial.polyfit(t, [least(s * y, s * drive) for s in t], 16)
        return series[3:7]

    for y, drive in [(np.array([2.0, -1.5]), 1), (np.array([-1.0, 2.5]), 2)]:
        y = y[: len(expansion.modes)]
        x = expansion.participations[..., 0] @ y
        if flux:
            x = x + 2 * drive * expansion.tones[0].coupling.direct[:, 0] * expansion.tones[0].strength
        terms = [
            sum(one.g(m)[0] / m * xj**m for one, xj in zip(expansion.junctions, x, strict=True)) for m in range(3, 15)
        ]
        assert terms[:4] == pytest.approx(past_quadratic(y, drive), rel=2e-4, abs=2e-8)
        whole = sum(one.anharmonic(xj) - one.anharmonic(0.0) for one, xj in zip(expansion.junctions, x, strict=True))
        assert sum(terms) == pytest.approx(whole, abs=1e-6)


def test_a_snail_with_a_series_inductance_has_the_mixers_of_the_closed_form():
    """With the participation p of the SNAIL, the derivatives become c₂ p, c₃ p³, and p⁴ [c₄ − 3 c₃² (1 − p) / c₂]."""
    flux = np.array([0.1, 0.36, 0.45])
    alone = Snail(90, 0.1, 12 / 90, -flux)
    c2, c3, c4 = (alone.derivative(m, alone.minimum) for m in (2, 3, 4))
    p = 60 / (60 + c2)
    spread = (2 * CHARGING / 200 / (p * c2)) ** 0.25
    (junction,) = Netlist([PAD, SERIES, *SNAIL]).adjusted({"array.flux": flux}).expansion.junctions
    assert junction.g(3) == pytest.approx(c3 * p**3 * spread**3 / 2)
    assert junction.g(4) == pytest.approx(p**4 * (c4 - 3 * c3**2 * (1 - p) / c2) * spread**4 / 6)


def test_equal_junctions_in_series_are_an_array():
    chain = Netlist([PAD, *(Element(pair, EJ=90) for pair in [("q", "k"), ("m", "k"), ("m", 0)])]).expansion
    array = Netlist([PAD, Element(("q", 0), EJ=90, junctions=3)]).expansion
    for m in range(3, 21):
        assert chain.junctions[0].g(m) == pytest.approx(array.junctions[0].g(m), rel=1e-5, abs=1e-20)
    assert chain.junctions[0].phase == pytest.approx(array.junctions[0].phase)


def test_a_transmon_with_a_stray_inductance_stays_periodic():
    circuit = Netlist([Element(("q", 0), EC=0.3), Element(("q", "m"), EL=1e5), Element(("m", 0), EJ=6)])
    (junction,) = Netlist([PAD, SERIES, Element(("m", 0), EJ=20)]).expansion.junctions
    assert junction.half_period == pytest.approx(np.pi / (2 * CHARGING / 200 / 15) ** 0.25)
    assert exact_levels(circuit, 5).energies == pytest.approx(exact_levels(Transmon(6, 0.3), 5).energies, abs=1e-3)


def test_what_cannot_be_done_is_refused():
    pumped = expand(Netlist([PAD, SERIES, *SNAIL]), Drive(7, flux={"array": 0.01}))
    with pytest.raises(qhb.LimitError, match=r"order 12 only.*capacitance"):
        pumped.junctions[0].g(15)
    star = [
        Element((node, end), EJ=20 + n, C=(end != "m") * 80 or None)
        for n, node in enumerate("abcd")
        for end in ("m", 0)
    ]
    with pytest.raises(qhb.InputError, match=r"meet at m.*give that node its capacitance"):
        expand(Netlist(star))
