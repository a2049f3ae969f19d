"""The linear response of a mode to a drive, which the displaced frame removes."""

from typing import Any

from qhb_builder.errors import InputError, quoted

COUPLINGS = {"momentum": "momentum", "charge": "momentum", "position": "position", "flux": "position"}


def coupling(name: str) -> str:
    """``"momentum"`` or ``"position"``, which circuits call charge and flux."""
    if not isinstance(name, str) or name.strip().lower() not in COUPLINGS:
        raise InputError(f"couples_to must be one of {', '.join(COUPLINGS)}; got {quoted(name)}")
    return COUPLINGS[name.strip().lower()]


def response(omega_o: Any, omega_d: Any, couples_to: str, *, resonant: bool = False) -> tuple[Any, Any]:
    """(α₊, α₋*) for a unit amplitude Ω, where a is displaced by α₊ exp(-iω_d t) + α₋ exp(iω_d t). Their sum is ξ.

    The drive is Ω cos(ω_d t) (a + a†) for position, and −iΩ cos(ω_d t) (a − a†) for momentum. In a (1:1) frame, which
    is `resonant`, the co-rotating half is not displaced.
    """
    force = 0.5 if couples_to == "position" else 0.5j
    return 0.0 if resonant else force / (omega_d - omega_o), -force.conjugate() / (omega_d + omega_o)


def epsilon(omega_o: Any, omega_d: Any, couples_to: str) -> Any:
    """ε of the linear term ε (ξ A† + ξ* A) that stays in a (1:1) frame."""
    return (omega_o + omega_d) * (-1 if couples_to == "position" else 1)
