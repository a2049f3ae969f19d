"""The strength of a tone that is given by its effect, such as a Stark shift.

A Stark shift has one meaning: how far the tone alone moves the dressed f01 of a mode. The *power* of a tone is its
|ξ|². An effect is nearly linear in the power, so a weak probe gives its slope, and the root finder does the rest.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from qhb.circuits.expansion import Expansion
from qhb.circuits.tones import Measure
from qhb.dressed.levels import Levels, in_mode
from qhb.effective import slow_labels, start
from qhb.effective.evaluation import Shapes
from qhb.effective.start import Start
from qhb.effective.terms import Effective
from qhb.model.frames import Frame
from qhb.output.numbers import somewhere
from qhb.reading.quantities import Real
from qhb.support import roots
from qhb.support.errors import InputError

Effect = Callable[[np.ndarray], np.ndarray]
"""What a tone does at each point, as a function of its power there. It is zero without the tone."""

PROBE = 1e-8
"""The power of a drive so weak that its Stark shift is linear in the power."""
TOLERANCE = 1e-9
"""A Stark shift is met when it is missed by less than this part of itself."""
ROUNDING = 2e-14
"""No shift can be met more closely than this part of a mode's frequency."""
TURNS = 100
"""The most steps of a search for a power, unless each step is costly."""
STRONGEST = 1e4
"""The largest power that a search tries."""
STRONG = 10
"""The largest power that a guess from the slope alone may give."""

SHIFTS_THE_OTHER_WAY = (
    "the drive shifts f01 the other way, or not at all{where}; check the sign of stark_shift, or give xi_squared"
)
SHIFT_OUT_OF_REACH = "no drive strength within the series gives this stark_shift{where}; lower it, or give xi_squared"


class Calibration(NamedTuple):
    """The outcome of a search for a power, at each point.

    Attributes:
        root: where the search ended. Its `value` is the effect there less the wanted effect.
        is_opposed: whether a weak tone has an effect of the other sign, or none. The power is zero there.
    """

    root: roots.Root
    is_opposed: np.ndarray


def power_for(
    effect: Effect, wanted: np.ndarray, *, tolerance: Real, probe: Real = PROBE, turns: int = TURNS
) -> Calibration:
    """The smallest power at which an effect is as wanted. The last call of `effect` is at the power that is returned.

    Args:
        tolerance: the largest miss of the effect.
        probe: the power at which the first slope is taken.
    """
    slope = effect(probe + np.zeros(wanted.shape)) / probe
    is_opposed = (wanted != 0) & ~(wanted * slope > 0)
    needs_no_drive = is_opposed | (wanted == 0)
    slope = np.where(needs_no_drive, 1, slope)

    def miss(power: np.ndarray) -> np.ndarray:
        return np.where(needs_no_drive, 0, effect(power) - wanted)

    first_guess = np.where(needs_no_drive, 0, np.minimum(wanted / slope, STRONG))
    root = roots.solve(miss, first_guess, slope, tolerance=tolerance, lower=0, upper=STRONGEST, turns=turns)
    return Calibration(root, is_opposed)


def by_stark_shift(expansion: Expansion) -> list[int]:
    """The tones whose strength is given as a Stark shift. Their ξ is not known until K is."""
    return [l for l, tone in enumerate(expansion.tones) if tone.measure is Measure.STARK_SHIFT]


def stark_shift(K: Effective, l: int) -> Effect:
    """The Stark shift of the tone l alone, as a function of its power."""
    modes = len(K.expansion.modes)
    shifted_mode = K.expansion.modes.index(K.expansion.tones[l].shifted_mode)
    excited = in_mode(modes, shifted_mode, 1)
    ground = in_mode(modes, shifted_mode, 0)

    def f01(power: np.ndarray) -> np.ndarray:
        """f01 less the harmonic frequency, which would cost digits."""
        xi = np.zeros(K.xi.shape)
        xi[l] = np.sqrt(power)
        levels = Levels(K.with_xi(xi))
        return levels.energy(excited) - levels.energy(ground)

    undriven = f01(np.zeros(K.expansion.points))
    return lambda power: f01(power) - undriven


