"""Every collision that a pump meets in a window of its frequency, in any circuit, and what stays free."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from qhb.brute_force import methods
from qhb.brute_force.survey import Survey
from qhb.circuits.tones import Measure
from qhb.model.transition import Quanta
from qhb.output.numbers import plain
from qhb.output.printing import Json, Result
from qhb.output.tables import Table, aligned
from qhb.predictions.landscape import stretches, tracing
from qhb.predictions.landscape.scan import Scan
from qhb.predictions.landscape.stretches import OWN_BAND, Range
from qhb.predictions.landscape.tracing import DIAGRAMS, CollisionLine
from qhb.support import limits
from qhb.support.errors import InputError, announce
from qhb.uncertainty import charge_dispersion, wells

if TYPE_CHECKING:
    from matplotlib.figure import Figure

PRINTED = 40
"""The text lists so many of the strongest lines, and any other that carries no doubt."""
GRID = 401
"""The frequencies at which the sign of a Stark shift is tried."""


def _spelt(level: int | dict[str, int]) -> str:
    """As ``--level`` takes it."""
    return ",".join(f"{name}={n}" for name, n in level.items() if n) or "0" if isinstance(level, dict) else str(level)


@dataclass(frozen=True, eq=False, repr=False)
class Collisions(Result):
    """The landscape of any circuit, in GHz. Its lines are ranked by their strength under the full drive.

    Attributes:
        held: the strength that the drive keeps as its frequency moves, in words.
        powers: the parts of its full power along which each line runs.
        threshold: the Rabi strength from which a line closes a window.
        windows: the ranges of frequency that no line stronger than that enters, up to the full drive.
        unknown: the stretches where one may lie that the series does not place. They are in no window.
        resonant: for one mode, where exact Floquet theory finds an anticrossing instead. Nor are these.
        searched: the most ``photons`` in a process that was looked for, the most ``quanta`` at its end, and the
            limit that was set on both ``together``, if any.

    >>> found = qubit_and_cavity.landscape(frequencies=(12.5, 12.9), xi_squared=0.01, levels=[0], order=6)
    >>> found.held, len(found.windows)
    ('|xi|^2 = 0.01', 2)
    """

    frequencies: Range
    held: str
    powers: np.ndarray
    levels: tuple[int | dict[str, int], ...]
    threshold: float
    lines: tuple[CollisionLine, ...]
    windows: list[Range]
    unknown: tuple[Range, ...]
    resonant: tuple[Range, ...]
    searched: dict[str, int | None]
    warnings: tuple[str, ...]
    _has_offset_charge: bool

    def plot(self, *, against: str = "xi_squared") -> "Figure":
        """Draw each line's strength against its frequency as the drive rises, and return the figure.

        Args:
            against: is for the landscapes of Q:P, and can only be left as it is.

        >>> figure = qubit_and_cavity.landscape(frequencies=(12.5, 12.9), xi_squared=0.01, levels=[0], order=6).plot()
        """
        from qhb.output.plots import collisions

        if against != "xi_squared":
            raise InputError("this landscape is drawn against the Rabi strength; leave out against")
        lines = [
            collisions.StrengthCurve(one.process, one.drive_frequency, one.error, one.rabi, one.method == DIAGRAMS)
            for one in self.lines
        ]
        return collisions.landscape(lines, self.frequencies, self.windows, self.unknown, self.threshold, self.held)

    def _title(self) -> str:
        low, high = self.frequencies
        return f"collisions from {low:.4g} to {high:.4g} GHz, at weak drive and at {self.held} for every frequency"

    def _table(self) -> Table:
        figures = ("weak_drive_frequency", "drive_frequency", "error", "rabi", "rabi_error", "xi_squared")
        rows = [
            (
                line.process,
                _spelt(line.level),
                *plain([line.drive_frequency[0], *(getattr(line, name)[-1] for name in figures[1:])]),
                line.method,
                bool(line.doubts),
            )
            for line in self.lines
        ]
        return ("process", "level", *figures, "method", "doubtful"), rows

    def _text(self) -> str:
        header, rows = self._table()
        shown = [row for n, row in enumerate(rows) if n < PRINTED or not self.lines[n].doubts]
        more = f"\n# and {len(rows) - len(shown)} weaker ones, which CSV and JSON list" * (len(rows) > len(shown))
        scope = "of up to {photons} photons and {quanta} quanta".format(**self.searched)
        scope += f", and {self.searched['together']} together" * bool(self.searched["together"])
        parts = [
            f"# {self._title()}\n{aligned(stretches.readable_lines((header, shown))) if rows else 'none'}{more}",
            stretches.listed(f"free of collisions above {1e3 * self.threshold:g} MHz, {scope}", self.windows),
        ]
        if self.resonant:
            parts.append(stretches.listed("resonant by exact Floquet", self.resonant))
        if self.unknown:
            parts.append(stretches.listed("unknown: a collision that is only estimated may lie here", self.unknown))
        if self._has_offset_charge:
            parts.append("# all at one offset charge, ng = 0 unless it is given; levels above a well move with it")
        traced = [line for line in self.lines[:PRINTED] if line.method == DIAGRAMS]
        return "\n\n".join([*parts, *stretches.reasons(doubt for line in traced for doubt in line.doubts)])

    def to_dict(self) -> Json:
        lines = [
            {key: plain(v) if isinstance(v, np.ndarray) else v for key, v in line._asdict().items()}
            for line in self.lines
        ]
        data: Json = {"unit": "GHz", "frequencies": self.frequencies, "held": self.held, "powers": plain(self.powers)}
        data |= {"levels": list(self.levels), "threshold": self.threshold, "searched": self.searched}
        return data | {
            "unknown": list(self.unknown),
            "resonant": list(self.resonant),
            "lines": lines,
            "windows": self.windows,
            "warnings": list(self.warnings),
        }


def _shifts_the_other_way(survey: Survey) -> Iterator[Range]:
    """Where no strength gives the Stark shift that the first tone is to keep."""
    tone = survey.expansion.tones[0]
    if tone.measure is Measure.STARK_SHIFT:
        grid = np.linspace(*survey.window, GRID)
        for n in np.flatnonzero(survey.stark_slope(0, grid) * tone.strength <= 0).tolist():
            yield grid[max(n - 1, 0)], grid[min(n + 1, GRID - 1)]


def _by_exact_ramps(
    scan: Scan, survey: Survey, closed: list[Range], unknown: list[Range], threshold: float
) -> stretches.Scanned:
    """For one mode, they settle all that is not closed, but for the band around its own frequency."""
    f01 = survey.response.energies[survey.places[1,]] - survey.response.energies[0]
    band = (1 - OWN_BAND) * f01, (1 + OWN_BAND) * f01
    candidates = stretches.between([*closed, band], scan.window)
    levels = [n for (n,) in survey.starts]
    found = stretches.scanned(
        survey.expansion, candidates, survey.xi_squared, levels, threshold, quiet=scan.problem.source.file.quiet
    )
    return found._replace(unknown=(*found.unknown, *stretches.joined(unknown, band)))


def compute(
    scan: Scan, starts: Sequence[Quanta], *, photons: int | None, threshold: float, order: int | None
) -> Collisions:
    """`photons` limits the quanta and photons of a process together."""
    expansion, window = scan.problem.expansion, scan.window
    if photons is not None:
        limits.whole("photons, the most quanta and photons together,", photons, 2, limits.PHOTONS)
    if order is not None:
        limits.whole("the order", order, 1, limits.ORDER)
    if not threshold:
        raise InputError("the threshold is zero, and some collision is above that anywhere; give one, such as 1 kHz")
    survey = Survey(expansion, window, starts, scan.idle)
    collisions = list(survey.collisions(photons))
    lines, taken, unknown, at_the_limit = tracing.trace(scan, survey, collisions, threshold, order)
    lines.sort(key=lambda line: -line.rabi[-1])
    reasons = list(wells.doubts(expansion))
    if doubtful := sum(bool(line.doubts) for line in lines):
        reasons.append(
            f"{doubtful} of the {len(lines)} lines are doubtful or only estimated; the windows allow for that"
        )
    wrong = list(_shifts_the_other_way(survey))
    resonant: tuple[Range, ...] = ()
    if methods.can_ramp(expansion) and photons is None:
        resonant, still_unknown, doubts = _by_exact_ramps(scan, survey, taken + wrong, unknown, threshold)
        unknown = list(still_unknown)
        reasons += doubts
    elif at_the_limit and photons is None:
        unknown.append(window)
        reasons.append(
            f"{at_the_limit[0].process} is far above the threshold, so processes past the {survey.photons} photons and"
            f" {survey.quanta} quanta that were searched may be too; no window is offered. Weaken the drive, raise the"
            " threshold, or limit the search with --photons"
        )
    if wrong:
        unknown += wrong
        reasons.append("at some frequencies the drive shifts f01 the other way; they are marked as unknown")
    return Collisions(
        frequencies=window,
        held=scan.held,
        powers=tracing.POWERS.copy(),
        levels=tuple(dict(zip(expansion.modes, one, strict=True)) if one[1:] else one[0] for one in starts),
        threshold=threshold,
        lines=tuple(lines),
        windows=stretches.between([*unknown, *taken, *resonant], window),
        resonant=resonant,
        unknown=stretches.joined(unknown, window),
        searched={"photons": survey.photons, "quanta": survey.quanta, "together": photons},
        warnings=announce(reasons),
        _has_offset_charge=bool(charge_dispersion.islands(expansion)),
    )
