"""The linear response of a mode to a drive, which the displaced frame removes."""

from typing import TYPE_CHECKING, NamedTuple

from qhb.model.series import Numeric
from qhb.support.errors import InputError, quoted

if TYPE_CHECKING:
    import numpy as np

COUPLINGS = {"momentum": "momentum", "charge": "momentum", "position": "position", "flux": "position"}
FORCES = {"position": (0.5, 0.5), "momentum": (0.5j, -0.5j)}
"""F and F̄ of cos(ωt) (a + a†) and of −i cos(ωt) (a − a†), written as (F a† + F̄ a) exp(-iωt) + h.c."""


class Displacement(NamedTuple):
    """How one tone displaces the modes: a_k by plus_k exp(-iωt) + (minus_k exp(-iωt))*.

    So the tone displaces a_k + a_k† by (plus_k + minus_k) exp(-iωt) + c.c. Both arrays run over the modes.
    """

    plus: "np.ndarray"
    minus: "np.ndarray"


def coupling(name: str) -> str:
    """The standard name of a coupling: ``"momentum"`` for a charge, and ``"position"`` for a flux."""
    if not isinstance(name, str) or name.strip().lower() not in COUPLINGS:
        raise InputError(f"couples_to must be one of {', '.join(COUPLINGS)}; got {quoted(name)}")
    return COUPLINGS[name.strip().lower()]


def response(raising: "np.ndarray", lowering: "np.ndarray", omega_o: Numeric, omega_d: Numeric) -> Displacement:
    """The displacement by a force (F a† + F̄ a) exp(-iω_d t) + h.c., where F is `raising` and F̄ is `lowering`.

        plus = F / (ω_d − ω_o),    minus = −F̄ / (ω_d + ω_o)

    A (1:1) frame leaves the resonant half of the force in H, so F is zero there and ω_d may equal ω_o.
    """
    detuning = omega_d - omega_o
    keeps_off_zero = (raising == 0) * omega_o
    return Displacement(plus=raising / (detuning + keeps_off_zero), minus=-lowering / (omega_d + omega_o))
