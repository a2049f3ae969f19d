"""Landscapes of resonances, exact maps, and design curves."""

from typing import TYPE_CHECKING, Any

import matplotlib as mpl
import matplotlib.pyplot as plt
import numpy as np
from matplotlib.collections import LineCollection
from matplotlib.colors import LogNorm
from matplotlib.lines import Line2D

from qhb.plots import style
from qhb_builder.errors import InputError

if TYPE_CHECKING:
    from qhb.floquet.maps import FloquetMap
    from qhb.resonances.design import Design
    from qhb.resonances.landscape import Landscape


def _stack(levels: tuple[int, ...]) -> tuple[Any, list[Any]]:
    figure = plt.figure(figsize=(9.5, 0.6 + 3.4 * len(levels)), layout="constrained")
    axes = list(figure.subplots(len(levels), sharex=True, squeeze=False)[:, 0])
    for ax, level in zip(axes, levels, strict=True):
        ax.set_ylabel(f"from level {level}\n" + style.axis_label("xi_squared"))
    axes[-1].set_xlabel(style.axis_label("drive_frequency"))
    return figure, axes


def floquet_map(exact: "FloquetMap") -> tuple[Any, list[Any]]:
    figure, axes = _stack(exact.levels)
    for ax, P in zip(axes, exact.P, strict=True):
        mesh = ax.pcolormesh(
            exact.frequencies,
            exact.xi_squared,
            np.maximum(P.T, 1e-12),
            norm=LogNorm(1e-5, 0.5),
            cmap="Greys",
            rasterized=True,
        )
    figure.colorbar(mesh, ax=axes, label="weight outside the displaced level, $P$", shrink=0.7, aspect=35)
    return figure, axes


def _width(rabi: Any) -> Any:
    """A point for each factor of ten, from 1 kHz."""
    return np.clip(np.log10(np.maximum(rabi, 1e-30) / 1e-6), 0.3, 6)


def _spread(places: list[float], gap: float) -> list[float]:
    """Move ascending places apart until neighbours are `gap` from each other."""
    moved = np.array(places)
    for _ in range(200):
        push = np.maximum(0, gap - np.diff(moved)) / 2
        moved += np.concatenate([[0], push]) - np.concatenate([push, [0]])
    return list(moved)


def landscape(found: "Landscape", against: str) -> Any:
    over = found.exact
    if against not in ("xi_squared", "stark_shift") or (
        over and (against != "xi_squared" or over.levels != found.levels)
    ):
        raise InputError(
            "plot against xi_squared or stark_shift; over an exact map, against xi_squared and from the same levels"
        )
    figure, axes = floquet_map(over) if over else _stack(found.levels)
    names, (low, high) = sorted({line.process for line in found.lines}), found.frequencies
    colours = {name: mpl.colormaps["tab10"]((0, 1, 2, 3, 4, 5, 6, 8, 9)[place % 9]) for place, name in enumerate(names)}
    for ax, level in zip(axes, found.levels, strict=True):
        labels: list[tuple[float, float, str]] = []
        top = 0.0
        for line in (line for line in found.lines if line.level == level):
            y = found.xi_squared if against == "xi_squared" else abs(1e3 * line.stark_shift)
            points, widths = np.column_stack([line.drive_frequency, y]), _width((line.rabi[1:] + line.rabi[:-1]) / 2)
            ax.add_collection(
                LineCollection(
                    list(np.stack([points[:-1], points[1:]], axis=1)),
                    linewidths=0.9 if over else widths,
                    colors=colours[line.process],
                )
            )
            if not over:
                ax.fill_betweenx(
                    y,
                    line.drive_frequency - line.margin,
                    line.drive_frequency + line.margin,
                    color=colours[line.process],
                    alpha=0.1,
                    lw=0,
                )
            if (shown := points[(low <= points[:, 0]) & (points[:, 0] <= high)]).size:
                labels.append((shown[-1, 0], shown[-1, 1], line.process))
                top = max(top, shown[-1, 1])
        top = found.xi_squared[-1] if against == "xi_squared" else top or 1.0
        labels.sort()
        for (x, y, name), place in zip(labels, _spread([x for x, _, _ in labels], (high - low) / 45), strict=True):
            leader = {
                "arrowstyle": "-",
                "color": colours[name],
                "lw": 0.5,
                "shrinkA": 0,
                "shrinkB": 0,
                "relpos": (0.5, 0),
            }
            ax.annotate(
                name,
                (x, y),
                (place, 1.04 * top),
                color=colours[name],
                ha="center",
                va="bottom",
                rotation=90,
                fontsize=9,
                arrowprops=leader,
            )
        for start, end in found.windows:
            ax.axvspan(start, end, ymax=0.03, color="#2e8b3d", lw=0)
        ax.set(xlim=(low, high), ylim=(0, top))
        if against == "stark_shift":
            ax.set_ylabel(f"from level {level}\n|Stark shift| (MHz)")
    keys = [
        Line2D([], [], color="0.3", lw=_width(10.0**n / 1e3), label=f"{10.0**n:g} MHz")
        for n in (() if over else (-2, -1, 0, 1))
    ]
    keys.append(Line2D([], [], color="#2e8b3d", lw=6, label=f"free above {1e3 * found.threshold:g} MHz"))
    figure.legend(handles=keys, loc="outside lower center", ncols=len(keys), frameon=False)
    return figure


def design(found: "Design", ax: Any) -> Any:
    ax, rabi = style.axes(ax), 1e3 * found.rabi.value
    (curve,) = ax.plot(found.values, rabi, label=f"({found.process}), diagrams")
    ax.fill_between(
        found.values,
        np.maximum(rabi - 1e3 * found.rabi.error, 0),
        rabi + 1e3 * found.rabi.error,
        color=curve.get_color(),
        alpha=0.2,
        lw=0,
    )
    if found.floquet_rabi is not None:
        ax.plot(
            found.values,
            1e3 * found.floquet_rabi,
            "o",
            color=curve.get_color(),
            mfc="white",
            label=f"({found.process}), exact Floquet",
        )
    for zero in found.zeros:
        ax.axvline(zero.value, color=curve.get_color(), ls=":")
    ax.set(xlabel=style.axis_label(found.parameter), ylabel="Rabi strength (MHz)", yscale="log")
    ax.legend(frameon=False)
    return ax.figure
