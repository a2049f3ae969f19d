"""A process's Rabi strength against a design parameter, and the values that cancel it."""

from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from qhb import limits
from qhb.circuits import families
from qhb.circuits.device import Device
from qhb.circuits.quantities import span
from qhb.errors import InputError, announce
from qhb.exact import anticrossing
from qhb.output.numbers import plain, table_of
from qhb.output.printing import Json, Result
from qhb.output.tables import Table
from qhb.predictions import estimates, resonance, wells, zeros
from qhb.predictions.estimates import Estimate
from qhb.predictions.lines import Crossing, Line
from qhb.predictions.planning import Planner, Process
from qhb.predictions.problem import Problem
from qhb.predictions.zeros import Zero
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
        found = ", ".join(f"{zero.value:.4f} ± {zero.error:.2g}" for zero in self.zeros) or "none"
        if self.floquet_zeros is not None:
            found += f" (Floquet: {', '.join(f'{zero:.4f}' for zero in self.floquet_zeros) or 'none'})"
        return f"({self.process}) against {self.parameter}, in GHz; zeros: {found}"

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

    def to_dict(self) -> Json:
        data: Json = {"unit": "GHz", "process": self.process}
        data |= {name: plain(column) for name, column in self._columns().items()}
        data["zeros"] = [zero._asdict() for zero in self.zeros]
        if self.floquet_zeros is not None:
            data["floquet_zeros"] = list(self.floquet_zeros)
        return data | {"warnings": list(self.warnings)}


class _Curve:
    """One line along a parameter. Its levels and processes are those of the whole range, so that it is smooth."""

    def __init__(self, problem: Problem, device: Device, name: str, values: np.ndarray, line: Line) -> None:
        self.executor = problem.source.file.executor
        self.varied = partial(families.varied, device, name)
        self.values = values
        self.line = line
        self.doubts: list[str] = []

    def predicted(self, at: np.ndarray) -> Crossing:
        line = self.line
        weak = np.interp(at, self.values, line.weak)
        expansion = self.varied(at).expansion
        tunable = line.tunable.of_another(expansion, weak)
        return Line(expansion, line.transition, tunable, line.highest, line.neighbours, weak).in_frequency()

    def exact(self, at: np.ndarray) -> Estimate:
        """The coupling of each exact anticrossing."""
        guess = self.predicted(at)
        places = zip(at, np.ravel(guess.frequency.value), np.ravel(guess.power.value), strict=True)
        starts = [
            resonance.as_predicted(self.varied(x).expansion, f, power, in_frequency=True) for x, f, power in places
        ]
        found = list(tasks.run(partial(anticrossing.find, transition=self.line.transition), starts, self.executor))
        self.doubts += [doubt for one in found for doubt in one.doubts][:1]
        return Estimate((0,), np.array([[one.coupling for one in found]]))


def _unit(device: Device, name: str) -> str:
    if name in families.FAMILIES and not device.circuit.accepts(name):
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
    level: int,
    order: int | None,
    floquet: bool,
) -> Design:
    unit = _unit(device, name)
    values = np.linspace(*span("between", between), limits.whole("points", points, 2, limits.EVALUATIONS))
    planner = Planner(problem.source, families.varied(device, name, values).expansion, problem.generic.slow, order)
    line, crossing = resonance.predict(planner, process, level, in_frequency=True)
    curve = _Curve(problem, device, name, values, line)
    along = partial(zeros.along, grid=values, tolerance=ZERO_TOLERANCE)
    cancelled = along(lambda at: curve.predicted(at).coupling, values=np.asarray(crossing.coupling.value))
    exact_rabi = exact_zeros = None
    if floquet:
        couplings = np.asarray(curve.exact(values).value)
        exact_rabi = abs(couplings)
        exact_zeros = tuple(zero.value for zero in along(curve.exact, values=couplings))
    return Design(
        process=Process.of(line.transition.label).name,
        parameter=name,
        values=values,
        drive_frequency=crossing.frequency,
        rabi=estimates.unsigned(crossing.coupling),
        zeros=tuple(cancelled),
        floquet_rabi=exact_rabi,
        floquet_zeros=exact_zeros,
        warnings=announce(
            [*wells.doubts(planner.expansion), *resonance.doubts(planner, line, crossing), *curve.doubts]
        ),
        _unit=unit,
    )
