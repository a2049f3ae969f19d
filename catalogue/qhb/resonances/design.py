"""A process's Rabi strength against a design parameter, and the values that cancel it."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from qhb import limits
from qhb.analyses import nearby, zeros
from qhb.analyses.estimates import Estimate
from qhb.analyses.tables import plain
from qhb.analyses.zeros import Zero
from qhb.catalogue import Catalogue
from qhb.circuits.device import Device
from qhb.circuits.exact import eigenbasis
from qhb.circuits.quantities import Checked, believed, read
from qhb.circuits.single import ShuntedTransmon, Transmon
from qhb.floquet import anticrossing
from qhb.model.transition import Transition
from qhb.resonances import resonance
from qhb.resonances.lines import Crossing, Line, unsigned
from qhb.resonances.planning import Planner
from qhb.results.base import Result, Table
from qhb.validity import announce
from qhb_builder import tasks
from qhb_builder.errors import InputError

_ENERGIES = ("EJ", "EL", "EJ_array")


def _at_ratio(circuit: Any, ratio: float) -> Any:
    if not isinstance(circuit, Transmon | ShuntedTransmon) or circuit._parameters().get("flux"):
        raise InputError("ratio varies the shunt of a transmon or a shunted transmon at zero flux; use such a circuit")
    _, first, second = eigenbasis(circuit, 3).energies
    return ShuntedTransmon.from_spectrum(
        Checked(first), Checked(second - 2 * first), ratio=read("ratio", ratio, sign="positive")
    )


def _at_spread(circuit: Any, spread: float) -> Any:
    if not hasattr(circuit, "EC") or not hasattr(circuit, "EJ"):
        raise InputError("phi_zps varies a circuit that has EJ and EC; vary one of this circuit's own parameters")
    changed = replace(
        circuit, EC=Checked(circuit.EC * (read("phi_zps", spread, sign="positive") / circuit.phi_zps) ** 4)
    )
    scale = eigenbasis(circuit, 2).energies[1] / eigenbasis(changed, 2).energies[1]
    return replace(
        changed,
        **{name: Checked(scale * getattr(changed, name)) for name in ("EC", *_ENERGIES) if hasattr(changed, name)},
    )


def varied(device: Device, name: str, values: Any) -> Device:
    """``ratio`` holds f01 and the anharmonicity fixed, and ``phi_zps`` holds f01. Any other parameter varies alone."""
    if name not in ("ratio", "phi_zps"):
        return device.vary({name: believed(values)})
    circuits = [(_at_ratio if name == "ratio" else _at_spread)(device.circuit, value) for value in np.ravel(values)]
    energies = {
        key: believed(np.reshape([getattr(one, key) for one in circuits], np.shape(values)))
        for key in ("EC", *_ENERGIES)
        if hasattr(circuits[0], key)
    }
    return replace(device, circuit=replace(circuits[0], **energies))


def _exact(task: tuple[Device, Transition, float, float]) -> anticrossing.Anticrossing:
    return anticrossing.find(*task, in_frequency=True)


@dataclass(frozen=True, eq=False, repr=False)
class Design(Result):
    """A resonance along a parameter, in GHz.

    `zeros` cancel it, and the two `floquet_` attributes are exact, if asked for.
    """

    process: str
    parameter: str
    values: np.ndarray
    drive_frequency: Estimate
    rabi: Estimate
    zeros: tuple[Zero, ...]
    floquet_rabi: np.ndarray | None
    floquet_zeros: tuple[float, ...] | None
    warnings: tuple[str, ...]

    def plot(self, *, ax: Any = None) -> Any:
        """Draw the Rabi strength, and return the figure."""
        from qhb.plots import resonances

        return resonances.design(self, ax)

    def _title(self) -> str:
        found = ", ".join(f"{zero.value:.4f} ± {zero.error:.2g}" for zero in self.zeros) or "none"
        exact = (
            ""
            if self.floquet_zeros is None
            else f" (Floquet: {', '.join(f'{zero:.4f}' for zero in self.floquet_zeros) or 'none'})"
        )
        return f"({self.process}) against {self.parameter}, in GHz; zeros: {found}{exact}"

    def _columns(self) -> dict[str, Any]:
        columns = {
            self.parameter: self.values,
            "drive_frequency": self.drive_frequency.value,
            "rabi": self.rabi.value,
            "rabi_error": self.rabi.error,
        }
        return {name: plain(v) for name, v in (columns | {"floquet_rabi": self.floquet_rabi}).items() if v is not None}

    def _table(self) -> Table:
        return list(self._columns()), list(zip(*self._columns().values(), strict=True))

    def to_dict(self) -> dict[str, Any]:
        data = {
            "unit": "GHz",
            "process": self.process,
            **self._columns(),
            "zeros": [zero._asdict() for zero in self.zeros],
        }
        return (
            data
            | ({} if self.floquet_zeros is None else {"floquet_zeros": list(self.floquet_zeros)})
            | {"warnings": list(self.warnings)}
        )


def compute(
    catalogue: Catalogue,
    device: Device,
    process: str,
    name: str,
    between: Any,
    *,
    points: int,
    level: int,
    order: int | None,
    floquet: bool,
) -> Design:
    if name.rpartition(".")[2].endswith("frequency") and name not in device.circuit._parameters():
        raise InputError(
            "the drive's frequency follows the resonance; vary its strength, or a parameter of the circuit"
        )
    values = np.linspace(*zeros.span("between", between), limits.whole("points", points, 2, limits.EVALUATIONS))
    device = Device(device.circuit, device.drives, keep=device.keep)
    planner = Planner(catalogue, varied(device, name, values), order)
    line, crossing = resonance.predict(planner, process, level, in_frequency=True)
    reasons = [*nearby.circuit_doubts(planner.device), *resonance.doubts(planner, line, crossing)]

    def predicted(at: np.ndarray) -> Crossing:
        """With the levels and processes of the whole sweep, so that the search sees one smooth function."""
        if len(at) == len(values) and np.array_equal(at, values):
            return crossing
        weak = np.interp(at, values, line.weak)
        return Line(
            varied(device, name, at), line.transition, line.K, line.highest, line.neighbours, weak
        ).in_frequency()

    def exact(at: np.ndarray) -> Estimate:
        guess = predicted(at)
        work = [
            (varied(device, name, x), line.transition, f, power)
            for x, f, power in zip(at, guess.frequency.value, guess.power.value, strict=True)
        ]
        found = list(tasks.run(_exact, work, catalogue._shelf.executor))
        reasons.extend([doubt for one in found for doubt in one.doubts][:1])
        return Estimate((0,), np.array([[one.coupling for one in found]]))

    cancelled = zeros.along(lambda at: predicted(at).coupling, values, crossing.coupling.value, points=5, passes=2)
    exact_rabi = exact_zeros = None
    if floquet:
        couplings = exact(values).value
        exact_rabi, exact_zeros = (
            abs(couplings),
            tuple(zero.value for zero in zeros.along(exact, values, couplings, points=5, passes=2)),
        )
    return Design(
        line.transition.name,
        name,
        values,
        crossing.frequency,
        unsigned(crossing.coupling),
        tuple(cancelled),
        exact_rabi,
        exact_zeros,
        announce(reasons),
    )
