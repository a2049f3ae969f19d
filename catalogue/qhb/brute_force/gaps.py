"""Two Floquet levels near their crossing, and the narrowest gap between them.

    H = [[0, g], [g*, δ]],    gap² = δ² + 4 |g|²

δ and g depend on which states name the levels. The gap does not.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from scipy.linalg import polar

from qhb.support import roots

RESOLVED = 1e-10
"""A detuning below this part of the drive's frequency is zero."""
WIDEST = 0.01
"""The parabola's points lie within this part of x, so that a wide line is not sampled at no drive or far from it."""
BRANCH = 0.25
"""A third level within this part of the gap from a branch splits it, and the branch is the centre of the pieces."""
LEAST_SHARE = 0.1
"""An anticrossing that holds less of either level is that of other levels."""
CENTRED = 0.02
"""A detuning below this part of the coupling is near enough for the parabola to do the rest."""
MOST_WIDTHS = 8
"""How far the narrowest gap is sought from δ = 0, in widths. Further off, the levels have all but parted."""
PROBE = 0.01
"""The first slope along the strength is taken over this part of it."""
LOWEST = 1e-3
"""The search stays above this part of its start, since neither a frequency nor a strength can be negative."""


class Pair(NamedTuple):
    """The lower level and an upper state, within the two Floquet modes that hold most of them.

    `share` is the lesser weight of the transition's two levels there.
    """

    detuning: float
    coupling: float
    upper: np.ndarray
    share: float


class Centre(NamedTuple):
    """The narrowest gap, with the slope of δ along x. If there is none nearby, it is where δ = 0."""

    x: float
    coupling: float
    share: float
    slope: float
    is_narrowest: bool


Follow = Callable[[float, np.ndarray], Pair]
"""The pair at x, from the upper state at a point nearby. x is the drive's frequency or its |ξ|²."""


def two_levels(energies: np.ndarray, overlaps: np.ndarray, chosen: Sequence[int]) -> tuple[np.ndarray, np.ndarray]:
    """H on two names, and as columns the combinations of Floquet states that are most like them.

    Args:
        energies: the quasienergies, counted from that of a chosen state.
        overlaps: by Floquet state and name.
        chosen: the two states that are the branches of the anticrossing.
    """
    branches = energies[list(chosen)]
    pieces = abs(energies[:, None] - branches).min(axis=1) <= BRANCH * np.ptp(branches)
    turn = np.zeros_like(overlaps)
    turn[pieces] = polar(overlaps[pieces])[0]
    return turn.conj().T * energies @ turn, turn


def centre(pair: Follow, start: float, upper: np.ndarray, frequency: float, photons: int | None) -> Centre | None:
    """Where the lower level meets the upper state, which is followed as it mixes with others.

    Args:
        frequency: the drive's at the start.
        photons: how many the transition absorbs, if x is the frequency.
    """
    latest = Pair(0.0, 0.0, upper, 0.0)

    def detuning(x: np.ndarray) -> np.ndarray:
        nonlocal latest
        latest = pair(float(x), latest.upper)
        return np.array(latest.detuning if abs(latest.detuning) > CENTRED * abs(latest.coupling) else 0.0)

    if photons is None:
        step = PROBE * start
        slope = (pair(start + step, upper).detuning - pair(start, upper).detuning) / step or 1.0
    else:
        slope = -photons
    root = roots.solve(detuning, np.array(start), slope, tolerance=RESOLVED * frequency, lower=LOWEST * start)
    if not root.found:
        return None
    x = float(root.x)
    level = Centre(x, latest.coupling, latest.share, float(root.slope), is_narrowest=False)
    width = min(max(abs(level.coupling), 10 * RESOLVED * frequency) / abs(level.slope), WIDEST * x)
    # The coupling grows with the strength, so along that the gap may narrow all the way to no drive.
    return _vertex(pair, level, width, latest, 1 if photons is None else MOST_WIDTHS)


def _vertex(pair: Follow, level: Centre, width: float, near: Pair, tries: int) -> Centre:
    """Near its minimum the squared gap is a parabola. Three points walk downhill until they hold its vertex."""
    middle = near
    place = level.x
    for _ in range(tries):
        pairs = [pair(place - width, middle.upper), middle, pair(place + width, middle.upper)]
        a, b, c = np.polyfit([-1, 0, 1], [one.detuning**2 + 4 * one.coupling**2 for one in pairs], 2)
        if a > 0 and abs(b) <= 2 * a:
            gap = np.sqrt(max(c - b**2 / (4 * a), 0))
            coupling = float(np.copysign(gap / 2, near.coupling))
            share = min(near.share, middle.share)
            return Centre(float(place - width * b / (2 * a)), coupling, share, level.slope, is_narrowest=True)
        side = -1 if b > 0 else 1
        place += side * width
        middle = pairs[1 + side]
    return level
