"""Circuits and drives.

Energies and frequencies are f = E/h: a number in GHz, text with a unit, or an array to sweep.
"""

from qhb.circuits.base import Mode
from qhb.circuits.elements import Element
from qhb.circuits.junction import Junction
from qhb.circuits.maxwell import Maxwell
from qhb.circuits.measured import Measured
from qhb.circuits.modes import Nonlinearity
from qhb.circuits.netlist import Netlist
from qhb.circuits.participations import Participations
from qhb.circuits.polynomial import Polynomial
from qhb.circuits.potential import Potential
from qhb.circuits.single import ArrayShuntedTransmon, ShuntedTransmon, Snail
from qhb.circuits.tones import Drive
from qhb.circuits.transmon import Transmon, TunableTransmon

__all__ = [
    "ArrayShuntedTransmon",
    "Drive",
    "Element",
    "Junction",
    "Maxwell",
    "Measured",
    "Mode",
    "Netlist",
    "Nonlinearity",
    "Participations",
    "Polynomial",
    "Potential",
    "ShuntedTransmon",
    "Snail",
    "Transmon",
    "TunableTransmon",
]
