"""A device's effective Hamiltonian as a result, with numbers in GHz for coefficients."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Self

import numpy as np

from qhb.analyses import nearby
from qhb.analyses.effective import Effective
from qhb.analyses.estimates import Estimate, stages
from qhb.analyses.levels import Levels
from qhb.analyses.tables import plain, sweep_table
from qhb.circuits.device import Device
from qhb.model.series import Monomial, Series
from qhb.results.base import Table
from qhb.results.sums import Hamiltonian
from qhb.validity import announce
from qhb_builder.errors import InputError


class _Numbers(Series):
    """A series whose terms are plain numbers, or arrays over a sweep."""

    def __init__(self, terms: Mapping[tuple[int, Monomial], Any] | None = None) -> None:
        self.terms = {key: c for key, c in (terms or {}).items() if np.any(c)}

    def by_order(self, values: Mapping[str, Any]) -> dict[int, Any]:
        return {n: c for (n, _), c in self.terms.items()}

    def summands(self) -> list[tuple[Any, Monomial]]:
        total: Any = sum(self.terms.values(), 0.0)
        if np.ndim(total):
            raise InputError("a sweep has no single expression; read each term's .value instead")
        return [(float(total), ())]


@dataclass(frozen=True, eq=False, repr=False)
class DeviceHamiltonian(Hamiltonian):
    """K of a system. A term's `value` is in GHz and leaves out the operator's powers of ξ, which `xi` holds."""

    _device: Device = field(kw_only=True)
    warnings: tuple[str, ...] = field(kw_only=True)

    @classmethod
    def _of(cls, device: Device, K: Effective) -> Self:
        def shaped(value: Any) -> Any:
            return np.reshape(value, device.shape)[()] if np.ndim(value) else value

        every = {
            o: _Numbers({(n, ()): shaped(c) for n, c in enumerate(terms)})
            for o, terms in zip(K.operators, K.terms, strict=True)
        }
        levels = Levels(device, K)
        for k in range(len(device.modes)):
            quanta = tuple(2 * n for n in K.frame.unit(k)[: len(device.modes)])
            levels.check_well(quanta)
            levels.estimate(f"the level {list(quanta)}", levels.diagonal(quanta))
        return cls(
            K.oscillator,
            K.order,
            {operator: series for operator, series in every.items() if series},
            _values={name: shaped(value) for name, value in K.symbols().items()},
            _unit="GHz",
            _device=device,
            warnings=announce([*nearby.doubts(device, K), *levels.doubts.values()]),
        )

    @property
    def frame(self) -> str:
        return self.oscillator._frame.text

    @property
    def xi(self) -> dict[str, Any]:
        """ξ of each drive."""
        return {name: value for name, value in self._values.items() if name.startswith("xi")}

    def estimate(self, operator: str) -> Estimate:
        """A coefficient with its error. At its leading order, the error is as large as the coefficient."""
        series, zero = self[operator]._series, np.zeros(self._device.shape)
        return Estimate(
            tuple(stages(self.order)), np.array([zero + self._number(series.through(n)) for n in stages(self.order)])
        )

    def _title(self) -> str:
        drives = "".join(f"; {name} = {plain(value)}" for name, value in self.xi.items() if not np.ndim(value))
        return f"K in GHz: {self.oscillator.describe()}, through order {self.order}{drives}"

    def _table(self) -> Table:
        figures = {operator: self.estimate(operator) for operator in self}
        if self._device.shape:
            return sweep_table(self._device, figures)
        rows = [
            (name, float(e.value), float(e.error), float(self._number(self[name]._turning())))
            for name, e in figures.items()
        ]
        shown = 4 if any(row[3] for row in rows) else 3
        return ("operator", "coefficient", "error", "frequency")[:shown], [row[:shown] for row in rows]

    def to_dict(self) -> dict[str, Any]:
        figures = {operator: self.estimate(operator) for operator in self}
        if self._device.shape:
            data = {"order": self.order, "terms": {name: plain(e.value) for name, e in figures.items()}}
            data["sweep"] = {name: plain(values) for name, values in self._device.swept().items()}
        else:
            data = super().to_dict()
        data |= {"unit": "GHz", "frame": self.frame, "errors": {name: plain(e.error) for name, e in figures.items()}}
        return data | {name: plain(value) for name, value in self.xi.items()} | {"warnings": list(self.warnings)}
