"""From an `Expansion` and a frame to K: the model that is asked of the catalogue, and the numbers that go into it."""

from collections.abc import Mapping
from dataclasses import replace
from math import prod
from operator import truediv

import numpy as np

from qhb import limits
from qhb.circuits.expansion import Expansion
from qhb.engine.answers import Source
from qhb.engine.exact import cost
from qhb.errors import InputError
from qhb.model import labels, operators
from qhb.model.frames import Frame
from qhb.model.mixers import are_even
from qhb.model.model import Model
from qhb.model.operators import Coefficients
from qhb.model.series import Series, value_of
from qhb.model.symbols import Combination, Kind, Symbol
from qhb.predictions.effective import Effective, Monomials, frame_frequencies
from qhb.storage.lookups import Request

Values = Mapping[Symbol, np.ndarray]
"""The symbols of a model, at every point."""

BLOCK = 2_000_000
"""The most values of monomials to hold at once."""


def model_in(frame: Frame, expansion: Expansion, *, hbar: int = 1) -> Model:
    """With even mixers alone δ counts at order 2, which converges better."""
    delta_order = 2 if are_even(expansion.mixers) and frame.detuned else 1
    names = tuple(junction.name for junction in expansion.junctions)
    return Model(frame, expansion.mixers, hbar, delta_order, names if len(names) > 1 else ("",))


def nameless(model: Model) -> Model:
    """A lone mode and tone lose their names, so that one stored result serves whatever they are called."""
    frame = model.frame
    if len(frame.modes) > 1 or len(frame.tones) > 1:
        return model
    return replace(model, frame=replace(frame, modes=("",), tones=("",) * len(frame.tones)))


def check_tones(frame: Frame, expansion: Expansion) -> None:
    """A frame can fix one tone's frequency by another's, and then they must agree."""
    implied = frame_frequencies(frame, expansion)[len(frame.modes) :]
    for tone, frequency in zip(expansion.tones, implied, strict=True):
        if not np.allclose(tone.frequency, frequency, rtol=1e-9, atol=0):
            raise InputError(
                f"the frame {frame.text} fixes the frequency of {tone.name}, which has another; correct either"
            )


def values_of(model: Model, expansion: Expansion, order: int) -> Values:
    frame = model.frame
    own = expansion.own_frequencies
    turning = frame_frequencies(frame, expansion)
    values = {base: own[frame.frequency_symbols.index(base)] for base in frame.bases}
    values |= {delta: own[k] - turning[k] for k, delta in model.deltas.items()}
    values |= {g: expansion.junctions[j].g(m) for (j, m), g in model.mixer_symbols(order).items()}
    values |= {share: expansion.participations[pair] for pair, share in model.lambdas.items()}
    if not model.lambdas and (expansion.participations != 1).any():
        values[Symbol(Kind.PARTICIPATION, ("", frame.modes[0]))] = expansion.participations[0, 0]
    if model.epsilons or model.etas:
        drives = expansion.drives_in(frame)
        values |= {epsilon: drives.epsilon[pair] for pair, epsilon in model.epsilons.items()}
        values |= {eta: drives.eta[pair] for pair, eta in model.etas.items()}
    return values


def _is_swept(values: np.ndarray) -> bool:
    return bool((values != values[0]).any())


def with_values(model: Model, values: Values, *, every: bool) -> Model:
    """The model with the numbers that must go in before the evaluation, or with `every` one that can."""
    early = [s for s in values if s.kind is Kind.PARTICIPATION and not model.lambdas]
    if every:
        early = [s for s in values if s.kind not in (Kind.DETUNING, Kind.LINEAR_DRIVE) and not _is_swept(values[s])]
    return replace(model, values={symbol: float(values[symbol][0]) for symbol in early})


