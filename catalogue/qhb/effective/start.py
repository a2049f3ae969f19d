"""The self-consistent start: an expansion about the stiffness that each junction has in its own motion.

    Δ_j = ⟨∂²/∂x_j² Σ_m (g_{m,j} / m) x_j^m⟩,   over the zero-point motion and the drives

The modes are those of the linear circuit with Σ Δ_j x_j² / 2 added, and the mixer g_{2,j} = −Δ_j takes it away again.
So H is the same for any Δ, and only the speed of convergence depends on it.
"""

from dataclasses import replace
from math import factorial
from typing import NamedTuple

import numpy as np

from qhb.circuits.expansion import Expansion
from qhb.circuits.naming import assign
from qhb.circuits.tones import Coupling, Measure
from qhb.model.frames import Frame
from qhb.model.labels import EXACT
from qhb.model.mixers import allowed_mixers

LAST_RANK = 10
"""Of the mixers that are averaged."""
TURNS = 3
"""Each turn of the iteration gains about the factor φ_zps² / 4."""
SOFTEST = 0.5
"""A start that leaves a mode less than this part of its bare frequency has left the well, and is not taken."""
NEAREST = 0.5
"""Nor is a drive's part of it, if that leaves less than this part of the drive's detuning from a mode."""


class Start(NamedTuple):
    """The point about which K is formed.

    Attributes:
        expansion: the circuit, written in the stiffened modes.
        g2: the mixer g_2 = −Δ by junction and point, or None if nothing was stiffened.
        bare: the circuit's own expansion.
        quanta: the state in whose motion the start is self-consistent: one number, or an array by mode and point.
    """

    expansion: Expansion
    g2: np.ndarray | None
    bare: Expansion
    quanta: float | np.ndarray = 0

    def at(self, index: np.ndarray) -> "Start":
        g2 = None if self.g2 is None else self.g2[:, index]
        quanta = self.quanta[:, index] if isinstance(self.quanta, np.ndarray) else self.quanta
        return Start(self.expansion.at(index), g2, self.bare.at(index), quanta)


def bare(expansion: Expansion) -> Start:
    return Start(expansion, None, expansion)


def with_amplitudes(expansion: Expansion) -> Expansion:
    """A ξ that is given refers to the bare modes. An amplitude means the same for any."""
    for l, tone in enumerate(expansion.tones):
        if tone.measure in (Measure.XI, Measure.XI_SQUARED):
            # Where a sweep passes a bare mode, the amplitude for a given ξ goes through zero.
            passing = (tone.frequency == expansion.frequencies).any(axis=0) & (expansion.points > 1)
            beside = expansion.with_tone(l, tone.retuned(tone.frequency * (1 + EXACT * passing)))
            amplitude = tone.of_strength(Measure.AMPLITUDE, beside.amplitude(l))
            expansion = expansion.with_tone(l, replace(amplitude, phase=0 * tone.phase))
    return expansion


