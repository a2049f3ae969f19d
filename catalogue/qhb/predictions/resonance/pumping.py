"""From a process as it was typed to the figures of its gate, for any number of modes, junctions and tones."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from qhb.effective import sweeps
from qhb.effective.problem import Problem
from qhb.model.frames import Frame, legs
from qhb.model.mixers import are_even
from qhb.model.transition import Quanta, Transition
from qhb.output.numbers import somewhere
from qhb.predictions.resonance.gates import Met, Search
from qhb.predictions.resonance.lines import MISPLACED
from qhb.predictions.resonance.pump import EVALUATIONS, Pump
from qhb.predictions.spectrum.ladder import SeriesLadder
from qhb.support import limits
from qhb.support.errors import InputError, quoted
from qhb.uncertainty import estimates, series_tail, wells
from qhb.uncertainty.budget import Budget, with_long_tail
from qhb.uncertainty.estimates import Estimate
from qhb.uncertainty.figures import CLEAR_LABEL, FELT

Level = int | Sequence[int] | Mapping[str, int] | None

USUAL_ORDER = 8
QUICK = 1.0
"""The usual order is lowered while one point of it is expected to take more seconds than this."""
CROWDED = 0.1
"""The strength, over the distance to a third level, from which a crossing is not one of two levels."""
ROUGH_STRENGTH = 0.5
"""The relative error from which a strength is only a rough size."""
ROUGH_POWER = 0.2
"""The relative error from which a |ξ|² that was solved for is too rough to set a drive by."""
LOW = 2
"""The series for a level with more quanta than this in one mode has a long tail, which its errors allow for."""


class Gate(NamedTuple):
    """In the shape of the sweep. The transition lists the modes as the user did, `power` is |ξ|², and
    `coupling` is the Rabi strength with its sign.
    """

    transition: Transition
    order: int
    frequency: Estimate
    power: Estimate
    coupling: Estimate
    under_drive: Callable[[], dict[str, Estimate]]
    doubts: list[str]


def state_of(frame: Frame, level: Level, usual: Sequence[int]) -> Quanta:
    """A mode that `level` does not name has its usual quanta."""
    modes = len(frame.modes)
    given = dict(enumerate(level if isinstance(level, Sequence) else [] if level is None else [level]))
    if isinstance(level, Mapping):
        given = {frame.mode_index(name or None): n for name, n in level.items()}
    elif isinstance(level, Sequence) and len(level) != modes:
        raise InputError(f"the level {quoted(level)} has {len(level)} entries for {modes} modes; give one for each")
    elif level == 0:
        given = {}
    return tuple(limits.whole("the level", given.get(k, usual[k]), 0, limits.LEVELS) for k in range(modes))


def transition_of(frame: Frame, process: str, level: Level) -> Transition:
    """A mode that `level` does not name starts with its quanta on the right side, so 2 a = a + b is 11 to 20."""
    label = frame.label_of(limits.short("the process", process))
    modes = len(frame.modes)
    if not any(label[:modes]) or not any(label[modes:]):
        raise InputError(f'{quoted(process)} needs a mode and a tone, as in "bob = alice + pump"; name a drive in it')
    needed = [max(n, 0) for n in label[:modes]]
    usual = needed
    if (absorbed := process.partition("=")[2]).strip() not in ("", "0"):
        usual = np.maximum(needed, frame.label_of(f"0 = {absorbed}")[:modes]).tolist()
    first = state_of(frame, level, usual)
    if lacking := [k for k in range(modes) if first[k] < needed[k]]:
        raise InputError(
            f"the process takes {needed[lacking[0]]} from {frame.modes[lacking[0]]}; start from a higher level"
        )
    return Transition(label, first)


def _in_canonical_order(problem: Problem, transition: Transition) -> Transition:
    listed, canonical = problem.expansion.generic_frame, problem.canonical.generic_frame
    modes = [listed.modes.index(name) for name in canonical.modes]
    tones = [len(modes) + listed.tones.index(name) for name in canonical.tones]
    return Transition(tuple(transition.label[i] for i in modes + tones), tuple(transition.start[k] for k in modes))


def _order_for(problem: Problem, transition: Transition, order: int | None, process: str) -> int:
    size = legs(transition.label)
    if size % 2 and are_even(problem.expansion.mixers):
        raise InputError(
            f"the potential is even, so it cannot make {quoted(process)}, which has an odd number of factors;"
            " bias it with a flux, or add a photon of the pump"
        )
    if order is not None:
        if limits.whole("the order", order, 1, limits.ORDER) < size - 2:
            raise InputError(
                f"the coupling of {process} first appears at order {size - 2}; raise the order to that or more"
            )
        return order
    one_point = problem.expansion.at(np.zeros(1, dtype=int))
    quanta = max(2, sum(transition.start), sum(transition.end))
    quick = (n for n in range(USUAL_ORDER, 2, -2) if EVALUATIONS * sweeps.seconds(one_point, n, quanta, 0) < QUICK)
    return max(next(quick, 4), size + size % 2)


def _under_a_weak_drive(problem: Problem, transition: Transition, tone: int, order: int, process: str) -> np.ndarray:
    expansion = problem.canonical
    still = Problem(problem.source, expansion.undriven(), None, expansion.undriven().generic_frame)
    places = [expansion.modes.index(name) for name in still.canonical.modes]
    first, last = (tuple(state[k] for k in places) for state in (transition.start, transition.end))
    gap = SeriesLadder(still, order, [first, last], []).combined({last: 1, first: -1}).value
    photons = np.array(transition.photons)
    others = (photons * (np.arange(len(photons)) != tone)) @ expansion.own_frequencies[len(places) :]
    weak = (gap - others) / photons[tone]
    if np.any(negative := weak <= 0):
        raise InputError(
            f"{quoted(process)} would need a drive of {weak.min():.4g} GHz{somewhere(negative)};"
            " put the tone on its other side"
        )
    return weak


def _control(problem: Problem, transition: Transition, control: str | None) -> int | None:
    """In the canonical order. Of two modes, it is the one that the process leaves alone."""
    modes = problem.canonical.modes
    idle = [k for k in range(len(modes)) if not transition.label[k]]
    if control is None:
        return idle[0] if len(modes) == 2 and idle else None
    k = modes.index(problem.generic.modes[problem.generic.mode_index(control)])
    if k not in idle:
        raise InputError(f"the process changes {control}, so that cannot be its control; name another mode")
    return k


def _under_drive(pump: Pump, met: Met, control: int | None) -> dict[str, Estimate]:
    """For the modes that the process changes, and its control."""
    expansion = pump.expansion
    names = expansion.modes
    label, first = pump.search.transition
    involved = [k for k in map(names.index, pump.problem.generic.modes) if label[k] or k == control]
    starts = [] if control is None else [(*first[:control], n, *first[control + 1 :]) for n in (0, 1)]
    found, rates = pump.under_drive(met.frequency[-1], involved, starts)
    if starts:
        idle, excited = (rates[one] * np.where(rates[starts[0]][-1] < 0, -1, 1) for one in starts)
        found["zx"] = Estimate(pump.stages, (idle - excited) / 2, {estimates.NEAR_PROCESSES: _coupling_margin(met)})
        found["ix"] = Estimate(pump.stages, (idle + excited) / 2, {estimates.NEAR_PROCESSES: _coupling_margin(met)})
    return {name: estimates.shaped(figure, expansion.sweep) for name, figure in found.items()}


def _coupling_margin(met: Met) -> np.ndarray:
    size = abs(met.coupling[-1])
    return size * (met.at_edge + np.minimum(1, size / met.nearest) ** 2)


def _doubts(met: Met, frequency: Estimate, coupling: Estimate, scale: np.ndarray) -> Iterator[str]:
    if np.any(met.outside):
        yield f"one of its levels leaves the well{somewhere(met.outside)}; the series does not describe it"
    if np.any(poor := series_tail.diverges(frequency.partials - frequency.partials[0], scale)):
        yield f"the series for its position has not converged{somewhere(poor)}; check it with --floquet"
    if np.any(rough := coupling.error > ROUGH_STRENGTH * np.abs(coupling.value)):
        yield f"this order gives only the rough size of its strength{somewhere(rough)}; raise the order"
    if np.any(felt := met.at_edge > FELT):
        yield f"its levels mix with others too high for the series to place{somewhere(felt)}; check it with --floquet"
    if np.any(crowded := np.abs(coupling.value) > CROWDED * met.nearest):
        yield (
            f"its strength rivals the distance to a third level{somewhere(crowded)}, so it is no two-level crossing,"
            " and its place is loosely defined"
        )
    if np.any(mixed := met.purity < CLEAR_LABEL):
        yield f"it holds only {met.purity.min():.0%} of one of its levels{somewhere(mixed)}, so the name is ambiguous"


def _with_errors(pump: Pump, met: Met) -> tuple[Estimate, Estimate]:
    """The frequency and the coupling, with all that their errors hold at a given drive."""
    expansion, transition = pump.expansion, pump.search.transition
    photons = abs(transition.photons[pump.search.tone])
    dispersion = Budget(expansion, pump.search.shapes.order).dispersion({transition.end: 1, transition.start: -1})
    parts = {estimates.BASIS_TRUNCATION: met.margin, estimates.CHARGE_DISPERSION: dispersion}
    frequency = Estimate(pump.stages, met.frequency, estimates.scaled_parts(parts, 1 / photons))
    margin = _coupling_margin(met)
    if max(*transition.start, *transition.end) > LOW:
        frequency = with_long_tail(frequency)
        margin = margin + abs(met.coupling[-1]) * photons * frequency.error / (MISPLACED * expansion.frequencies[0])
    return frequency, Estimate(pump.stages, met.coupling, {estimates.NEAR_PROCESSES: margin})


def _widened(figure: Estimate, by: np.ndarray) -> Estimate:
    return estimates.widened(figure, {estimates.DRIVE_CALIBRATION: by})


def predict(
    problem: Problem,
    process: str,
    level: Level,
    order: int | None,
    control: str | None = None,
    *,
    in_frequency: bool = True,
) -> Gate:
    """The first tone in the process is tuned: in its frequency, or else in its strength."""
    listed = transition_of(problem.generic, process, level)
    listed_tone = next(l for l, photons in enumerate(listed.photons) if photons)
    transition = _in_canonical_order(problem, listed)
    tone = problem.canonical.generic_frame.tones.index(problem.generic.tones[listed_tone])
    order = _order_for(problem, transition, order, process)
    idle = _control(problem, transition, control)
    search = Search(problem.shapes(order), problem.in_canonical_order(problem.generic), transition, tone)
    weak = _under_a_weak_drive(problem, transition, tone, order, process)

    pump, met, powers, slope = Pump(problem, problem.canonical, search, weak, process).tuned(in_frequency)
    expansion = pump.expansion
    frequency, coupling = _with_errors(pump, met)
    doubts = list(_doubts(met, frequency, coupling, expansion.frequencies.max(axis=0)))
    if slope is not None:
        powers[tone] = Estimate(
            pump.stages,
            powers[tone].partials - (met.frequency - met.frequency[-1]) / slope,
            estimates.scaled_parts(frequency.margins, 1 / slope),
        )
    # The rate goes as |ξ| to the number of photons, and the Stark shifts as |ξ|².
    for l, power in powers.items():
        unsure = power.error / np.where(power.value > 0, power.value, np.inf)
        coupling = _widened(coupling, np.abs(coupling.value) * unsure * abs(transition.photons[l]) / 2)
        frequency = _widened(frequency, np.abs(frequency.value - weak) * unsure)
        if np.any(rough := unsure > ROUGH_POWER):
            doubts.append(f"the drive's |xi|^2 is found only to {unsure.max():.0%}{somewhere(rough)}; raise the order")
    if slope is not None:
        frequency = pump.fixed(expansion.tones[tone].frequency)
    at_resonance = expansion.with_tone(tone, expansion.tones[tone].retuned(met.frequency[-1]))
    shaped = partial(estimates.shaped, sweep=expansion.sweep)
    return Gate(
        transition=listed,
        order=order,
        frequency=shaped(frequency),
        power=shaped(powers.get(tone) or pump.fixed(at_resonance.xi_squared(tone))),
        coupling=shaped(coupling),
        under_drive=partial(_under_drive, pump, met, idle),
        doubts=[*wells.doubts(expansion), *(f"{process}: {doubt}" for doubt in doubts)],
    )
