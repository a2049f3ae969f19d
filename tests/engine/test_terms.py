"""Single terms, breakdowns and lookups."""

import random
from fractions import Fraction
from hashlib import sha256

import pytest
import sympy

import qhb
from helpers import same, sql
from lie_series import LieSeries
from qhb.catalogue import source_of
from qhb.engine import answers
from qhb.engine.evaluator import Evaluator
from qhb.engine.exact import queries, reach
from qhb.engine.exact.algebra import Algebra
from qhb.engine.exact.arithmetic import Exact
from qhb.engine.exact.ring import Ring
from qhb.engine.forest import Forest
from qhb.model.oscillator import model_of
from qhb.storage import lookups, sets

MODELS = [
    (qhb.Oscillator("2:1"), 4),
    (qhb.Oscillator("3:2", hbar="symbol"), 5),
    (qhb.Oscillator("1:1", mixers=[3, 4]), 4),
    (qhb.Oscillator("4:2", mixers="even"), 7),
    (qhb.Oscillator("3:1", mixers="even", delta_order=2), 6),
    (qhb.Oscillator("5:2", keep=["3:1", "2:1"]), 5),
    (qhb.Oscillator("2:1", resum=True), 4),
    (qhb.Oscillator("generic"), 4),
    (qhb.Oscillator("a = b + pump"), 3),
    (qhb.Oscillator("generic", modes="a,b", tones="pump"), 2),
]


@pytest.mark.parametrize(("oscillator", "order"), MODELS, ids=lambda x: getattr(x, "frame", None))
def test_a_term_alone_equals_that_of_the_whole(catalogue, oscillator, order):
    direct = qhb.Catalogue(catalogue.path, lookups=False, quiet=True)
    K = direct.hamiltonian(oscillator, order=order)
    for operator in random.Random(order).sample(list(K), min(len(K), 12)):
        assert same(direct.term(oscillator, operator, order=order).coefficient, K[operator].coefficient), operator
        leading = direct.term(oscillator, operator)
        assert leading._series == K[operator]._series.through(leading.order), operator
        assert not K[operator]._series.through(leading.order - 1)


@pytest.mark.parametrize("frame", ["2:1", "3:2", "1:2", "generic"])
def test_shapes_and_coloured_diagrams_give_the_same(catalogue, frame):
    oscillator, order = qhb.Oscillator(frame), 4
    shapes, coloured = (
        source_of(catalogue).file.read(kind(order, (3, 4, 5, 6)))[0] for kind in (sets.shapes, sets.coloured)
    )
    ring = Ring(model_of(oscillator), order, reach.everything(model_of(oscillator), order), deepest=order)
    roots = frozenset(id_ for id_, node in coloured.items() if node.inputs)
    evaluator = Evaluator(Exact(ring), Forest(coloured, dressed=True), roots, order)
    from_coloured = ring.read(
        {n: evaluator.arithmetic.component(evaluator.K(n)) for n in range(1, order + 1)}, dimension=1
    )
    assert from_coloured == queries.hamiltonian(shapes, model_of(oscillator), order)


def test_the_factored_sum_is_that_of_exactly_the_diagrams_given(catalogue):
    oscillator, order, rng = qhb.Oscillator("3:2"), 5, random.Random(5)
    nodes = source_of(catalogue).file.read(sets.shapes(order, (3, 4, 5, 6, 7)))[0]
    shapes = frozenset(id_ for id_, node in nodes.items() if node.inputs)
    ring = Ring(model_of(oscillator), order, reach.everything(model_of(oscillator), order), deepest=order)
    evaluator = Evaluator(Exact(ring), Forest(nodes, dressed=True), shapes, order + 2)

    def read(value):
        return ring.read({order: evaluator.arithmetic.component(value)}, dimension=1)

    for size in (2, 20, len(shapes) - 1):
        some = frozenset(rng.sample(sorted(shapes), size))
        one_by_one = evaluator.arithmetic.total([evaluator.V(frozenset([id_]), order) for id_ in some])
        assert read(evaluator.V(some, order)) == read(one_by_one) != read(evaluator.V(shapes, order))


