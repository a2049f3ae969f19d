"""When a resonance from the diagrams gets its exact anticrossing beside it, and whether the two agree."""

import numpy as np

from qhb.brute_force import anticrossing, methods
from qhb.brute_force.anticrossing import Anticrossing
from qhb.brute_force.methods import check_one_drive
from qhb.circuits.expansion import Expansion
from qhb.circuits.tones import Measure
from qhb.model.transition import Transition
from qhb.predictions.resonance.lines import Crossing
from qhb.predictions.resonance.pumping import Gate
from qhb.support.errors import InputError

GOOD_PLACE = 2e-4
GOOD_STRENGTH = 0.05
"""A resonance is rough if its errors pass these parts of the mode's frequency (1 MHz in 5 GHz), and of its strength."""
AGREEING = 3
UNNOTICED = 2e-5
"""The diagrams disagree with an exact figure if they miss it by so many errors and this part of it together."""

CHECK = "; check it with --floquet"


def roughness(expansion: Expansion, found: Crossing | Gate) -> float:
    """The largest error of place or strength, in units of a good one."""
    place = np.ravel(found.frequency.error) / (GOOD_PLACE * expansion.frequencies.min(axis=0))
    strength = found.coupling.error / (GOOD_STRENGTH * np.abs(found.coupling.value) + 1e-300)
    return float(max(np.max(place), np.max(strength)))


def as_predicted(expansion: Expansion, frequency: float, power: float, *, in_frequency: bool) -> Expansion:
    """With the drive where an exact search is to start. An amplitude that was given holds as the frequency moves."""
    tone = expansion.tones[0].retuned(frequency)
    keeps_amplitude = in_frequency and tone.measure is Measure.AMPLITUDE
    return expansion.with_tone(0, tone if keeps_amplitude else tone.of_strength(Measure.XI_SQUARED, power))


def _against_exact(crossing: Crossing | Gate, exact: Anticrossing) -> list[str]:
    pairs = ((crossing.frequency, exact.drive_frequency), (crossing.power, exact.xi_squared))
    if all(np.abs(ours.value - theirs) <= AGREEING * ours.error + UNNOTICED * theirs for ours, theirs in pairs):
        return []
    if exact.ambiguous:
        return [
            "the diagrams and the exact anticrossing disagree, but that may be another level's; a third one is near"
        ]
    return ["the diagrams miss the exact resonance by more than three times their error; use the Floquet figures"]


def checked(
    expansion: Expansion,
    found: Crossing | Gate,
    way: Transition,
    reasons: list[str],
    asked: bool,
    in_frequency: bool,
    *,
    is_suspect: bool = False,
) -> tuple[Anticrossing | None, list[str]]:
    """The exact anticrossing, if it was asked for or is needed and cheap; and the doubts that then remain.

    Args:
        is_suspect: whether it is needed even for small errors and no doubts.
    """
    is_cheap = methods.effort(expansion, way) is methods.Effort.QUICK
    if not asked and not (is_cheap and (reasons or is_suspect or roughness(expansion, found) > 1)):
        return None, reasons
    check_one_drive(expansion)
    start = as_predicted(expansion, float(found.frequency), float(found.power), in_frequency=in_frequency)
    try:
        exact = anticrossing.find(start, way, in_frequency)
    except InputError as error:
        if asked:
            raise
        return None, [reason.removesuffix(CHECK) for reason in reasons] + [f"no exact check: {error}"] * bool(reasons)
    return exact, [reason.removesuffix(CHECK) for reason in reasons] + exact.doubts + _against_exact(found, exact)
