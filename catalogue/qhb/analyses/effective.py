"""The effective Hamiltonian of a device as numbers, at every point of its sweep."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from math import prod
from operator import truediv
from typing import Any

import numpy as np

from qhb import limits, progress
from qhb.catalogue import Catalogue
from qhb.circuits.device import Device
from qhb.engine import cost
from qhb.model import drives, operators
from qhb.model.frames import Frame, suffix
from qhb.model.operators import Operator
from qhb.model.oscillator import Oscillator
from qhb.model.resonances import EXACT, exact_resonance
from qhb.model.series import Series, combination
from qhb_builder.errors import InputError

BLOCK = 2_000_000


class Compiled:
    """Exact coefficients as one matrix over their monomials, so that a sweep is one product of matrices."""

    def __init__(self, frame: Frame, series: Mapping[Operator, Series], order: int) -> None:
        self.frame, self.operators = frame, list(series)
        self.monomials = list(dict.fromkeys(monomial for one in series.values() for _, monomial in one.terms))
        column = {monomial: place for place, monomial in enumerate(self.monomials)}
        self.matrix = np.zeros((len(series), order + 1, len(column)))
        for row, one in enumerate(series.values()):
            places = [n for n, _ in one.terms], [column[monomial] for _, monomial in one.terms]
            self.matrix[row][places] = [truediv(*c.as_integer_ratio()) for c in one.terms.values()]

    def __call__(self, values: Mapping[str, Any], points: int) -> np.ndarray:
        """An array over operators, orders and points."""
        step = max(1, BLOCK // max(1, len(self.monomials)))
        spans = [range(start, min(start + step, points)) for start in range(0, points, step)]
        blocks = [
            {name: v[span.start : span.stop] if np.ndim(v) else v for name, v in values.items()} for span in spans
        ]
        return np.concatenate(
            [self.matrix @ self._monomials(block, len(span)) for block, span in zip(blocks, spans, strict=True)], axis=2
        )

    def _monomials(self, values: Mapping[str, Any], points: int) -> np.ndarray:
        powers = {}
        for name, power in {factor for monomial in self.monomials for factor in monomial}:
            parts = combination(name)
            base = sum(weight * values[symbol] for symbol, weight in parts.items())
            if len(parts) > 1 and np.any(abs(base) <= EXACT * values[next(iter(parts))]):
                raise exact_resonance(self.frame, tuple(parts.get(symbol, 0) for symbol in self.frame.frequency_names))
            powers[name, power] = base ** float(power)
        table = np.empty((len(self.monomials), points))
        for row, monomial in zip(table, self.monomials, strict=True):
            row[:] = prod([powers[factor] for factor in monomial])
        return table


def _tidy(values: np.ndarray) -> Any:
    """A plain number, if it is the same at every point."""
    return float(values[0]) if (values == values[0]).all() else values


def frame_frequencies(frame: Frame, values: Mapping[str, Any]) -> list[Any]:
    """ω' of each mode, and ω of each tone."""
    return [
        sum(float(c) * values[name] for c, name in zip(frame.frequency(frame.unit(i)), frame.bases, strict=True))
        for i in range(frame.size)
    ]


def parameters(device: Device, oscillator: Oscillator, order: int) -> dict[str, Any]:
    """Every real symbol of the model, as a number or as an array over the points of the sweep."""
    frame, count = oscillator._frame, len(device.modes)
    own = list(map(_tidy, device._frequencies()))
    values = {name: value for name, value in zip(frame.frequency_names, own, strict=True) if name in frame.bases}
    turning = frame_frequencies(frame, values)
    for name, given, implied in list(zip(frame.tones, own[count:], turning[count:], strict=True)):
        if not np.allclose(given, implied, rtol=1e-9, atol=0):
            raise InputError(f"the frame {frame.text} fixes the frequency of {name}, which has another; correct either")
    values |= {name: own[k] - turning[k] for k, name in oscillator._deltas().items()}
    for (k, l), name in oscillator._epsilons().items():
        if device._driven_mode(device.drives[l]) != k:
            raise InputError(
                f"a drive is resonant with the mode {frame.modes[k]} but drives another;"
                f" set its mode to {frame.modes[k]}"
            )
        values[name] = drives.epsilon(own[k], own[count + l], device.drives[l].couples_to) / _tidy(
            device._flat(device.modes[k].lambda_)
        )
    values |= {
        f"lambda_{m.name}": _tidy(device._flat(m.lambda_)) for m in device.modes if count > 1 or np.any(m.lambda_ != 1)
    }
    return values | {f"g{m}": _tidy(device._flat(device.circuit.g(m))) for m in oscillator._allowed(order)}


def displacements(device: Device, frame: Frame) -> list[np.ndarray]:
    """ξ of each tone in this frame. A strength that is given as a Stark shift is left at zero."""
    found = []
    for l, tone in enumerate(device.drives):
        mode = device.modes[k := device._driven_mode(tone)]
        resonant, gap = (k, l) in frame.resonant_drives, tone.frequency - mode.frequency
        if np.any(gap == 0) and not (resonant and tone.amplitude is not None):
            raise InputError(
                "the drive is at the mode's bare frequency, where xi is infinite;"
                " give its amplitude, and use the frame 1:1"
            )
        xi = tone.xi if tone.xi is not None else 0.0 if tone.xi_squared is None else np.sqrt(tone.xi_squared)
        if tone.amplitude is not None:
            xi = (
                tone.amplitude
                * mode.lambda_
                * sum(drives.response(mode.frequency, tone.frequency, tone.couples_to, resonant=resonant))
            )
        elif resonant:
            plus, minus = drives.response(mode.frequency, tone.frequency, tone.couples_to)
            xi = xi * minus / (plus + minus)
        found.append(device._flat(xi * np.exp(1j * tone.phase)))
    return found


