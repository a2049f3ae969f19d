"""Stretches of drive frequency, such as the free windows of a landscape."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from qhb.circuits.expansion import Expansion
from qhb.errors import InputError
from qhb.exact import windows
from qhb.output.tables import aligned

Range = tuple[float, float]

OWN_BAND = 0.1
"""Within this part of f01 the displacement ξ is no small parameter, and exact ramps along it clear no window."""


def between(taken: Iterable[Range], within: Range) -> list[Range]:
    """What some ranges leave of another."""
    start, end = within
    left = []
    for low, high in [*sorted(taken), (end, np.inf)]:
        if start < min(low, end):
            left.append((float(start), float(min(low, end))))
        start = max(start, high)
    return left


def joined(taken: Iterable[Range], within: Range) -> tuple[Range, ...]:
    """What they cover of it, in order and without overlaps."""
    return tuple(between(between(taken, within), within))


class Scanned(NamedTuple):
    """Where exact Floquet theory finds an anticrossing, where it cannot tell, and why not."""

    resonant: tuple[Range, ...]
    unknown: tuple[Range, ...]
    doubts: list[str]


def scanned(
    circuit: Expansion,
    candidates: Sequence[Range],
    power: windows.Power,
    levels: Sequence[int],
    threshold: float,
    *,
    quiet: bool,
) -> Scanned:
    """Of one mode, by ramping its drive all along some ascending stretches."""
    try:
        scan = windows.scan(circuit, candidates, power, levels, threshold, quiet=quiet)
    except InputError as error:
        return Scanned((), tuple(candidates), [f"exact Floquet cannot check the windows, so they are unknown: {error}"])
    resonant, unknown = (joined(part, (0, np.inf)) for part in scan)
    doubt = "exact Floquet does not converge at some frequencies, which are marked as unknown; lower the drive"
    return Scanned(resonant, unknown, [doubt] if unknown else [])


def listed(title: str, each: Iterable[Range]) -> str:
    rows = [(round(low, 5), round(high, 5)) for low, high in each]
    return f"# {title}\n{aligned((('from', 'to'), rows)) if rows else 'none'}"
