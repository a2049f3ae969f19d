"""Spectra in floating point, against scqubits and against the release d170487, which this takes from git."""

import compileall
import os
import subprocess
import sys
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
from qhb.circuits import Element, Netlist
from qhb.effective.evaluation import size_of
from timing import command, compare, header, in_turns, process, row, timed

from helpers import expansion_of  # isort: skip

ROOT = Path(__file__).parent.parent
COUPLER = ROOT / "data/systems/tunable_coupler.toml"
CHAIN = [13.5, 15.3, 12.2, 14.4, 16.1]
SWAP = "q1 = q2 + pump"
RELEASE = "d170487"

ONE_JUNCTION = """
import sys, time, warnings, qhb
warnings.simplefilter("ignore")
modes, order, repeats = map(int, sys.argv[2:])
circuit = qhb.circuits.Junction.from_participations(
    20, [5.1 + 0.437 * k + 0.031 * k * k for k in range(modes)], [0.93] + [0.01] * (modes - 1)
)
system = qhb.System(circuit, catalogue=qhb.Catalogue(sys.argv[1], quiet=True))
qhb.System(qhb.circuits.Transmon(30, 0.15), catalogue=system.catalogue).spectrum(order=order)
times = []
for _ in range(repeats):
    start = time.perf_counter()
    system.spectrum(order=order)
    times.append(time.perf_counter() - start)
print(min(times))
"""


def chain(EJ):
    names = [f"q{n}" for n in range(len(EJ))]
    transmons = [Element((name, "ground"), EJ=energy, C=90) for name, energy in zip(names, EJ, strict=True)]
    return Netlist(transmons + [Element(pair, C=0.25) for pair in pairwise(names)])


