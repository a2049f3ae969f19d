"""One line of a landscape: its figures, and the frequencies that it closes."""

from dataclasses import dataclass, fields, replace
from typing import Any, Self

import numpy as np

from qhb.predictions.landscape.stretches import Range
from qhb.support.doubts import Doubt

POWERS = np.linspace(0, 1, 21) ** 1.5
"""The parts of the full power along which a line runs. They are densest where its Rabi strength rises fastest."""
BARS = 3
"""No window is called free within so many error bars of a line. A result without a warning can miss by that much."""

DIAGRAMS = "diagrams"
"""The method of a line that the resonance solver has traced."""
EXACT = "exact"
"""The method of a figure that brute force has followed up from a weak drive."""
ESTIMATE = "estimate"
"""The method of a line that is known only from perturbation theory at its lowest order, on the undriven levels."""

NamedLevel = int | dict[str, int]
"""A state as `System.resonance` takes it: a number for one mode, and otherwise the quanta by the modes' names."""
_SHARED_FIELDS = ("process", "level", "drive_frequency", "error", "rabi")
CHART_FIELDS = (*_SHARED_FIELDS, "stark_shift", "coexisting", "doubts")
"""The attributes into which scripts unpack a line of a chart."""
OTHER_FIELDS = (*_SHARED_FIELDS, "rabi_error", "xi_squared", "method", "order", "doubts")
"""Those into which they unpack a line of any other landscape."""


@dataclass(frozen=True, eq=False, kw_only=True)
class ResonanceLine(tuple):
    """One process from one level, in GHz. Each array runs along the landscape's `powers`, and is NaN where it is lost.

    As a tuple it holds the attributes that `_fields` names. Every attribute can be read by name.

    Attributes:
        process: as `System.resonance` takes it: Q:P for one mode and one tone, and otherwise a condition.
        level: where it starts, likewise.
        drive_frequency: where the process is resonant.
        error: the error of that frequency.
        rabi: the Rabi strength there.
        stark_shift: the shift of f01 by the moving drive there.
        coexisting: the other processes that take part in the resonance.
        doubts: the reasons not to trust the line.
        rabi_error: the error of the Rabi strength.
        xi_squared: |ξ|² of the moving drive.
        method: ``"diagrams"``; ``"exact"`` where Floquet theory stands in; or ``"estimate"`` for the lowest order in
            the drive on the undriven levels.
        order: that of the diagrams, or None for the other methods.

    >>> line = transmon.landscape(frequencies=(10.5, 11.5), levels=[0], photons=6, order=8).lines[0]
    >>> line.process, line.level, line.drive_frequency[[0, -1]].round(1)
    ('4:2', 0, array([11.2, 10.9]))
    >>> line = qubit_and_cavity.landscape(frequencies=(12.5, 12.9), xi_squared=0.01, levels=[0], order=6).lines[0]
    >>> line.process, line.level, line.method
    ('4 qubit = 2 pump', {'qubit': 0, 'cavity': 0}, 'diagrams')
    """

    process: str
    level: NamedLevel
    drive_frequency: np.ndarray
    error: np.ndarray
    rabi: np.ndarray
    stark_shift: np.ndarray
    coexisting: tuple[str, ...]
    doubts: tuple[Doubt, ...]
    rabi_error: np.ndarray
    xi_squared: np.ndarray
    method: str
    order: int | None

    # Scripts unpack a line into exactly these, so the tuple cannot grow as a named tuple would.
    _fields: tuple[str, ...] = CHART_FIELDS

    def __new__(cls, **attributes: Any) -> Self:
        unpacked = attributes.get("_fields", CHART_FIELDS)
        return super().__new__(cls, [attributes[name] for name in unpacked])

    def __getnewargs_ex__(self) -> tuple[tuple[()], dict[str, Any]]:
        return (), self._asdict() | {"_fields": self._fields}

    def _asdict(self) -> dict[str, Any]:
        return {field.name: getattr(self, field.name) for field in fields(self) if field.name != "_fields"}

    def _replace(self, **changes: Any) -> Self:
        return replace(self, **changes)

    @property
    def margin(self) -> np.ndarray:
        """Three error bars. No window comes closer to the line than this, unless exact ramps have cleared it."""
        return BARS * self.error


def path_of(line: ResonanceLine) -> list[Range]:
    """The stretch that a line runs through as the drive rises, however weak it is."""
    places = line.drive_frequency[np.isfinite(line.drive_frequency)]
    return [(float(places.min()), float(places.max()))] if len(places) else []


def _swept(line: ResonanceLine, half_width: np.ndarray, is_strong: np.ndarray) -> list[Range]:
    """The stretch that the strong part of a line sweeps with a half width. A negative half width shortens it."""
    counts = is_strong & np.isfinite(line.drive_frequency)
    lowest = (line.drive_frequency - half_width)[counts].min(initial=np.inf)
    highest = (line.drive_frequency + half_width)[counts].max(initial=-np.inf)
    return [(float(lowest), float(highest))] if lowest < highest else []


def may_sweep(line: ResonanceLine, half_width: np.ndarray, threshold: float) -> list[Range]:
    """The stretch that a line closes: its width and its margin, wherever it may be stronger than the threshold.

    The line passes the threshold somewhere between two powers, so the stretch begins at the last power below it.
    """
    may_be_strong = line.rabi + line.rabi_error > threshold
    may_be_strong[:-1] |= may_be_strong[1:]
    return _swept(line, half_width + line.margin, may_be_strong)


def must_sweep(line: ResonanceLine, half_width: np.ndarray, threshold: float) -> list[Range]:
    """The part of that stretch which the line sweeps wherever it lies within its error. It needs no exact ramps."""
    return _swept(line, half_width - line.error, line.rabi > threshold)
