"""The diagrams against a Lie series that shares no code with them, on seeded random models."""

import random
from fractions import Fraction

import pytest

import qhb
from helpers import table
from lie_series import LieSeries
from qhb.model import operators
from qhb.model.oscillator import model_of


@pytest.fixture(autouse=True, params=["by parts", "whole"])
def products(request, monkeypatch, catalogue):
    """Products this small would be formed whole, so the route for large ones is forced too."""
    monkeypatch.setattr("qhb.engine.exact.algebra.SMALL", 0 if request.param == "by parts" else 10**9)
    monkeypatch.setattr(catalogue, "lookups", False)


def symbols(mixers):
    return {m: f"g{m}" for m in mixers}


def draw_mixers(rng):
    return sorted(rng.sample(range(3, 7), rng.randint(1, 3)))


@pytest.mark.parametrize("seed", range(16))
def test_one_mode(catalogue, seed):
    rng = random.Random(seed)
    q, p = (1, 1) if seed == 0 else (rng.randint(1, 6), rng.randint(1, 4))
    mixers = range(3, 9) if seed < 3 else draw_mixers(rng)
    hbar, delta_order = rng.choice([1, 1, 0, "symbol"]), rng.choice([1, 1, 2])
    oscillator = qhb.Oscillator(f"{q}:{p}", mixers=mixers, hbar=hbar, delta_order=delta_order)
    lie = LieSeries(
        [Fraction(3 * p, q), 3],
        1,
        lambda l: l[0] * p + l[1] * q == 0,
        symbols(mixers),
        ["delta"],
        linear={(0, 0): "epsilon"} if q == p else None,
        hbar="hbar" if hbar == "symbol" else hbar,
        delta_order=delta_order,
    )
    K = catalogue.hamiltonian(oscillator, order=6)
    assert table(K, {"omega_d": 3}) == lie.table(lie.expand(6))
    for operator, series in K._series.items():
        assert K._series[operators.conjugate(model_of(oscillator).frame, operator)] == series


@pytest.mark.parametrize(
    ("frame", "keep", "rank", "order"), [("1:1", (), 4, 7), ("1:1", (), 4, 8), ("2:1", ["1:1"], 6, 8)]
)
def test_a_resonant_drive_dresses_before_any_mixer(catalogue, frame, keep, rank, order):
    q = int(frame[0])
    oscillator = qhb.Oscillator(frame, mixers=[rank], keep=keep, delta_order=2)
    lie = LieSeries(
        [Fraction(1, q), 1],
        1,
        lambda l: l[0] + q * l[1] == 0 or l in ((1, -1), (-1, 1)),
        symbols([rank]),
        ["delta"],
        linear={(0, 0): "epsilon"},
        delta_order=2,
    )
    assert table(catalogue.hamiltonian(oscillator, order=order), {"omega_d": 1}) == lie.table(lie.expand(order))


@pytest.mark.parametrize("seed", range(10))
def test_slow_frames_and_the_transformation(catalogue, seed):
    rng = random.Random(100 + seed)
    q, p = rng.choice([(5, 2), (3, 2), (2, 1), (5, 3), (7, 3)])
    slow = rng.sample([(2, 1), (3, 1), (1, 2), (4, 1), (4, 2), (1, 1)], rng.randint(seed % 2, 2))
    mixers, order = [3, 4] if seed < 4 else draw_mixers(rng), 5
    resum = seed % 3 == 0
    oscillator = qhb.Oscillator(f"{q}:{p}", mixers=mixers, keep=[f"{a}:{b}" for a, b in slow], resum=resum)
    omega = Fraction(p, q) + Fraction(resum, 97)
    lie = LieSeries(
        [omega, 1],
        1,
        lambda l: l[0] * p + l[1] * q == 0 or (-l[0], l[1]) in slow or (l[0], -l[1]) in slow,
        symbols(mixers),
        [0 if resum else "delta"],
        linear={(0, 0): "epsilon"} if (1, 1) in slow else None,
    )
    values = {"omega_d": 1, "omega_o": omega}
    assert table(catalogue.hamiltonian(oscillator, order=order), values) == lie.table(lie.expand(order))
    transformation = catalogue.transformation(oscillator, order=4)
    assert table(transformation.generator, values) == lie.table({n: lie.W[n] for n in range(1, 5)})
    assert table(transformation.annihilator(), values) == lie.table(lie.transformed(lie.A[0], 4))


