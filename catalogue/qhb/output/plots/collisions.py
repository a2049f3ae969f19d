"""The landscape of any circuit: each collision's strength against the drive's frequency. Both come in GHz."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from qhb.output.plots import style
from qhb.output.plots.resonances import FREE, UNKNOWN, Range, spread

NAMED = 14
"""So many of the strongest processes have their names."""
COLOURS = ("C0", "C1", "C3", "C4", "C5", "C6", "C9")
UNNAMED = "0.55"
SHADE = 0.25


class StrengthCurve(NamedTuple):
    """A line as the drive rises from zero, and whether the diagrams placed it."""

    name: str
    frequency: np.ndarray
    error: np.ndarray
    rabi: np.ndarray
    is_placed: bool


def _trace(ax: Axes, line: StrengthCurve, colour: str, floor: float) -> None:
    MHz = 1e3 * np.maximum(line.rabi, floor)
    ax.plot(line.frequency, MHz, "-" if line.is_placed else ":", color=colour, lw=1)
    face = colour if line.is_placed else "white"
    ax.errorbar(line.frequency[-1], MHz[-1], xerr=line.error[-1], fmt="o", ms=4, color=colour, mfc=face, lw=0.5)


def _name(ax: Axes, lines: Sequence[StrengthCurve], colours: dict[str, str], frequencies: Range) -> None:
    """Above the picture, with a leader to where each line is last seen."""
    low, high = frequencies
    seen = [(line, np.flatnonzero((low <= line.frequency) & (line.frequency <= high))) for line in lines]
    ends = [(line, at[-1] if len(at) else -1) for line, at in seen]
    tips = sorted((np.clip(one.frequency[n], low, high), 1e3 * one.rabi[n], one.name) for one, n in ends)
    for (x, y, name), place in zip(tips, spread([x for x, _, _ in tips], (high - low) / 40), strict=True):
        leader = {"arrowstyle": "-", "color": colours[name], "lw": 0.4, "alpha": 0.5, "relpos": (0.5, 0)}
        tip = (x, max(y, ax.get_ylim()[0]))
        label = ax.annotate(name, tip, (place, 1.02), textcoords=ax.get_xaxis_transform(), arrowprops=leader)
        label.set(color=colours[name], ha="center", va="bottom", rotation=90, fontsize=8)


def landscape(
    lines: Sequence[StrengthCurve],
    frequencies: Range,
    windows: Sequence[Range],
    unknown: Sequence[Range],
    threshold: float,
    held: str,
) -> Figure:
    """The lines come with the strongest first."""
    ax = style.axes(None, (9.5, 5.8))
    floor = threshold / 5
    top = 2 * max([10 * threshold, *(line.rabi.max() for line in lines)])
    ax.set(xlim=frequencies, yscale="log", ylim=(1e3 * floor, 1e3 * top), ylabel=style.axis_label("rabi", "MHz"))
    ax.set_xlabel(f"{style.axis_label('drive_frequency', 'GHz')}, up to {held.replace('|xi|^2', '|ξ|²')}")
    names = list(dict.fromkeys(line.name for line in lines))[:NAMED]
    colours = {name: COLOURS[n % len(COLOURS)] for n, name in enumerate(names)}
    for line in reversed(lines):
        _trace(ax, line, colours.get(line.name, UNNAMED), floor)
    _name(ax, [next(line for line in lines if line.name == name) for name in names], colours, frequencies)
    for ranges, colour in ((windows, FREE), (unknown, UNKNOWN)):
        for start, end in ranges:
            ax.axvspan(start, end, color=colour, alpha=SHADE, lw=0, zorder=0)
    ax.axhline(1e3 * threshold, color="0.3", lw=0.6, ls="--")
    keys = [
        Line2D([], [], color="0.3", marker="o", ms=4, lw=1, label="diagrams"),
        Line2D([], [], color="0.3", marker="o", ms=4, lw=1, ls=":", mfc="white", label="estimated from exact levels"),
        Patch(color=FREE, alpha=SHADE, label=f"free above {1e3 * threshold:g} MHz"),
        Patch(color=UNKNOWN, alpha=SHADE, label="unknown"),
    ]
    figure = style.figure_of(ax)
    figure.legend(handles=keys, loc="outside lower center", ncols=len(keys), frameon=False)
    return figure
