"""Counting factors and bond counts.

The *expansion* of a diagram is its value with every mixer, propagator and drive set to 1: a normal-ordered polynomial
in the modes' A* and A. Its top coefficient is the counting factor, and each quantum bond lowers the degree by two.
"""

from collections import Counter
from functools import lru_cache
from itertools import product
from math import comb, factorial, gcd, prod

from qhb_builder.notation import Leaves, inputs_of, leaf_parts

Powers = tuple[tuple[int, int], ...]
"""The powers (A*, A) of each mode."""
Expansion = tuple[tuple[Powers, int], ...]
"""Monomials with their coefficients, the one without bonds first."""


def modes_in(leaves: Leaves) -> int:
    return 1 + max((index for kind, index in (leaf_parts(name) for name, _ in leaves) if kind[0] == "A"), default=0)


@lru_cache(maxsize=1 << 16)
def expansion(notation: str, modes: int) -> Expansion:
    """The expansion of a diagram, in so many modes."""
    inputs = Counter(inputs_of(notation))
    if inputs:
        return mix(tuple((expansion(child, modes), times) for child, times in inputs.items()))
    kind, index = leaf_parts(notation)
    powers = [(0, 0)] * modes
    if kind == "Ad":
        powers[index] = (1, 0)
    elif kind == "A":
        powers[index] = (0, 1)
    return ((tuple(powers), 1),)


def mix(inputs: tuple[tuple[Expansion, int], ...]) -> Expansion:
    """The expansion of a vertex, from that of each distinct input and the times that it occurs."""
    scale, repeats, total = 1, 1, 0
    operators: list[Expansion] = []
    for child, times in inputs:
        content, primitive = _primitive(child)
        scale *= content**times
        repeats *= factorial(times)
        total += times
        if primitive:
            operators += [primitive] * times
    scale *= factorial(total) // factorial(len(operators))  # drives commute with everything
    summed = _all_orderings(tuple(sorted(operators))) if operators else ((inputs[0][0][0][0], 1),)
    return tuple([(powers, weight * scale // repeats) for powers, weight in summed])


def bond_counts(expanded: Expansion) -> list[int]:
    """How many expanded diagrams have 0, 1, … quantum bonds.

    >>> bond_counts(expansion("g4(A,A,Ad)", 1))
    [3, 3]
    """
    by_degree: dict[int, int] = {}
    for powers, weight in expanded:
        degree = sum(map(sum, powers))
        by_degree[degree] = by_degree.get(degree, 0) + weight
    return [by_degree[degree] for degree in sorted(by_degree, reverse=True)]


@lru_cache(maxsize=1 << 16)
def _primitive(expanded: Expansion) -> tuple[int, Expansion]:
    """The common factor of an expansion's weights, and the rest. The rest is empty for a diagram of drives alone."""
    content = gcd(*(weight for _, weight in expanded))
    if not any(map(any, expanded[0][0])):
        return content, ()
    return content, tuple((powers, weight // content) for powers, weight in expanded)


@lru_cache(maxsize=1 << 16)
def _all_orderings(factors: tuple[Expansion, ...]) -> Expansion:
    """The star product of some factors, summed over all n! orderings. It recurses on which factor comes last."""
    if len(factors) == 1:
        return factors[0]
    total: dict[Powers, int] = {}
    for last, times in Counter(factors).items():
        others = list(factors)
        others.remove(last)
        for left, left_weight in _all_orderings(tuple(others)):
            for right, right_weight in last:
                weight = times * left_weight * right_weight
                for powers, ways in _star(left, right):
                    total[powers] = total.get(powers, 0) + weight * ways
    return tuple(sorted(total.items(), reverse=True))


@lru_cache(maxsize=1 << 16)
def _star(left: Powers, right: Powers) -> Expansion:
    """The normal-ordered product of two monomials, by Wick's theorem: j bonds join j left A to j right A*."""
    per_mode = [
        [((p + r - j, q + s - j), comb(q, j) * comb(r, j) * factorial(j)) for j in range(min(q, r) + 1)]
        for (p, q), (r, s) in zip(left, right, strict=True)
    ]
    return tuple((tuple(p for p, _ in choice), prod(w for _, w in choice)) for choice in product(*per_mode))
