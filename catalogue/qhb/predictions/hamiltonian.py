"""A system's effective Hamiltonian, transformation and dissipators, with numbers in GHz for their symbols."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from qhb.circuits.expansion import Sweep, resonant_modes
from qhb.dressed import drive_calibration
from qhb.dressed.levels import Levels, in_mode
from qhb.effective import evaluation, start
from qhb.effective.problem import Problem
from qhb.effective.stages import stages
from qhb.effective.terms import Effective
from qhb.engine.answers import Source
from qhb.model import operators
from qhb.model.drives import Displacement
from qhb.model.model import Model
from qhb.model.operators import Operator
from qhb.model.oscillator import oscillator_of
from qhb.model.series import Key, Monomial, Number, Numeric, Series
from qhb.model.symbols import Kind, Symbol
from qhb.output import readable
from qhb.output.numbers import plain
from qhb.output.printing import Json
from qhb.output.tables import Table, aligned, tabular
from qhb.predictions import frame_choice
from qhb.reading.quantities import Real
from qhb.results import asking
from qhb.results.dissipators import Dissipators
from qhb.results.setting import Setting
from qhb.results.sums import Hamiltonian
from qhb.results.transformation import Transformation
from qhb.storage.lookups import Request
from qhb.support import limits
from qhb.support.errors import InputError, announce
from qhb.uncertainty import estimate_output, near_processes
from qhb.uncertainty.estimates import Estimate
from qhb.uncertainty.figures import Figures


class _Numbers(Series):
    """A series whose terms are plain numbers, or arrays over a sweep."""

    def __init__(self, terms: Mapping[Key, Number] | None = None) -> None:
        self.terms = {key: c for key, c in (terms or {}).items() if np.any(np.asarray(c))}

    def by_order(self, values: Mapping[Symbol, Numeric]) -> dict[int, Numeric]:
        return {n: np.asarray(c)[()] for (n, _), c in self.terms.items()}

    def summands(self) -> list[tuple[Number, Monomial]]:
        total = sum(self.by_order({}).values(), 0.0)
        if np.ndim(total):
            raise InputError("a sweep has no single expression; read each term's .value instead")
        return [(float(total.real), ())]


@dataclass(frozen=True, eq=False, repr=False)
class SystemHamiltonian(Hamiltonian):
    """K of a system. A term's `value` is in GHz and leaves out the operator's powers of ξ, which `xi` holds.

    Attributes:
        frame_frequencies: by mode, that at which the frame turns it, in GHz. K leaves out this times A†A.
        self_consistent: whether its modes are those of the self-consistent start, and not the bare ones.
        warnings: the reasons to doubt it.

    >>> K = qhb.System(qhb.circuits.Transmon(EJ=30, EC=0.15)).hamiltonian(order=2)
    >>> K.frame, round(float(K["Ad^2 A^2"].value), 6)
    ('undriven', -0.075)
    """

    _sweep: Sweep = field(kw_only=True)
    frame_frequencies: dict[str, Real] = field(kw_only=True)
    self_consistent: bool = field(kw_only=True)
    warnings: tuple[str, ...] = field(kw_only=True)

    @property
    def frame(self) -> str:
        """The one that was used."""
        return self._setting.model.frame.text

    @property
    def xi(self) -> dict[str, Numeric]:
        """ξ of each drive, by its symbol's name."""
        return {symbol.name: self._setting.values[symbol] for symbol in self._setting.model.displacements}

    def estimate(self, operator: str) -> Estimate:
        """A coefficient in GHz with its error. At its leading order, the error is as large as the coefficient.

        Args:
            operator: such as ``"Ad^2 A^2"``.

        >>> kerr = qhb.System(qhb.circuits.Transmon(EJ=30, EC=0.15)).hamiltonian(order=6).estimate("Ad^2 A^2")
        >>> round(float(kerr), 4), bool(kerr.error < 1e-3)
        (-0.0797, True)
        """
        series = self._entries.entry(self._setting.model.term(operator)).series
        orders = stages(self.order)
        partials = [np.zeros(self._sweep.shape) + self._setting.number(series.through(n)) for n in orders]
        return Estimate(tuple(orders), np.array(partials))

    def _check_scalable(self) -> None:
        if self.self_consistent:
            raise InputError(
                "self-consistent modes change with the drive's strength, so they take no envelope;"
                " ask for the Hamiltonian without self_consistent"
            )

    def _figures(self) -> dict[str, Estimate]:
        return {operator: self.estimate(operator) for operator in self}

    def _title(self) -> str:
        drives = "".join(f"; {name} = {plain(value)}" for name, value in self.xi.items() if not np.ndim(value))
        turning = ", ".join(f"{name} {f:.9g}".strip() for name, f in self.frame_frequencies.items() if not np.ndim(f))
        start = "; self-consistent modes" + f", turning at {turning}" * bool(turning) if self.self_consistent else ""
        return f"K in GHz: {self._setting.title}{drives}{start}"

    def _text(self) -> str:
        return f"# {self._title()}\n{aligned(self._readable())}"

    def _latex(self) -> str:
        return tabular(self._readable()) if self._sweep.shape else super()._latex()

    def _repr_latex_(self) -> str:
        return "" if self._sweep.shape else super()._repr_latex_()

    def _table(self) -> Table:
        header, rows = estimate_output.as_table(self._sweep, self._figures())
        if self._sweep.shape:
            return header, rows
        turning = [float(self._setting.number(entry.turning).real) for entry in self._entries.listed()]
        if not any(turning):
            return ("operator", "coefficient", "error"), rows
        return ("operator", "coefficient", "error", "frequency"), [
            (*row, f) for row, f in zip(rows, turning, strict=True)
        ]

    def _readable(self) -> Table:
        """A coefficient is exact at its order, so it keeps its digits beside the estimate of the orders above."""
        if self._sweep.shape:
            return estimate_output.as_readable(self._sweep, self._figures())
        header, rows = self._table()
        shown = (readable.figure, readable.rough, readable.figure)
        return header, [(name, *(show(x) for show, x in zip(shown, numbers, strict=False))) for name, *numbers in rows]  # type: ignore[operator]

    def to_dict(self) -> Json:
        figures = self._figures()
        if self._sweep.shape:
            data = {"order": self.order, "terms": {name: plain(e.value) for name, e in figures.items()}}
            data |= estimate_output.sweep_data(self._sweep)
        else:
            data = super().to_dict()
        data |= {"unit": "GHz", "frame": self.frame, "errors": {name: plain(e.error) for name, e in figures.items()}}
        data["frame_frequencies"] = {name: plain(frequency) for name, frequency in self.frame_frequencies.items()}
        return data | {name: plain(value) for name, value in self.xi.items()} | {"warnings": list(self.warnings)}


