"""A term of a transmon's K, expanded again in what a lab knows.

With s = φ_zps² = 4 E_C / ω and the bare frequency ω = √(8 E_J E_C), the mixers of −E_J cos φ are

    g_2k = (−1)^(k+1) ω s^(k−1) / (2 (2k − 1)!)

so order n of a term goes as s^(n/2). The undriven K gives f01 / ω and α / ω as series in s, whose reversion
gives ω and s as series in α / f01. A mode or a drive at ω_k on the charge displaces the phase by

    λ_k = 2 g ω_k / (r (ω_k² − ω²)),    ξ = Ω ω_d / (r (ω_d² − ω²))

to the first order in g. Here g and Ω hold the true matrix element ⟨0|N|1⟩, which is r times the harmonic one.
"""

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
from qhb.storage.lookups import Request

Answer = Callable[[Request], Coefficients]
_, _s, _x = ring("s, x", QQ)


def _mixer(rank: int) -> Fraction:
    """Over ω s^(rank/2 − 1)."""
    return Fraction((-1) ** (rank // 2 + 1), 2 * factorial(rank - 1))


def _in_s(series: Series) -> PolyElement:
    """A coefficient of a lone undriven transmon, with ω = 1."""

    def value(factor: Factor) -> Fraction:
        return _mixer(int(factor.owner[0])) if isinstance(factor, Symbol) and factor.kind is Kind.MIXER else Fraction(1)

    terms = ((n, c * prod(value(f) ** p for f, p in monomial)) for (n, monomial), c in series.terms.items())
    return sum((QQ(*c.as_integer_ratio()) * _s ** (n // 2) for n, c in terms), 0 * _s)


class Dressing(NamedTuple):
    """ω over the frequency that is known, s, and 1 / r; as series in x, the small quantity over that frequency."""

    frequency: PolyElement
    spread: PolyElement
    harmonic: PolyElement


def dressing(answer: Answer, order: int, *, measured: bool, coupled: bool) -> Dressing:
    """x is α / f01 if those are measured, and otherwise E_C / ω."""
    lone = Request(model_of(Oscillator("undriven", mixers="even")), max(order, 2))
    length = lone.order // 2 + 1
    K = answer(lone) if measured or coupled else {}
    f01 = 1 + _in_s(K.get((1, 1), Series()))
    r = _s**0
    if coupled:  # ⟨0|N|1⟩ goes as f01 ⟨0|φ|1⟩
        b = answer(lone._replace(what="b"))
        r = rs_mul(f01, _in_s(b[0, 1]) + _in_s(b[1, 0]), _s, length)
    bare = rs_series_inversion(f01, _s, length) if measured else _s**0
    s = rs_series_reversion(rs_mul(2 * _in_s(K[2, 2]), bare, _s, length), _s, length, _x) if measured else 4 * _x
    in_x = (rs_subs(one, {_s: s}, _x, length) for one in (bare, _s, rs_series_inversion(r, _s, length)))
    return Dressing(*in_x)


class Lab:
    """The symbols of a model in which junction j is the transmon of mode j, and any further mode is linear."""

    def __init__(self, model: Model, *, measured: bool) -> None:
        self.model = model
        frame = model.frame
        count = len(model.junctions)
        self.owners = [suffix(name) if count > 1 else "" for name in frame.modes[:count]]
        self.small = [sympy.Symbol(("alpha" if measured else "E_C") + owner) for owner in self.owners]
        known = [("f01" if measured else "omega_p") + owner for owner in self.owners]
        self.frequencies = [sympy.Symbol(name) for name in (*known, *map(str, frame.frequency_symbols[count:]))]

    def g(self, j: int, k: int) -> sympy.Symbol:
        modes = self.model.frame.modes
        pair = sorted((j, k))[len(self.owners) == 1 :]
        return sympy.Symbol("g" + "".join(suffix(modes[n]) for n in pair) * (len(modes) > 2))

    def mixing_angles(self) -> list[Expr]:
        """g / Δ of each transmon with each later mode."""
        f = self.frequencies
        pairs = [(j, k) for j in range(len(self.owners)) for k in range(j + 1, len(self.model.frame.modes))]
        return [self.g(j, k) / (f[j] - f[k]) for j, k in pairs]

    def rabi(self, l: int) -> sympy.Symbol:
        return sympy.Symbol("Omega" + suffix(self.model.frame.tones[l]))


class LabSeries:
    """Series in t, which counts the order. Each denominator has a variable of its own, so nothing is ever divided."""

    def __init__(self, lab: Lab, dressed: Dressing, series: Series, order: int) -> None:
        self.lab = lab
        self.model = lab.model
        self.dressed = dressed
        self.length = order + 1
        self.series = series
        size = len(series.factors()) + 4 * self.model.frame.size * (1 + len(lab.owners))
        self.ring, self.t, *self._spare = ring(f"t, v:{size}", QQ)
        self._meanings: dict[Expr, PolyElement] = {}

    def variable(self, meaning: Expr) -> PolyElement:
        if meaning not in self._meanings:
            self._meanings[meaning] = self._spare[len(self._meanings)]
        return self._meanings[meaning]

    def times(self, *factors: PolyElement) -> PolyElement:
        product = self.ring.one
        for factor in factors:
            product = rs_mul(product, factor, self.t, self.length)
        return product

    def _of_transmon(self, in_x: PolyElement, j: int) -> PolyElement:
        x = self.t**2 * self.variable(self.lab.small[j]) * self.variable(1 / self.lab.frequencies[j])
        return rs_trunc(sum((c * x**n for (_, n), c in in_x.terms()), self.ring.zero), self.t, self.length)

    def _shift(self, k: int) -> PolyElement:
        """A bare frequency less the one that is known."""
        if k >= len(self.lab.owners):
            return self.ring.zero
        return self.variable(self.lab.frequencies[k]) * (self._of_transmon(self.dressed.frequency, k) - 1)

    def _bare(self, k: int) -> PolyElement:
        return self.variable(self.lab.frequencies[k]) + self._shift(k)

    def _over(self, weights: Mapping[int, int]) -> PolyElement:
        """1 / Σ weight × bare frequency."""
        inverse = self.variable(1 / sum(c * self.lab.frequencies[k] for k, c in weights.items()))
        shift = sum((c * self._shift(k) for k, c in weights.items()), self.ring.zero)
        return inverse * rs_series_inversion(1 + inverse * shift, self.t, self.length)

    def response(self, j: int, k: int) -> PolyElement:
        """ω_k / (r (ω_k² − ω_j²))."""
        harmonic = self._of_transmon(self.dressed.harmonic, j)
        return self.times(self._bare(k), harmonic, self._over({k: 1, j: -1}), self._over({k: 1, j: 1}))

    def _participation(self, j: int, k: int) -> PolyElement:
        if j == k:
            return self.ring.one
        harmonic = self._of_transmon(self.dressed.harmonic, k) if k < len(self.lab.owners) else self.ring.one
        return 2 * self.variable(self.lab.g(j, k)) * self.times(self.response(j, k), harmonic)

    def _symbol(self, symbol: Symbol) -> PolyElement:
        modes = self.model.frame.modes
        match symbol.kind, symbol.owner:
            case Kind.MIXER, (int(rank), junction):
                j = self.model.junctions.index(str(junction))
                spread = [self._of_transmon(self.dressed.spread, j)] * (rank // 2 - 1)
                return QQ(*_mixer(rank).as_integer_ratio()) * self.times(self._bare(j), *spread)
            case Kind.PARTICIPATION, (junction, mode):
                return self._participation(self.model.junctions.index(str(junction)), modes.index(str(mode)))
            case Kind.DETUNING, (mode,):
                own = self.t**self.model.delta_order * self.variable(sympy.Symbol(symbol.name))
                return own + self._shift(modes.index(str(mode)))
        if symbol.is_frequency:
            return self._bare(self.model.frame.frequency_symbols.index(symbol))
        return self.variable(sympy.Symbol(symbol.name)) * self.t ** (symbol.kind is Kind.LINEAR_DRIVE)

    @cached_property
    def _factors(self) -> dict[tuple[Factor, bool], PolyElement]:
        """Each factor of the series, and its inverse if it divides."""
        places = self.model.frame.frequency_symbols
        found = {}
        for factor, divides in {(f, p < 0) for _, monomial in self.series.terms for f, p in monomial}:
            if divides:
                found[factor, True] = self._over({places.index(s): c for s, c in factor.parts.items()})
            else:
                found[factor, False] = sum((c * self._symbol(s) for s, c in factor.parts.items()), self.ring.zero)
        return found

    def _couplings_in(self, monomial: Monomial) -> int:
        across = {symbol for (j, k), symbol in self.model.lambdas.items() if j != k}
        return sum(power for factor, power in monomial if factor in across)

    def whole(self) -> PolyElement:
        """At the lowest power of the couplings that it has."""
        fewest = min((self._couplings_in(monomial) for _, monomial in self.series.terms), default=0)
        total = self.ring.zero
        for (_, monomial), c in self.series.terms.items():
            if self._couplings_in(monomial) == fewest:
                factors = [self._factors[factor, power < 0] for factor, power in monomial for _ in range(abs(power))]
                total += QQ(*c.as_integer_ratio()) * self.times(*factors)
        return total

    def drives(self, operator: Operator) -> PolyElement:
        """An operator's factors ξ, in Rabi frequencies. Their phase is left out."""
        frame = self.model.frame
        _, _, xis, xi = operators.parts(frame, operator)
        each = [self.variable(self.lab.rabi(l)) * self.response(0, len(frame.modes) + l) for l in range(len(xi))]
        return self.times(*(one for l, one in enumerate(each) for _ in range(xis[l] + xi[l])))

    def by_order(self, series: PolyElement) -> dict[int, Expr]:
        """Each order over one denominator, and factored."""
        import flint

        meanings = list(self._meanings)
        symbols = sorted(set().union(*(one.free_symbols for one in meanings)), key=str)
        polynomials = flint.fmpq_mpoly_ctx.get([f"v{n}" for n in range(len(symbols))], "lex")
        above_and_below = [sympy.fraction(one) for one in meanings]

        def as_flint(expression: Expr) -> flint.fmpq_mpoly:
            return polynomials.from_dict({m: int(c) for m, c in sympy.Poly(expression, *symbols).terms()})

        def factored(polynomial: flint.fmpq_mpoly) -> Expr:
            constant, factors = polynomial.factor()
            each = ({m: sympy.Rational(str(c)) for m, c in factor.to_dict().items()} for factor, _ in factors)
            bases = (sympy.Poly.from_dict({tuple(map(int, m)): c for m, c in one.items()}, *symbols) for one in each)
            powers = (base.as_expr() ** int(power) for base, (_, power) in zip(bases, factors, strict=True))
            return sympy.Mul(sympy.Rational(str(constant)), *powers)

        pairs = [(as_flint(above), as_flint(below)) for above, below in above_and_below]
        found = {}
        for order in sorted({powers[0] for powers in series.monoms()} if series else ()):
            terms = [(powers[1 : len(pairs) + 1], c) for powers, c in series.terms() if powers[0] == order]
            most = [max(column) for column in zip(*(powers for powers, _ in terms), strict=True)]

            def over_all(powers: tuple[int, ...], most: list[int] = most) -> flint.fmpq_mpoly:
                return prod(up**n * down ** (m - n) for (up, down), n, m in zip(pairs, powers, most, strict=True))

            top = sum(flint.fmpq(int(c.numerator), int(c.denominator)) * over_all(powers) for powers, c in terms)
            if top != 0:
                found[order] = factored(top) / factored(over_all((0,) * len(pairs)))
        return found
