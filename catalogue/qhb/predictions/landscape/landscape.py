"""Every resonance in a window of drive frequency and strength, and the frequencies that stay free of them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from qhb.brute_force.maps import FloquetMap
from qhb.circuits.expansion import Expansion
from qhb.effective import well
from qhb.model.processes import process
from qhb.model.transition import Transition
from qhb.output.numbers import plain
from qhb.output.printing import Json, Result
from qhb.output.tables import Table, aligned
from qhb.predictions.landscape import stretches
from qhb.predictions.landscape.stretches import OWN_BAND, Range
from qhb.predictions.resonance import resonance
from qhb.predictions.resonance.lines import Line
from qhb.predictions.resonance.planning import Planner, Process, coexisting
from qhb.support import limits
from qhb.support.errors import InputError, announce
from qhb.uncertainty import wells

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Ranges = tuple[Range, ...]

POINTS = 21
"""Along each line."""
NOT_FREE = 0.01
"""The P of an exact map that contradicts a window."""
FARTHEST_SHIFT = 8
"""A quantum's Stark shift is about twice the anharmonicity times |ξ|². Lines are sought within four times that."""
USUAL_PHOTONS = {True: 16, False: 9}
"""The largest q + p of a line, with even mixers and with all."""


class ResonanceLine(NamedTuple):
    """One process from one level, in GHz.

    Each array runs along the landscape's `xi_squared`, and `drive_frequency` is NaN where the line is lost.

    >>> line = transmon.landscape(frequencies=(10.5, 11.5), levels=[0], photons=6, order=8).lines[0]
    >>> line.process, line.level, line.drive_frequency[[0, -1]].round(1)
    ('4:2', 0, array([11.2, 10.9]))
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
        q, p = process(self.process)
        return np.minimum(self.error, self.error[0] + abs(self.stark_shift) * q / p)


def _taken(line: ResonanceLine, threshold: float, *, with_margin: bool) -> list[Range]:
    """A line is widened by its own width, and counts as strong from the last point where it is weak."""
    strong = line.rabi > threshold
    strong[:-1] |= strong[1:]
    strong &= np.isfinite(line.drive_frequency)
    place = line.drive_frequency[strong]
    half = (line.margin * with_margin + line.rabi)[strong]
    return [(float((place - half).min()), float((place + half).max()))] if strong.any() else []


@dataclass(frozen=True, eq=False, repr=False)
class Landscape(Result):
    """Resonance lines in GHz, from the diagrams.

    Attributes:
        threshold: the Rabi strength from which a line closes a window.
        resonant: the stretches between the lines in which exact Floquet theory finds an anticrossing all the same.
        unknown: those in which it could not tell. Neither kind is in a window.
        photons: the largest q + p, if one was given. The windows are then free of those lines, and of no others.
        exact: the map that `checked` has added.

    >>> landscape = transmon.landscape(frequencies=(10.5, 11.5), levels=[0], photons=6, order=8)
    >>> np.round(landscape.windows, 1).tolist()
    [[10.5, 10.9], [11.2, 11.5]]
    """

    frequencies: Range
    xi_squared: np.ndarray
    levels: tuple[int, ...]
    threshold: float
    lines: tuple[ResonanceLine, ...]
    warnings: tuple[str, ...]
    _own_band: Range
    exact: FloquetMap | None = None
    resonant: Ranges = ()
    unknown: Ranges = ()
    photons: int | None = None

    def checked(self, exact: FloquetMap) -> "Landscape":
        """The same with an exact map, which shows in its table and its plot, and cuts the windows that it contradicts.

        Args:
            exact: from `System.floquet_map`.

        >>> window = dict(frequencies=(9.4, 9.6), levels=[0])
        >>> exact = transmon.floquet_map(**window, grid=(3, 4))
        >>> transmon.landscape(**window, photons=6, order=8).checked(exact).warnings
        ()
        """
        reasons = [
            f"the exact map has P = {peak:.2g} in the window from {low:.4g} to {high:.4g} GHz, so it is not free there"
            for (low, high), peak in zip(self.windows, self._peaks(exact), strict=True)
            if (peak or 0) > NOT_FREE
        ]
        return replace(self, exact=exact, warnings=self.warnings + announce(reasons))

    def _peaks(self, exact: FloquetMap) -> list[float | None]:
        """The largest P in each window."""
        inside = [exact.P[:, (low < exact.frequencies) & (exact.frequencies < high)] for low, high in self.windows]
        return [float(np.nanmax(P)) if np.isfinite(P).any() else None for P in inside]

    @property
    def windows(self) -> list[Range]:
        """The ranges of frequency that no line stronger than the threshold enters, up to the full drive."""
        unchecked = self.photons is not None  # otherwise exact numerics have settled what lies in a line's margin
        lines = [one for line in self.lines for one in _taken(line, self.threshold, with_margin=unchecked)]
        closed = [self._own_band, *lines, *self.resonant, *self.unknown, *self._contradicted()]
        return stretches.between(closed, self.frequencies)

    def _contradicted(self) -> list[Range]:
        """About each frequency at which the exact map shows a resonance, as far as the next on its grid."""
        if self.exact is None:
            return []
        grid = self.exact.frequencies
        shows = (
            np.nan_to_num(self.exact.P[..., self.exact.xi_squared <= self.xi_squared[-1] * (1 + 1e-9)]) > NOT_FREE
        ).any(axis=(0, 2))
        return [
            (float(grid[max(n - 1, 0)]), float(grid[min(n + 1, len(grid) - 1)])) for n in np.flatnonzero(shows).tolist()
        ]

    def plot(self, *, against: str = "xi_squared") -> "Figure":
        """Draw the lines, over the exact map if there is one, and return the figure.

        Args:
            against: the vertical axis, ``"xi_squared"`` or ``"stark_shift"``.

        >>> figure = transmon.landscape(frequencies=(10.5, 11.5), photons=6, order=8).plot(against="stark_shift")
        """
        from qhb.output.plots import resonances

        exact = self.exact
        by_power = against == "xi_squared"
        if against not in ("xi_squared", "stark_shift") or (exact and (not by_power or exact.levels != self.levels)):
            raise InputError(
                "plot against xi_squared or stark_shift; over an exact map, against xi_squared and from the same levels"
            )
        lines = [
            resonances.Trace(
                line.process,
                line.level,
                line.drive_frequency,
                self.xi_squared if by_power else abs(1e3 * line.stark_shift),
                line.margin,
                line.rabi,
            )
            for line in self.lines
        ]
        return resonances.landscape(
            lines,
            levels=self.levels,
            frequencies=self.frequencies,
            windows=self.windows,
            unknown=self.unknown,
            resonant=self.resonant,
            threshold=self.threshold,
            strongest=self.xi_squared[-1] if by_power else None,
            over=resonances.Map(exact.frequencies, exact.xi_squared, exact.P) if exact else None,
        )

    def _title(self) -> str:
        low, high = self.frequencies
        return f"resonances from {low:.4g} to {high:.4g} GHz, at weak drive and at |xi|^2 = {self.xi_squared[-1]:.4g}"

    def _table(self) -> Table:
        figures = ("weak_drive_frequency", "drive_frequency", "error", "rabi")
        rows = [
            (
                *process(line.process),
                line.level,
                *plain([line.drive_frequency[0], line.drive_frequency[-1], line.error[-1], line.rabi[-1]]),
                " ".join(f"({name})" for name in line.coexisting),
                bool(line.doubts),
            )
            for line in self.lines
        ]
        return ("q", "p", "level", *figures, "coexisting", "doubtful"), rows

    def _readable(self) -> Table:
        return stretches.readable_lines(self._table())

    def _text(self) -> str:
        header = ["from", "to"]
        rows: list[tuple[object, ...]] = [(f"{low:.4f} GHz", f"{high:.4f} GHz") for low, high in self.windows]
        if self.exact:
            header.append("largest_exact_P")
            rows = [(*row, peak) for row, peak in zip(rows, self._peaks(self.exact), strict=True)]
        how = "checked by exact Floquet" if self.photons is None else f"but only of those with q + p <= {self.photons}"
        parts = [super()._text(), f"# free of resonances above {1e3 * self.threshold:g} MHz, {how}"]
        parts[-1] += f"\n{aligned((header, rows)) if rows else 'none'}"
        closed = {"resonant by exact Floquet, beside the lines": self.resonant, "unknown": self.unknown}
        parts += [stretches.listed(title, each) for title, each in closed.items() if each]
        return "\n\n".join([*parts, *stretches.reasons(doubt for line in self.lines for doubt in line.doubts)])

    def to_dict(self) -> Json:
        lines = [
            {key: plain(v) if isinstance(v, np.ndarray) else v for key, v in line._asdict().items()}
            for line in self.lines
        ]
        data: Json = {"unit": "GHz", "frequencies": self.frequencies, "xi_squared": plain(self.xi_squared)}
        data |= {"threshold": self.threshold, "resonant": list(self.resonant), "unknown": list(self.unknown)}
        if self.exact:
            data["floquet"] = self.exact.to_dict() | {"largest_P": self._peaks(self.exact)}
        return data | {"lines": lines, "windows": self.windows, "warnings": list(self.warnings)}


def checked_levels(levels: Sequence[int]) -> tuple[int, ...]:
    limits.whole("the number of starting levels", len(levels), 1, 10)
    return tuple(sorted({limits.whole("a starting level", level, 0, limits.LEVELS // 4) for level in levels}))


def strengths_up_to(power: float) -> np.ndarray:
    """The |ξ|² along a line: dense where Rabi strengths rise fastest."""
    return power * np.linspace(0, 1, POINTS) ** 1.5


class _Candidates:
    """The transitions whose lines can enter a window. The planner's sweep runs along |ξ|²."""

    def __init__(self, planner: Planner, window: Range, levels: tuple[int, ...], photons: int | None) -> None:
        expansion = planner.expansion
        self.planner = planner
        self.window = window
        self.levels = levels
        self.bare = float(expansion.frequencies[0, 0])
        self.power = float(expansion.xi_squared(0)[-1])
        usual = USUAL_PHOTONS[planner.even]
        self.photons = limits.whole(
            "photons, the largest q + p,", usual if photons is None else photons, 3, limits.ORDER + 2
        )
        smallness = max(well.smallness(expansion, junction).max() for junction in expansion.junctions)
        quartic = smallness**2 * self.bare / 5  # stands in where g_3 and g_4 cancel in the anharmonicity
        self.largest_shift = FARTHEST_SHIFT * self.power * max(planner.anharmonicity, quartic)

    def _weak(self, transition: Transition) -> float:
        return float(self.planner.weak_drive_frequency(transition)[0])

    def _every(self) -> list[tuple[Process, int]]:
        return [(one, level) for one in self.planner.processes(self.photons - 2) for level in self.levels]

    def in_the_well(self) -> list[Transition]:
        low, high = self.window
        found = []
        for one, level in self._every():
            moves = self.largest_shift * one.q / one.p
            if level + one.q <= self.planner.top and low - moves < self._weak(one.starting_at(level)) < high + moves:
                found.append(one.starting_at(level))
        return found

    def has_any_above_the_well(self) -> bool:
        """Such a line lies between that to the last level and where the bare mode would have it."""
        low, high = self.window
        top = self.planner.top
        return any(
            self._weak(Process(top - level, one.p).starting_at(level)) < high + self.largest_shift
            for one, level in self._every()
            if level + one.q > top and one.q / one.p * self.bare > low
        )

    def own_band(self) -> Range:
        """The (q:q) processes lie between f01 and the mean spacing up to the last level that they reach."""
        last = max(min(self.planner.top, max(self.levels) + self.photons // 2), max(self.levels) + 1)
        spacings = [self._weak(Process(q, q).starting_at(level)) for level in self.levels for q in (1, last - level)]
        shift = self.largest_shift / 3
        f01 = spacings[0]
        return min((1 - OWN_BAND) * f01, min(spacings) - shift), max((1 + OWN_BAND) * f01, max(spacings) + shift)


def _traced(planner: Planner, line: Line, window: Range) -> ResonanceLine | None:
    """The line, if it enters the window."""
    crossing = line.in_frequency()
    place = np.where(crossing.found, crossing.frequency.value, np.nan)
    if not crossing.found.any() or np.nanmin(place) >= window[1] or np.nanmax(place) <= window[0]:
        return None
    name = Process.of(line.transition.label).name
    lost = [] if crossing.found.all() else [f"({name}) is lost at some drive strengths"]
    return ResonanceLine(
        process=name,
        level=line.transition.start[0],
        drive_frequency=place,
        error=np.asarray(crossing.frequency.error),
        rabi=np.abs(crossing.coupling.value),
        stark_shift=line.stark_shift(crossing),
        coexisting=coexisting(line),
        doubts=(*resonance.doubts(planner, line, crossing), *lost),
    )


def compute(
    planner: Planner, circuit: Expansion, window: Range, *, levels: Sequence[int], photons: int | None, threshold: float
) -> Landscape:
    """The planner's expansion is swept over `strengths_up_to` the full drive, and `circuit` is one point of it."""
    search = _Candidates(planner, window, checked_levels(levels), photons)
    traced = [_traced(planner, line, window) for line in planner.lines(search.in_the_well(), search.power)]
    lines = sorted(filter(None, traced), key=lambda line: (line.level, np.nanmax(line.drive_frequency)))
    reasons = list(wells.doubts(planner.expansion.at(np.array([0]))))
    if doubtful := sum(bool(line.doubts) for line in lines):
        reasons.append(
            f"{doubtful} of the {len(lines)} lines are doubtful at full drive"
            + "; leave out --photons to have the windows checked" * (photons is not None)
        )
    if search.has_any_above_the_well():
        outcome = "exact Floquet has kept them out of the windows, at this offset charge"
        outcome = outcome if photons is None else "leave out --photons to have the windows checked for them"
        reasons.append(f"processes that end above level {planner.top}, the last in the well, have no lines; {outcome}")
    low, high = search.own_band()
    if window[0] < high and low < window[1]:
        reasons.append(
            f"from {low:.3f} to {high:.3f} GHz lie the mode's own frequency and the Q:Q processes, which have no"
            " lines; no window is offered there"
        )
    powers = planner.expansion.xi_squared(0)
    found = Landscape(window, powers, search.levels, threshold, tuple(lines), (), (low, high), photons=photons)
    if photons is None:
        quiet = planner.source.file.quiet
        resonant, unknown, doubts = stretches.scanned(
            circuit, found.windows, lambda _: search.power, found.levels, threshold, quiet=quiet
        )
        found = replace(found, resonant=resonant, unknown=unknown)
        reasons += doubts
    return replace(found, warnings=announce(reasons))
