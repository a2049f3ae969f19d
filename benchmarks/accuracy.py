"""qhb's values and error bars against exact numerics, on seeded random circuits. The argument is another seed."""

import os
import sys
import tempfile
from pathlib import Path

os.environ["OMP_NUM_THREADS"] = os.environ["OPENBLAS_NUM_THREADS"] = "1"

import qhb
from timing import header, row

import scoring  # isort: skip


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
        ("levels of two and three driven modes", scoring.driven_networks, 24),
    ):
        for order, scores in scoring.levels(draw(catalogue, seed, count), (8, None)).items():
            show(f"{name}, " + (f"order {order}" if order else "default order"), scores)
    show("Q:P of one mode, up to 6:4", scoring.resonances(catalogue, seed, 80))
    show("gates of two modes", scoring.gates(catalogue, seed, 24))


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary:
        main(qhb.Catalogue(Path(temporary) / "qhb.db", quiet=True), next(map(int, filter(str.isdigit, sys.argv)), 0))
