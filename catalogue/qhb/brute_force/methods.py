"""Whether exact numerics take a circuit, and at what effort."""

from enum import Enum, auto

from qhb.brute_force.propagator_solver import acts_on_one_mode
from qhb.circuits.expansion import Expansion
from qhb.model.transition import Transition
from qhb.support.errors import InputError


class Effort(Enum):
    """What an exact calculation costs."""

    QUICK = auto()
    SLOW = auto()
    IMPOSSIBLE = auto()


def check_one_drive(expansion: Expansion) -> None:
    if len(expansion.tones) != 1:
        raise InputError(
            f"Floquet theory needs exactly one drive, and this system has {len(expansion.tones)}; give it one"
        )


def can_ramp(expansion: Expansion) -> bool:
    """Whether the exact ramps of a landscape serve this circuit."""
    return len(expansion.modes) == 1 and acts_on_one_mode(expansion)


def effort(expansion: Expansion, wanted: Transition) -> Effort:
    """What the anticrossing of a transition costs."""
    if expansion.sweep.shape:
        return Effort.IMPOSSIBLE
    return Effort.QUICK if can_ramp(expansion) else Effort.SLOW
