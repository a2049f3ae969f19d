"""What the benchmarks share: timers, and the rows of a Markdown table.

Importing this module also puts tests/ on the path, because the benchmarks use the tests' independent methods.
"""

import compileall
import os
import platform
import subprocess
import sys
import time
from pathlib import Path
from typing import NamedTuple

ROOT = Path(__file__).parent.parent
sys.path.insert(0, str(ROOT / "tests"))

# pip has compiled every peer to bytecode, so a fair race of start-up times needs qhb compiled too.
for package in ("catalogue", "builder"):
    compileall.compile_dir(ROOT / package, quiet=1)

LAUNCHER = """
import resource, subprocess, sys, time
start = time.perf_counter()
subprocess.run([sys.executable, *sys.argv[1:]], stdout=subprocess.DEVNULL, check=True)
print(time.perf_counter() - start, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)
"""
"""A child's peak memory starts from its parent's, so this small process stands between the benchmark and its child."""

MAXRSS_PER_MEGABYTE = 2**20 if sys.platform == "darwin" else 2**10
"""macOS reports the peak memory in bytes, and Linux in kilobytes."""


class Cost(NamedTuple):
    """The wall time and the peak memory of a whole process."""

    seconds: float
    megabytes: float


def timed(work, repeats=1):
    """The shortest wall time of `repeats` calls of `work`, in seconds."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return min(times)


def in_turns(time_ours, time_theirs, rounds):
    """The best time of each of two rivals, which are given as functions that return a time.

    The rivals take turns, so that a slow spell of the machine meets both.
    """
    our_times = []
    their_times = []
    for _ in range(rounds):
        our_times.append(time_ours())
        their_times.append(time_theirs())
    return min(our_times), min(their_times)


def cheapest(settings, is_accurate):
    """The first of the settings, which are listed by rising cost, that is accurate enough."""
    return next(setting for setting in settings if is_accurate(setting))


def process(*arguments):
    """The cost of running Python with these arguments, in a process of its own."""
    words = [sys.executable, "-c", LAUNCHER, *map(str, arguments)]
    report = subprocess.run(words, capture_output=True, check=True)
    seconds, maxrss = map(float, report.stdout.split())
    return Cost(seconds, maxrss / MAXRSS_PER_MEGABYTE)


def command(line, db):
    """The cost of one qhb command, on the catalogue file `db`."""
    return process("-m", "qhb", *line.split(), "--db", db)


def import_time(module):
    """The seconds that a new process takes only to import a module."""
    return process("-c", f"import {module}").seconds


def header(*columns):
    """Start a table, under a line that describes the machine."""
    print(f"\n{os.cpu_count()} cores, {platform.machine()}, Python {platform.python_version()}\n")
    row(*columns)
    row(*["---"] * len(columns))


def row(*cells):
    """Print a row of a table. A float is a time in seconds."""
    texts = [f"{cell:.3g} s" if isinstance(cell, float) else str(cell) for cell in cells]
    print("| " + " | ".join(texts) + " |", flush=True)


def comparison_header():
    """Start a table for the rows of `compare` and `without_peer`."""
    header("Work", "qhb", "Peer", "Its time", "Ratio")


def compare(work, our_time, peer, their_time):
    """Print qhb's time beside a peer's, and how many times faster qhb is."""
    row(work, our_time, peer, their_time, f"{their_time / our_time:,.1f}×")


def without_peer(work, our_time):
    """Print qhb's time for work that no peer does."""
    row(work, our_time, "", "", "")
