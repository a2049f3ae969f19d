"""The ξ of a drive whose strength is given as the Stark shift that it causes."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from qhb.analyses import effective
from qhb.analyses.effective import Effective
from qhb.analyses.estimates import somewhere
from qhb.analyses.levels import Levels
from qhb.catalogue import Catalogue
from qhb.circuits.device import Device
from qhb.model.oscillator import Oscillator
from qhb_builder.errors import InputError

PROBE = 1e-8


def power_for_shift(
    shift: Callable[[np.ndarray], np.ndarray], wanted: np.ndarray, *, roughly: bool = False
) -> np.ndarray:
    """The smallest |ξ|² whose `shift` is as wanted, by secant steps up from no drive. `roughly` never refuses."""
    power, slope = 0 * wanted, shift(0 * wanted + PROBE) / PROBE
    if roughly:
        return np.minimum(abs(wanted) / (abs(slope) + 1e-30), 10)
    if np.any(wrong := (wanted != 0) & (wanted * slope <= 0)):
        raise InputError(
            f"at this order the drive shifts f01 the other way, or not at all{somewhere(wrong)};"
            " check the sign of stark_shift, or give xi_squared"
        )
    miss = -wanted
    with np.errstate(all="ignore"):
        for _ in range(30):
            moved = np.clip(np.nan_to_num(power - miss / slope), 0, 1e4)
            new = shift(moved) - wanted
            secant = (new - miss) / (moved - power)
            power, miss, slope = moved, new, np.where(secant / slope > 0.1, secant, slope)
            if not (lost := abs(miss) > 1e-9 * abs(wanted) + 1e-13).any():
                return power
    raise InputError(
        f"no drive strength within the series gives this stark_shift{somewhere(lost)}; lower it, or give xi_squared"
    )


def _f01_shift(device: Device, K: Effective) -> np.ndarray:
    """The first mode's f01 less its bare frequency, which would cost digits."""
    levels, one = Levels(device, K), K.frame.unit(0)[: len(device.modes)]
    return levels.shift(one)[0][-1] - levels.shift((0,) * len(one))[0][-1]


def _stark_shift(device: Device, K: Effective, l: int) -> Callable[[np.ndarray], np.ndarray]:
    """The function from the |ξ|² of one tone alone to the shift of f01."""
    undriven = _f01_shift(device, K.undriven())

    def shift(power: np.ndarray) -> np.ndarray:
        alone = replace(K, xi=[np.sqrt(power) * (index == l) for index in range(len(K.xi))])
        return _f01_shift(device, alone) - undriven

    return shift


def driven(
    catalogue: Catalogue, device: Device, oscillator: Oscillator, order: int, *, roughly: bool = False
) -> Effective:
    """K, with every ξ known."""
    K = effective.evaluate(catalogue, device, oscillator, order)
    xi = list(K.xi)
    for l, tone in enumerate(device.drives):
        if tone.stark_shift is not None:
            power = power_for_shift(_stark_shift(device, K, l), device._flat(tone.stark_shift), roughly=roughly)
            xi[l] = np.sqrt(power) * np.exp(1j * device._flat(tone.phase))
    return replace(K, xi=xi)