# Each has a frame, its modes and tones, frame frequencies that meet its conditions and no other, and the free ones.
MANY = [
    ("a = b + pump", "a,b", "pump", [1009 + 331, 1009, 331]),
    ("a + b = pump", "a,b", "pump", [2741 - 1009, 1009, 2741]),
    ("2 a = b + pump", "a,b", "pump", [(1009 + 2741) // 2, 1009, 2741]),
    ("2 a = b", "a,b", "", [1009, 2018]),
    ("generic", "a,b", "", [1009, 1361]),
    ("2 a = one + two", "a", "one,two", [(1009 + 2741) // 2, 1009, 2741]),
    ("2 a = one, two = 3 one", "a", "one,two", [500, 1000, 3000]),
    ("a = b + pump, 2 b = pump", "a,b", "pump", [3, 1, 2]),
]


@pytest.mark.parametrize("numeric", [False, True])
@pytest.mark.parametrize("seed", range(len(MANY)))
def test_many_modes_and_tones(catalogue, seed, numeric):
    rng = random.Random(200 + seed + 50 * numeric)
    text, modes, tones, frequencies = MANY[seed]
    names = [*modes.split(","), *filter(None, tones.split(","))]
    count, mixers = modes.count(",") + 1, [3, 4] if rng.random() < 0.6 else draw_mixers(rng)
    order = 4 if numeric or len(names) == 2 or 3 not in mixers else 3
    slow = [(-1, 2) + (0,) * (len(names) - 2)] * (rng.random() < 0.5)
    arguments = {"modes": modes, "tones": tones, "mixers": mixers, "keep": [f"a = 2 {names[1]}"] * len(slow)}
    oscillator = qhb.Oscillator(text, **arguments)
    values = {
        f"omega_{name}": w
        for name, w in zip(names, frequencies, strict=True)
        if f"omega_{name}" in model_of(oscillator).symbols
    }
    if numeric:
        oscillator = qhb.Oscillator(text, **arguments, values=values)

    def keeps(label):
        return (
            sum(n * w for n, w in zip(label, frequencies, strict=True)) == 0
            or label in slow
            or tuple(-n for n in label) in slow
        )

    detuned = [f"delta_{name}" if f"omega_{name}" not in values else 0 for name in names[:count]]
    lambdas = [f"lambda_{name}" for name in names[:count]] if count > 1 else None
    lie = LieSeries(frequencies, count, keeps, symbols(mixers), detuned, participations=lambdas)
    expected = lie.table(lie.expand(order))
    assert expected
    assert table(catalogue.hamiltonian(oscillator, order=order), values) == expected


def test_the_transformation_is_canonical(catalogue):
    order, oscillator = 4, qhb.Oscillator("2 a = b", mixers=[3, 4], values={"lambda_a": 1, "lambda_b": Fraction(1, 3)})
    transformation = catalogue.transformation(oscillator, order=order)
    lie = LieSeries([1, 2], 2, None, symbols([3, 4]), ["delta_a", 0])

    def series(mode, adjoint):
        polys = [{} for _ in range(order + 1)]
        for (n, operator, monomial), c in table(transformation.annihilator(mode), {"omega_b": 2}).items():
            powers = operators.conjugate(model_of(oscillator).frame, operator) if adjoint else operator
            polys[n][powers + tuple(dict(monomial).get(s, 0) for s in lie.symbols)] = lie.constant(c)
        return list(map(lie.context.from_dict, polys))

    for left, right, adjoint in [("a", "a", True), ("b", "b", True), ("a", "b", True), ("a", "b", False)]:
        f, g = series(left, False), series(right, adjoint)
        assert len(f[order]) > 10
        commutator = [sum(lie.bracket(f[i], g[n - i]) for i in range(n + 1)) for n in range(order + 1)]
        assert commutator == [int(left == right)] + [0] * order
