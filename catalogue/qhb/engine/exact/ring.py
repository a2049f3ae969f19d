"""A model's constants as elements of the exact algebra, and the way back from polynomials to series.

Frequencies enter in one of three ways. A single independent frequency is set to 1, and restored at the end by
dimension. Several that have values give numeric propagators. Several without values give one variable for the inverse
of each combination that can occur.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from fractions import Fraction
from itertools import chain, islice
from math import ceil, log2
from operator import attrgetter
from typing import NamedTuple, TypeVar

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

Place = TypeVar("Place")
"""Where a constant belongs: the index of a mode, or a pair of indices."""


class Inverse(NamedTuple):
    """The variable that stands for one over a frequency."""

    frequency: Factor


def _rational(value: Number) -> Raw:
    return fmpq(*value.as_integer_ratio())


def _with_negatives(numbers: list[int]) -> set[int]:
    return {*numbers, *(-number for number in numbers)}


class Ring(Memo):
    """The constants of one evaluation.

    Args:
        deepest: the last order at which a propagator occurs.
        multiplies_by_frequencies: whether frequencies occur as factors in any frame, as they do in the constant of K.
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
        self._variables = self._parameters(mixers.values())
        if self.bases is None:
            if self.turning or multiplies_by_frequencies:
                self._variables += self.frame.bases
            self._variables += self._inverses(deepest)
        self.algebra = Algebra(self.frame, self._variables, reach.bonds, reach.ideal)

        self.g = self._constants(mixers)
        self.delta = self._constants(model.deltas)
        self.epsilon = self._constants(model.epsilons)
        self.participations = self._constants(model.lambdas)
        self.eta = self._constants(model.etas)

    def _parameters(self, mixers: Iterable[Symbol]) -> list[Symbol | Inverse]:
        """The variables of the algebra, other than those for frequencies."""
        model = self.model
        variables: list[Symbol | Inverse] = []
        counts_bonds = any(HBAR in powers for powers in self._reach.ideal)
        if model.hbar == "symbol" or counts_bonds:
            variables.append(HBAR)
        symbols = chain(
            model.deltas.values(), model.epsilons.values(), mixers, model.lambdas.values(), model.etas.values()
        )
        variables += [symbol for symbol in symbols if self._stays_variable(symbol)]
        if model.imaginary_parts:
            variables.append(IMAGINARY_UNIT)
        return variables

    def _constants(self, symbols: Mapping[Place, Symbol]) -> dict[Place, Raw]:
        return {place: self._constant(symbol) for place, symbol in symbols.items()}

    def _labels(self, order: int) -> Iterator[Label]:
        return labels.reachable_labels(self.frame, order, self.model.allowed(self.order), self._reach.drives)

    def _inverses(self, order: int) -> list[Inverse]:
        forms = (self.frame.frequency(label) for label in self._labels(order) if not self.frame.keeps(label))
        frequencies = {fractions.primitive(form, self.frame.bases)[1] for form in forms}
        return [Inverse(frequency) for frequency in sorted(frequencies, key=attrgetter("name"))]

    def _stays_variable(self, symbol: Symbol) -> bool:
        """Whether a symbol is a variable of the algebra, and not a number.

        A symbol with a value is a number, unless its powers have to be counted. That holds for δ and ε. It also holds
        for the g if the only frequency has no value, since its power is restored from theirs.
        """
        counted = symbol.is_rate and (symbol.kind is not Kind.MIXER or self.model.has_symbolic_unit)
        return counted or symbol not in self.model.values

    def _constant(self, symbol: Symbol) -> Raw:
        if self._stays_variable(symbol):
            return self.algebra.monomial({symbol: 1})
        # A lone frequency is set to 1, so a rate goes in as a multiple of it.
        is_scaled = symbol.is_rate and len(self.frame.bases) == 1
        unit = _rational(self.model.values[self.frame.bases[0]] if is_scaled else 1)
        real = _rational(self.model.values[symbol]) / unit
        if symbol not in self.model.imaginary_parts:
            return real
        imaginary = _rational(self.model.imaginary_parts[symbol]) / unit
        return real + imaginary * self.algebra.monomial({IMAGINARY_UNIT: 1})

    def _base_values(self) -> list[Fraction] | None:
        """The values of the independent frequencies, or None if they stay symbols. A lone one is 1."""
        bases = self.frame.bases
        if len(bases) == 1:
            return [Fraction(1)]
        absent = [base.name for base in bases if base not in self.model.values]
        if absent and len(absent) < len(bases):
            raise InputError(f"give a value for every frequency or for none; {', '.join(absent)} has none")
        return None if absent else [Fraction(self.model.values[base]) for base in bases]

    @memoised
    def residues(self, distance: int) -> set[int]:
        """The residues of the labels that so many more legs can make resonant, and of their conjugates.

        For the distance 0 they are the residues of the resonant labels themselves: that of an A_k plus a kept one.
        """
        frame = self.frame
        of_one_leg = [frame.residue(frame.unit(index)) for index in range(frame.size)]
        if distance <= 0:
            of_slow = [frame.residue(label) for label in frame.slow]
            kept = {0, *_with_negatives(of_slow)}
            of_modes = of_one_leg[: len(frame.modes)]
            return {of_mode + residue for of_mode in of_modes for residue in kept}
        moves = {0, *_with_negatives(of_one_leg)}
        nearer = self.residues(distance - 1)
        return _with_negatives([residue + move for residue in nearer for move in moves])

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
        """The coefficient of each operator, from the polynomial of each order.

        `dimension` is 1 for a frequency and 0 for a pure number.
        """
        # A monomial's exponents are those of the w, then those of the operator, then those of the parameters.
        first_factor = self.frame.size
        first_parameter = 3 * self.frame.size
        terms: dict[Operator, dict[Key, Fraction]] = defaultdict(lambda: defaultdict(Fraction))
        for n, poly in orders.items():
            for exponents, coefficient in self.algebra.terms(poly):
                operator = tuple(map(int, exponents[first_factor:first_parameter]))
                powers = tuple(map(int, islice(exponents, first_parameter, None)))
                monomial = self._monomial(powers, dimension)
                terms[operator][n, monomial] += Fraction(int(coefficient.p), int(coefficient.q))

        coefficients = {}
        for operator, its_terms in terms.items():
            series = self.simplified(Series(its_terms))
            if self.model.values:
                series = series.given(self.model.values)
            if series:
                coefficients[operator] = series
        return coefficients

    def simplified(self, series: Series) -> Series:
        return fractions.reduced(series, self.frame.bases) if self.bases is None else series

    @memoised
    def _monomial(self, exponents: tuple[int, ...], dimension: int) -> Monomial:
        """The monomial of a series that has these powers of the algebra's parameters."""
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
