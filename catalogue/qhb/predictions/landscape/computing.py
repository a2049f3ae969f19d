"""The steps from a request to a landscape.

1. A survey of the exact undriven levels finds every transition near the window, and estimates it.
2. The resonance solver traces the simplest ones with the diagrams. Each line closes the frequencies around it.
   For a lone mode, exact Floquet theory stands in for some lines that stay in doubt.
3. Wherever an estimated or doubtful line may lie, the frequencies are unknown.
4. If brute force can ramp the drive, it settles all frequencies that are not on a traced line.
5. A readout resonator's own frequency is settled by the exact undriven levels.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from qhb.brute_force import methods, windows
from qhb.brute_force.survey import Collision, CollisionSurvey
from qhb.circuits.tones import Measure
from qhb.model.frames import legs
from qhb.predictions.landscape import exact_lines, readout, stretches
from qhb.predictions.landscape.collision_bounds import CollisionBounds, resolved
from qhb.predictions.landscape.landscape import Landscape
from qhb.predictions.landscape.line import (
    CHART_FIELDS,
    ESTIMATE,
    OTHER_FIELDS,
    POWERS,
    ResonanceLine,
    may_sweep,
    must_sweep,
    path_of,
)
from qhb.predictions.landscape.readout import ReadoutVerdict
from qhb.predictions.landscape.request import LandscapeRequest
from qhb.predictions.landscape.stretches import Range
from qhb.predictions.landscape.tracing import Tracer
from qhb.predictions.resonance import transitions
from qhb.support.doubts import Cause, Doubt
from qhb.support.errors import InputError, announce
from qhb.uncertainty import charge_dispersion, wells
from qhb.uncertainty.figures import CLEAR_LABEL

OWN_BAND = 0.1
"""Within this part of f01 the displacement ξ is no small parameter, and exact ramps along it clear no window."""
FALLS = 10
"""The processes past those that were searched are taken to be weaker than the last ones by this factor."""
GRID = 401
"""So many frequencies across the window are tried for the sign of a Stark shift, and for the drive's |ξ|²."""


@dataclass
class _Account:
    """What is known of the window so far.

    Attributes:
        on_lines: the stretches that traced lines sweep, wherever they lie within their errors.
        near_lines: the stretches that trusted lines may sweep, with their margins.
        possible: the stretches in which an estimated or doubtful line may lie.
        excluded: the stretches about which nothing can be said.
        settled: the stretches that an exact calculation has decided, whatever the errors of the lines allow there.
        resonant: those parts of them in which exact ramps met an anticrossing.
        at_the_limit: the lines that are far stronger than the threshold, though among the last that were looked for.
    """

    lines: list[ResonanceLine] = field(default_factory=list)
    on_lines: list[Range] = field(default_factory=list)
    near_lines: list[Range] = field(default_factory=list)
    possible: list[Range] = field(default_factory=list)
    excluded: list[Range] = field(default_factory=list)
    settled: list[Range] = field(default_factory=list)
    resonant: list[Range] = field(default_factory=list)
    at_the_limit: list[ResonanceLine] = field(default_factory=list)
    doubts: list[str] = field(default_factory=list)

    def doubt_windows(self, cause: Cause, text: str, culprit: str = "") -> None:
        """Note a doubt that concerns the windows, and none of the lines."""
        self.doubts.append(Doubt(text, cause, figures=["windows"], culprit=culprit))

    def close_around(
        self, line: ResonanceLine, half_width: np.ndarray, estimated: list[Range], threshold: float
    ) -> list[Range]:
        """Note the frequencies that a line closes, and return them.

        A traced line closes its width and its margin. A line that is in doubt may also lie wherever its estimate may.
        """
        closed = []
        if line.method != ESTIMATE:
            closed = may_sweep(line, half_width, threshold)
            self.on_lines += must_sweep(line, half_width, threshold)
        if line.doubts:
            closed += estimated
            self.possible += closed
        else:
            self.near_lines += closed
        return closed

    def unknown(self, window: Range) -> list[Range]:
        """The stretches that may or may not hold a resonance."""
        unsettled = stretches.without(self.possible, [*self.settled, *self.on_lines], window)
        return stretches.joined([*unsettled, *self.excluded], window)

    def free(self, window: Range) -> list[Range]:
        """The free windows."""
        margins = stretches.without(self.near_lines, self.settled, window)
        return stretches.between([*self.on_lines, *margins, *self.resonant, *self.unknown(window)], window)


def _own_band(survey: CollisionSurvey) -> Range:
    return (1 - OWN_BAND) * survey.f01, (1 + OWN_BAND) * survey.f01


def _exclude_own_band(account: _Account, survey: CollisionSurvey) -> None:
    low, high = _own_band(survey)
    if stretches.overlap([(low, high)], [survey.window]):
        account.excluded.append((low, high))
        account.doubt_windows(
            Cause.NEAR_PROCESS,
            f"from {low:.3f} to {high:.3f} GHz lies the mode's own frequency, where xi is no measure of the drive;"
            " no window is offered there. Hold the amplitude instead to look into that band",
            culprit="1:1",
        )


