"""The pictures of a landscape: its lines against the drive's frequency, with the windows. Figures come in GHz."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from numpy.typing import ArrayLike

from qhb.output.plots import resonances, style

Range = tuple[float, float]

FREE = "#2e8b3d"
RESONANT = "#c0392b"
UNKNOWN = "#e8c468"
PALETTE = (
    "#1f77b4",
    "#7b3fa0",
    "#8c564b",
    "#d6459b",
    "#0e9aa7",
    "#1a2a6c",
    "#d2691e",
    "black",
    "#a98be0",
    "#6baed6",
    "#b08d57",
)
"""The colours of the processes that are named. Green, red and yellow mean stretches, and grey the other lines."""
UNNAMED = "0.6"
LEGEND = "0.3"
NAMED = 14
"""So many processes have their names above a panel. Traced lines come first, and then the strongest."""
NAMES_ACROSS = 45
"""So many upright names fit side by side above a panel."""
NUDGES = 200
"""Names that overlap are pushed apart in so many small steps."""
WIDEST_BAND = 0.01
"""A line whose error passes this part of its frequency is dashed, since its error band would hide the others."""
BAR_HEIGHT = 0.05
"""All stretches are marked in a bar under a panel, which has this part of the panel's height."""
SHADE = 0.22
"""The opacity of the free windows, which also fill a panel's height."""
TALLEST = 3
"""A panel is at most so many times as high as its typical line. Near a mode, a fixed amplitude makes ξ soar."""
WEAKEST_SHOWN = 1e-9
"""The foot of a panel of Rabi strengths, if the threshold is zero."""


class LineCurve(NamedTuple):
    """A line as the drive rises from zero.

    Attributes:
        height: the figure on the vertical axis of a panel for one level.
        is_traced: whether the diagrams or exact numerics placed it. Otherwise it is an estimate.
    """

    name: str
    level: object
    frequency: np.ndarray
    error: np.ndarray
    rabi: np.ndarray
    height: np.ndarray
    is_traced: bool


class Bands(NamedTuple):
    """The window of a landscape, and the free, resonant and unknown stretches that together fill it.

    Attributes:
        resonator: a readout resonator's own frequency, if there is one to mark.
    """

    window: Range
    held: str
    threshold: float
    free: Sequence[Range]
    resonant: Sequence[Range]
    unknown: Sequence[Range]
    resonator: float | None


def _frequency_label(bands: Bands) -> str:
    held = bands.held.replace("|xi|^2", "|ξ|²")
    return f"{style.axis_label('drive_frequency', 'GHz')}, up to {held}"


def _mark_bands(ax: Axes, bands: Bands) -> list[Artist]:
    """Shade the free windows, colour every stretch in a bar under the panel, and return the keys for the legend."""
    for low, high in bands.free:
        ax.axvspan(low, high, color=FREE, alpha=SHADE, lw=0)

    kinds = [
        (bands.free, FREE, f"free: no resonance above {1e3 * bands.threshold:g} MHz"),
        (bands.resonant, RESONANT, "on or beside a resonance"),
        (bands.unknown, UNKNOWN, "unknown: a resonance may lie here"),
    ]
    keys: list[Artist] = []
    for stretches, colour, label in kinds:
        for low, high in stretches:
            ax.axvspan(low, high, ymin=-BAR_HEIGHT, ymax=0, color=colour, lw=0, clip_on=False)
        if stretches or colour == FREE:
            keys.append(Patch(color=colour, label=label))
    ax.spines["bottom"].set_position(("axes", -BAR_HEIGHT))

    if bands.resonator is not None:
        keys.append(ax.axvline(bands.resonator, color="black", lw=1.2, ls="-.", label="the resonator's own frequency"))
    return keys


def _add_legend(figure: Figure, band_keys: Sequence[Artist], line_keys: Sequence[Artist]) -> None:
    """A legend in three columns: the colours of the stretches, the styles of the lines, and the lines' colours."""
    colour_keys = [
        Line2D([], [], color=PALETTE[0], label="coloured line: the process named above it"),
        Line2D([], [], color=UNNAMED, label="grey line: a further process"),
    ]
    columns = [band_keys, line_keys, colour_keys]
    rows = max(map(len, columns))
    blank = Patch(visible=False, label=" ")
    keys: list[Artist] = []
    for column in columns:
        keys += [*column, *[blank] * (rows - len(column))]
    figure.legend(handles=keys, loc="outside lower center", ncols=len(columns), frameon=False, fontsize=9)


