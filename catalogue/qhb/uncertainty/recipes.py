"""How each figure of a spectrum is made of levels. The series and the exact numerics follow the same recipes."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple, Protocol

import numpy as np

from qhb.model.transition import Quanta
from qhb.support.doubts import Doubt
from qhb.uncertainty import estimates
from qhb.uncertainty.budget import Weights
from qhb.uncertainty.estimates import Estimate


class LevelKey(NamedTuple):
    """A level: the Fock state that names it, and whether it is taken with the circuit's drives."""

    quanta: Quanta
    is_driven: bool


class LevelSum(NamedTuple):
    """Σ weight × energy, with the circuit's drives or without them. A circuit that has no drive counts as driven."""

    weights: Weights
    is_driven: bool = True

    @property
    def most_quanta(self) -> int:
        """The quanta of the highest level in the sum."""
        return max(map(sum, self.weights))


@dataclass(eq=False)
class Recipe:
    """A figure, as factor × (one sum of levels − another sum − a bare frequency).

    Attributes:
        name: the one under which it prints and by which a `Doubt` knows it, such as ``"cross_kerr_q1_q2"``.
        words: what a warning calls it, such as ``"the cross-Kerr of q1 and q2"``.
        bare_mode: the mode whose bare frequency is subtracted, if there is one.
        sums: the sum that is added, and then the one that is subtracted if there is one.
        terms: each level that the figure depends on, with its weight before the factor.
    """

    name: str
    words: str
    added: LevelSum
    subtracted: LevelSum | None = None
    bare_mode: int | None = None
    factor: float = 1
    sums: tuple[LevelSum, ...] = field(init=False)
    terms: list[tuple[LevelKey, int]] = field(init=False)

    def __post_init__(self) -> None:
        self.sums = (self.added,) if self.subtracted is None else (self.added, self.subtracted)
        self.terms = []
        for sign, (weights, is_driven) in zip((1, -1), self.sums, strict=False):
            self.terms += [(LevelKey(state, is_driven), sign * weight) for state, weight in weights.items() if weight]

    @property
    def most_quanta(self) -> int:
        """The quanta of the figure's highest level."""
        return max(level_sum.most_quanta for level_sum in self.sums)

    def formed(self, summed: Callable[[LevelSum], Estimate], bare_frequencies: np.ndarray) -> Estimate:
        """The figure over a row of points.

        Args:
            summed: gives a sum of levels with its error.
            bare_frequencies: by mode and point.
        """
        figure = summed(self.added)
        if self.subtracted is not None:
            figure = estimates.difference(figure, summed(self.subtracted))
        if self.bare_mode is not None:
            figure = figure - bare_frequencies[self.bare_mode]
        return figure if self.factor == 1 else estimates.scaled(figure, self.factor)


class Ladder(Protocol):
    """The levels of a circuit over its sweep, by the series, by exact numerics, or by the better of the two."""

    def figure(self, recipe: Recipe) -> Estimate:
        """A figure with its error, over a row of points."""

    def exact_points(self, recipe: Recipe) -> np.ndarray:
        """The points at which that figure comes from brute force."""

    def doubts(self, recipes: Sequence[Recipe]) -> list[Doubt]:
        """The warnings about the circuit and about some figures."""


def figures_by_level(recipes: Sequence[Recipe]) -> dict[LevelKey, list[str]]:
    """The names of the figures that depend on each level. The driven levels come first, and among them the lowest."""
    names: dict[LevelKey, list[str]] = {}
    for recipe in recipes:
        for level, _ in recipe.terms:
            names.setdefault(level, []).append(recipe.name)

    def precedence(level: LevelKey) -> tuple[bool, int, list[int]]:
        return not level.is_driven, sum(level.quanta), [-n for n in level.quanta]

    return {level: names[level] for level in sorted(names, key=precedence)}
