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
from qhb.model.series import Monomial, Series, combination, combination_text, monomial_of


def primitive(form: Sequence[Fraction], bases: Sequence[str]) -> tuple[Fraction, str]:
    """A frequency as a number times a combination with coprime coefficients, the first of them positive."""
    scale = Fraction(gcd(*(c.numerator for c in form)), lcm(*(c.denominator for c in form)))
    scale *= 1 if next(filter(None, form)) > 0 else -1
    return scale, combination_text({name: int(c / scale) for name, c in zip(bases, form, strict=True)})


def _form(name: str, bases: Sequence[str]) -> Form:
    return tuple(Fraction(combination(name).get(base, 0)) for base in bases)


def _pivot(form: Form) -> int:
    return max(place for place, c in enumerate(form) if c)


@lru_cache(maxsize=1 << 16)
def _apart(monomial: Monomial, bases: tuple[str, ...]) -> tuple[tuple[Monomial, Fraction], ...]:
    powers = dict(monomial)
    below = {name: _form(name, bases) for name, power in monomial if power < 0}

    def rewritten(*summands: tuple[Fraction, str, str]) -> tuple[tuple[Monomial, Fraction], ...]:
        """The monomial times 1 = Σ c · up / down."""
        total: dict[Monomial, Fraction] = defaultdict(Fraction)
        for c, up, down in summands:
            changed = powers | {up: powers.get(up, 0) + 1, down: powers.get(down, 0) - 1}
            for simpler, weight in _apart(monomial_of(changed), bases):
                total[simpler] += c * weight
        return tuple(total.items())

    for name, form in below.items():
        top = _pivot(form)
        if powers.get(bases[top], 0) > 0:
            others = [(-c / form[top], base, bases[top]) for base, c in zip(bases[:top], form, strict=False) if c]
            return rewritten((1 / form[top], name, bases[top]), *others)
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
    return tuple(f for f in monomial if "omega" not in f[0]), tuple(f for f in monomial if "omega" in f[0])


def _point(bases: Sequence[str]) -> dict[str, Fraction]:
    """Frequencies far from every resonance that the limits allow."""
    return {name: Fraction(pow(7, 40 + 3 * place, 2**61 - 1)) for place, name in enumerate(bases)}


def reduced(series: Series, bases: tuple[str, ...]) -> Series:
    from flint import fmpq  # far faster than Fraction, but a lookup does not import it

    @cache
    def weights(frequencies: Monomial) -> list[tuple[Monomial, fmpq]]:
        return [(simpler, fmpq(*weight.as_integer_ratio())) for simpler, weight in _apart(frequencies, bases)]

    point = {name: fmpq(int(value)) for name, value in _point(bases).items()}

    @cache
    def value(frequencies: Monomial) -> fmpq:
        return prod(sum(c * point[b] for b, c in combination(name).items()) ** power for name, power in frequencies)

    grouped: dict[tuple[int, Monomial], dict[Monomial, fmpq]] = defaultdict(lambda: defaultdict(int))
    for (n, monomial), coefficient in series.terms.items():
        parameters, frequencies = _separate(monomial)
        terms, exact = grouped[n, parameters], fmpq(*coefficient.as_integer_ratio())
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


def poles(series: Series, bases: tuple[str, ...]) -> list[Form]:
    """The combinations of frequencies at whose zeros the series diverges."""
    found = []
    for name in (name for name in series.denominators() if name not in bases):
        form, point, sizes = _form(name, bases), _point(bases), []
        top = _pivot(form)
        singular = Series({key: Fraction(c) for key, c in series.terms.items() if name in dict(key[1])})
        for distance in (Fraction(1, 2**200), Fraction(1, 2**400)):
            point[bases[top]] = (distance - sum(c * point[b] for b, c in zip(bases[:top], form, strict=False))) / form[
                top
            ]
            sizes.append(singular.given(point).terms)
        if any(c * c > 2**200 * sizes[0].get(key, 0) ** 2 for key, c in sizes[1].items()):
            found.append(form)
    return found
