"""Every resonance in a window of drive frequency and strength, and the frequencies that stay free, as a result."""

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from qhb.brute_force.maps import FloquetMap
from qhb.output.numbers import plain
from qhb.output.printing import Json, Result
from qhb.output.tables import Table
from qhb.predictions.landscape import line_tables, stretches
from qhb.predictions.landscape.line import ESTIMATE, NamedLevel, ResonanceLine
from qhb.predictions.landscape.readout import ReadoutVerdict
from qhb.predictions.landscape.stretches import Range
from qhb.support import doubts
from qhb.support.doubts import Cause, Doubt
from qhb.support.errors import InputError, announce, quoted

if TYPE_CHECKING:
    from matplotlib.figure import Figure

NOT_FREE = 0.01
"""An exact map contradicts a window where its P is above this."""
SAME_POWER = 1 + 1e-9
"""A map's |ξ|² within this factor of the landscape's differs from it by rounding alone."""
AXES = ("xi_squared", "stark_shift", "rabi")
"""The attributes of a line that a plot can have on its vertical axis."""


def _refutation(window: Range, peak: float) -> Doubt:
    """The doubt about a window in which an exact map has this largest P."""
    low, high = window
    text = f"the exact map has P = {peak:.2g} in the window from {low:.4g} to {high:.4g} GHz, so it is not free there"
    return Doubt(text, Cause.NEAR_PROCESS, figures=["windows"])


