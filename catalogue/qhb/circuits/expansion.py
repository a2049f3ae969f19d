"""The one form that every circuit takes, as arrays over the points of a sweep, in GHz:

    H   = Σ_k ω_k a_k† a_k + Σ_j Σ_m (g_{m,j} / m) x_j^m + the tones
    x_j = Σ_k λ_jk (a_k + a_k†)

A tone displaces x_j by η_j ξ exp(-iωt) + c.c. Every measure of its strength is converted here.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from math import prod
from typing import NamedTuple, Self

import numpy as np

from qhb.circuits.tones import Measure, Tone
from qhb.model import drives
from qhb.model.frames import Frame
from qhb.model.mixers import Ranks, union
from qhb.reading.quantities import Real
from qhb.support.errors import InputError
from qhb.support.memo import Memo, memoised

NEAR_WELL = 3
"""Another well matters if its bottom lies within so many quanta of this one's: its levels are then among the lowest."""
THIN_BARRIER = 8
"""And if the barrier is lower than so many quanta. Tunnelling falls about as exp(−4 × that number)."""

Index = np.ndarray
"""Some points of a sweep, by their places."""


class Parameter(NamedTuple):
    """Something that can be set and swept. Its unit is that of a bare number, or ``""``."""

    value: Real
    unit: str


@dataclass(frozen=True, eq=False)
class Sweep:
    """The shape to which the parameters broadcast, and those that are arrays."""

    shape: tuple[int, ...] = ()
    parameters: Mapping[str, Parameter] = field(default_factory=dict)

    @property
    def columns(self) -> dict[str, np.ndarray]:
        return {name: np.asarray(parameter.value) for name, parameter in self.parameters.items()}

    def flat(self, value: Real | complex) -> np.ndarray:
        """A value at every point."""
        return np.broadcast_to(value, self.shape).ravel()

    def shaped(self, values: np.ndarray) -> np.ndarray:
        """An array whose last axis runs over the points, with the sweep's shape in its place."""
        return values.reshape((*values.shape[:-1], *self.shape))

    def places_in(self, wider: "Sweep") -> Index:
        """Which of these points each point of a wider sweep repeats."""
        return wider.flat(np.arange(prod(self.shape)).reshape(self.shape))


def _left_behind(x: np.ndarray) -> np.ndarray:
    raise TypeError("a tabulated expansion has only its mixers")


def _flat_mixer(g: Callable[[int], Real], sweep: Sweep, index: Index | slice, m: int) -> np.ndarray:
    return sweep.flat(g(m))[index]


@dataclass(frozen=True, eq=False)
class ExpandedJunction(Memo):
    """A coordinate x that carries a nonlinearity. A circuit gives its arrays in any shape that fits its sweep.

    Attributes:
        participations: λ of each mode, along the first axis.
        mixer: gives g_m.
        anharmonic: gives Σ (g_m / m) x^m to all orders and up to a constant. It serves a circuit that is not swept.
        depth: the height of the nearest barrier along x.
        minima: how many wells there are along x.
        phase: the phase across one physical junction for x = 1, if x is a phase.
        EJ: if the potential is −E_J cos(phase · x). An island that it alone holds has a charge dispersion.
        half_period: in x, if the whole potential of a circuit of one mode is periodic.
        offset_charge: n_g, which goes with that period.
        other_well: the height above the bottom of the lowest other minimum that is no periodic copy on an island.
        last_rank: the highest m for which `mixer` can answer, if there is one. Past it, it refuses.
        curvature: the junction's own U″ in x, if it is known. Mode k has the energy participation 2 U″ λ_k² / ω_k.
    """

    name: str
    participations: np.ndarray
    mixers: Ranks
    mixer: Callable[[int], Real]
    anharmonic: Callable[[np.ndarray], np.ndarray]
    depth: Real = np.inf
    minima: Real = 1
    phase: Real | None = None
    EJ: Real | None = None
    half_period: Real | None = None
    offset_charge: Real = 0.0
    other_well: Real = np.inf
    curvature: Real | None = None
    last_rank: int | None = None

    @memoised
    def g(self, m: int) -> np.ndarray:
        return np.asarray(self.mixer(m), dtype=float)

    def at(self, sweep: Sweep, index: Index | slice = slice(None)) -> Self:
        """With every array over these points of its sweep."""
        optional = ("depth", "minima", "phase", "EJ", "half_period", "offset_charge", "other_well", "curvature")
        arrays = {name: sweep.flat(value)[index] for name in optional if (value := getattr(self, name)) is not None}
        participations = np.array([sweep.flat(share)[index] for share in self.participations])
        return replace(self, participations=participations, mixer=partial(_flat_mixer, self.g, sweep, index), **arrays)  # type: ignore[arg-type]


