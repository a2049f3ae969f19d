"""The frame for a system that names none, where a result is K itself or lives in its phase space."""

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace

import numpy as np

from qhb.circuits.expansion import Expansion
from qhb.dressed import drive_calibration
from qhb.effective import evaluation, start, well
from qhb.effective.evaluation import Shapes
from qhb.effective.terms import Effective
from qhb.engine.answers import Source
from qhb.model.frames import Frame, Label, legs, less, oriented
from qhb.model.labels import EXACT
from qhb.reading.quantities import Real
from qhb.support.errors import InputError
from qhb.uncertainty import figures, series_tail
from qhb.uncertainty.near_processes import WORTH_A_WARNING, ProcessSurvey

WORTH_A_FRAME = 0.01
"""The mixing angle of a process."""
NEARLY_RESONANT = 0.35
"""A drive within this part of its mode's frequency is tried in the (1:1) frame too, if its Stark shift is rough."""
ROUGH = 0.05
"""The relative error of a Stark shift from which other frames are tried."""
MUCH_BETTER = 3
"""The factor by which another frame must lower that error."""
OWN_SHIFT = 1.5
"""The nonlinearity moves a mode by about this times the square of its `well.smallness`, as a part of its frequency."""
SCOUTING_ORDER = 6
"""The highest order of the K from whose levels the frame is chosen."""


def _is_drive_of_mode(label: Label, count: int) -> bool:
    modes, tones = ([n for n in part if n] for part in (label[:count], label[count:]))
    return len(modes) == len(tones) == 1 and modes[0] == -tones[0]


def _of_one_mode(labels: list[Label], count: int) -> list[Label]:
    """The first process that changes a single mode's quanta, and the relations between tones alone."""
    single = [label for label in labels if np.count_nonzero(label[:count]) == 1]
    return single[:1] + [label for label in labels if not any(label[:count])] if single else labels


def _roughness(K: Effective) -> float:
    """The largest relative error of the first mode's Stark shift."""
    shift = figures.stark_shift(K)
    return float(
        np.max(shift.error) / (np.abs(shift.value).max() + series_tail.ROUNDING * K.expansion.frequencies.max())
    )


def _misses_nothing(K: Effective) -> bool:
    dropped = [near for near in ProcessSurvey.of(K).strongest_first() if not K.frame.keeps(near.label)]
    return all(near.angle.max() < WORTH_A_WARNING for near in dropped)


class Choice:
    """The search for the frame of an expansion in its canonical order, in which the processes `keep` are slow."""

    def __init__(self, source: Source, expansion: Expansion, keep: Iterable[Label], order: int) -> None:
        self.source = source
        self.expansion = expansion
        self.keep = tuple(keep)
        self.order = order
        self.generic = expansion.generic_frame

    def _K(self, frame: Frame, order: int, *, roughly: bool = False) -> Effective:
        K = Shapes.read(self.source, self.expansion, order).K(start.bare(self.expansion), frame.keeping(self.keep))
        return drive_calibration.calibrated(K, roughly=roughly)

    def _resonant_drives(self, reach: Real) -> list[Label]:
        """The (1:1) processes of the tones that are within this part of the frequency of a mode that they drive."""
        expansion = self.expansion
        found = []
        for l, tone in enumerate(expansion.tones):
            near = (abs(tone.frequency / expansion.frequencies - 1) <= reach).all(axis=1)
            found += [less(self.generic.unit(len(expansion.modes) + l), k) for k in tone.driven_modes if near[k]]
        return found

    def _is_possible(self, frame: Frame) -> bool:
        if frame.without_frequency():
            return False
        if any(k not in self.expansion.tones[l].driven_modes for k, l in frame.resonant_drives):
            return False
        try:
            evaluation.check_tones(frame, self.expansion)
            self.expansion.xi_in(frame)
        except InputError:
            return False
        return True

    def _holding(self, labels: Iterable[Label]) -> Frame:
        """The frame of as many of these processes as can hold together, the first ones first."""
        frame = self.generic
        for label in labels:
            trial = replace(frame, conditions=(*frame.conditions, oriented(label)))
            if len(trial.bases) < len(frame.bases) and self._is_possible(trial):
                frame = trial
        return frame

    def _strong_processes(self, displacements: np.ndarray, K: Effective | None) -> list[Label]:
        """Those that are near at every point of the sweep, and that the order can hold."""
        survey = ProcessSurvey(
            self.expansion, self.generic, self.order, self.expansion.own_frequencies, displacements, K
        )
        near = [one.label for one in survey.strongest_first() if one.angle.max() > WORTH_A_FRAME and one.angle.all()]
        modes = len(self.expansion.modes)
        return [label for label in near if legs(label) <= self.order + 2 and not _is_drive_of_mode(label, modes)]

    def _own_shifts(self) -> np.ndarray:
        """About how far the nonlinearity moves each mode, as a part of its frequency."""
        each = [
            well.smallness(self.expansion, j) * j.participations / (well.spread(j) + 1e-300)
            for j in self.expansion.junctions
        ]
        return OWN_SHIFT * np.square(each).max(axis=0)

    def by_frequency(self, *, of_one_mode: bool = False) -> Frame:
        """First from the bare frequencies, and then from the levels that this first choice gives.

        Args:
            of_one_mode: if a process of a single mode is near, leave the other modes out of the frame.
        """

        def holding(labels: list[Label]) -> Frame:
            return self._holding(resonant + (_of_one_mode(labels, len(self.generic.modes)) if of_one_mode else labels))

        if self.generic.size == 1:
            return self.generic
        # Displacing a drive away fails where it is about as far from its mode as the mode is shifted.
        resonant = self._resonant_drives(self._own_shifts() + EXACT)
        drives = self.expansion.drives_in(self._holding(resonant).keeping(self.keep))
        first = holding(self._strong_processes(abs(drives.eta * drives.xi), None))
        K = self._K(first, min(self.order, SCOUTING_ORDER), roughly=True)
        return holding(self._strong_processes(K.displacements, K))

    def effective(self) -> Effective:
        """K in the frame that the frequencies suggest, or in another where the Stark shift converges much better."""
        first = self.by_frequency()
        others = dict.fromkeys([self._holding(self._resonant_drives(NEARLY_RESONANT)), self.generic])
        alternatives = [frame for frame in others if frame != first and self.expansion.tones]
        best: Effective | InputError
        try:
            best = self._K(first, self.order)
            roughness = _roughness(best) if alternatives and self.order > 2 else 0.0
        except InputError as refusal:
            best = refusal
            roughness = np.inf
        for frame in alternatives if roughness > ROUGH else ():
            with suppress(InputError):
                K = self._K(frame, self.order)
                if _misses_nothing(K) and (trial := _roughness(K)) < roughness / MUCH_BETTER:
                    best = K
                    roughness = trial
        if isinstance(best, InputError):
            raise best
        return best