def _exclude_wrong_shifts(account: _Account, survey: CollisionSurvey) -> None:
    """Exclude the frequencies at which no strength gives the Stark shift that the first tone is to keep."""
    tone = survey.expansion.tones[0]
    if tone.measure is not Measure.STARK_SHIFT:
        return
    grid = np.linspace(*survey.window, GRID)
    has_wrong_sign = survey.stark_slope(0, grid) * tone.strength <= 0
    if has_wrong_sign.any():
        account.excluded += stretches.around(has_wrong_sign, grid)
        text = "at some frequencies the drive shifts f01 the other way; they are marked as unknown"
        account.doubt_windows(Cause.CALIBRATION, text, culprit="stark_shift")


def _doubt_mixed_starts(account: _Account, survey: CollisionSurvey) -> None:
    """The survey knows a level by the Fock state that is most like it, which fails where none is much like it."""
    purities = survey.response.levels.purity
    most_mixed = min(survey.starts, key=lambda state: purities[state])
    purity = purities[most_mixed]
    if purity < CLEAR_LABEL:
        text = (
            f"a starting level holds only {purity:.0%} of the Fock state that names it, so the lines from it may be"
            " misnamed or belong to another level; start from other levels"
        )
        account.doubts.append(Doubt(text, Cause.NAME, culprit=f"level {','.join(map(str, most_mixed))}"))


def _simplicity(collision: Collision) -> tuple[int, float]:
    """Sorts the collisions of the fewest quanta and photons first, and among those the strongest."""
    return legs(collision.transition.label), -collision.rabi


def _add_lines(
    account: _Account, request: LandscapeRequest, survey: CollisionSurvey, surveyed: Sequence[Collision]
) -> None:
    """Turn the survey's collisions into lines, and note the frequencies that each closes or makes unknown."""
    bounds = CollisionBounds(survey)
    tracer = Tracer(request, survey)
    threshold = request.threshold
    shown = stretches.between([_own_band(survey)] if request.avoids_own_band else [], request.window)

    # A collision needs a line if it may be strong in the window. A chart also wants weak ones that it can trace.
    collisions = []
    own_stretches = []
    for collision in surveyed:
        possible = bounds.possible_stretches(collision, threshold)
        account.possible += possible.distant
        may_lie_in = possible.own
        if request.lists_every_line and tracer.leading_order(collision) is not None:
            may_lie_in = bounds.possible_stretches(collision, threshold=0).own
        if stretches.overlap(may_lie_in, shown):
            collisions.append(collision)
            own_stretches.append(possible.own)

    lines = tracer.lines(collisions)
    for n in exact_lines.chosen(request, lines):
        if own_stretches[n]:  # otherwise it is too weak to close anything
            lines[n] = exact_lines.followed(request, collisions[n], lines[n])

    for collision, own, line in zip(collisions, own_stretches, lines, strict=True):
        closed = account.close_around(line, bounds.half_width(collision, line.rabi), own, threshold)
        if stretches.overlap(path_of(line) if request.lists_every_line else closed, shown):
            account.lines.append(line)
            if collision.is_at_the_limit and line.rabi[-1] > FALLS * threshold:
                account.at_the_limit.append(line)

    doubtful = sum(bool(line.doubts) for line in account.lines)
    if doubtful:
        text = (
            f"{doubtful} of the {len(account.lines)} lines are doubtful or only estimated; the windows allow for that"
        )
        account.doubts.append(Doubt(text, Cause.CONVERGENCE, figures=["lines"]))


def _ramps(request: LandscapeRequest, survey: CollisionSurvey, searched: Sequence[Range]) -> windows.RampFindings:
    """What exact Floquet theory finds as it ramps the drive up, all along some stretches."""
    levels = [level for (level,) in request.starts]

    def full_power(frequency: float) -> float:
        return float(survey.xi_squared(np.array([frequency]))[0])

    quiet = request.problem.source.file.quiet
    return windows.scan(survey.expansion, searched, full_power, levels, request.threshold, quiet=quiet)


def _settle_by_ramps(account: _Account, request: LandscapeRequest, survey: CollisionSurvey) -> None:
    """Let exact Floquet theory search all frequencies that are still open, but for those around the mode's own."""
    closed = [*account.on_lines, *account.excluded, _own_band(survey)]
    account.settled = stretches.between(closed, request.window)
    try:
        found = _ramps(request, survey, account.settled)
    except InputError as refusal:
        account.excluded += account.settled
        text = f"exact Floquet cannot check the windows, so they are unknown: {refusal}"
        account.doubt_windows(Cause.EXACT_NUMERICS, text)
        return
    account.resonant = stretches.joined(found.resonant, request.window)
    if found.unknown:
        account.excluded += found.unknown
        text = "exact Floquet does not converge at some frequencies, which are marked as unknown; lower the drive"
        account.doubt_windows(Cause.EXACT_NUMERICS, text)