class Drives(NamedTuple):
    """The tones in a frame, over points.

    Attributes:
        xi: by tone. A strength that is given as a Stark shift is zero until K has fixed it.
        eta: by junction and tone. It is 1 for the junction that the tone displaces most.
        epsilon: by mode and tone, for the linear terms ε (ξ A† + ξ* A) that stay in a (1:1) frame.
    """

    xi: np.ndarray
    eta: np.ndarray
    epsilon: dict[tuple[int, int], np.ndarray]


def _ratio(above: np.ndarray, below: np.ndarray) -> np.ndarray:
    """Zero where there is nothing to divide by: a tone that displaces no junction does nothing."""
    return above / np.where(below == 0, np.inf, below)


@dataclass(frozen=True, eq=False)
class Expansion:
    """A circuit about the minimum of its potential, with its tones. Every array's last axis runs over the points.

    Attributes:
        modes: their names; a lone one may be ``""``.
        frequencies: the bare ω_k.
        doubts: warnings about the circuit's input, which every result repeats.
        characters: if the modes are named after nodes, the root of each such node's share in each mode, with its sign.
    """

    modes: tuple[str, ...]
    frequencies: np.ndarray
    junctions: tuple[ExpandedJunction, ...]
    tones: tuple[Tone, ...] = ()
    sweep: Sweep = field(default_factory=Sweep)
    doubts: tuple[str, ...] = ()
    characters: np.ndarray | None = None

    @classmethod
    def of(cls, shape: tuple[int, ...], frequencies: Mapping[str, Real], junctions: Sequence[ExpandedJunction]) -> Self:
        """From the frequencies by the modes' names, and junctions whose arrays broadcast to a shape."""
        sweep = Sweep(shape)
        flat = np.array([sweep.flat(frequency) for frequency in frequencies.values()], dtype=float)
        return cls(tuple(frequencies), flat, tuple(junction.at(sweep) for junction in junctions), sweep=sweep)

    @property
    def points(self) -> int:
        return prod(self.sweep.shape)

    @cached_property
    def participations(self) -> np.ndarray:
        """λ, by junction and mode."""
        return np.array([junction.participations for junction in self.junctions])

    @cached_property
    def mixers(self) -> Ranks:
        return union(junction.mixers for junction in self.junctions)

    @cached_property
    def generic_frame(self) -> Frame:
        return Frame.generic(self.modes, [tone.name for tone in self.tones])

    @cached_property
    def own_frequencies(self) -> np.ndarray:
        """Of each mode and then each tone."""
        return np.array([*self.frequencies, *(tone.frequency for tone in self.tones)])

    @cached_property
    def tunnels(self) -> np.ndarray:
        """Where the lowest states reach into another well, as a fluxonium's do."""
        found = np.zeros(self.points, dtype=bool)
        for junction in (one for one in self.junctions if np.isfinite(one.other_well).any()):
            weights = junction.participations**2
            quantum = _ratio(weights.sum(axis=0), (weights / self.frequencies).sum(axis=0))
            found |= (junction.other_well < NEAR_WELL * quantum) & (junction.depth < THIN_BARRIER * quantum)
        return found

    def at(self, index: Index) -> Self:
        """These points, as a sweep along one axis."""
        flat = Sweep((self.points,))
        junctions = tuple(junction.at(flat, index) for junction in self.junctions)
        tones = tuple(tone.at(index) for tone in self.tones)
        frequencies = self.frequencies[:, index]
        characters = None if self.characters is None else self.characters[..., index]
        sweep = Sweep((len(index),))
        return replace(
            self, frequencies=frequencies, junctions=junctions, tones=tones, sweep=sweep, characters=characters
        )

    def over(self, sweep: Sweep) -> Self:
        """Over a sweep to whose shape its own broadcasts."""
        spread = self if self.sweep.shape == sweep.shape else self.at(self.sweep.places_in(sweep))
        return replace(spread, sweep=sweep)

    def undriven(self) -> Self:
        return replace(self, tones=())

    def tabulated(self, rank: int) -> Self:
        """With tables of the mixers through a rank in place of functions, so that another process can take it."""
        tables = [{m: junction.g(m) for m in range(3, rank + 1)} for junction in self.junctions]
        pairs = zip(self.junctions, tables, strict=True)
        return replace(
            self, junctions=tuple(replace(one, mixer=g.__getitem__, anharmonic=_left_behind) for one, g in pairs)
        )

    def with_tone(self, l: int, tone: Tone) -> Self:
        return replace(self, tones=(*self.tones[:l], tone, *self.tones[l + 1 :]))

    def canonical(self) -> Self:
        """The modes and tones in an order that the physics fixes, whatever their names and however they were listed.

        The most nonlinear mode comes first, and the slowest tone.
        """
        energy = self.participations**2 / self.frequencies
        shares = _ratio(energy, energy.sum(axis=1, keepdims=True)).max(axis=0).mean(axis=-1)
        modes = sorted(range(len(self.modes)), key=lambda k: (-round(shares[k], 9), self.frequencies[k].mean()))
        tones = sorted(self.tones, key=lambda tone: (tone.frequency.mean(), abs(tone.strength).mean()))
        return replace(
            self,
            modes=tuple(self.modes[k] for k in modes),
            frequencies=self.frequencies[modes],
            characters=None if self.characters is None else self.characters[modes][:, modes],
            junctions=tuple(replace(j, participations=j.participations[modes]) for j in self.junctions),
            tones=tuple(replace(tone, coupling=tone.coupling.on_modes(modes)) for tone in tones),
        )

    def mode_response(self, l: int, resonant: Sequence[int] = ()) -> drives.Displacement:
        """How a unit amplitude of a tone displaces each mode. The `resonant` modes keep their co-rotating force."""
        tone = self.tones[l]
        raising, lowering = tone.coupling.forces(tone.frequency)
        raising[list(resonant)] = 0
        if np.any((self.frequencies == tone.frequency) & (raising != 0)):
            raise InputError(
                "the drive is at the mode's bare frequency, where xi is infinite;"
                " give its amplitude, and use the frame 1:1"
            )
        return drives.response(raising, lowering, self.frequencies, tone.frequency)

    def junction_response(self, l: int, resonant: Sequence[int] = ()) -> np.ndarray:
        """η_j ξ for a unit amplitude: θ_j / 2 + Σ_k λ_jk [F_k / (ω − ω_k) − F̄_k / (ω + ω_k)]."""
        plus, minus = self.mode_response(l, resonant)
        return self.tones[l].coupling.direct + (self.participations * (plus + minus)).sum(axis=1)

    def response(self, l: int, resonant: Sequence[int] = ()) -> np.ndarray:
        """ξ for a unit amplitude."""
        each = self.junction_response(l, resonant)
        return each[_most_displaced(each)]

    def amplitude(self, l: int) -> np.ndarray:
        """The complex amplitude of a tone."""
        tone = self.tones[l]
        return tone.phasor if tone.measure is Measure.AMPLITUDE else _ratio(tone.phasor, self.response(l))

    def xi(self, l: int, resonant: Sequence[int] = ()) -> np.ndarray:
        tone = self.tones[l]
        response = self.response(l, resonant)
        return self.amplitude(l) * response if resonant or tone.measure is Measure.AMPLITUDE else tone.phasor

    def xi_squared(self, l: int) -> np.ndarray:
        """|ξ|² of the whole linear response."""
        tone = self.tones[l]
        return tone.strength if tone.measure is Measure.XI_SQUARED else abs(self.xi(l)) ** 2

    def with_xi_in(self, frame: Frame, l: int, xi: np.ndarray) -> Self:
        """With the amplitude at which a tone has this ξ in a frame."""
        amplitude = _ratio(xi, self.response(l, resonant_modes(frame, l)))
        return self.with_tone(l, replace(self.tones[l].of_strength(Measure.AMPLITUDE, amplitude), phase=0 * xi.real))

    def xi_in(self, frame: Frame) -> np.ndarray:
        """ξ of each tone. That of a (1:1) drive is only the half that is displaced."""
        each = [self.xi(l, resonant_modes(frame, l)) for l in range(len(self.tones))]
        return np.array(each, dtype=complex).reshape(len(self.tones), self.points)

    def drives_in(self, frame: Frame) -> Drives:
        eta = np.ones((len(self.junctions), len(self.tones), self.points))
        epsilon: dict[tuple[int, int], np.ndarray] = {}
        for l, tone in enumerate(self.tones):
            resonant = resonant_modes(frame, l)
            each = self.junction_response(l, resonant)
            response = each[_most_displaced(each)]
            if len(self.junctions) > 1:
                eta[:, l] = _ratio(each, response).real
            raising, _ = tone.coupling.forces(tone.frequency)
            epsilon |= {(k, l): _ratio(raising[k], response).real for k in resonant}
        return Drives(self.xi_in(frame), eta, epsilon)


def resonant_modes(frame: Frame, l: int) -> list[int]:
    return [k for k, tone in frame.resonant_drives if tone == l]


def _most_displaced(displacements: np.ndarray) -> int:
    """One junction for the whole sweep. Of two that differ by rounding alone, as in a SQUID, it is the first."""
    sizes = abs(displacements).mean(axis=-1)
    return int(np.argmax(sizes >= (1 - 1e-9) * sizes.max()))