def test_products_grow_with_the_order_and_not_with_the_diagrams(fresh, monkeypatch):
    calls, products = [], Algebra.products
    monkeypatch.setattr(
        Algebra, "products", lambda self, pairs, **how: calls.extend(pairs) or products(self, pairs, **how)
    )
    fresh.term(qhb.Oscillator("11:5", mixers="even"), "11:5")
    assert 0 < len(calls) < 476
    assert sql(fresh.path, "SELECT kind, count(*) FROM diagrams GROUP BY 1") == [("leaf", 1), ("shape", 476)]


def test_the_cat_and_its_twelve_diagrams(cli):
    assert "2*g5 - 165*g3*g4/(8*omega_d) + 195*g3**3/(4*omega_d**2)" in cli("term 3:2").out
    whole = cli("term 3:2 --explain --format json").json()
    assert (len(whole["diagrams"]), whole["remainder"]) == (12, "0")
    first, second = whole["diagrams"][:2]
    less = cli(f"term 3:2 --without {first['hash']} --without '{second['notation']}' --format json").json()
    assert same(
        less["terms"]["Ad^3 xi^2"],
        f"{whole['terms']['Ad^3 xi^2']} - ({first['contribution']}) - ({second['contribution']})",
    )
    assert "does not contribute" in cli("term 3:2 --without 0123456789abcdef").refusal()
    assert cli("term 3:2 --format json").json()["terms"] == whole["terms"]


def coefficient(lie, polynomials, powers):
    """That of one operator in a sum of the Lie series' polynomials, in sympy."""
    return sum(
        sympy.Rational(c) * sympy.prod(sympy.Symbol(name) ** power for name, power in monomial)
        for (_, operator, monomial), c in lie.table(dict(enumerate(polynomials))).items()
        if operator == powers
    )


def remainder_by_lie_series(lie, K, deltas, powers):
    """∫ (Res dress(b) − (ν − ω′) σ) dA*, of docs/method.md. σ is the resonant part of b beyond A."""
    order = max(K)
    turning = sum(n * frequency for n, frequency in zip(lie.label(powers), lie.frequencies, strict=True))
    total = 0
    for k in (k for k in range(lie.modes) if powers[k]):
        b = lie.transformed(lie.A[k], order if turning else order - 1)
        terms = [lie.constant(deltas[k]) * b[n] for n in range(order)]
        terms += [-lie.bracket(b[j], K[n - j]) for n in range(order + 1) for j in range(1, n)]
        terms += [-turning * b[n] for n in range(1, len(b))]
        total += coefficient(lie, terms, (*powers[:k], powers[k] - 1, *powers[k + 1 :]))
    return total / sympy.Integer(sum(powers[: lie.modes]))


# A frame is its frequencies, those of them that are symbols, each mode's δ, and the labels that it keeps as slow.
def ratio(q, p, slow=()):
    return [Fraction(3 * p, q), 3], {"omega_d": 3}, ["delta"], slow


GENERIC = [1009, 2741], {"omega_o": 1009, "omega_d": 2741}, [0], ()
TWO_GENERIC = [1009, 1361, 2741], {"omega_a": 1009, "omega_b": 1361, "omega_pump": 2741}, [0, 0], ()
EXCHANGE = [1875, 1009, 2741], {"omega_b": 1009, "omega_pump": 2741}, ["delta_a", 0], ()


