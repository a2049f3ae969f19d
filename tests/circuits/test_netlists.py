"""Netlists against the circuits of one mode, brute force, and what must not matter."""

import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest
import sympy

import qhb
from helpers import expansion_of, system
from independent_numerics import (
    CHARGING,
    NETWORKS,
    expand,
    floquet_gap,
    fock_levels,
    incidence,
    minima,
    potential,
    random_netlist,
)
from qhb.circuits import (
    ArrayShuntedTransmon,
    Drive,
    Element,
    Netlist,
    Potential,
    ShuntedTransmon,
    Snail,
    Transmon,
    TunableTransmon,
)

Q = ("q", "ground")
PHI = sympy.Symbol("phi")
HARMONICS = -20 * sympy.cos(PHI) + 0.5 * sympy.cos(2 * PHI)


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


@pytest.mark.parametrize(
    ("old", "elements"),
    [
        (Transmon(30, 0.15, ng=0.2), [Element(Q, EJ=30, EC=0.15, ng=0.2)]),
        (Transmon(30, 0.15), [Element(("q", "pad"), Ic="60.400636 nA", C=CHARGING / 0.15)]),
        (TunableTransmon(58, 0.38, 0.1, 0.3), [Element(Q, EJ=31.9, EC=0.38), Element(Q, EJ=26.1, flux=0.3)]),
        (ShuntedTransmon(4, 0.3, 11, flux=0.1), [Element(Q, EJ=4, EC=0.3), Element(Q, EL=11, flux=-0.1)]),
        (ShuntedTransmon(9, 0.3, 1, flux=0.7), [Element(Q, EJ=9, EC=0.3), Element(Q, EL=1, flux=-0.7)]),
        (Snail(100, 0.1, 0.1, 0.33), [Element(Q, EJ=10, EC=0.1), Element(Q, EJ=100, junctions=3, flux=-0.33)]),
        (Snail(100, 0.1, 0.1, 0.33), [Element(Q, potential=Snail(100, 0.1, 0.1, 0.33))]),
        (
            ArrayShuntedTransmon(4, 0.3, 400, 40, flux=0.1),
            [Element(Q, EJ=4, EC=0.3), Element(Q[::-1], EJ=400, junctions=40, flux=0.1)],
        ),
        (Potential(HARMONICS, 0.2), [Element(Q, EJ=20, harmonics=["-500 MHz"], EC=0.2)]),
        (Potential(HARMONICS + PHI**3 / 9, 0.2), [Element(Q, potential=HARMONICS + PHI**3 / 9, EC=0.2)]),
    ],
)
def test_one_junction_equals_the_circuit_of_one_mode(old, elements):
    drive = Drive(8.9, amplitude=0.4)
    found, known = expand(Netlist(elements), drive), expand(old, drive)
    (one,), (other,) = found.junctions, known.junctions
    assert (one.mixers, one.participations) == (other.mixers, pytest.approx(1))
    assert found.frequencies == pytest.approx(known.frequencies, rel=1e-7)
    assert found.xi(0) == pytest.approx(known.xi(0), rel=1e-7)
    for m in range(3, 13):
        assert one.g(m) == pytest.approx(other.g(m), rel=1e-6, abs=1e-18)
    x = np.array([0.0, -2, 3])
    assert np.diff(one.anharmonic(x)) == pytest.approx(np.diff(other.anharmonic(x)), rel=1e-6)
    for name in ("phase", "EJ", "offset_charge", "other_well", "minima"):
        known = getattr(other, name)
        assert getattr(one, name) == (known if known is None else pytest.approx(known, rel=1e-6)), name


def test_the_coupler_has_its_exact_levels():
    known = NETWORKS["tunable_coupler"]
    expansion = system("tunable_coupler").vary({"right.flux": known["flux"][3]}).circuit.expansion
    assert (expansion.modes, expansion.mixers, len(expansion.junctions)) == (("q1", "coupler", "q2"), "even", 3)
    E = fock_levels(expansion, [13, 9, 13])
    assert [E[1, 0, 0], E[0, 1, 0], E[0, 0, 1]] == pytest.approx([known[k][3] for k in expansion.modes], abs=3e-6)
    assert E[1, 0, 1] - E[1, 0, 0] - E[0, 0, 1] == pytest.approx(known["zz"][3], rel=2e-3)


