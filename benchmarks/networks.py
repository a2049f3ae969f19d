"""Spectra and gates of circuits with several modes: against scqubits and QuTiP, and against the circuit's size."""

import tempfile
import tracemalloc
import warnings
from functools import partial
from itertools import combinations, pairwise, product
from math import prod
from pathlib import Path

import numpy as np
import scqubits

import peers
import qhb
from qhb.circuits import Element, Junction, Netlist
from qhb.effective.evaluation import size_of
from timing import (
    cheapest,
    command,
    compare,
    comparison_header,
    header,
    import_time,
    in_turns,
    row,
    timed,
    without_peer,
)

from helpers import expansion_of  # isort: skip

KHZ = 1e-6
"""In GHz."""
FIVE_EJ = [13.5, 15.3, 12.2, 14.4, 16.1]
"""The Josephson energies of a chain of five transmons, in GHz."""


def chain(EJ):
    """A chain of transmons, the same as that of `peers.chain_zz`."""
    names = [f"q{n}" for n in range(len(EJ))]
    transmons = [Element((name, "ground"), EJ=energy, C=90) for name, energy in zip(names, EJ, strict=True)]
    couplings = [Element(neighbours, C=0.25) for neighbours in pairwise(names)]
    return Netlist(transmons + couplings)


def long_chain(size):
    """The five transmons over and over. Each repetition is a little higher, so that no two are degenerate."""
    EJ = []
    for n in range(size):
        repetition, place = divmod(n, len(FIVE_EJ))
        EJ.append(FIVE_EJ[place] + 0.13 * repetition)
    return chain(EJ)


def compare_coupler_sweep(coupler):
    """Print the row for the coupler's ZZ against its flux. Each side gets its cheapest setting that holds 1 kHz."""

    def our_zz(fluxes, order):
        spectrum = coupler.vary({"right.flux": fluxes}).spectrum(order=order)
        return spectrum.cross_kerr("q1", "q2").value

    sample = np.linspace(0, 0.3, 13)
    exact = peers.coupler_zz(sample, levels=(8, 8, 8))

    def is_accurate(zz):
        return abs(zz - exact).max() < KHZ

    truncations = sorted(product(range(3, 7), repeat=3), key=prod)
    levels = cheapest(truncations, lambda levels: is_accurate(peers.coupler_zz(sample, levels)))
    order = cheapest((2, 4, 6), lambda order: is_accurate(our_zz(sample, order)))

    fluxes = np.linspace(0, 0.3, 1000)
    ours = partial(our_zz, fluxes, order)
    theirs = partial(peers.coupler_zz, fluxes, levels)
    our_time, their_time = in_turns(partial(timed, ours, repeats=3), partial(timed, theirs), rounds=2)
    peer = f"scqubits, {' × '.join(map(str, levels))} levels"
    compare(f"the coupler's ZZ at 1,000 fluxes within 1 kHz, order {order}", our_time, peer, their_time)


def compare_five_transmons(catalogue, exact, which, smallest_zz):
    """Print the row for the pairs whose ZZ is above `smallest_zz`. Each side must get all of those to 0.5%."""

    def our_zz(order):
        spectrum = qhb.System(chain(FIVE_EJ), catalogue=catalogue).spectrum(order=order)
        pairs = combinations(range(len(FIVE_EJ)), 2)
        return np.array([spectrum.cross_kerr(f"q{i}", f"q{j}").value for i, j in pairs])

    def worst_miss(zz):
        counts = abs(exact) > smallest_zz
        return abs(zz / exact - 1)[counts].max()

    allowed_miss = 0.005
    levels = cheapest(range(3, 7), lambda levels: worst_miss(peers.chain_zz(FIVE_EJ, levels)) < allowed_miss)
    order = cheapest(range(2, 12, 2), lambda order: worst_miss(our_zz(order)) < allowed_miss)

    ours = partial(our_zz, order)
    theirs = partial(peers.chain_zz, FIVE_EJ, levels)
    work = f"ZZ of five transmons, {which}, within {worst_miss(ours()):.2%} at order {order}"
    our_time, their_time = in_turns(partial(timed, ours, repeats=3), partial(timed, theirs), rounds=2)
    compare(work, our_time, f"scqubits, {levels} levels each", their_time)


def compare_gate(catalogue, points=100):
    """Print the row for a swap's rate against the pump's amplitude. Each side must get the example's rate to 1%."""
    swap = "q1 = q2 + pump"
    example_amplitude = 0.04
    gate = qhb.System.from_example("parametric_gate", catalogue=catalogue)
    exact = gate.resonance(swap, floquet=True).floquet

    def is_accurate(rabi):
        return abs(rabi / exact.rabi - 1) < 0.01

    order = cheapest((2, 4, 6), lambda order: is_accurate(gate.resonance(swap, order=order).rabi.value))
    curve = gate.vary({"pump.flux": np.linspace(0.0005, 0.05, points)})
    our_time = timed(partial(curve.resonance, swap, order=order), repeats=3)

    def their_point(quanta, tolerance):
        """A function that computes one rate. QuTiP is told the resonant frequency, which qhb has to find."""
        return partial(peers.ParametricGate(quanta).rabi, example_amplitude, exact.drive_frequency, tolerance)

    settings = product((1, 3, 5, 7), 10.0 ** -np.arange(3, 10))
    quanta, tolerance = cheapest(settings, lambda setting: is_accurate(their_point(*setting)()))
    their_time = points * timed(their_point(quanta, tolerance), repeats=5)

    work = f"a parametric gate's rate at {points} amplitudes within 1%, order {order}"
    compare(work, our_time, f"QuTiP, states of up to {quanta} quanta", their_time)


