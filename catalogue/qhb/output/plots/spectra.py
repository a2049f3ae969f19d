"""Levels and shifts order by order, and Wigner functions."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from qhb.output.plots import style


class Curve(NamedTuple):
    """A quantity through each order along a sweep, and the error of the last."""

    orders: Sequence[int]
    partials: np.ndarray
    error: np.ndarray


def by_order(x: np.ndarray, curves: Mapping[str, Curve], xlabel: str, ylabel: str, ax: Axes | None) -> Figure:
    """Several curves are each drawn from their first value."""
    ax = style.axes(ax)
    relative = len(curves) > 1
    for place, (name, (orders, partials, error)) in enumerate(curves.items()):
        partials = partials - partials[-1, 0] * relative
        shades = mpl.colormaps["viridis"](np.linspace(0.85, 0.05, len(orders) - 1))
        for n, values, colour in zip(orders[1:], partials[1:], shades, strict=True):
            last = n == orders[-1]
            label = None if place else f"order {n}"
            ax.plot(x, values, "-" if last else "--", color=colour, lw=2 if last else 1.1, label=label)
        ax.fill_between(x, partials[-1] - error, partials[-1] + error, color="0.5", alpha=0.2, lw=0)
        ax.annotate(name, (x[-1], partials[-1, -1]), xytext=(3, 0), textcoords="offset points", va="center")
    ax.set(xlabel=xlabel, ylabel="level, from its first value (GHz)" if relative else ylabel)
    ax.margins(x=0.08 if relative else 0)
    ax.legend(frameon=False)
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