def _power_of_tone(K: Effective, l: int) -> np.ndarray:
    """The power that gives a tone's Stark shift. A shift that no power gives is refused."""
    wanted = K.expansion.tones[l].strength
    tolerance = TOLERANCE * abs(wanted) + ROUNDING * K.expansion.frequencies.max(axis=0)
    root, is_opposed = power_for(stark_shift(K, l), wanted, tolerance=tolerance)
    if is_opposed.any():
        raise InputError("at this order " + SHIFTS_THE_OTHER_WAY.format(where=somewhere(is_opposed)))
    if not root.found.all():
        raise InputError(SHIFT_OUT_OF_REACH.format(where=somewhere(~root.found)))
    return root.x


def _rough_power_of_tone(K: Effective, l: int) -> np.ndarray:
    """The power that would give the size of a tone's Stark shift, if that shift were linear in the power."""
    wanted = K.expansion.tones[l].strength
    slope = stark_shift(K, l)(np.full(wanted.shape, PROBE)) / PROBE
    return np.minimum(abs(wanted) / (abs(slope) + 1e-30), STRONG)


def calibrated(K: Effective, *, roughly: bool = False) -> Effective:
    """K with the ξ of every tone known. With `roughly`, the shifts are taken to be linear, and none is refused."""
    xi = K.xi.copy()
    for l in by_stark_shift(K.expansion):
        power = _rough_power_of_tone(K, l) if roughly else _power_of_tone(K, l)
        phase = K.expansion.tones[l].phase
        xi[l] = np.sqrt(power) * np.exp(1j * phase)
    return K.with_xi(xi)


def with_amplitudes(K: Effective) -> Expansion:
    """The expansion of a calibrated K, with an amplitude in place of each Stark shift."""
    expansion = K.expansion
    for l in by_stark_shift(expansion):
        expansion = expansion.with_xi_in(K.frame, l, K.xi[l])
    return expansion


def _with_strengths(expansion: Expansion, other: Expansion, tones: Sequence[int]) -> Expansion:
    """An expansion with some tones as strong as they are in another expansion of the same circuit."""
    for l in tones:
        own_coupling = expansion.tones[l].coupling
        expansion = expansion.with_tone(l, replace(other.tones[l], coupling=own_coupling))
    return expansion


def self_consistent(
    shapes: Shapes, undriven: Start, frame: Frame, quanta: int | None = None, *, keeps_slow: bool = False
) -> Effective:
    """K with every ξ known, about the start that is self-consistent in the motion of the drives too.

    That start needs the drives' strengths, and a Stark shift gives a strength only once there is a K. So a first K,
    about the undriven start, gives rough strengths for the driven start. Any start gives the same levels in the limit.
    """

    def K_about(one: Start) -> Effective:
        cut = slow_labels.cut_of(one.expansion) if keeps_slow else None
        return shapes.K(one, frame, quanta=quanta, cut=cut)

    unknown = by_stark_shift(undriven.bare)
    if not unknown:
        return K_about(start.driven(undriven, frame))

    # A start holds the circuit twice, in its own modes and in the bare ones. Both get the rough amplitudes.
    rough_K = calibrated(K_about(undriven), roughly=True)
    rough = with_amplitudes(rough_K)
    rough_bare = _with_strengths(undriven.bare, rough, unknown)
    driven = start.driven(undriven._replace(expansion=rough, bare=rough_bare), frame)

    # The amplitudes have served to choose the modes. The Stark shifts are put back, and met with the final K.
    with_stark_shifts = _with_strengths(driven.expansion, undriven.bare, unknown)
    final_start = driven._replace(expansion=with_stark_shifts, bare=undriven.bare)
    return calibrated(K_about(final_start))
