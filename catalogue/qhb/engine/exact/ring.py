"""A model's constants as elements of the exact algebra, and the way back from polynomials to series.

Frequencies enter in one of three ways. A single independent frequency is set to 1, and restored at the end by
dimension. Several that have values give numeric propagators. Several without values give one variable for the inverse
of each combination that can occur.
"""

from collections import defaultdict
from collections.abc import Iterator
from fractions import Fraction
from itertools import islice
from math import ceil, log2
from operator import attrgetter
from typing import NamedTuple

from flint import fmpq

from qhb.engine.exact.algebra import Algebra, Poly, Raw
from qhb.engine.exact.reach import Reach
from qhb.model import fractions, labels
from qhb.model.frames import Form, Label, less, negated
from qhb.model.model import Model
from qhb.model.operators import Coefficients, Operator
from qhb.model.series import Key, Monomial, Number, Series, monomial_of
from qhb.model.symbols import HBAR, IMAGINARY_UNIT, Factor, Kind, Symbol
from qhb.support.errors import InputError
from qhb.support.memo import Memo, memoised


class Inverse(NamedTuple):
    """The variable that stands for one over a frequency."""

    frequency: Factor


def _rational(value: Number) -> Raw:
    return fmpq(*value.as_integer_ratio())


class Ring(Memo):
    """The constants of one evaluation.

    Args:
        deepest: the last order at which a propagator occurs.
        multiplies_by_frequencies: as the constant of K does, in any frame.
    """

    def __init__(
        self, model: Model, order: int, reach: Reach, *, deepest: int, multiplies_by_frequencies: bool = False
    ) -> None:
        self.model = model
        self.frame = model.frame
        self.order = order
        self._reach = reach
        self.rounded = any(isinstance(value, float) for value in model.values.values())
        self.turning = bool(self.frame.slow) or (self.frame.resum and bool(self.frame.conditions))
        self.bases = self._base_values()
        if self.bases is not None and len(self.bases) > 1:
            # Large propagators can cancel among the diagrams, and each of them then costs this many bits.
            lost = log2(labels.closeness(self.frame, self.bases, self._labels(order)))
            self._bits = 64 + ceil(lost * order / model.step(order))
        mixers = model.mixer_symbols(order)
        constants = [*model.deltas.values(), *model.epsilons.values(), *mixers.values()]
        constants += [*model.lambdas.values(), *model.etas.values()]
        variables: list[Symbol | Inverse] = [symbol for symbol in constants if self._stays_variable(symbol)]
        if model.hbar == "symbol" or any(HBAR in powers for powers in reach.ideal):
            variables.insert(0, HBAR)
        if model.imaginary_parts:
            variables.append(IMAGINARY_UNIT)
        if self.bases is None:
            variables += [
                *(self.frame.bases if self.turning or multiplies_by_frequencies else ()),
                *self._inverses(deepest),
            ]
        self._variables = variables
        self.algebra = Algebra(self.frame, variables, reach.bonds, reach.ideal)
        self.g = {pair: self._constant(symbol) for pair, symbol in mixers.items()}
        self.delta = {k: self._constant(symbol) for k, symbol in model.deltas.items()}
        self.epsilon = {pair: self._constant(symbol) for pair, symbol in model.epsilons.items()}
        self.participations = {pair: self._constant(symbol) for pair, symbol in model.lambdas.items()}
        self.eta = {pair: self._constant(symbol) for pair, symbol in model.etas.items()}

    def _labels(self, order: int) -> Iterator[Label]:
        return labels.reachable_labels(self.frame, order, self.model.allowed(self.order), self._reach.drives)

    def _inverses(self, order: int) -> list[Inverse]:
        forms = (self.frame.frequency(label) for label in self._labels(order) if not self.frame.keeps(label))
        frequencies = {fractions.primitive(form, self.frame.bases)[1] for form in forms}
        return [Inverse(frequency) for frequency in sorted(frequencies, key=attrgetter("name"))]

    def _stays_variable(self, symbol: Symbol) -> bool:
        """Values go in early where they can. Powers of δ and ε are counted, and so are the g of a lone frequency."""
        counted = symbol.is_rate and (symbol.kind is not Kind.MIXER or len(self.frame.bases) == 1)
        return counted or symbol not in self.model.values

    def _constant(self, symbol: Symbol) -> Raw:
        if self._stays_variable(symbol):
            return self.algebra.monomial({symbol: 1})
        real = _rational(self.model.values[symbol])
        if symbol not in self.model.imaginary_parts:
            return real
        return real + _rational(self.model.imaginary_parts[symbol]) * self.algebra.monomial({IMAGINARY_UNIT: 1})

    def _base_values(self) -> list[Fraction] | None:
        bases = self.frame.bases
        if len(bases) == 1:
            return [Fraction(1)]
        absent = [base.name for base in bases if base not in self.model.values]
        if absent and len(absent) < len(bases):
            raise InputError(f"give a value for every frequency or for none; {', '.join(absent)} has none")
        return None if absent else [Fraction(self.model.values[base]) for base in bases]

    @memoised
    def residues(self, distance: int) -> set[int]:
        """The residues of the resonant labels, or of those that so many more legs take to them or their conjugates."""
        frame = self.frame
        steps = [frame.residue(frame.unit(index)) for index in range(frame.size)]
        if distance > 0:
            moves = (0, *steps, *(-step for step in steps))
            return {sign * (r + move) for r in self.residues(distance - 1) for move in moves for sign in (1, -1)}
        kept = [0] + [sign * frame.residue(label) for label in frame.slow for sign in (1, -1)]
        return {step + r for step in steps[: len(frame.modes)] for r in kept}

    def annihilator(self, k: int) -> Poly:
        """A_k"""
        return self.algebra.factor(len(self.frame.modes) + k)

    def xi(self, l: int) -> Poly:
        """ξ_l"""
        return self.algebra.factor(2 * len(self.frame.modes) + len(self.frame.tones) + l)

    def is_resonant(self, k: int, label: Label) -> bool:
        return self.frame.keeps(less(label, k))

    def _number(self, form: Form) -> Fraction:
        return sum((c * value for c, value in zip(form, self.bases or (), strict=True)), Fraction(0))

    @memoised
    def propagator(self, k: int, direction: int, label: Label) -> Raw | None:
        """1 / (±ν − ω'_k), or None where the edge is resonant."""
        process = less(label if direction > 0 else negated(label), k)
        if self.frame.keeps(process):
            return None
        form = self.frame.frequency(process)
        if self.bases is None:
            scale, frequency = fractions.primitive(form, self.frame.bases)
            return self.algebra.monomial({Inverse(frequency): 1}) / _rational(scale)
        gap = self._number(form)
        if gap == 0:
            raise labels.exact_resonance(self.frame, process)
        if not self.rounded or len(self.bases) == 1:
            return _rational(1 / gap)
        # Rounding keeps the common denominator a power of two, and so the numbers short.
        unit = Fraction(2) ** (self._bits + ceil(log2(max(self.bases))))
        return _rational(round(unit / gap) / unit)

    def frequency(self, label: Label) -> Raw:
        """ν"""
        form = self.frame.frequency(label)
        if self.bases is not None:
            return _rational(self._number(form))
        pairs = zip(self.frame.bases, form, strict=True)
        return sum(self.algebra.monomial({base: 1}) * _rational(c) for base, c in pairs)

    def detuning(self, k: int, label: Label) -> Raw:
        """ν − ω'_k"""
        return self.frequency(less(label, k))

    def read(self, orders: dict[int, Poly], *, dimension: int) -> Coefficients:
        """The coefficient of each operator. `dimension` is 1 for a frequency and 0 for a pure number."""
        width = self.frame.size
        found: dict[Operator, dict[Key, Fraction]] = defaultdict(lambda: defaultdict(Fraction))
        for n, poly in orders.items():
            for exponents, coefficient in self.algebra.terms(poly):
                operator = tuple(map(int, exponents[width : 3 * width]))
                monomial = self._monomial(tuple(map(int, islice(exponents, 3 * width, None))), dimension)
                found[operator][n, monomial] += Fraction(int(coefficient.p), int(coefficient.q))
        series = {operator: self.simplified(Series(terms)) for operator, terms in found.items()}
        if self.model.values:
            series = {operator: one.given(self.model.values) for operator, one in series.items()}
        return {operator: one for operator, one in series.items() if one}

    def simplified(self, series: Series) -> Series:
        return fractions.reduced(series, self.frame.bases) if self.bases is None else series

    @memoised
    def _monomial(self, exponents: tuple[int, ...], dimension: int) -> Monomial:
        powers: dict[Factor, int] = defaultdict(int)
        for variable, power in zip(self._variables, exponents, strict=True):
            if not power:
                continue
            if isinstance(variable, Inverse):
                powers[variable.frequency] -= power
            elif variable is not HBAR or self.model.hbar == "symbol":
                powers[variable] += power
        if len(self.frame.bases) == 1:
            powers[self.frame.bases[0]] = dimension - sum(power for factor, power in powers.items() if factor.is_rate)
        return monomial_of(powers)
