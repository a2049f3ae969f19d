"""One multiphoton resonance, as a result."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from qhb.analyses import nearby
from qhb.analyses.estimates import Estimate, somewhere
from qhb.analyses.levels import FELT, HIGH, SURE
from qhb.analyses.tables import plain, sweep_table
from qhb.catalogue import Catalogue
from qhb.circuits.device import Device
from qhb.floquet import anticrossing
from qhb.floquet.anticrossing import Anticrossing
from qhb.resonances.lines import Crossing, Line, unsigned
from qhb.resonances.planning import Planner
from qhb.results.base import Result, Table
from qhb.validity import announce
from qhb_builder.errors import InputError

_FIGURES = ("drive_frequency", "xi_squared", "rabi")


@dataclass(frozen=True, eq=False, repr=False)
class Resonance(Result):
    """Where a process takes `level` to the one q above it, and its Rabi strength: half the gap. In GHz.

    Attributes:
        coexisting: the other processes that were kept in K.
        nearby: those that are near too, but were not kept. The errors allow for them.
        levels: the Fock states on which K was diagonalized.
        floquet: the exact anticrossing, if it was asked for, with the same three figures as plain numbers.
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
    _device: Device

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
        if self._device.shape:
            return sweep_table(self._device, self._figures())
        rows = [
            (name, float(e.value), float(e.error), *([getattr(self.floquet, name)] if self.floquet else []))
            for name, e in self._figures().items()
        ]
        return ("quantity", "value", "error", "floquet")[: len(rows[0])], rows

    def to_dict(self) -> dict[str, Any]:
        data: dict[str, Any] = {"unit": "GHz", "process": self.process, "level": self.level, "order": self.order}
        data |= {name: plain(e.value) for name, e in self._figures().items()}
        data |= {"errors": {name: plain(e.error) for name, e in self._figures().items()}}
        data |= {"coexisting": list(self.coexisting), "nearby": list(self.nearby), "levels": list(self.levels)}
        if self.floquet:
            data["floquet"] = {name: getattr(self.floquet, name) for name in (*_FIGURES, "error", "ambiguous")}
        return data | {"warnings": list(self.warnings)}


def doubts(planner: Planner, line: Line, crossing: Crossing) -> Iterator[str]:
    transition, bare = line.transition, line.bare.reshape(line.device.shape)
    where = f"({transition.name}) from level {transition.level}"
    if np.any(outside := planner.outside(transition.target, crossing.power.value)):
        yield f"{where}: level {transition.target} leaves the well{somewhere(outside)}; the series does not describe it"
    elif np.any(high := planner.outside(round(HIGH * transition.target), crossing.power.value)):
        yield (
            f"{where}: level {transition.target} lies high in the well{somewhere(high)}, where the true error can be"
            " far above the estimate; check it with --floquet"
        )
    if np.any(
        poor := crossing.frequency._diverges()
        | crossing.power._diverges()
        | (transition.p * crossing.frequency.error > 0.03 * bare)
    ):
        yield f"{where}: the series for its position has not converged{somewhere(poor)}; check it with --floquet"
    if np.any(rough := crossing.coupling.error > 0.5 * abs(crossing.coupling.value)):
        yield (
            f"{where}: order {line.K.order} gives only the rough size of its strength{somewhere(rough)};"
            " check it with --floquet"
        )
    if np.any(felt := crossing.poorly_placed > FELT):
        yield (
            f"{where}: the upper state mixes with levels too high for the series to place{somewhere(felt)};"
            " check it with --floquet"
        )
    if np.any(crowded := crossing.crowding > 0.1):
        yield (
            f"{where}: its strength rivals the distance to a third level{somewhere(crowded)}, so it is no two-level"
            " crossing, and its place is loosely defined"
        )
    if np.any(mixed := crossing.purity < SURE):
        yield (
            f"{where}: the upper state holds only {crossing.purity.min():.0%} of level"
            f" {transition.target}{somewhere(mixed)}, so the name is ambiguous"
        )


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


def compute(
    catalogue: Catalogue, device: Device, process: str, level: int, order: int | None, vary: str, floquet: bool
) -> Resonance:
    if vary not in ("frequency", "strength"):
        raise InputError(f"vary must be frequency or strength; got {vary!r}")
    if floquet:
        device._single("exact Floquet")
    planner = Planner(catalogue, device, order)
    line, crossing = predict(planner, process, level, in_frequency=vary == "frequency")
    reasons, exact = [*nearby.circuit_doubts(device), *doubts(planner, line, crossing)], None
    if floquet:
        exact = anticrossing.find(
            device, line.transition, float(crossing.frequency), float(crossing.power), in_frequency=vary == "frequency"
        )
        reasons = [reason.removesuffix("; check it with --floquet") for reason in reasons] + exact.doubts
        pairs = ((crossing.frequency, exact.drive_frequency), (crossing.power, exact.xi_squared))
        if any(abs(ours.value - theirs) > 3 * ours.error + 1e-3 * theirs for ours, theirs in pairs):
            reasons.append(
                "the diagrams miss the exact resonance by more than three times their error; use the Floquet figures"
            )
    return Resonance(
        line.transition.name,
        level,
        line.K.order,
        crossing.frequency,
        crossing.power,
        unsigned(crossing.coupling),
        line.coexisting,
        tuple(dict.fromkeys(one.name for one in line.neighbours if np.any(one.angle(crossing.power.value) > 0.05))),
        tuple(sorted({n for n, _ in line.levels.states})),
        exact,
        announce(reasons),
        device,
    )
