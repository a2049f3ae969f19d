"""The lines of a lone mode that exact Floquet theory follows up from a weak drive, where the diagrams leave doubt."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from qhb.brute_force import anticrossing, methods
from qhb.brute_force.anticrossing import STEADY_GAP, Anticrossing
from qhb.brute_force.survey import Collision
from qhb.circuits.expansion import Expansion
from qhb.circuits.tones import Measure
from qhb.predictions.landscape import interpolation
from qhb.predictions.landscape.interpolation import FigureSamples
from qhb.predictions.landscape.line import DIAGRAMS, EXACT, ResonanceLine
from qhb.predictions.landscape.request import LandscapeRequest
from qhb.predictions.landscape.tracing import SOLVED_POWERS
from qhb.support.errors import InputError

FEW_LINES = 4
"""At most so many lines are followed. Each takes some tenths of a second, and over a second high in the well."""


def chosen(request: LandscapeRequest, lines: Sequence[ResonanceLine]) -> list[int]:
    """The places of the lines that can be followed, and are worth the time.

    Under a limit on the photons any doubtful line is, since nothing else tells its frequencies from those of larger
    processes. Otherwise ramps settle the windows. Then only a close look at a few lines has them followed, and only
    those that the diagrams have traced with a strength that is all error. A request that gives an order gets
    the diagrams of that order, and no line is followed.
    """
    expansion = request.problem.expansion
    if request.order is not None:
        return []
    if not methods.can_ramp(expansion) or expansion.tones[0].measure is Measure.STARK_SHIFT:
        return []
    doubtful = [n for n, line in enumerate(lines) if line.doubts]
    if request.photons is not None:
        return doubtful[:FEW_LINES]
    traced = [n for n, line in enumerate(lines) if line.method == DIAGRAMS]
    if len(traced) > FEW_LINES:
        return []
    return [n for n in traced if n in doubtful and lines[n].rabi_error[-1] > lines[n].rabi[-1]]


def _at_power(request: LandscapeRequest, power: float) -> Expansion:
    """The circuit under a part of the full power."""
    (tone,) = request.ramped(np.array([power])).expansion.tones
    return request.problem.expansion.with_tone(0, tone)


def _anticrossings(request: LandscapeRequest, collision: Collision) -> list[Anticrossing] | None:
    """The exact anticrossings at the solved powers above zero. It is None as soon as one of them is in doubt."""
    weak_power, middle_power, full_power = SOLVED_POWERS[1:]
    weak = anticrossing.followed(_at_power(request, weak_power), collision.transition)
    if weak.doubts:
        return None
    full = anticrossing.followed(_at_power(request, full_power), collision.transition)
    if full.doubts:
        return None

    # Between those two the line needs no following, since they show where it lies.
    hint = np.interp(middle_power, [weak_power, full_power], [weak.drive_frequency, full.drive_frequency])
    driven = _at_power(request, middle_power)
    middle = anticrossing.find(driven.with_tone(0, driven.tones[0].retuned(hint)), collision.transition)
    return None if middle.doubts else [weak, middle, full]


def followed(request: LandscapeRequest, collision: Collision, line: ResonanceLine) -> ResonanceLine:
    """The exact line in place of a doubtful one. The doubtful one stays if the exact one is lost or in doubt too."""
    try:
        found = _anticrossings(request, collision)
    except InputError:
        return line
    if found is None:
        return line

    # These arrays run over the solved powers, of which the first is zero.
    photons = abs(collision.transition.photons[0])
    frequencies = np.array([collision.weak_frequency, *(one.drive_frequency for one in found)])
    errors = np.array([collision.weak_error, *(one.error / photons for one in found)])
    strengths = np.array([0, *(one.rabi for one in found)])
    powers = np.array([0, *(one.xi_squared for one in found)])

    place = interpolation.smooth(FigureSamples(SOLVED_POWERS, frequencies, errors))
    rabi = interpolation.coupling(FigureSamples(SOLVED_POWERS, strengths, STEADY_GAP * strengths), photons)
    return replace(
        line,
        drive_frequency=place.value,
        error=place.error,
        rabi=rabi.value,
        rabi_error=rabi.error,
        xi_squared=interpolation.smooth(FigureSamples(SOLVED_POWERS, powers, np.zeros_like(powers))).value,
        method=EXACT,
        order=None,
        doubts=(),
    )
