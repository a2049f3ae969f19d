"""Several junctions, and the constant of K, against a Lie series and published values."""

import random
from fractions import Fraction

import pytest
import sympy

import qhb
from helpers import same, table
from lie_series import LieSeries

# A frame, its modes and tones, and frame frequencies that meet its conditions and no other.
FRAMES = [
    ("2:1", [""], [""], [1, 2]),
    ("3:2", [""], [""], [2, 3]),
    ("1:1", [""], [""], [1, 1]),
    ("generic", [""], [""], [1009, 1361]),
    ("2 a = b", ["a", "b"], [], [1, 2]),
    ("a = b + pump", ["a", "b"], ["pump"], [1340, 1009, 331]),
    ("2 a = one, two = 2 one", ["a"], ["one", "two"], [1, 2, 4]),
]


def owned(*names):
    return "_".join(filter(None, names))


def draw(seed, *, constant=False):
    """An oscillator with two or three junctions, its Lie series, and the values of its frequencies."""
    rng = random.Random(seed)
    frame, modes, tones, frequencies = FRAMES[seed % len(FRAMES)]
    names = ["L", "R", "C"][: rng.randint(2, 3)]
    mixers = rng.choice([[3, 4], [3], [4, 5], [3, 4, 5, 6]])
    junctions = [
        ({m: f"g{m}_{j}" for m in mixers}, [owned("lambda", j, k) for k in modes], [owned("eta", j, l) for l in tones])
        for j in names
    ]
    # The last junction has numbers, and one of its mixers is zero.
    symbols = [*junctions[-1][0].values(), *junctions[-1][1], *junctions[-1][2]]
    numbers = {name: Fraction(rng.choice([-3, -1, 2, 5]) * bool(n), 7) for n, name in enumerate(symbols)}
    g, shares, eta = junctions[-1]
    junctions[-1] = {m: numbers[name] for m, name in g.items()}, [*map(numbers.get, shares)], [*map(numbers.get, eta)]
    oscillator = qhb.Oscillator(frame, modes=modes, tones=tones, junctions=names, mixers=mixers, values=numbers)
    lie = LieSeries(
        frequencies,
        len(modes),
        lambda label: sum(n * w for n, w in zip(label, frequencies, strict=True)) == 0,
        None,
        [owned("delta", modes[0]) if frame != "generic" else 0, 0][: len(modes)],
        junctions=junctions,
        linear={(0, 0): "epsilon"} if frame == "1:1" else None,
        constant=constant,
    )
    owners = [name or "o" for name in modes] + [name or "d" for name in tones]
    return oscillator, lie, {f"omega_{name}": w for name, w in zip(owners, frequencies, strict=True)}


@pytest.mark.parametrize("seed", range(14))
def test_the_hamiltonian_with_its_constant_and_the_transformation(catalogue, seed):
    oscillator, lie, values = draw(seed, constant=True)
    order = 4 if len(values) == 2 else 3
    expected = lie.table(lie.expand(order))
    assert any(not any(operator[: 2 * lie.modes]) for _, operator, _ in expected)
    assert table(catalogue.hamiltonian(oscillator, order=order, constant=True), values) == expected
    change = catalogue.transformation(oscillator, order=3)
    assert table(change.generator, values) == lie.table({n: lie.W[n] for n in range(1, 4)})
    assert table(change.annihilator(), values) == lie.table(lie.transformed(lie.A[0], 3))


@pytest.mark.parametrize("options", [{"keep": "3:1"}, {"resum": True}, {"hbar": "symbol", "delta_order": 2}], ids=str)
def test_the_constant_in_slow_frames_and_with_hbar(catalogue, options):
    omega = Fraction(1, 2) + Fraction("resum" in options, 97)
    lie = LieSeries(
        [omega, 1],
        1,
        lambda label: label[0] + 2 * label[1] == 0 or ("keep" in options and label in ((-3, 1), (3, -1))),
        {3: "g3", 4: "g4"},
        [0 if "resum" in options else "delta"],
        hbar="hbar" if "hbar" in options else 1,
        delta_order=options.get("delta_order", 1),
        constant=True,
    )
    K = catalogue.hamiltonian(qhb.Oscillator("2:1", mixers=[3, 4], **options), order=5, constant=True)
    assert table(K, {"omega_d": 1, "omega_o": omega}) == lie.table(lie.expand(5))


