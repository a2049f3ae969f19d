"""The frequencies at which a collision that is only estimated may lie, at any drive up to the full one.

    ω = weak + u r(ω) shift,    rabi(ω) = (u r(ω))^(p/2) rabi,    0 ≤ u ≤ 1

r is the drive's |ξ|² at ω, over that for which the estimate was made. Under a fixed amplitude it soars near a mode, and
draws in lines from afar.
"""

from collections.abc import Iterator, Sequence

import numpy as np

from qhb.brute_force.survey import Collision, Range, Survey, is_linear
from qhb.effective import start
from qhb.model.frames import lowest_terms

SLACK = 1.25
"""An estimated Stark shift is uncertain by so many times its `Collision.unsure`. It may even have the other sign."""
WIDTH = 3
"""A line is so many of its Rabi strengths wide on either side. Beyond that, less than a tenth of a state leaves."""
UNDERRATED = 3
"""An estimated strength may be too small by this factor."""
ACROSS = 600
ALONG = 40
"""The frequencies that are tried across the window, and besides those along each line."""


def resolved(collisions: Sequence[Collision]) -> Iterator[Collision]:
    """Without those where n photons make n quanta of a mode within the width of the line where one makes one."""
    linear = {one.transition: one for one in collisions if is_linear(one.transition)}
    for one in collisions:
        first = linear.get(one.transition._replace(label=lowest_terms(one.transition.label)), one)
        if first is one or abs(one.weak - first.weak) > WIDTH * first.rabi:
            yield one


class CollisionBounds:
    """Of the collisions of a survey that are stronger than a threshold."""

    def __init__(self, survey: Survey, threshold: float) -> None:
        self.window = survey.window
        self.threshold = threshold
        self.kerr = survey.response.harmonic.kerr.max()
        self.grid = np.linspace(*survey.window, ACROSS)
        dressed = start.undriven(survey.expansion).expansion.at(np.zeros(ACROSS, dtype=int))
        xi = abs(dressed.with_tone(0, dressed.tones[0].retuned(self.grid)).junction_response(0)).max(axis=0)
        self.power = (survey.amplitude(0, self.grid) * xi) ** 2 + 1e-30

    def width(self, collision: Collision, rabi: np.ndarray) -> np.ndarray:
        """Half of it. Where one photon makes one quantum, a drive more than an anharmonicity off only displaces."""
        widest = rabi + self.kerr if is_linear(collision.transition) else np.inf
        return np.minimum(WIDTH * rabi, widest) / abs(collision.transition.photons[0])

    def _is_met(self, collision: Collision, frequencies: np.ndarray) -> np.ndarray:
        """Where the line can get to, and would be strong under the full drive."""
        own, *others = collision.shifts
        slack, *others_slack = SLACK * collision.unsure
        r = np.interp(frequencies, self.grid, self.power) / np.interp(collision.weak, self.grid, self.power)
        r = r ** (not is_linear(collision.transition))
        rabi = collision.rabi * r ** (abs(collision.transition.photons[0]) / 2)
        blur = collision.misplacement + sum(others_slack) + self.width(collision, rabi)
        moved = frequencies - collision.weak - sum(others)
        is_reached = (r * min(0, own - slack) - blur <= moved) & (moved <= r * max(0, own + slack) + blur)
        return is_reached & (UNDERRATED * rabi > self.threshold)

    def stretches(self, collision: Collision) -> tuple[list[Range], list[Range]]:
        """The one that its own line runs through, if that is in the window; and those into which it may be drawn."""
        weak = collision.weak + sum(collision.shifts[1:])
        span = (1 + SLACK) * collision.unsure.sum() + WIDTH * collision.rabi + collision.misplacement
        along = np.clip(weak + span * np.linspace(-1.1, 1.1, 2 * ALONG + 1), *self.window)
        frequencies = np.union1d(self.grid, along)
        is_met = self._is_met(collision, frequencies)
        first, after = np.flatnonzero(np.diff(is_met, prepend=False, append=False)).reshape(-1, 2).T
        lows, highs = frequencies[np.maximum(first - 1, 0)], frequencies[np.minimum(after, len(frequencies) - 1)]
        found = list(zip(lows.tolist(), highs.tolist(), strict=True))
        near = [(low, high) for low, high in found if low <= np.clip(weak, *self.window) <= high]
        return near, [one for one in found if one not in near]
