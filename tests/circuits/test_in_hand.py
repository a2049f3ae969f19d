"""Circuits from measured values, other programs' descriptions, and polynomials."""

from fractions import Fraction
from itertools import combinations

import numpy as np
import pytest
import sympy

import qhb
from helpers import exact_levels, system
from independent_numerics import NETWORKS, fock_levels
from qhb.circuits import Element, Measured, Netlist, Polynomial, Transmon, TunableTransmon

QUBIT = {"name": "qubit", "f01": 5, "anharmonicity": -0.22}
READOUT = {"name": "readout", "frequency": 7}


def figures(E):
    return [E[1, 0], E[2, 0] - 2 * E[1, 0], E[0, 1], E[1, 1] - E[1, 0] - E[0, 1]]


@pytest.mark.parametrize(("EJ", "EC", "ng"), [(30, 0.15, 0), (9, 0.3, 0.25), (400, 0.02, 0), (6, 0.4, 0)])
def test_any_sufficient_pair_gives_the_transmon(EJ, EC, ng):
    _, f01, f02 = exact_levels(Transmon(EJ, EC, ng=ng), 3).energies
    junction = {"EJ": EJ, "LJ": 163.46151280678 / EJ, "Ic": EJ * 2.0133545}
    capacitor = {"EC": EC, "C": 19.370229324659 / EC}
    values = junction | capacitor | {"f01": f01, "f12": f02 - f01, "anharmonicity": f02 - 2 * f01}
    for pair in combinations(values, 2):
        given = {key: values[key] for key in pair}
        if given.keys() <= junction.keys() or given.keys() <= capacitor.keys():
            with pytest.raises(qhb.InputError, match="same thing"):
                Transmon.from_values(**given)
        elif EJ / EC > 20 or set(pair) - {"anharmonicity"} - capacitor.keys():
            found = Transmon.from_values(**given, ng=ng)
            assert pytest.approx((EJ, EC), rel=1e-5) == (found.EJ, found.EC), pair


def test_a_transmon_keeps_its_other_value_as_one_varies():
    def seen(device):
        _, f01, f02 = exact_levels(device.circuit, 3).energies
        return {"EJ": device.circuit.EJ, "EC": device.circuit.EC, "f01": f01, "anharmonicity": f02 - 2 * f01}

    designed = qhb.System(Transmon(20, 0.2))
    measured = qhb.System(Transmon.from_spectrum(5, -0.22))
    for device, key, value, held in [
        (designed, "f01", 6, "EC"),
        (designed, "LJ", 9, "EC"),
        (designed, "C", 80, "EJ"),
        (designed, "anharmonicity", -0.3, "f01"),
        (measured, "f01", 6, "anharmonicity"),
        (measured, "f12", 4.7, "f01"),
        (measured, "EJ", 25, "EC"),
        (measured, "ng", 0.5, "EJ"),
    ]:
        after = seen(device.vary({key: value}))
        assert (after[held], after.get(key, value)) == pytest.approx((seen(device)[held], value), rel=1e-9), key
        assert after != seen(device)
    swept = measured.vary(f01=[4, 6])
    assert list(swept.swept()) == ["f01"]
    assert pytest.approx(Transmon.from_spectrum(6, -0.22).EJ) == swept.circuit.EJ[1]
    with pytest.raises(qhb.InputError, match=r"no such circuit has EC = 0\.3 and anharmonicity = -0\.2"):
        Transmon.from_values(EC=0.3, anharmonicity=-0.2)


def test_a_tunable_transmon_is_that_of_scqubits():
    import scqubits

    qubit = scqubits.TunableTransmon(EJmax=58, EC=0.38, d=0.1, flux=0.25, ng=0.1, ncut=40)
    circuit = Transmon.from_scqubits(qubit)
    assert isinstance(circuit, TunableTransmon)
    qubit.flux = 0.42
    found = exact_levels(qhb.System(circuit).vary(flux=0.42).circuit, 5).energies
    assert found == pytest.approx(qubit.eigenvals(5) - qubit.eigenvals(1), abs=1e-8)


def test_the_measured_readout():
    known = NETWORKS["measured_readout"]
    circuit = system("measured_readout").circuit
    fitted = circuit.describe().parameters
    assert (fitted["qubit.EJ"], fitted["qubit.EC"]) == pytest.approx((known["EJ"], known["EC"]), rel=3e-6)
    E = fock_levels(circuit.expansion, [20, 8])
    assert figures(E)[::2] == pytest.approx([5, 7], abs=1e-7)
    assert figures(E)[1] == pytest.approx(-0.22, abs=1e-6)  # Fock states miss the 0.8 kHz of charge dispersion
    assert figures(E)[3] == pytest.approx(known["cross_kerr"], abs=1e-8)
    assert E[0, 2] - 2 * E[0, 1] == pytest.approx(known["readout_anharmonicity"], rel=2e-3)
    by_chi = system("measured_readout").vary({"qubit_readout.chi": known["cross_kerr"]}).circuit
    assert by_chi.describe().parameters["qubit_readout.g"] == pytest.approx(0.08, rel=1e-5)