def _clear_by_ramps(account: _Account, request: LandscapeRequest, survey: CollisionSurvey) -> None:
    """Under a limit on the photons, free the unknown frequencies at which exact ramps meet no resonance at all.

    A ramp cannot tell whether the resonance that it meets is within the limit. So it closes nothing: such a frequency
    stays unknown, as does one at which the numerics fail.
    """
    closed = [*account.excluded, _own_band(survey)]
    searched = stretches.without(account.unknown(request.window), closed, request.window)
    try:
        found = _ramps(request, survey, searched)
    except InputError:
        return
    account.settled = stretches.without(searched, [*found.resonant, *found.unknown], request.window)


def _settle_readout(
    account: _Account, request: LandscapeRequest, survey: CollisionSurvey, collisions: Sequence[Collision]
) -> ReadoutVerdict | None:
    """Judge a readout resonator's own frequency, and make the stretches and that verdict agree."""
    if request.readout is None:
        return None
    judged = readout.judged(survey, collisions, request.readout, request.threshold)
    if judged is None:
        return None

    if judged.method == ESTIMATE and stretches.hold(account.excluded, judged.frequency):
        return judged._replace(verdict=readout.UNKNOWN, free_up_to=0.0)  # the survey is unfinished

    # The lines move the resonator and keep its field. At its own frequency the search along the photons knows better.
    own = [judged.stretch]
    account.on_lines = stretches.without(account.on_lines, own, request.window)
    account.excluded = stretches.without(account.excluded, own, request.window)
    if judged.verdict == readout.FREE:
        account.settled.append(judged.stretch)
    elif judged.verdict == readout.RESONANT:
        account.on_lines.append(judged.stretch)
    else:
        account.possible.append(judged.stretch)
    return judged


def _exclude_all_if_unfinished(account: _Account, survey: CollisionSurvey) -> None:
    """If the last processes of the search are still strong, the ones past them may lie anywhere."""
    if account.at_the_limit:
        account.excluded.append(survey.window)
        process = account.at_the_limit[0].process
        account.doubt_windows(
            Cause.CONVERGENCE,
            f"{process} is far above the threshold, so processes past the {survey.photons}"
            f" photons and {survey.quanta} quanta that were searched may be too; no window is offered. Weaken the"
            " drive, raise the threshold, or limit the search with --photons",
            culprit=process,
        )


def _in_order(lines: Sequence[ResonanceLine], request: LandscapeRequest) -> list[ResonanceLine]:
    if request.lists_every_line:
        return sorted(lines, key=lambda line: (line.level, np.nanmax(line.drive_frequency)))
    return sorted(lines, key=lambda line: -line.rabi[np.isfinite(line.rabi)][-1])


def compute(request: LandscapeRequest) -> Landscape:
    """The landscape that a request asks for."""
    expansion = request.problem.expansion
    window = request.window
    survey = CollisionSurvey(expansion, window, request.starts, request.idle, request.most_legs)

    account = _Account(doubts=list(wells.doubts(expansion)))
    _doubt_mixed_starts(account, survey)
    collisions = sorted(resolved(survey.collisions()), key=_simplicity)
    _add_lines(account, request, survey, collisions)
    if request.avoids_own_band:
        _exclude_own_band(account, survey)
    _exclude_wrong_shifts(account, survey)

    can_ramp = methods.can_ramp(expansion)
    if request.photons is None and can_ramp:
        _settle_by_ramps(account, request, survey)
    elif request.photons is None:
        _exclude_all_if_unfinished(account, survey)
    elif can_ramp:
        _clear_by_ramps(account, request, survey)
    is_ramped = request.photons is None and bool(account.settled)
    verdict = _settle_readout(account, request, survey, collisions)

    unpacked = CHART_FIELDS if request.lists_every_line else OTHER_FIELDS
    lines = [line._replace(_fields=unpacked) for line in _in_order(account.lines, request)]

    full_powers = survey.xi_squared(np.linspace(*window, GRID))
    return Landscape(
        frequencies=window,
        held=request.held,
        powers=POWERS.copy(),
        xi_squared=POWERS * np.median(full_powers),
        levels=tuple(transitions.level_of(expansion.generic_frame, state) for state in request.starts),
        threshold=request.threshold,
        photons=request.photons,
        searched={"photons": survey.photons, "quanta": survey.quanta, "together": request.most_legs},
        lines=tuple(lines),
        windows=account.free(window),
        resonant=tuple(account.resonant),
        unknown=tuple(account.unknown(window)),
        readout=verdict,
        warnings=announce(account.doubts),
        _full_powers=full_powers,
        _writes_ratios=request.writes_ratios,
        _is_ramped=is_ramped,
        _has_offset_charge=bool(charge_dispersion.islands(expansion)),
    )
