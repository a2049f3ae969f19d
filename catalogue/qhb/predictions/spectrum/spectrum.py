"""Levels, shifts and Kerr coefficients, each with an error estimate."""

import warnings
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from functools import cached_property, partial
from itertools import combinations, groupby
from math import comb
from typing import TYPE_CHECKING

import numpy as np

from qhb.circuits.device import Device
from qhb.effective import evaluation
from qhb.effective.problem import Problem
from qhb.model.symbols import suffix
from qhb.model.transition import Quanta
from qhb.output.numbers import plain
from qhb.output.printing import Json, Result
from qhb.output.tables import Table
from qhb.predictions.spectrum.ladder import SeriesLadder
from qhb.reading.quantities import Quantity
from qhb.support import limits
from qhb.support.errors import InputError, QhbError, ValidityWarning, announce
from qhb.uncertainty import estimate_output, estimates, exact_fallback, order_choice
from qhb.uncertainty.estimates import Estimate
from qhb.uncertainty.exact_fallback import Line, StandIn
from qhb.uncertainty.tunnelling import ExactLadder
from qhb_builder.families import portions

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

Photons = int | Mapping[str, int] | None


def _states(quanta: int, modes: int) -> list[Quanta]:
    """The fewest quanta first, and among them the first mode's."""
    limits.whole("the number of levels", comb(quanta + modes, modes), 1, 10 * limits.LEVELS)
    return [state for size in range(quanta + 1) for state in sorted(portions((size,) * modes, size), reverse=True)]


