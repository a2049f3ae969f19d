"""Spectra of several junctions, against brute force."""

import warnings
from itertools import pairwise

import numpy as np
import pytest
import scqubits

import qhb
from helpers import system
from independent_numerics import CHARGING, NETWORKS, expand, fock_levels
from qhb.circuits import Drive, Element, Netlist, ShuntedTransmon, Transmon


def chain(EJ, C=90, between=0.25):
    names = [f"q{n}" for n in range(len(EJ))]
    transmons = [Element((name, "ground"), EJ=energy, C=C) for name, energy in zip(names, EJ, strict=True)]
    return Netlist(transmons + [Element(pair, C=between) for pair in pairwise(names)])


def fluxonium(flux):
    return Netlist([Element(("q", "ground"), EJ=3.395, EC=0.479), Element(("q", "ground"), EL=0.132, flux=flux)])


@pytest.mark.parametrize(("order", "tolerance"), [(4, 0.2e-6), (8, 0.1e-6)])
def test_the_tunable_coupler(order, tolerance):
    exact = NETWORKS["tunable_coupler"]
    spectrum = system("tunable_coupler").vary({"right.flux": exact["flux"]}).spectrum(order=order)
    assert spectrum.cross_kerr("q1", "q2").value == pytest.approx(exact["zz"], abs=tolerance)
    for mode in ("q1", "coupler", "q2"):
        found = spectrum.frequency(mode)
        assert (abs(found.value - exact[mode]) < found.error + 1e-7).all()


def test_the_chain():
    exact = NETWORKS["chain"]
    spectrum = qhb.System(chain(exact["EJ"])).spectrum(order=4)
    found = [spectrum.cross_kerr(*pair).value for pair in (("q0", "q1"), ("q1", "q2"))]
    assert found == pytest.approx(exact["zz"], rel=0.003)


def test_the_measured_readout():
    exact = NETWORKS["measured_readout"]
    spectrum = system("measured_readout").spectrum(order=10)
    assert spectrum.cross_kerr("qubit", "readout").value == pytest.approx(exact["cross_kerr"], rel=1e-4)
    assert spectrum.anharmonicity("readout").value == pytest.approx(exact["readout_anharmonicity"], rel=1e-3)


def test_where_the_zz_vanishes(cli):
    command = "zeros data/systems/tunable_coupler.toml zz --vary right.flux --between 0 0.3"
    zeros = cli(f"{command} --modes q1,q2 --format json").json()["zeros"]
    assert len(zeros) == 2
    for zero in zeros:
        signs = []
        for flux in (zero["value"] - 0.003, zero["value"] + 0.003):
            E = fock_levels(expand(system("tunable_coupler").vary({"right.flux": flux}).circuit), (10, 8, 10))
            signs.append(np.sign(E[1, 0, 1] - E[1, 0, 0] - E[0, 0, 1]))
        assert signs[0] == -signs[1]
    assert "name two of q1, coupler, q2" in cli(command).refusal()


@pytest.mark.parametrize("seed", range(8))
def test_random_pairs_lie_within_their_error_bars(seed):
    """Of any detuning, with a shunt and a flux in some, which brings in odd mixers."""
    rng = np.random.default_rng(seed)
    elements = [Element((node, "ground"), EJ=rng.uniform(20, 35), C=rng.uniform(110, 160)) for node in "ab"]
    elements.append(Element(("a", "b"), C=rng.uniform(0.2, 5)))
    if seed % 2:
        elements.append(Element(("b", "ground"), EL=rng.uniform(30, 60), flux=rng.uniform(0.1, 0.3)))
    exact = fock_levels(expand(Netlist(elements)), (18, 18))
    for state, level in qhb.System(Netlist(elements)).spectrum(order=8).levels.items():
        assert abs(level.value - exact[state]) < level.error + 1e-9 < 1e-4


def test_names_hold_through_an_avoided_crossing():
    """The bare modes cross 0.3 GHz before the dressed ones do. In between, the qubit is still the nonlinear one."""
    circuit = [Element(("qubit", "ground"), EJ=16, C=70), Element(("qubit", "cavity"), C=4)]
    circuit.append(Element(("cavity", "ground"), L=np.linspace(1.7, 2.4, 41), C=400))
    with warnings.catch_warnings(action="ignore"):
        spectrum = qhb.System(Netlist(circuit)).spectrum(order=6).series
    detuning = spectrum.frequency("qubit").value - spectrum.frequency("cavity").value
    assert np.count_nonzero(np.diff(np.sign(detuning))) == 1
    assert (abs(spectrum.lamb_shift("qubit").value + spectrum.lamb_shift("cavity").value + 0.28) < 0.03).all()
    apart = abs(detuning) > 1.3 * abs(detuning).min()
    assert (abs(spectrum.anharmonicity("qubit").value) > abs(spectrum.anharmonicity("cavity").value))[apart].all()


