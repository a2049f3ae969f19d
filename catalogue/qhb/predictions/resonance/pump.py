"""A gate's search over a whole sweep, and the strength of a tone that is given by its effect.

That effect is a Stark shift, or a resonance at the frequency that the tone has. Both are nearly linear in |ξ|².
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from itertools import combinations
from typing import NamedTuple, Self

import numpy as np

from qhb.circuits.expansion import Expansion
from qhb.circuits.tones import Measure
from qhb.dressed import drive_calibration
from qhb.dressed.levels import in_mode
from qhb.effective import sweeps
from qhb.effective.problem import Problem
from qhb.effective.stages import stages
from qhb.model.symbols import suffix
from qhb.model.transition import Quanta
from qhb.output.numbers import somewhere
from qhb.predictions.resonance import gates
from qhb.predictions.resonance.gates import Met, Search, UnderDrive
from qhb.reading.quantities import Real
from qhb.support import roots
from qhb.support.errors import InputError, quoted
from qhb.uncertainty import estimates
from qhb.uncertainty.budget import Budget
from qhb.uncertainty.estimates import Estimate

EVALUATIONS = 4
"""About how many K a search takes."""
PROBE = 1e-3
"""The |ξ|² that gives the first slope: weak enough to be linear, and strong enough to move a cavity past rounding."""
MET = 1e-4
"""The relative miss of an effect that is met. It is far below the error of any series for it."""


class Tuned(NamedTuple):
    """A pump whose strengths are all known, and its resonance.

    Attributes:
        powers: the |ξ|² that were solved for, by tone.
        slope: of the resonant frequency along |ξ|², if the strength was tuned.
    """

    pump: "Pump"
    met: Met
    powers: dict[int, Estimate]
    slope: np.ndarray | None = None


@dataclass(frozen=True, eq=False)
class Pump:
    """A search at every point of a canonical expansion. It starts from `weak`, the resonance without the drives."""

    problem: Problem
    expansion: Expansion
    search: Search
    weak: np.ndarray
    process: str

    @property
    def stages(self) -> tuple[int, ...]:
        return tuple(stages(self.search.shapes.order))

    def fixed(self, value: np.ndarray) -> Estimate:
        """A figure that is the same at every order."""
        return Estimate(self.stages, np.tile(value, (len(self.stages), 1)))

    def with_power(self, l: int, power: Real) -> Self:
        tone = self.expansion.tones[l].of_strength(Measure.XI_SQUARED, power)
        return replace(self, expansion=self.expansion.with_tone(l, tone))

    def meet(self, near: np.ndarray) -> Met:
        whole: dict[None, Met] = {}
        cost = sweeps.Cost(self.search.shapes.order, self.search.quanta, 2, EVALUATIONS)
        for index, met in sweeps.run(self.problem, self.expansion, cost, self.search.meet, near):
            sweeps.put(whole, {None: met}, index, self.expansion.points)
        if np.any(lost := ~whole[None].found):
            raise self._not_reached(lost, "its levels change identity there, or the drive is too strong for the series")
        return whole[None]

    def _not_reached(self, where: np.ndarray, cause: str) -> InputError:
        return InputError(
            f"{quoted(self.process)} is not brought to resonance{somewhere(where)}: {cause};"
            f" under a weak drive it lies at {np.median(self.weak):.4f} GHz"
        )

    def under_drive(
        self, frequency: np.ndarray, modes: Sequence[int], starts: Sequence[Quanta] = ()
    ) -> tuple[dict[str, Estimate], dict[Quanta, np.ndarray]]:
        """The Stark shift of each of these modes and the ZZ of each pair, by name; and the rate from each start."""
        names, points = self.expansion.modes, self.expansion.points
        search = replace(self.search, watched=list(gates.computational_states(len(names), modes)), other_starts=starts)
        whole = UnderDrive({}, {}, {})
        cost = sweeps.Cost(search.shapes.order, search.quanta, 3 * len(search.watched))
        for index, under in sweeps.run(self.problem, self.expansion, cost, search.under_drive, frequency):
            sweeps.put(whole.driven, under.driven, index, points)
            sweeps.put(whole.undriven, under.undriven, index, points)
            for first, rate in under.rates.items():
                whole.rates.setdefault(first, np.empty((len(rate), points)))[:, index] = rate
        return _shifts(Budget(self.expansion, search.shapes.order), whole, names, modes), whole.rates

    def stark_shift(self, l: int, frequency: np.ndarray) -> Estimate:
        """Of one tone alone, with the tuned one at this frequency."""
        alone = self
        for other in range(len(self.expansion.tones)):
            alone = alone if other == l else alone.with_power(other, 0)
        mode = self.expansion.modes.index(self.expansion.tones[l].shifted_mode)
        (shift,) = alone.under_drive(frequency, [mode])[0].values()
        return shift

    def power_by_stark_shift(self, l: int) -> tuple[Estimate, list[Met]]:
        """A tone's |ξ|². The shift of the tuned one is met at the resonance, whose places on the way are given too."""
        wanted = self.expansion.tones[l].strength
        slope = np.asarray(self.with_power(l, PROBE).stark_shift(l, self.weak).value) / PROBE
        if np.any(wrong := (wanted != 0) & (wanted * slope <= 0)):
            raise InputError(
                f"at this resonance the drive shifts f01 the other way, or not at all{somewhere(wrong)};"
                " check the sign of stark_shift, or give xi_squared"
            )
        met: list[Met] = []
        shifts: list[Estimate] = []

        def miss(power: np.ndarray) -> np.ndarray:
            pump = self.with_power(l, power)
            if l == self.search.tone:
                met.append(pump.meet(met[-1].frequency[-1] if met else self.weak))
            shifts.append(pump.stark_shift(l, met[-1].frequency[-1] if met else self.weak))
            return np.asarray(shifts[-1].value - wanted)

        root = _power_for(miss, wanted, slope)
        if not root.found.all():
            raise InputError(
                f"no drive strength within the series gives this stark_shift{somewhere(~root.found)};"
                " lower it, or give xi_squared"
            )
        shift = shifts[-1]
        partials = root.x - (shift.partials - shift.value) / root.slope
        power = Estimate(
            self.stages, partials, {estimates.DRIVE_CALIBRATION: (shift.margin + abs(root.value)) / abs(root.slope)}
        )
        return power, met

    def by_strength(self) -> Tuned:
        l = self.search.tone
        frequency = self.expansion.tones[l].frequency
        met = [self.with_power(l, 0).meet(self.weak)]
        still = met[0].frequency[-1]

        def secant(power: Real) -> np.ndarray:
            return (self.with_power(l, power).meet(still).frequency[-1] - still) / power

        slope = secant(PROBE)
        if np.any(wrong := (frequency - still) * slope <= 0):  # a line may bend back, so try the drive as given
            slope = secant(np.maximum(PROBE, wrong * self.expansion.xi_squared(l)))
        if np.any(wrong := (frequency - still) * slope <= 0):
            raise self._not_reached(wrong, "a stronger drive moves it away from this frequency")

        def miss(power: np.ndarray) -> np.ndarray:
            met.append(self.with_power(l, power).meet(frequency))
            return met[-1].frequency[-1] - frequency

        root = _power_for(miss, frequency - still, slope)
        if not root.found.all():
            raise self._not_reached(~root.found, "no strength within the series does it at this frequency")
        return Tuned(self.with_power(l, root.x), met[-1], {l: self.fixed(root.x)}, root.slope)

    def tuned(self, in_frequency: bool) -> Tuned:
        """The other tones come first, since a Stark shift is that of its tone alone."""
        tone = self.search.tone
        unknown = [l for l in drive_calibration.by_stark_shift(self.expansion) if in_frequency or l != tone]
        pump = self
        powers: dict[int, Estimate] = {}
        met: list[Met] = []
        for l in sorted(unknown, key=lambda l: l == tone):
            powers[l], met = pump.power_by_stark_shift(l)
            pump = pump.with_power(l, powers[l].value)
        if in_frequency:
            return Tuned(pump, met[-1] if met else pump.meet(self.weak), powers)
        found = pump.by_strength()
        return found._replace(powers=powers | found.powers)