class Spectrum(Result):
    """Lab-frame levels in GHz, from the ground state. Each figure is an `Estimate`, with `value` and `error`.

    Attributes:
        levels: by the quanta in each mode.
        figures: the shifts and Kerr coefficients that print, by name.
        order: the last one included.
        method: ``"series"``; or ``"exact diagonalization"``, for a lone undriven mode that tunnels between wells.
            That of `exact` is this or ``"exact Floquet"``.
        lines: by exact Floquet, those into which the drive splits transitions from the ground state.
        convergence: why that order was chosen, if none was given.
        frame: the frame that was given, or else ``"generic"`` or ``"undriven"``.
        warnings: the reasons to doubt these figures.

    >>> spectrum = qhb.System(qhb.circuits.Transmon(EJ=30, EC=0.15)).spectrum(order=8)
    >>> [round(float(level), 4) for level in spectrum.levels.values()]
    [0.0, 5.846, 11.5324]
    """

    lines: tuple[Line, ...]

    def __init__(
        self, problem: Problem, order: int, quanta: int, photons: Photons, exact: ExactLadder | StandIn | None = None
    ) -> None:
        self._problem = problem
        self._quanta = quanta
        self._listed = problem.frame or problem.generic
        self._expansion = problem.canonical
        self.order = order
        self.frame = self._listed.text
        self.method = "series" if exact is None else exact.method
        self.lines = tuple(exact.lines()) if isinstance(exact, StandIn) else ()
        self.convergence = ""
        self._photons = photons
        self._announced: set[str] | None = None
        modes = len(self._listed.modes)
        every = _states(quanta, modes)
        limits.figures(self._expansion.points, len(every) + len(self._summary(self._listed.modes)), "levels and shifts")
        self._ladder = exact or SeriesLadder(
            problem, order, [*every, *self._above(photons, 2)], [*self._above(None, 1), *self._above(photons, 1)]
        )
        # In the canonical order first, which settles the figure that a warning names.
        energies = {state: self._energy(state) for state in every}
        figures = {key: figure() for key, figure in self._summary(self._expansion.modes).items()}
        places = [self._listed.modes.index(name) for name in self._expansion.modes]
        self.levels = {state: energies[tuple(state[k] for k in places)] for state in every}
        self.figures = {
            name + "".join(map(suffix, modes)): figures.get((name, modes)) or figures[name, modes[::-1]]
            for name, modes in self._summary(self._listed.modes)
        }
        self.warnings = announce(self._ladder.doubts())
        self._announced = set(self.warnings)

    @cached_property
    def exact(self) -> "Spectrum | None":
        """The same figures by exact numerics, if the series carries a warning and they are cheap; otherwise None.

        They are found when they are first read or printed, and have `warnings` of their own.
        """
        quanta = max(self._quanta, sum(self._state(self._photons)) + 2)
        if self.method != "series" or not self.warnings or not exact_fallback.is_cheap(self._expansion, quanta):
            return None
        try:
            ladder = StandIn(self._problem, quanta)
        except (QhbError, ArithmeticError, MemoryError, np.linalg.LinAlgError):
            return None  # nobody asked for it, and the series with its warnings stands
        with warnings.catch_warnings(action="ignore", category=ValidityWarning):
            return Spectrum(self._problem, self.order, self._quanta, self._photons, ladder)

    def _above(self, photons: Photons, quanta: int) -> list[Quanta]:
        """The states with at most so many quanta more than a Fock state."""
        start = np.array(self._state(photons))
        return list(map(tuple, (start + _states(quanta, len(start))).tolist()))

    def _judged(self, what: str, estimate: Estimate) -> Estimate:
        """A figure that is asked for later announces its own doubts."""
        found = self._ladder.figures.judged(what, estimate)
        if self._announced is not None:
            self._announced.update(announce(d for d in self._ladder.doubts() if d not in self._announced))
            self._ladder.figures.doubts.clear()
        return found

    def _index(self, mode: str | None) -> int:
        return self._expansion.modes.index(self._listed.modes[self._listed.mode_index(mode)])

    def _listed_state(self, photons: Photons | Sequence[int]) -> Quanta:
        modes = len(self._listed.modes)
        given = photons or 0
        if isinstance(given, Mapping):
            by_index = {self._listed.mode_index(name or None): n for name, n in given.items()}
            given = [by_index.get(k, 0) for k in range(modes)]
        state = tuple(given) if isinstance(given, Sequence) else (given, *[0] * (modes - 1))
        if len(state) != modes:
            raise InputError(f"the state {list(state)} has {len(state)} entries for {modes} modes; give one for each")
        return tuple(limits.whole("a photon number", n, 0, limits.QUANTA) for n in state)

    def _state(self, photons: Photons | Sequence[int]) -> Quanta:
        if photons is None:
            return (0,) * len(self._listed.modes)
        by_name = dict(zip(self._listed.modes, self._listed_state(photons), strict=True))
        return tuple(by_name[name] for name in self._expansion.modes)

    def _difference(self, modes: Sequence[str | None], photons: Photons, *, driven: bool = True) -> Estimate:
        """The energy's finite difference along each of these modes in turn."""
        weights = Counter({self._state(photons): 1})
        for k in map(self._index, modes):
            raised = Counter({(*state[:k], state[k] + 1, *state[k + 1 :]): w for state, w in weights.items()})
            raised.subtract(weights)
            weights = raised
        return self._ladder.combined(weights, driven=driven)

    def _energy(self, quanta: Quanta) -> Estimate:
        weights = Counter({self._state(None): -1})
        weights[quanta] += 1
        return self._judged(self._ladder.figures.name(quanta), self._ladder.combined(weights))

    def energy(self, state: int | Sequence[int] | Mapping[str, int]) -> Estimate:
        """Any level, from the ground state, in GHz.

        Args:
            state: the quanta in the first mode, in each mode, or in some modes by name.

        >>> round(float(qubit_and_cavity.spectrum(order=6).energy({"cavity": 2})), 3)
        10.522
        """
        return self._energy(self._state(state))

    def frequency(self, mode: str | None = None, *, photons: Photons = None) -> Estimate:
        """The energy of one more quantum in a mode, in GHz: f01 by default.

        Args:
            mode: its name; the first by default.
            photons: the Fock state from which it is taken, such as ``{"cavity": 100}``.

        >>> round(float(qubit_and_cavity.spectrum(order=6).frequency("qubit")), 3)
        6.657
        """
        return self._judged("the frequency", self._difference([mode], photons))

    def shift(self, mode: str | None = None, *, photons: Photons) -> Estimate:
        """How far a Fock state moves a mode's frequency, in GHz.

        Args:
            mode: its name; the first by default.
            photons: the Fock state, such as ``{"cavity": 100}``.

        >>> round(float(qubit_and_cavity.spectrum(order=8).shift("qubit", photons={"cavity": 100})), 3)
        -0.003
        """
        filled, empty = (self._difference([mode], state) for state in (photons, None))
        return self._judged("the shift", estimates.difference(filled, empty))

    def lamb_shift(self, mode: str | None = None) -> Estimate:
        """The undriven f01 less the bare frequency, in GHz.

        Args:
            mode: its name; the first by default.

        >>> round(float(qubit_and_cavity.spectrum(order=6).lamb_shift("qubit")), 3)
        -0.186
        """
        bare = Estimate((), self._expansion.frequencies[self._index(mode)])
        return self._judged("the Lamb shift", estimates.difference(self._difference([mode], None, driven=False), bare))

    def stark_shift(self, mode: str | None = None, *, photons: Photons = None) -> Estimate:
        """How far the drives move a mode's frequency, in GHz.

        Args:
            mode: its name; the first by default.
            photons: the Fock state from which it is taken.

        >>> round(float(transmon.vary(drive_frequency=7.5, xi_squared=0.1).spectrum(order=8).stark_shift()), 2)
        -0.02
        """
        driven, undriven = (self._difference([mode], photons, driven=driven) for driven in (True, False))
        return self._judged("the Stark shift", estimates.difference(driven, undriven))

    def anharmonicity(self, mode: str | None = None, *, photons: Photons = None) -> Estimate:
        """f12 − f01, in GHz.

        Args:
            mode: its name; the first by default.
            photons: the Fock state from which it is taken.

        >>> round(float(qubit_and_cavity.spectrum(order=6).anharmonicity("qubit")), 3)
        -0.193
        """
        return self._judged("the anharmonicity", self._difference([mode, mode], photons))

    def kerr(self, mode: str | None = None, *, photons: Photons = None) -> Estimate:
        """The coefficient of A†²A² that gives these levels, in GHz: half the anharmonicity.

        Args:
            mode: its name; the first by default.
            photons: the Fock state from which it is taken.

        >>> round(float(qubit_and_cavity.spectrum(order=6).kerr("qubit")), 3)
        -0.097
        """
        whole = self.anharmonicity(mode, photons=photons)
        return estimates.scaled(whole, 1 / 2)

    def cross_kerr(self, one: str, other: str, *, photons: Photons = None) -> Estimate:
        """χ of χ A†A B†B, in GHz: how far one quantum in a mode moves the other. For two qubits it is their ZZ.

        Args:
            one: a mode's name.
            other: another's.
            photons: the Fock state from which it is taken.

        >>> round(1e6 * float(qubit_and_cavity.spectrum(order=10).cross_kerr("qubit", "cavity")))  # kHz
        -31
        """
        return self._judged("the cross-Kerr", self._difference([one, other], photons))

    def _summary(self, names: Sequence[str]) -> dict[tuple[str, tuple[str, ...]], Callable[[], Estimate]]:
        """The figures that print, by their name and their modes."""
        photons = self._photons
        of_a_mode: dict[str, Callable[[str], Estimate]] = {"frequency": partial(self.frequency, photons=photons)}
        of_a_mode["lamb_shift"] = self.lamb_shift
        if self._expansion.tones:
            of_a_mode["stark_shift"] = partial(self.stark_shift, photons=photons)
        if self._photons:
            of_a_mode["photon_shift"] = partial(self.shift, photons=photons)
        of_a_mode |= {
            "anharmonicity": partial(self.anharmonicity, photons=photons),
            "kerr": partial(self.kerr, photons=photons),
        }
        figures: dict[tuple[str, tuple[str, ...]], Callable[[], Estimate]] = {
            (figure, (name,)): partial(method, name) for name in names for figure, method in of_a_mode.items()
        }
        return figures | {
            ("cross_kerr", pair): partial(self.cross_kerr, *pair, photons=photons) for pair in combinations(names, 2)
        }

    def plot(
        self, quantity: str = "levels", *, against: tuple[str, np.ndarray] | None = None, ax: "Axes | None" = None
    ) -> "Figure":
        """Draw a figure order by order along a sweep of one parameter, and return the matplotlib figure.

        Args:
            quantity: ``"levels"``; a figure as it prints, such as ``"cross_kerr_q1_q2"``; or one for every mode or
                pair, such as ``"frequency"`` or ``"zz"``.
            against: a label and the values for the horizontal axis. By default the parameter that is swept.
            ax: the axes to draw on; new ones by default.

        >>> swept = transmon.vary(drive_frequency=7.5, xi_squared=np.linspace(0, 0.2, 5))
        >>> figure = swept.spectrum(order=4).plot("stark_shift")
        """
        from qhb.output.plots import spectra

        kind = "cross_kerr" if quantity.lower() == "zz" else quantity
        shown = self._of_kind(kind)
        swept = estimate_output.axis_of(self._expansion.sweep)
        label, x = against or swept
        curves = {name: estimate_output.curve_of(one) for name, one in shown.items()}
        return spectra.by_order(np.asarray(x), curves, label, kind, ax)

    def _of_kind(self, kind: str) -> dict[str, Estimate]:
        """The levels, one figure, or that figure for every mode or pair, by what tells them apart."""
        if kind == "levels":
            return {f"{list(state)}": level for state, level in self.levels.items() if any(state)}
        if kind in self.figures:
            return {"": self.figures[kind]}
        every = self._summary(self._listed.modes)
        if not (found := [modes for name, modes in every if name == kind]):
            kinds = ", ".join(dict.fromkeys(name for name, _ in every))
            raise InputError(f"there is no {kind!r} to plot; choose levels, {kinds}, or one figure as it prints")
        return {", ".join(modes): self.figures[kind + "".join(map(suffix, modes))] for modes in found}

    def _title(self) -> str:
        taken = f"; figures from the state {list(self._listed_state(self._photons))}" if self._photons else ""
        if self.method != "series":
            return f"lab frame; by {self.method}, and no series{taken}"
        model = evaluation.model_in(self._listed, self._expansion)
        why = f"; {self.convergence}" if self.convergence else ""
        return f"lab frame; {model.describe()}, through order {self.order}{taken}{why}"

    def _every_figure(self) -> dict[str, Estimate]:
        return {"E_" + "_".join(map(str, state)): level for state, level in self.levels.items()} | self.figures

    def _table(self) -> Table:
        return estimate_output.as_table(self._expansion.sweep, self._every_figure())

    def _readable(self) -> Table:
        return estimate_output.as_readable(self._expansion.sweep, self._every_figure())

    def _text(self) -> str:
        if self.exact is not None:
            return f"{self.exact}\n\n# by the series, which is in doubt here\n{super()._text()}"
        rows = [super()._text()]
        for (n,), lines in groupby(self.lines, lambda line: line.state):
            *first, last = (f"{line.frequency:.4f} GHz (weight {line.weight:.0%})" for line in lines)
            rows.append(f"# the drive splits f0{n} into {', '.join(first)} and {last}")
        return "\n".join(rows)

    def to_dict(self) -> Json:
        levels = [{"state": list(s), "energy": plain(e.value), "error": plain(e.error)} for s, e in self.levels.items()]
        data = {"unit": "GHz", "frame": self.frame, "order": self.order, "modes": list(self._listed.modes)}
        data["method"] = self.method
        data |= {"levels": levels} | {name: estimate_output.as_data(figure) for name, figure in self.figures.items()}
        data |= {"convergence": self.convergence} if self.convergence else {}
        data |= {"lines": [line._asdict() for line in self.lines]} if self.lines else {}
        first = {} if self.exact is None else {"exact": self.exact.to_dict()}
        if isinstance(self._ladder, StandIn):
            del data["frame"], data["order"]  # which belong to the series
        return first | data | estimate_output.sweep_data(self._expansion.sweep) | {"warnings": list(self.warnings)}