class Compiled:
    """The exact coefficients of K − Σ δ A†A as one matrix over their monomials, so that a sweep is one product."""

    def __init__(self, model: Model, K: Coefficients, order: int) -> None:
        self.model = model
        self.order = order
        self.monomials = Monomials(model.frame, list(K))
        self._products = list(dict.fromkeys(product for series in K.values() for _, product in series.terms))
        column = {product: place for place, product in enumerate(self._products)}
        self._matrix = np.zeros((len(K), order + 1, len(column)))
        for row, series in zip(self._matrix, K.values(), strict=True):
            places = [n for n, _ in series.terms], [column[product] for _, product in series.terms]
            row[places] = [truediv(*c.as_integer_ratio()) for c in series.terms.values()]
        for k, delta in model.deltas.items():
            if model.delta_order <= order:
                self._matrix[
                    list(K).index(operators.number(model.frame, k)), model.delta_order, column[((delta, 1),)]
                ] = 0

    def terms(self, values: Values) -> np.ndarray:
        """An array over operators, orders and points."""
        points = len(next(iter(values.values())))
        step = max(1, BLOCK // max(1, len(self._products)))
        blocks = [{s: value[start : start + step] for s, value in values.items()} for start in range(0, points, step)]
        return np.concatenate([self._matrix @ self._table(block) for block in blocks], axis=2)

    def _table(self, values: Values) -> np.ndarray:
        powers = {}
        for factor, power in {pair for product in self._products for pair in product}:
            base = value_of(factor, values)
            if isinstance(factor, Combination) and np.any(
                np.abs(base) <= labels.EXACT * values[next(iter(factor.parts))]
            ):
                raise labels.exact_resonance(self.model.frame, labels.label_of_pole(self.model.frame, factor))
            powers[factor, power] = base ** float(power)
        table = np.empty((len(self._products), len(next(iter(values.values())))))
        for row, product in zip(table, self._products, strict=True):
            row[:] = prod([powers[pair] for pair in product])
        return table

    def at(self, expansion: Expansion, model: Model | None = None) -> Effective:
        """K for the numbers of an expansion. `model` is the compiled one, with the expansion's names."""
        terms = self.terms(values_of(self.model, expansion, self.order))
        return Effective(expansion, model or self.model, self.monomials, terms, expansion.xi_in(self.model.frame))


def evaluate(source: Source, expansion: Expansion, frame: Frame, order: int, *, hbar: int = 1) -> Effective:
    """One symbolic result serves the whole sweep if that is affordable. If not, each distinct point is evaluated."""
    check_tones(frame, expansion)
    named = model_in(frame, expansion, hbar=hbar)
    model = nameless(named)
    values = values_of(model, expansion, order)
    swept = [s for s in values if _is_swept(values[s]) and (s.is_frequency or s.kind is Kind.PARTICIPATION)]
    needs_lambda = not model.lambdas and any(symbol.kind is Kind.PARTICIPATION for symbol in swept)
    symbolic = not needs_lambda and (len(frame.bases) == 1 or (bool(swept) and cost.affordable(model, order)))
    if symbolic or not swept:
        K = source.answer(Request(with_values(model, values, every=not symbolic), order))
        return Compiled(model, K, order).at(expansion, named)
    monomials, terms = _point_by_point(source, model, values, order)
    return Effective(expansion, named, monomials, terms, expansion.xi_in(frame))


def _point_by_point(source: Source, model: Model, values: Values, order: int) -> tuple[Monomials, np.ndarray]:
    rows, inverse = np.unique(np.transpose(list(values.values())), axis=0, return_inverse=True)
    what = f"at order {order} this sweep needs an evaluation per point (a lower order does not), and their number"
    limits.whole(what, len(rows), 1, limits.EVALUATIONS)
    source.file.say(f"at order {order} no symbolic result is affordable, so {len(rows):,} points are evaluated apart")
    each = [dict(zip(values, row[:, None], strict=True)) for row in rows]
    results = source.answers([Request(with_values(model, point, every=True), order) for point in each])
    present = sorted({operator for K in results for operator in K})
    columns = [
        Compiled(model, {operator: K.get(operator, Series()) for operator in present}, order).terms(point)
        for K, point in zip(results, each, strict=True)
    ]
    return Monomials(model.frame, present), np.concatenate(columns, axis=2)[:, :, inverse.ravel()]
