"""Phase portraits, branches, domain diagrams and metapotentials."""

from typing import TYPE_CHECKING, Any

import matplotlib as mpl
import numpy as np
from matplotlib.colors import ListedColormap
from matplotlib.patches import Patch

from qhb.output.plots import style

if TYPE_CHECKING:
    from qhb.classical.bifurcations import Branches, Domains
    from qhb.classical.portrait import Portrait


def phase_portrait(portrait: "Portrait", process: str, ax: Any) -> Any:
    ax, axis = style.axes(ax, (5.4, 5.4)), portrait.axis
    colours = [
        "#e4e8ec" if node == 0 else mpl.colormaps["Set3"]((0, 2, 3, 4, 5, 6, 7, 9, 11)[n % 9])
        for n, node in enumerate(portrait.nodes)
    ]
    ax.pcolormesh(
        axis,
        axis,
        portrait.basins,
        cmap=ListedColormap(["white", *colours]),
        vmin=-1.5,
        vmax=len(colours) - 0.5,
        rasterized=True,
    )
    velocity = np.ma.masked_where(np.hypot(axis, axis[:, None]) > axis[-1], portrait.velocity)
    ax.streamplot(axis, axis, velocity.real, velocity.imag, color="0.35", linewidth=0.4, density=0.9, arrowsize=0.6)
    ax.plot(portrait.nodes.real, portrait.nodes.imag, "ko", label="node")
    ax.plot(portrait.saddles.real, portrait.saddles.imag, "kx", mew=2, label="saddle")
    ax.set(xlabel="Re $B$", ylabel="Im $B$", title=f"({process}): basins of attraction", aspect="equal")
    ax.legend(loc="upper right", frameon=False, handletextpad=0, borderpad=0)
    return ax.figure


def branches(found: "Branches", ax: Any) -> Any:
    ax = style.axes(ax)
    for stable, name, dashes in ((True, "stable", "-"), (False, "unstable", "--")):
        for place, branch in enumerate(branch for branch in found.branches if branch.stable == stable):
            ax.plot(branch.nu, branch.amplitude, dashes, color="C0" if stable else "C3", label=None if place else name)
    for end in found.ends:
        ax.axvline(end, color="0.6", lw=0.7, ls=":")
    ax.set(xlabel=r"drive frequency $\nu$", ylabel="$|B|$", title=f"({found.process})")
    ax.legend(frameon=False)
    return ax.figure


def _domain(direct: bool, nodes: int, saddles: int, origin_stable: int, in_phase: int, valid: int) -> tuple[str, str]:
    if not valid:
        return "outside the range", "#e4e8ec"
    if not saddles and (direct or origin_stable):
        return "no bifurcation", "#a9cbe8"
    if in_phase:
        return "node and saddle in phase", "#8fca8a"
    if not saddles:
        return "nodes, and a saddle at $B = 0$", "#f6e08a"
    return ("nodes and saddles", "#f3ab6b") if saddles == 1 else ("several sets of orbits", "#c9a6d8")


def domains(found: "Domains", ax: Any) -> Any:
    ax, (kinds, which) = style.axes(ax, (5.6, 5)), found._kinds()
    looks = [_domain(len(set(found.process.split(":"))) == 1, *kind) for kind in kinds]
    ax.pcolormesh(
        found.delta,
        found.g4,
        which,
        cmap=ListedColormap([c for _, c in looks]),
        vmin=-0.5,
        vmax=len(looks) - 0.5,
        rasterized=True,
    )
    ax.set(xlabel=r"$\delta$", ylabel="$g_4$", title=f"({found.process})")
    ax.locator_params(nbins=5)
    handles = [Patch(color=colour, label=name) for name, colour in dict(looks).items()]
    ax.legend(handles=handles, loc="upper center", bbox_to_anchor=(0.5, -0.14), ncols=2, frameon=False, fontsize=9)
    return ax.figure
