"""The zeros of a figure as a result, with the method and the doubts of each."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from qhb.output.printing import Json, Listing
from qhb.predictions.spectrum.zeros import Zero
from qhb.support.doubts import Cause, Doubt
from qhb.uncertainty import best_answer


class JudgedZero(NamedTuple):
    """A zero, with the method that found it and the doubts about its figure at that place."""

    zero: Zero
    method: str
    doubts: Sequence[Doubt]


@dataclass(frozen=True, repr=False, eq=False)
class Zeros(Listing[Zero]):
    """A list of zeros in rising order, each with `value` and `error`.

    Attributes:
        methods: whose figure each zero is, ``"series"`` or ``"exact diagonalization"``.
        warnings: the reasons to doubt them. The `points` of a doubt are places in this list.

    >>> snail = qhb.System(qhb.circuits.Snail(EJ=100, EC=0.1, alpha=0.1, flux=0.3))
    >>> snail.zeros("kerr", order=6).method
    'series'
    """

    methods: np.ndarray = field(kw_only=True)
    warnings: tuple[Doubt, ...] = field(kw_only=True)

    @property
    def method(self) -> str:
        """The method of all the zeros, or both methods if they differ."""
        return best_answer.method_of(self.methods) or best_answer.SERIES

    def _annotations(self) -> list[tuple[str, list[Doubt]]]:
        return best_answer.annotations(self.methods, self.warnings, ())

    def to_dict(self) -> Json:
        return super().to_dict() | best_answer.as_data(self.methods, self.warnings) | {"method": self.method}


def doubts_of(judged: Sequence[JudgedZero]) -> list[Doubt]:
    """The doubts about some zeros. Each is given once, with the places of all the zeros that it concerns."""
    places: dict[Doubt, list[int]] = {}
    for place, one in enumerate(judged):
        for doubt in dict.fromkeys(one.doubts):
            places.setdefault(doubt, []).append(place)
    return [
        Doubt(doubt, doubt.cause, points=None if doubt.cause == Cause.INPUT else points, culprit=doubt.culprit)
        for doubt, points in places.items()
    ]
