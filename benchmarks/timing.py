"""What the benchmarks share: timers, and a table in Markdown."""

import compileall
import os
import platform
import subprocess
import sys
import time
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parent.parent / "tests"))  # for the Lie series
for package in ("catalogue", "builder"):  # as pip does on installing, and as it has done for every peer
    compileall.compile_dir(Path(__file__).parent.parent / package, quiet=1)

# A child's peak memory starts from its parent's, so a small process stands between.
LAUNCHER = """
import resource, subprocess, sys, time
start = time.perf_counter()
subprocess.run([sys.executable, *sys.argv[1:]], stdout=subprocess.DEVNULL, check=True)
print(time.perf_counter() - start, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)
"""


def timed(work, repeats=1):
    """The best wall time, in seconds."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return min(times)


def in_turns(ours, theirs, rounds):
    """The best of the times that each returns. They take turns, so that a slow spell of the machine meets both."""
    return tuple(map(min, zip(*[(ours(), theirs()) for _ in range(rounds)], strict=True)))


def process(*arguments):
    """Run Python in a process of its own, and return its wall time and its peak memory in MB."""
    report = subprocess.run([sys.executable, "-c", LAUNCHER, *map(str, arguments)], capture_output=True, check=True)
    seconds, memory = map(float, report.stdout.split())
    return seconds, memory / (2**20 if sys.platform == "darwin" else 2**10)


def command(line, db):
    return process("-m", "qhb", *line.split(), "--db", db)


def header(*columns):
    print(f"\n{os.cpu_count()} cores, {platform.machine()}, Python {platform.python_version()}\n")
    row(*columns)
    row(*["---"] * len(columns))


def row(*cells):
    print(
        "| " + " | ".join(f"{cell:.3g} s" if isinstance(cell, float) else str(cell) for cell in cells) + " |",
        flush=True,
    )


def compare(work, ours, peer, theirs):
    row(work, ours, peer, theirs, f"{theirs / ours:,.1f}×")
