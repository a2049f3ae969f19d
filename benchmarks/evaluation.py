"""Symbolic terms against a plain Lie series and pymablock, and how their cost grows with the order.

With --full, pymablock runs at order 4 in place of 3, which takes minutes.
"""

import sys
import tempfile
from fractions import Fraction
from functools import partial
from itertools import product
from pathlib import Path

import qhb
from timing import command, compare, comparison_header, header, import_time, in_turns, row, timed

from lie_series import LieSeries  # isort: skip

GROWING_COMMANDS = (
    "term 11:5 --even --order 16",
    "term 17:7 --even",
    "term 11:5 --even --explain",
    "hamiltonian --frame generic --order 4",
    "hamiltonian --frame generic --even --order 8",
    "hamiltonian --frame 2a=b --even --order 10",
    "hamiltonian --frame generic --modes a,b --even --order 10 --set omega_a=6.843 --set omega_b=5.261",
    "hamiltonian --frame generic --modes a,b --even --order 10",
    "hamiltonian --frame 2a=b+pump --even --order 8",
    "hamiltonian --frame 2a=b+pump --even --order 10 --set omega_b=5.261 --set omega_pump=8.4257",
    *(f"hamiltonian --frame 11:5 --even --order {order}" for order in (10, 12, 14, 16)),
    *(f"hamiltonian --frame 3:2 --order {order}" for order in (6, 8, 10)),
)


def lie_series_time(frame, order, mixers):
    """The seconds that the tests' Lie series takes for all of K, in a frame Q:P with "all" or "even" mixers."""
    q, p = map(int, frame.split(":"))
    ranks = range(4, order + 3, 2) if mixers == "even" else range(3, order + 3)
    g = {m: f"g{m}" for m in ranks}
    frequencies = [Fraction(p, q), 1]  # of the frame and of the drive

    def is_static(label):
        return label[0] * p + label[1] * q == 0

    return timed(lambda: LieSeries(frequencies, 1, is_static, g, ["delta"]).expand(order))


def pymablock_time(order):
    """The seconds that pymablock takes for K in the frame 2:1.

    The problem is posed in Floquet space, where a ladder operator counts the drive's photons.
    """
    import sympy
    from pymablock import block_diagonalize
    from pymablock.number_ordered_form import LadderOp, NumberOperator
    from sympy.physics.quantum import Dagger
    from sympy.physics.quantum.boson import BosonOp

    a = BosonOp("a")
    photon = LadderOp("m")
    omega_d, delta, xi, small = sympy.symbols("omega_d delta xi epsilon", positive=True)
    x = a + Dagger(a) + xi * (photon + Dagger(photon))

    H = omega_d * (NumberOperator(a) / 2 + NumberOperator(photon))
    H += small * delta * NumberOperator(a)
    for m in range(3, order + 3):
        g_m = sympy.Symbol(f"g{m}", real=True)
        H += small ** (m - 2) * g_m / m * x**m

    def power(operator, n):
        """A negative power stands for the adjoint."""
        return operator**n if n >= 0 else Dagger(operator) ** -n

    # pymablock must be told which terms to eliminate: all those that turn in the frame.
    most_legs = order + 2
    to_eliminate = 0
    for quanta, photons in product(range(-most_legs, most_legs + 1), repeat=2):
        turns = quanta + 2 * photons != 0
        if turns and abs(quanta) + abs(photons) <= most_legs:
            to_eliminate += power(a, quanta) * power(photon, photons)

    def expand():
        mask = sympy.Matrix([[to_eliminate]])
        K = block_diagonalize(sympy.Matrix([[H]]), symbols=[small], fully_diagonalize=mask)[0]
        return K[0, 0, : order + 1]  # the series is lazy, and only this indexing computes it

    return timed(expand)


def hamiltonian_time(catalogue, frame, order, mixers, repeats=1):
    """The seconds that qhb takes for all of K."""
    oscillator = qhb.Oscillator(frame, mixers=mixers)
    return timed(partial(catalogue.hamiltonian, oscillator, order=order), repeats)


def compare_hamiltonians(work, catalogue, frame, order, mixers):
    """Print the row for all of K against the Lie series, and return the Lie series' time."""
    our_time, their_time = in_turns(
        partial(hamiltonian_time, catalogue, frame, order, mixers),
        partial(lie_series_time, frame, order, mixers),
        rounds=3,
    )
    compare(work, our_time, f"Lie series, order {order}", their_time)
    return their_time


def compare_one_term(folder, whole_series_time):
    """Print the rows for the command that gives the (11:5) coupling: on an empty catalogue, and as a lookup."""
    line = "term 11:5 --even"
    new_files = [folder / f"new{number}.db" for number in range(3)]
    first_time = min(command(line, path).seconds for path in new_files)
    work = f"one term, `qhb {line}`, whole process, empty catalogue"
    compare(work, first_time, "Lie series, all of K at order 14", whole_series_time)

    lookup_time, sympy_time = in_turns(
        lambda: command(line, new_files[0]).seconds, partial(import_time, "sympy"), rounds=7
    )
    compare("the same as a lookup, whole process", lookup_time, "`import sympy`", sympy_time)


def compare_dressed_term(catalogue):
    """Print the row for a term above its leading order, where it needs the dressing."""
    evaluate = partial(catalogue.term, qhb.Oscillator("7:5", mixers="even"), "7:5", order=14)
    our_time, their_time = in_turns(partial(timed, evaluate), partial(lie_series_time, "7:5", 14, "even"), rounds=2)
    compare("one term, the (7:5) coupling through order 14", our_time, "Lie series, all of K at order 14", their_time)


def against_peers(catalogue, folder):
    """The table of qhb's times beside the peers'."""
    comparison_header()
    compare_hamiltonians("(3:2) Hamiltonian, order 8, all mixers", catalogue, "3:2", 8, "all")
    compare_hamiltonians("(11:5) Hamiltonian, order 12, even", catalogue, "11:5", 12, "even")
    whole_series_time = compare_hamiltonians("(11:5) Hamiltonian, order 14, even", catalogue, "11:5", 14, "even")
    compare_one_term(folder, whole_series_time)
    compare_dressed_term(catalogue)

    order = 4 if "--full" in sys.argv else 3
    our_time = hamiltonian_time(catalogue, "2:1", order, "all", repeats=5)
    compare(f"(2:1) Hamiltonian, order {order}", our_time, "pymablock", pymablock_time(order))


def growth(catalogue):
    """The table of time and memory against the order."""
    header("Work, whole process, no lookup", "Time", "Memory")
    for line in GROWING_COMMANDS:
        cost = command(f"{line} --no-lookups", catalogue.path)
        row(f"`{line}`", cost.seconds, f"{cost.megabytes:.0f} MB")


def main(folder):
    catalogue = qhb.Catalogue(folder / "shapes.db", lookups=False, quiet=True)
    catalogue.build(order=22, mixers="even", shapes=True)
    catalogue.build(order=8, shapes=True)
    catalogue.hamiltonian(qhb.Oscillator("2:1"), order=1)  # so that the late imports are not timed
    against_peers(catalogue, folder)
    growth(catalogue)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary:
        main(Path(temporary))