@pytest.mark.parametrize(
    ("line", "frame", "powers", "remainder_vanishes"),
    [
        ("6:4 --even", ratio(6, 4), (6, 0, 0, 4), True),
        ("'A^3 xis^2' --frame 3:2", ratio(3, 2), (3, 0, 0, 2), True),
        ("'Ad A' --frame generic --order 2", GENERIC, (1, 1, 0, 0), True),
        ("'2 a = b + pump'", EXCHANGE, (2, 0, 0, 1, 0, 1), True),
        ("'Ad_a Ad_b A_a A_b' --frame generic --modes a,b --tones pump", TWO_GENERIC, (1, 1, 1, 1, 0, 0), True),
        ("'Ad A' --frame 2:1 --order 3", ratio(2, 1), (1, 1, 0, 0), False),
        ("2:1 --order 4", ratio(2, 1), (2, 0, 0, 1), False),
        ("8:4 --even", ratio(8, 4), (8, 0, 0, 4), False),
        ("3:1 --frame 5:2 --keep 3:1 --even --order 4", ratio(5, 2, [(-3, 1), (3, -1)]), (3, 0, 0, 1), False),
    ],
)
def test_a_breakdown_adds_up(cli, line, frame, powers, remainder_vanishes):
    """qhb defines the remainder as what the contributions leave, so each side is checked against the Lie series."""
    data = cli(f"term {line} --explain --format json").json()
    frequencies, values, deltas, slow = frame
    lie = LieSeries(
        frequencies,
        len(deltas),
        lambda label: label in slow or sum(n * w for n, w in zip(label, frequencies, strict=True)) == 0,
        {m: f"g{m}" for m in range(3, data["order"] + 3) if m % 2 == 0 or "--even" not in line},
        deltas,
        participations=["lambda_a", "lambda_b"] if len(deltas) > 1 else None,
    )
    K = lie.expand(data["order"])
    whole = coefficient(lie, K.values(), powers)
    remainder = remainder_by_lie_series(lie, K, deltas, powers)
    assert whole != 0
    assert (remainder == 0) == remainder_vanishes

    def total(texts):
        return sympy.Add(*map(sympy.sympify, texts)).subs(values)

    assert same(total(data["terms"].values()), whole)
    assert same(total([data["remainder"]]), remainder)
    assert same(total(diagram["contribution"] for diagram in data["diagrams"]), whole - remainder)


@pytest.mark.parametrize(
    ("oscillator", "operator"),
    [
        (MODELS[0][0], "Ad^2 xi"),
        (MODELS[0][0], "Ad^4 xi^2"),
        (MODELS[0][0], "Ad^2 A^2 xis xi"),
        (MODELS[2][0], "Ad xi"),
        (MODELS[5][0], "Ad^3 xi"),
    ],
)
def test_a_breakdown_misses_no_diagram(catalogue, oscillator, operator):
    order, allowed = 4, model_of(oscillator).allowed(4)
    nodes = source_of(catalogue).file.read(sets.coloured(order, allowed))[0]
    every = [id_ for id_, node in nodes.items() if node.inputs]
    parts = queries.breakdown(
        nodes | source_of(catalogue).file.read(sets.shapes(order, allowed))[0],
        model_of(oscillator),
        order,
        model_of(oscillator).term(operator),
        every,
    )
    listed = catalogue.explain(oscillator, operator, order=order).contributions
    assert listed
    assert {c.diagram.hash: c.term._series for c in listed} == {
        nodes[id_].hash: series for id_, series in parts.items()
    }


def test_lookups_are_served_only_to_their_own_request(fresh, monkeypatch):
    evaluations, evaluate = [], answers.evaluate
    monkeypatch.setattr(answers, "evaluate", lambda task: evaluations.append(task[0]) or evaluate(task))
    changes = [
        {},
        {"hbar": 0},
        {"hbar": "symbol"},
        {"mixers": [3]},
        {"keep": "3:1"},
        {"resum": True},
        {"delta_order": 2},
        {"tones": "p"},
    ]
    first, again = (
        [str(fresh.hamiltonian(qhb.Oscillator("2:1", **change), order=3)) for change in changes] for _ in range(2)
    )
    assert first == again
    assert len(evaluations) == len({text.split("\n", 1)[1] for text in first}) == len(changes)
    lower = fresh.term(qhb.Oscillator("4:2"), "Ad^2 xi", order=1)
    assert (str(lower.coefficient), len(evaluations)) == ("g3", len(changes))
    monkeypatch.setattr(lookups, "REVISION", lookups.REVISION + 1)
    fresh.hamiltonian(qhb.Oscillator("2:1"), order=3)
    assert len(evaluations) == len(changes) + 1


def test_results_change_only_with_the_revision(catalogue):
    """If this fails after a deliberate change to results, raise `lookups.REVISION` and pin the new pair."""
    direct = qhb.Catalogue(catalogue.path, lookups=False, quiet=True)
    results = [direct.hamiltonian(oscillator, order=order) for oscillator, order in MODELS]
    results += [direct.transformation(oscillator, order=2).annihilator() for oscillator, _ in MODELS]
    data = [
        [(operator, list(map(list, series.to_data()))) for operator, series in sorted(total._series.items())]
        for total in results
    ]
    assert (lookups.REVISION, sha256(repr(data).encode()).hexdigest()[:12]) == (1, "a6e551eb12b1")
