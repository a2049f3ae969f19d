"""Which processes lie near a device's frequencies, and the reasons to doubt a result.

A coupling's size is estimated here to its order of magnitude only, to decide what to keep and what to warn of.
No value that qhb reports rests on it.
"""

from collections.abc import Iterator, Sequence
from functools import cache, reduce
from math import perm, prod, sqrt
from typing import Any, NamedTuple

import numpy as np

from qhb.analyses import ladder
from qhb.analyses.effective import Effective
from qhb.analyses.estimates import somewhere
from qhb.circuits.device import Device
from qhb.model.frames import Frame, Label, negated
from qhb.model.resonances import EXACT, reachable_labels
from qhb_builder.families import portions

WINDOW = 0.1
"""A process is near if it is detuned by less than this part of the slowest mode."""
WORTH_A_WARNING = 0.05
LARGE_SPREAD = 0.58
SAMPLE = 400


class Near(NamedTuple):
    """A process, with its detuning and its mixing angle (coupling over detuning) at some points of the sweep."""

    label: Label
    detuning: np.ndarray
    angle: np.ndarray


def smallness(device: Device) -> Any:
    """The factor by which a coupling shrinks with each further leg. Its weights fit the couplings up to eight legs."""
    mixers, omega = device._oscillator("generic")._allowed(4), device.modes[0].frequency
    each = (((2.7 if m == 3 else 5) * abs(device.circuit.g(m)) / omega) ** (1 / (m - 2)) for m in mixers)
    return reduce(np.maximum, each, 0 * omega)


def rough_coupling(scale: Any, eta: Any, legs: Sequence[Any], label: Label, state: Sequence[int]) -> Any:
    """The matrix element from `state` through a process. `legs` holds each λ and each |ξ|."""
    size = sum(map(abs, label))
    bosons = prod(perm(max(n, n - change), abs(change)) for n, change in zip(state, label, strict=False))
    return (
        scale
        * eta ** (size - 2 if size > 2 else 4 - size)
        * prod(leg ** abs(n) for leg, n in zip(legs, label, strict=True))
        * sqrt(bosons)
    )


def survey(
    device: Device, frame: Frame, order: int, turning: Sequence[Any], K: Effective | None, xi: Sequence[Any]
) -> list[Near]:
    """The processes that are near for a state of at most two quanta, strongest first.

    A detuning counts in the frame, where it is a denominator of the series, and between the levels of `K`.
    """
    count, points = len(device.modes), prod(device.shape)
    picked = np.unique(np.linspace(0, points - 1, min(points, SAMPLE)).astype(int))

    def sample(value: Any) -> np.ndarray:
        return np.broadcast_to(value, (points,))[picked]

    own = np.array(device._frequencies())[:, picked]
    in_frame, eta = np.array(list(map(sample, turning))), device._flat(smallness(device))[picked]
    legs = [abs(device._flat(mode.lambda_)[picked]) for mode in device.modes] + [abs(sample(one)) for one in xi]
    summed = {key: c[:, picked] for key, c in K.summed([K.order]).items()} if K else {}
    shift = cache(lambda quanta: ladder.diagonal(summed, quanta, (1, len(picked)))[0])
    starts = [state for size in range(3) for state in portions((2,) * count, size)]
    top = max(order, 6) if frame.size <= 2 else order
    width, found = WINDOW * own[:count].min(axis=0), []
    for label in reachable_labels(frame, top, device._oscillator("generic")._allowed(top)):
        size, gap = sum(map(abs, label)), abs(np.dot(label, in_frame))
        if not (abs(np.dot(label, own)) < width + (size * eta) ** 2 * own[0]).any() and not (gap < width).any():
            continue
        exact = (gap <= EXACT * own.max(axis=0)) & (size <= order + 2) & (not frame.keeps(label))
        best = Near(label, gap, np.where(exact, np.inf, 0.0))
        for step in (label, negated(label)):
            for state in starts:
                other = tuple(n - change for n, change in zip(state, step, strict=False))
                if min(other) >= 0 and other != state:
                    detuning = abs(shift(other) - shift(state) - np.dot(step, own)) if K else gap + np.inf
                    # The square of a coupling enters the series, with the frame's detuning under it.
                    detuning = (
                        np.minimum(detuning, gap) if 2 * size - 4 <= order and not frame.keeps(label) else detuning
                    )
                    angle = (detuning < width) * rough_coupling(own[0], eta, legs, step, state) / (detuning + 1e-30)
                    best = Near(
                        label, np.where(angle > best.angle, detuning, best.detuning), np.maximum(angle, best.angle)
                    )
        if best.angle.any():
            found.append(best)
    return sorted(found, key=lambda near: -near.angle.max())


def circuit_doubts(device: Device) -> Iterator[str]:
    spread, minima = device.circuit._junction_spread(), device.circuit._well.minima
    if spread is not None and np.any(large := (spread > LARGE_SPREAD) & (smallness(device) > 0)):
        yield (
            f"phi_zps is {np.max(spread):.2f}{somewhere(large)}, which is not small: the series converges badly, and"
            " misses tunnelling and charge dispersion"
        )
    if np.any(several := minima > 1):
        yield (
            f"the potential has several wells{somewhere(several)};"
            " the series describes one, and misses the others' levels and tunnelling"
        )


def doubts(device: Device, K: Effective) -> Iterator[str]:
    """What is amiss with the circuit, or near in frequency and not kept."""
    yield from circuit_doubts(device)
    missed = [
        near for near in survey(device, K.frame, K.order, K.frequencies, K, K.xi) if near.angle.max() > WORTH_A_WARNING
    ]
    for near in [one for one in missed if not K.frame.keeps(one.label) or sum(map(abs, one.label)) > K.order + 2][:3]:
        name, lowest = K.frame.process_text(near.label), sum(map(abs, near.label)) - 2
        remedy = f'use --frame "{name}" or --keep "{name}"' + (
            f", at order {lowest} or more" if lowest > K.order else ""
        )
        where = "somewhere in the sweep, " * bool(device.shape)
        yield (
            f"a small denominator: {where}the process {name} is {1e3 * near.detuning[near.angle.argmax()]:.3g} MHz from"
            f" resonance for some level of up to two quanta, and K leaves it out; {remedy}"
        )