def _named(curves: Sequence[LineCurve]) -> list[LineCurve]:
    """The curves that get a name in their panel: one for each of the most important processes."""
    by_importance = sorted(curves, key=lambda curve: (not curve.is_traced, -np.nanmax(curve.rabi)))
    first_of_each: dict[str, LineCurve] = {}
    for curve in by_importance:
        first_of_each.setdefault(curve.name, curve)
    return list(first_of_each.values())[:NAMED]


def _colours(named: Sequence[LineCurve]) -> dict[str, str]:
    names = dict.fromkeys(curve.name for curve in named)
    return {name: PALETTE[place % len(PALETTE)] for place, name in enumerate(names)}


def _last_seen(curve: LineCurve, window: Range) -> tuple[float, float]:
    """The frequency and the height at which a curve leaves the window or ends. One that stays outside gets the edge."""
    low, high = window
    inside = np.flatnonzero((low <= curve.frequency) & (curve.frequency <= high))
    last = inside[-1] if len(inside) else np.flatnonzero(np.isfinite(curve.frequency))[-1]
    return float(np.clip(curve.frequency[last], low, high)), float(curve.height[last])


def _spread(places: Sequence[float], gap: float) -> np.ndarray:
    """Ascending places, moved apart until neighbours are a gap from each other."""
    moved = np.array(places)
    for _ in range(NUDGES):
        pushes = np.maximum(0, gap - np.diff(moved)) / 2
        moved[:-1] -= pushes
        moved[1:] += pushes
    return moved


def _write_names(ax: Axes, curves: Sequence[LineCurve], colours: Mapping[str, str], window: Range) -> None:
    """Write the names above a panel, each with a leader to where its curve is last seen."""
    tips = sorted((_last_seen(curve, window), curve.name) for curve in curves)
    gap = (window[1] - window[0]) / NAMES_ACROSS
    places = _spread([frequency for (frequency, _), _ in tips], gap)
    for ((frequency, height), name), place in zip(tips, places, strict=True):
        colour = colours[name]
        leader = {"arrowstyle": "-", "color": colour, "lw": 0.4, "alpha": 0.6, "shrinkB": 0, "relpos": (0.5, 0)}
        tip = frequency, np.clip(height, *ax.get_ylim())
        text = ax.annotate(name, tip, (place, 1.04), textcoords=ax.get_xaxis_transform(), arrowprops=leader)
        text.set(color=colour, ha="center", va="bottom", rotation=90, fontsize=9)


def _line_width(rabi: ArrayLike) -> np.ndarray:
    """The width in points that shows a Rabi strength: one point for each factor of ten above 1 kHz."""
    above_a_kilohertz = np.maximum(rabi, 1e-30) / 1e-6
    return np.clip(np.log10(above_a_kilohertz), 0.3, 6)


def _draw_with_width(ax: Axes, curve: LineCurve, colour: str, *, is_over_a_map: bool) -> None:
    """Draw a curve as wide as it is strong, with its error as a band. Over a map it is thin, so as to hide nothing."""
    mean_rabi = (curve.rabi[1:] + curve.rabi[:-1]) / 2
    widths = np.full(len(mean_rabi), 0.9) if is_over_a_map else _line_width(np.nan_to_num(mean_rabi))
    is_rough = np.nanmax(curve.error / curve.frequency) > WIDEST_BAND
    if is_rough or not curve.is_traced:
        dashes = "--" if curve.is_traced else ":"
        ax.plot(curve.frequency, curve.height, dashes, color=colour, lw=min(widths.max(), 1.5))
        return

    points = np.column_stack([curve.frequency, curve.height])
    segments = np.stack([points[:-1], points[1:]], axis=1)
    ax.add_collection(LineCollection(list(segments), linewidths=widths, colors=colour))
    if not is_over_a_map:
        left, right = curve.frequency - curve.error, curve.frequency + curve.error
        ax.fill_betweenx(curve.height, left, right, color=colour, alpha=0.1, lw=0)


def _top_of_panel(curves: Sequence[LineCurve], window: Range, least: float) -> float:
    heights = [_last_seen(curve, window)[1] for curve in curves]
    if not heights:
        return least or 1.0
    fitting = min(max(heights), TALLEST * float(np.median(heights)))
    return max(fitting, least) or 1.0