def test_bare_values_are_those_of_the_parts():
    alone = Transmon.from_spectrum(5, -0.22)
    for strength in ({"g": 0.08}, {"chi": -0.002}):
        circuit = Measured([QUBIT], [READOUT], [{"between": ["readout", "qubit"], **strength}], bare=True)
        fitted = circuit.describe().parameters
        assert (fitted["qubit.EJ"], fitted["readout.bare_frequency"]) == pytest.approx((alone.EJ, 7))
    assert figures(fock_levels(circuit.expansion, [20, 8]))[3] == pytest.approx(-0.002, rel=1e-4)


@pytest.mark.parametrize("seed", range(6))
def test_a_random_circuit_is_found_again_from_its_levels(seed):
    """Two transmons and a bus. The levels come from the normal modes' Fock space, and the fit from the parts' own."""
    rng = np.random.default_rng(seed)
    EJ = [rng.uniform(20, 22), rng.uniform(27, 30)]
    elements = [Element((name, 0), EJ=one, C=rng.uniform(120, 125)) for name, one in zip("ab", EJ, strict=True)]
    elements += [Element(("bus", 0), L=rng.uniform(1, 1.3), C=400)]
    elements += [Element((name, "bus"), C=rng.uniform(3, 9)) for name in "ab"]
    E = fock_levels(Netlist(elements).expansion, [13, 13, 6])
    a, b, bus = map(tuple, np.eye(3, dtype=int))

    def beyond(one, other):
        return E[tuple(np.add(one, other))] - E[one] - E[other]

    circuit = Measured(
        [{"name": name, "f01": E[n], "anharmonicity": beyond(n, n)} for name, n in (("a", a), ("b", b))],
        [{"name": "bus", "frequency": E[bus]}],
        [{"between": [name, "bus"], "chi": beyond(n, bus)} for name, n in (("a", a), ("b", b))],
    )
    fitted = circuit.describe().parameters
    assert [fitted["a.EJ"], fitted["b.EJ"]] == pytest.approx(EJ, rel=2e-3)
    again = fock_levels(circuit.expansion, [13, 13, 6])
    assert [again[n] for n in E if n != (1, 1, 0)] == pytest.approx([E[n] for n in E if n != (1, 1, 0)], abs=3e-6)


def test_a_sweep_of_measured_values_is_each_fit_alone():
    readout = system("measured_readout")
    swept = readout.vary({"qubit.f01": np.array([4, 6.5, 8])[:, None], "qubit_readout.g": [0.01, 0.1]})
    assert list(swept.swept()) == ["qubit.f01", "qubit_readout.g"]
    alone = readout.vary({"qubit.f01": 8, "qubit_readout.g": "100 MHz"}).circuit.expansion
    assert swept.circuit.expansion.participations[..., 5] == pytest.approx(alone.participations[..., 0])
    retuned = readout.vary({"qubit.EJ": 20}).circuit.describe().parameters
    assert retuned["qubit.EC"] == pytest.approx(NETWORKS["measured_readout"]["EC"], rel=1e-5)


@pytest.mark.parametrize(
    ("qubit", "coupling", "words"),
    [
        ({}, {"chi": "1 MHz"}, "qubit_readout: .*change its sign"),
        ({"f01": 6.95}, {"g": 0.08}, "qubit_readout is too strong for the detuning.*bare = true"),
        ({"anharmonicity": "-6 GHz"}, {"g": 0.08}, "qubit: no such circuit"),
        ({"anharmonicity": 0.2}, {"g": 0.08}, "'qubit': anharmonicity .*negative"),
        ({}, {"g": 80}, "80 GHz. or .80 MHz"),
        ({}, {"g": 0.08, "chi": -0.001}, "g and chi"),
        ({}, {"g": 0.08, "between": ["qubit", "cavity"]}, "there is no cavity; use two of qubit, readout"),
        ({"name": "readout"}, {"g": 0.08}, "readout is given twice"),
    ],
)
def test_values_that_no_circuit_has(qubit, coupling, words):
    with pytest.raises(qhb.InputError, match=words):
        qhb.System(Measured([QUBIT | qubit], [READOUT], [{"between": ["qubit", "readout"]} | coupling]))


