"""One multiphoton resonance, as a result."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from qhb.circuits.expansion import Expansion, Sweep
from qhb.circuits.tones import Measure
from qhb.errors import InputError, announce
from qhb.exact import anticrossing
from qhb.exact.anticrossing import Anticrossing
from qhb.output.numbers import plain, somewhere
from qhb.output.printing import Json, Result
from qhb.output.tables import Table
from qhb.predictions import estimates, wells
from qhb.predictions.estimates import Estimate
from qhb.predictions.figures import CLEAR_LABEL, FELT
from qhb.predictions.lines import Crossing, Line
from qhb.predictions.planning import Planner, Process, coexisting
from qhb.predictions.problem import Problem

ROUGH_PLACE = 0.03
"""The error of the detuning, over the mode's frequency, from which a position has not converged."""
ROUGH_STRENGTH = 0.5
"""The relative error from which a strength is only a rough size."""
CROWDED = 0.1
"""The strength, over the distance to a third level, from which a crossing is not one of two levels."""
NEARBY = 0.05
"""The mixing angle from which a process that is not kept is named."""

_FIGURES = ("drive_frequency", "xi_squared", "rabi")
_CHECK = "; check it with --floquet"


@dataclass(frozen=True, eq=False, repr=False)
class Resonance(Result):
    """Where a process takes `level` to the one q above it, and its Rabi strength: half the gap. In GHz.

    Attributes:
        coexisting: the other processes that were kept in K.
        nearby: those that are near too, but were not kept. The errors allow for them.
        levels: the Fock states on which K was diagonalized.
        floquet: the exact anticrossing, if it was asked for, with the same three figures as plain numbers.

    >>> found = transmon.vary(xi_squared=0.1).resonance("4:2", order=8)
    >>> round(float(found.drive_frequency), 2), round(1e3 * float(found.rabi), 1)  # GHz, MHz
    (11.14, 1.5)
    """

    process: str
    level: int
    order: int
    drive_frequency: Estimate
    xi_squared: Estimate
    rabi: Estimate
    coexisting: tuple[str, ...]
    nearby: tuple[str, ...]
    levels: tuple[int, ...]
    floquet: Anticrossing | None
    warnings: tuple[str, ...]
    _sweep: Sweep

    def _figures(self) -> dict[str, Estimate]:
        return {name: getattr(self, name) for name in _FIGURES}

    def _title(self) -> str:
        kept = f"; coexisting with {', '.join(self.coexisting)}" if self.coexisting else ""
        kept += f"; near {', '.join(self.nearby)}, which the errors allow for" if self.nearby else ""
        return (
            f"({self.process}) from level {self.level}, in GHz, through order {self.order}{kept};"
            f" levels {list(self.levels)}"
        )

    def _table(self) -> Table:
        header, rows = estimates.as_table(self._sweep, self._figures())
        if not self.floquet:
            return header, rows
        return (*header, "floquet"), [
            (*row, getattr(self.floquet, name)) for row, name in zip(rows, _FIGURES, strict=True)
        ]

    def to_dict(self) -> Json:
        data: Json = {"unit": "GHz", "process": self.process, "level": self.level, "order": self.order}
        data |= {name: plain(e.value) for name, e in self._figures().items()}
        data |= {"errors": {name: plain(e.error) for name, e in self._figures().items()}}
        data |= {"coexisting": list(self.coexisting), "nearby": list(self.nearby), "levels": list(self.levels)}
        if self.floquet:
            data["floquet"] = {name: getattr(self.floquet, name) for name in (*_FIGURES, "error", "ambiguous")}
        return data | {"warnings": list(self.warnings)}


def _has_not_converged(line: Line, crossing: Crossing) -> np.ndarray:
    bare = line.expansion.sweep.shaped(line.expansion.frequencies[0])
    rough = line.transition.photons[0] * crossing.frequency.error > ROUGH_PLACE * bare
    return (
        rough | estimates.diverges(crossing.frequency.partials, bare) | estimates.diverges(crossing.power.partials, 1)
    )


