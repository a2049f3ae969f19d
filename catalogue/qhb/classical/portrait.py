"""The slow flow dB/dt = −i f(B) / ω′, and its basins of attraction."""

from math import ceil, pi
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from qhb import limits
from qhb.errors import InputError, announce
from qhb.predictions.plane import Field

if TYPE_CHECKING:
    from qhb.classical.states import SteadyStates

WORK = 12_000_000
"""The most steps, summed over the grid."""


class Portrait(NamedTuple):
    """`basins` holds the index of each point's node, or -1 where that was not decided."""

    axis: np.ndarray
    velocity: np.ndarray
    basins: np.ndarray
    nodes: np.ndarray
    saddles: np.ndarray


def _copies(states: "SteadyStates", stable: bool) -> np.ndarray:
    return np.array(
        [
            s.B * np.exp(2j * pi * n / s.multiplicity)
            for s in states
            if s.stable == stable
            for n in range(s.multiplicity)
        ],
        dtype=complex,
    )


def compute(states: "SteadyStates", grid: int) -> Portrait:
    nodes, saddles = _copies(states, True), _copies(states, False)
    if not len(nodes):
        raise InputError("there is no stable state in the perturbative range to draw; lower the drive")
    reach = 1.35 * max(abs(state.B) for state in states) or 1.0
    axis = np.linspace(-reach, reach, limits.whole("grid", grid, 2, limits.GRID))
    start = axis + 1j * axis[:, None]
    flow = Field(-1j * states._field.c / states._omega)
    _, plain, starred = flow.slopes(start[(start != 0) & (abs(start) <= reach)])
    h = 0.5 / ((abs(plain) + abs(starred)) / abs(start[(start != 0) & (abs(start) <= reach)])).max()
    # A point has settled once two whole turns about a node stay nearer to it than any saddle is.
    turn = min(600, ceil(2.5 * pi / np.sqrt(flow.index(nodes).min() + 1e-300) / h))
    clearance = 0.95 * abs(nodes[:, None] - saddles).min(axis=1, initial=np.inf)
    basins, live, work = np.full(start.size, -1), np.flatnonzero(abs(start).ravel() <= reach), 0
    B = start.ravel()[live]
    held = np.full(len(B), -1)
    while len(live) and work < WORK:
        nearest, farthest = abs(B[:, None] - nodes).argmin(axis=1), np.zeros(len(B))
        with np.errstate(all="ignore"):
            for _ in range(turn):
                k1 = flow(B)
                k2 = flow(B + h / 2 * k1)
                k3 = flow(B + h / 2 * k2)
                B = B + h / 6 * (k1 + 2 * k2 + 2 * k3 + flow(B + h * k3))
                farthest = np.maximum(farthest, abs(B - nodes[nearest]))
        holds = np.where(farthest < clearance[nearest], nearest, -1)
        settled = (holds >= 0) & (holds == held)
        basins[live[settled]] = nearest[settled]
        work += turn * max(len(live), 500)
        live, B, held = (array[~settled & np.isfinite(B)] for array in (live, B, holds))
    if len(live) > 0.05 * start.size:
        announce(
            ["the damping is too weak for every point to reach its node in time; those that do not are left blank"]
        )
    return Portrait(axis, flow(start), basins.reshape(start.shape), nodes, saddles)