def test_the_ground_state_of_the_quartic_oscillator(cli):
    """Bender and Wu, Phys. Rev. 184, 1231 (1969), for (p² + q²)/2 + λ q⁴. There q⁴ = x⁴/4, so that λ is g4."""
    published = "3/4 -21/8 333/16 -30885/128 916731/256 -65518401/1024 2723294673/2048"
    terms = cli("hamiltonian --frame undriven --mixers 4 --order 14 --constant --set omega_o=1 --format json").json()
    assert same(terms["terms"]["1"], " + ".join(f"({c})*g4**{n}" for n, c in enumerate(published.split(), 1)))


def test_two_junctions_with_numbers(cli):
    """From a Lie series that was written apart from this project."""
    values = "g3_L=1/5 g4_L=1/7 lambda_L=1 eta_L=1/3 g3_R=-1/2 g4_R=1/3 lambda_R=1/2 eta_R=-1 delta=0 omega_d=1"
    settings = " ".join(f"--set {value}" for value in values.split())
    terms = cli(f"hamiltonian --frame 2:1 --junctions L,R --order 2 {settings} --format json").json()["terms"]
    expected = {"Ad^2 xi": "23/120", "Ad^2 A^2": "803/6720", "Ad A xis xi": "51553/50400", "Ad A": "803/3360"}
    assert terms == expected | {"A^2 xis": "23/120"}


@pytest.mark.parametrize("seed", [0, 1, 4, 5])
def test_single_terms_and_their_diagrams(catalogue, seed):
    direct = qhb.Catalogue(catalogue.path, lookups=False, quiet=True)
    oscillator = draw(seed)[0]
    K = direct.hamiltonian(oscillator, order=3)
    for operator in random.Random(seed).sample(list(K), 4):
        assert same(direct.term(oscillator, operator, order=3).coefficient, K[operator].coefficient)
    coupling = direct.explain(oscillator, oscillator.frame)
    assert same(
        sum(part.term.coefficient for part in coupling.contributions), K[oscillator.frame].by_order[coupling.order]
    )


def test_a_complex_eta_is_a_drive_of_another_phase(catalogue):
    """With one junction, η ξ is all that counts."""
    eta = 0.5 + 0.75j
    plain, turned = qhb.Oscillator("2:1"), qhb.Oscillator("2:1", junctions="J", values={"lambda_J": 1, "eta_J": eta})
    pairs = [[catalogue.hamiltonian(one, order=3) for one in (plain, turned)]]
    pairs += zip(*(catalogue.dissipators(one, order=2).channels.values() for one in (plain, turned)), strict=True)
    numbers = {"delta": 0.01, "omega_d": 2.0}
    for one, other in pairs:
        expected = one.subs(numbers, g3=0.04, g4=0.01, g5=0.002, xi=0.3 * eta).to_matrix(6)
        assert other.subs(numbers, g3_J=0.04, g4_J=0.01, g5_J=0.002, xi=0.3).to_matrix(6) == pytest.approx(expected)
    part = catalogue.explain(turned, "A^2 xis").contributions[0].term
    assert complex(sympy.sympify(part.to_dict()["terms"]["A^2 xis"]).subs("g3_J", 1)) == eta.conjugate()
    with pytest.raises(qhb.InputError, match="symbolic eta_J is real"):
        catalogue.term(qhb.Oscillator("2:1", junctions="J"), "2:1").subs(eta_J=1j)