def _power_for(miss: Callable[[np.ndarray], np.ndarray], wanted: np.ndarray, slope: np.ndarray) -> roots.Root:
    """The |ξ|² of an effect that starts from zero with this slope. No effect takes no drive."""
    slope = np.where(slope == 0, 1, slope)
    most = drive_calibration.ROUGHLY_STRONGEST
    tolerance = np.where(wanted == 0, np.inf, MET * abs(wanted))
    first = np.minimum(wanted / slope, most)
    return roots.solve(miss, first, slope, tolerance=tolerance, lower=0, upper=most, turns=gates.TURNS)


def _shifts(budget: Budget, under: UnderDrive, names: Sequence[str], modes: Sequence[int]) -> dict[str, Estimate]:
    ground = in_mode(len(names), 0, 0)
    found = {}
    for k in modes:
        f01 = {in_mode(len(names), k, 1): 1, ground: -1}
        driven, undriven = (budget.of_sum(f01, levels) for levels in (under.driven, under.undriven))
        found[f"stark_shift{suffix(names[k])}"] = estimates.difference(driven, undriven)
    for i, j in combinations(modes, 2):
        one, other = (in_mode(len(names), k, 1) for k in (i, j))
        weights = {tuple(np.add(one, other).tolist()): 1, one: -1, other: -1, ground: 1}
        found[f"cross_kerr{suffix(names[i])}{suffix(names[j])}"] = budget.of_sum(weights, under.driven)
    return found
