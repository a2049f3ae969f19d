"""One resonance as a result: its figures, and how they print."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import TYPE_CHECKING

import numpy as np

from qhb.brute_force.anticrossing import Anticrossing
from qhb.circuits.expansion import Sweep
from qhb.effective.problem import Problem
from qhb.output import readable
from qhb.output.numbers import plain
from qhb.output.printing import Json, Result
from qhb.output.tables import Table, aligned
from qhb.predictions.resonance import exact_check, solver, transitions, under_drive
from qhb.predictions.resonance.transitions import StartingLevel
from qhb.support.errors import InputError, announce
from qhb.uncertainty import estimate_output, estimates
from qhb.uncertainty.estimates import Estimate

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_MAIN_FIGURES = ("drive_frequency", "xi_squared", "rabi")
"""The figures that exact Floquet theory gives too."""


@dataclass(frozen=True, eq=False, repr=False)
class Resonance(Result):
    """Where a process is resonant from `level`, and its Rabi strength, which is half the narrowest gap. In GHz.

    Attributes:
        level: the quanta from which the process starts. For several modes, they are given by the modes' names.
        coexisting: for a process that reaches high into a well, the other near processes that were kept in K.
        nearby: the processes that are near too, but were not kept. The errors allow for them.
        levels: for a circuit of one mode, the Fock states on which K was diagonalized.
        floquet: the exact anticrossing, with the same three figures as plain numbers. It is there if it was asked for.
            It is also there if the diagrams' figures are rough or doubtful, and it is quick to compute.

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
    _under_drive: Callable[[], dict[str, Estimate]]
    _is_doubtful: bool
    _floquet_was_asked: bool

    @cached_property
    def under_drive(self) -> dict[str, Estimate]:
        """Further figures at the resonance by name, in GHz. They are found when they are first asked for.

        They are the ``stark_shift`` of each mode that takes part, their ``cross_kerr`` (ZZ), and with a control mode
        the ``zx`` and ``ix`` of H = zx ZX + ix IX. A level that the process splits counts at the centre of its line.
        """
        return self._under_drive()

    @property
    def gate_time(self) -> Estimate:
        """The time of a full transfer at constant amplitude, 1 / (4 × rabi), in ns. It is NaN for no rate."""
        rabi = np.where(self.rabi.value == 0, np.nan, self.rabi.value)
        time = 1 / (4 * rabi)
        margins = estimates.scaled_parts(self.rabi.error_parts, time / rabi)
        return Estimate((self.order,), time[None], margins, unit="ns")

    def plot(self, quantity: str = "rabi", *, ax: "Axes | None" = None) -> "Figure":
        """Draw a figure along a sweep of one parameter, and return the matplotlib figure.

        Args:
            quantity: ``"rabi"``, ``"drive_frequency"``, or a name in `under_drive`.
            ax: the axes to draw on; new ones by default.

        >>> figure = transmon.vary(xi_squared=np.linspace(0.1, 0.2, 3)).resonance("4:2", order=8).plot()
        """
        from qhb.output.plots import spectra

        figures = {"rabi": self.rabi, "drive_frequency": self.drive_frequency}
        if quantity not in figures:
            figures |= self.under_drive
        if quantity not in figures:
            raise InputError(f"there is no {quantity!r} to plot; choose {', '.join(figures)}")
        label, x = estimate_output.axis_of(self._sweep)
        return spectra.by_order(x, {"": estimate_output.curve_of(figures[quantity])}, label, quantity, ax)

    def _figures(self) -> dict[str, Estimate]:
        main = {name: getattr(self, name) for name in _MAIN_FIGURES}
        return main | {"gate_time_ns": self.gate_time} | self.under_drive

    def _title(self) -> str:
        if isinstance(self.level, dict):
            start = ", ".join(f"{name}={n}" for name, n in self.level.items() if n) or "the ground state"
        else:
            start = f"level {self.level}"
        title = f"{self.process} from {start}, through order {self.order}"
        if self.coexisting:
            title += f"; coexisting with {', '.join(self.coexisting)}"
        if self.nearby:
            title += f"; near {', '.join(self.nearby)}, which the errors allow for"
        return title

    def _with_exact_column(self, exact: Anticrossing) -> Table:
        header, rows = estimate_output.as_table(self._sweep, self._figures())
        of_exact = {name: getattr(exact, name) for name in _MAIN_FIGURES}
        return (*header, "floquet"), [(*row, of_exact.get(str(row[0]))) for row in rows]

    def _table(self) -> Table:
        """The columns depend on what was asked for, and never on the values."""
        if self.floquet and self._floquet_was_asked:
            return self._with_exact_column(self.floquet)
        return estimate_output.as_table(self._sweep, self._figures())

    def _readable(self) -> Table:
        if not self.floquet:
            return estimate_output.as_readable(self._sweep, self._figures())
        units = {name: figure.unit for name, figure in self._figures().items()}
        return readable.by_row(self._with_exact_column(self.floquet), units)

    def _text(self) -> str:
        """The exact figures come first where the series is in doubt."""
        if not self.floquet or not self._is_doubtful:
            return super()._text()
        errors = {"rabi": self.floquet.error}
        rows = [(name, getattr(self.floquet, name), errors.get(name, 0.0)) for name in _MAIN_FIGURES]
        exact = aligned(readable.by_row((("quantity", "value", "error"), rows), {"xi_squared": ""}))
        series = aligned(estimate_output.as_readable(self._sweep, self._figures()))
        return (
            f"# exact Floquet, since the diagrams' figures below are rough\n{exact}\n\n"
            f"# from the diagrams: {self._title()}\n{series}"
        )

    def to_dict(self) -> Json:
        figures = self._figures()
        data: Json = {"unit": "GHz", "process": self.process, "level": self.level, "order": self.order}
        data |= {name: plain(figure.value) for name, figure in figures.items()}
        data["errors"] = {name: plain(figure.error) for name, figure in figures.items()}
        data |= {"coexisting": list(self.coexisting), "nearby": list(self.nearby), "levels": list(self.levels)}
        if self.floquet:
            data["floquet"] = {name: getattr(self.floquet, name) for name in (*_MAIN_FIGURES, "error", "ambiguous")}
        return data | {"warnings": list(self.warnings)}


