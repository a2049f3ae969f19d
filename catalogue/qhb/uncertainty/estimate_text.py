"""Many figures as text that reads at a glance: a sweep that fits the screen, and a summary of many modes."""

import textwrap
from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import ArrayLike

from qhb.circuits.expansion import Sweep
from qhb.output import readable, tables
from qhb.output.tables import Table
from qhb.uncertainty import estimate_output
from qhb.uncertainty.estimate_output import FigureLabel
from qhb.uncertainty.estimates import Estimate
from qhb_builder.remedies import spelt

WIDTH = 120
"""The characters of a line that a terminal or a notebook is taken to show."""
MOST_PAIRS = 10
"""A summary lists the largest ZZ of so many pairs of modes. These are all the pairs of five modes."""
SUMMARY_KINDS = ("frequency", "anharmonicity", "stark_shift", "photon_shift")
"""The figures of a mode that a summary shows, of those that the result has."""

EstimateOf = Callable[[FigureLabel], Estimate]
"""Gives a figure, and computes it if need be."""


def comment(text: str) -> str:
    """Text as lines that start with # and fit the screen."""
    return textwrap.fill(
        text, WIDTH, initial_indent="# ", subsequent_indent="#   ", break_long_words=False, break_on_hyphens=False
    )


def left_out(labels: Sequence[FigureLabel], shown: Sequence[FigureLabel]) -> list[str]:
    """A comment, if some figures are not shown, that names their kinds and says how to get them."""
    is_shown = set(shown)
    hidden = [label for label in labels if label not in is_shown]
    if not hidden:
        return []
    shown_kinds = estimate_output.kinds_of(shown)
    kinds = [f"more {kind}" if kind in shown_kinds else kind for kind in estimate_output.kinds_of(hidden)]
    remedy = spelt("; ask with --quantity NAME or --quantity all")
    return [comment(f"left out: {', '.join(kinds)}{remedy}")]


def with_marks(table: Table, is_doubtful: ArrayLike) -> Table:
    """A table with a column that marks the rows which are in doubt, if there are any."""
    if not np.any(is_doubtful):
        return table
    marks = ["in doubt" if is_marked else "" for is_marked in np.ravel(is_doubtful)]
    return tables.with_column(table, "note", marks)


def fitting(sweep: Sweep, labels: Sequence[FigureLabel], estimate_of: EstimateOf, bare: Table) -> list[FigureLabel]:
    """The first of some figures, as many as fit on the screen, and at least one. Later ones are not computed.

    Args:
        bare: the table of the sweep without any figure: its parameters, and its methods and marks if it has those.
    """
    width_of_parameters = tables.width_of(estimate_output.as_readable(sweep, {}))
    width = tables.width_of(bare) - len(tables.GAP)
    for count, label in enumerate(labels):
        with_figure = estimate_output.as_readable(sweep, {label.name: estimate_of(label)})
        width += tables.width_of(with_figure) - width_of_parameters
        if width > WIDTH and count:
            return list(labels[:count])
    return list(labels)


def _cell(estimate: Estimate) -> str:
    return readable.figure(float(estimate.value), float(estimate.error), estimate.unit)


def _size(estimate: Estimate) -> float:
    """The modulus of a figure. One that could not be computed counts as the largest, so that it is seen."""
    return float(np.nan_to_num(abs(float(estimate.value)), nan=np.inf))


def _by_group(heading: str, labels: Sequence[FigureLabel], estimate_of: EstimateOf, doubted: set[FigureLabel]) -> str:
    """A table with a row for each mode or each pair of modes, and a column for each kind of figure."""
    by_modes: dict[tuple[str, ...], list[FigureLabel]] = {}
    for label in labels:
        by_modes.setdefault(label.modes, []).append(label)

    rows = []
    is_doubtful = []
    for modes, of_row in by_modes.items():
        cells = [_cell(estimate_of(label)) for label in of_row]
        rows.append((", ".join(modes), *cells))
        is_doubtful.append(not doubted.isdisjoint(of_row))
    header = (heading, *estimate_output.kinds_of(labels))
    return tables.aligned(with_marks((header, rows), is_doubtful))


def summary(labels: Sequence[FigureLabel], estimate_of: EstimateOf, doubted: set[FigureLabel]) -> list[str]:
    """The blocks of text for many modes at one point: a row for each mode, the largest ZZ, and what is left out."""
    of_modes = [label for kind in SUMMARY_KINDS for label in labels if label.kind == kind]
    sizes = {label: _size(estimate_of(label)) for label in labels if len(label.modes) == 2}
    largest = sorted(sizes, key=sizes.__getitem__, reverse=True)[:MOST_PAIRS]
    which = f"the {len(largest)} largest of {len(sizes):,}" if len(largest) < len(sizes) else "the largest first"
    return [
        _by_group("mode", of_modes, estimate_of, doubted),
        "",
        f"# ZZ, {which}",
        _by_group("modes", largest, estimate_of, doubted),
        *left_out(labels, [*of_modes, *largest]),
    ]
