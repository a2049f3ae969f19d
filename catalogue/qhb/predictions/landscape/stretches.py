"""Stretches of drive frequency, such as the free windows of a landscape."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from qhb.brute_force import windows
from qhb.circuits.expansion import Expansion
from qhb.output import readable
from qhb.output.tables import Table, aligned
from qhb.support.errors import InputError
from qhb_builder.remedies import spelt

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
    rows = [(f"{low:.5f} GHz", f"{high:.5f} GHz") for low, high in each]
    return f"# {title}\n{aligned((('from', 'to'), rows)) if rows else 'none'}"


def readable_lines(table: Table) -> Table:
    """The lines of a landscape, whose `error` is that of the place at full drive."""
    header, rows = table
    digits = {"weak_drive_frequency": 6, "rabi": 3, "xi_squared": 3}
    rounded = [
        [float(f"{x:.{digits[n]}g}") if x and n in digits else x for n, x in zip(header, row, strict=True)]
        for row in rows
    ]
    units = dict.fromkeys(("weak_drive_frequency", "drive_frequency", "rabi"), "GHz")
    return readable.by_column((header, rounded), units, {"drive_frequency": "error"})


def reasons(doubts: Iterable[str]) -> list[str]:
    """A block of text, if any line is in doubt."""
    lines = [f"# {spelt(doubt)}" for doubt in dict.fromkeys(doubts)]
    return ["\n".join(["# why lines are doubtful", *lines])] if lines else []
