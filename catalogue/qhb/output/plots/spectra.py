"""Levels and shifts order by order, and Wigner functions."""

from collections.abc import Mapping, Sequence
from functools import partial
from typing import NamedTuple

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from qhb.output import readable
from qhb.output.plots import style

DECADES = 300
"""A quantity whose largest size is so many times its usual small one is drawn on a logarithmic scale."""
MOST_NAMED = 15
"""More curves than this have no legend."""
MOST_DOTTED = 15
"""A curve of so few points shows each as a dot, since the straight lines between them may be far from the truth."""


class PointMarks(NamedTuple):
    """Which points of a curve are in doubt, and at which of them brute force stands in for the series."""

    is_doubtful: np.ndarray
    is_exact: np.ndarray


class CurveByOrder(NamedTuple):
    """A quantity through each order along a sweep, and the error of the last."""

    orders: Sequence[int]
    partials: np.ndarray
    error: np.ndarray


def _marker(values: np.ndarray) -> str:
    """A dot for each point of a coarse curve, or of one with gaps, between which a lone point would not show."""
    return "." if len(values) <= MOST_DOTTED or np.isnan(values).any() else ""


def _orders(ax: Axes, x: np.ndarray, curve: CurveByOrder, is_exact: np.ndarray) -> None:
    """Draw one quantity through each order, to show how it converges. The last order is the solid line.

    The lower orders leave a gap at the exact points, where they would only repeat the exact figure.
    """
    shades = mpl.colormaps["viridis"](np.linspace(0.85, 0.05, max(2, len(curve.orders) - 1)))
    lower_orders = () if is_exact.all() else curve.orders[1:-1]
    for n, values, colour in zip(lower_orders, curve.partials[1:], shades, strict=False):
        ax.plot(x, np.where(is_exact, np.nan, values), "--", color=colour, lw=1.1, label=f"order {n}")
    label = "exact" if is_exact.all() else f"order {curve.orders[-1]}"
    ax.plot(x, curve.partials[-1], color=shades[-1], lw=2, marker=_marker(curve.partials[-1]), label=label)


def _mark(ax: Axes, x: np.ndarray, values: np.ndarray, marks: Sequence[PointMarks]) -> None:
    """Ring the exact points of some curves and cross the doubtful ones. `values` runs over the curves and points."""
    is_exact = np.array([one.is_exact for one in marks])
    is_doubtful = np.array([one.is_doubtful for one in marks])
    every_x = np.broadcast_to(x, values.shape)
    mark = partial(ax.plot, clip_on=False)  # so that a mark at either end of the sweep shows whole
    is_named_exact = len(marks) == 1 and is_exact.all()  # the legend of a lone curve says so already
    if is_exact.any() and not is_named_exact:
        mark(every_x[is_exact], values[is_exact], "o", color="black", mfc="white", ms=6, label="exact numerics")
    if is_doubtful.any():
        mark(every_x[is_doubtful], values[is_doubtful], "x", color="tab:red", ms=4, label="in doubt")


def _make_logarithmic(ax: Axes, small: float, largest: float) -> None:
    """Give the y axis a scale that is linear below the size `small`, and logarithmic for both signs beyond it."""
    first_decade = 10 ** np.floor(np.log10(small))
    decades = np.log10(largest / first_decade)
    positive = first_decade * 10.0 ** np.arange(decades + 1)
    ticks = [*-positive, 0, *positive]
    labels = [f"{tick:g}".replace("-", "−") for tick in ticks]
    ax.set_yscale("asinh", linear_width=first_decade / 2)
    ax.set_yticks(ticks, labels)
    ax.set_yticks([], minor=True)


def _limit_to(ax: Axes, values: np.ndarray) -> None:
    """Fit the y axis to these values, so that an error band or a low order that runs away does not set its range."""
    low = values.min()
    high = values.max()
    sizes = abs(values)
    small = float(np.percentile(sizes, 20))
    if 0 < DECADES * small < sizes.max():
        _make_logarithmic(ax, small, sizes.max())
        ax.set_ylim(min(2 * low, -small), max(2 * high, small))
    elif high > low:
        padding = 0.12 * (high - low)
        ax.set_ylim(low - padding, high + padding)


def by_order(
    x: np.ndarray,
    curves: Mapping[str, CurveByOrder],
    xlabel: str,
    quantity: str,
    ax: Axes | None,
    marks: Sequence[PointMarks] = (),
    *,
    unit: str = "GHz",
) -> Figure:
    """Curves in one unit, each with its error as a band. A point without a value leaves a gap.

    Args:
        marks: one for each curve, if any are given.
    """
    ax = style.axes(ax)
    values = np.array([curve.partials[-1] for curve in curves.values()])
    known = values[np.isfinite(values)]
    if not known.size:
        known = np.zeros(1)
    if unit == "GHz":
        unit = readable.scale_of(abs(known).max())
    scale = readable.SCALES.get(unit, 1.0)
    for name, (orders, partials, error) in curves.items():
        last = partials[-1] / scale
        if len(curves) == 1:
            is_exact = marks[0].is_exact if marks else np.zeros(len(x), dtype=bool)
            _orders(ax, x, CurveByOrder(orders, partials / scale, error), is_exact)
        else:
            ax.plot(x, last, lw=1.6, marker=_marker(last), label=name)
        colour = ax.lines[-1].get_color()
        band = ax.fill_between(x, last - error / scale, last + error / scale, color=colour, alpha=0.2, lw=0)
        if len(curves) == 1:
            band.set_label("error bar")
    if marks:
        _mark(ax, x, values / scale, marks)
    _limit_to(ax, known / scale)
    if known.min() < 0 < known.max():
        ax.axhline(0, color="0.6", lw=0.6, zorder=0)
    ax.set(xlabel=xlabel, ylabel=style.axis_label(quantity, unit))
    ax.margins(x=0)
    if len(curves) == 1:
        ax.legend(frameon=False)
    elif len(curves) <= MOST_NAMED:
        ax.legend(frameon=False, loc="center left", bbox_to_anchor=(1, 0.5))
    return style.figure_of(ax)


def wigners(functions: Sequence[np.ndarray], reach: float) -> Figure:
    """One panel for each sector of n mod q, on the square of |Re α|, |Im α| < `reach`."""
    legs = len(functions)
    figure, axes = style.panels(legs, (3.1 * legs + 1, 3.3), sharey=True)
    for index, (ax, function) in enumerate(zip(axes, functions, strict=True)):
        image = ax.imshow(
            function,
            extent=(-reach, reach, -reach, reach),
            origin="lower",
            cmap="RdBu_r",
            vmin=-2 / np.pi,
            vmax=2 / np.pi,
            interpolation="bilinear",
        )
        ax.set(title=f"$n = {index}$ mod {legs}", xlabel=r"Re $\alpha$", ylabel=None if index else r"Im $\alpha$")
    figure.colorbar(image, ax=axes, label=r"$W(\alpha)$", shrink=0.85)
    return figure
