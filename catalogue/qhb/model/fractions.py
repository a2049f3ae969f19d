"""Partial fractions over several independent frequencies, and the poles that remain.

With two frequencies the form is unique: a power of the first, times a power of one other combination. With more, a
step is taken only if it brings in no new pole, and what the form then hides is found by exact evaluation.
"""

from collections import defaultdict
from collections.abc import Sequence
from fractions import Fraction
from functools import cache, lru_cache
from itertools import combinations
from math import gcd, lcm, prod

from qhb.model.frames import Form
from qhb.model.series import Monomial, Series, monomial_of, value_of
from qhb.model.symbols import Factor, Symbol, combined

Bases = tuple[Symbol, ...]
"""The independent frequencies."""


def primitive(form: Sequence[Fraction], bases: Bases) -> tuple[Fraction, Factor]:
    """A frequency as a number times a combination with coprime coefficients, the first of them positive."""
    scale = Fraction(gcd(*(c.numerator for c in form)), lcm(*(c.denominator for c in form)))
    scale *= 1 if next(filter(None, form)) > 0 else -1
    return scale, combined({base: int(c / scale) for base, c in zip(bases, form, strict=True)})


def _form(factor: Factor, bases: Bases) -> Form:
    return tuple(Fraction(factor.parts.get(base, 0)) for base in bases)


def _pivot(form: Form) -> int:
    return max(place for place, c in enumerate(form) if c)


@lru_cache(maxsize=1 << 16)
def _apart(monomial: Monomial, bases: Bases) -> tuple[tuple[Monomial, Fraction], ...]:
    powers = dict(monomial)
    below = {factor: _form(factor, bases) for factor, power in monomial if power < 0}

    def rewritten(*summands: tuple[Fraction, Factor, Factor]) -> tuple[tuple[Monomial, Fraction], ...]:
        """The monomial times 1 = Σ c · up / down."""
        total: dict[Monomial, Fraction] = defaultdict(Fraction)
        for c, up, down in summands:
            changed = powers | {up: powers.get(up, 0) + 1, down: powers.get(down, 0) - 1}
            for simpler, weight in _apart(monomial_of(changed), bases):
                total[simpler] += c * weight
        return tuple(total.items())

    for factor, form in below.items():
        top = _pivot(form)
        if powers.get(bases[top], 0) > 0:
            others = [(-c / form[top], base, bases[top]) for base, c in zip(bases[:top], form, strict=False) if c]
            return rewritten((1 / form[top], factor, bases[top]), *others)
    for (one, f), (other, g) in combinations(below.items(), 2):
        top = _pivot(f)
        if top == _pivot(g):
            scale, lower = primitive([x / f[top] - y / g[top] for x, y in zip(f, g, strict=True)], bases)
            if lower in bases or lower in below:
                return rewritten((1 / (f[top] * scale), one, lower), (-1 / (g[top] * scale), other, lower))
    return ((monomial, Fraction(1)),)


@lru_cache(maxsize=1 << 16)
def _separate(monomial: Monomial) -> tuple[Monomial, Monomial]:
    """The parameters, and the frequencies."""
    parameters = tuple(pair for pair in monomial if not pair[0].is_frequency)
    return parameters, monomial[len(parameters) :]


def _generic_point(bases: Bases) -> dict[Symbol, Fraction]:
    """Frequencies far from every resonance that the limits allow."""
    return {base: Fraction(pow(7, 40 + 3 * place, 2**61 - 1)) for place, base in enumerate(bases)}


def reduced(series: Series, bases: Bases) -> Series:
    """The series in partial fractions, without the groups of terms that add up to zero."""
    from flint import fmpq  # far faster than Fraction, but a lookup does not import it

    point = {base: fmpq(int(value)) for base, value in _generic_point(bases).items()}

    @cache
    def weights(frequencies: Monomial) -> list[tuple[Monomial, fmpq]]:
        return [(simpler, fmpq(*weight.as_integer_ratio())) for simpler, weight in _apart(frequencies, bases)]

    @cache
    def value(frequencies: Monomial) -> fmpq:
        return prod(value_of(factor, point) ** power for factor, power in frequencies)

    grouped: dict[tuple[int, Monomial], dict[Monomial, fmpq]] = defaultdict(lambda: defaultdict(int))
    for (n, monomial), coefficient in series.terms.items():
        parameters, frequencies = _separate(monomial)
        terms = grouped[n, parameters]
        exact = fmpq(*coefficient.as_integer_ratio())
        for simpler, weight in weights(frequencies):
            terms[simpler] += exact * weight
    return Series(
        {
            (n, parameters + frequencies): Fraction(int(c.p), int(c.q))
            for (n, parameters), terms in grouped.items()
            if len(bases) == 2 or sum(c * value(f) for f, c in terms.items()) != 0
            for frequencies, c in terms.items()
            if c
        }
    )


def _diverges_at(series: Series, form: Form, bases: Bases) -> bool:
    """Whether the series grows as the frequency `form` falls from 2^-200 to 2^-400."""
    point = _generic_point(bases)
    top = _pivot(form)
    others = sum(c * point[base] for base, c in zip(bases[:top], form, strict=False))
    near, nearer = (
        series.given(point | {bases[top]: (Fraction(1, 2**bits) - others) / form[top]}).terms for bits in (200, 400)
    )
    return any(c * c > 2**200 * near.get(key, 0) ** 2 for key, c in nearer.items())


def poles(series: Series, bases: Bases) -> list[Form]:
    """The combinations of frequencies at whose zeros the series diverges."""
    found = []
    for factor in series.denominators():
        singular = Series({key: Fraction(c) for key, c in series.terms.items() if factor in dict(key[1])})
        if factor not in bases and _diverges_at(singular, _form(factor, bases), bases):
            found.append(_form(factor, bases))
    return found