def _attempt(spectrum: Spectrum) -> order_choice.Attempt:
    """The errors of all that prints."""
    errors = {name: figure.error for name, figure in spectrum.figures.items()}
    errors |= {str(state): level.error for state, level in spectrum.levels.items()}
    return order_choice.Attempt(
        {name: np.asarray(error, dtype=float) for name, error in errors.items()}, spectrum.warnings
    )


def exactly(problem: Problem, device: Device, order: int = 0, quanta: int = 2, photons: Photons = None) -> Spectrum:
    """Of one undriven mode, by diagonalization."""
    ladder = ExactLadder(problem.expansion, (point.expansion for point in device.points()))
    return Spectrum(problem, order, quanta, photons, ladder)


def compute(
    problem: Problem, device: Device, order: int | None, tolerance: Quantity | None, quanta: int, photons: Photons
) -> Spectrum:
    quanta = limits.whole("quanta", quanta, 1, limits.LEVELS)
    if problem.generic.size == 1 and problem.expansion.tunnels.any():
        given = 0 if order is None else limits.whole("the order", order, 1, limits.ORDER)
        return exactly(problem, device, given, quanta, photons)
    at = partial(Spectrum, problem, quanta=quanta, photons=photons)
    most = None if photons else max(quanta, 2)
    found, reason = order_choice.settled(problem, order, tolerance, at, _attempt, quanta=most)
    found.convergence = reason
    return found
