"""A term of a transmon's K, expanded again in what a lab knows.

With s = φ_zps² = 4 E_C / ω and the bare frequency ω = √(8 E_J E_C), the mixers of −E_J cos φ are

    g_2k = (−1)^(k+1) ω s^(k−1) / (2 (2k − 1)!)

so order n of a term goes as s^(n/2). The undriven K gives f01 / ω and α / ω as series in s, whose reversion
gives ω and s as series in α / f01. A mode or a drive at ω_k on the charge displaces the phase by

    λ_k = 2 g ω_k / (r (ω_k² − ω²)),    ξ = Ω ω_d / (r (ω_d² − ω²))

to the first order in g. Here g and Ω hold the true matrix element ⟨0|N|1⟩, which is r times the harmonic one.
"""

from collections import defaultdict
from collections.abc import Callable, Mapping
from fractions import Fraction
from functools import cached_property
from math import factorial, prod
from typing import NamedTuple

import sympy
from sympy import QQ, Expr
from sympy.polys.ring_series import rs_mul, rs_series_inversion, rs_series_reversion, rs_subs, rs_trunc
from sympy.polys.rings import PolyElement, ring

from qhb.model import operators
from qhb.model.model import Model
from qhb.model.operators import Coefficients, Operator
from qhb.model.oscillator import Oscillator, model_of
from qhb.model.series import Monomial, Series
from qhb.model.symbols import Factor, Kind, Symbol, suffix
from qhb.results.common_denominator import CommonDenominator
from qhb.storage.lookups import Request

Answer = Callable[[Request], Coefficients]
_, _s, _x = ring("s, x", QQ)
_A, _AD, _AD_A, _AD2_A2 = (0, 1), (1, 0), (1, 1), (2, 2)
"""Operators of one undriven mode, as their powers of A† and A."""


