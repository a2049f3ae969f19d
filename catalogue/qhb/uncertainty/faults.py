"""Many faults of one kind, gathered into a few doubts that still say which figure is in doubt at which point."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from qhb.output.numbers import points_of, somewhere
from qhb.support.doubts import Cause, Doubt

MOST_OF_A_KIND = 6
"""The most doubts of one kind in a result. The last of them stands for all further faults, wherever those are."""


class Fault(NamedTuple):
    """What is wrong with one level, figure or process.

    Attributes:
        culprit: its name, such as ``"the level [2]"``.
        finding, consequence: the two parts of the warning, between which a sweep says where the fault is.
        where: whether the fault is present, by point.
        figures: the names of the figures that it concerns. It concerns them all if it names none.
    """

    culprit: str
    finding: str
    consequence: str
    where: np.ndarray
    figures: Sequence[str] = ()


def gathered(faults: Iterable[Fault], cause: Cause) -> list[Doubt]:
    """The doubts about some faults of one kind. Faults that are present at the same points share a doubt."""
    by_points: dict[bytes, list[Fault]] = {}
    for fault in faults:
        by_points.setdefault(fault.where.tobytes(), []).append(fault)
    groups = list(by_points.values())

    last = MOST_OF_A_KIND - 1
    further = [fault for group in groups[last:] for fault in group]
    return [as_doubt(group, cause) for group in (*groups[:last], further) if group]


def as_doubt(faults: Sequence[Fault], cause: Cause) -> Doubt:
    """One doubt about several faults. Its text gives the first in full, and counts the others."""
    first = faults[0]
    where = np.any([fault.where for fault in faults], axis=0)
    culprits = list(dict.fromkeys(fault.culprit for fault in faults))
    text = f"{first.finding}{somewhere(where)}{first.consequence}{_also(culprits[1:])}"

    concerns_all = not all(fault.figures for fault in faults)
    figures = [] if concerns_all else [name for fault in faults for name in fault.figures]
    culprit = ", ".join(name.removeprefix("the ") for name in culprits)
    return Doubt(text, cause, figures=dict.fromkeys(figures), points=points_of(where), culprit=culprit)


def _also(culprits: Sequence[str]) -> str:
    """The end of a warning that holds for further culprits."""
    if not culprits:
        return ""
    others = f" and {len(culprits) - 1} more" if len(culprits) > 1 else ""
    return f" (likewise {culprits[0]}{others})"
