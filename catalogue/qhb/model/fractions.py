"""Partial fractions over several independent frequencies, and the poles that remain.

With two frequencies the form is unique: each term is a power of the first frequency, times a power of one other
combination. With more frequencies, a fraction is split only if that brings in no new pole. Terms that still cancel
after that are found by evaluating their sum exactly, at a generic point.
"""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from fractions import Fraction
from functools import cache, lru_cache
from itertools import combinations
from math import gcd, lcm, prod
from typing import NamedTuple

from qhb.model.frames import Form
from qhb.model.series import Key, Monomial, Number, Series, monomial_of, value_of
from qhb.model.symbols import Factor, Symbol, combined

Bases = tuple[Symbol, ...]
"""The independent frequencies."""


def primitive(form: Sequence[Fraction], bases: Bases) -> tuple[Fraction, Factor]:
    """A frequency as a number times a combination whose coefficients are coprime, with a positive first one."""
    numerator = gcd(*(c.numerator for c in form))
    denominator = lcm(*(c.denominator for c in form))
    first_coefficient = next(filter(None, form))
    scale = Fraction(numerator if first_coefficient > 0 else -numerator, denominator)
    coefficients = {base: int(c / scale) for base, c in zip(bases, form, strict=True)}
    return scale, combined(coefficients)


def _form(factor: Factor, bases: Bases) -> Form:
    """The coefficient of each independent frequency in a factor."""
    return tuple(Fraction(factor.parts.get(base, 0)) for base in bases)


def _pivot(form: Form) -> int:
    """The place of the last independent frequency that a combination holds."""
    return max(place for place, c in enumerate(form) if c)


class _Ratio(NamedTuple):
    """weight × above / below. A list of these adds up to 1, so a monomial may be multiplied by their sum."""

    weight: Fraction
    above: Factor
    below: Factor


def _cancelling_a_numerator(
    powers: Mapping[Factor, int], denominators: Mapping[Factor, Form], bases: Bases
) -> list[_Ratio]:
    """Ratios that remove a frequency ω from the numerator, if it is the pivot of a denominator D = c ω + rest.

    1 = D / (c ω) − rest / (c ω)
    """
    for denominator, form in denominators.items():
        pivot = _pivot(form)
        frequency = bases[pivot]
        if powers.get(frequency, 0) > 0:
            ratios = [_Ratio(1 / form[pivot], denominator, frequency)]
            for base, c in zip(bases[:pivot], form, strict=False):
                if c:
                    ratios.append(_Ratio(-c / form[pivot], base, frequency))
            return ratios
    return []


def _parting_two_denominators(denominators: Mapping[Factor, Form], bases: Bases) -> list[_Ratio]:
    """Ratios that part two denominators D and D′ with the same pivot, in which it has the coefficients c and c′.

        1 = (D / c − D′ / c′) / L

    The combination L lacks the pivot. It must not be a new pole.
    """
    for (one, one_form), (other, other_form) in combinations(denominators.items(), 2):
        pivot = _pivot(one_form)
        if pivot != _pivot(other_form):
            continue
        c_one = one_form[pivot]
        c_other = other_form[pivot]
        difference = [x / c_one - y / c_other for x, y in zip(one_form, other_form, strict=True)]
        scale, lower = primitive(difference, bases)
        if lower in bases or lower in denominators:
            return [_Ratio(1 / (c_one * scale), one, lower), _Ratio(-1 / (c_other * scale), other, lower)]
    return []


@lru_cache(maxsize=1 << 16)
def _apart(monomial: Monomial, bases: Bases) -> tuple[tuple[Monomial, Fraction], ...]:
    """A monomial in the frequencies as a sum of simpler monomials, each with its weight."""
    powers = dict(monomial)
    denominators = {factor: _form(factor, bases) for factor, power in monomial if power < 0}
    ratios = _cancelling_a_numerator(powers, denominators, bases) or _parting_two_denominators(denominators, bases)
    if not ratios:
        return ((monomial, Fraction(1)),)

    total: dict[Monomial, Fraction] = defaultdict(Fraction)
    for weight, above, below in ratios:
        changed = dict(powers)
        changed[above] = powers.get(above, 0) + 1
        changed[below] = powers.get(below, 0) - 1
        for simpler, its_weight in _apart(monomial_of(changed), bases):
            total[simpler] += weight * its_weight
    return tuple(total.items())


@lru_cache(maxsize=1 << 16)
def _separate(monomial: Monomial) -> tuple[Monomial, Monomial]:
    """A monomial as two: its powers of the parameters, and its powers of the frequencies."""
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
    """Whether the series has a pole where the frequency `form` vanishes.

    That frequency is set to 2^-200 and then to 2^-400. A pole makes some coefficient grow by 2^200, far more than
    the 2^100 that counts as growth.
    """
    point = _generic_point(bases)
    pivot = _pivot(form)
    without_pivot = sum(c * point[base] for base, c in zip(bases[:pivot], form, strict=False))

    def coefficients_at(distance: Fraction) -> dict[Key, Number]:
        pivot_value = (distance - without_pivot) / form[pivot]
        return series.given(point | {bases[pivot]: pivot_value}).terms

    near = coefficients_at(Fraction(1, 2**200))
    nearer = coefficients_at(Fraction(1, 2**400))
    return any((c / 2**100) ** 2 > near.get(key, 0) ** 2 for key, c in nearer.items())


def poles(series: Series, bases: Bases) -> list[Form]:
    """The combinations of frequencies at whose zeros the series diverges."""
    found = []
    for factor in series.denominators():
        singular = Series({key: Fraction(c) for key, c in series.terms.items() if factor in dict(key[1])})
        if factor not in bases and _diverges_at(singular, _form(factor, bases), bases):
            found.append(_form(factor, bases))
    return found