def test_two_barely_coupled_modes_of_one_bare_frequency():
    alone = qhb.System(Transmon(EJ=20, EC=CHARGING / 80))
    elements = [Element(("a", "ground"), EJ=20, C=80), Element(("b", "ground"), EL=20, C=80)]
    spectrum = qhb.System(Netlist([*elements, Element(("a", "b"), C=0.001)])).spectrum(order=8)
    assert spectrum.anharmonicity("a").value == pytest.approx(alone.spectrum(order=8).anharmonicity().value, rel=1e-4)
    assert abs(spectrum.cross_kerr("a", "b").value) < 1e-7


def test_identical_transmons():
    circuit = chain([20, 20], C=120, between=1)
    exact = sorted(fock_levels(expand(circuit), (16, 16)).values())[1:3]
    with pytest.warns(qhb.ValidityWarning) as caught:
        levels = qhb.System(circuit).spectrum(order=8).series.levels
    assert any("hybrids of several nodes: q0, q1" in str(one.message) for one in caught)
    assert sorted([levels[1, 0].value, levels[0, 1].value]) == pytest.approx(exact, abs=1e-5)


def test_a_fluxonium_gets_its_exact_levels():
    fluxes = [0.0, 0.4, 0.5]
    with pytest.warns(qhb.ValidityWarning, match="come from exact diagonalization"):
        spectrum = qhb.System(fluxonium(fluxes)).spectrum(order=8)
    exact = [scqubits.Fluxonium(3.395, 0.479, 0.132, flux, cutoff=150).eigenvals(3) for flux in fluxes]
    assert spectrum.frequency().value == pytest.approx([E[1] - E[0] for E in exact], abs=1e-7)
    assert spectrum.energy(2).value == pytest.approx([E[2] - E[0] for E in exact], abs=1e-7)
    assert spectrum.method == spectrum.to_dict()["method"] == "exact diagonalization"
    weak = qhb.System(fluxonium(0.5), Drive(7.3, xi=1e-6)).floquet(levels=2)
    assert weak.levels[1].energy == pytest.approx(exact[-1][1] - exact[-1][0], abs=1e-6)


@pytest.mark.parametrize(
    "ask",
    [
        lambda: qhb.System(fluxonium(0.5)).hamiltonian(order=4),
        lambda: qhb.System(fluxonium(0.5), Drive(7, xi=0.1)).spectrum(order=4),
        lambda: qhb.System(ShuntedTransmon(3.4, 0.48, 0.13), Drive(7, xi=0.1)).resonance("3:1"),
        lambda: qhb.System(
            Netlist([*fluxonium(0.5).elements, Element(("r", "ground"), L=2, C=300), Element(("q", "r"), C=2)])
        ).spectrum(),
    ],
)
def test_no_series_is_given_for_a_state_that_tunnels(ask):
    with pytest.raises(qhb.InputError, match="tunnels between wells"):
        ask()


def test_a_sweep_takes_its_parameters_unit(cli):
    def swept(ends):
        command = f"spectrum data/systems/tunable_coupler.toml --order 2 --format json --sweep q1_q2.C={ends}:3"
        return cli(command).json()["sweep"]["q1_q2.C"]

    assert swept("0.1:0.3") == pytest.approx([0.1, 0.2, 0.3])
    assert swept("0.1fF:0.0003pF") == pytest.approx([0.1, 0.2, 0.3])
    assert swept("1e-4:3e-4pF") == pytest.approx([0.1, 0.2, 0.3])


def test_a_figure_is_drawn_for_every_pair():
    spectrum = system("tunable_coupler").vary({"right.flux": np.linspace(0, 0.3, 5)}).spectrum(order=4)
    (ax,) = spectrum.plot("zz").axes
    assert [text.get_text() for text in ax.get_legend().get_texts()] == ["q1, coupler", "q1, q2", "coupler, q2"]
    assert ax.get_ylabel() == "cross-Kerr (MHz)"
    assert ax.lines[1].get_ydata() == pytest.approx(1e3 * spectrum.cross_kerr("q1", "q2").value)
