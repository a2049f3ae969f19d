"""The parts of an error bar, kept cause by cause, so that a cause which two figures share cancels in their difference.

A cause, such as the offset charge of one island, is an unknown number between −1 and 1. It moves a figure by that
number times a *shift*. The shifts by one cause add with their signs, and different causes add in size.
"""

from collections.abc import Callable, Hashable, Iterator, Mapping
from functools import cached_property
from typing import NamedTuple

import numpy as np

from qhb.reading.quantities import Real

Parts = Mapping[str, Real]
"""Parts of an error bar, by their names. Each is a size, and so never negative."""


class Origin(NamedTuple):
    """Where some causes of error come from, such as the islands of one circuit.

    Attributes:
        part: the name of the part of the error bar to which they belong.
        identity: is equal for two figures only if they share these very causes.
    """

    part: str
    identity: Hashable


class Margins(Mapping[str, Real]):
    """The size of each part of an error bar by its name, together with the shifts that make it up.

    Attributes:
        shifts: by origin. The last axis of each array runs over that origin's causes, and the others over the points.
    """

    def __init__(self, shifts: Mapping[Origin, np.ndarray]) -> None:
        self.shifts = shifts

    @classmethod
    def of(cls, parts: Parts) -> "Margins":
        """The margins with these sizes. A plain size becomes a cause that nothing else shares yet."""
        if isinstance(parts, Margins):
            return parts
        return cls({Origin(name, object()): np.asarray(size)[..., None] for name, size in parts.items()})

    @cached_property
    def _sizes(self) -> dict[str, Real]:
        sizes: dict[str, Real] = {}
        for origin, shifts in self.shifts.items():
            sizes[origin.part] = sizes.get(origin.part, 0.0) + abs(shifts).sum(axis=-1)
        return sizes

    def __getitem__(self, name: str) -> Real:
        return self._sizes[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._sizes)

    def __len__(self) -> int:
        return len(self._sizes)

    def __repr__(self) -> str:
        return repr(self._sizes)

    def __add__(self, other: "Margins") -> "Margins":
        """The margins of the sum of two figures."""
        total = dict(self.shifts)
        for origin, shifts in other.shifts.items():
            total[origin] = total[origin] + shifts if origin in total else shifts
        return Margins(total)

    def scaled(self, slope: Real) -> "Margins":
        """The margins of slope × figure."""
        for_every_cause = np.asarray(slope)[..., None]
        return Margins({origin: shifts * for_every_cause for origin, shifts in self.shifts.items()})

    def rearranged(self, points: int, rearrange: Callable[[np.ndarray], np.ndarray]) -> "Margins":
        """Margins over a row of so many points, after a function has picked or reshaped each array's points."""
        rearranged = {}
        for origin, shifts in self.shifts.items():
            by_point = np.full((points, shifts.shape[-1]), shifts)
            rearranged[origin] = rearrange(by_point)
        return Margins(rearranged)
