"""From a transition to the frame, the coexisting processes and the levels that describe it."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cached_property
from math import perm, sqrt
from typing import Any

import numpy as np

from qhb import limits
from qhb.analyses import effective
from qhb.analyses.levels import Levels, leaves_well
from qhb.catalogue import Catalogue, _request
from qhb.circuits.device import Device
from qhb.engine.forest import memoised
from qhb.model.frames import process
from qhb.model.resonances import reachable_labels
from qhb.model.transition import Transition
from qhb.resonances.lines import Line, Neighbour
from qhb.results.sums import Hamiltonian
from qhb_builder.errors import InputError

CLOSE = 0.5
"""A process coexists when the levels' detuning from it is below this part of the frame's, which the series
expands about.
"""
FELT = 0.3
"""It must also lie on the way to the upper level, or else mix one of the two levels by this angle."""


def one_mode_one_drive(device: Device, what: str) -> None:
    if len(device.modes) != 1 or len(device.drives) != 1 or np.any(device.modes[0].lambda_ != 1):
        has = f"{len(device.modes)} modes and {len(device.drives)} drives"
        raise InputError(
            f"{what} needs one mode (with lambda 1) and one drive, and this system has {has};"
            " use `qhb hamiltonian` with a frame for others"
        )


class Planner:
    """Everything here is judged from the undriven levels, since a drive moves neighbouring resonances alike."""

    def __init__(self, catalogue: Catalogue, device: Device, order: int | None) -> None:
        one_mode_one_drive(device, "a resonance")
        self.catalogue, self.device = catalogue, device
        self.generic = device._oscillator("generic")
        self.even = not any(m % 2 for m in self.generic._allowed(limits.ORDER))
        self.order = None if order is None else limits.whole("the order", order, 1, limits.ORDER)
        self.memo: dict[object, dict[tuple[object, ...], object]] = defaultdict(dict)

    @cached_property
    def levels(self) -> Levels:
        bare = Device(self.device.circuit)
        K = effective.evaluate(self.catalogue, bare, bare._oscillator("generic"), 12 if self.even else 8)
        return Levels(bare, K)

    @memoised
    def energy(self, n: int) -> np.ndarray:
        bare = self.levels.device
        return self.device._flat((self.levels.bare([n]) + self.levels.diagonal([n])[-1]).reshape(bare.shape))

    @cached_property
    def top(self) -> int:
        """The highest level in the undriven well."""
        return next((n for n in range(limits.LEVELS) if self.levels.outside([n + 1]).any()), limits.LEVELS)

    def outside(self, n: int, power: Any) -> np.ndarray:
        return leaves_well(self.device, [n], np.sqrt(np.maximum(self.device._flat(power), 0)))

    def weak_drive_frequency(self, transition: Transition) -> np.ndarray:
        return (self.energy(transition.target) - self.energy(transition.level)) / transition.p

    def transition(self, name: str, level: int) -> Transition:
        found = Transition(*process(name), limits.whole("the level", level, 0, limits.LEVELS))
        if found.q == found.p:
            raise InputError(
                f"{name} lies at the mode's own frequency, where xi is not defined; use `qhb spectrum` in the frame 1:1"
            )
        leading = (oscillator := self.device._oscillator(found.name))._leading_order(oscillator._term(found.name))
        if self.order is not None and self.order < leading:
            raise InputError(
                f"the coupling of {found.name} first appears at order {leading}; raise the order to that or more"
            )
        if found.target > self.top + 2 or np.any(self.weak_drive_frequency(found) <= 0):
            raise InputError(
                f"level {found.target} lies outside the well, whose last level is {self.top};"
                " choose a process with a lower Q"
            )
        return found

    def order_for(self, transition: Transition) -> int:
        return max(self.order or (12 if self.even else 8), transition.q + transition.p - 2)

    @memoised
    def _coupling(self, q: int, p: int) -> Any:
        """|Ω| at its leading order."""
        oscillator = self.device._oscillator(f"{q}:{p}")
        term = self.catalogue.term(oscillator, f"{q}:{p}")
        values = effective.parameters(self.device, oscillator, term.order) | {
            "omega_d": self.device._frequencies()[0] * q / p
        }
        return np.max(abs(sum(term._series.by_order(values).values(), 0.0)))

    def _blur(self, low: int, high: int, power: float) -> float:
        """How uncertain the gap between two driven levels is. It grows to the anharmonicity at the top of the well."""
        gap = self.levels.estimate("", self.levels.diagonal([high]) - self.levels.diagonal([low]))
        return max(4 * float(np.max(gap.error)), self._anharmonicity * high / max(self.top, 1) * (1 + 2 * power))

    @cached_property
    def _anharmonicity(self) -> float:
        return float(np.max(abs(self.energy(2) - 2 * self.energy(1) + self.energy(0))))

    def neighbours(self, transition: Transition, power: float) -> tuple[list[str], list[Neighbour]]:
        """The processes near resonance from either level: those to keep in K, and the others.

        One whose far level the series cannot place is not kept, since diagonalizing would then do more harm than good.
        """
        q, p, level = transition
        frequency = float(np.median(self.weak_drive_frequency(transition)))
        reach, kept, others = min(self.order_for(transition), 8), set(), []
        for u, v in reachable_labels(self.generic._frame, reach, self.generic._allowed(reach)):
            in_frame = frequency * (-u * p / q - v)
            if u >= 0 or v <= 0 or -u == v or u * p + v * q == 0 or abs(in_frame) > frequency * p / q:
                continue
            for low in (level, level + u, transition.target, transition.target + u):
                if low < 0 or (high := low - u) > max(self.top + 1, transition.target):
                    continue
                detuning = abs(float(np.median(self.energy(high) - self.energy(low))) - v * frequency)
                if detuning > CLOSE * abs(in_frame):
                    continue
                if level <= low and high <= transition.target and 0 < p - v != q + u:
                    kept |= {(-u, v), (q + u, p - v)}
                    continue
                blur = self._blur(low, high, power)
                one = Neighbour(f"{-u}:{v}", v, self._coupling(-u, v) * sqrt(perm(high, -u)), max(detuning, blur))
                if max(detuning, one.size(power)) > blur and high <= self.top and one.angle(power) > FELT:
                    kept.add((-u, v))
                others.append(one)
        names = list(self.device.keep) or [f"{a}:{b}" for a, b in sorted(kept)]
        return names, [one for one in others if one.name not in names]

    def typical_power(self) -> float:
        """About the largest |ξ|² of the drive, for planning."""
        device, (tone,) = self.device, self.device.drives
        if tone.stark_shift is not None:
            return float(np.max(device._flat(abs(tone.stark_shift)) / (2 * self._anharmonicity + 1e-12)))
        return float(np.max(abs(effective.displacements(device, self.generic._frame)[0]) ** 2))

    def lines(self, transitions: Sequence[Transition], power: float) -> Iterator[Line]:
        """The device's own `keep`, if it has one, stands in for the processes that would be found."""
        plans = [self.neighbours(one, power) for one in transitions]
        models = [self.device._oscillator(one.name, kept) for one, (kept, _) in zip(transitions, plans, strict=True)]
        requests = [_request(model, self.order_for(one)) for model, one in zip(models, transitions, strict=True)]
        distinct = {request.key(): request for request in requests}
        answers = dict(zip(distinct, self.catalogue._answers(*distinct.values()), strict=True))
        for one, request, (_, others) in zip(transitions, requests, plans, strict=True):
            K = Hamiltonian(request.oscillator, request.order, answers[request.key()])
            highest = max(one.target, min(self.top, self.levels.highest[0] + 1, one.target + 12))
            yield Line(self.device, one, K, highest, others, self.weak_drive_frequency(one))
