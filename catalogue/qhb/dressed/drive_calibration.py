"""The Stark shift of a tone, and the ξ of a tone whose strength is given as that shift.

It has one meaning: how far the tone alone moves the dressed f01 of a mode. On a resonance that splits level 0 or 1, it
is taken from the centre of the split line.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace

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
from qhb.support import roots
from qhb.support.errors import InputError

PROBE = 1e-8
"""The |ξ|² of a drive so weak that its Stark shift is linear in it."""
TOLERANCE = 1e-9
"""The relative miss of a Stark shift that is met."""
ROUNDING = 2e-14
"""Nor can a shift be met more closely than this part of a mode's frequency."""
TURNS = 100
"""Of the search for a strength."""
STRONGEST = 1e4
"""The largest |ξ|² that a search tries."""
ROUGHLY_STRONGEST = 10
"""The largest that a rough guess gives."""


def stark_shift(K: Effective, l: int) -> Callable[[np.ndarray], np.ndarray]:
    """The function from the |ξ|² of one tone to its Stark shift."""
    mode = K.expansion.modes.index(K.expansion.tones[l].shifted_mode)
    alone = np.arange(len(K.xi))[:, None] == l

    def f01(power: np.ndarray) -> np.ndarray:
        """Less the bare frequency, which would cost digits."""
        levels = Levels(K.with_xi(alone * np.sqrt(power)))
        return levels.energy(in_mode(levels.modes, mode, 1)) - levels.energy(in_mode(levels.modes, mode, 0))

    undriven = f01(np.zeros(K.expansion.points))
    return lambda power: f01(power) - undriven


def power_for(shift: Callable[[np.ndarray], np.ndarray], wanted: np.ndarray, scale: np.ndarray) -> np.ndarray:
    """The smallest |ξ|² whose shift is as wanted. `scale` is a mode's frequency, which sets the rounding."""
    slope = shift(0 * wanted + PROBE) / PROBE
    if np.any(wrong := (wanted != 0) & (wanted * slope <= 0)):
        raise InputError(
            f"at this order the drive shifts f01 the other way, or not at all{somewhere(wrong)};"
            " check the sign of stark_shift, or give xi_squared"
        )
    root = roots.solve(
        lambda power: shift(power) - wanted,
        0 * wanted,
        np.where(slope == 0, 1, slope),
        tolerance=TOLERANCE * abs(wanted) + ROUNDING * scale,
        lower=0,
        upper=STRONGEST,
        turns=TURNS,
    )
    if not root.found.all():
        raise InputError(
            f"no drive strength within the series gives this stark_shift{somewhere(~root.found)};"
            " lower it, or give xi_squared"
        )
    return root.x


def calibrated(K: Effective, *, roughly: bool = False) -> Effective:
    """K with every ξ known. `roughly` takes the shift to be linear in |ξ|², and never refuses."""
    xi = K.xi.copy()
    for l in by_stark_shift(K.expansion):
        tone = K.expansion.tones[l]
        shift = stark_shift(K, l)
        if roughly:
            slope = shift(0 * tone.strength + PROBE) / PROBE
            power = np.minimum(abs(tone.strength) / (abs(slope) + 1e-30), ROUGHLY_STRONGEST)
        else:
            power = power_for(shift, tone.strength, K.expansion.frequencies.max(axis=0))
        xi[l] = np.sqrt(power) * np.exp(1j * tone.phase)
    return K.with_xi(xi)


def self_consistent(
    shapes: Shapes, still: Start, frame: Frame, quanta: int | None = None, *, keeps_slow: bool = False
) -> Effective:
    """K with every ξ known, about the start that is self-consistent in the drives too. `still` is the undriven one.

    A drive that is given by its Stark shift enters that start with the strength that a first K suggests.
    """

    def about(one: Start) -> Effective:
        return shapes.K(one, frame, quanta=quanta, cut=slow_labels.cut_of(one.expansion) if keeps_slow else None)

    unknown = by_stark_shift(still.bare)
    if not unknown:
        return about(start.driven(still, frame))
    guess = with_amplitudes(calibrated(about(still), roughly=True))
    driven = start.driven(still._replace(expansion=guess, bare=_with_strengths(still.bare, guess, unknown)), frame)
    return calibrated(about(Start(_with_strengths(driven.expansion, still.bare, unknown), driven.g2, still.bare)))


def _with_strengths(expansion: Expansion, other: Expansion, tones: Sequence[int]) -> Expansion:
    """With some tones as strong as they are in another expansion of the same circuit."""
    for l in tones:
        tone = other.tones[l]
        expansion = expansion.with_tone(l, replace(tone, coupling=expansion.tones[l].coupling))
    return expansion


def by_stark_shift(expansion: Expansion) -> list[int]:
    """The tones whose ξ is not known until K is."""
    return [l for l, tone in enumerate(expansion.tones) if tone.measure is Measure.STARK_SHIFT]


def with_amplitudes(K: Effective) -> Expansion:
    """The expansion of a calibrated K, with an amplitude in place of each Stark shift."""
    expansion = K.expansion
    for l in by_stark_shift(expansion):
        expansion = expansion.with_xi_in(K.frame, l, K.xi[l])
    return expansion