@dataclass(frozen=True, eq=False)
class Effective:
    """`terms` is an array over `operators`, orders and points. It leaves out each operator's powers of ξ."""

    oscillator: Oscillator
    operators: list[Operator]
    terms: np.ndarray
    values: Mapping[str, Any]
    xi: list[np.ndarray]

    @property
    def frame(self) -> Frame:
        return self.oscillator._frame

    @property
    def order(self) -> int:
        return self.terms.shape[1] - 1

    @property
    def points(self) -> int:
        return self.terms.shape[2]

    @cached_property
    def frequencies(self) -> list[Any]:
        return frame_frequencies(self.frame, self.values)

    @cached_property
    def deltas(self) -> list[Any]:
        names = self.oscillator._deltas()
        return [self.values[names[k]] if k in names else 0.0 for k in range(len(self.frame.modes))]

    def undriven(self) -> "Effective":
        return replace(self, xi=[0 * xi for xi in self.xi])

    def symbols(self) -> dict[str, Any]:
        return {**self.values, **{"xi" + suffix(tone): xi for tone, xi in zip(self.frame.tones, self.xi, strict=True)}}

    def summed(self, stages: list[int]) -> dict[tuple[Operator, Operator, tuple[Any, ...]], np.ndarray]:
        """K − Σ δ A†A through each stage, with ξ put in, by powers of A† and A and by the photons absorbed."""
        frame, count = self.frame, len(self.frame.modes)
        through = (np.arange(self.order + 1) <= np.array(stages)[:, None]) @ self.terms
        found: dict[tuple[Operator, Operator, tuple[Any, ...]], np.ndarray] = {}
        for operator, partial in zip(self.operators, through, strict=True):
            Ad, A, xis, xi = operators.parts(frame, operator)
            if sum(operator) == 2 and Ad == A and any(A):
                partial = partial - np.outer(np.array(stages) >= self.oscillator.delta_order, self.deltas[A.index(1)])
            for value, starred, plain in zip(self.xi, xis, xi, strict=True):
                if starred or plain:
                    rest = value if plain > starred else value.conj()
                    partial = partial * (
                        abs(value) ** (2 * min(starred, plain))
                        * (rest ** abs(plain - starred) if plain != starred else 1)
                    )
            key = Ad, A, frame.free_photons(operators.label(frame, operator)[count:])
            found[key] = found.get(key, 0) + partial
        return found


def with_values(oscillator: Oscillator, values: Mapping[str, Any], *, frequencies: bool) -> Oscillator:
    """The oscillator with the numbers that must go in before the evaluation, and if asked those that can."""
    lone = len(oscillator._frame.modes) == 1
    early = ("g", "lambda", "omega") if frequencies else ("lambda",) if lone else ()
    return replace(
        oscillator, values={name: v for name, v in values.items() if name.startswith(early) and not np.ndim(v)}
    )


def evaluate(catalogue: Catalogue, device: Device, oscillator: Oscillator, order: int) -> Effective:
    """One symbolic result serves the whole sweep if it is affordable. If not, each distinct set of frequencies is
    evaluated.
    """
    frame, points = oscillator._frame, prod(device.shape)
    values = parameters(device, oscillator, limits.whole("the order", order, 1, limits.ORDER))
    swept = [name for name in values if np.ndim(values[name]) and name.startswith(("omega", "lambda"))]
    lone_lambda = len(frame.modes) == 1 and any(name.startswith("lambda") for name in swept)
    symbolic = not lone_lambda and (len(frame.bases) == 1 or (bool(swept) and cost.affordable(oscillator, order)))
    xi = displacements(device, frame)
    if symbolic or not swept:
        K = catalogue.hamiltonian(with_values(oscillator, values, frequencies=not symbolic), order=order)
        compiled = Compiled(frame, K._series, order)
        return Effective(oscillator, compiled.operators, compiled(values, points), values, xi)
    names = [name for name in values if np.ndim(values[name])]
    rows, inverse = np.unique(np.array([values[name] for name in names]).T, axis=0, return_inverse=True)
    limits.whole(
        f"at order {order} this sweep needs an evaluation per point (a lower order does not), and their number",
        len(rows),
        1,
        limits.EVALUATIONS,
    )
    if not catalogue._shelf.quiet:
        progress.say(f"at order {order} no symbolic result is affordable, so {len(rows):,} points are evaluated apart")
    each = [values | dict(zip(names, map(float, row), strict=True)) for row in rows]
    results = catalogue.hamiltonians([with_values(oscillator, point, frequencies=True) for point in each], order=order)
    present = sorted({operator for K in results for operator in K._series})
    columns = [
        Compiled(frame, {o: K._series.get(o, Series()) for o in present}, order)(point, 1)
        for K, point in zip(results, each, strict=True)
    ]
    return Effective(oscillator, present, np.concatenate(columns, axis=2)[:, :, inverse.ravel()], values, xi)
