"""Every resonance in a window of drive frequency and strength, and the frequencies that stay free of them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from qhb import limits
from qhb.analyses import nearby
from qhb.analyses.tables import plain
from qhb.catalogue import Catalogue
from qhb.circuits.device import Device
from qhb.floquet.maps import FloquetMap
from qhb.model.resonances import reachable_labels
from qhb.model.transition import Transition
from qhb.resonances import resonance
from qhb.resonances.planning import Planner
from qhb.results.base import Result, Table, aligned
from qhb.validity import announce

POINTS = 21


class ResonanceLine(NamedTuple):
    """One process from one level.

    Each array runs along the landscape's `xi_squared`, and is NaN where the line is lost.
    """

    process: str
    level: int
    drive_frequency: np.ndarray
    error: np.ndarray
    rabi: np.ndarray
    stark_shift: np.ndarray
    coexisting: tuple[str, ...]
    doubts: tuple[str, ...]

    @property
    def margin(self) -> np.ndarray:
        """The error, but no more than that of the weak drive plus the whole Stark shift of the line."""
        q, p = map(int, self.process.split(":"))
        return np.minimum(self.error, self.error[0] + abs(self.stark_shift) * q / p)


@dataclass(frozen=True, eq=False, repr=False)
class Landscape(Result):
    """Resonance lines in GHz, from the diagrams."""

    frequencies: tuple[float, float]
    xi_squared: np.ndarray
    levels: tuple[int, ...]
    threshold: float
    lines: tuple[ResonanceLine, ...]
    warnings: tuple[str, ...]
    _own: tuple[float, float]
    exact: FloquetMap | None = None

    def checked(self, exact: FloquetMap) -> "Landscape":
        """The same with an exact map, which then shows in its table and its plot, and warns of a window that it
        contradicts.
        """
        both = replace(self, exact=exact)
        pairs = zip(self.windows, both._peaks(), strict=True)
        reasons = [
            f"the exact map has P = {peak:.2g} in the window from {low:.4g} to {high:.4g} GHz, so it is not free"
            for (low, high), peak in pairs
            if (peak or 0) > 0.01
        ]
        return replace(both, warnings=self.warnings + announce(reasons))

    def _peaks(self) -> list[float | None]:
        """The exact map's largest P in each window."""
        if self.exact is None:
            return []
        inside = [
            self.exact.P[:, (low < self.exact.frequencies) & (self.exact.frequencies < high)]
            for low, high in self.windows
        ]
        return [float(np.nanmax(P)) if np.isfinite(P).any() else None for P in inside]

    @property
    def windows(self) -> list[tuple[float, float]]:
        """The ranges of frequency that no line stronger than the threshold enters, up to the full drive.

        A line is widened by its margin and its own width, and counts as strong from the last point where it is weak.
        """
        taken = [self._own]
        for line in self.lines:
            strong = line.rabi > self.threshold
            strong[:-1] |= strong[1:]
            strong &= np.isfinite(line.drive_frequency)
            if strong.any():
                place, half = line.drive_frequency[strong], (line.margin + line.rabi)[strong]
                taken.append((float((place - half).min()), float((place + half).max())))
        free, start = [], self.frequencies[0]
        for low, high in [*sorted(taken), (self.frequencies[1], np.inf)]:
            if start < min(low, self.frequencies[1]):
                free.append((start, min(low, self.frequencies[1])))
            start = max(start, high)
        return free

    def plot(self, *, against: str = "xi_squared") -> Any:
        """Draw the lines against ``"xi_squared"`` or ``"stark_shift"``, over the exact map if there is one.

        Returns the figure.
        """
        from qhb.plots import resonances

        return resonances.landscape(self, against)

    def _title(self) -> str:
        low, high = self.frequencies
        return f"resonances from {low:.4g} to {high:.4g} GHz, at weak drive and at |xi|^2 = {self.xi_squared[-1]:.4g}"

    def _table(self) -> Table:
        header = (
            "q",
            "p",
            "level",
            "weak_drive_frequency",
            "drive_frequency",
            "error",
            "rabi",
            "coexisting",
            "doubtful",
        )
        rows = [
            (
                *map(int, line.process.split(":")),
                line.level,
                *plain([line.drive_frequency[0], line.drive_frequency[-1], line.error[-1], line.rabi[-1]]),
                " ".join(f"({name})" for name in line.coexisting),
                bool(line.doubts),
            )
            for line in self.lines
        ]
        return header, rows

    def _text(self) -> str:
        peaks = self._peaks()
        rows = [(round(low, 4), round(high, 4), *peaks[n : n + 1]) for n, (low, high) in enumerate(self.windows)]
        free = aligned((("from", "to", "largest_exact_P")[: 2 + (self.exact is not None)], rows))
        return f"{super()._text()}\n\n# free of resonances above {1e3 * self.threshold:g} MHz\n{free}"

    def to_dict(self) -> dict[str, Any]:
        lines = [
            {key: plain(v) if isinstance(v, np.ndarray) else v for key, v in line._asdict().items()}
            for line in self.lines
        ]
        data = {
            "unit": "GHz",
            "frequencies": self.frequencies,
            "xi_squared": plain(self.xi_squared),
            "threshold": self.threshold,
        }
        if self.exact is not None:
            data["floquet"] = self.exact.to_dict() | {"largest_P": self._peaks()}
        return data | {"lines": lines, "windows": self.windows, "warnings": list(self.warnings)}