@pytest.mark.parametrize("seed", range(12))
def test_random_circuits_against_their_equations_of_motion(seed):
    """The lowest minimum by many descents, and the steady response of M φ̈ + K φ = the drive in the node basis."""
    rng = np.random.default_rng(seed)
    circuit = random_netlist(rng)
    elements = circuit.elements
    nodes, D = incidence(elements)
    k = potential(elements, D @ minima(elements, rng, 12)[0][1], 2)
    m = np.array([(one.C or 0) / (8 * CHARGING) for one in elements])
    K, M = D.T * k @ D, D.T * m @ D
    flux, charge, f = rng.uniform(-0.02, 0.02, len(elements)), rng.uniform(-1, 1, len(nodes)), 3.3
    expansion = expand(
        circuit,
        Drive(f, flux={one.name: value for one, value in zip(elements, flux, strict=True)}),
        Drive(f, charge=dict(zip(nodes, charge, strict=True))),
    )
    squares = np.sort(np.linalg.eigvals(np.linalg.solve(M, K)).real)
    assert np.sort(expansion.frequencies[:, 0]) == pytest.approx(np.sqrt(squares[squares > 1e-6]), rel=1e-6)
    theta = 2 * np.pi * flux
    by_flux = theta + D @ np.linalg.solve(K - f**2 * M, -D.T @ ((k - f**2 * m) * theta))
    by_charge = D @ np.linalg.solve(K - f**2 * M, -f * M @ charge)
    own = {one.name: (n, one.junctions) for n, one in enumerate(elements)}
    places, lengths = np.transpose([own[one.name] for one in expansion.junctions])
    radians = lengths * [one.phase[0] for one in expansion.junctions]
    swings = [2 * radians * expansion.junction_response(l)[:, 0] * expansion.amplitude(l) for l in (0, 1)]
    signs = np.sign(swings[0].real * by_flux[places])
    assert signs * np.array(swings) == pytest.approx(np.array([by_flux[places], by_charge[places]]), rel=1e-5)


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


def test_a_charge_drive_is_the_flux_drive_of_its_integral():
    """θ = D E / ω on the junctions and inductors alone. In the lab frame the phase itself has no shift."""
    elements = [Element(Q, EJ=30, name="j"), Element(Q, C=130), Element(("q", "r"), C=7), Element(("r", 0), L=1, C=400)]
    charge = expand(Netlist(elements), Drive(12, charge={"q": 2}))
    flux = expand(Netlist(elements), Drive(12, flux={"j": 2 / 12 / (2 * np.pi)}))
    assert charge.xi(0) == pytest.approx(flux.xi(0))
    assert not charge.tones[0].coupling.direct.any()
    assert flux.tones[0].coupling.direct.all()


def test_junctions_merge_unless_a_drive_tells_them_apart():
    gate = system("parametric_gate")
    assert [one.name for one in expansion_of(gate).junctions] == ["q1", "left", "right", "q2"]
    assert expansion_of(gate).mixers == "all"
    together = expansion_of(gate.vary({"pump.flux.left": 0.04}))
    assert ([one.name for one in together.junctions], together.mixers) == (["q1", "left_right", "q2"], "even")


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


def test_a_drives_pattern_takes_any_measure_of_strength():
    cat = system("ats_cat")
    xi = expansion_of(cat).xi(0)
    assert expansion_of(cat.vary({"pump.flux": [0, 0.06]})).xi(0) == pytest.approx([0, 2 * xi[0]])
    assert list(cat.vary({"pump.flux": [0, 0.06]}).swept()) == ["pump.flux"]
    assert cat.vary({"pump.flux": 0.06}).vary({"pump.flux.left": 0.01}).drives[0].flux == {"left": 0.01, "right": -0.06}
    assert abs(expansion_of(cat.vary(xi_squared=abs(xi[0]) ** 2)).amplitude(0)) == pytest.approx(0.03)
    stark = system("spurious_mode").vary(stark_shift="-5 MHz", drive_frequency=9.9)
    assert float(replace(stark, frame="generic").spectrum(order=4).stark_shift("qubit")) == pytest.approx(-0.005, 1e-3)


def test_a_stark_shift_can_name_its_mode():
    drive = Drive(7.7, charge={"target": 1}, stark_shift="-2 MHz", mode="target")
    assert expand(system("cross_resonance").circuit, drive).tones[0].shifted_mode == "target"


def test_too_large_a_sweep_is_refused_at_once():
    circuit = Netlist([Element(Q, EJ=9, C=80), *(Element((f"p{n}", end), C=5) for n in range(40) for end in Q)])
    with pytest.raises(qhb.LimitError, match="points in a sweep of this circuit"):
        qhb.System(circuit).vary({"q.EJ": np.linspace(9, 10, 100_000)})


@pytest.mark.parametrize(("case", "sizes"), [(0, [6, 11]), (1, [12, 12])], ids=["flux", "charge"])
def test_a_driven_expansion_has_the_exact_gap(case, sizes):
    known = NETWORKS["resonances"][case]
    expansion = expansion_of(system(known["file"]).vary(drive_frequency=known["drive_frequency"]))
    start = [known["level"].get(name, 0) for name in expansion.modes]
    assert floquet_gap(expansion, sizes, start) / 2 == pytest.approx(known["rabi"], rel=3e-3)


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


