"""A result that is a set of named figures over a sweep: how it is narrowed to some of them, printed and drawn."""

from abc import abstractmethod
from collections.abc import Sequence
from copy import copy
from typing import TYPE_CHECKING, ClassVar, Self

import numpy as np

from qhb.circuits.expansion import Sweep
from qhb.output import doubt_lines, tables
from qhb.output.printing import Result
from qhb.output.tables import Table
from qhb.support.doubts import Doubt
from qhb.support.errors import InputError
from qhb.uncertainty import best_answer, estimate_output, estimate_text
from qhb.uncertainty.best_answer import SERIES
from qhb.uncertainty.estimate_output import LEVELS, FigureLabel
from qhb.uncertainty.estimates import Estimate

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

MOST_MODES_IN_FULL = 4
"""The text lists every figure of so many modes, in about 40 lines. That of more modes is a summary."""


class FigureResult(Result):
    """A result whose figures have names. A subclass lists their labels, and gives the estimate for a label."""

    methods: np.ndarray
    warnings: tuple[Doubt, ...]
    _sweep: Sweep

    _FIRST_KINDS: ClassVar[tuple[str, ...]] = ()
    """The kinds of figure that a sweep's text shows first, where not all fit on the screen."""

    @abstractmethod
    def _labels(self) -> Sequence[FigureLabel]:
        """Every figure, in the order in which they print. Listing them computes none."""

    @abstractmethod
    def _estimate_of(self, label: FigureLabel) -> Estimate: ...

    def _methods_of(self, label: FigureLabel) -> np.ndarray:
        """The method of one figure at each point. By default every figure has the `methods` of the whole result."""
        return self.methods

    def only(self, *quantities: str) -> Self:
        """A copy that prints only some figures, in every format and in the order given. Its attributes are unchanged.

        Args:
            quantities: each is a figure's name as it prints, such as ``"cross_kerr_q1_q2"``; or a kind of figure,
                such as ``"zz"``, ``"frequency"`` or ``"levels"``; or ``"all"``, for a text that leaves nothing out.

        >>> print(qubit_and_cavity.spectrum(order=6).only("zz").format("csv"))  # doctest: +ELLIPSIS
        quantity,value,error
        cross_kerr_qubit_cavity,-3...
        """
        if not quantities:
            raise InputError(f'only() needs a quantity; give one, such as "{self._labels()[-1].kind}"')
        narrowed = copy(self)
        vars(narrowed)["_selection"] = estimate_output.select(self._labels(), quantities)
        return narrowed

    @property
    def _asked(self) -> Sequence[FigureLabel]:
        """The figures that `only` chose. There are none if it was not called."""
        return vars(self).get("_selection", ())

    def _narrowed_alike(self, other: Self) -> Self:
        """Another result with the same figures, such as the series beside an exact one, narrowed as this one is."""
        return other.only(*(label.name for label in self._asked)) if self._asked else other

    def _shown_labels(self) -> Sequence[FigureLabel]:
        return self._asked or self._labels()

    def _shown(self) -> dict[str, Estimate]:
        """The figures that print, by name. No other is computed."""
        return self._by_name(self._shown_labels())

    def _by_name(self, labels: Sequence[FigureLabel]) -> dict[str, Estimate]:
        return {label.name: self._estimate_of(label) for label in labels}

    def _shown_doubts(self) -> list[Doubt]:
        """The doubts that concern some figure which prints."""
        if not self._asked or len(self._asked) == len(self._labels()):
            return list(self.warnings)
        names = {label.name for label in self._asked}
        return [doubt for doubt in self.warnings if not doubt.figures or names.intersection(doubt.figures)]

    def _table(self) -> Table:
        return estimate_output.as_table(self._sweep, self._shown())

    def _methods_by_row(self, labels: Sequence[FigureLabel]) -> list[str]:
        """The method of each row in a table of some figures. A point of a sweep is exact if any of its figures is."""
        if not self._sweep.shape:
            return [self._methods_of(label).item() for label in labels]
        is_exact = np.any([self._methods_of(label) != SERIES for label in labels], axis=0)
        return np.where(is_exact, self.methods, SERIES).ravel().tolist()

    def _annotations(self) -> Sequence[tuple[str, Sequence[str]]]:
        labels = self._shown_labels()
        by_row = best_answer.annotations(self.methods, self._shown_doubts(), [label.name for label in labels])
        return [(method, doubts) for method, (_, doubts) in zip(self._methods_by_row(labels), by_row, strict=True)]

    def _readable_of(self, labels: Sequence[FigureLabel]) -> Table:
        """The table of some figures, with units. If the rows differ in their methods, a column gives those."""
        table = estimate_output.as_readable(self._sweep, self._by_name(labels))
        methods = self._methods_by_row(self._shown_labels())
        return tables.with_column(table, "method", methods) if len(set(methods)) > 1 else table

    def _readable(self) -> Table:
        return self._readable_of(self._shown_labels())

    def _text(self) -> str:
        return f"{self._heading(self._title())}\n{self._figures_as_text()}"

    def _has_many_modes(self) -> bool:
        modes = {label.modes for label in self._labels() if len(label.modes) == 1}
        return len(modes) > MOST_MODES_IN_FULL

    def _heading(self, title: str) -> str:
        """A title as a comment that fits the screen. Only the full table of a small system has it on a single line."""
        is_full_table = not (self._asked or self._sweep.shape or self._has_many_modes())
        return f"# {title}" if is_full_table else estimate_text.comment(title)

    def _figures_as_text(self) -> str:
        """The figures without a title. If none were asked for and they are too many, only the main ones are given."""
        if self._sweep.shape:
            columns = self._columns()
            table = self._marked(self._readable_of(columns))
            return "\n".join([tables.aligned(table), *estimate_text.left_out(self._shown_labels(), columns)])
        if self._has_many_modes() and not self._asked:
            return "\n".join(estimate_text.summary(self._labels(), self._estimate_of, self._doubted_labels()))
        return tables.aligned(self._readable())

    def _replaced_as_text(self, series: Self) -> str:
        """The diagrams' own figures, for the rows of the text in which exact ones stand in. There may be none."""
        columns = self._columns()
        header, rows = estimate_output.as_readable(self._sweep, series._by_name(columns))
        methods = self._methods_by_row(columns)
        replaced = [row for row, method in zip(rows, methods, strict=True) if method != SERIES]
        return tables.aligned((header, replaced)) if replaced else ""

    def _doubted_labels(self) -> set[FigureLabel]:
        """The figures that some doubt concerns."""
        if any(not doubt.figures for doubt in self.warnings):
            return set(self._labels())
        names = {name for doubt in self.warnings for name in doubt.figures}
        return {label for label in self._labels() if label.name in names}

    def _marked(self, table: Table) -> Table:
        """The table of a sweep, with a mark on each point at which a figure that prints is in doubt."""
        return estimate_text.with_marks(table, best_answer.doubtful_points(self._sweep, self._shown_doubts()))

    def _columns(self) -> Sequence[FigureLabel]:
        """The figures in the table of the text. A sweep for which none were asked has those that fit on the screen."""
        labels = self._shown_labels()
        if self._asked or not self._sweep.shape:
            return labels
        bare = self._marked(self._readable_of([]))
        fitting = estimate_text.fitting(self._sweep, sorted(labels, key=self._rank), self._estimate_of, bare)
        return labels if len(fitting) == len(labels) else fitting

    def _rank(self, label: FigureLabel) -> int:
        """The place of a figure's kind among `_FIRST_KINDS`. Any other kind comes after them."""
        kinds = self._FIRST_KINDS
        return kinds.index(label.kind) if label.kind in kinds else len(kinds)

    def _text_with_doubts(self) -> str:
        doubts = self._shown_doubts()
        lines = [self._text(), *doubt_lines.lines(doubts)]
        if len(doubts) < len(self.warnings):
            lines.append(f"# left out: {tables.counted(len(self.warnings) - len(doubts), 'doubt')} about other figures")
        return "\n".join(lines)

    def _draw(self, quantity: str, default: str, against: tuple[str, np.ndarray] | None, ax: "Axes | None") -> "Figure":
        """Draw some figures along the sweep, with a panel for each kind.

        Args:
            quantity: as for `only`.
            default: the quantity that `plot` takes by default. The figures that `only` chose take its place.
            against: a label and the values for the horizontal axis, in place of the parameter that is swept.
        """
        from qhb.output.plots import spectra, style

        is_chosen = self._asked and quantity == default
        labels = self._asked if is_chosen else estimate_output.select(self._labels(), [quantity])
        swept = estimate_output.axis_of(self._sweep)
        xlabel, x = against or swept

        kinds = estimate_output.kinds_of(labels)
        panels = style.stacked(len(kinds), ax)
        for kind, panel in zip(kinds, panels, strict=True):
            of_kind = _without_ground([label for label in labels if label.kind == kind])
            estimates = [self._estimate_of(label) for label in of_kind]
            curves = dict(zip(map(_legend, of_kind), map(estimate_output.curve_of, estimates), strict=True))
            marks = [best_answer.marks(self._sweep, self._methods_of(one), self.warnings, one.name) for one in of_kind]
            what = of_kind[0].name if len(of_kind) == 1 else kind
            spectra.by_order(np.asarray(x), curves, xlabel, what, panel, marks, unit=estimates[0].unit)
        for panel in panels[:-1]:
            panel.set_xlabel("")
        return style.figure_of(panels[0])


def _without_ground(labels: list[FigureLabel]) -> list[FigureLabel]:
    """Some figures less the ground level, which is zero by definition, unless that is the only one."""
    return [label for label in labels if label.kind != LEVELS or any(label.state)] or labels


def _legend(label: FigureLabel) -> str:
    """What tells a figure's curve from the others of its kind."""
    return str(list(label.state)) if label.kind == LEVELS else ", ".join(label.modes)
