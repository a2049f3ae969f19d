"""The floating-point arithmetic against the exact one, and against a Lie series where that has no counterpart."""

import random
from fractions import Fraction

import numpy as np
import pytest

import qhb
from lie_series import LieSeries
from qhb.catalogue import source_of
from qhb.engine.floating import queries
from qhb.engine.floating.model import Cut, Exceptions, NumericModel
from qhb.engine.forest import Forest
from qhb.model import operators
from qhb.model.frames import Frame
from qhb.model.oscillator import model_of
from qhb.model.symbols import Kind
from qhb.storage import sets

# A frame, its modes, its tones, the slow processes, and the order.
FRAMES = [
    ("3:2", "", "", (), 6),
    ("1:1", "", "", (), 5),
    ("5:2", "", "", ("3:1", "2:1"), 5),
    ("2:1", "", "", ("1:1",), 5),
    ("undriven", "a,b,c", "", (), 4),
    ("undriven", "a,b,c", "", ("a = b", "2 a = b + c"), 4),
    ("a = b + pump", "a,b", "pump", ("a = pump",), 4),
    ("generic", "a", "one,two", ("2 a = one + two", "one = two"), 4),
    ("2 a = one, two = 3 one", "a,b", "one,two", (), 3),
]


def floating(catalogue, model, order, quanta):
    nodes = source_of(catalogue).file.read(sets.shapes(order, model.ranks))[0]
    found = queries.hamiltonian(Forest(nodes, dressed=True), model, order, quanta)
    return dict(zip(map(tuple, found.powers.tolist()), found.coefficients, strict=True))


def assert_same(found, expected, point=0):
    """`expected` maps an order and an operator to its coefficient."""
    scale = max(map(abs, expected.values()))
    ours = {(n, operator): c for operator, row in found.items() for n, c in enumerate(row[:, point])}
    assert len(expected) > 3
    for key in ours.keys() | expected.keys():
        assert ours.get(key, 0) == pytest.approx(float(expected.get(key, 0)), abs=1e-11 * scale), key


@pytest.mark.parametrize("seed", range(3 * len(FRAMES)))
def test_against_the_exact_arithmetic(catalogue, seed, monkeypatch):
    rng = random.Random(seed)
    text, modes, tones, keep, order = FRAMES[seed % len(FRAMES)]
    mixers = rng.choice(["even", "all", [3, 4]])
    order += mixers == "even"
    options = {
        "modes": modes,
        "tones": tones,
        "keep": keep,
        "mixers": mixers,
        "junctions": "LRC"[: 1 + seed % 3 * (seed % 2)],
    }
    options |= {
        "junctions": list(options["junctions"]),
        "hbar": rng.choice([1, 1, 0]),
        "delta_order": rng.choice([1, 2]),
    }
    model = model_of(qhb.Oscillator(text, **options))
    frame = model.frame
    symbols = [*model.parameters, *model.mixer_symbols(order).values()]
    values = {
        s: rng.uniform(1, 1.3) * (1 + 0.4 * n) if s.is_frequency else rng.uniform(-0.5, 0.5)
        for n, s in enumerate(symbols[::-1])
    }
    values |= {base: rng.uniform(1, 1.1) * 1.37**n for n, base in enumerate(frame.bases)}
    early = {s.name: value for s, value in values.items() if s.kind not in (Kind.DETUNING, Kind.LINEAR_DRIVE)}
    exact = catalogue.hamiltonian(qhb.Oscillator(text, **options, values=early), order=order)

    points = rng.choice([1, 3, 9])

    def array(symbols, *shape):
        """The point that is compared is the last of the sweep."""
        found = np.zeros(shape)
        for place, symbol in symbols.items():
            found[place] = values[symbol]
        return found[..., None] * np.linspace(1.02, 1, points + 1)[1:]

    junctions, count = len(model.junctions), len(frame.modes)
    mixers = model.mixer_symbols(order)
    numeric = NumericModel(
        frame,
        np.array(frame.turning.forms, dtype=float) @ array(dict(enumerate(frame.bases)), len(frame.bases)),
        array(model.lambdas, junctions, count),
        array(model.etas, junctions, len(frame.tones)),
        {m: array({j: mixers[j, m] for j in range(junctions)}, junctions) for m in model.allowed(order)},
        array(model.deltas, count) if model.deltas else None,
        model.delta_order,
        array(model.epsilons, count, len(frame.tones)) if model.epsilons else None,
        hbar=model.hbar,
    )
    quanta = rng.choice([1, 2, 3, 99]) if seed >= len(FRAMES) else 99
    monkeypatch.setattr(queries, "WORTH_A_THREAD", rng.choice([0, 1e99]))
    expected = {
        (n, operator): c
        for operator, series in exact._series.items()
        if max(map(sum, operators.parts(frame, operator)[:2])) <= quanta
        for n, c in series.by_order(values).items()
    }
    for k, delta in model.deltas.items():
        expected[model.delta_order, operators.number(frame, k)] -= values[delta]
    assert_same(floating(catalogue, numeric, order, quanta), expected, points - 1)