def long_chain(size):
    return chain([CHAIN[n % 5] + 0.13 * (n // 5) for n in range(size)])


def against_the_release(folder):
    archive = subprocess.run(["git", "archive", RELEASE], cwd=ROOT, capture_output=True, check=True).stdout
    subprocess.run(["tar", "-x", "-C", folder], input=archive, check=True)
    compileall.compile_dir(folder, quiet=1)
    released = os.environ | {"PYTHONPATH": f"{folder}/catalogue{os.pathsep}{folder}/builder"}

    def python(environment, *arguments):
        words = [sys.executable, *map(str, arguments)]
        return subprocess.run(words, env=environment, cwd=folder, capture_output=True, check=True).stdout

    for modes, order in ((5, 6), (8, 4)):
        ours = float(python(os.environ, "-c", ONE_JUNCTION, folder / "new.db", modes, order, 5))
        theirs = float(python(released, "-c", ONE_JUNCTION, folder / "old.db", modes, order, 1))
        compare(f"`spectrum`, one junction in {modes} modes, order {order}", ours, "the release", theirs)
    landscape = ["-m", "qhb", "landscape", "data/systems/transmon.toml", "--frequencies", 6.9, 13, "--xi-squared", 1]
    ours = min(timed(partial(python, os.environ, *landscape, "--db", f"empty{n}.db")) for n in range(2))
    theirs = timed(partial(python, released, *landscape, "--db", "empty.db"))
    compare("a transmon's landscape, whole process, empty catalogue", ours, "the release", theirs)


def cheapest(settings, is_good):
    return next(setting for setting in settings if is_good(setting))


def coupler(system):
    def ours(fluxes, order):
        return system.vary({"right.flux": fluxes}).spectrum(order=order).cross_kerr("q1", "q2").value

    sample = np.linspace(0, 0.3, 13)
    exact = peers.coupler_zz(sample, (8, 8, 8))
    sizes = sorted(product(range(3, 7), repeat=3), key=prod)
    levels = cheapest(sizes, lambda size: abs(peers.coupler_zz(sample, size) - exact).max() < 1e-6)
    order = cheapest((2, 4, 6), lambda n: abs(ours(sample, n) - exact).max() < 1e-6)
    fluxes = np.linspace(0, 0.3, 1000)
    times = in_turns(
        lambda: timed(partial(ours, fluxes, order), 3), lambda: timed(partial(peers.coupler_zz, fluxes, levels)), 2
    )
    peer = f"scqubits, {' × '.join(map(str, levels))} levels"
    compare(f"the coupler's ZZ at 1,000 fluxes within 1 kHz, order {order}", times[0], peer, times[1])


def gate(catalogue):
    system = qhb.System.from_file(COUPLER.with_name("parametric_gate.toml"), catalogue=catalogue)
    exact = system.resonance(SWAP, floquet=True).floquet
    order = cheapest((2, 4, 6), lambda n: abs(system.resonance(SWAP, order=n).rabi.value / exact.rabi - 1) < 0.01)
    curve = system.vary({"pump.flux": np.linspace(0.0005, 0.05, 100)})
    ours = timed(partial(curve.resonance, SWAP, order=order), 3)
    work = f"a parametric gate's rate at 100 amplitudes within 1%, order {order}"

    def at_the_resonance(setting):
        """QuTiP is told the frequency, which qhb has to find."""
        return partial(peers.parametric_gate(setting[0]), 0.04, exact.drive_frequency, setting[1])

    settings = product((1, 3, 5, 7), 10.0 ** -np.arange(3, 10))
    best = cheapest(settings, lambda setting: abs(at_the_resonance(setting)() / exact.rabi - 1) < 0.01)
    compare(work, ours, f"QuTiP, states of up to {best[0]} quanta", 100 * timed(at_the_resonance(best), 5))


def five_transmons(catalogue):
    def ours(order):
        spectrum = qhb.System(chain(CHAIN), catalogue=catalogue).spectrum(order=order)
        return np.array([spectrum.cross_kerr(f"q{i}", f"q{j}").value for i, j in combinations(range(5), 2)])

    exact = peers.chain_zz(CHAIN, 6)
    for which, least in (("neighbours", 1e-5), ("all pairs above 0.1 kHz", 1e-7)):

        def is_good(found, least=least):
            return abs(found / exact - 1)[abs(exact) > least].max() < 0.005

        levels = cheapest(range(3, 7), lambda n: is_good(peers.chain_zz(CHAIN, n)))
        order = min(range(2, 12, 2), key=lambda n: (not is_good(ours(n)), n))
        miss = abs(ours(order) / exact - 1)[abs(exact) > least].max()
        times = in_turns(
            lambda order=order: timed(partial(ours, order), 3),
            lambda levels=levels: timed(partial(peers.chain_zz, CHAIN, levels)),
            2,
        )
        work = f"ZZ of five transmons, {which}, within {miss:.2%} at order {order}"
        compare(work, times[0], f"scqubits, {levels} levels each", times[1])


def peak_megabytes(work):
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def growth(catalogue, system):
    header("Modes", "Junctions", "Order", "Time", "Memory", "Expected")
    one_junction = qhb.circuits.Junction.from_participations(20, list(5.1 + 0.11 * np.arange(12)), [0.89] + [0.01] * 11)
    cases = [(long_chain(size), 4) for size in (3, 6, 12, 18, 24)] + [(one_junction, 4)]
    for circuit, order in [*cases, (long_chain(12), 6), *((long_chain(6), order) for order in (2, 6, 8, 10))]:
        device = qhb.System(circuit, catalogue=catalogue)
        size = size_of(expansion_of(device), order, 2)
        work = partial(device.spectrum, order=order)
        memory = peak_megabytes(work)
        row(size.modes, size.junctions, order, timed(work, 2), f"{memory:.0f} MB", f"{1e3 * size.gigabytes():.0f} MB")

    header("Fluxes of the coupler, order 4", "Time", "Memory", "Of which the result holds")
    for points in (1000, 10_000, 100_000):
        device = system.vary({"right.flux": np.linspace(0, 0.3, points)})
        tracemalloc.start()
        spectrum = device.spectrum(order=4)
        held, peak = tracemalloc.get_traced_memory()
        tracemalloc.stop()
        del spectrum
        row(f"{points:,}", timed(partial(device.spectrum, order=4), 3), f"{peak / 1e6:.0f} MB", f"{held / 1e6:.0f} MB")


def main(folder):
    scqubits.settings.PROGRESSBAR_DISABLED = True
    catalogue = qhb.Catalogue(folder / "qhb.db", quiet=True)
    system = qhb.System.from_file(COUPLER, catalogue=catalogue)
    system.spectrum(order=4)  # the loops are compiled, if they were not
    header("Work", "qhb", "Peer", "Its time", "Ratio")
    coupler(system)
    five_transmons(catalogue)
    gate(catalogue)
    for options in ("--order 4", ""):
        ours, theirs = in_turns(
            lambda options=options: command(f"spectrum {COUPLER} {options}", catalogue.path)[0],
            lambda: process("-c", "import scqubits")[0],
            4,
        )
        compare(
            f"`{f'qhb spectrum {options}'.strip()}` of the coupler, whole process", ours, "`import scqubits`", theirs
        )
    if "--quick" not in sys.argv:
        against_the_release(folder)
    growth(catalogue, system)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary, warnings.catch_warnings(action="ignore"):
        main(Path(temporary))
