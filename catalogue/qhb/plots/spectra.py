"""Levels and shifts order by order, and Wigner functions."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import matplotlib as mpl
import numpy as np

from qhb.analyses.estimates import Estimate
from qhb.circuits.device import Device
from qhb.plots import style
from qhb_builder.errors import InputError

if TYPE_CHECKING:
    from qhb.analyses.cats import Cats


def by_order(device: Device, curves: Mapping[str, Estimate], quantity: str, against: Any, ax: Any) -> Any:
    if len(device.shape) != 1:
        raise InputError("a plot needs a sweep of one parameter; add one, such as --sweep xi_squared=0:1:101")
    name, x = next(iter(device.swept().items()))
    label, x = against or (style.axis_label(name), abs(x) if np.iscomplexobj(x) else x)
    ax, relative = style.axes(ax), len(curves) > 1
    for place, (state, estimate) in enumerate(curves.items()):
        origin = estimate.value[0] * relative
        partials = list(estimate.by_order.items())[1:]
        for (n, values), shade in zip(partials, np.linspace(0.85, 0.05, len(partials)), strict=True):
            last = n == estimate.orders[-1]
            colour = mpl.colormaps["viridis"](shade)
            ax.plot(
                x,
                values - origin,
                "-" if last else "--",
                color=colour,
                lw=2 if last else 1.1,
                label=None if place else f"order {n}",
            )
        ax.fill_between(
            x,
            estimate.value - estimate.error - origin,
            estimate.value + estimate.error - origin,
            color="0.5",
            alpha=0.2,
            lw=0,
        )
        ax.annotate(state, (x[-1], estimate.value[-1] - origin), xytext=(3, 0), textcoords="offset points", va="center")
    ax.set(xlabel=label, ylabel="level, from its first value (GHz)" if relative else style.axis_label(quantity))
    ax.margins(x=0.08 if relative else 0)
    ax.legend(frameon=False)
    return ax.figure


def wigners(cats: "Cats") -> Any:
    reach = abs(cats.alpha) + 2
    grid = np.linspace(-reach, reach, 161)
    figure, axes = style.panels(cats.legs, (3.1 * cats.legs + 1, 3.3), sharey=True)
    for index, ax in enumerate(axes):
        shading = {"cmap": "RdBu_r", "vmin": -2 / np.pi, "vmax": 2 / np.pi, "interpolation": "bilinear"}
        image = ax.imshow(cats.wigner(index, grid, grid), extent=(-reach, reach) * 2, origin="lower", **shading)
        ax.set(title=f"$n = {index}$ mod {cats.legs}", xlabel=r"Re $\alpha$", ylabel=None if index else r"Im $\alpha$")
    figure.colorbar(image, ax=axes, label=r"$W(\alpha)$", shrink=0.85)
    return figure