def compute(
    problem: Problem,
    process: str,
    level: StartingLevel,
    order: int | None,
    vary: str,
    floquet: bool,
    control: str | None,
) -> Resonance:
    """The resonance of a process as it was typed. `System.resonance` explains the arguments."""
    if vary not in ("frequency", "strength"):
        raise InputError(f"vary must be frequency or strength; got {vary!r}")
    in_frequency = vary == "frequency"
    expansion = problem.expansion
    transition = transitions.read(problem.generic, process, level)
    control = under_drive.control_of(problem, transition, control)

    crossing = solver.find(problem, transition, order, in_frequency=in_frequency)
    doubts = solver.doubts_about(problem, crossing)
    exact, doubts = exact_check.checked(expansion, crossing, doubts, asked=floquet, in_frequency=in_frequency)
    return Resonance(
        process=transitions.as_typed(process),
        level=transitions.level_of(problem.generic, transition.start),
        order=crossing.order,
        drive_frequency=crossing.frequency,
        xi_squared=replace(crossing.power, unit=""),
        rabi=estimates.unsigned(crossing.coupling),
        coexisting=crossing.coexisting,
        nearby=crossing.nearby,
        levels=crossing.basis_quanta if len(expansion.modes) == 1 else (),
        floquet=exact,
        warnings=announce(doubts),
        _sweep=expansion.sweep,
        _under_drive=partial(crossing.under_drive, control),
        _is_doubtful=bool(doubts) or solver.is_rough(expansion, crossing),
        _floquet_was_asked=floquet,
    )