@dataclass(frozen=True, eq=False, repr=False)
class Landscape(Result):
    """The resonances that a drive meets as its frequency moves across a window, and what stays free of them. In GHz.

    Attributes:
        frequencies: the window.
        held: the strength that the drive keeps as its frequency moves, in words.
        powers: the parts of the full power along which each line runs.
        xi_squared: the drive's |ξ|² at those powers. If it changes across the window, this is its median, and each line
            has its own.
        levels: the states from which the lines start.
        threshold: the Rabi strength from which a line closes a window.
        photons: the most quanta and photons together, if a limit was given. The windows then ignore larger processes.
        searched: the most ``photons`` in a process that can have a line, the most ``quanta`` at its end, and the limit
            on both ``together``, if there is one.
        windows: the ranges of frequency that no line stronger than the threshold enters, up to the full drive.
        resonant: the stretches beside the traced lines in which exact Floquet theory finds an anticrossing.
        unknown: the stretches that may hold a resonance, and that nothing has settled. They are in no window.
        readout: the verdict on a readout resonator's own frequency, if there is a readout and the window holds that.
        exact: the map that `checked` has added.

    >>> landscape = transmon.landscape(frequencies=(10.5, 11.5), levels=[0], photons=6, order=8)
    >>> landscape.held, np.round(landscape.windows, 1).tolist()
    ('|xi|^2 = 0.5', [[10.5, 10.9], [11.2, 11.5]])
    """

    frequencies: Range
    held: str
    powers: np.ndarray
    xi_squared: np.ndarray
    levels: tuple[NamedLevel, ...]
    threshold: float
    photons: int | None
    searched: dict[str, int | None]
    lines: tuple[ResonanceLine, ...]
    windows: list[Range]
    resonant: tuple[Range, ...]
    unknown: tuple[Range, ...]
    readout: ReadoutVerdict | None
    warnings: tuple[Doubt, ...]
    _full_powers: np.ndarray
    """|ξ|² of the full drive, at evenly spaced frequencies across the window."""
    _writes_ratios: bool
    _is_ramped: bool
    _has_offset_charge: bool
    exact: FloquetMap | None = None

    def checked(self, exact: FloquetMap) -> "Landscape":
        """This landscape with an exact map. The map shows in the plot, and cuts the windows that it refutes.

        Args:
            exact: from `System.floquet_map`.

        >>> window = dict(frequencies=(9.4, 9.6), levels=[0])
        >>> exact = transmon.floquet_map(**window, grid=(3, 4))
        >>> transmon.landscape(**window, photons=6, order=8).checked(exact).warnings
        ()
        """
        numbered_levels(self)
        reasons = [
            _refutation(window, peak)
            for window, peak in zip(self.windows, self._peaks_in_windows(exact), strict=True)
            if peak is not None and peak > NOT_FREE
        ]
        refuted = stretches.around(self._peaks(exact) > NOT_FREE, exact.frequencies)
        windows = stretches.without(self.windows, refuted, self.frequencies)
        return replace(self, exact=exact, windows=windows, warnings=self.warnings + announce(reasons))

    def _peaks(self, exact: FloquetMap) -> np.ndarray:
        """The largest P of a map at each of its frequencies, up to this landscape's drive. NaN means not known."""
        grid = np.linspace(*self.frequencies, len(self._full_powers))
        full_powers = np.interp(exact.frequencies, grid, self._full_powers)
        is_reached = exact.xi_squared <= SAME_POWER * full_powers[:, None]
        return np.fmax.reduce(np.where(is_reached, exact.P, np.nan), axis=(0, 2))

    def _peaks_in_windows(self, exact: FloquetMap) -> list[float | None]:
        """The largest P of a map in each window, or None if the map has no point there."""
        peaks = self._peaks(exact)
        largest: list[float | None] = []
        for low, high in self.windows:
            inside = peaks[(low < exact.frequencies) & (exact.frequencies < high) & np.isfinite(peaks)]
            largest.append(float(inside.max()) if len(inside) else None)
        return largest

    def plot(self, *, against: str = "xi_squared") -> "Figure":
        """Draw the lines and the windows, over the exact map if there is one, and return the figure.

        Args:
            against: the vertical axis. ``"xi_squared"`` and ``"stark_shift"`` give a panel for each starting level, and
                ``"rabi"`` gives one for all. The states of several modes are too many for a panel each, so their
                landscape is always drawn against the Rabi strength.

        >>> figure = transmon.landscape(frequencies=(10.5, 11.5), photons=6, order=8).plot(against="stark_shift")
        """
        from qhb.output.plots import landscapes, resonances

        if against not in AXES:
            raise InputError(f"a landscape cannot be plotted against {quoted(against)}; choose {', '.join(AXES)}")
        if self.exact and (against != "xi_squared" or self.exact.levels != self.levels):
            raise InputError("over an exact map, plot against xi_squared, and make both from the same levels")
        levels = [level for level in self.levels if isinstance(level, int)]
        if not levels and against == "stark_shift":
            raise InputError("a landscape of several modes is drawn against the Rabi strength; leave out against")

        curves = [
            landscapes.LineCurve(
                name=line.process,
                level=line.level,
                frequency=line.drive_frequency,
                error=line.error,
                rabi=line.rabi,
                height=abs(getattr(line, against)),
                is_traced=line.method != ESTIMATE,
            )
            for line in self.lines
        ]
        bands = landscapes.Bands(
            window=self.frequencies,
            held=self.held,
            threshold=self.threshold,
            free=self.windows,
            resonant=stretches.between([*self.windows, *self.unknown], self.frequencies),
            unknown=self.unknown,
            resonator=self.readout.frequency if self.readout else None,
        )
        if against == "rabi" or not levels:
            return landscapes.by_strength(curves, bands)
        if against == "stark_shift":
            return landscapes.by_stark_shift(curves, bands, levels)
        exact_map = resonances.Map(self.exact.frequencies, self.exact.xi_squared, self.exact.P) if self.exact else None
        return landscapes.by_power(curves, bands, levels, self.xi_squared[-1], exact_map)

    def _title(self) -> str:
        low, high = self.frequencies
        return f"resonances from {low:.4g} to {high:.4g} GHz, at weak drive and at {self.held}"

    def _table(self) -> Table:
        return line_tables.for_programs(self.lines, writes_ratios=self._writes_ratios)

    def _readable(self) -> Table:
        return line_tables.for_readers(self.lines)

    def _scope(self) -> str:
        """What the windows are free of."""
        if self._is_ramped:
            return "checked by exact Floquet"
        if self.photons is not None:
            return f"but only of those with q + p <= {self.photons}, for q quanta and p photons"
        return f"of up to {self.searched['photons']} photons and {self.searched['quanta']} quanta"

    def _text(self) -> str:
        peaks = self._peaks_in_windows(self.exact) if self.exact else None
        free = f"free of resonances above {1e3 * self.threshold:g} MHz, {self._scope()}"
        blocks = [line_tables.readout_as_text(self.readout)] if self.readout else []
        blocks.append(line_tables.stretches_as_text(free, self.windows, peaks))
        blocks.append(line_tables.lines_as_text(self._title(), self.lines))
        if self.resonant:
            blocks.append(line_tables.stretches_as_text("resonant by exact Floquet", self.resonant))
        if self.unknown:
            blocks.append(line_tables.stretches_as_text("unknown: a resonance may lie here", self.unknown))
        if self._has_offset_charge:
            blocks.append("# all at one offset charge, ng = 0 unless it is given; levels above a well move with it")
        blocks.append(line_tables.doubts_as_text(self.lines))
        return "\n\n".join(block for block in blocks if block)

    def to_dict(self) -> Json:
        data: Json = {
            "unit": "GHz",
            "frequencies": self.frequencies,
            "held": self.held,
            "powers": plain(self.powers),
            "xi_squared": plain(self.xi_squared),
            "levels": list(self.levels),
            "threshold": self.threshold,
            "searched": self.searched,
            "lines": [line_tables.as_plain_data(line) for line in self.lines],
            "windows": self.windows,
            "resonant": list(self.resonant),
            "unknown": list(self.unknown),
            "readout": line_tables.readout_as_plain_data(self.readout) if self.readout else None,
            "warnings": list(map(str, self.warnings)),
            "doubts": [doubts.as_data(doubt) for doubt in self.warnings],
        }
        if self.exact:
            data["floquet"] = self.exact.to_dict() | {"largest_P": self._peaks_in_windows(self.exact)}
        return data


def numbered_levels(landscape: Landscape) -> list[int]:
    """The starting levels as an exact map takes them, which is by number."""
    levels = [level for level in landscape.levels if isinstance(level, int)]
    if not levels:
        raise InputError("an exact map goes with the landscape of one mode; check a line with `resonance` instead")
    return levels
