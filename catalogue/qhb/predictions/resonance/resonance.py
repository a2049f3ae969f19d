"""One resonance, as a result."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from qhb.brute_force.anticrossing import Anticrossing
from qhb.circuits.expansion import Expansion, Sweep
from qhb.effective import well
from qhb.effective.problem import Problem
from qhb.output import readable
from qhb.output.numbers import plain, somewhere
from qhb.output.printing import Json, Result
from qhb.output.tables import Table, aligned
from qhb.predictions.resonance import planning, pumping
from qhb.predictions.resonance.checking import CHECK, checked, roughness
from qhb.predictions.resonance.lines import Crossing, Line
from qhb.predictions.resonance.planning import Planner, Process, coexisting
from qhb.predictions.resonance.pumping import CROWDED, ROUGH_STRENGTH, Gate, Level
from qhb.support import limits
from qhb.support.errors import InputError, announce
from qhb.uncertainty import estimate_output, estimates, series_tail, wells
from qhb.uncertainty.estimates import Estimate
from qhb.uncertainty.figures import CLEAR_LABEL

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

ROUGH_PLACE = 0.03
"""The error of the detuning, over the mode's frequency, from which a position has not converged."""
ON_HIGH_LEVELS = 0.05
"""The upper state's weight on poorly placed levels that draws a warning. Below it, their shift in the error serves."""
NEARBY = 0.05
"""The mixing angle from which a process that is not kept is named."""

_FIGURES = ("drive_frequency", "xi_squared", "rabi")


@dataclass(frozen=True, eq=False, repr=False)
class Resonance(Result):
    """Where a process is resonant from `level`, and its Rabi strength: half the narrowest gap. In GHz.

    Attributes:
        level: for several modes, the quanta in each by its name.
        coexisting: for Q:P of one mode, the other processes that were kept in K. Otherwise it keeps every slow one.
        nearby: those that are near too, but were not kept. The errors allow for them.
        levels: for Q:P of one mode, the Fock states on which K was diagonalized.
        floquet: the exact anticrossing, with the same three figures as plain numbers. It is there if it was asked for,
            and for a single point of one mode also if the diagrams' figures are rough or doubtful.

    >>> found = transmon.vary(xi_squared=0.1).resonance("4:2", order=8)
    >>> round(float(found.drive_frequency), 2), round(1e3 * float(found.rabi), 1)  # GHz, MHz
    (11.14, 1.5)
    """

    process: str
    level: int | dict[str, int]
    order: int
    drive_frequency: Estimate
    xi_squared: Estimate
    rabi: Estimate
    coexisting: tuple[str, ...]
    nearby: tuple[str, ...]
    levels: tuple[int, ...]
    floquet: Anticrossing | None
    warnings: tuple[str, ...]
    _sweep: Sweep
    _under_drive: Callable[[], dict[str, Estimate]] = dict
    _is_doubtful: bool = False

    @cached_property
    def under_drive(self) -> dict[str, Estimate]:
        """For a gate, figures at the resonance by name, in GHz. They are found when they are first asked for.

        They are the ``stark_shift`` of each mode that takes part, their ``cross_kerr`` (ZZ), and with a control mode
        the ``zx`` and ``ix`` of H = zx ZX + ix IX. A level that the process splits counts at the centre of its line.
        """
        return self._under_drive()

    @property
    def gate_time(self) -> Estimate:
        """That of a full transfer at constant amplitude, 1 / (4 × rabi), in ns. It is NaN where there is none."""
        rabi = np.where(self.rabi.value == 0, np.nan, self.rabi.value)
        return Estimate(
            (self.order,),
            1 / (4 * rabi[None]),
            estimates.scaled_parts(self.rabi.error_parts, 1 / (4 * rabi**2)),
            unit="ns",
        )

    def plot(self, quantity: str = "rabi", *, ax: "Axes | None" = None) -> "Figure":
        """Draw a figure along a sweep of one parameter, and return the matplotlib figure.

        Args:
            quantity: ``"rabi"``, ``"drive_frequency"``, or a name in `under_drive`.
            ax: the axes to draw on; new ones by default.

        >>> figure = transmon.vary(xi_squared=np.linspace(0.1, 0.2, 3)).resonance("4:2", order=8).plot()
        """
        from qhb.output.plots import spectra

        figures = {"rabi": self.rabi, "drive_frequency": self.drive_frequency}
        figures = figures if quantity in figures else figures | self.under_drive
        if quantity not in figures:
            raise InputError(f"there is no {quantity!r} to plot; choose {', '.join(figures)}")
        label, x = estimate_output.axis_of(self._sweep)
        return spectra.by_order(x, {"": estimate_output.curve_of(figures[quantity])}, label, quantity, ax)

    def _figures(self) -> dict[str, Estimate]:
        figures = {name: getattr(self, name) for name in _FIGURES}
        return figures if self.levels else figures | {"gate_time_ns": self.gate_time, **self.under_drive}

    def _title(self) -> str:
        if not self.levels:
            first = self.level if isinstance(self.level, dict) else {"level": self.level}
            filled = ", ".join(f"{name}={n}" for name, n in first.items() if n) or "the ground state"
            return f"{self.process} from {filled}, through order {self.order}"
        kept = f"; coexisting with {', '.join(self.coexisting)}" if self.coexisting else ""
        kept += f"; near {', '.join(self.nearby)}, which the errors allow for" if self.nearby else ""
        return f"({self.process}) from level {self.level}, through order {self.order}{kept}; levels {list(self.levels)}"

    def _table(self) -> Table:
        header, rows = estimate_output.as_table(self._sweep, self._figures())
        if not self.floquet:
            return header, rows
        return (*header, "floquet"), [
            (*row, getattr(self.floquet, str(row[0])) if row[0] in _FIGURES else None) for row in rows
        ]

    def _readable(self) -> Table:
        if not self.floquet:
            return estimate_output.as_readable(self._sweep, self._figures())
        return readable.by_row(self._table(), {name: one.unit for name, one in self._figures().items()})

    def _text(self) -> str:
        """Exact figures come first where the series is in doubt."""
        if not self.floquet or not self._is_doubtful:
            return super()._text()
        rows = [(name, getattr(self.floquet, name), self.floquet.error * (name == "rabi")) for name in _FIGURES]
        exact = aligned(readable.by_row((("quantity", "value", "error"), rows), {"xi_squared": ""}))
        series = aligned(estimate_output.as_readable(self._sweep, self._figures()))
        return (
            f"# exact Floquet, since the diagrams' figures below are rough\n{exact}\n\n"
            f"# from the diagrams: {self._title()}\n{series}"
        )

    def to_dict(self) -> Json:
        data: Json = {"unit": "GHz", "process": self.process, "level": self.level, "order": self.order}
        data |= {name: plain(e.value) for name, e in self._figures().items()}
        data |= {"errors": {name: plain(e.error) for name, e in self._figures().items()}}
        data |= {"coexisting": list(self.coexisting), "nearby": list(self.nearby), "levels": list(self.levels)}
        if self.floquet:
            data["floquet"] = {name: getattr(self.floquet, name) for name in (*_FIGURES, "error", "ambiguous")}
        return data | {"warnings": list(self.warnings)}


