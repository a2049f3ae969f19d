"""The mixers that a circuit lists, and whose leading shifts lie above the order. No term of the series hints at them.

The term V = (g_m / m) x^m enters at order m − 2, and its square at order 2 (m − 2).
"""

from collections.abc import Iterator, Mapping
from math import comb, factorial

import numpy as np

from qhb.circuits.expansion import ExpandedJunction, Expansion
from qhb.model.transition import Quanta
from qhb.output.numbers import points_of
from qhb.support.doubts import Cause, Doubt

SAFETY = 1.5
"""The error holds so many times a mixer's leading shift, to allow for its higher orders."""


def _listed(expansion: Expansion) -> Iterator[tuple[ExpandedJunction, int]]:
    """Each junction with the rank m of a mixer that it lists, and that is not zero.

    A junction that has every mixer, as a cosine does, lists none: the tail of its series already stands for them.
    """
    for junction in expansion.junctions:
        if not isinstance(junction.mixers, str):
            yield from ((junction, m) for m in junction.mixers if junction.g(m).any())


def ranks(expansion: Expansion, order: int) -> Iterator[tuple[ExpandedJunction, int]]:
    """Each junction with the rank of a listed mixer that does not enter at all through an order."""
    return ((junction, m) for junction, m in _listed(expansion) if m - 2 > order)


def _omitted_power(m: int, order: int) -> int | None:
    """The power of a mixer whose shift the series lacks without showing it; None if there is no such power.

    An odd mixer moves no level in first order. An even one does, and while that shift is in the series' last change,
    the tail stands for its square too.
    """
    is_even = m % 2 == 0
    if is_even and m - 2 > order:
        return 1
    is_in_last_change = is_even and m - 2 > order - 2
    if 2 * (m - 2) > order and not is_in_last_change:
        return 2
    return None


def _moment(participations: np.ndarray, quanta: Quanta, power: int) -> np.ndarray:
    """⟨n| x^power |n⟩ for an even power, by point.

    It is read from the generating function, whose factors are multiplied as series in t²:

        ⟨n| exp(t x) |n⟩ = Π_k exp(λ_k² t² / 2) L_{n_k}(−λ_k² t²)
    """
    degrees = range(power // 2 + 1)
    variance = np.square(participations).sum(axis=0)
    series = [(variance / 2) ** r / factorial(r) for r in degrees]
    for participation, n in zip(participations, quanta, strict=True):
        laguerre = [comb(n, s) * participation ** (2 * s) / factorial(s) for s in degrees]
        series = [sum(series[r - s] * laguerre[s] for s in range(r + 1)) for r in degrees]
    return float(factorial(power)) * series[-1]


def _shift(expansion: Expansion, junction: ExpandedJunction, m: int, power: int, quanta: Quanta) -> np.ndarray:
    """About how far a mixer moves a level: by ⟨V⟩ in its first power, and by at most ⟨V²⟩ / ω in its second."""
    mean = (junction.g(m) / m) ** power * _moment(junction.participations, quanta, power * m)
    return mean if power == 1 else mean / expansion.frequencies.min(axis=0)


def shifts(expansion: Expansion, order: int, weights: Mapping[Quanta, int]) -> np.ndarray:
    """How far the omitted power of each mixer may move Σ weight × energy, by mixer and point."""
    by_mixer = []
    for junction, m in _listed(expansion):
        power = _omitted_power(m, order)
        if power is not None:
            by_level = [weight * _shift(expansion, junction, m, power, quanta) for quanta, weight in weights.items()]
            by_mixer.append(SAFETY * np.sum(by_level, axis=0))
    return np.reshape(by_mixer, (len(by_mixer), expansion.points))


def doubts(expansion: Expansion, order: int) -> Iterator[Doubt]:
    """The warning that names the omitted mixers, if there are any. It concerns every figure."""
    omitted = list(ranks(expansion, order))
    if not omitted:
        return
    omitted_ranks = sorted({m for _, m in omitted})
    names = ", ".join(f"g{m}" for m in omitted_ranks)
    is_present = np.any([junction.g(m) != 0 for junction, m in omitted], axis=0)
    text = f"order {order} leaves out {names}, but for the errors; raise it to {omitted_ranks[-1] - 2} or more"
    yield Doubt(text, Cause.CONVERGENCE, points=points_of(is_present), culprit=names)
