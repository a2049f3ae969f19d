"""What the figures share."""

from typing import Any

import matplotlib.pyplot as plt

NAMES = {
    "xi_squared": r"$|\xi|^2$",
    "xi": r"$\xi$",
    "flux": r"flux ($\Phi_0$)",
    "ratio": r"$r = E_L/E_J$",
    "phi_zps": r"$\varphi_\mathrm{zps}$",
}
_PLAIN = ("alpha", "phase", "ng", "lambda")


def axis_label(name: str) -> str:
    key = name.rpartition(".")[2]
    if name in NAMES:
        return NAMES[name]
    return name.replace("_", " ").replace("stark", "Stark") + ("" if key in NAMES or key in _PLAIN else " (GHz)")


def axes(ax: Any, size: tuple[float, float] = (6.4, 4.2)) -> Any:
    """The caller's axes, or new ones."""
    return ax or plt.subplots(figsize=size, layout="constrained")[1]


def panels(count: int, size: tuple[float, float], **options: Any) -> tuple[Any, list[Any]]:
    figure, grid = plt.subplots(1, count, figsize=size, layout="compressed", squeeze=False, **options)
    return figure, list(grid[0])
