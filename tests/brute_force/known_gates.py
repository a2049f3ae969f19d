"""The gates of the reference table, as an expansion and a transition."""

from helpers import expansion_of, system
from independent_numerics import NETWORKS
from qhb.model.transition import Transition

LABELS = {
    "2 memory = buffer + pump": {"memory": -2, "buffer": 1, "pump": 1},
    "target = pump": {"target": -1, "pump": 1},
    "q1 = q2 + pump": {"q1": -1, "q2": 1, "pump": 1},
    "bob = alice + 2 pump": {"bob": -1, "alice": 1, "pump": 2},
    "bob = alice + pump": {"bob": -1, "alice": 1, "pump": 1},
    "3 qubit + package = 2 pump": {"qubit": -3, "package": -1, "pump": 2},
}
ATS, CROSS_RESONANCE, *_, SPURIOUS = NETWORKS["resonances"]


def gate(known, offset=8e-4):
    """The expansion, with its drive off the resonance as a prediction would be, and the transition."""
    expansion = expansion_of(system(known["file"]).vary(drive_frequency=known["drive_frequency"] + offset))
    label = tuple(LABELS[known["process"]].get(name, 0) for name in (*expansion.modes, "pump"))
    return expansion, Transition(label, tuple(known["level"].get(name, 0) for name in expansion.modes))