def compare_command(catalogue, line):
    """Print the row for a whole command on the coupler, against only importing scqubits."""

    def time_command():
        return command(f"{line} tunable_coupler", catalogue.path).seconds

    our_time, their_time = in_turns(time_command, partial(import_time, "scqubits"), rounds=4)
    compare(f"`qhb {line}` of the coupler, whole process", our_time, "`import scqubits`", their_time)


def compare_default_order(coupler):
    """Print the row for the coupler's spectrum with no order, against qhb's own at order 8."""
    chosen = coupler.spectrum().order
    without_order = partial(timed, coupler.spectrum, repeats=5)
    at_order_8 = partial(timed, partial(coupler.spectrum, order=8), repeats=5)
    our_time, time_at_8 = in_turns(without_order, at_order_8, rounds=2)
    work = f"the coupler's spectrum with no order, which chooses {chosen}"
    row(work, our_time, "qhb at order 8", time_at_8, f"{our_time / time_at_8:.1f} times as long")


def show_one_junction(catalogue, modes, order):
    """Print the row for a transmon whose junction also takes a small part in many other modes."""
    frequencies = [5.1 + 0.437 * k + 0.031 * k**2 for k in range(modes)]
    participations = [0.93] + [0.01] * (modes - 1)
    system = qhb.System(Junction.from_participations(20, frequencies, participations), catalogue=catalogue)
    seconds = timed(partial(system.spectrum, order=order), repeats=5)
    without_peer(f"`spectrum`, one junction in {modes} modes, order {order}", seconds)


def against_peers(catalogue, coupler):
    """The table of qhb's times beside the peers'."""
    comparison_header()
    compare_coupler_sweep(coupler)
    exact = peers.chain_zz(FIVE_EJ, levels=6)
    compare_five_transmons(catalogue, exact, "neighbours", smallest_zz=10 * KHZ)
    compare_five_transmons(catalogue, exact, "all pairs above 0.1 kHz", smallest_zz=0.1 * KHZ)
    compare_gate(catalogue)
    compare_default_order(coupler)
    compare_command(catalogue, "spectrum --order 4")
    compare_command(catalogue, "spectrum")
    show_one_junction(catalogue, modes=5, order=6)
    show_one_junction(catalogue, modes=8, order=4)


def traced_megabytes(work):
    """The peak memory during `work`, and the memory that its result still holds afterwards."""
    tracemalloc.start()
    result = work()
    held, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    del result  # it had to live until the memory was read
    return peak / 1e6, held / 1e6


def show_size(catalogue, circuit, order):
    """Print the time and memory of a circuit's spectrum, and the memory that qhb expected beforehand."""
    system = qhb.System(circuit, catalogue=catalogue)
    size = size_of(expansion_of(system), order, 2)  # for the levels of up to two quanta
    expected = 1e3 * size.gigabytes()
    work = partial(system.spectrum, order=order)
    peak, _ = traced_megabytes(work)
    row(size.modes, size.junctions, order, timed(work, repeats=2), f"{peak:.0f} MB", f"{expected:.0f} MB")


def growth_with_the_circuit(catalogue):
    """The table of time and memory against the number of modes and the order."""
    header("Modes", "Junctions", "Order", "Time", "Memory", "Expected")
    for size in (3, 6, 12, 18, 24):
        show_size(catalogue, long_chain(size), order=4)

    frequencies = [5.1 + 0.11 * k for k in range(12)]
    participations = [0.89] + [0.01] * 11
    show_size(catalogue, Junction.from_participations(20, frequencies, participations), order=4)

    show_size(catalogue, long_chain(12), order=6)
    for order in (2, 6, 8, 10):
        show_size(catalogue, long_chain(6), order)


def growth_with_the_sweep(coupler):
    """The table of time and memory against the number of points."""
    header("Fluxes of the coupler, order 4", "Time", "Memory", "Of which the result holds")
    for points in (1000, 10_000, 100_000):
        sweep = coupler.vary({"right.flux": np.linspace(0, 0.3, points)})
        work = partial(sweep.spectrum, order=4)
        peak, held = traced_megabytes(work)
        row(f"{points:,}", timed(work, repeats=3), f"{peak:.0f} MB", f"{held:.0f} MB")


def main(catalogue):
    scqubits.settings.PROGRESSBAR_DISABLED = True
    coupler = qhb.System.from_example("tunable_coupler", catalogue=catalogue)
    coupler.spectrum(order=4)  # so that compiling the loops is not timed
    against_peers(catalogue, coupler)
    growth_with_the_circuit(catalogue)
    growth_with_the_sweep(coupler)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary, warnings.catch_warnings(action="ignore"):
        main(qhb.Catalogue(Path(temporary) / "qhb.db", quiet=True))
