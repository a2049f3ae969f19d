"""Where a figure of the spectrum vanishes as a parameter varies: Kerr-free, Stark-free and ZZ-free points."""

import warnings
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np

from qhb.brute_force import methods
from qhb.circuits.device import Device
from qhb.effective.problem import Problem
from qhb.engine.answers import Source
from qhb.model.frames import Frame
from qhb.model.oscillator import read_names
from qhb.model.symbols import suffix
from qhb.predictions.spectrum import computing, zero_listing, zeros
from qhb.predictions.spectrum.contents import KERR_QUANTA
from qhb.predictions.spectrum.spectrum import Spectrum
from qhb.predictions.spectrum.zero_listing import JudgedZero, Zeros
from qhb.predictions.spectrum.zeros import Zero
from qhb.reading.quantities import Quantity, Range, checked
from qhb.support.doubts import Cause, Doubt
from qhb.support.errors import InputError, ValidityWarning, announce, quoted
from qhb.uncertainty import order_choice
from qhb.uncertainty.best_answer import DIAGONALIZATION, SERIES
from qhb.uncertainty.estimates import Estimate

COARSE_GRID = 12
"""The number of points at which the errors are judged when an order is chosen."""
QUICK_SCAN = 0.5
"""An order that is expected to take more seconds than this on the whole grid is used only where it is needed."""


class _WantedFigure(NamedTuple):
    """The figure whose zeros are sought.

    Attributes:
        name: what a title calls it.
        printed: what a spectrum and its doubts call it.
        read: takes it from a spectrum.
        is_driven: whether it is taken with the system's drives.
    """

    name: str
    printed: str
    read: Callable[[Spectrum], Estimate]
    is_driven: bool


@dataclass(frozen=True, eq=False)
class _FigureCurve:
    """A figure of a device as a function of one parameter."""

    device: Device
    problem_of: Callable[[Device], Problem]
    parameter: str
    figure: _WantedFigure

    def swept(self, values: np.ndarray) -> tuple[Problem, Device]:
        """The problem and the device at these values of the parameter."""
        device = self.device.varied({self.parameter: checked(values)})
        return self.problem_of(device), device

    def by_series(self, values: np.ndarray, order: int) -> Estimate:
        """The figure at these values, through an order."""
        problem, device = self.swept(values)
        return self.figure.read(computing.compute(problem, device, order, None, KERR_QUANTA, None))

    def exactly(self, values: np.ndarray) -> Estimate:
        """The figure at these values, by exact diagonalization."""
        return self.figure.read(computing.exactly(*self.swept(values)))

    def judged(self, zero: Zero, order: int | None) -> JudgedZero:
        """A zero with the doubts about the figure at its place: those of the series, or without an order exact ones."""
        problem, device = self.swept(np.array(zero.value))
        if order is None:
            spectrum = computing.exactly(problem, device)
        else:
            spectrum = computing.compute(problem, device, order, None, KERR_QUANTA, None)
        doubts: list[Doubt] = [doubt for doubt in spectrum.warnings if doubt.concerns(figure=self.figure.printed)]
        return JudgedZero(zero, spectrum.method, doubts)


def compute(
    device: Device,
    problem_of: Callable[[Device], Problem],
    quantity: str,
    *,
    order: int | None,
    vary: str,
    between: Range,
    modes: str | Sequence[str],
    tolerance: Quantity | None,
) -> Zeros:
    """The zeros that `System.zeros` returns, where the arguments are explained.

    Args:
        problem_of: gives the problem of the device, whatever the values of its parameters.
    """
    problem = problem_of(device)
    problem.refuse_sweep("a search for zeros")
    figure = _wanted_figure(quantity, problem.generic, read_names("modes", modes))
    ends = device.range_of(vary, "between", between)
    if not figure.is_driven:
        drive, _ = device.address(vary)
        if drive is not None:
            raise InputError(f"{figure.name} is taken without the drives, so {vary} does not change it; vary another")
        device = Device(device.circuit)
        problem_of = partial(_without_frame, problem.source)
    curve = _FigureCurve(device, problem_of, vary, figure)

    order = _settled_order(curve, ends, order, tolerance)
    exact = curve.exactly if methods.can_sweep(device.expansion) else None
    cheaper = [partial(curve.by_series, order=low) for low in _orders_of_the_scan(curve, ends, order)]
    found = zeros.search(partial(curve.by_series, order=order), ends, exact, cheaper)
    with warnings.catch_warnings(action="ignore", category=ValidityWarning):
        judged = [_checked(curve, curve.judged(zero, order), exact, ends) for zero in found.by_series]
        judged += [curve.judged(zero, None) for zero in found.exact]
    judged.sort(key=lambda one: one.zero)

    methods_used = np.array([one.method for one in judged], dtype=object)
    title = f"{vary} at which {figure.name} vanishes, through order {order}"
    if DIAGONALIZATION in methods_used:
        title += ", and by exact diagonalization where the series has no sign or is in doubt"
    doubts = announce([*zero_listing.doubts_of(judged), *found.doubts])
    rows = tuple(one.zero for one in judged)
    return Zeros(
        "zeros", title, Zero._fields, rows, {"value": device.unit(vary)}, methods=methods_used, warnings=doubts
    )


