"""The whole K of a problem in one frame, and the choice of that frame where the user names none.

A spectrum needs no frame. A result that is K itself, or that lives in the phase space of K, needs one.
"""

from collections.abc import Iterable

import numpy as np

from qhb.circuits.expansion import Expansion
from qhb.dressed import drive_calibration
from qhb.effective import evaluation, start, well
from qhb.effective.problem import Problem, checked_order, refuse_tunnelling
from qhb.effective.terms import Effective
from qhb.model.frames import Frame, Label, legs, less
from qhb.model.labels import EXACT
from qhb.predictions import spectators
from qhb.reading.quantities import Real
from qhb.support.errors import InputError
from qhb.uncertainty import figures, series_tail
from qhb.uncertainty.near_processes import WORTH_A_WARNING, ProcessSurvey

WORTH_A_FRAME = 0.01
"""A process with a larger mixing angle than this is made resonant in the frame."""
NEARLY_RESONANT = 0.35
"""A drive within this part of its mode's frequency is also tried in the (1:1) frame, if its Stark shift is rough."""
ROUGH = 0.05
"""Other frames are tried if the Stark shift has a larger relative error than this."""
MUCH_BETTER = 3
"""Another frame is taken only if it lowers the relative error of the Stark shift by this factor."""
OWN_SHIFT = 1.5
"""The nonlinearity moves a mode by about this times the square of `well.smallness`, as a part of its frequency."""
SCOUTING_ORDER = 6
"""The highest order of the trial K, whose levels say which processes are near."""


def whole_K(problem: Problem, order: int, *, of_one_mode: bool = False, quietly: bool = False) -> Effective:
    """K with all its terms, on the bare modes, in the user's frame or else in a chosen one.

    Its modes and tones are in the canonical order, so nothing that is read from it depends on the user's listing.

    Args:
        of_one_mode: choose the frame for the phase space of one mode. If a process of a single mode is near, the
            other modes stay out of the frame, and the generic frame is no alternative.
        quietly: do not tell the user which frame was chosen.
    """
    order = checked_order(order)
    if problem.frame is not None:
        return _calibrated_K(problem, problem.canonical, problem.frame, order)
    K = _FrameSearch(problem, order, of_one_mode).best_K()
    if problem.expansion.tones and not quietly:
        chosen = problem.as_listed(K.frame).text
        problem.source.file.say(f"no frame is given, so the frame {chosen} was chosen from the frequencies")
    return K


def as_listed(problem: Problem, K: Effective) -> Effective:
    """K in the same frame, with the modes and tones in the user's order.

    K is formed anew, because the order decides which mode of each resonance condition carries the detuning δ.
    """
    if K.frame.names == problem.generic.names:
        return K
    return _calibrated_K(problem, problem.expansion, K.frame, K.order)


def _calibrated_K(
    problem: Problem, expansion: Expansion, frame: Frame, order: int, *, roughly: bool = False
) -> Effective:
    """K on the bare modes with every ξ known. The frame is put into the order of the expansion's modes and tones."""
    names = expansion.generic_frame
    reordered = frame.reordered(names.modes, names.tones)
    K = problem.shapes(order).K(start.bare(expansion), reordered)
    return drive_calibration.calibrated(K, roughly=roughly)


