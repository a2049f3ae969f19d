"""Exact maps of resonances, and design curves. Frequencies and strengths come in GHz."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import LogNorm
from matplotlib.figure import Figure

from qhb.output.plots import style


class Map(NamedTuple):
    """P over levels, frequencies and |ξ|²."""

    frequencies: np.ndarray
    xi_squared: np.ndarray
    P: np.ndarray


class Strengths(NamedTuple):
    """Rabi strengths along a parameter."""

    x: np.ndarray
    rabi: np.ndarray
    error: np.ndarray
    exact: np.ndarray | None


def level_panels(levels: Sequence[int], height: str) -> tuple[Figure, list[Axes]]:
    """An empty panel for each starting level, over one axis of drive frequency. `height` labels the vertical axes."""
    figure = style.figure((9.5, 0.6 + 3.4 * len(levels)))
    axes = list(figure.subplots(len(levels), sharex=True, squeeze=False)[:, 0])
    for ax, level in zip(axes, levels, strict=True):
        ax.set_ylabel(f"from level {level}\n{height}")
    axes[-1].set_xlabel(style.axis_label("drive_frequency", "GHz"))
    return figure, axes


def exact_map(levels: Sequence[int], exact: Map) -> tuple[Figure, list[Axes]]:
    """A panel for each starting level, with P in shades of grey on a logarithmic scale."""
    figure, axes = level_panels(levels, style.axis_label("xi_squared"))
    for ax, P in zip(axes, exact.P, strict=True):
        shown = np.maximum(P.T, 1e-12)
        mesh = ax.pcolormesh(*exact[:2], shown, norm=LogNorm(1e-5, 0.5), cmap="Greys", rasterized=True)
    figure.colorbar(mesh, ax=axes, label="weight outside the displaced level, $P$", shrink=0.7, aspect=35)
    return figure, axes


def design(process: str, curve: Strengths, zeros: Sequence[float], xlabel: str, ax: Axes | None) -> Figure:
    ax = style.axes(ax)
    rabi = 1e3 * curve.rabi
    error = 1e3 * curve.error
    colour = ax.plot(curve.x, rabi, label=f"({process}), diagrams")[0].get_color()
    ax.fill_between(curve.x, np.maximum(rabi - error, 0), rabi + error, color=colour, alpha=0.2, lw=0)
    if curve.exact is not None:
        ax.plot(curve.x, 1e3 * curve.exact, "o", color=colour, mfc="white", label=f"({process}), exact Floquet")
    for zero in zeros:
        ax.axvline(zero, color=colour, ls=":")
    ax.set(xlabel=xlabel, ylabel="Rabi strength (MHz)", yscale="log")
    ax.legend(frameon=False)
    return style.figure_of(ax)