def _checked(
    curve: _FigureCurve, by_series: JudgedZero, exact: zeros.Quantify | None, ends: tuple[float, float]
) -> JudgedZero:
    """A zero of the series; or the exact zero beside it, if the series is in doubt there and exact levels are quick."""
    is_in_doubt = by_series.method == SERIES and any(doubt.cause != Cause.INPUT for doubt in by_series.doubts)
    zero = zeros.confirmed(by_series.zero, exact, ends) if exact is not None and is_in_doubt else None
    if zero is None:
        return by_series
    by_brute_force = curve.judged(zero, None)
    return by_brute_force._replace(doubts=[*by_series.doubts, *by_brute_force.doubts])


def _without_frame(source: Source, device: Device) -> Problem:
    """The problem of a device whose drives were taken away, and with them the user's frame."""
    return Problem.of(source, device.expansion, frame=None, keep=())


def _wanted_figure(quantity: str, frame: Frame, modes: Sequence[str]) -> _WantedFigure:
    """The figure that a user names by a quantity and some modes. `frame` lists the system's modes and tones."""
    if quantity in ("zz", "ZZ", "cross_kerr"):
        first, second = _pair_of_modes(frame, modes)
        name = f"the ZZ of {first} and {second}"
        printed = _printed_name("cross_kerr", frame, [first, second])
        return _WantedFigure(name, printed, lambda spectrum: spectrum.cross_kerr(first, second), is_driven=True)

    if quantity not in ("kerr", "stark"):
        raise InputError(f"the quantity must be kerr, stark or zz; got {quoted(quantity)}")
    if quantity == "stark" and not frame.tones:
        raise InputError("the quantity stark needs a system with a drive; a Stark shift depends on its frequency")
    if len(modes) > 1:
        raise InputError(f"the {quantity} shift is that of one mode; name one, or ask for zz")

    mode = modes[0] if modes else None
    name = f"the {quantity} shift of {mode}" if mode else f"the {quantity} shift"
    if quantity == "kerr":
        printed = _printed_name("kerr", frame, [mode])
        return _WantedFigure(name, printed, lambda spectrum: spectrum.kerr(mode), is_driven=False)
    printed = _printed_name("stark_shift", frame, [mode])
    return _WantedFigure(name, printed, lambda spectrum: spectrum.stark_shift(mode), is_driven=True)


def _printed_name(kind: str, frame: Frame, modes: Sequence[str | None]) -> str:
    """The name under which a spectrum prints a kind of figure for some modes."""
    places = sorted(map(frame.mode_index, modes))
    return kind + "".join(suffix(frame.modes[place]) for place in places)


def _pair_of_modes(frame: Frame, modes: Sequence[str]) -> tuple[str, str]:
    """The two modes of a ZZ. A circuit of two modes needs no names."""
    pair = modes or frame.modes
    if len(pair) == 2 and pair[0] != pair[1]:
        return pair[0], pair[1]
    if len(frame.modes) == 1:
        raise InputError("a ZZ is between two modes; this circuit has one")
    raise InputError(f"a ZZ is between two modes; name two of {', '.join(frame.modes)} with --modes")


def _orders_of_the_scan(curve: _FigureCurve, ends: tuple[float, float], order: int) -> range:
    """The lower orders that scan the range first. They start at the highest that is quick on the whole grid."""
    problem, _ = curve.swept(np.linspace(*ends, COARSE_GRID))
    # The coarse grid stands for the whole one, which has so many times its points.
    workload = order_choice.Workload(problem.expansion, KERR_QUANTA, zeros.GRID // COARSE_GRID, QUICK_SCAN)
    lowest = order_choice.first_for_levels(problem)
    return range(workload.quick_order(order, lowest), order, 2)


def _settled_order(
    curve: _FigureCurve, ends: tuple[float, float], order: int | None, tolerance: Quantity | None
) -> int:
    """The order that was given, or else the one at which the figure settles on a coarse grid."""
    coarse = np.linspace(*ends, COARSE_GRID)
    problem, _ = curve.swept(coarse)

    def errors_at(trial: int) -> tuple[int, order_choice.Attempt]:
        # An order that was given is not judged, so nothing need be computed for it.
        figures = {curve.figure.name: curve.by_series(coarse, trial)} if order is None else {}
        return trial, order_choice.Attempt.of(figures)

    def attempt_of(outcome: tuple[int, order_choice.Attempt]) -> order_choice.Attempt:
        return outcome[1]

    (settled, _), _ = order_choice.settled(problem, order, tolerance, errors_at, attempt_of, quanta=KERR_QUANTA)
    return settled
