"""A process's Rabi strength against a design parameter, and the values that cancel it."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from qhb.brute_force import anticrossing
from qhb.brute_force.methods import check_one_drive
from qhb.circuits.device import Device
from qhb.circuits.expansion import Expansion
from qhb.circuits.kinds import families
from qhb.effective.problem import Problem
from qhb.model.transition import Transition
from qhb.output import readable
from qhb.output.numbers import plain, table_of
from qhb.output.printing import Json, Result
from qhb.output.tables import Table
from qhb.predictions.resonance import checking, pumping, resonance
from qhb.predictions.resonance.lines import Crossing, Line
from qhb.predictions.resonance.planning import Planner, Process
from qhb.predictions.resonance.pumping import Gate, Level
from qhb.predictions.spectrum import zeros
from qhb.predictions.spectrum.zeros import Zero
from qhb.reading.quantities import Real, span
from qhb.support import limits
from qhb.support.errors import InputError, announce
from qhb.uncertainty import estimates, wells
from qhb.uncertainty.estimates import Estimate
from qhb_builder import tasks

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

ZERO_TOLERANCE = 1e-3
"""A zero is refined until the coupling is this part of its step between two points."""


@dataclass(frozen=True, eq=False, repr=False)
class Design(Result):
    """A resonance along a parameter, in GHz.

    Attributes:
        values: of the parameter.
        zeros: those that cancel the process.
        floquet_rabi: the exact strengths, if they were asked for.
        floquet_zeros: the exact zeros, likewise.

    >>> design = transmon.design("4:2", vary="xi_squared", between=(0.1, 0.2), points=2, order=8)
    >>> (1e3 * design.rabi.value).round()  # MHz
    array([1., 3.])
    """

    process: str
    parameter: str
    values: np.ndarray
    drive_frequency: Estimate
    rabi: Estimate
    zeros: tuple[Zero, ...]
    floquet_rabi: np.ndarray | None
    floquet_zeros: tuple[float, ...] | None
    warnings: tuple[str, ...]
    _unit: str

    def plot(self, *, ax: "Axes | None" = None) -> "Figure":
        """Draw the Rabi strength, and return the figure.

        Args:
            ax: the axes to draw on; new ones by default.

        >>> figure = transmon.design("4:2", vary="xi_squared", between=(0.1, 0.2), points=2, order=8).plot()
        """
        from qhb.output.plots import resonances, style

        curve = resonances.Strengths(
            self.values, np.asarray(self.rabi.value), np.asarray(self.rabi.error), self.floquet_rabi
        )
        label = style.axis_label(self.parameter, self._unit)
        return resonances.design(self.process, curve, [zero.value for zero in self.zeros], label, ax)

    def _title(self) -> str:
        found = ", ".join(readable.figure(*zero, self._unit) for zero in self.zeros) or "none"
        if self.floquet_zeros is not None:
            found += f" (Floquet: {', '.join(f'{zero:.4f}' for zero in self.floquet_zeros) or 'none'})"
        return f"({self.process}) against {self.parameter}; zeros: {found}"

    def _columns(self) -> dict[str, np.ndarray]:
        figures = {
            "drive_frequency": self.drive_frequency.value,
            "rabi": self.rabi.value,
            "rabi_error": self.rabi.error,
        }
        columns = {self.parameter: self.values, **figures, "floquet_rabi": self.floquet_rabi}
        return {name: np.asarray(column) for name, column in columns.items() if column is not None}

    def _table(self) -> Table:
        return table_of(self._columns())

    def _readable(self) -> Table:
        units = dict.fromkeys(self._columns().keys() - {"rabi_error"}, "GHz") | {self.parameter: self._unit}
        return readable.by_column(self._table(), units)

    def to_dict(self) -> Json:
        data: Json = {"unit": "GHz", "process": self.process}
        data |= {name: plain(column) for name, column in self._columns().items()}
        data["zeros"] = [zero._asdict() for zero in self.zeros]
        if self.floquet_zeros is not None:
            data["floquet_zeros"] = list(self.floquet_zeros)
        return data | {"warnings": list(self.warnings)}


class _Curve:
    """One process along a parameter.

    Args:
        predict: the resonance at some values of the parameter, from those and the expansion there.
    """

    def __init__(
        self,
        problem: Problem,
        varied: Callable[[Real], Device],
        transition: Transition,
        predict: Callable[[np.ndarray, Expansion], Crossing | Gate],
    ) -> None:
        self.executor = problem.source.file.executor
        self.varied = varied
        self.transition = transition
        self.predict = predict
        self.doubts: list[str] = []

    def predicted(self, at: np.ndarray) -> Crossing | Gate:
        return self.predict(at, self.varied(at).expansion)

    def exact(self, at: np.ndarray) -> Estimate:
        """The coupling of each exact anticrossing."""
        guess = self.predicted(at)
        places = zip(at, np.ravel(guess.frequency.value), np.ravel(guess.power.value), strict=True)
        starts = [
            checking.as_predicted(self.varied(x).expansion, f, power, in_frequency=True) for x, f, power in places
        ]
        found = list(tasks.run(partial(anticrossing.find, transition=self.transition), starts, self.executor))
        self.doubts += [doubt for one in found for doubt in one.doubts][:1]
        return Estimate((0,), np.array([[one.coupling for one in found]]))


def _of_line(
    swept: Problem, varied: Callable[[Real], Device], values: np.ndarray, process: str, level: Level, order: int | None
) -> tuple[str, Crossing | Gate, _Curve]:
    """Its levels and processes are those of the whole range, so that it is smooth."""
    planner = Planner(swept.source, swept.expansion, swept.generic.slow, order)
    line, crossing = resonance.predict(planner, process, resonance.only_level(level), in_frequency=True)

    def predict(at: np.ndarray, expansion: Expansion) -> Crossing:
        weak = np.interp(at, values, line.weak)
        tunable = line.tunable.of_another(expansion, weak)
        return Line(expansion, line.transition, tunable, line.highest, line.neighbours, weak).in_frequency()

    curve = _Curve(swept, varied, line.transition, predict)
    curve.doubts += [*wells.doubts(swept.expansion), *resonance.doubts(planner, line, crossing)]
    return Process.of(line.transition.label).name, crossing, curve


def _of_gate(
    swept: Problem, varied: Callable[[Real], Device], values: np.ndarray, process: str, level: Level, order: int | None
) -> tuple[str, Crossing | Gate, _Curve]:
    gate = pumping.predict(swept, process, level, order)

    def predict(at: np.ndarray, expansion: Expansion) -> Gate:
        return pumping.predict(replace(swept, expansion=expansion), process, level, gate.order)

    curve = _Curve(swept, varied, gate.transition, predict)
    curve.doubts += gate.doubts
    return process.strip(), gate, curve


def _unit(device: Device, name: str) -> str:
    if families.is_one(device, name):
        return ""
    drive, key = device.address(name)
    if drive is not None and key == "frequency":
        raise InputError(
            "the drive's frequency follows the resonance; vary its strength, or a parameter of the circuit"
        )
    return device.unit(name)


def compute(
    problem: Problem,
    device: Device,
    process: str,
    name: str,
    between: tuple[float, float],
    *,
    points: int,
    level: Level,
    order: int | None,
    floquet: bool,
) -> Design:
    unit = _unit(device, name)
    ends = span("between", between) if families.is_one(device, name) else device.range_of(name, "between", between)
    values = np.linspace(*ends, limits.whole("points", points, 2, limits.EVALUATIONS))
    varied = partial(families.varied, device, name)
    swept = replace(problem, expansion=varied(values).expansion)
    follow = _of_line if resonance.is_line(swept.expansion, process) else _of_gate
    title, crossing, curve = follow(swept, varied, values, process, level, order)
    along = partial(zeros.along, grid=values, tolerance=ZERO_TOLERANCE)
    cancelled = along(lambda at: curve.predicted(at).coupling, values=np.asarray(crossing.coupling.value))
    exact_rabi = exact_zeros = None
    if floquet:
        check_one_drive(problem.expansion)
        couplings = np.asarray(curve.exact(values).value)
        exact_rabi = abs(couplings)
        exact_zeros = tuple(zero.value for zero in along(curve.exact, values=couplings))
    return Design(
        process=title,
        parameter=name,
        values=values,
        drive_frequency=crossing.frequency,
        rabi=estimates.unsigned(crossing.coupling),
        zeros=tuple(cancelled),
        floquet_rabi=exact_rabi,
        floquet_zeros=exact_zeros,
        warnings=announce(curve.doubts),
        _unit=unit,
    )
