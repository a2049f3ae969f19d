"""Landscapes of resonances, exact maps, and design curves. Frequencies and strengths come in GHz."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.colors import LogNorm, to_hex
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from numpy.typing import ArrayLike

from qhb.output.plots import style

Range = tuple[float, float]
UNKNOWN = "#e8c468"
FREE = "#2e8b3d"
RESONANT = "#c0392b"
WIDEST_BAND = 0.01
"""A line whose margin passes this part of its frequency is dashed, since its band would hide the others."""


class Map(NamedTuple):
    """P over levels, frequencies and |ξ|²."""

    frequencies: np.ndarray
    xi_squared: np.ndarray
    P: np.ndarray


class Trace(NamedTuple):
    """A resonance line: its frequency and height in the picture, the margin of the frequency, and its strength."""

    name: str
    level: int
    frequency: np.ndarray
    height: np.ndarray
    margin: np.ndarray
    rabi: np.ndarray


class Strengths(NamedTuple):
    """Rabi strengths along a parameter."""

    x: np.ndarray
    rabi: np.ndarray
    error: np.ndarray
    exact: np.ndarray | None


def _stack(levels: Sequence[int], height: str) -> tuple[Figure, list[Axes]]:
    figure = style.figure((9.5, 0.6 + 3.4 * len(levels)))
    axes = list(figure.subplots(len(levels), sharex=True, squeeze=False)[:, 0])
    for ax, level in zip(axes, levels, strict=True):
        ax.set_ylabel(f"from level {level}\n{height}")
    axes[-1].set_xlabel(style.axis_label("drive_frequency", "GHz"))
    return figure, axes


def exact_map(levels: Sequence[int], exact: Map) -> tuple[Figure, list[Axes]]:
    figure, axes = _stack(levels, style.axis_label("xi_squared"))
    for ax, P in zip(axes, exact.P, strict=True):
        shown = np.maximum(P.T, 1e-12)
        mesh = ax.pcolormesh(*exact[:2], shown, norm=LogNorm(1e-5, 0.5), cmap="Greys", rasterized=True)
    figure.colorbar(mesh, ax=axes, label="weight outside the displaced level, $P$", shrink=0.7, aspect=35)
    return figure, axes


def _width(rabi: ArrayLike) -> np.ndarray:
    """A point for each factor of ten, from 1 kHz."""
    return np.clip(np.log10(np.maximum(rabi, 1e-30) / 1e-6), 0.3, 6)


def spread(places: list[float], gap: float) -> list[float]:
    """Move ascending places apart until neighbours are `gap` from each other."""
    moved = np.array(places)
    for _ in range(200):
        push = np.maximum(0, gap - np.diff(moved)) / 2
        moved += np.concatenate([[0], push]) - np.concatenate([push, [0]])
    return list(moved)


def _trace(ax: Axes, line: Trace, colour: str, *, thin: bool) -> None:
    points = np.column_stack([line.frequency, line.height])
    widths = 0.9 if thin else _width((line.rabi[1:] + line.rabi[:-1]) / 2)
    if np.nanmax(line.margin / line.frequency) > WIDEST_BAND:
        ax.plot(line.frequency, line.height, "--", color=colour, lw=min(np.max(widths), 1.5))
        return
    ax.add_collection(
        LineCollection(list(np.stack([points[:-1], points[1:]], axis=1)), linewidths=widths, colors=colour)
    )
    if not thin:
        ax.fill_betweenx(
            line.height, line.frequency - line.margin, line.frequency + line.margin, color=colour, alpha=0.1, lw=0
        )


def _ends(lines: Sequence[Trace], frequencies: Range) -> list[tuple[float, float, str]]:
    """Where each line is last seen in the window, from left to right."""
    low, high = frequencies
    seen = [(line, np.flatnonzero((low <= line.frequency) & (line.frequency <= high))) for line in lines]
    return sorted((line.frequency[at[-1]], line.height[at[-1]], line.name) for line, at in seen if len(at))


def _name(ax: Axes, ends: list[tuple[float, float, str]], colours: Mapping[str, str], gap: float, top: float) -> None:
    for (x, y, name), place in zip(ends, spread([x for x, _, _ in ends], gap), strict=True):
        colour = colours[name]
        leader = {"arrowstyle": "-", "color": colour, "lw": 0.5, "shrinkA": 0, "shrinkB": 0, "relpos": (0.5, 0)}
        above = (place, 1.04 * top)
        ax.annotate(
            name, (x, y), above, color=colour, ha="center", va="bottom", rotation=90, fontsize=9, arrowprops=leader
        )


def landscape(
    lines: Sequence[Trace],
    *,
    levels: Sequence[int],
    frequencies: Range,
    windows: Sequence[Range],
    unknown: Sequence[Range],
    resonant: Sequence[Range],
    threshold: float,
    strongest: float | None,
    over: Map | None,
) -> Figure:
    """The heights are |ξ|² up to `strongest`, or Stark shifts in MHz if that is None."""
    height = style.axis_label("xi_squared") if strongest else "|Stark shift| (MHz)"
    figure, axes = exact_map(levels, over) if over else _stack(levels, height)
    palette = [to_hex(mpl.colormaps["tab10"](n)) for n in (0, 1, 2, 3, 4, 5, 6, 8, 9)]
    colours = {name: palette[place % len(palette)] for place, name in enumerate(sorted({line.name for line in lines}))}
    for ax, level in zip(axes, levels, strict=True):
        from_level = [line for line in lines if line.level == level]
        for line in from_level:
            _trace(ax, line, colours[line.name], thin=over is not None)
        ends = _ends(from_level, frequencies)
        top = strongest or max((y for _, y, _ in ends), default=0) or 1.0
        _name(ax, ends, colours, (frequencies[1] - frequencies[0]) / 45, top)
        for colour, ranges in ((FREE, windows), (RESONANT, resonant), (UNKNOWN, unknown)):
            for start, end in ranges:
                ax.axvspan(start, end, ymax=0.03, color=colour, lw=0)
        ax.set(xlim=frequencies, ylim=(0, top))
    strengths = () if over else (0.01, 0.1, 1, 10)
    keys = [Line2D([], [], color="0.3", lw=float(_width(MHz / 1e3)), label=f"{MHz:g} MHz") for MHz in strengths]
    keys.append(Line2D([], [], color="0.3", lw=1, ls="--", label="rough place"))
    keys.append(Line2D([], [], color=FREE, lw=6, label=f"free above {1e3 * threshold:g} MHz"))
    keys += [Line2D([], [], color=RESONANT, lw=6, label="other exact resonances")] * bool(resonant)
    keys += [Line2D([], [], color=UNKNOWN, lw=6, label="unknown")] * bool(unknown)
    figure.legend(handles=keys, loc="outside lower center", ncols=len(keys), frameon=False, fontsize=9, columnspacing=1)
    return figure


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
