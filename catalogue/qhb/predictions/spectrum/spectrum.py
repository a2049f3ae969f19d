"""A spectrum: levels, shifts and Kerr coefficients, each with an error estimate; and how it prints."""

import warnings
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import cached_property, partial
from itertools import combinations, groupby
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from qhb.brute_force import methods
from qhb.effective import evaluation
from qhb.effective.problem import Problem
from qhb.model.symbols import suffix
from qhb.model.transition import Quanta
from qhb.output.numbers import plain
from qhb.output.printing import Json, Result
from qhb.output.tables import Table
from qhb.predictions import strengths
from qhb.predictions.spectrum.fock_states import FockStates, Photons
from qhb.predictions.spectrum.ladder import SeriesLadder
from qhb.support import limits
from qhb.support.errors import InputError, QhbError, ValidityWarning, announce
from qhb.uncertainty import estimate_output, estimates
from qhb.uncertainty.estimates import Estimate
from qhb.uncertainty.exact_fallback import ExactLadder, SplitLine

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

KERR_QUANTA = 2
"""A Kerr coefficient is a second difference, so it needs the levels of up to two quanta above its state."""


class _FigureKey(NamedTuple):
    """A figure that prints: its kind, such as ``"cross_kerr"``, and the names of its modes."""

    kind: str
    modes: tuple[str, ...]

    @property
    def text(self) -> str:
        """The name under which it prints, such as ``"cross_kerr_q1_q2"``."""
        return self.kind + "".join(map(suffix, self.modes))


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

    lines: tuple[SplitLine, ...]

    def __init__(
        self, problem: Problem, order: int, quanta: int, photons: Photons, exact: ExactLadder | None = None
    ) -> None:
        self._problem = problem
        self._quanta = quanta
        self._photons = photons
        self._listed = problem.frame or problem.generic
        self._expansion = problem.canonical
        self._states = FockStates(self._listed, self._expansion.modes)
        self.order = order
        self.frame = self._listed.text
        self.method = "series" if exact is None else exact.method
        self.lines = () if exact is None else tuple(exact.lines())
        self.convergence = ""

        states = self._states.up_to(quanta)
        count = len(states) + len(self._printed_figures(self._listed.modes))
        limits.figures(self._expansion.points, count, "levels and shifts")
        self._ladder = exact or self._series_ladder(states)

        # The doubts about all that prints are gathered first, and then announced together.
        self._announced: set[str] | None = None
        self.levels = self._listed_levels(states)
        self.figures = self._listed_figures()
        self.warnings = announce(self._ladder.doubts())
        self._announced = set(self.warnings)

    def _series_ladder(self, states: Sequence[Quanta]) -> SeriesLadder:
        """The ladder with every level that printing needs: those of `states`, and those of the figures."""
        driven = [*states, *self._states.above(self._photons, KERR_QUANTA)]
        undriven = [*self._states.above(None, 1), *self._states.above(self._photons, 1)]
        return SeriesLadder(self._problem, self.order, driven, undriven)

    def _listed_levels(self, states: Sequence[Quanta]) -> dict[Quanta, Estimate]:
        """The levels by their states as the user lists them.

        They are computed in the canonical order, so that the level that a warning names does not depend on the listing.
        """
        energies = {state: self._energy(state) for state in states}
        return {listed: energies[self._states.reordered(listed)] for listed in states}

    def _listed_figures(self) -> dict[str, Estimate]:
        """The figures that print, by name. Like the levels, they are computed in the canonical order."""
        found = {}
        for key, figure in self._printed_figures(self._expansion.modes).items():
            found[key.kind, frozenset(key.modes)] = figure()
        keys = self._printed_figures(self._listed.modes)
        return {key.text: found[key.kind, frozenset(key.modes)] for key in keys}

    def _printed_figures(self, modes: Sequence[str]) -> dict[_FigureKey, Callable[[], Estimate]]:
        """The function that computes each figure that prints: for each of these modes in turn, then for each pair."""
        photons = self._photons
        of_a_mode: dict[str, Callable[[str], Estimate]] = {}
        of_a_mode["frequency"] = partial(self.frequency, photons=photons)
        of_a_mode["lamb_shift"] = self.lamb_shift
        if self._expansion.tones:
            of_a_mode["stark_shift"] = partial(self.stark_shift, photons=photons)
        if photons:
            of_a_mode["photon_shift"] = partial(self.shift, photons=photons)
        of_a_mode["anharmonicity"] = partial(self.anharmonicity, photons=photons)
        of_a_mode["kerr"] = partial(self.kerr, photons=photons)

        figures: dict[_FigureKey, Callable[[], Estimate]] = {}
        for mode in modes:
            for kind, method in of_a_mode.items():
                figures[_FigureKey(kind, (mode,))] = partial(method, mode)
        for pair in combinations(modes, 2):
            figures[_FigureKey("cross_kerr", pair)] = partial(self.cross_kerr, *pair, photons=photons)
        return figures

    @cached_property
    def exact(self) -> "Spectrum | None":
        """The same figures by exact numerics, if the series carries a warning and they are cheap; otherwise None.

        They are found when they are first read or printed, and have `warnings` of their own.
        """
        quanta = max(self._quanta, sum(self._states.read(self._photons)) + KERR_QUANTA)
        is_quick = methods.effort(self._expansion, quanta) is methods.Effort.QUICK
        if self.method != "series" or not self.warnings or not is_quick:
            return None
        try:
            ladder = ExactLadder.beside_series(*strengths.calibrate(self._problem), quanta)
        except (QhbError, ArithmeticError, MemoryError, np.linalg.LinAlgError):
            return None  # nobody asked for it, and the series with its warnings stands
        with warnings.catch_warnings(action="ignore", category=ValidityWarning):
            return Spectrum(self._problem, self.order, self._quanta, self._photons, ladder)

    def _judged(self, what: str, estimate: Estimate) -> Estimate:
        """A figure in the shape of the sweep. One that is asked for after printing announces its own doubts."""
        figure = self._ladder.figures.judged(what, estimate)
        if self._announced is not None:
            new_doubts = [doubt for doubt in self._ladder.doubts() if doubt not in self._announced]
            self._announced.update(announce(new_doubts))
            self._ladder.figures.doubts.clear()
        return figure

    def _difference(self, modes: Sequence[str | None], photons: Photons, *, driven: bool = True) -> Estimate:
        """The energy's finite difference along each of these modes in turn, over a row of points."""
        return self._ladder.combined(self._states.finite_difference(modes, photons), driven=driven)

    def _energy(self, state: Quanta) -> Estimate:
        """A level from the ground state. Its state lists the modes in their canonical order."""
        energy = self._ladder.combined(self._states.from_ground(state))
        return self._judged(self._ladder.figures.name(state), energy)

    def energy(self, state: int | Sequence[int] | Mapping[str, int]) -> Estimate:
        """Any level, from the ground state, in GHz.

        Args:
            state: the quanta in the first mode, in each mode, or in some modes by name.

        >>> round(float(qubit_and_cavity.spectrum(order=6).energy({"cavity": 2})), 3)
        10.522
        """
        return self._energy(self._states.read(state))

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
        filled = self._difference([mode], photons)
        empty = self._difference([mode], None)
        return self._judged("the shift", estimates.difference(filled, empty))

    def lamb_shift(self, mode: str | None = None) -> Estimate:
        """The undriven f01 less the bare frequency, in GHz.

        Args:
            mode: its name; the first by default.

        >>> round(float(qubit_and_cavity.spectrum(order=6).lamb_shift("qubit")), 3)
        -0.186
        """
        bare = self._expansion.frequencies[self._states.index(mode)]  # exact, so the shift has the error of f01
        undriven = self._difference([mode], None, driven=False)
        return self._judged("the Lamb shift", undriven - bare)

    def stark_shift(self, mode: str | None = None, *, photons: Photons = None) -> Estimate:
        """How far the drives move a mode's frequency, in GHz.

        Args:
            mode: its name; the first by default.
            photons: the Fock state from which it is taken.

        >>> round(float(transmon.vary(drive_frequency=7.5, xi_squared=0.1).spectrum(order=8).stark_shift()), 2)
        -0.02
        """
        driven = self._difference([mode], photons)
        undriven = self._difference([mode], photons, driven=False)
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
        return estimates.scaled(self.anharmonicity(mode, photons=photons), 1 / 2)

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
        """The curves of a plot by their legends: the levels, one figure, or one kind for every mode or pair."""
        if kind == "levels":
            return {str(list(state)): level for state, level in self.levels.items() if any(state)}
        if kind in self.figures:
            return {"": self.figures[kind]}
        keys = self._printed_figures(self._listed.modes)
        curves = {", ".join(key.modes): self.figures[key.text] for key in keys if key.kind == kind}
        if not curves:
            kinds = ", ".join(dict.fromkeys(key.kind for key in keys))
            raise InputError(f"there is no {kind!r} to plot; choose levels, {kinds}, or one figure as it prints")
        return curves

    def _title(self) -> str:
        if self.method == "series":
            model = evaluation.model_in(self._listed, self._expansion)
            clauses = ["lab frame", f"{model.describe()}, through order {self.order}"]
        else:
            clauses = ["lab frame", f"by {self.method}, and no series"]
        if self._photons:
            clauses.append(f"figures from the state {list(self._states.listed(self._photons))}")
        if self.convergence:
            clauses.append(self.convergence)
        return "; ".join(clauses)

    def _every_figure(self) -> dict[str, Estimate]:
        """The levels, under names such as ``E_1_0``, and then the figures."""
        levels = {"_".join(["E", *map(str, state)]): level for state, level in self.levels.items()}
        return levels | self.figures

    def _table(self) -> Table:
        return estimate_output.as_table(self._expansion.sweep, self._every_figure())

    def _readable(self) -> Table:
        return estimate_output.as_readable(self._expansion.sweep, self._every_figure())

    def _text(self) -> str:
        if self.exact is not None:
            return f"{self.exact}\n\n# by the series, which is in doubt here\n{super()._text()}"
        return "\n".join([super()._text(), *self._split_transitions()])

    def _split_transitions(self) -> Iterator[str]:
        """A sentence for each transition that the drive splits into several `lines`."""
        for (n,), lines in groupby(self.lines, lambda line: line.state):
            *others, last = [f"{line.frequency:.4f} GHz (weight {line.weight:.0%})" for line in lines]
            yield f"# the drive splits f0{n} into {', '.join(others)} and {last}"

    def to_dict(self) -> Json:
        data: Json = {}
        if self.exact is not None:
            data["exact"] = self.exact.to_dict()
        data["unit"] = "GHz"
        is_beside_series = isinstance(self._ladder, ExactLadder) and self._ladder.is_beside_series
        if not is_beside_series:  # beside a series, the frame and the order are the series' alone
            data["frame"] = self.frame
            data["order"] = self.order
        data["modes"] = list(self._listed.modes)
        data["method"] = self.method
        data["levels"] = [
            {"state": list(state), "energy": plain(level.value), "error": plain(level.error)}
            for state, level in self.levels.items()
        ]
        for name, figure in self.figures.items():
            data[name] = estimate_output.as_data(figure)
        if self.convergence:
            data["convergence"] = self.convergence
        if self.lines:
            data["lines"] = [line._asdict() for line in self.lines]
        data |= estimate_output.sweep_data(self._expansion.sweep)
        data["warnings"] = list(self.warnings)
        return data