def _doubts(planner: Planner, line: Line, crossing: Crossing) -> Iterator[str]:
    (upper,) = line.transition.end
    around = crossing.surroundings
    if np.any(outside := planner.outside(upper, crossing.power.value)):
        yield f"level {upper} leaves the well{somewhere(outside)}; the series does not describe it"
    elif np.any(high := planner.outside(round(wells.HIGH * upper), crossing.power.value)):
        yield (
            f"level {upper} lies high in the well{somewhere(high)}, where the true error can be"
            f" far above the estimate{_CHECK}"
        )
    if np.any(poor := _has_not_converged(line, crossing)):
        yield f"the series for its position has not converged{somewhere(poor)}{_CHECK}"
    if np.any(rough := crossing.coupling.error > ROUGH_STRENGTH * np.abs(crossing.coupling.value)):
        yield f"order {line.tunable.order} gives only the rough size of its strength{somewhere(rough)}{_CHECK}"
    if np.any(felt := around.poorly_placed > FELT):
        yield f"the upper state mixes with levels too high for the series to place{somewhere(felt)}{_CHECK}"
    if np.any(crowded := around.crowding > CROWDED):
        yield (
            f"its strength rivals the distance to a third level{somewhere(crowded)}, so it is no two-level"
            " crossing, and its place is loosely defined"
        )
    if np.any(mixed := around.purity < CLEAR_LABEL):
        yield (
            f"the upper state holds only {around.purity.min():.0%} of level {upper}{somewhere(mixed)},"
            " so the name is ambiguous"
        )


def doubts(planner: Planner, line: Line, crossing: Crossing) -> list[str]:
    where = f"({Process.of(line.transition.label).name}) from level {line.transition.start[0]}"
    return [f"{where}: {doubt}" for doubt in _doubts(planner, line, crossing)]


def predict(planner: Planner, process: str, level: int, *, in_frequency: bool) -> tuple[Line, Crossing]:
    transition = planner.transition(process, level)
    (line,) = planner.lines([transition], planner.typical_power())
    crossing = line.in_frequency() if in_frequency else line.in_strength()
    if not crossing.found.all():
        cause = (
            "its upper level changes identity there, or the drive is too strong for the series"
            if in_frequency
            else "no strength does it at this frequency"
        )
        raise InputError(
            f"({process}) is not brought to resonance{somewhere(~crossing.found)}: {cause};"
            f" under a weak drive it lies at {np.median(line.weak):.4f} GHz"
        )
    return line, crossing


def as_predicted(expansion: Expansion, frequency: float, power: float, *, in_frequency: bool) -> Expansion:
    """With the drive where an exact search is to start. An amplitude that was given holds as the frequency moves."""
    tone = expansion.tones[0].retuned(frequency)
    keeps_amplitude = in_frequency and tone.measure is Measure.AMPLITUDE
    return expansion.with_tone(0, tone if keeps_amplitude else tone.of_strength(Measure.XI_SQUARED, power))


def _against_exact(crossing: Crossing, exact: Anticrossing) -> list[str]:
    pairs = ((crossing.frequency, exact.drive_frequency), (crossing.power, exact.xi_squared))
    if all(np.abs(ours.value - theirs) <= 3 * ours.error + 1e-3 * theirs for ours, theirs in pairs):
        return []
    return ["the diagrams miss the exact resonance by more than three times their error; use the Floquet figures"]


def compute(problem: Problem, process: str, level: int, order: int | None, vary: str, floquet: bool) -> Resonance:
    if vary not in ("frequency", "strength"):
        raise InputError(f"vary must be frequency or strength; got {vary!r}")
    in_frequency = vary == "frequency"
    expansion = problem.expansion
    planner = Planner(problem.source, expansion, problem.generic.slow, order)
    line, crossing = predict(planner, process, level, in_frequency=in_frequency)
    reasons = [*wells.doubts(expansion), *doubts(planner, line, crossing)]
    exact = None
    if floquet:
        start = as_predicted(expansion, float(crossing.frequency), float(crossing.power), in_frequency=in_frequency)
        exact = anticrossing.find(start, line.transition, in_frequency)
        reasons = [reason.removesuffix(_CHECK) for reason in reasons] + exact.doubts + _against_exact(crossing, exact)
    near = [one.label for one in line.neighbours if np.any(one.mixing_angle(crossing.power.value) > NEARBY)]
    return Resonance(
        process=Process.of(line.transition.label).name,
        level=level,
        order=line.tunable.order,
        drive_frequency=crossing.frequency,
        xi_squared=crossing.power,
        rabi=estimates.unsigned(crossing.coupling),
        coexisting=coexisting(line),
        nearby=tuple(dict.fromkeys(Process.of(label).name for label in near)),
        levels=tuple(sorted(set(line.basis.quanta[:, 0].tolist()))),
        floquet=exact,
        warnings=announce(reasons),
        _sweep=expansion.sweep,
    )
