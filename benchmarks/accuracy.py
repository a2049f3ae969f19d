"""qhb's values and error bars against exact numerics, on seeded random circuits. The argument is another seed."""

import os
import sys
import tempfile
import warnings
from pathlib import Path

os.environ["OMP_NUM_THREADS"] = os.environ["OPENBLAS_NUM_THREADS"] = "1"

import numpy as np

import qhb
from timing import header, row

# isort: split
import scoring
from crossings import Pair, in_windows
from independent_numerics import ramps_in_windows


def show(name, scores):
    found = scoring.summary(scores)
    shares = (f"{share:.0%}" for share in (found.quiet, found.inside))
    row(name, len(scores), *shares, f"{found.worst:.1f}", f"{found.slack:.0f}", f"{found.near:.0%}")


def main(catalogue, seed):
    header(
        "Results", "Number", "No warning", "Inside the error bar", "Worst miss, in bars", "Median bar over miss", "Near"
    )
    for name, draw, count in (
        ("levels 1 and 2 of one driven mode", scoring.driven_modes, 200),
        ("levels of two and three modes", scoring.networks, 30),
        ("levels of two driven modes", scoring.driven_networks, 16),
    ):
        for order, scores in scoring.levels(draw(catalogue, seed, count), (8, None)).items():
            show(f"{name}, " + (f"order {order}" if order else "default order"), scores)
    show("Q:P of one mode, up to 6:4", scoring.resonances(catalogue, seed, 80))
    show("gates of two modes", scoring.gates(catalogue, seed, 16))


def windows(catalogue, seed):
    header("Free windows at 10 kHz", "Checked", "Strongest exact anticrossing in them")
    ramps = ramps_in_windows(catalogue, seed, count=12, ramps=6)
    row("one transmon", f"{len(ramps)} ramps in 12 circuits", f"{1e6 * max(ramps):.1f} kHz")
    found = []
    for pair in map(Pair.random, range(1000 * seed, 1000 * seed + 16)):
        weaker = pair._replace(amplitude=pair.amplitude / 2)
        landscape = qhb.System(*weaker.described(), catalogue=catalogue).landscape(frequencies=pair.window)
        found.append(in_windows(weaker, landscape))
    free, strongest = np.transpose(found)
    row(
        "a transmon and a resonator", f"all of 16 landscapes, {free.mean():.0%} free", f"{10 * strongest.max():.1f} kHz"
    )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary, warnings.catch_warnings(action="ignore"):
        for table in (main, windows):
            table(
                qhb.Catalogue(Path(temporary) / "qhb.db", quiet=True), next(map(int, filter(str.isdigit, sys.argv)), 0)
            )
