"""The mixers that a circuit lists and that first act above the order. No term of the series hints at them."""

from collections.abc import Iterator, Mapping
from math import comb, factorial

import numpy as np

from qhb.circuits.expansion import ExpandedJunction, Expansion
from qhb.model.transition import Quanta
from qhb.reading.quantities import Real

SAFETY = 1.5
"""The error holds so many times a mixer's leading shift, to allow for its higher orders."""


def ranks(expansion: Expansion, order: int) -> Iterator[tuple[ExpandedJunction, int]]:
    """Each junction with the rank m of a mixer that is left out. The mixer g_m first acts at order m − 2.

    A junction that has every mixer, as a cosine does, lists none: the tail of its series already stands for them.
    """
    for junction in expansion.junctions:
        if isinstance(junction.mixers, str):
            continue
        for m in junction.mixers:
            if m - 2 > order and junction.g(m).any():
                yield junction, m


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


def _shift(expansion: Expansion, junction: ExpandedJunction, m: int, quanta: Quanta) -> np.ndarray:
    """About how far the term V = (g_m / m) x^m moves a level: by ⟨V⟩ if m is even, and by ⟨V²⟩ / ω if it is odd."""
    coefficient = junction.g(m) / m
    if m % 2 == 0:
        return coefficient * _moment(junction.participations, quanta, m)
    mean_square = coefficient**2 * _moment(junction.participations, quanta, 2 * m)
    return mean_square / expansion.frequencies.min(axis=0)


def of_sum(expansion: Expansion, order: int, weights: Mapping[Quanta, int]) -> Real:
    """How far the omitted mixers may move Σ weight × energy, by point."""
    total: Real = 0.0
    for junction, m in ranks(expansion, order):
        shift = sum(weight * _shift(expansion, junction, m, quanta) for quanta, weight in weights.items())
        total = total + np.abs(shift)
    return SAFETY * total


def doubts(expansion: Expansion, order: int) -> Iterator[str]:
    """The warning that names the omitted mixers, if there are any."""
    omitted = sorted({m for _, m in ranks(expansion, order)})
    if omitted:
        names = ", ".join(f"g{m}" for m in omitted)
        yield f"order {order} leaves out {names}, but for the errors; raise it to {omitted[-1] - 2} or more"