def _fill_panels(
    axes: Sequence[Axes],
    curves: Sequence[LineCurve],
    bands: Bands,
    levels: Sequence[int],
    *,
    least_top: float = 0,
    is_over_a_map: bool = False,
) -> None:
    """Draw the curves from each level in the panel of that level, and add the legend."""
    by_level = [[curve for curve in curves if curve.level == level] for level in levels]
    named = [_named(of_level) for of_level in by_level]
    colours = _colours([curve for of_level in named for curve in of_level])
    for ax, of_level, named_here in zip(axes, by_level, named, strict=True):
        ax.set(xlim=bands.window, ylim=(0, _top_of_panel(of_level, bands.window, least_top)))
        names_here = {curve.name for curve in named_here}
        for curve in of_level:
            colour = colours[curve.name] if curve.name in names_here else UNNAMED
            _draw_with_width(ax, curve, colour, is_over_a_map=is_over_a_map)
        _write_names(ax, named_here, colours, bands.window)
        band_keys = _mark_bands(ax, bands)
    axes[-1].set_xlabel(_frequency_label(bands))

    keys: list[Artist] = []
    for MHz in () if is_over_a_map else (0.01, 1):
        keys.append(Line2D([], [], color=LEGEND, lw=float(_line_width(MHz / 1e3)), label=f"Rabi strength {MHz:g} MHz"))
    keys.append(Line2D([], [], color=LEGEND, lw=1, ls="--", label="placed only roughly"))
    keys.append(Line2D([], [], color=LEGEND, lw=1, ls=":", label="only estimated"))
    _add_legend(style.figure_of(axes[0]), band_keys, keys)


def by_power(
    curves: Sequence[LineCurve], bands: Bands, levels: Sequence[int], full: float, exact: resonances.Map | None
) -> Figure:
    """A panel for each level, over an exact map if there is one. The heights are |ξ|², up to about `full`."""
    if exact is None:
        figure, axes = resonances.level_panels(levels, style.axis_label("xi_squared"))
    else:
        figure, axes = resonances.exact_map(levels, exact)
    _fill_panels(axes, curves, bands, levels, least_top=full, is_over_a_map=exact is not None)
    return figure


def by_stark_shift(curves: Sequence[LineCurve], bands: Bands, levels: Sequence[int]) -> Figure:
    """A panel for each level. The heights are the sizes of the Stark shift."""
    figure, axes = resonances.level_panels(levels, "|Stark shift| (MHz)")
    in_MHz = [curve._replace(height=1e3 * curve.height) for curve in curves]
    _fill_panels(axes, in_MHz, bands, levels)
    return figure


def _draw_with_marker(ax: Axes, curve: LineCurve, colour: str) -> None:
    """Draw a curve thinly, with a marker and an error bar at the full drive. An estimate is dotted and hollow."""
    dashes, face = ("-", colour) if curve.is_traced else (":", "white")
    ax.plot(curve.frequency, curve.height, dashes, color=colour, lw=1)
    ax.errorbar(curve.frequency[-1], curve.height[-1], xerr=curve.error[-1], fmt="o", ms=4, c=colour, mfc=face, lw=0.5)


def by_strength(curves: Sequence[LineCurve], bands: Bands) -> Figure:
    """One panel for all levels, with the Rabi strength on a logarithmic axis."""
    ax = style.axes(None, (9.5, 5.8))
    foot = bands.threshold / 5 or WEAKEST_SHOWN
    top = 2 * max([50 * foot, *(np.nanmax(curve.rabi) for curve in curves)])
    ax.set(xlim=bands.window, xlabel=_frequency_label(bands))
    ax.set(yscale="log", ylim=(1e3 * foot, 1e3 * top), ylabel=style.axis_label("rabi", "MHz"))
    band_keys = _mark_bands(ax, bands)
    threshold = ax.axhline(1e3 * bands.threshold, color=LEGEND, lw=0.6, ls="--", label="threshold")

    in_MHz = [curve._replace(height=1e3 * np.maximum(curve.rabi, foot)) for curve in curves]
    named = _named(in_MHz)
    colours = _colours(named)
    for curve in reversed(in_MHz):
        _draw_with_marker(ax, curve, colours.get(curve.name, UNNAMED))
    _write_names(ax, named, colours, bands.window)

    traced = Line2D([], [], color=LEGEND, marker="o", ms=4, lw=1, label="traced")
    estimated = Line2D([], [], color=LEGEND, marker="o", ms=4, lw=1, ls=":", mfc="white", label="only estimated")
    figure = style.figure_of(ax)
    _add_legend(figure, band_keys, [traced, estimated, threshold])
    return figure