def _mean_stiffness(g: dict[int, np.ndarray], variance: np.ndarray, swings: np.ndarray) -> np.ndarray:
    """Δ = Σ_m g_m (m − 1) ⟨x^(m−2)⟩, from ⟨exp(t x)⟩ = exp(variance t² / 2) Π_l I₀(2 swing_l t)."""
    halves = range(LAST_RANK // 2)
    series = [(variance / 2) ** r / factorial(r) for r in halves]
    for swing in swings:
        series = [sum(series[r - s] * swing ** (2 * s) / factorial(s) ** 2 for s in range(r + 1)) for r in halves]
    return np.sum([factorial(m - 1) * value * series[m // 2 - 1] for m, value in g.items()], axis=0)


class _Modes(NamedTuple):
    """The frequencies by mode, and the rotation of the coordinates q_k = (a_k + a_k†) / √(2 ω_k), by point."""

    frequencies: np.ndarray
    rotation: np.ndarray


def _modes(expansion: Expansion, stiffness: np.ndarray) -> _Modes:
    """Each is named after the node, or else the bare mode, that it is most like. One that is too soft gives NaN."""
    squares = expansion.frequencies.T**2
    u = (expansion.participations * np.sqrt(2 * expansion.frequencies)).transpose(2, 1, 0)
    matrix = (u * stiffness.T[:, None]) @ u.swapaxes(1, 2) + squares[..., None] * np.eye(squares.shape[1])
    values, rotation = np.linalg.eigh(matrix)
    values[(values < SOFTEST**2 * np.sort(squares)).any(axis=1)] = np.nan
    characters = rotation if expansion.characters is None else expansion.characters.transpose(2, 0, 1) @ rotation
    named = assign(characters**2)
    rotation = np.take_along_axis(rotation, named[:, None], axis=2)
    signs = np.where(np.einsum("pkk->pk", rotation) < 0, -1, 1)
    return _Modes(np.sqrt(np.take_along_axis(values, named, axis=1)).T, rotation * signs[:, None])


def _stiffened(expansion: Expansion, stiffness: np.ndarray, modes: _Modes) -> Expansion:
    """The same circuit and tones, written in the new modes."""
    ratios = np.sqrt(expansion.frequencies.T[:, :, None] / modes.frequencies.T[:, None])

    def positions(of_bare: np.ndarray) -> np.ndarray:
        return np.einsum("...kp,pkm->...mp", of_bare, modes.rotation * ratios)

    participations = positions(expansion.participations)

    def moved(coupling: Coupling) -> Coupling:
        """The added stiffness turns a junction's direct displacement into a force."""
        on_position = positions(coupling.raising + coupling.lowering) / 2
        on_position = on_position + np.einsum("jp,jmp->mp", stiffness * coupling.direct, participations)
        on_momentum = np.einsum("kp,pkm->mp", coupling.raising - coupling.lowering, modes.rotation / ratios) / 2
        return Coupling(
            on_position + on_momentum, on_position - on_momentum, positions(coupling.inertia), coupling.direct
        )

    characters = expansion.characters
    junctions = zip(expansion.junctions, participations, strict=True)
    return replace(
        expansion,
        frequencies=modes.frequencies,
        characters=None if characters is None else np.einsum("nkp,pkm->nmp", characters, modes.rotation),
        junctions=tuple(replace(junction, participations=shares) for junction, shares in junctions),
        tones=tuple(replace(tone, coupling=moved(tone.coupling)) for tone in expansion.tones),
    )


def own_weights(expansion: Expansion) -> np.ndarray:
    """Each mode's weight on the node that names it, of that on this node and the next strongest that names a mode."""
    if expansion.characters is None or len(expansion.modes) == 1:
        return np.ones(expansion.frequencies.shape)
    weights = expansion.characters**2
    own = np.einsum("kkp->kp", weights)
    return own / (own + (weights * (1 - np.eye(len(weights)))[..., None]).max(axis=0) + 1e-300)


def _swings(expansion: Expansion, frame: Frame) -> np.ndarray:
    """|η ξ|, by tone and junction. Tones of one frequency add up to the first of them."""
    drives = expansion.drives_in(frame)
    frequencies = expansion.own_frequencies[len(expansion.modes) :]
    first = (frequencies[:, None] == frequencies).argmax(axis=0)
    return abs(np.einsum("mlp,jlp->mjp", np.arange(len(first))[:, None, None] == first, drives.eta * drives.xi))


def _iterated(start: Start, frame: Frame | None) -> Start:
    """With the drives of a frame, or with none."""
    circuit = start.bare
    ranks = [m for m in allowed_mixers(circuit.mixers, LAST_RANK - 2) if m % 2 == 0]
    if not ranks:
        return start
    g = {m: np.array([junction.g(m) for junction in circuit.junctions]) for m in ranks}
    expansion = start.expansion
    stiffness = 0 * g[ranks[0]] if start.g2 is None else -start.g2
    tones = expansion.own_frequencies[len(circuit.modes) :, None]
    detunings = tones - expansion.frequencies
    spread = 1 + 2 * start.quanta
    for _ in range(TURNS):
        variance = (spread * np.square(expansion.participations)).sum(axis=1)
        trial = _mean_stiffness(g, variance, np.zeros(0) if frame is None else _swings(expansion, frame))
        trial = np.nan_to_num(trial, nan=0, posinf=0, neginf=0)
        modes = _modes(circuit, trial)
        taken = np.isfinite(modes.frequencies).all(axis=0)
        if frame is not None:
            apart = (tones - modes.frequencies) * detunings >= NEAREST * detunings**2
            for k, l in frame.resonant_drives:
                apart[l, k] = True
            taken &= apart.all(axis=(0, 1))
        stiffness = np.where(taken, trial, stiffness)
        expansion = _stiffened(circuit, stiffness, modes if taken.all() else _modes(circuit, stiffness))
    return Start(expansion, -stiffness, circuit, start.quanta)


def undriven(expansion: Expansion, quanta: float | np.ndarray = 0) -> Start:
    """Self-consistent in the motion of a state with these quanta. The tones are carried along."""
    return _iterated(Start(expansion, None, expansion, quanta), None)


def driven(start: Start, frame: Frame) -> Start:
    """From the undriven start, that in the motion of the drives too, as far as the frame displaces them."""
    return _iterated(start, frame) if frame.tones else start