def _setting(K: Effective, model: Model, order: int) -> Setting:
    """Every symbol has its value. One that a sweep does not change is a plain number."""
    sweep = K.expansion.sweep
    real = evaluation.values_of(K.model, K.expansion, K.order)
    values = {s: sweep.shaped(value) if np.ptp(value) else float(value[0]) for s, value in real.items()}
    values |= {symbol: sweep.shaped(xi)[()] for symbol, xi in zip(model.displacements, K.xi, strict=True)}
    return Setting(oscillator_of(model), model, order, values, in_GHz=True)


def _constant(source: Source, K: Effective) -> dict[Operator, Series]:
    """The terms with no A or A†, at a single point. They come from the exact arithmetic."""
    values = evaluation.values_of(K.model, K.expansion, K.order)
    found = source.answer(Request(_with_values(K.model, values), K.order, "constant"))
    point = {symbol: float(value[0]) for symbol, value in values.items()}
    return {o: _Numbers({(n, ()): float(c.real) for n, c in one.by_order(point).items()}) for o, one in found.items()}


def _displacements(K: Effective) -> tuple[Displacement, ...]:
    """How each tone displaces the modes, at the first point."""
    expansion = drive_calibration.with_amplitudes(K)
    found = []
    for l in range(len(expansion.tones)):
        plus, minus = expansion.mode_response(l, resonant_modes(K.frame, l))
        found.append(Displacement(*(expansion.amplitude(l)[0] * part[:, 0] for part in (plus, minus))))
    return tuple(found)


def hamiltonian(problem: Problem, order: int, *, self_consistent: bool, constant: bool) -> SystemHamiltonian:
    canonical = frame_choice.whole_K(problem, order)
    levels = Levels(canonical)
    figures = Figures(canonical.bare, order)
    for state in (in_mode(levels.modes, k, 2) for k in range(levels.modes)):
        figures.judge_state(levels, figures.name(state), state)
    K = frame_choice.as_listed(problem, canonical)
    if self_consistent:
        undriven = start.undriven(start.with_amplitudes(K.bare))
        K = drive_calibration.self_consistent(problem.shapes(K.order), undriven, K.frame)
    terms = dict(zip(K.monomials.operators, K.terms.copy(), strict=True))
    for k in K.frame.detuned if K.model.delta_order <= K.order else ():
        terms[operators.number(K.frame, k)][K.model.delta_order] += K.detunings[k]
    sweep = K.expansion.sweep
    series: dict[Operator, Series] = {
        o: _Numbers({(n, ()): c for n, c in enumerate(sweep.shaped(row))}) for o, row in terms.items()
    }
    series |= _constant(problem.source, K) if constant else {}
    return SystemHamiltonian(
        _setting(K, K.model, K.order),
        {operator: one for operator, one in series.items() if one},
        _sweep=sweep,
        _displacements=None if self_consistent else _displacements(K),
        frame_frequencies={
            name: sweep.shaped(f)[()] for name, f in zip(K.frame.modes, K.frame_frequencies, strict=False)
        },
        self_consistent=self_consistent,
        warnings=announce([*near_processes.doubts(canonical), *figures.doubts.values()]),
    )


def _with_values(model: Model, values: evaluation.Values) -> Model:
    """With the numbers that go in before an exact evaluation. With one frequency, a stored result serves."""
    early = [symbol for symbol in values if symbol.kind is Kind.PARTICIPATION and not model.lambdas]
    if len(model.frame.bases) > 1:
        early = [symbol for symbol in values if symbol.kind not in (Kind.DETUNING, Kind.LINEAR_DRIVE)]
    return replace(model, values={symbol: float(values[symbol][0]) for symbol in early})


def _numeric(problem: Problem, order: int, *, lowest: int) -> tuple[Effective, Setting]:
    """K, which fixes the frame and the drives, and the setting of a series through `order` in that frame."""
    order = limits.whole("the order", order, lowest, limits.ORDER)
    canonical = frame_choice.whole_K(problem, max(order, 2))
    announce(near_processes.doubts(canonical))
    K = frame_choice.as_listed(problem, canonical)
    values = evaluation.values_of(K.model, K.expansion, K.order)
    model = _with_values(K.model, values)
    return K, _setting(K, model, order)


def transformation(problem: Problem, order: int) -> Transformation:
    K, setting = _numeric(problem, order, lowest=1)
    return asking.transformation(problem.source, setting, _displacements(K))


def dissipators(problem: Problem, order: int, couples_to: str, mode: str | None) -> Dissipators:
    return asking.dissipators(problem.source, _numeric(problem, order, lowest=0)[1], couples_to, mode)
