"""What every prediction starts from: an expansion, the frame that the user asked for, and the source of its series."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from qhb.circuits.expansion import Expansion
from qhb.dressed import drive_calibration
from qhb.effective import start
from qhb.effective.evaluation import Shapes
from qhb.effective.terms import Effective
from qhb.engine.answers import Source
from qhb.model.frames import Frame
from qhb.model.mixers import are_even
from qhb.predictions.frame_choice import Choice
from qhb.support import limits
from qhb.support.errors import InputError, announce
from qhb.uncertainty import figures, tunnelling

ROUGH_CALIBRATION = 0.05
"""A Stark shift whose relative error is above this draws a warning when it fixes the drive of an exact calculation."""
CALIBRATION_ORDER = {True: 10, False: 6}
"""At which it does so, with even mixers alone and with any. Each takes about a second."""


@dataclass(frozen=True, eq=False)
class Problem:
    """The expansion and both frames list the modes and tones as the user did.

    Attributes:
        frame: None if qhb is to choose it.
        generic: the generic frame, with the processes that the user keeps as its slow ones.
    """

    source: Source
    expansion: Expansion
    frame: Frame | None
    generic: Frame

    @classmethod
    def of(cls, source: Source, expansion: Expansion, frame: str | None, keep: Sequence[str]) -> Self:
        """From a frame and slow processes as they were typed."""
        listed = expansion.generic_frame

        def parsed(text: str) -> Frame:
            found = Frame.parse(text, listed.modes, listed.tones, tuple(keep), resum=False)
            if found.tones != listed.tones:
                raise InputError(
                    f"the frame {found.text} needs a drive, and there is none; add one, or leave frame and keep out"
                )
            return found

        return cls(source, expansion, None if frame is None else parsed(frame), parsed("generic"))

    @cached_property
    def canonical(self) -> Expansion:
        return self.expansion.canonical()

    def shapes(self, order: int) -> Shapes:
        tunnelling.refuse(self.expansion)
        return Shapes.read(self.source, self.expansion, limits.whole("the order", order, 1, limits.ORDER))

    def in_canonical_order(self, frame: Frame) -> Frame:
        return frame.reordered(self.canonical.generic_frame.modes, self.canonical.generic_frame.tones)

    def _in_frame(self, expansion: Expansion, frame: Frame, order: int) -> Effective:
        listed = expansion.generic_frame
        return drive_calibration.calibrated(
            self.shapes(order).K(start.bare(expansion), frame.reordered(listed.modes, listed.tones))
        )

    def _effective(self, order: int) -> Effective:
        tunnelling.refuse(self.expansion)
        if self.frame is not None:
            return self._in_frame(self.canonical, self.frame, order)
        return Choice(self.source, self.canonical, self.in_canonical_order(self.generic).slow, order).effective()

    def effective(self, order: int) -> Effective:
        """The whole K on the bare modes, in one frame.

        Modes and tones are in their canonical order, so that nothing that is read from it depends on the user's.
        """
        K = self._effective(limits.whole("the order", order, 1, limits.ORDER))
        if self.frame is None and self.expansion.tones:
            chosen = self.as_listed(K.frame).text
            self.source.file.say(f"no frame is given, so the frame {chosen} was chosen from the frequencies")
        return K

    def self_consistent(self, K: Effective) -> Effective:
        """In the frame of a K on the bare modes."""
        return drive_calibration.self_consistent(
            self.shapes(K.order), start.undriven(start.with_amplitudes(K.bare)), K.frame
        )

    def as_listed(self, frame: Frame) -> Frame:
        return frame.reordered(self.generic.modes, self.generic.tones)

    def effective_as_listed(self, K: Effective) -> Effective:
        """In the same frame, with the user's order. That says which mode of each condition has the δ."""
        return K if K.frame.names == self.generic.names else self._in_frame(self.expansion, K.frame, K.order)

    def with_amplitudes(self) -> Expansion:
        """The expansion, with the strength of every tone known without K."""
        unknown = drive_calibration.by_stark_shift(self.expansion)
        if not unknown:
            return self.expansion
        K = self.effective_as_listed(self._effective(CALIBRATION_ORDER[are_even(self.expansion.mixers)]))
        shift = figures.stark_shift(K)
        wanted = min(np.min(abs(self.expansion.tones[l].strength)) for l in unknown)
        if wanted and (roughness := np.max(shift.error) / wanted) > ROUGH_CALIBRATION:
            announce([f"stark_shift fixes the drive only to {roughness:.0%} here; give xi_squared or amplitude"])
        return drive_calibration.with_amplitudes(K)
