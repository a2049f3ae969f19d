"""Random circuits, and how qhb's figures for them compare with exact numerics."""

import warnings
from contextlib import suppress
from math import comb
from typing import NamedTuple

import numpy as np

import qhb
from qhb.brute_force.solver import wrapped
from qhb.circuits import Drive, Element, Netlist, ShuntedTransmon, Snail, Transmon

FLOOR = 2e-8
"""In GHz: about the error of the exact numerics."""


class Score(NamedTuple):
    """The miss in error bars, whether the result has no warning, and whether it is near in absolute terms.

    The miss counts in bars that hold the error of the exact value too, and `own` is qhb's part of such a bar.
    """

    bars: float
    quiet: bool
    near: bool
    own: float = 1.0


class Summary(NamedTuple):
    quiet: float
    inside: float
    worst: float
    slack: float
    near: float


def summary(scores):
    """The slack is that of qhb's own bars, where they are wider than the error of the exact value."""
    bars, quiet, near, own = np.transpose(scores)
    resolved = quiet * own > 1 / 2
    slack = 1 / np.median(bars[resolved] / own[resolved])
    bars = bars[quiet > 0]
    return Summary(quiet.mean(), (bars <= 1).mean(), bars.max(), slack, near.mean())


def one_mode(rng, number):
    """In turn a transmon with E_J/E_C from 50 to 250, a shunted one, and a SNAIL."""
    if number % 3 == 0:
        ratio = np.exp(rng.uniform(np.log(50), np.log(250)))
        EC = 5.5 / np.sqrt(8 * ratio)
        return Transmon(EJ=ratio * EC, EC=EC)
    if number % 3 == 1:
        return ShuntedTransmon(EJ=rng.uniform(4, 15), EC=rng.uniform(0.12, 0.25), EL=rng.uniform(15, 25))
    return Snail(rng.uniform(60, 150), rng.uniform(0.08, 0.2), rng.uniform(0.05, 0.2), rng.uniform(0.1, 0.45))


def _drive(rng, frequency):
    """From 0.3 to 2.4 times a mode's frequency, with |ξ|² up to 0.5."""
    return {"frequency": frequency * rng.uniform(0.3, 2.4), "xi_squared": rng.uniform(0, 0.5)}


def _chain(rng, number, most=3):
    """Of two or three transmons with any detunings. Every other has an inductor and a flux, and so odd mixers."""
    nodes = "abc"[: most if number % 3 == 2 else 2]
    elements = [Element((node, "ground"), EJ=rng.uniform(22, 40), C=rng.uniform(120, 170)) for node in nodes]
    elements += [Element((node, "b"), C=rng.uniform(0.2, 6)) for node in nodes if node != "b"]
    if number % 2:
        elements.append(Element(("b", "ground"), EL=rng.uniform(40, 70), flux=rng.uniform(0.1, 0.3)))
    return Netlist(elements)


def driven_modes(catalogue, seed, count):
    rng = np.random.default_rng(seed)
    for number in range(count):
        circuit = one_mode(rng, number)
        yield qhb.System(circuit, Drive(**_drive(rng, circuit.normal_modes[0].frequency)), catalogue=catalogue)


def networks(catalogue, seed, count):
    rng = np.random.default_rng(seed)
    return (qhb.System(_chain(rng, number), catalogue=catalogue) for number in range(count))


def driven_networks(catalogue, seed, count):
    """Of two modes, since three take minutes exactly. The drive is on the first."""
    rng = np.random.default_rng(seed)
    for number in range(count):
        circuit = _chain(rng, number, most=2)
        yield qhb.System(circuit, Drive(**_drive(rng, circuit.normal_modes[0].frequency)), catalogue=catalogue)


class Exact(NamedTuple):
    """The levels of up to two quanta by state, their error, and the states that are too mixed to name a level."""

    energies: dict
    error: float
    ambiguous: tuple


