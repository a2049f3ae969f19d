"""A metapotential, beside the levels that pair up in its wells."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from qhb.output.plots import style


class Growth(NamedTuple):
    """Levels in GHz, over |ξ|, sectors and their rank; and the |ξ| from which the wells hold an orbit."""

    xi: np.ndarray
    levels: np.ndarray
    border: float | None


class Mark(NamedTuple):
    """One of the copies of an extremum."""

    alpha: complex
    copies: int
    energy: float
    is_saddle: bool


def _levels(ax: Axes, growth: Growth) -> None:
    full = growth.xi[-1]
    for sector, levels in enumerate(growth.levels.transpose(1, 0, 2)):
        ax.plot(growth.xi, 1e3 * levels, color=f"C{sector}", ls="--" if sector else "-", lw=1.3)
    if growth.border is not None:
        ax.axvspan(0, growth.border, color="#f6e08a", alpha=0.35, lw=0, label="resonance domain")
        ax.axvspan(growth.border, full, color="#9fdcdc", alpha=0.35, lw=0, label="cat domain")
        ax.legend(frameon=False)
    ax.set(
        xlabel=r"$|\xi|$", ylabel="level, from the extreme one (MHz)", xlim=(0, full), title="levels, by $n$ mod $q$"
    )


def metapotential(growth: Growth, axis: np.ndarray, surface: np.ndarray, marks: Sequence[Mark]) -> Figure:
    figure, (left, right) = style.panels(2, (10.5, 4.4))
    _levels(left, growth)
    surface = 1e3 * surface
    energies = [1e3 * mark.energy for mark in marks]
    pad = 0.7 * np.ptp(energies) or np.ptp(surface)
    steps = np.linspace(max(min(energies) - pad, surface.min()), min(max(energies) + pad, surface.max()), 25)
    filled = right.contourf(axis, axis, surface, steps, extend="both", cmap="viridis")
    separatrices = sorted({1e3 * mark.energy for mark in marks if mark.is_saddle})
    right.contour(axis, axis, surface, separatrices, colors="white", linestyles="solid", linewidths=1.2)
    for mark in marks:
        copies = mark.alpha * np.exp(2j * np.pi * np.arange(mark.copies) / mark.copies)
        right.plot(copies.real, copies.imag, "x" if mark.is_saddle else "o", color="#ff5a5a", mew=2, ms=5)
    right.set(xlabel=r"Re $\alpha$", ylabel=r"Im $\alpha$", aspect="equal", title="metapotential at the full drive")
    figure.colorbar(filled, ax=right, label="MHz", ticks=MaxNLocator(6))
    return figure
