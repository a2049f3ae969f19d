"""What the figures share."""

from typing import cast

import matplotlib.pyplot as plt
from matplotlib.axes import Axes
from matplotlib.figure import Figure

NAMES = {
    "rabi": "Rabi strength",
    "zx": "ZX rate",
    "ix": "IX rate",
    "xi_squared": r"$|\xi|^2$",
    "xi": r"$\xi$",
    "ratio": r"$r = E_L/E_J$",
    "phi_zps": r"$\varphi_\mathrm{zps}$",
}
UNITS = {"Φ₀": r"$\Phi_0$"}


def axis_label(name: str, unit: str = "") -> str:
    words = NAMES.get(name) or name.replace("_", " ").replace("stark", "Stark").replace("cross kerr", "cross-Kerr")
    return f"{words} ({UNITS.get(unit, unit)})" if unit else words


def axes(ax: Axes | None, size: tuple[float, float] = (6.4, 4.2)) -> Axes:
    """The caller's axes, or new ones."""
    return ax or plt.subplots(figsize=size, layout="constrained")[1]


def figure_of(ax: Axes) -> Figure:
    return cast(Figure, ax.figure)


def panels(count: int, size: tuple[float, float], *, sharey: bool = False) -> tuple[Figure, list[Axes]]:
    figure, grid = plt.subplots(1, count, figsize=size, layout="compressed", squeeze=False, sharey=sharey)
    return figure, list(grid[0])