def _has_not_converged(line: Line, crossing: Crossing) -> np.ndarray:
    bare = line.expansion.sweep.shaped(line.expansion.frequencies[0])
    rough = line.transition.photons[0] * crossing.frequency.error > ROUGH_PLACE * bare
    return (
        rough
        | series_tail.diverges(crossing.frequency.partials, bare)
        | series_tail.diverges(crossing.power.partials, 1)
    )


def _doubts(planner: Planner, line: Line, crossing: Crossing) -> Iterator[str]:
    (upper,) = line.transition.end
    around = crossing.surroundings
    if np.any(outside := planner.outside(upper, crossing.power.value)):
        yield f"level {upper} leaves the well{somewhere(outside)}; the series does not describe it"
    elif np.any(high := planner.outside(round(well.HIGH * upper), crossing.power.value)):
        yield (
            f"level {upper} lies high in the well{somewhere(high)}, where the true error can be"
            f" far above the estimate{CHECK}"
        )
    if np.any(poor := _has_not_converged(line, crossing)):
        yield f"the series for its position has not converged{somewhere(poor)}{CHECK}"
    if np.any(rough := crossing.coupling.error > ROUGH_STRENGTH * np.abs(crossing.coupling.value)):
        yield f"order {line.tunable.order} gives only the rough size of its strength{somewhere(rough)}{CHECK}"
    if np.any(felt := around.poorly_placed > ON_HIGH_LEVELS):
        yield f"the upper state mixes with levels too high for the series to place{somewhere(felt)}{CHECK}"
    if np.any(crowded := around.crowding > CROWDED):
        yield (
            f"its strength rivals the distance to a third level{somewhere(crowded)}, so it is no two-level"
            " crossing, and its place is loosely defined"
        )
    if np.any(mixed := around.purity < CLEAR_LABEL):
        yield (
            f"the upper state holds only {around.purity.min():.0%} of level {upper}{somewhere(mixed)},"
            " so the name is ambiguous"
        )


def doubts(planner: Planner, line: Line, crossing: Crossing) -> list[str]:
    where = f"({Process.of(line.transition.label).name}) from level {line.transition.start[0]}"
    return [f"{where}: {doubt}" for doubt in _doubts(planner, line, crossing)]


