"""The mixers that a circuit lists and that first act above the order. No term of the series hints at them."""

from collections.abc import Iterator
from math import comb, factorial

import numpy as np

from qhb.circuits.expansion import ExpandedJunction, Expansion
from qhb.model.transition import Quanta


def ranks(expansion: Expansion, order: int) -> Iterator[tuple[ExpandedJunction, int]]:
    for junction in expansion.junctions:
        if not isinstance(junction.mixers, str):
            yield from ((junction, m) for m in junction.mixers if m > order + 2 and junction.g(m).any())


def _moment(shares: np.ndarray, quanta: Quanta, power: int) -> np.ndarray:
    """⟨n| x^power |n⟩ for an even power, from ⟨exp(t x)⟩ = Π_k exp(λ_k² t² / 2) L_{n_k}(−λ_k² t²)."""
    halves = range(power // 2 + 1)
    series = [(np.square(shares).sum(axis=0) / 2) ** r / factorial(r) for r in halves]
    for share, n in zip(shares, quanta, strict=True):
        series = [
            sum(series[r - s] * comb(n, s) * share ** (2 * s) / factorial(s) for s in range(r + 1)) for r in halves
        ]
    return float(factorial(power)) * series[-1]


def shifts(expansion: Expansion, order: int, quanta: Quanta) -> list[np.ndarray]:
    """About how far each moves a level: in first order if its rank is even, and in second if it is odd."""
    found = []
    for junction, m in ranks(expansion, order):
        power = 1 + m % 2
        size = (junction.g(m) / m) ** power * _moment(junction.participations, quanta, power * m)
        found.append(size / expansion.frequencies.min(axis=0) ** (power - 1))
    return found


def doubts(expansion: Expansion, order: int) -> Iterator[str]:
    if left_out := sorted({m for _, m in ranks(expansion, order)}):
        names = ", ".join(f"g{m}" for m in left_out)
        yield f"order {order} leaves out {names}, but for the errors; raise it to {left_out[-1] - 2} or more"