DESCRIPTION = """# a shunted junction with a second harmonic, and a resonator
branches:
- ["JJ2", 0, 1, EJ = 9, EJ2 = -400MHz, 1e15]
- [L, 1, 0, 12nH]
- [JJ, 1, 0, 8nA, 3fF]
- [C, 1, 0, EC = 0.25]
- [C, 2, 0, EC]
- [L, 2, 0, EL = 30GHz]  # the resonator
- [C, 1, 2, 4fF]
"""


def test_a_scqubits_circuit_has_its_levels(cli, tmp_path):
    import scqubits

    theirs = scqubits.Circuit(DESCRIPTION, from_file=False, ext_basis="harmonic")
    theirs.EJ, theirs.EC, theirs.Φ1, theirs.Φ2 = 8.0, 0.2, 0.1, 0.25
    for name in theirs.cutoff_names:
        setattr(theirs, name, 24)
    circuit = Netlist.from_scqubits(theirs)
    expected = theirs.eigenvals(5)
    found = sorted(fock_levels(circuit.expansion, [18, 10]).values())
    assert found[:5] == pytest.approx(expected - expected[0], abs=2e-5)
    assert qhb.System(circuit).vary(flux1=[0, 0.1], EC=[0.3, 0.2]).swept().keys() == {"flux1", "EC"}

    fluxes = ", ".join(f"{one.name} = {one.flux}" for one in circuit.elements if one.flux)
    (tmp_path / "c.yaml").write_text(DESCRIPTION)
    (tmp_path / "c.toml").write_text(f'scqubits = "c.yaml"\nflux = {{ {fluxes} }}')
    read = cli("circuit --format json --set EJ=8 --set EC=0.2", tmp_path / "c.toml").json()
    assert read["bare_frequencies"] == pytest.approx(circuit.describe().modes)
    assert cli("circuit --format json", tmp_path / "c.yaml").json()["modes"] == ["n1", "n2"]


@pytest.mark.parametrize(
    ("line", "words"),
    [("- [JJs, 0, 1, 5, 5]", "type JJs"), ("- [ML, 1, 5, 9]", "type ML"), ("- [L, 0, 1, Ex]", "earlier symbol")],
)
def test_what_a_description_cannot_hold(line, words):
    with pytest.raises(qhb.InputError, match=f"line 10: .*{words}"):
        Netlist.from_scqubits(DESCRIPTION + line)


def test_henon_heiles(catalogue):
    x, y = sympy.symbols("x y")
    circuit = Polynomial((x**2 + y**2) / 2 + x**2 * y - y**3 / 3, [x, y])
    assert len(circuit.expansion.junctions) == 3
    assert min(one.depth[0] for one in circuit.expansion.junctions) == pytest.approx(1 / 6, rel=0.01)
    K = catalogue.hamiltonian(circuit.oscillator("x = y", classical=True), order=4)
    for operator, value in NETWORKS["henon_heiles"].items():
        assert float(K[operator].value) == pytest.approx(float(Fraction(value)), rel=1e-10), operator


@pytest.mark.parametrize("seed", range(4))
def test_a_force_field_is_its_sum_of_linear_forms(seed):
    rng = np.random.default_rng(seed)
    q = sympy.symbols("u v w")
    c = sympy.Symbol("c")
    A = rng.normal(size=(3, 3))
    K = A @ A.T + np.eye(3)
    masses = rng.uniform(0.1, 10, 3)
    higher = sum(rng.normal() * sympy.prod(q[i] for i in rng.integers(3, size=m)) for m in (3, 3, 3, 4, 4, 4, 5, 6))
    circuit = Polynomial(np.dot(q, K @ q) / 2 + c * higher, q, masses=list(masses), parameters={c: 1})
    expansion = qhb.System(circuit).vary(c=[0.5, 2]).circuit.expansion
    frequencies, motion = circuit._vibrations
    assert motion[0].T @ K @ motion[0] == pytest.approx(np.diag(frequencies[0] / 2))
    assert motion[0].T * masses @ motion[0] == pytest.approx(np.diag(0.5 / frequencies[0]))
    y = rng.normal(size=3)
    found = sum(one.g(m) / m * (y @ one.participations) ** m for one in expansion.junctions for m in range(3, 7))
    assert found == pytest.approx(float(higher.subs(dict(zip(q, motion[0] @ y, strict=True)))) * np.array([0.5, 2]))


def test_a_potential_that_is_no_well_is_refused():
    x, y = sympy.symbols("x y")
    for U, words in [
        (x**2 - y**2 + x**4, "does not rise along y"),
        (x**2 + y**2 + x**3 + y, "slope along y"),
        (x**2 + sympy.cos(y), "no polynomial"),
        (x**2 + y**2 + sympy.Symbol("c") * x**3, "symbol c"),
    ]:
        with pytest.raises(qhb.InputError, match=words):
            qhb.System(Polynomial(U, [x, y]))
