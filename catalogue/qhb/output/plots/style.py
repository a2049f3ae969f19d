"""What the figures share."""

from functools import partial
from typing import Literal, cast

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


def _close_if_inline(shown: Figure, **_: object) -> None:
    if "inline" in plt.get_backend():
        plt.close(shown)


def figure(size: tuple[float, float], layout: Literal["constrained", "compressed"] = "constrained") -> Figure:
    """A new figure, which a notebook shows only once.

    A notebook shows what a cell returns, and then every figure that is still open. So this one closes when it is shown.
    """
    made = plt.figure(figsize=size, layout=layout)
    vars(made)["_repr_mimebundle_"] = partial(_close_if_inline, made)
    return made


def axes(ax: Axes | None, size: tuple[float, float] = (6.4, 4.2)) -> Axes:
    """The caller's axes, or new ones."""
    return ax or figure(size).subplots()


def figure_of(ax: Axes) -> Figure:
    return cast(Figure, ax.figure)


def panels(count: int, size: tuple[float, float], *, sharey: bool = False) -> tuple[Figure, list[Axes]]:
    whole = figure(size, "compressed")
    return whole, list(whole.subplots(1, count, squeeze=False, sharey=sharey)[0])
