"""The frame for a device that names none."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any

import numpy as np

from qhb.analyses import effective
from qhb.analyses.effective import Effective
from qhb.analyses.levels import Levels
from qhb.analyses.nearby import WORTH_A_WARNING, smallness, survey
from qhb.analyses.strengths import driven
from qhb.catalogue import Catalogue
from qhb.circuits.base import Mode
from qhb.circuits.device import Device
from qhb.model.frames import Frame, Label, less
from qhb.model.oscillator import Oscillator
from qhb.model.resonances import EXACT
from qhb_builder.errors import InputError

WORTH_A_FRAME = 0.01
NEARLY_RESONANT = 0.35
"""A drive within this part of its mode's frequency is tried in the (1:1) frame too, if its Stark shift
converges badly.
"""


def _resonant_drives(device: Device, reach: Callable[[Mode], Any]) -> list[Label]:
    generic, found = device._oscillator("generic")._frame, []
    for l, tone in enumerate(device.drives):
        mode = device.modes[k := device._driven_mode(tone)]
        if np.all(abs(tone.frequency / mode.frequency - 1) <= reach(mode)):
            found.append(less(generic.unit(len(device.modes) + l), k))
    return found


def _conditions(device: Device, generic: Frame, labels: list[Label]) -> str:
    """The frame of as many of these processes as can hold together, the first ones first."""
    chosen: list[str] = []
    for label in labels:
        try:
            trial = device._oscillator(", ".join([*chosen, generic.process_text(label)]))
            effective.displacements(device, trial._frame)
            effective.parameters(device, trial, 1)
        except InputError:
            continue
        if len(trial._frame.bases) < generic.size - len(chosen):
            chosen.append(generic.process_text(label))
    return ", ".join(chosen) or "generic"


def _by_frequency(catalogue: Catalogue, device: Device, order: int) -> Oscillator:
    """The frame that keeps the strongest processes which are near at every point of the sweep."""
    generic = device._oscillator("generic")._frame
    own = device._frequencies()
    count, eta = len(device.modes), smallness(device)
    # Displacing a drive away fails where it is about as far from its mode as the mode is shifted.
    resonant = _resonant_drives(device, lambda mode: 1.5 * (eta * mode.lambda_) ** 2 + EXACT)
    text, K = _conditions(device, generic, resonant), None
    for _ in range(2):  # first from the bare frequencies, and then from the levels that the first choice gives
        oscillator = device._oscillator(text, device.keep)
        xi = K.xi if K else effective.displacements(device, oscillator._frame)
        near = [
            one
            for one in survey(device, generic, order, own, K, xi)
            if one.angle.max() > WORTH_A_FRAME and one.angle.all()
        ]
        labels = [
            one.label
            for one in near
            if sum(map(abs, one.label)) <= order + 2 and not _is_drive_of_mode(one.label, count)
        ]
        text = _conditions(device, generic, resonant + labels)
        if K is None and generic.size > 1:
            K = driven(catalogue, device, device._oscillator(text, device.keep), min(order, 6), roughly=True)
    return device._oscillator(text, device.keep)


def _is_drive_of_mode(label: Label, count: int) -> bool:
    modes, tones = ([n for n in part if n] for part in (label[:count], label[count:]))
    return len(modes) == len(tones) == 1 and modes[0] == -tones[0]


def _roughness(device: Device, K: Effective) -> float:
    """The largest relative error of the first mode's Stark shift."""
    shift = Levels(device, K).f01()._less(Levels(device, K.undriven()).f01())
    return float(np.max(shift.error) / (np.max(abs(shift.value)) + 1e-12))


def resolve(catalogue: Catalogue, device: Device, order: int) -> Effective:
    """K in the device's frame.

    If it has none, in the one that its frequencies suggest, or another that converges better.
    """
    if device.frame is not None:
        return driven(catalogue, device, device._oscillator(device.frame, device.keep), order)
    first, generic = _by_frequency(catalogue, device, order), device._oscillator("generic", device.keep)
    others = [
        _conditions(device, generic._frame, labels)
        for labels in (_resonant_drives(device, lambda _: NEARLY_RESONANT), [])
    ]
    others = [text for text in dict.fromkeys(others) if text != first._frame.text and device.drives]
    best, roughness, refusal = None, np.inf, InputError()
    try:
        best = driven(catalogue, device, first, order)
        roughness = _roughness(device, best) if others and order > 2 else 0.0
    except InputError as error:
        refusal = error
    for text in others if roughness > 0.05 else ():
        with suppress(InputError):
            K = driven(catalogue, device, device._oscillator(text, device.keep), order)
            missed = [
                near for near in survey(device, K.frame, order, K.frequencies, K, K.xi) if not K.frame.keeps(near.label)
            ]
            safe = all(near.angle.max() < WORTH_A_WARNING for near in missed)
            if safe and (trial := _roughness(device, K)) < roughness / 3:
                best, roughness = K, trial
    if best is None:
        raise refusal
    return best
