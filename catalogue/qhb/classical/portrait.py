"""The basins of attraction of the slow flow dB/dt = −i f(B) / ω′."""

from math import ceil, pi
from typing import NamedTuple

import numpy as np

from qhb.support import limits
from qhb.support.complex_plane import Field
from qhb.support.errors import InputError, announce

WORK = 12_000_000
"""The most steps, summed over the grid."""
LEAST_WORK = 500
"""A step of fewer points costs as much as one of this many, in numpy's overhead."""
VIEW = 1.35
"""The radius that is drawn, over that of the outermost state."""
STEP_ANGLE = 0.5
"""The radians that the fastest point turns in one step: well within the stability of Runge–Kutta."""
STRETCH_ANGLE = 2.5 * pi
"""A stretch of steps is a little more than one turn about the slowest node."""
LONGEST_STRETCH = 600
CLEARANCE = 0.95
"""A point has settled once two stretches stay within this part of the way from a node to its nearest saddle."""
UNDECIDED = 0.05
"""The part of the grid that may be left blank without a warning."""


class Portrait(NamedTuple):
    """A square grid of B, with the side `axis`. `basins` holds the index of each point's node, or -1 if undecided."""

    axis: np.ndarray
    velocity: np.ndarray
    basins: np.ndarray
    nodes: np.ndarray
    saddles: np.ndarray


def _time_step(flow: Field, B: np.ndarray) -> float:
    B = B[B != 0]
    _, plain, starred = flow.slopes(B)
    return STEP_ANGLE / ((abs(plain) + abs(starred)) / abs(B)).max()


def _stretch(flow: Field, B: np.ndarray, h: float, steps: int, centres: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Where Runge–Kutta steps take each point, and the farthest that it was from its centre on the way."""
    farthest = np.zeros(len(B))
    with np.errstate(all="ignore"):
        for _ in range(steps):
            k1 = flow(B)
            k2 = flow(B + h / 2 * k1)
            k3 = flow(B + h / 2 * k2)
            k4 = flow(B + h * k3)
            B = B + h / 6 * (k1 + 2 * k2 + 2 * k3 + k4)
            farthest = np.maximum(farthest, abs(B - centres))
    return B, farthest


def _basins(flow: Field, nodes: np.ndarray, saddles: np.ndarray, B: np.ndarray) -> tuple[np.ndarray, int]:
    """The node of each point or -1, and the number of points that were still on their way when the work ran out.

    The points flow in stretches. A node *holds* a point that stays within its clearance for a whole stretch, and a
    point has settled once the same node holds it twice running.
    """
    h = _time_step(flow, B)
    slowest_turning = np.sqrt(flow.index(nodes).min() + 1e-300)
    steps = min(LONGEST_STRETCH, ceil(STRETCH_ANGLE / slowest_turning / h))
    to_nearest_saddle = abs(nodes[:, None] - saddles).min(axis=1, initial=np.inf)
    clearance = CLEARANCE * to_nearest_saddle

    basins = np.full(len(B), -1)
    held_before = np.full(len(B), -1)
    moving = np.arange(len(B))
    work = 0
    while len(moving) and work < WORK:
        nearest = abs(B[:, None] - nodes).argmin(axis=1)
        B, farthest = _stretch(flow, B, h, steps, nodes[nearest])
        held = np.where(farthest < clearance[nearest], nearest, -1)
        settled = (held >= 0) & (held == held_before)
        basins[moving[settled]] = nearest[settled]

        work += steps * max(len(moving), LEAST_WORK)
        goes_on = ~settled & np.isfinite(B)
        moving = moving[goes_on]
        B = B[goes_on]
        held_before = held[goes_on]
    return basins, len(moving)


def compute(flow: Field, nodes: np.ndarray, saddles: np.ndarray, grid: int) -> Portrait:
    if not len(nodes):
        raise InputError("there is no stable state in the perturbative range to draw; lower the drive")
    reach = VIEW * abs(np.concatenate([nodes, saddles])).max() or 1.0
    axis = np.linspace(-reach, reach, limits.whole("grid", grid, 2, limits.GRID))
    B = axis + 1j * axis[:, None]
    inside = abs(B) <= reach
    basins = np.full(B.shape, -1)
    basins[inside], undecided = _basins(flow, nodes, saddles, B[inside])
    if undecided > UNDECIDED * B.size:
        announce(
            ["the damping is too weak for every point to reach its node in time; those that do not are left blank"]
        )
    return Portrait(axis, flow(B), basins, nodes, saddles)
