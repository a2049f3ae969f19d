"""The envelopes s(t) of the tones, with ξ(t) = s(t) ξ: as users give them, and sampled over a pulse."""

import cmath
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from qhb.support import limits
from qhb.support.errors import InputError, quoted

Envelope = Callable[[float], complex]

SAMPLES = 10_001
"""The equal steps at which a pulse is first read. A feature that lies between two of them is not seen."""
LARGEST_STEP = 0.005
"""A step in which s changes by more than this part of its peak is halved, so that a jump is not taken for a ramp."""
HALVINGS = 30
"""The most times that a step is halved. That leaves 1e-13 of the pulse, which is near the rounding of its times."""


class Samples(NamedTuple):
    """Rising times, and s by tone and time."""

    t: np.ndarray
    s: np.ndarray


def _steady(t: float) -> complex:
    return 1.0


def _by_tone(envelope: object, tones: Sequence[str]) -> tuple[Envelope, ...]:
    if not tones:
        raise InputError("this Hamiltonian has no tone for an envelope to shape; add a drive, or leave envelope out")
    if not isinstance(envelope, Mapping):
        if len(tones) > 1:
            raise InputError(f'there are {len(tones)} tones; give envelope by name, as in {{"{tones[0]}": function}}')
        envelope = {tones[0]: envelope}
    shaped: dict[str, Envelope] = {}
    for name, function in envelope.items():
        if name not in tones:
            remedy = f"use {', '.join(tones)}" if any(tones) else "the tone has no name, so give the function alone"
            raise InputError(f"envelope names {quoted(name)}, which is no tone; {remedy}")
        if not callable(function):
            raise InputError(f"an envelope must be a function of time, as in lambda t: t / 20; got {quoted(function)}")
        shaped[name] = function
    return tuple(shaped.get(name, _steady) for name in tones)


def _span(times: object) -> tuple[float, float]:
    remedy = "give the solver's times, or the first and the last, as in times=(0, 100)"
    if times is None:
        raise InputError(f"an envelope needs times, over which its speed is checked; {remedy}")
    try:
        given = np.asarray(times, dtype=float)
    except (TypeError, ValueError):
        given = np.empty(0)
    if given.ndim != 1 or len(given) < 2 or not np.isfinite(given).all() or given[0] >= given[-1]:
        raise InputError(f"times must be finite and rise; {remedy}")
    return float(given[0]), float(given[-1])


def _value(envelope: Envelope, t: float) -> complex:
    try:
        value = complex(envelope(t))
    except TypeError as error:
        raise InputError(
            f"an envelope must take the time alone and return one number; at t = {t:g}: {error}"
        ) from error
    if not cmath.isfinite(value):
        raise InputError(f"an envelope is {value} at t = {t:g}; make it finite at all the times")
    return value


@dataclass(frozen=True)
class Pulse:
    """An envelope for each tone, between two times."""

    envelopes: tuple[Envelope, ...]
    start: float
    end: float

    @classmethod
    def of(cls, envelope: object, times: object, tones: Sequence[str]) -> Self:
        """The pulse that the arguments of `to_qutip` describe. A tone without an envelope stays on."""
        return cls(_by_tone(envelope, tones), *_span(times))

    def coefficient(self, frequency: float, starred: Sequence[int], plain: Sequence[int], t: float) -> complex:
        """exp(-iνt) Π s*^starred s^plain

        A solver steps a little past its last time, where an envelope need not be defined; s keeps its value there.
        """
        value = cmath.exp(-1j * frequency * t)
        for envelope, m, n in zip(self.envelopes, starred, plain, strict=True):
            if m or n:
                s = complex(envelope(min(max(t, self.start), self.end)))
                value *= s.conjugate() ** m * s**n
        return value

    def _at(self, times: np.ndarray) -> np.ndarray:
        return np.array([[_value(envelope, t) for t in times.tolist()] for envelope in self.envelopes])

    def sampled(self) -> Samples:
        """The envelopes at times that lie close enough for straight lines to join the samples."""
        t = np.linspace(self.start, self.end, SAMPLES)
        s = self._at(t)
        for _ in range(HALVINGS):
            peaks = abs(s).max(axis=1, keepdims=True)
            steep = np.flatnonzero((abs(np.diff(s)) > LARGEST_STEP * peaks).any(axis=0))
            if not len(steep) or len(t) > limits.POINTS:
                break
            middles = (t[steep] + t[steep + 1]) / 2
            t = np.insert(t, steep + 1, middles)
            s = np.insert(s, steep + 1, self._at(middles), axis=1)
        return Samples(t, s)
