"""Families of circuits that keep their measured spectrum while a design parameter varies.

A family has a name that can be varied like a parameter, though the circuit has no such field: ``ratio`` is E_L/E_J
at the same f01 and anharmonicity, and ``phi_zps`` is the zero-point spread of the phase at the same f01.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from qhb.brute_force.lone_mode import diagonalize
from qhb.circuits.base import Circuit
from qhb.circuits.device import Device
from qhb.circuits.kinds.shunted import ShuntedTransmon
from qhb.circuits.kinds.single_mode import SingleMode
from qhb.circuits.kinds.transmon import Transmon, TunableTransmon
from qhb.reading.quantities import Checked, Real, checked, read
from qhb.support.errors import InputError


def _exact_f01(circuit: Circuit) -> float:
    return diagonalize(circuit.expansion, 2).energies[1]


def _with_ratio(circuit: Circuit, ratios: np.ndarray) -> list[Circuit]:
    """The shunted transmon with each E_L/E_J that has this circuit's f01 and anharmonicity."""
    is_transmon = isinstance(circuit, Transmon | TunableTransmon)
    is_unbiased_shunted = isinstance(circuit, ShuntedTransmon) and not np.any(circuit.flux)
    if not is_transmon and not is_unbiased_shunted:
        raise InputError("ratio varies the shunt of a transmon or a shunted transmon at zero flux; use such a circuit")
    _, f01, f02 = diagonalize(circuit.expansion, 3).energies
    anharmonicity = f02 - 2 * f01
    members: list[Circuit] = []
    for given in ratios:
        ratio = read("ratio", given, sign="positive")
        members.append(ShuntedTransmon.from_spectrum(Checked(f01), Checked(anharmonicity), ratio=ratio))
    return members


def _with_phi_zps(circuit: Circuit, spreads: np.ndarray) -> list[Circuit]:
    """The circuit with each φ_zps that has this circuit's f01.

    No fit is needed. φ_zps⁴ is proportional to E_C, and a common factor on all energies changes f01 but not φ_zps.
    """
    if not isinstance(circuit, SingleMode) or not hasattr(circuit, "EJ"):
        raise InputError("phi_zps varies a circuit that has EJ and EC; vary one of this circuit's own parameters")
    f01 = _exact_f01(circuit)
    members: list[Circuit] = []
    for given in spreads:
        spread = read("phi_zps", given, sign="positive")
        EC = circuit.EC * (spread / circuit.phi_zps) ** 4
        detuned = circuit.adjusted({"EC": Checked(EC)})
        members.append(detuned.scaled(f01 / _exact_f01(detuned)))
    return members


FAMILIES: dict[str, Callable[[Circuit, np.ndarray], list[Circuit]]] = {"ratio": _with_ratio, "phi_zps": _with_phi_zps}


def is_one(device: Device, name: str) -> bool:
    """Whether a name means a family. A parameter of the circuit that has the same name comes first."""
    return name in FAMILIES and not device.circuit.accepts(name)


def varied(device: Device, name: str, values: Real) -> Device:
    """The device swept along a family, or along any other parameter alone."""
    if not is_one(device, name):
        return device.varied({name: checked(values)})
    members = FAMILIES[name](device.circuit, np.ravel(values))

    # The members differ only in their energies, so arrays of those make one swept circuit of them all.
    energies = {}
    for key, parameter in members[0].adjustable().items():
        if parameter.unit == "GHz":
            by_member = [getattr(member, key) for member in members]
            energies[key] = checked(np.reshape(by_member, np.shape(values)))
    return replace(device, circuit=replace(members[0], **energies))