@pytest.mark.parametrize("seed", range(8))
def test_a_cut_and_another_start_against_a_lie_series(catalogue, seed):
    """Each point of the sweep has its own slow labels and exceptions. g_2 and a linear drive have order 2."""
    rng = random.Random(seed)
    modes, tones, order = 1 + seed % 2, seed // 2 % 2 or 1 - seed % 2, 4 + 2 * (seed % 2 == 0)
    ranks = [2, 4, 6] if seed < 4 else [2, 3, 4]

    def numbers(*shape, low=-50, high=50):
        return np.array([Fraction(rng.randint(low, high), 101) for _ in range(np.prod(shape))]).reshape(shape)

    frequencies = numbers(modes + tones, 3, low=80, high=250)
    shares, eta, epsilon = numbers(2, modes, 3), numbers(2, tones, 3), numbers(modes, tones, 3)
    g = {m: numbers(2, 3) for m in ranks}
    cut, widening = Fraction(1, 3), numbers(modes, 3, low=0, high=3) + Fraction(1, 1009)
    epsilon *= abs(frequencies[:modes, None] - frequencies[modes:]) < cut
    excepted = np.array([[-u, *[0] * (modes - 1), *[p] * tones] for u, p in ((2, 2), (3, 1), (4, 2))])
    verdicts = np.array([[rng.choice(["keep", "drop", "neither"]) for _ in range(3)] for _ in excepted])
    exceptions = Exceptions(excepted, verdicts == "keep", verdicts == "drop") if seed % 3 else None
    model = NumericModel(
        Frame.generic(list("ab"[:modes]), list("p"[:tones])),
        *(array.astype(float) for array in (frequencies, shares, eta)),
        {m: value.astype(float) for m, value in g.items()},
        epsilon=epsilon.astype(float),
        epsilon_order=2,
        cut=Cut(np.full(widening.shape, float(cut)), widening.astype(float), exceptions),
    )
    quanta = rng.choice([2, 99])

    def is_slow(label, point):
        u = label[:modes]
        fewer, more = sorted([u[u > 0].sum(), -u[u < 0].sum()])
        width = cut + widening[:, point] @ (abs(u) * (abs(u) + 2 * max(0, 2 - fewer)))
        said = verdicts[(excepted == label).all(axis=1) | (excepted == -label).all(axis=1), point].tolist()
        by_cut = abs(frequencies[:, point] @ label) < width
        is_kept = by_cut if exceptions is None or said in ([], ["neither"]) else said == ["keep"]
        return is_kept and not fewer <= quanta < more

    found = floating(catalogue, model, order, quanta)
    for point in range(3):
        own = frequencies[:, point]
        lie = LieSeries(
            own,
            modes,
            lambda label, point=point: is_slow(np.array(label), point),
            None,
            [0] * modes,
            junctions=[({m: g[m][j, point] for m in g}, shares[j, :, point], eta[j, :, point]) for j in range(2)],
            linear={place: epsilon[(*place, point)] for place in np.ndindex(modes, tones)},
            linear_order=2,
        )
        table = lie.table(lie.expand(order)).items()
        within = {(n, o): c for (n, o, _), c in table if max(sum(o[:modes]), sum(o[modes : 2 * modes])) <= quanta}
        assert_same(found, within, point)
