"""A metapotential, beside the levels that pair up in its wells."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from qhb.output.plots import style


class Growth(NamedTuple):
    """How the levels of a metapotential move as the drive grows.

    Attributes:
        xi: the values of |ξ|.
        levels: in GHz, by |ξ|, sector of n mod q, and rank within the sector.
        border: the |ξ| from which the wells hold an orbit, or None.
    """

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


def _contour_levels(surface: np.ndarray, extrema: Sequence[float]) -> np.ndarray:
    """Energies for the colours. They span the extrema with a margin, since the surface runs away far from them."""
    margin = 0.7 * np.ptp(extrema) or np.ptp(surface)
    lowest = max(min(extrema) - margin, surface.min())
    highest = min(max(extrema) + margin, surface.max())
    return np.linspace(lowest, highest, 25)


def _mark(ax: Axes, mark: Mark) -> None:
    """Draw every copy of an extremum: a cross for a saddle, and a dot for any other."""
    turns = np.arange(mark.copies) / mark.copies
    copies = mark.alpha * np.exp(2j * np.pi * turns)
    marker = "x" if mark.is_saddle else "o"
    ax.plot(copies.real, copies.imag, marker, color="#ff5a5a", mew=2, ms=5)


def metapotential(growth: Growth, axis: np.ndarray, surface: np.ndarray, marks: Sequence[Mark]) -> Figure:
    """The levels against |ξ| on the left, and the metapotential with its separatrices on the right.

    Args:
        axis: the values of Re α, and of Im α.
        surface: the metapotential in GHz, over Im α and Re α.
    """
    figure, (left, right) = style.panels(2, (10.5, 4.4))
    _levels(left, growth)

    in_MHz = 1e3 * surface
    extrema = [1e3 * mark.energy for mark in marks]
    saddles = {1e3 * mark.energy for mark in marks if mark.is_saddle}
    filled = right.contourf(axis, axis, in_MHz, _contour_levels(in_MHz, extrema), extend="both", cmap="viridis")
    right.contour(axis, axis, in_MHz, sorted(saddles), colors="white", linestyles="solid", linewidths=1.2)
    for mark in marks:
        _mark(right, mark)
    right.set(xlabel=r"Re $\alpha$", ylabel=r"Im $\alpha$", aspect="equal", title="metapotential at the full drive")
    figure.colorbar(filled, ax=right, label="MHz", ticks=MaxNLocator(6))
    return figure
