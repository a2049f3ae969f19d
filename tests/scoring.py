"""Random circuits, and how qhb's figures for them compare with exact numerics."""

import warnings
from contextlib import suppress
from typing import NamedTuple

import numpy as np

import qhb
from brute_force import expand, fock_levels
from qhb.circuits import Drive, Element, Netlist, ShuntedTransmon, Snail, Transmon

FLOOR = 2e-8
"""In GHz: about the error of the exact numerics."""


class Score(NamedTuple):
    """The miss in error bars, whether the result has no warning, and whether it is near in absolute terms."""

    bars: float
    quiet: bool
    near: bool


class Summary(NamedTuple):
    quiet: float
    inside: float
    worst: float
    slack: float
    near: float


def summary(scores):
    bars, quiet, near = np.transpose(scores)
    bars = bars[quiet > 0]
    return Summary(quiet.mean(), (bars <= 1).mean(), bars.max(), 1 / np.median(bars), near.mean())


def one_mode(rng, number):
    """In turn a transmon with E_J/E_C from 50 to 250, a shunted one, and a SNAIL."""
    if number % 3 == 0:
        ratio = np.exp(rng.uniform(np.log(50), np.log(250)))
        EC = 5.5 / np.sqrt(8 * ratio)
        return Transmon(EJ=ratio * EC, EC=EC)
    if number % 3 == 1:
        return ShuntedTransmon(EJ=rng.uniform(4, 15), EC=rng.uniform(0.12, 0.25), EL=rng.uniform(15, 25))
    return Snail(rng.uniform(60, 150), rng.uniform(0.08, 0.2), rng.uniform(0.05, 0.2), rng.uniform(0.1, 0.45))


def _level(estimate, miss, quiet):
    return Score(abs(miss) / (estimate.error + FLOOR), quiet, abs(miss) < 1e-4)


def driven_levels(catalogue, seed, count):
    """With drives from 0.3 to 2.4 times the mode's frequency, and |ξ|² up to 0.5. Near is within 0.1 MHz."""
    rng, scores = np.random.default_rng(seed), []
    for number in range(count):
        circuit = one_mode(rng, number)
        f = circuit.normal_modes[0].frequency * rng.uniform(0.3, 2.4)
        system = qhb.System(circuit, Drive(f, xi_squared=rng.uniform(0, 0.5)), catalogue=catalogue)
        with warnings.catch_warnings(action="ignore"):
            spectrum, exact = system.spectrum(order=8), system.floquet(levels=3).levels
        for n in (1, 2):
            miss = (spectrum.energy(n).value - exact[n].energy + exact[0].energy + f / 2) % f - f / 2
            if not exact[n].ambiguous:
                scores.append(_level(spectrum.energy(n), miss, not spectrum.warnings))
    return scores


def network_levels(catalogue, seed, count):
    """Of chains with any detunings; some have an inductor and a flux, which bring in odd mixers."""
    rng, scores = np.random.default_rng(seed), []
    for number in range(count):
        nodes = "abc"[: 3 if number % 3 == 2 else 2]
        elements = [Element((node, "ground"), EJ=rng.uniform(22, 40), C=rng.uniform(120, 170)) for node in nodes]
        elements += [Element((node, "b"), C=rng.uniform(0.2, 6)) for node in nodes if node != "b"]
        if number % 2:
            elements.append(Element(("b", "ground"), EL=rng.uniform(40, 70), flux=rng.uniform(0.1, 0.3)))
        with warnings.catch_warnings(action="ignore"):
            spectrum = qhb.System(Netlist(elements), catalogue=catalogue).spectrum(order=8)
        exact = fock_levels(expand(Netlist(elements)), (20, 20) if len(nodes) == 2 else (13, 13, 13))
        levels = [(level, exact[state]) for state, level in spectrum.levels.items() if any(state)]
        scores += [_level(level, level.value - true, not spectrum.warnings) for level, true in levels]
    return scores


def resonances(catalogue, seed, count):
    """The worse of the place and the strength counts. Near is within 1 MHz and 5%."""
    rng, scores = np.random.default_rng(seed), []
    for number in range(count):
        process = str(rng.choice(["3:1", "3:2", "4:2", "4:3"] if number % 3 == 2 else ["3:1", "4:2", "5:3", "6:4"]))
        system = qhb.System(one_mode(rng, number), Drive(9, xi_squared=rng.uniform(0.01, 0.5)), catalogue=catalogue)
        with warnings.catch_warnings(action="ignore"), suppress(qhb.InputError):
            found, exact = system.resonance(process), system.resonance(process, floquet=True).floquet
            place, rabi = abs(found.drive_frequency.value - exact.drive_frequency), abs(found.rabi.value - exact.rabi)
            bars = max(place / (found.drive_frequency.error + exact.error + FLOOR), rabi / (found.rabi.error + FLOOR))
            if not exact.ambiguous:
                scores.append(Score(bars, not found.warnings, place < 1e-3 and rabi < 0.05 * exact.rabi))
    return scores
