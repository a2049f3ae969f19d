"""A system's effective Hamiltonian as a result: its coefficients with their errors, and how it prints."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from qhb.circuits.expansion import Sweep
from qhb.effective.stages import stages
from qhb.model.series import Key, Monomial, Number, Numeric, Series
from qhb.model.symbols import Symbol
from qhb.output import readable
from qhb.output.numbers import plain
from qhb.output.printing import Json
from qhb.output.tables import Table, aligned, tabular
from qhb.reading.quantities import Real
from qhb.results.sums import Hamiltonian
from qhb.support.doubts import Doubt
from qhb.support.errors import InputError
from qhb.uncertainty import best_answer, estimate_output
from qhb.uncertainty.estimates import Estimate


class NumericSeries(Series):
    """A series without symbols. Each of its terms is a plain number, or an array over a sweep."""

    def __init__(self, terms: Mapping[Key, Number] | None = None) -> None:
        given = terms or {}
        self.terms = {key: value for key, value in given.items() if np.any(np.asarray(value))}

    @classmethod
    def of(cls, by_order: Mapping[int, Number]) -> "NumericSeries":
        """The series with these terms, by their order."""
        no_symbols = ()
        return cls({(order, no_symbols): value for order, value in by_order.items()})

    def by_order(self, values: Mapping[Symbol, Numeric]) -> dict[int, Numeric]:
        """The term of each order. There is no symbol that could take one of the values."""
        return {order: np.asarray(value)[()] for (order, _), value in self.terms.items()}

    def summands(self) -> list[tuple[Number, Monomial]]:
        """The whole sum as a single number, which is how it appears in an expression."""
        total = sum(self.by_order({}).values(), 0.0)
        if np.ndim(total):
            raise InputError("a sweep has no single expression; read each term's .value instead")
        return [(float(total.real), ())]


@dataclass(frozen=True, eq=False, repr=False)
class SystemHamiltonian(Hamiltonian):
    """K of a system. A term's `value` is in GHz and leaves out the operator's powers of ξ, which `xi` holds.

    Attributes:
        frame_frequencies: the frequency ω' at which the frame turns each mode, in GHz. K leaves out ω' A†A.
        self_consistent: whether its modes are those of the self-consistent start, and not the bare ones.
        warnings: the reasons to doubt it.
        xi_errors: the error of each |ξ| that was found from a Stark shift, by the name of its symbol.
        method: ``"series"``, since every coefficient is a sum of diagrams.

    >>> K = qhb.System(qhb.circuits.Transmon(EJ=30, EC=0.15)).hamiltonian(order=2)
    >>> K.frame, round(float(K["Ad^2 A^2"].value), 6)
    ('undriven', -0.075)
    """

    _sweep: Sweep = field(kw_only=True)
    frame_frequencies: dict[str, Real] = field(kw_only=True)
    self_consistent: bool = field(kw_only=True)
    warnings: tuple[Doubt, ...] = field(kw_only=True)
    xi_errors: dict[str, Real] = field(kw_only=True)
    method: str = field(default=best_answer.SERIES, kw_only=True)

    @property
    def frame(self) -> str:
        """The frame in which K is written, whether it was given or chosen."""
        return self._setting.model.frame.text

    @property
    def xi(self) -> dict[str, Numeric]:
        """The displacement ξ of each drive, by the name of its symbol."""
        setting = self._setting
        return {symbol.name: setting.values[symbol] for symbol in setting.model.displacements}

    def estimate(self, operator: str) -> Estimate:
        """A coefficient in GHz with its error. At its leading order, the error is as large as the coefficient.

        Args:
            operator: such as ``"Ad^2 A^2"``.

        >>> kerr = qhb.System(qhb.circuits.Transmon(EJ=30, EC=0.15)).hamiltonian(order=6).estimate("Ad^2 A^2")
        >>> round(float(kerr), 4), bool(kerr.error < 1e-3)
        (-0.0797, True)
        """
        term = self._kept_operator(operator)
        series = self._entries.entry(term).series
        orders = stages(self.order)
        at_every_point = np.zeros(self._sweep.shape)
        partials = [at_every_point + self._setting.number(series.through(order)) for order in orders]
        return Estimate(tuple(orders), np.array(partials))

    def _check_scalable(self) -> None:
        """Refuse to put an envelope on the drives if the modes themselves depend on them."""
        if self.self_consistent:
            raise InputError(
                "self-consistent modes change with the drive's strength, so they take no envelope;"
                " ask for the Hamiltonian without self_consistent"
            )

    @property
    def _is_swept(self) -> bool:
        return bool(self._sweep.shape)

    @property
    def _methods(self) -> np.ndarray:
        return np.full(self._sweep.shape, self.method, dtype=object)

    def _annotations(self) -> list[tuple[str, list[Doubt]]]:
        return best_answer.annotations(self._methods, self.warnings, list(self))

    def _figures(self) -> dict[str, Estimate]:
        """The coefficient of each operator, with its error."""
        return {operator: self.estimate(operator) for operator in self}

    def _title(self) -> str:
        """The setting, with each ξ and each self-consistent frequency that is a single number."""
        parts = [self._setting.title]
        for name, xi in self.xi.items():
            if not np.ndim(xi):
                error = f" ± {self.xi_errors[name]:.2g}" if name in self.xi_errors else ""
                parts.append(f"{name} = {plain(xi)}{error}")
        if self.self_consistent:
            frequencies = self.frame_frequencies.items()
            turning = [f"{name} {frequency:.9g}".strip() for name, frequency in frequencies if not np.ndim(frequency)]
            where = f", turning at {', '.join(turning)}" if turning else ""
            parts.append(f"self-consistent modes{where}")
        return f"K in GHz: {'; '.join(parts)}"

    def _text(self) -> str:
        return f"# {self._title()}\n{aligned(self._readable())}"

    def _latex(self) -> str:
        return tabular(self._readable()) if self._is_swept else super()._latex()

    def _repr_latex_(self) -> str:
        return "" if self._is_swept else super()._repr_latex_()

    def _table(self) -> Table:
        """A row for each point of a sweep, or else for each operator. A slow term also shows its frequency."""
        header, rows = estimate_output.as_table(self._sweep, self._figures())
        if self._is_swept:
            return header, rows
        header = ("operator", "coefficient", "error")
        frequencies = [float(self._setting.number(entry.turning).real) for entry in self._entries.listed()]
        keeps_slow_processes = bool(self._setting.model.frame.slow)
        if not keeps_slow_processes and not any(frequencies):
            return header, rows
        with_frequencies = [(*row, frequency) for row, frequency in zip(rows, frequencies, strict=True)]
        return (*header, "frequency"), with_frequencies

    def _readable(self) -> Table:
        """The table with units. A coefficient is exact at its order, so its error does not cut its digits short."""
        if self._is_swept:
            return estimate_output.as_readable(self._sweep, self._figures())
        header, rows = self._table()
        return header, [_readable_row(*row) for row in rows]  # type: ignore[arg-type]

    def to_dict(self) -> Json:
        figures = self._figures()
        if self._is_swept:
            terms = {operator: plain(figure.value) for operator, figure in figures.items()}
            coefficients = {"order": self.order, "terms": terms, **estimate_output.sweep_data(self._sweep)}
        else:
            coefficients = super().to_dict()
        return {
            **coefficients,
            "unit": "GHz",
            "frame": self.frame,
            "errors": {operator: plain(figure.error) for operator, figure in figures.items()},
            "frame_frequencies": {mode: plain(frequency) for mode, frequency in self.frame_frequencies.items()},
            **{name: plain(xi) for name, xi in self.xi.items()},
            "xi_errors": {name: plain(error) for name, error in self.xi_errors.items()},
            **best_answer.as_data(self._methods, self.warnings),
        }


def _readable_row(operator: str, coefficient: float, error: float, frequency: float | None = None) -> tuple[str, ...]:
    """One row of a Hamiltonian's table, as text with units."""
    cells = (operator, readable.figure(coefficient), readable.rough(error))
    if frequency is None:
        return cells
    return (*cells, readable.figure(frequency))
