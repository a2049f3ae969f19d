"""qhb's values and error bars against exact numerics, on seeded random circuits. The argument is another seed."""

import os
import sys
import tempfile
from pathlib import Path

os.environ["OMP_NUM_THREADS"] = os.environ["OPENBLAS_NUM_THREADS"] = "1"

import qhb
from timing import header, row

import scoring  # isort: skip


def main(catalogue, seed):
    header(
        "Results", "Number", "No warning", "Inside the error bar", "Worst miss, in bars", "Median bar over miss", "Near"
    )
    for name, scores in (
        ("levels 1 and 2 of one driven mode, order 8", scoring.driven_levels(catalogue, seed, 200)),
        ("levels of two and three modes, order 8", scoring.network_levels(catalogue, seed, 30)),
        ("Q:P of one mode, up to 6:4", scoring.resonances(catalogue, seed, 80)),
    ):
        found = scoring.summary(scores)
        shares = (f"{share:.0%}" for share in (found.quiet, found.inside))
        row(name, len(scores), *shares, f"{found.worst:.1f}", f"{found.slack:.0f}", f"{found.near:.0%}")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary:
        main(qhb.Catalogue(Path(temporary) / "qhb.db", quiet=True), next(map(int, filter(str.isdigit, sys.argv)), 0))