def test_other_wells():
    def other(circuit):
        return min(one.other_well[0] for one in circuit.expansion.junctions)

    assert other(Transmon(30, 0.15)) == other(ShuntedTransmon(4, 0.3, 11)) == other(system("ats_cat").circuit) == np.inf
    assert other(Potential(HARMONICS, 0.2, between=(-9, 9))) == np.inf
    assert other(ShuntedTransmon(9, 1, 0.5, flux=0.5)) == pytest.approx(0, abs=1e-9)
    fluxonium = [Element(Q, EJ=9, EC=1), Element(Q, EL=0.5, flux=0.4)]
    flux_qubit = [
        Element(("a", 0), EJ=50, C=9),
        Element(("b", 0), EJ=50, C=9),
        Element(("a", "b"), EJ=40, C=7, flux=0.48),
    ]
    for elements in (fluxonium, flux_qubit):
        energies = np.unique([round(U, 6) for U, _ in minima(elements, np.random.default_rng(0), 30)])
        assert other(Netlist(elements)) == pytest.approx(energies[1] - energies[0], abs=1e-5)
    at_half = Netlist([*flux_qubit[:2], replace(flux_qubit[2], flux=0.5)]).expansion
    assert at_half.junctions[2].depth == pytest.approx(50 * (1 / 1.6 + 1.6 - 2), rel=0.05)
    assert other(Netlist([*flux_qubit[:2], replace(flux_qubit[2], flux=0.1)])) == np.inf


def test_a_sweep_imports_neither_sympy_nor_an_optimizer():
    script = (
        "import sys, numpy; from qhb.circuits.formats import system_files;"
        "system_files.load('data/systems/tunable_coupler.toml')['circuit']"
        ".adjusted({'right.flux': numpy.linspace(0, 0.4, 1000)}).expansion;"
        "assert not {'sympy', 'scipy.optimize'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", script], check=True)


TRANSMON = 'elements = [{ nodes = ["q", "ground"], EJ = 15, C = 90 }, MORE]\n'
DRIVE = "[[drives]]\nfrequency = 5\n"


@pytest.mark.parametrize(
    ("more", "after", "words"),
    [
        ('{ nodes = ["q", "Q"], C = 5 }', "", ["node Q is loose", "q_Q", "spelling"]),
        ('{ nodes = ["q", "r"], L = 5, name = "coil" }', "", ["node r is loose", "coil"]),
        ('{ nodes = ["r", "earth"], L = 5, C = 80 }', "", ["r, earth are loose", "called ground"]),
        ('{ nodes = ["q", "q"], L = 5, name = "coil" }', "", ["coil", "loop without inductance"]),
        ('{ nodes = ["q", "ground"], L = 0, name = "wire" }', "", ["wire", "loop without inductance"]),
        ('{ nodes = ["q", "ground"], C = 5, flux = 0.2, name = "pad" }', "", ["pad", "no loop", "close the loop"]),
        ('{ nodes = ["r", "ground"], EJ = 9, EL = 1, C = 5, flux = 0.5 }', "", ["r has", "separate element"]),
        ('{ nodes = ["q", "ground"], EJ = 15, flux = 0.5 }', "", ["q with q_2", "flat"]),
        ('{ nodes = ["q", "ground"], EJ = 15, LJ = 9 }', "", ["number 2", "EJ and LJ", "keep"]),
        ('{ nodes = ["q", "ground"], C = 5e-15 }', "", ['"5e-15 fF" or "5e-15 F"']),
        ('{ nodes = ["q", "ground"], C = -5 }', "", ["number 2", "C", "positive"]),
        ('{ nodes = ["q", "ground"], C = 5,5 fF }', "", ['as in C = "5.5 fF"']),
        ('{ nodes = ["q", "ground"] }', "", ["empty"]),
        ('{ nodes = ["q", "ground"], potential = "cos(phi)" }', "", ["in Python"]),
        ("", DRIVE + "flux = { squid = 0.1 }", ["squid", "no element", "such as q"]),
        ("", DRIVE + "charge = { ground = 0.1 }", ["ground", "no node", "such as q"]),
        ("", DRIVE + "flux = 0.1", ["by element"]),
        ("", DRIVE + "flux = { q = 0.1 }\ncharge = { q = 0.1 }", ["two drives"]),
        ("", DRIVE + "flux = { q = 0 }\nxi = 0.1", ["zero everywhere"]),
        (",".join(f'{{ nodes = ["q", "p{n}"], C = 1 }}' for n in range(70)), "", ["nodes", "64"]),
        (",".join(['{ nodes = ["q", "ground"], C = 1 }'] * 300), "", ["elements", "256"]),
    ],
    ids=lambda value: str(value)[:30],
)
def test_mistakes(cli, tmp_path, more, after, words):
    (tmp_path / "system.toml").write_text(TRANSMON.replace("MORE", more) + after)
    line = cli("circuit", tmp_path / "system.toml").refusal()
    assert all(word in line for word in words), line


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
