"""Circuits and drives.

Energies and frequencies are f = E/h: a number in GHz, text with a unit, or an array to sweep.
"""

from qhb.circuits.base import Mode
from qhb.circuits.elements import Element
from qhb.circuits.modes import Junction, Nonlinearity
from qhb.circuits.netlist import Netlist
from qhb.circuits.single import ArrayShuntedTransmon, Potential, ShuntedTransmon, Snail, Transmon
from qhb.circuits.tones import Drive

__all__ = [
    "ArrayShuntedTransmon",
    "Drive",
    "Element",
    "Junction",
    "Mode",
    "Netlist",
    "Nonlinearity",
    "Potential",
    "ShuntedTransmon",
    "Snail",
    "Transmon",
]
