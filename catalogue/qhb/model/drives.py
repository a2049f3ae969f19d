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
    """One tone displaces each a_k by plus_k exp(-iωt) + (minus_k exp(-iωt))*, and so a_k + a_k† by their sum."""

    plus: "np.ndarray"
    minus: "np.ndarray"


def coupling(name: str) -> str:
    """``"momentum"`` or ``"position"``, which circuits call charge and flux."""
    if not isinstance(name, str) or name.strip().lower() not in COUPLINGS:
        raise InputError(f"couples_to must be one of {', '.join(COUPLINGS)}; got {quoted(name)}")
    return COUPLINGS[name.strip().lower()]


def response(raising: "np.ndarray", lowering: "np.ndarray", omega_o: Numeric, omega_d: Numeric) -> Displacement:
    """F / (ω_d − ω_o) and −F̄ / (ω_d + ω_o). Where F is zero, as in a (1:1) frame, the mode may be at resonance."""
    return Displacement(raising / (omega_d - omega_o + (raising == 0) * omega_o), -lowering / (omega_d + omega_o))