def checked_levels(levels: Sequence[int]) -> tuple[int, ...]:
    limits.whole("the number of starting levels", len(levels), 1, 10)
    return tuple(sorted({limits.whole("a starting level", level, 0, limits.LEVELS // 4) for level in levels}))


def compute(
    catalogue: Catalogue,
    device: Device,
    window: tuple[float, float],
    power: float,
    *,
    levels: Sequence[int],
    photons: int | None,
    threshold: float,
    order: int | None,
) -> Landscape:
    powers = power * np.linspace(0, 1, POINTS) ** 1.5  # dense where strengths rise fastest
    planner = Planner(catalogue, device.vary(xi_squared=powers), order)
    reach = (
        limits.whole(
            "photons, the largest q + p,",
            (16 if planner.even else 9) if photons is None else photons,
            3,
            limits.ORDER + 2,
        )
        - 2
    )
    # A line moves by about the Stark shift of each of its quanta; allow for several times the usual one.
    sway = 8 * power * max(planner._anharmonicity, float(nearby.smallness(device) ** 2 * device.modes[0].frequency) / 5)
    transitions, beyond, starts = [], [], checked_levels(levels)
    for u, v in reachable_labels(planner.generic._frame, reach, planner.generic._allowed(reach)):
        for level in starts if u < 0 < v != -u else ():
            one = Transition(-u, v, level)
            weak = float(
                planner.weak_drive_frequency(one if one.target <= planner.top else one._replace(q=planner.top - level))[
                    0
                ]
            )
            if one.target > planner.top:
                beyond += [one] * (weak < window[1] + sway and one.q / v * device.modes[0].frequency > window[0])
            elif window[0] - sway * one.q / v < weak < window[1] + sway * one.q / v:
                transitions.append(one)
    lines = []
    for line in planner.lines(transitions, power):
        crossing = line.in_frequency()
        place = np.where(crossing.found, crossing.frequency.value, np.nan)
        if crossing.found.any() and np.nanmin(place) < window[1] and np.nanmax(place) > window[0]:
            doubts = [
                *resonance.doubts(planner, line, crossing),
                *["the line is lost at some drive strengths"] * (not crossing.found.all()),
            ]
            figures = place, crossing.frequency.error, abs(crossing.coupling.value), line.stark_shift(crossing)
            lines.append(
                ResonanceLine(line.transition.name, line.transition.level, *figures, line.coexisting, tuple(doubts))
            )
    lines.sort(key=lambda line: (line.level, np.nanmax(line.drive_frequency)))
    reasons = list(nearby.circuit_doubts(device))
    if doubtful := sum(bool(line.doubts) for line in lines):
        reasons.append(
            f"{doubtful} of the {len(lines)} lines are doubtful at full drive (JSON gives the reasons);"
            " check your window with --floquet"
        )
    if beyond:
        reasons.append(
            f"processes that end above level {planner.top}, the last in the well, are left out;"
            " only --floquet shows them"
        )
    # The (q:q) processes lie between f01 and the mean spacing up to the last level that they reach.
    last = max(min(planner.top, max(levels) + (reach + 2) // 2), max(levels) + 1)
    spacings = [
        float(planner.weak_drive_frequency(Transition(n - low, n - low, low))[0])
        for low in levels
        for n in (low + 1, last)
    ]
    own = min(0.9 * spacings[0], min(spacings) - sway / 3), max(1.1 * spacings[0], max(spacings) + sway / 3)
    if window[0] < own[1] and own[0] < window[1]:
        reasons.append(
            f"from {own[0]:.3f} to {own[1]:.3f} GHz lie the mode's own frequency and the Q:Q processes, which have no"
            " lines; no window is offered there"
        )
    return Landscape(window, powers, starts, threshold, tuple(lines), announce(reasons), own)
