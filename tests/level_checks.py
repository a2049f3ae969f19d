"""A driven mode's spectrum beside its exact Floquet levels."""

from typing import NamedTuple

import numpy as np

import qhb
from qhb.circuits import Drive, Element, Netlist
from random_circuits import exact_levels


class Compared(NamedTuple):
    """The misses and the error bars of the levels 1 and 2 in GHz, and the spectrum's warnings as one text."""

    misses: np.ndarray
    errors: np.ndarray
    warnings: str


def driven(circuit, frequency, power):
    return qhb.System(circuit, Drive(frequency, xi_squared=power))


def compared(system, order):
    """Each bar holds the error of the exact value too."""
    spectrum = system.spectrum(order=order).series
    exact = exact_levels(system)
    levels = {n: spectrum.energy(n) for n in (1, 2)}
    misses = [abs(level.value - exact.energies[n,]) for n, level in levels.items()]
    errors = [level.error + exact.error for level in levels.values()]
    return Compared(np.array(misses), np.array(errors), " ".join(spectrum.warnings))


def exact_f01(system):
    ground, first = system.floquet(levels=2).levels
    return first.energy - ground.energy


def qubit_and_cavity(EL, between):
    """A transmon `q` and a resonator `c` with this inductive energy, joined by so many fF."""
    elements = [Element(("q", "ground"), EJ=20, C=80), Element(("c", "ground"), EL=EL, C=80)]
    return Netlist([*elements, Element(("q", "c"), C=between)])
