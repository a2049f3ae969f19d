"""A monomial in several coordinates as a sum of powers of linear forms, such as

    x²y = [(x + y)³ − (x − y)³] / 6 − y³ / 3.

Each linear form can then play the part of a junction's coordinate. The identity comes from the multinomial theorem:
in (t · y)^m, the monomial Π y_i^(n_i) comes with Π t_i^(n_i), and a divided difference in each t_i picks that out.
"""

from collections.abc import Iterator
from fractions import Fraction
from itertools import product
from math import factorial, gcd, prod

from qhb.support import limits

Powers = tuple[int, ...]
"""The power of each coordinate in a monomial."""
Direction = tuple[int, ...]
"""The whole coefficients of a linear form. They have no common factor, and the first that is not zero is positive."""


def _divided_difference(n: int) -> dict[int, Fraction]:
    """Weights w_t on n + 1 small whole numbers t, such that Σ w_t t^k is 1 for k = n and 0 for every lower k."""
    reach = (n + 1) // 2
    points = list(range(-reach, reach + 1))
    if n % 2:
        points.remove(0)
    weights = {}
    for t in points:
        distances = [t - other for other in points if other != t]
        weights[t] = Fraction(1, prod(distances))
    return weights


def linear_forms(powers: Powers) -> Iterator[tuple[Direction, Fraction]]:
    """The directions and weights in Π y_i^(powers_i) = Σ weight · (direction · y)^m. A direction may come twice."""
    degree = sum(powers)
    limits.whole("the number of linear forms in one term", prod(n + 1 for n in powers), 1, limits.LISTED)
    multinomial = factorial(degree) // prod(map(factorial, powers))
    differences = [_divided_difference(n).items() for n in powers]
    for choice in product(*differences):
        coefficients, weights = zip(*choice, strict=True)
        if not any(coefficients):
            continue
        leading = next(t for t in coefficients if t)
        common_factor = gcd(*coefficients) if leading > 0 else -gcd(*coefficients)
        direction = tuple(t // common_factor for t in coefficients)
        yield direction, prod(weights) * common_factor**degree / multinomial
