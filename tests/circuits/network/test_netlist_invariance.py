"""What must not change a netlist's expansion: gauges, names, order, and whether it is swept or set."""

from dataclasses import replace

import numpy as np
import pytest

import qhb
from helpers import expansion_of, system
from independent_numerics import (
    expand,
    incidence,
    random_netlist,
)
from qhb.circuits import (
    Drive,
    Element,
    Netlist,
    Snail,
)

Q = ("q", "ground")


def fingerprint(expansion):
    """Whatever the names, order and signs: frequencies, and the vertices Σ_j g_m x_j^m between modes and tones."""
    rank = np.argsort(expansion.frequencies[:, 0])
    legs = [expansion.participations[:, k, 0] for k in rank]
    legs += [expansion.junction_response(l)[:, 0] * expansion.amplitude(l) for l in range(len(expansion.tones))]
    legs = np.real(legs)
    found = [expansion.frequencies[rank, 0]]
    for m in (3, 4, 5, 6):
        g = np.array([one.g(m)[0] for one in expansion.junctions])
        found.append(abs(np.einsum("j,aj,bj->ab", g, legs ** (m - 1), legs)).ravel())
    return np.concatenate(found)


@pytest.mark.parametrize("seed", range(12))
def test_gauges_names_and_order_change_nothing(seed):
    rng = np.random.default_rng(100 + seed)
    elements = random_netlist(rng).elements
    nodes, D = incidence(elements)
    flux = dict(zip([one.name for one in elements], rng.uniform(-0.02, 0.02, len(elements)), strict=True))

    def seen(elements, flux, node="a"):
        return fingerprint(expand(Netlist(elements), Drive(3.3, flux=flux), Drive(9.1, charge={node: 0.5})))

    expected = pytest.approx(seen(elements, flux), rel=1e-7, abs=1e-12)
    across_cuts = D @ rng.uniform(-0.1, 0.1, len(nodes))
    assert seen(elements, {name: flux[name] + more for name, more in zip(flux, across_cuts, strict=True)}) == expected

    graph = Netlist(elements)._network.graph
    looped = {one.name for b in graph.bundles for one in b.branches if b.branches[1:] or graph.in_loop(b)}
    round_loops = D @ rng.uniform(-1.5, 1.5, len(nodes))
    moved = [
        replace(e, flux=f"{e.flux + (e.name in looped) * more} Phi0")
        for e, more in zip(elements, round_loops, strict=True)
    ]
    assert seen(moved, flux) == expected

    names = dict(zip(nodes, rng.permutation(list("wxyz")), strict=False)) | {"ground": "GND"}
    turned = rng.choice([1, -1], len(elements))
    changed = [
        replace(one, nodes=[str(names[node]) for node in one.nodes][::s], flux=s * one.flux, name=f"new_{one.name}")
        for one, s in zip(elements, turned, strict=True)
    ]
    flux = {f"new_{name}": s * flux[name] for name, s in zip(flux, turned, strict=True)}
    assert seen([changed[n] for n in rng.permutation(len(changed))], flux, str(names["a"])) == expected


def test_every_point_of_a_sweep_is_that_circuit_alone():
    gate = system("parametric_gate")
    axes = {
        "right.flux": [0, 0.3, 0.41, 0.45],
        "q1.LJ": [11, 13],
        "q1_q2.C": [0.1, 0.3],
        "pump.flux.left": [0.01, 0.05],
    }
    grid = dict(zip(axes, np.ix_(*axes.values()), strict=True))
    swept = gate.vary(grid)
    assert swept.swept().keys() == axes.keys()
    whole = expansion_of(swept)
    assert (np.diff(whole.frequencies[:2], axis=0) < 0).any(), "the coupler must cross a qubit"
    for n, index in enumerate(np.ndindex(swept.shape)):
        alone = expansion_of(gate.vary({name: axes[name][i] for name, i in zip(axes, index, strict=True)}))
        assert alone.frequencies[:, 0] == pytest.approx(whole.frequencies[:, n])
        assert fingerprint(alone) == pytest.approx(fingerprint(whole.at(np.array([n]))), abs=1e-14)
        assert abs(alone.participations[..., 0]) == pytest.approx(abs(whole.participations[..., n]))
    assert (whole.participations[[0, 1, 3], [0, 1, 2]] > 0).all()


def test_every_key_of_an_element_can_be_set():
    start = qhb.System(
        Netlist(
            [Element(Q, EJ=10, C=90), Element(Q, L=20), Element(("q", "r"), C=5), Element(("r", 0), EL=99, EC=0.05)]
        )
    )
    changes = {"q.Ic": 30, "q.EC": 0.2, "q.junctions": 2, "q.EJ3": 0.1, "q_2.EL": 3, "q_2.flux": 0.2, "r.L": "2 nH"}
    written = [
        Element(Q, Ic=30, EC=0.2, junctions=2, harmonics=[0, 0.1]),
        Element(Q, EL=3, flux=0.2),
        Element(("q", "r"), C=5),
        Element(("r", 0), L=2, EC=0.05),
    ]
    assert fingerprint(expansion_of(start.vary(changes))) == pytest.approx(fingerprint(Netlist(written).expansion))
    with pytest.raises(qhb.InputError, match=r"no parameter 'q_r\.EJ'"):
        start.vary({"q_r.EJ": 5})
    inner = qhb.System(Netlist([Element(Q, potential=Snail(100, 0.1, 0.1, 0.2))])).vary({"q.flux": [0.3, 0.4]})
    assert inner.modes[0].frequency == pytest.approx(Snail(100, 0.1, 0.1, [0.3, 0.4]).frequency)


@pytest.mark.parametrize("seed", range(8))
def test_random_circuits_with_a_massless_node_and_no_ground(seed):
    """Any node can serve as the ground, and a drive's flux can move across a cut through the massless node."""
    rng = np.random.default_rng(200 + seed)
    grounded = [one for one in random_netlist(rng).elements if set(one.nodes) <= {"a", "b", "ground"}]
    grounded += [
        Element(("a", "m"), EJ=rng.uniform(5, 10), name="small"),
        Element(("m", "a"), EJ=rng.uniform(60, 90), junctions=3, flux=rng.uniform(-0.4, 0.4), name="array"),
        *(Element(("m", node), EL=rng.uniform(50, 200), name=f"L{node}") for node in ("b", "ground")),
    ]
    flux = dict(zip([one.name for one in grounded], rng.uniform(-0.02, 0.02, len(grounded)), strict=True))
    expected = pytest.approx(fingerprint(expand(Netlist(grounded), Drive(3.3, flux=flux))), rel=1e-6, abs=1e-12)
    floating = [replace(one, nodes=[node.replace("ground", "z") for node in one.nodes]) for one in grounded[::-1]]
    assert fingerprint(expand(Netlist(floating), Drive(3.3, flux=flux))) == expected
    nodes, D = incidence(grounded)
    moved = dict(zip(flux, D @ rng.uniform(-0.05, 0.05, len(nodes)) + list(flux.values()), strict=True))
    assert fingerprint(expand(Netlist(grounded), Drive(3.3, flux=moved))) == expected
