"""Phase portraits, branches and domain diagrams."""

from collections.abc import Sequence
from typing import NamedTuple

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from matplotlib.typing import ColorType

from qhb.output.plots import style

GREY = "#e4e8ec"
BASIN_COLOURS = [mpl.colormaps["Set3"](n) for n in (0, 2, 3, 4, 5, 6, 7, 9, 11)]
"""Pale colours that stand out from white, and from the grey of the basin of B = 0."""


class Look(NamedTuple):
    name: str
    colour: str


def _regions(ax: Axes, x: np.ndarray, y: np.ndarray, which: np.ndarray, colours: Sequence[ColorType]) -> None:
    """Paint each point in the colour of its index."""
    ax.pcolormesh(x, y, which, cmap=ListedColormap(colours), vmin=-0.5, vmax=len(colours) - 0.5, rasterized=True)


def phase_portrait(
    axis: np.ndarray,
    velocity: np.ndarray,
    basins: np.ndarray,
    nodes: np.ndarray,
    saddles: np.ndarray,
    process: str,
    ax: Axes | None,
) -> Figure:
    """The flow on a square grid of B. `basins` holds the index of each point's node, or -1 to leave it blank."""
    ax = style.axes(ax, (5.4, 5.4))
    colours = [GREY if node == 0 else BASIN_COLOURS[n % len(BASIN_COLOURS)] for n, node in enumerate(nodes)]
    _regions(ax, axis, axis, basins + 1, ["white", *colours])
    on_disc = np.ma.masked_where(np.hypot(axis, axis[:, None]) > axis[-1], velocity)
    ax.streamplot(axis, axis, on_disc.real, on_disc.imag, color="0.35", linewidth=0.4, density=0.9, arrowsize=0.6)
    ax.plot(nodes.real, nodes.imag, "ko", label="node")
    ax.plot(saddles.real, saddles.imag, "kx", mew=2, label="saddle")
    ax.set(xlabel="Re $B$", ylabel="Im $B$", title=f"({process}): basins of attraction", aspect="equal")
    ax.legend(loc="upper right", frameon=False, handletextpad=0, borderpad=0)
    return style.figure_of(ax)


def branches(
    curves: Sequence[tuple[bool, np.ndarray, np.ndarray]], ends: Sequence[float], process: str, ax: Axes | None
) -> Figure:
    """|B| against ν. Each curve is given as its stability, its ν and its |B|. `ends` holds the bifurcations."""
    ax = style.axes(ax)
    for wanted, name, dashes, colour in ((True, "stable", "-", "C0"), (False, "unstable", "--", "C3")):
        alike = [(nu, amplitude) for stable, nu, amplitude in curves if stable == wanted]
        for place, (nu, amplitude) in enumerate(alike):
            ax.plot(nu, amplitude, dashes, color=colour, label=None if place else name)
    for end in ends:
        ax.axvline(end, color="0.6", lw=0.7, ls=":")
    ax.set(xlabel=r"drive frequency $\nu$", ylabel="$|B|$", title=f"({process})")
    ax.legend(frameon=False)
    return style.figure_of(ax)


def domain_look(saddles: int, origin_stable: bool, in_phase: bool, valid: bool, *, direct: bool) -> Look:
    """The name and colour of a kind of domain. With `direct`, the drive acts on B itself, so B = 0 is no state."""
    if not valid:
        return Look("outside the range", GREY)
    if not saddles and (direct or origin_stable):
        return Look("no bifurcation", "#a9cbe8")
    if in_phase:
        return Look("node and saddle in phase", "#8fca8a")
    if not saddles:
        return Look("nodes, and a saddle at $B = 0$", "#f6e08a")
    if saddles == 1:
        return Look("nodes and saddles", "#f3ab6b")
    return Look("several sets of orbits", "#c9a6d8")


def domains(
    delta: np.ndarray, g4: np.ndarray, which: np.ndarray, looks: Sequence[Look], process: str, ax: Axes | None
) -> Figure:
    """The plane of δ and g₄, coloured by domain. `which` holds each point's index in `looks`."""
    ax = style.axes(ax, (5.6, 5))
    _regions(ax, delta, g4, which, [look.colour for look in looks])
    ax.set(xlabel=r"$\delta$", ylabel="$g_4$", title=f"({process})")
    ax.locator_params(nbins=5)
    handles = [Patch(color=look.colour, label=look.name) for look in dict.fromkeys(looks)]
    ax.legend(handles=handles, loc="upper center", bbox_to_anchor=(0.5, -0.14), ncols=2, frameon=False, fontsize=9)
    return style.figure_of(ax)