class _FrameSearch:
    """The search for a problem's frame. Every frame and label here is in the canonical order."""

    def __init__(self, problem: Problem, order: int, of_one_mode: bool) -> None:
        refuse_tunnelling(problem.expansion)
        self.problem = problem
        self.order = order
        self.of_one_mode = of_one_mode
        self.expansion = problem.canonical
        self.generic = self.expansion.generic_frame
        self.kept = problem.in_canonical_order(problem.generic).slow

    def best_K(self) -> Effective:
        """K in the frame that the frequencies suggest, or in another where the Stark shift converges much better."""
        suggested = self._by_frequency()
        alternatives = self._alternatives_to(suggested)
        try:
            K = self._K(suggested, self.order)
            # Through order 2 the Stark shift has only its leading term, which says nothing about convergence.
            can_compare = bool(alternatives) and self.order > 2
            roughness = _roughness(K) if can_compare else 0.0
        except InputError:
            rescued = self._much_better_K(alternatives, np.inf)
            if rescued is None:
                raise
            return rescued
        if roughness > ROUGH:
            return self._much_better_K(alternatives, roughness) or K
        return K

    def _by_frequency(self) -> Frame:
        """The frame in which the near processes are resonant.

        The bare frequencies give a first frame. The levels of a trial K in that frame then give the final one.
        """
        if self.generic.size == 1:
            return self.generic

        # Displacing a drive away fails where it is about as far from its mode as the nonlinearity shifts that mode.
        resonant_drives = self._resonant_drives(self._own_shifts() + EXACT)

        def frame_for(displacements: np.ndarray, K: Effective | None) -> Frame:
            processes = self._strong_processes(displacements, K)
            if self.of_one_mode:
                processes = _of_one_mode(processes, len(self.generic.modes))
            return self._holding(resonant_drives + processes)

        drives = self.expansion.drives_in(self._holding(resonant_drives).keeping(self.kept))
        first_frame = frame_for(abs(drives.eta * drives.xi), None)
        trial_K = self._K(first_frame, min(self.order, SCOUTING_ORDER), roughly=True)
        return frame_for(trial_K.displacements, trial_K)

    def _K(self, frame: Frame, order: int, *, roughly: bool = False) -> Effective:
        """K in a frame, with the slow processes that the user keeps, and with its degenerate spectators resonant."""
        whole_frame = spectators.completed(frame.keeping(self.kept), self.expansion)
        return _calibrated_K(self.problem, self.expansion, whole_frame, order, roughly=roughly)

    def _alternatives_to(self, suggested: Frame) -> list[Frame]:
        """The other frames that are worth a try: that of the nearly resonant drives, and the generic one."""
        if not self.expansion.tones:
            return []
        nearly_resonant = self._holding(self._resonant_drives(NEARLY_RESONANT))
        frames = dict.fromkeys([nearly_resonant, self.generic])
        if self.of_one_mode:
            del frames[self.generic]  # it locks no mode to the tones
        return [frame for frame in frames if frame != suggested]

    def _much_better_K(self, frames: Iterable[Frame], roughness: float) -> Effective | None:
        """K in the best of these frames, if that misses no near process and is much less rough. Otherwise None."""
        best = None
        for frame in frames:
            try:
                K = self._K(frame, self.order)
                trial_roughness = _roughness(K) if _misses_nothing(K) else np.inf
            except InputError:
                continue
            if trial_roughness < roughness / MUCH_BETTER:
                best = K
                roughness = trial_roughness
        return best

    def _own_shifts(self) -> np.ndarray:
        """About how far the nonlinearity moves each mode, as a part of its frequency. The axes are modes and points."""
        by_junction = []
        for junction in self.expansion.junctions:
            shares = junction.participations / (well.spread(junction) + well.TINY)
            by_junction.append(well.smallness(self.expansion, junction) * shares)
        return OWN_SHIFT * np.square(by_junction).max(axis=0)

    def _resonant_drives(self, reach: Real) -> list[Label]:
        """The (1:1) process of each tone and each mode that it drives, if they are near at every point.

        Args:
            reach: the largest detuning that counts as near, as a part of the mode's frequency.
        """
        modes = len(self.expansion.modes)
        labels = []
        for l, tone in enumerate(self.expansion.tones):
            relative_detuning = abs(tone.frequency / self.expansion.frequencies - 1)
            is_near = (relative_detuning <= reach).all(axis=1)
            one_photon = self.generic.unit(modes + l)
            labels += [less(one_photon, k) for k in tone.driven_modes if is_near[k]]
        return labels

    def _strong_processes(self, displacements: np.ndarray, K: Effective | None) -> list[Label]:
        """The processes that deserve a place in the frame, strongest first. Resonant drives are not among them.

        Args:
            displacements: |η ξ|, by junction, tone and point.
            K: gives the levels. Without it the bare frequencies serve.
        """
        frequencies = self.expansion.own_frequencies
        survey = ProcessSurvey(self.expansion, self.generic, self.order, frequencies, displacements, K)
        labels = []
        for process in survey.strongest_first():
            is_strong_somewhere = process.angle.max() > WORTH_A_FRAME
            is_near_everywhere = process.angle.all()
            is_within_order = legs(process.label) <= self.order + 2
            is_drive = _is_drive_of_mode(process.label, len(self.expansion.modes))
            if is_strong_somewhere and is_near_everywhere and is_within_order and not is_drive:
                labels.append(process.label)
        return labels

    def _holding(self, labels: Iterable[Label]) -> Frame:
        """The frame in which as many of these processes are resonant as can be at once. Earlier ones take priority."""
        frame = self.generic
        for label in labels:
            trial = frame.holding(label)
            if trial is not frame and self._is_possible(trial):
                frame = trial
        return frame

    def _is_possible(self, frame: Frame) -> bool:
        """Whether K can be formed in a frame with this circuit's tones."""
        if frame.without_frequency():
            return False
        for k, l in frame.resonant_drives:
            if k not in self.expansion.tones[l].driven_modes:
                return False
        try:
            evaluation.check_tones(frame, self.expansion)
            self.expansion.xi_in(frame)
        except InputError:
            return False
        return True


def _is_drive_of_mode(label: Label, modes: int) -> bool:
    """Whether a process trades n photons of one tone for n quanta of one mode, as a resonant drive does."""
    quanta = [n for n in label[:modes] if n]
    photons = [n for n in label[modes:] if n]
    return len(quanta) == len(photons) == 1 and quanta[0] == -photons[0]


def _of_one_mode(labels: list[Label], modes: int) -> list[Label]:
    """The processes that change no mode but one: the mode of the first process that changes a single mode.

    If no process changes a single mode, all the labels are returned.
    """
    of_single_modes = [label for label in labels if np.count_nonzero(label[:modes]) == 1]
    if not of_single_modes:
        return labels
    first = of_single_modes[0]
    other_modes = [mode for mode in range(modes) if not first[mode]]
    return [label for label in labels if not any(label[mode] for mode in other_modes)]


def _roughness(K: Effective) -> float:
    """The largest error of the first mode's Stark shift, as a part of the largest shift."""
    shift = figures.stark_shift(K)
    rounding = series_tail.ROUNDING * K.expansion.frequencies.max()
    largest_shift = np.abs(shift.value).max()
    return float(np.max(shift.error) / (largest_shift + rounding))


def _misses_nothing(K: Effective) -> bool:
    """Whether every process that the frame of K leaves out is too weak to draw a warning."""
    near = ProcessSurvey.of(K).strongest_first()
    left_out = [process for process in near if not K.frame.keeps(process.label)]
    return all(process.angle.max() < WORTH_A_WARNING for process in left_out)