def predict(planner: Planner, process: str, level: int, *, in_frequency: bool) -> tuple[Line, Crossing]:
    transition = planner.transition(process, level)
    (line,) = planner.lines([transition], planner.typical_power())
    crossing = line.in_frequency() if in_frequency else line.in_strength()
    if not crossing.found.all():
        cause = (
            "its upper level changes identity there, or the drive is too strong for the series"
            if in_frequency
            else "no strength does it at this frequency"
        )
        raise InputError(
            f"({process}) is not brought to resonance{somewhere(~crossing.found)}: {cause};"
            f" under a weak drive it lies at {np.median(line.weak):.4f} GHz"
        )
    return line, crossing


def _at_its_best(planner: Planner, process: str, level: int, in_frequency: bool) -> tuple[Line, Crossing]:
    """A rough resonance is found again at a higher order, which stands if its errors are smaller and still falling."""
    line, crossing = predict(planner, process, level, in_frequency=in_frequency)
    order = planner.higher_order(line.transition)
    if order is None or roughness(planner.expansion, crossing) <= 1:
        return line, crossing
    (higher,) = planner.lines([line.transition], planner.typical_power(), order)
    again = higher.in_frequency() if in_frequency else higher.in_strength()
    is_better = again.found.all() and roughness(planner.expansion, again) < roughness(planner.expansion, crossing)
    has_turned = _has_not_converged(higher, again).any() and not _has_not_converged(line, crossing).any()
    return (higher, again) if is_better and not has_turned else (line, crossing)


def is_line(expansion: Expansion, process: str) -> bool:
    """Whether this is Q:P of one mode, which has a frame of its own. Every other process is found as a gate."""
    return planning.is_of_one_mode(expansion) and (not isinstance(process, str) or "=" not in process)


def only_level(level: Level) -> int:
    """That of a lone mode."""
    if isinstance(level, Mapping | Sequence) and not isinstance(level, str) and len(level) == 1:
        (level,) = level.values() if isinstance(level, Mapping) else level
    return limits.whole("the level", 0 if level is None else level, 0, limits.LEVELS)


def _of_gate(problem: Problem, gate: Gate, process: str, floquet: bool, in_frequency: bool) -> Resonance:
    exact, reasons = checked(problem.expansion, gate, gate.transition, gate.doubts, floquet, in_frequency)
    first = gate.transition.start
    return Resonance(
        process=process.strip(),
        level=dict(zip(problem.generic.modes, first, strict=True)) if first[1:] else first[0],
        order=gate.order,
        drive_frequency=gate.frequency,
        xi_squared=replace(gate.power, unit=""),
        rabi=estimates.unsigned(gate.coupling),
        coexisting=(),
        nearby=(),
        levels=(),
        floquet=exact,
        warnings=announce(reasons),
        _sweep=problem.expansion.sweep,
        _under_drive=gate.under_drive,
        _is_doubtful=bool(reasons) or roughness(problem.expansion, gate) > 1,
    )


def compute(
    problem: Problem, process: str, level: Level, order: int | None, vary: str, floquet: bool, control: str | None
) -> Resonance:
    if vary not in ("frequency", "strength"):
        raise InputError(f"vary must be frequency or strength; got {vary!r}")
    if is_line(problem.expansion, process) and control is None:
        return _of_line(problem, process, only_level(level), order, vary == "frequency", floquet)
    gate = pumping.predict(problem, process, level, order, control, in_frequency=vary == "frequency")
    return _of_gate(problem, gate, process, floquet, vary == "frequency")


def _of_line(
    problem: Problem, process: str, level: int, order: int | None, in_frequency: bool, floquet: bool
) -> Resonance:
    expansion = problem.expansion
    planner = Planner(problem.source, expansion, problem.generic.slow, order)
    line, crossing = _at_its_best(planner, process, level, in_frequency)
    reasons = [*wells.doubts(expansion), *doubts(planner, line, crossing)]
    is_suspect = any(one.may_be_resonant for one in line.neighbours)
    exact, reasons = checked(
        expansion, crossing, line.transition, reasons, floquet, in_frequency, is_suspect=is_suspect
    )
    near = [one.label for one in line.neighbours if np.any(one.mixing_angle(crossing.power.value) > NEARBY)]
    return Resonance(
        process=Process.of(line.transition.label).name,
        level=level,
        order=line.tunable.order,
        drive_frequency=crossing.frequency,
        xi_squared=replace(crossing.power, unit=""),
        rabi=estimates.unsigned(crossing.coupling),
        coexisting=coexisting(line),
        nearby=tuple(dict.fromkeys(Process.of(label).name for label in near)),
        levels=tuple(sorted(set(line.basis.quanta[:, 0].tolist()))),
        floquet=exact,
        warnings=announce(reasons),
        _sweep=expansion.sweep,
        _is_doubtful=bool(reasons) or roughness(expansion, crossing) > 1,
    )
