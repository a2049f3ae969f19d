"""What the landscape of any circuit is asked: the drive that moves, what it keeps, its window and its starts."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from qhb.circuits.device import Device
from qhb.circuits.drive import FASTEST, Drive
from qhb.circuits.expansion import Expansion
from qhb.circuits.tones import Coupling, Measure
from qhb.effective.problem import Problem, refuse_tunnelling
from qhb.model.frames import Frame
from qhb.model.transition import Quanta
from qhb.predictions.landscape.stretches import Range
from qhb.predictions.resonance import gates, planning, pumping
from qhb.predictions.resonance.pumping import Level
from qhb.reading.quantities import checked, single, span
from qhb.reading.units import FREQUENCY
from qhb.support import limits
from qhb.support.errors import InputError, quoted

AROUND = (0.9, 1.1)
"""The usual window, over the frequency of the drive or the readout resonator."""


def window_of(frequencies: object) -> Range:
    return span("frequencies", frequencies, units=FREQUENCY, sign="positive", usual=(0, FASTEST))


def is_needed(expansion: Expansion, given: Mapping[str, object]) -> bool:
    """Whether this is more than Q:P of one mode at a fixed |ξ|², which has a landscape of its own."""
    if len(given) > 1:
        raise InputError(f"the drive has both {' and '.join(given)}; give one of them")
    return not planning.is_lone(expansion) or len(expansion.tones) > 1 or bool(set(given) - {"xi_squared"})


def _resonator(frame: Frame, readout: object) -> tuple[int, float]:
    """Its place, and its photons."""
    if not isinstance(readout, Mapping) or len(readout) != 1 or "" in readout:
        raise InputError(f"readout is {quoted(readout)}; name one mode with its photons, as in readout=20")
    if len(frame.modes) == 1:
        raise InputError("this circuit has no resonator besides its one mode; give stark_shift as photons times chi")
    ((name, photons),) = readout.items()
    return frame.mode_index(name), single("the photons of the readout", photons, sign="positive")


def _read_out(expansion: Expansion, k: int, photons: float) -> Expansion:
    """A coherent state of mode k displaces each junction by λ_jk √n exp(−iωt) + c.c. That is the first tone."""
    none = 0 * expansion.frequencies
    tone = replace(expansion.tones[0], coupling=Coupling(none, none, none, expansion.participations[:, k]))
    return expansion.with_tone(0, tone.of_strength(Measure.AMPLITUDE, np.sqrt(photons)))


def _in_words(device: Device) -> str:
    tone = device.expansion.tones[0]
    if tone.measure is Measure.STARK_SHIFT:
        where = f" in {tone.shifted_mode}" if tone.shifted_mode else ""
        return f"a Stark shift of {1e3 * tone.strength[0]:.4g} MHz{where}"
    if tone.measure is Measure.AMPLITUDE:
        return f"an amplitude of {abs(tone.strength[0]):.4g} {'flux quanta' if device.drives[0].flux else 'GHz'}"
    return f"|xi|^2 = {abs(tone.phasor[0]) ** 2:.4g}"


@dataclass(frozen=True, eq=False)
class Scan:
    """The first tone of the problem moves across the window. The others stay as they are.

    Attributes:
        held: the strength that it keeps, in words.
        idle: the readout resonator, if there is one. Its photons are those of the tone.
    """

    problem: Problem
    window: Range
    held: str
    idle: tuple[int, ...]

    @classmethod
    def of(cls, problem: Problem, device: Device, given: Mapping[str, Any], frequencies: Range | None) -> Self:
        """`given` has at most one strength, by its measure or as ``readout``."""
        refuse_tunnelling(problem.expansion)
        resonators = [_resonator(problem.generic, given["readout"])] if "readout" in given else []
        if frequencies is None:
            usual = [problem.expansion.frequencies[k, 0] for k, _ in resonators] + [d.frequency for d in device.drives]
            if not usual:
                raise InputError("this system has no drive to put a window around; give the frequencies")
            frequencies = checked(AROUND[0] * usual[0]), checked(AROUND[1] * usual[0])
        window = window_of(frequencies)
        driven = Device.of(device.circuit, device.drives or Drive(window[1], xi_squared=1, name="pump"))
        driven = driven.varied({f"drive.{key}": value for key, value in given.items() if key != "readout"})
        if driven.sweep.shape:
            raise InputError("a landscape takes a single strength, not a sweep; give the strongest")
        expansion, held = driven.expansion, _in_words(driven)
        for k, photons in resonators:
            expansion = _read_out(expansion, k, photons)
            held = f"the field of {photons:g} photons in {expansion.modes[k]}"
        if not expansion.tones[0].strength.any():
            raise InputError("the drive is off, so it meets nothing; give it a strength")
        generic = problem.generic if device.drives else expansion.generic_frame
        return cls(Problem(problem.source, expansion, None, generic), window, held, tuple(k for k, _ in resonators))

    def starts(self, levels: Sequence[Level], modes: Sequence[str]) -> list[Quanta]:
        """The levels 0 and 1 stand for the computational states of these modes, or of all."""
        frame = self.problem.generic
        if list(levels) == [0, 1]:
            chosen = {frame.mode_index(name) for name in modes} or set(range(len(frame.modes))) - set(self.idle)
            found = list(gates.computational_states(len(frame.modes), sorted(chosen)))
        elif modes:
            raise InputError("both the levels and the modes say where the lines start; give one of them")
        else:
            limits.whole("the number of starting levels", len(levels), 1, limits.LEVELS // 4)
            found = list(dict.fromkeys(pumping.state_of(frame, level, [0] * len(frame.modes)) for level in levels))
        if any(state[k] for state in found for k in self.idle):
            raise InputError("the readout's photons are the drive; leave its mode out of the starting levels")
        return found

    def ramped(self, powers: np.ndarray, frequency: float) -> Problem:
        """With the first tone near a frequency, and at these parts of its full power."""
        spread = self.problem.expansion.at(np.zeros(len(powers), dtype=int))
        tone = spread.tones[0].retuned(frequency)
        parts = np.sqrt(powers) if tone.measure in (Measure.AMPLITUDE, Measure.XI) else powers
        return replace(self.problem, expansion=spread.with_tone(0, replace(tone, strength=tone.strength * parts)))
