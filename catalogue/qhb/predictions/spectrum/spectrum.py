"""A spectrum: levels, shifts and Kerr coefficients, each with an error estimate; and how it prints."""

from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from itertools import groupby
from typing import TYPE_CHECKING

import numpy as np

from qhb.effective import evaluation
from qhb.model.transition import Quanta
from qhb.output.numbers import plain
from qhb.output.printing import Json
from qhb.predictions.spectrum.contents import LEVEL, Contents, FigureKey
from qhb.predictions.spectrum.fock_states import Photons
from qhb.support.doubts import Doubt
from qhb.support.errors import announce
from qhb.uncertainty import best_answer, estimate_output, estimates
from qhb.uncertainty.best_answer import DIAGONALIZATION, FLOQUET, SERIES
from qhb.uncertainty.estimate_output import FigureLabel
from qhb.uncertainty.estimates import Estimate
from qhb.uncertainty.exact_ladder import ExactLadder, SplitLine
from qhb.uncertainty.figure_result import FigureResult
from qhb.uncertainty.recipes import Ladder
from qhb_builder.remedies import spelt

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


class Spectrum(FigureResult):
    """Lab-frame levels in GHz, from the ground state. Each figure is an `Estimate`, with `value` and `error`.

    Every figure is the best that qhb has. Where the series is in doubt and exact numerics are quick, those stand in.

    Attributes:
        order: the last one that the series includes.
        method: ``"series"``, ``"exact diagonalization"`` or ``"exact Floquet"``. A sweep may name two.
        methods: the method at each point, in the shape of the sweep.
        exact: the exact spectrum of a single point whose series has been checked; otherwise None.
        lines: by exact Floquet, those into which the drive splits transitions from the ground state.
        convergence: why that order was chosen, if none was given.
        frame: the frame that was given, or else ``"generic"`` or ``"undriven"``.
        warnings: the reasons to doubt the series, and those to doubt the exact figures that stand in for it.

    >>> spectrum = qhb.System(qhb.circuits.Transmon(EJ=30, EC=0.15)).spectrum(order=8)
    >>> [round(float(level), 4) for level in spectrum.levels.values()]
    [0.0, 5.846, 11.5324]
    """

    lines: tuple[SplitLine, ...]

    _FIRST_KINDS = ("frequency", "photon_shift", "stark_shift", "cross_kerr", "anharmonicity", "lamb_shift", "kerr")

    def __init__(
        self,
        contents: Contents,
        order: int,
        ladder: Ladder,
        *,
        series: "Spectrum | None" = None,
        exact: "Spectrum | None" = None,
        is_check: bool = False,
    ) -> None:
        """The doubts about all that prints are announced here. Each error bar is formed when it is first read.

        Args:
            series, exact: the two spectra between which the ladder chooses, if it does.
            is_check: whether this is the `exact` of another spectrum.
        """
        self._contents = contents
        self._sweep = contents.expansion.sweep
        self._ladder = ladder
        self._is_check = is_check
        self._estimates: dict[FigureKey, Estimate] = {}
        self.order = order
        self.frame = contents.listed.text
        self.convergence: str = series.convergence if series else ""

        printed = list(contents.recipes.values())
        exact_points = np.unique(np.concatenate([ladder.exact_points(recipe) for recipe in printed]))
        self.methods = self._methods_at(exact_points)
        self.method = best_answer.method_of(self.methods)
        self._series = series if len(exact_points) else None
        self.exact = exact
        self.lines = exact.lines if exact else ()
        if isinstance(ladder, ExactLadder):
            self.lines = tuple(ladder.lines())

        # A series has announced its own doubts before it was checked.
        self.warnings: tuple[Doubt, ...] = series.warnings if series else ()
        self._known_doubts: set[str] = set(self.warnings)
        self.warnings += self._announced(ladder.doubts(printed))

    def _announced(self, doubts: Sequence[Doubt]) -> tuple[Doubt, ...]:
        """Those of some doubts that are new, each of which is raised as a warning."""
        new = announce(doubt for doubt in doubts if spelt(doubt) not in self._known_doubts)
        self._known_doubts.update(new)
        return new

    def _methods_at(self, exact_points: np.ndarray) -> np.ndarray:
        """The method at each point of the sweep, where brute force stands in at some of them."""
        exact_method = FLOQUET if self._contents.expansion.tones else DIAGONALIZATION
        return best_answer.methods_by_point(self._sweep, exact_points.tolist(), exact_method)

    def _estimate(self, key: FigureKey) -> Estimate:
        """A level or a figure in the shape of the sweep. One that does not print announces its own doubts."""
        if key not in self._estimates:
            recipe = self._contents.recipes.get(key)
            is_printed = recipe is not None
            recipe = recipe or self._contents.recipe(key)
            figure = self._ladder.figure(recipe)
            if not is_printed:
                self._announced(self._ladder.doubts([recipe]))
            self._estimates[key] = estimates.shaped(figure, self._sweep)
        return self._estimates[key]

    def _figure(self, kind: str, modes: Sequence[str | None], photons: Photons) -> Estimate:
        """A figure as the user asks for it."""
        return self._estimate(self._contents.key(kind, modes, photons))

    @property
    def series(self) -> "Spectrum":
        """The diagrams' own spectrum. It is this very one, unless brute force stands in for a series."""
        return self._series or self

    @cached_property
    def levels(self) -> dict[Quanta, Estimate]:
        """The levels that print, by the quanta in each mode."""
        return {listed: self._estimate(key) for listed, key in self._contents.levels.items()}

    @cached_property
    def figures(self) -> dict[str, Estimate]:
        """The shifts and Kerr coefficients that print, by name."""
        return {self._contents.name(key): self._estimate(key) for key in self._contents.figures}

    @cached_property
    def figure_methods(self) -> dict[str, np.ndarray]:
        """The `methods` of each level and figure, by the name under which it prints.

        They differ from `methods` only where exact numerics give no surer value for that one figure.
        """
        recipes = {label.name: self._contents.recipes[key] for label, key in self._contents.printed.items()}
        return {name: self._methods_at(self._ladder.exact_points(recipe)) for name, recipe in recipes.items()}

    def energy(self, state: int | Sequence[int] | Mapping[str, int]) -> Estimate:
        """Any level, from the ground state, in GHz.

        Args:
            state: the quanta in the first mode, in each mode, or in some modes by name.

        >>> round(float(qubit_and_cavity.spectrum(order=6).energy({"cavity": 2})), 3)
        10.522
        """
        return self._estimate(FigureKey(LEVEL, (), self._contents.states.read(state)))

    def frequency(self, mode: str | None = None, *, photons: Photons = None) -> Estimate:
        """The energy of one more quantum in a mode, in GHz: f01 by default.

        Args:
            mode: its name; the first by default.
            photons: the Fock state from which it is taken, such as ``{"cavity": 100}``. By default it is the
                spectrum's own, and ``{}`` is the vacuum.

        >>> round(float(qubit_and_cavity.spectrum(order=6).frequency("qubit")), 3)
        6.657
        """
        return self._figure("frequency", [mode], photons)

    def shift(self, mode: str | None = None, *, photons: Photons = None) -> Estimate:
        """How far a Fock state moves a mode's frequency, in GHz.

        Args:
            mode: its name; the first by default.
            photons: the Fock state, such as ``{"cavity": 100}``; the spectrum's own by default.

        >>> round(float(qubit_and_cavity.spectrum(order=8).shift("qubit", photons={"cavity": 100})), 3)
        -0.003
        """
        return self._figure("photon_shift", [mode], photons)

    def lamb_shift(self, mode: str | None = None) -> Estimate:
        """The undriven f01 less the bare frequency, in GHz.

        Args:
            mode: its name; the first by default.

        >>> round(float(qubit_and_cavity.spectrum(order=6).lamb_shift("qubit")), 3)
        -0.186
        """
        return self._figure("lamb_shift", [mode], None)

    def stark_shift(self, mode: str | None = None, *, photons: Photons = None) -> Estimate:
        """How far the drives move a mode's frequency, in GHz.

        Args:
            mode: its name; the first by default.
            photons: the Fock state from which it is taken; the spectrum's own by default.

        >>> round(float(transmon.vary(drive_frequency=7.5, xi_squared=0.1).spectrum(order=8).stark_shift()), 2)
        -0.02
        """
        return self._figure("stark_shift", [mode], photons)

    def anharmonicity(self, mode: str | None = None, *, photons: Photons = None) -> Estimate:
        """f12 − f01, in GHz.

        Args:
            mode: its name; the first by default.
            photons: the Fock state from which it is taken; the spectrum's own by default.

        >>> round(float(qubit_and_cavity.spectrum(order=6).anharmonicity("qubit")), 3)
        -0.193
        """
        return self._figure("anharmonicity", [mode], photons)

    def kerr(self, mode: str | None = None, *, photons: Photons = None) -> Estimate:
        """The coefficient of A†²A² that gives these levels, in GHz: half the anharmonicity.

        Args:
            mode: its name; the first by default.
            photons: the Fock state from which it is taken; the spectrum's own by default.

        >>> round(float(qubit_and_cavity.spectrum(order=6).kerr("qubit")), 3)
        -0.097
        """
        return self._figure("kerr", [mode], photons)

    def cross_kerr(self, one: str, other: str, *, photons: Photons = None) -> Estimate:
        """χ of χ A†A B†B, in GHz: how far one quantum in a mode moves the other. For two qubits it is their ZZ.

        Args:
            one: a mode's name.
            other: another's.
            photons: the Fock state from which it is taken; the spectrum's own by default.

        >>> round(1e6 * float(qubit_and_cavity.spectrum(order=10).cross_kerr("qubit", "cavity")))  # kHz
        -31
        """
        return self._figure("cross_kerr", [one, other], photons)

    def plot(
        self, quantity: str = "levels", *, against: tuple[str, np.ndarray] | None = None, ax: "Axes | None" = None
    ) -> "Figure":
        """Draw a figure order by order along a sweep of one parameter, and return the matplotlib figure.

        The points that are in doubt are marked, and so are those at which brute force stands in.

        Args:
            quantity: as for `only`, with commas between several. Each kind of figure gets a panel. A spectrum that
                `only` has narrowed draws its own figures by default.
            against: a label and the values for the horizontal axis. By default the parameter that is swept.
            ax: the axes to draw on; new ones by default.

        >>> swept = transmon.vary(drive_frequency=7.5, xi_squared=np.linspace(0, 0.2, 5))
        >>> figure = swept.spectrum(order=4).plot("stark_shift")
        """
        return self._draw(quantity, "levels", against, ax)

    def _title(self) -> str:
        contents = self._contents
        clauses = ["lab frame"]
        if self.method == SERIES or (self._series is not None and self._sweep.shape):
            model = evaluation.model_in(contents.listed, contents.expansion)
            clauses.append(f"{model.describe()}, through order {self.order}")
        if self.method != SERIES:
            exact_method = FLOQUET if contents.expansion.tones else DIAGONALIZATION
            reason = ", and no series" if self._series is None else ", where the series is in doubt"
            clauses.append(f"by {exact_method}{reason}")
        if contents.has_photons:
            clauses.append(f"figures from the state {list(contents.states.as_listed(contents.photons))}")
        if self.convergence and self._series is None:
            clauses.append(self.convergence)
        return "; ".join(clauses)

    def _labels(self) -> list[FigureLabel]:
        return list(self._contents.printed)

    def _estimate_of(self, label: FigureLabel) -> Estimate:
        return self._estimate(self._contents.printed[label])

    def _methods_of(self, label: FigureLabel) -> np.ndarray:
        return self.methods if self._series is None else self.figure_methods[label.name]

    def _text(self) -> str:
        best = "\n".join([super()._text(), *self._split_transitions()])
        replaced = self._replaced_as_text(self._series) if self._series else ""
        if not replaced:
            return best
        title = self._heading(self.series._title())  # noqa: SLF001
        return f"{best}\n\n# by the series, which is in doubt here\n{title}\n{replaced}"

    def _split_transitions(self) -> Iterator[str]:
        """A sentence for each transition that the drive splits into several `lines`."""
        for (n,), lines in groupby(self.lines, lambda line: line.state):
            *others, last = [f"{line.frequency:.4f} GHz (weight {line.weight:.0%})" for line in lines]
            yield f"# the drive splits f0{n} into {', '.join(others)} and {last}"

    def _own_method(self, name: str) -> Json:
        """The method of one level or figure, for JSON. It is given only where there are two to tell apart."""
        return {} if self._series is None else {"method": self.figure_methods[name].tolist()}

    def to_dict(self) -> Json:
        contents = self._contents
        data: Json = {"unit": "GHz"}
        if not self._is_check:  # the frame and the order of a check would be those of the series alone
            data["frame"] = self.frame
            data["order"] = self.order
        data["modes"] = list(contents.listed.modes)
        data["levels"] = []
        for label in self._shown_labels():
            figure = self._estimate_of(label)
            if label.kind == estimate_output.LEVELS:
                entry = {"state": list(label.state), "energy": plain(figure.value), "error": plain(figure.error)}
                data["levels"].append(entry | self._own_method(label.name))
            else:
                data[label.name] = estimate_output.as_data(figure) | self._own_method(label.name)
        if self.convergence:
            data["convergence"] = self.convergence
        if self.lines:
            data["lines"] = [line._asdict() for line in self.lines]
        data |= estimate_output.sweep_data(self._sweep)
        data |= best_answer.as_data(self.methods, self.warnings)
        if self._series is not None:
            data["series"] = self._narrowed_alike(self.series).to_dict()
        if self.exact is not None:
            data["exact"] = self._narrowed_alike(self.exact).to_dict()
        return data
