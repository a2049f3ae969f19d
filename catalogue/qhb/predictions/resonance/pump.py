"""The pump of a set of lines over a whole sweep, and the strengths of the tones that are given by their effects.

Such an effect is a Stark shift, or a resonance at the frequency that the tone has.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np

from qhb.circuits.expansion import Expansion
from qhb.circuits.tones import Measure
from qhb.dressed import drive_calibration
from qhb.dressed.levels import in_mode
from qhb.effective import sweeps
from qhb.effective.problem import Problem
from qhb.model.transition import Quanta
from qhb.predictions.resonance import search
from qhb.predictions.resonance.line_set import LineSet
from qhb.predictions.resonance.search import Findings, FrequencySearch
from qhb.reading.quantities import Real
from qhb.support import roots
from qhb.uncertainty import estimates
from qhb.uncertainty.budget import Budget
from qhb.uncertainty.estimates import Estimate

PROBE = 1e-3
"""The |ξ|² that gives the first slope. It is weak enough to be linear, and moves even a cavity past rounding."""
MET = 1e-4
"""An effect is met when it is missed by less than this part of itself. That is far below the error of any series."""
POINTS_OF_ONE_CIRCUIT = 128
"""So many points share a basis if only the drives vary. The basis of the strongest drive serves the weaker ones."""

# The reasons why a line is not found. `solver.losses` fills in their blanks.
_NOT_REACHED = "{{name}} is not brought to resonance{{where}}: {cause}; under a weak drive it lies at {{weak}}"
LOST = _NOT_REACHED.format(cause="its levels change identity{mixed_by}, or the drive is too strong for the series")
MOVES_AWAY = _NOT_REACHED.format(cause="a stronger drive moves it away from this frequency")
OUT_OF_REACH = _NOT_REACHED.format(cause="no strength within the series does it at this frequency")


@dataclass(frozen=True, eq=False)
class Pump:
    """The lines of a set, each with its circuit and drives. The modes and tones are in canonical order."""

    problem: Problem
    expansion: Expansion
    lines: LineSet
    order: int

    def at(self, points: np.ndarray) -> Self:
        return replace(self, expansion=self.expansion.at(points), lines=self.lines[points])

    def with_power(self, l: int, power: Real) -> Self:
        """The same with this |ξ|² for the tone l."""
        tone = self.expansion.tones[l].of_strength(Measure.XI_SQUARED, power)
        return replace(self, expansion=self.expansion.with_tone(l, tone))

    def _run(
        self, first: np.ndarray, turns: int, watched: Sequence[Quanta], other_starts: Sequence[Quanta] = ()
    ) -> Findings:
        """Run a `FrequencySearch` on each part of the sweep, and join the findings.

        Args:
            first: the frequency from which to start, by point. Where it is NaN, the search makes a guess.
            turns: the most steps of the search. With 0, K is only read at the first frequency.
            watched: further Fock states whose levels are wanted.
            other_starts: further states from which the coupling of the same process is wanted.
        """
        generic = self.problem.in_canonical_order(self.problem.generic)
        job = FrequencySearch(self.problem.shapes(self.order), generic, turns, watched, other_starts)
        evaluations = search.EVALUATIONS if turns else 1
        cost = sweeps.Cost(self.order, job.quanta(self.lines), 2 + 3 * len(watched), evaluations)
        is_one_circuit = not np.ptp(self.expansion.frequencies, axis=1).any()
        if is_one_circuit:
            cost = cost._replace(sharing_a_basis=POINTS_OF_ONE_CIRCUIT)

        whole = Findings({}, {}, {}, {}, {})
        for points, part in sweeps.run(self.problem, self.expansion, cost, job, self.lines, first):
            for name in Findings._fields:
                sweeps.put(getattr(whole, name), getattr(part, name), points, self.expansion.points)
        return whole

    def search(self, first: np.ndarray | None = None, watched: Sequence[Quanta] = ()) -> Findings:
        """Search for the resonances, from some first frequencies or else from a guess."""
        unknown = np.full(self.expansion.points, np.nan)
        return self._run(unknown if first is None else first, search.TURNS, watched)

    def look_at(
        self, frequency: np.ndarray, watched: Sequence[Quanta] = (), other_starts: Sequence[Quanta] = ()
    ) -> Findings:
        """What one K says, with the tuned tone at these frequencies."""
        return self._run(frequency, 0, watched, other_starts)

    def states_of_f01(self, l: int) -> list[Quanta]:
        """The ground state, and the first excited state of the mode whose Stark shift a tone is measured by."""
        modes = self.expansion.modes
        shifted = modes.index(self.expansion.tones[l].shifted_mode)
        return [in_mode(len(modes), shifted, n) for n in (0, 1)]

    def stark_shift_in(self, findings: Findings, states: Sequence[Quanta]) -> Estimate:
        """How far the drives move the gap between two watched states."""
        lower, upper = states
        budget = Budget(self.expansion, self.order)
        gap = {upper: 1, lower: -1}
        return estimates.difference(budget.of_sum(gap, findings.driven), budget.of_sum(gap, findings.undriven))

    def stark_shift_of_tone(self, l: int, frequency: np.ndarray) -> Estimate:
        """The Stark shift of one tone alone, with the tuned tone at these frequencies."""
        alone = self
        for other in range(len(self.expansion.tones)):
            if other != l:
                alone = alone.with_power(other, 0)
        states = self.states_of_f01(l)
        return self.stark_shift_in(alone.look_at(frequency, states), states)


class Tuned(NamedTuple):
    """A pump whose strengths are all known, and its resonances.

    Attributes:
        powers: the |ξ|² that were solved for, by tone. That of a tone that is tuned in strength has no error yet.
        failures: for each reason why a line was not found, the points at which it holds.
        shift_per_power: how the resonant frequency moves with |ξ|², if the tone is tuned in strength.
    """

    pump: Pump
    findings: Findings
    powers: dict[int, Estimate]
    failures: dict[str, np.ndarray]
    shift_per_power: np.ndarray | None = None


def _frequency(findings: Findings) -> np.ndarray:
    """The resonant frequency through the last order."""
    return findings.meeting[None].frequency[-1]


def _last_step(root: roots.Root) -> np.ndarray:
    """The power after one more step of a search, which needs no new K."""
    return np.maximum(root.x - root.value / root.slope, 0)


def _by_stark_shift(pump: Pump, l: int) -> tuple[Estimate, dict[str, np.ndarray], np.ndarray]:
    """A tone's |ξ|², the failures to find it, and the tuned tone's frequency there.

    The shift of the tuned tone is met along its line. At a fixed frequency, a rising drive would cross other lines.
    """
    frequency = pump.lines.weak
    shifts: list[Estimate] = []

    def stark_shift(power: np.ndarray) -> np.ndarray:
        nonlocal frequency
        trial = pump.with_power(l, power)
        # The first call is the probe, which is too weak to move the line. The second searches for the line from a
        # guess, and each later one from where the last found it.
        is_probe = not shifts
        if l == pump.lines.tone and not is_probe:
            last_found = frequency if len(shifts) > 1 else None
            frequency = _frequency(trial.search(last_found))
        shifts.append(trial.stark_shift_of_tone(l, frequency))
        return np.asarray(shifts[-1].value)

    wanted = pump.expansion.tones[l].strength
    root, is_opposed = drive_calibration.power_for(
        stark_shift, wanted, tolerance=MET * abs(wanted), probe=PROBE, turns=search.TURNS
    )

    # Each order would have asked for another power, and the shift's error is that of the power too.
    shift = shifts[-1]
    partials = _last_step(root) - (shift.partials - shift.value) / root.slope
    power = Estimate(shift.orders, partials, estimates.scaled_parts(shift.margins, 1 / root.slope))
    failures = {
        "at this resonance " + drive_calibration.SHIFTS_THE_OTHER_WAY: is_opposed,
        drive_calibration.SHIFT_OUT_OF_REACH: ~root.found,
    }
    return power, failures, frequency


def _in_strength(pump: Pump) -> Tuned:
    """Tune the tone's strength until its line reaches the frequency that the tone has."""
    l = pump.lines.tone
    frequency = pump.expansion.tones[l].frequency
    latest = pump.with_power(l, 0).look_at(frequency)
    undriven = _frequency(latest)

    def line_shift(power: np.ndarray) -> np.ndarray:
        nonlocal latest
        latest = pump.with_power(l, power).look_at(frequency)
        return _frequency(latest) - undriven

    def solved(probe: Real) -> drive_calibration.Calibration:
        wanted = frequency - undriven
        return drive_calibration.power_for(
            line_shift, wanted, tolerance=MET * abs(wanted), probe=probe, turns=search.TURNS
        )

    root, is_opposed = solved(PROBE)
    if is_opposed.any():  # a line may bend back, so the slope is taken again over the strength that was given
        given_where_opposed = is_opposed * pump.expansion.xi_squared(l)
        root, is_opposed = solved(np.maximum(PROBE, given_where_opposed))

    power = _last_step(root)
    powers = {l: Estimate((pump.order,), power[None])}
    failures = {MOVES_AWAY: is_opposed, OUT_OF_REACH: ~root.found}
    return Tuned(pump.with_power(l, power), latest, powers, failures, root.slope)


def tuned(pump: Pump, *, in_frequency: bool, watched: Sequence[Quanta] = ()) -> Tuned:
    """Find every unknown strength, and then the resonances.

    The tuned tone comes last, since the other tones move its line, while a Stark shift is that of its tone alone.
    """
    tone = pump.lines.tone
    unknown = [l for l in drive_calibration.by_stark_shift(pump.expansion) if l != tone]
    if in_frequency and pump.expansion.tones[tone].measure is Measure.STARK_SHIFT:
        unknown.append(tone)

    powers = {}
    failures: dict[str, np.ndarray] = {}
    first = None
    for l in unknown:
        powers[l], failed, frequency = _by_stark_shift(pump, l)
        pump = pump.with_power(l, powers[l].value)
        for reason, where in failed.items():
            failures[reason] = where | failures.get(reason, False)
        first = frequency if l == tone else None

    found = Tuned(pump, pump.search(first, watched), {}, {}) if in_frequency else _in_strength(pump)
    failures |= found.failures | {LOST: ~found.findings.meeting[None].found}
    return found._replace(powers=powers | found.powers, failures=failures)