def exact_levels(system):
    with warnings.catch_warnings(action="ignore"):
        found = system.floquet(levels=comb(len(system.modes) + 2, 2))
    ambiguous = tuple(tuple(level.state) for level in found.levels if level.ambiguous)
    return Exact({tuple(level.state): level.energy for level in found.levels}, found.error, ambiguous)


def level_scores(system, order, exact):
    """Of the series. Near is within 0.1 MHz. A level with an ambiguous exact name counts only if it has no warning."""
    with warnings.catch_warnings(action="ignore"):
        spectrum = system.spectrum(order=order)
    for state, level in spectrum.levels.items():
        if any(state) and state in exact.energies and not (spectrum.warnings and state in exact.ambiguous):
            miss = level.value - exact.energies[state]
            miss = abs(wrapped(miss, system.drives[0].frequency) if system.drives else miss)
            bar = level.error + exact.error + FLOOR
            yield Score(miss / bar, not spectrum.warnings, miss < 1e-4, level.error / bar)


def levels(systems, orders=(8,)):
    """The scores by order, of which None is the default one. A circuit that exact numerics refuse is left out."""
    scores = {order: [] for order in orders}
    for system in systems:
        with suppress(qhb.LimitError):
            exact = exact_levels(system)
            for order in orders:
                scores[order] += level_scores(system, order, exact)
    return scores


def _gate(found, exact):
    place, rabi = abs(found.drive_frequency.value - exact.drive_frequency), abs(found.rabi.value - exact.rabi)
    bars = np.divide([place, rabi], np.add([found.drive_frequency.error, found.rabi.error], exact.error + FLOOR))
    return Score(bars.max(), not found.warnings, place < 1e-3 and rabi < 0.05 * exact.rabi)


def gates(catalogue, seed, count):
    """Between a transmon and a second one of higher frequency. They are scored as `resonances` are."""
    rng, scores = np.random.default_rng(seed), []
    processes = ("b = pump", "b + pump = 2 a", "b = a + 2 pump", "a + b = 2 pump")
    for number in range(count):
        elements = [Element(("a", "ground"), EJ=rng.uniform(20, 26), C=rng.uniform(130, 160))]
        elements.append(Element(("b", "ground"), EJ=rng.uniform(30, 45), C=rng.uniform(90, 120)))
        elements.append(Element(("a", "b"), C=rng.uniform(0.5, 5)))
        drive = Drive(3, xi_squared=rng.uniform(0.01, 0.3), mode="a", name="pump")
        system = qhb.System(Netlist(elements), drive, catalogue=catalogue)
        process = processes[number % len(processes)]
        with warnings.catch_warnings(action="ignore"), suppress(qhb.InputError, qhb.LimitError):
            scores.append(_gate(system.resonance(process), system.resonance(process, floquet=True).floquet))
    return scores


def resonances(catalogue, seed, count):
    """The worse of the place and the strength counts. Near is within 1 MHz and 5%."""
    rng, scores = np.random.default_rng(seed), []
    for number in range(count):
        process = str(rng.choice(["3:1", "3:2", "4:2", "4:3"] if number % 3 == 2 else ["3:1", "4:2", "5:3", "6:4"]))
        system = qhb.System(one_mode(rng, number), Drive(9, xi_squared=rng.uniform(0.01, 0.5)), catalogue=catalogue)
        with warnings.catch_warnings(action="ignore"), suppress(qhb.InputError):
            found = system.resonance(process)
            exact = found.floquet or system.resonance(process, floquet=True).floquet
            place, rabi = abs(found.drive_frequency.value - exact.drive_frequency), abs(found.rabi.value - exact.rabi)
            bars = max(place / (found.drive_frequency.error + exact.error + FLOOR), rabi / (found.rabi.error + FLOOR))
            if not exact.ambiguous:
                scores.append(Score(bars, not found.warnings, place < 1e-3 and rabi < 0.05 * exact.rabi))
    return scores
