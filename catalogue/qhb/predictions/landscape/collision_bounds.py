"""The frequencies at which a collision that is only estimated may lie, at any drive up to the full one.

At the part u of the full power, with 0 ≤ u ≤ 1, a collision of p photons has the place and the strength

    ω = weak_frequency + u r(ω) shift,    rabi(ω) = (u r(ω))^(p/2) rabi

Here r is the drive's |ξ|² at ω, over the |ξ|² for which the estimate was made. Under a fixed amplitude r soars near a
mode, and so draws in lines from afar.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from qhb.brute_force.survey import TINY, Collision, CollisionSurvey, is_linear
from qhb.effective import start
from qhb.model.frames import lowest_terms
from qhb.predictions.landscape import stretches
from qhb.predictions.landscape.stretches import Range

SLACK = 1.25
"""An estimated Stark shift is uncertain by so many times its scale. It may even have the other sign."""
UNDERRATED = 3
"""An estimated strength may be too small by this factor."""
WIDTH = 3
"""A line is so many of its Rabi strengths wide on either side. Beyond that, less than a tenth of a state leaves."""
ROUNDING = 1e-11
"""An estimated strength below this part of the drive's frequency is rounding, as that of a forbidden process is."""
ACROSS = 600
"""So many frequencies are tried across the window."""
ALONG = 81
"""So many more are tried around each line, which may be far narrower than their spacing."""
OVERSHOOT = 1.1
"""Those reach by this factor further than the line can, so that the last ones are clear of it."""


def resolved(collisions: Sequence[Collision]) -> Iterator[Collision]:
    """The collisions that a spectrum would show as separate lines.

    A drive at a mode's frequency makes one quantum with one photon, two quanta with two photons, and so on. The survey
    lists each of these as a collision. In a nearly linear mode they all lie within the width of the one-photon line,
    and together they only displace the mode. Such multiples are left out, and the one-photon line stands for them.
    """
    linear = {collision.transition: collision for collision in collisions if is_linear(collision.transition)}
    for collision in collisions:
        reduced = collision.transition._replace(label=lowest_terms(collision.transition.label))
        single_photon = linear.get(reduced, collision)
        distance = abs(collision.weak_frequency - single_photon.weak_frequency)
        if single_photon is collision or distance > WIDTH * single_photon.rabi:
            yield collision


class PossibleStretches(NamedTuple):
    """Where in the window a collision may lie: along its own line, and wherever else a soaring |ξ|² may draw it."""

    own: list[Range]
    distant: list[Range]


class CollisionBounds:
    """The bounds on the collisions of one survey."""

    def __init__(self, survey: CollisionSurvey) -> None:
        self._window = survey.window
        self._largest_kerr = survey.response.harmonic.kerr.max()
        self._grid = np.linspace(*survey.window, ACROSS)

        # |ξ|² is taken on the dressed modes here, since it soars at their frequencies and not at the bare ones.
        dressed = start.undriven(survey.expansion).expansion.at(np.zeros(ACROSS, dtype=int))
        across = dressed.with_tone(0, dressed.tones[0].retuned(self._grid))

        # A readout's tone is the resonator's own field. It does not ring that resonator up a second time.
        xi_per_amplitude = abs(across.junction_response(0, resonant=survey.idle)).max(axis=0)
        self._powers = (survey.amplitude(0, self._grid) * xi_per_amplitude) ** 2 + TINY

    def half_width(self, collision: Collision, rabi: np.ndarray) -> np.ndarray:
        """Half of the width of a line of this strength, along the drive's frequency."""
        detuning = WIDTH * rabi
        if is_linear(collision.transition):  # a drive that misses by more than an anharmonicity only displaces the mode
            detuning = np.minimum(detuning, rabi + self._largest_kerr)
        return detuning / abs(collision.transition.photons[0])

    def _power_ratios(self, collision: Collision, frequencies: np.ndarray) -> np.ndarray:
        """r(ω). It is 1 for a linear transition, whose strength goes with the force and not with ξ."""
        if is_linear(collision.transition):
            return np.ones(len(frequencies))
        estimated_for = np.interp(collision.weak_frequency, self._grid, self._powers)
        return np.interp(frequencies, self._grid, self._powers) / estimated_for

    def _may_lie_at(self, collision: Collision, frequencies: np.ndarray, threshold: float) -> np.ndarray:
        """At which frequencies the line can be, and may be stronger than the threshold under the full drive."""
        ratios = self._power_ratios(collision, frequencies)
        rabi = collision.rabi * ratios ** (abs(collision.transition.photons[0]) / 2)
        may_be_strong = UNDERRATED * rabi > np.maximum(threshold, ROUNDING * frequencies)

        # The first tone may give any part of its shift. The other tones always give the whole of theirs.
        shift, *fixed_shifts = collision.shifts
        shift_error, *fixed_errors = SLACK * collision.shift_scales
        blur = collision.weak_error + sum(fixed_errors) + self.half_width(collision, rabi)
        lowest = ratios * min(0, shift - shift_error) - blur
        highest = ratios * max(0, shift + shift_error) + blur

        needed_shifts = frequencies - collision.weak_frequency - sum(fixed_shifts)
        return may_be_strong & (lowest <= needed_shifts) & (needed_shifts <= highest)

    def possible_stretches(self, collision: Collision, threshold: float) -> PossibleStretches:
        """Where in the window a collision may lie with a strength above the threshold."""
        origin = collision.weak_frequency + sum(collision.shifts[1:])
        farthest = (1 + SLACK) * collision.shift_scales.sum() + WIDTH * collision.rabi + collision.weak_error
        along = origin + farthest * np.linspace(-OVERSHOOT, OVERSHOOT, ALONG)
        frequencies = np.union1d(self._grid, np.clip(along, *self._window))

        possible = PossibleStretches([], [])
        origin_in_window = np.clip(origin, *self._window)
        for low, high in stretches.around(self._may_lie_at(collision, frequencies, threshold), frequencies):
            kind = possible.own if low <= origin_in_window <= high else possible.distant
            kind.append((low, high))
        return possible
