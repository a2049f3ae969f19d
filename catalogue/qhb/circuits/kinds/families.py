"""Families of circuits that keep their measured spectrum while a design parameter varies."""

from dataclasses import replace

import numpy as np

from qhb.brute_force.plane_waves import diagonalize
from qhb.circuits.base import Circuit
from qhb.circuits.device import Device
from qhb.circuits.kinds.single import ShuntedTransmon
from qhb.circuits.kinds.single_mode import SingleMode
from qhb.circuits.kinds.transmon import Transmon, TunableTransmon
from qhb.reading.quantities import Checked, Real, checked, read
from qhb.support.errors import InputError


def _at_ratio(circuit: Circuit, ratio: float) -> Circuit:
    """E_L/E_J, at the same f01 and anharmonicity."""
    unbiased = isinstance(circuit, ShuntedTransmon) and not np.any(circuit.flux)
    if not unbiased and not isinstance(circuit, Transmon | TunableTransmon):
        raise InputError("ratio varies the shunt of a transmon or a shunted transmon at zero flux; use such a circuit")
    _, first, second = diagonalize(circuit.expansion, 3).energies
    ratio = read("ratio", ratio, sign="positive")
    return ShuntedTransmon.from_spectrum(Checked(first), Checked(second - 2 * first), ratio=ratio)


def _at_spread(circuit: Circuit, spread: float) -> Circuit:
    """φ_zps, at the same f01."""
    if not isinstance(circuit, SingleMode) or not hasattr(circuit, "EJ"):
        raise InputError("phi_zps varies a circuit that has EJ and EC; vary one of this circuit's own parameters")
    EC = circuit.EC * (read("phi_zps", spread, sign="positive") / circuit.phi_zps) ** 4
    changed = circuit.adjusted({"EC": Checked(EC)})
    before, after = (diagonalize(one.expansion, 2).energies[1] for one in (circuit, changed))
    return changed.scaled(before / after)


FAMILIES = {"ratio": _at_ratio, "phi_zps": _at_spread}


def is_one(device: Device, name: str) -> bool:
    return name in FAMILIES and not device.circuit.accepts(name)


def varied(device: Device, name: str, values: Real) -> Device:
    """Along one of the families, or with any other parameter varied alone."""
    if not is_one(device, name):
        return device.varied({name: checked(values)})
    circuits = [FAMILIES[name](device.circuit, value) for value in np.ravel(values)]
    energies = [key for key, parameter in circuits[0].adjustable().items() if parameter.unit == "GHz"]
    arrays = {key: checked(np.reshape([getattr(one, key) for one in circuits], np.shape(values))) for key in energies}
    return replace(device, circuit=replace(circuits[0], **arrays))