def _mixer(rank: int) -> Fraction:
    """The mixer g_rank of a cosine, in units of ω s^(rank/2 − 1)."""
    return Fraction((-1) ** (rank // 2 + 1), 2 * factorial(rank - 1))


def _in_s(series: Series) -> PolyElement:
    """A coefficient of a lone undriven transmon with ω = 1, as a polynomial in s."""

    def value(factor: Factor) -> Fraction:
        if isinstance(factor, Symbol) and factor.kind is Kind.MIXER:
            rank = int(factor.owner[0])
            return _mixer(rank)
        return Fraction(1)  # such as ω

    total = 0 * _s
    for (order, monomial), c in series.terms.items():
        number = c * prod(value(factor) ** power for factor, power in monomial)
        total += QQ(*number.as_integer_ratio()) * _s ** (order // 2)
    return total


class Dressing(NamedTuple):
    """A transmon's bare quantities, as series in its small parameter x.

    With measured values, the known frequency is f01 and x = α / f01. Otherwise it is ω and x = E_C / ω.

    Attributes:
        frequency: ω over the known frequency.
        spread: s = φ_zps².
        harmonic: 1 / r, the harmonic matrix element ⟨0|N|1⟩ over the true one.
    """

    frequency: PolyElement
    spread: PolyElement
    harmonic: PolyElement


def dressing(answer: Answer, order: int, *, measured: bool, coupled: bool) -> Dressing:
    """The `Dressing` through an order, from the diagrams of a lone undriven transmon with ω = 1.

    Args:
        measured: whether f01 and α are known, in place of E_J and E_C.
        coupled: whether anything couples to the transmon's charge. Only then is r needed.
    """
    lone_transmon = model_of(Oscillator("undriven", mixers="even"))
    request = Request(lone_transmon, max(order, 2))
    length = request.order // 2 + 1  # the number of terms in a series in s
    one = _s**0
    K = answer(request) if measured or coupled else {}
    f01 = 1 + _in_s(K.get(_AD_A, Series()))

    r = one
    if coupled:  # ⟨0|N|1⟩ goes as f01 ⟨0|φ|1⟩
        b = answer(request._replace(what="b"))  # the mode's annihilator, in terms of the A and A† of K
        phase_element = _in_s(b[_A]) + _in_s(b[_AD])
        r = rs_mul(f01, phase_element, _s, length)

    if measured:
        bare_over_known = rs_series_inversion(f01, _s, length)
        anharmonicity = 2 * _in_s(K[_AD2_A2])
        x_of_s = rs_mul(anharmonicity, bare_over_known, _s, length)
        s_of_x = rs_series_reversion(x_of_s, _s, length, _x)
    else:
        bare_over_known = one
        s_of_x = 4 * _x

    def in_x(series: PolyElement) -> PolyElement:
        return rs_subs(series, {_s: s_of_x}, _x, length)

    inverse_r = rs_series_inversion(r, _s, length)
    return Dressing(frequency=in_x(bare_over_known), spread=in_x(_s), harmonic=in_x(inverse_r))


class Lab:
    """The symbols of a model in which junction j is the transmon of mode j, and any further mode is linear.

    Attributes:
        owners: the suffix of each transmon's symbols. A lone transmon has none.
        small: the α or the E_C of each transmon.
        frequencies: the known frequency of each transmon, and then those of the other modes and of the tones.
    """

    def __init__(self, model: Model, *, measured: bool) -> None:
        self.model = model
        frame = model.frame
        transmons = len(model.junctions)
        self.owners = [suffix(name) for name in frame.modes[:transmons]] if transmons > 1 else [""]

        small_name, frequency_name = ("alpha", "f01") if measured else ("E_C", "omega_p")
        self.small = [sympy.Symbol(small_name + owner) for owner in self.owners]
        self.frequencies = [sympy.Symbol(frequency_name + owner) for owner in self.owners]
        for symbol in frame.frequency_symbols[transmons:]:
            self.frequencies.append(sympy.Symbol(symbol.name))

    def g(self, j: int, k: int) -> sympy.Symbol:
        """The coupling of two modes. Its name says no more than is needed to tell it from the other couplings."""
        modes = self.model.frame.modes
        if len(modes) <= 2:
            return sympy.Symbol("g")
        first, second = sorted((j, k))
        if len(self.owners) == 1:
            return sympy.Symbol("g" + suffix(modes[second]))
        return sympy.Symbol("g" + suffix(modes[first]) + suffix(modes[second]))

    def mixing_angles(self) -> list[Expr]:
        """g / Δ of each transmon with each later mode."""
        f = self.frequencies
        pairs = [(j, k) for j in range(len(self.owners)) for k in range(j + 1, len(self.model.frame.modes))]
        return [self.g(j, k) / (f[j] - f[k]) for j, k in pairs]

    def rabi(self, l: int) -> sympy.Symbol:
        return sympy.Symbol("Omega" + suffix(self.model.frame.tones[l]))


class LabSeries:
    """A term's series, expanded again in a lab's quantities, as a polynomial in a variable t that counts the order.

    Each symbol and each inverse denominator gets a variable of its own, so the expansion never has to divide.
    """

    def __init__(self, lab: Lab, dressed: Dressing, series: Series, order: int) -> None:
        self.lab = lab
        self.model = lab.model
        self.dressed = dressed
        self.length = order + 1
        self.series = series
        # A ring cannot grow, so it gets more variables than the factors and the lab's symbols can need.
        most_variables = len(series.factors()) + 4 * self.model.frame.size * (1 + len(lab.owners))
        self.ring, self.t, *self._spare = ring(f"t, v:{most_variables}", QQ)
        self._meanings: dict[Expr, PolyElement] = {}

    def variable(self, meaning: Expr) -> PolyElement:
        """The variable that stands for a symbol, or for the inverse of a denominator."""
        if meaning not in self._meanings:
            self._meanings[meaning] = self._spare[len(self._meanings)]
        return self._meanings[meaning]

    def times(self, *factors: PolyElement) -> PolyElement:
        """The product, cut off after the last order."""
        product = self.ring.one
        for factor in factors:
            product = rs_mul(product, factor, self.t, self.length)
        return product

    def _of_transmon(self, in_x: PolyElement, j: int) -> PolyElement:
        """A series in x as a series in t, for the transmon j. Its x has the order 2."""
        small = self.variable(self.lab.small[j])
        over_frequency = self.variable(1 / self.lab.frequencies[j])
        x = self.t**2 * small * over_frequency
        terms = [c * x**power for (_, power), c in in_x.terms()]
        return rs_trunc(sum(terms, self.ring.zero), self.t, self.length)

    def _shift(self, k: int) -> PolyElement:
        """The bare frequency of a mode or tone, less its known frequency. Only a transmon has such a shift."""
        if k >= len(self.lab.owners):
            return self.ring.zero
        return self.variable(self.lab.frequencies[k]) * (self._of_transmon(self.dressed.frequency, k) - 1)

    def _bare(self, k: int) -> PolyElement:
        return self.variable(self.lab.frequencies[k]) + self._shift(k)

    def _over(self, weights: Mapping[int, int]) -> PolyElement:
        """1 / Σ weight × bare frequency, expanded as 1 / (known + shift) = (1 / known) / (1 + shift / known)."""
        known = sum(weight * self.lab.frequencies[k] for k, weight in weights.items())
        over_known = self.variable(1 / known)
        shifts = [weight * self._shift(k) for k, weight in weights.items()]
        relative_shift = over_known * sum(shifts, self.ring.zero)
        return over_known * rs_series_inversion(1 + relative_shift, self.t, self.length)

    def response(self, j: int, k: int) -> PolyElement:
        """ω_k / (r (ω_k² − ω_j²))."""
        harmonic = self._of_transmon(self.dressed.harmonic, j)
        return self.times(self._bare(k), harmonic, self._over({k: 1, j: -1}), self._over({k: 1, j: 1}))

    def _participation(self, j: int, k: int) -> PolyElement:
        if j == k:
            return self.ring.one
        harmonic = self._of_transmon(self.dressed.harmonic, k) if k < len(self.lab.owners) else self.ring.one
        return 2 * self.variable(self.lab.g(j, k)) * self.times(self.response(j, k), harmonic)

    def _mixer_of(self, rank: int, j: int) -> PolyElement:
        """g_rank of one transmon: a number, times ω, times s^(rank/2 − 1)."""
        number = QQ(*_mixer(rank).as_integer_ratio())
        spread = self._of_transmon(self.dressed.spread, j)
        spreads = [spread] * (rank // 2 - 1)
        return number * self.times(self._bare(j), *spreads)

    def _symbol(self, symbol: Symbol) -> PolyElement:
        """One of the model's symbols in the lab's quantities."""
        frame = self.model.frame
        junctions = self.model.junctions
        match symbol.kind, symbol.owner:
            case Kind.MIXER, (int(rank), str(junction)):
                return self._mixer_of(rank, junctions.index(junction))
            case Kind.PARTICIPATION, (str(junction), str(mode)):
                return self._participation(junctions.index(junction), frame.modes.index(mode))
        if symbol.is_frequency:
            return self._bare(frame.frequency_symbols.index(symbol))

        itself = self.variable(sympy.Symbol(symbol.name))
        match symbol.kind, symbol.owner:
            case Kind.DETUNING, (str(mode),):  # the lab's δ is that of the known frequency
                return self.t**self.model.delta_order * itself + self._shift(frame.modes.index(mode))
            case Kind.LINEAR_DRIVE, _:
                return self.t * itself
        return itself

    @cached_property
    def _factors(self) -> dict[tuple[Factor, bool], PolyElement]:
        """The expansion of each factor of the series, by the factor and by whether it divides."""
        occurrences: set[tuple[Factor, bool]] = set()
        for _, monomial in self.series.terms:
            occurrences.update((factor, power < 0) for factor, power in monomial)

        frequencies = self.model.frame.frequency_symbols
        expansions = {}
        for factor, divides in occurrences:
            if divides:
                weights = {frequencies.index(symbol): weight for symbol, weight in factor.parts.items()}
                expansions[factor, True] = self._over(weights)
            else:
                summands = [weight * self._symbol(symbol) for symbol, weight in factor.parts.items()]
                expansions[factor, False] = sum(summands, self.ring.zero)
        return expansions

    def _couplings_in(self, monomial: Monomial) -> int:
        """The power of the couplings g in a monomial. Each λ of a transmon in another mode than its own has one."""
        in_other_modes = {symbol for (j, k), symbol in self.model.lambdas.items() if j != k}
        return sum(power for factor, power in monomial if factor in in_other_modes)

    def whole(self) -> PolyElement:
        """The expansion of the whole series, at the lowest power of the couplings g that it has."""
        fewest = min((self._couplings_in(monomial) for _, monomial in self.series.terms), default=0)
        total = self.ring.zero
        for (_, monomial), c in self.series.terms.items():
            if self._couplings_in(monomial) > fewest:
                continue
            factors = []
            for factor, power in monomial:
                divides = power < 0
                factors += [self._factors[factor, divides]] * abs(power)
            total += QQ(*c.as_integer_ratio()) * self.times(*factors)
        return total

    def drives(self, operator: Operator) -> PolyElement:
        """An operator's factors ξ, in Rabi frequencies. Their phase is left out."""
        frame = self.model.frame
        _, _, xi_star_powers, xi_powers = operators.parts(frame, operator)
        factors = []
        for l in range(len(frame.tones)):
            xi = self.variable(self.lab.rabi(l)) * self.response(0, len(frame.modes) + l)
            factors += [xi] * (xi_star_powers[l] + xi_powers[l])
        return self.times(*factors)

    def by_order(self, series: PolyElement) -> dict[int, Expr]:
        """Each order of an expansion that is not zero, over one denominator and factored."""
        variables = len(self._meanings)
        terms_by_order = defaultdict(list)
        for (order, *powers), coefficient in series.terms():
            terms_by_order[order].append((powers[:variables], coefficient))

        fractions = CommonDenominator(list(self._meanings))
        parts = {order: fractions.factored_sum(terms_by_order[order]) for order in sorted(terms_by_order)}
        return {order: part for order, part in parts.items() if part != 0}
