"""qhb against a plain Lie series and pymablock. With --full, pymablock runs at order 4, which takes minutes."""

import sys
import tempfile
from fractions import Fraction
from functools import partial
from pathlib import Path

import qhb
from timing import command, compare, header, in_turns, process, row, timed

from lie_series import LieSeries  # isort: skip


def lie_series(q, p, order, even):
    g = {m: f"g{m}" for m in range(3, order + 3) if m % 2 == 0 or not even}
    return timed(
        lambda: LieSeries([Fraction(p, q), 1], 1, lambda l: l[0] * p + l[1] * q == 0, g, ["delta"]).expand(order)
    )


def pymablock(order):
    """The (2:1) problem in Floquet space, where a ladder operator counts drive photons."""
    import sympy
    from pymablock import block_diagonalize
    from pymablock.number_ordered_form import LadderOp, NumberOperator
    from sympy.physics.quantum import Dagger
    from sympy.physics.quantum.boson import BosonOp

    a, photon = BosonOp("a"), LadderOp("m")
    omega, delta, xi, small = sympy.symbols("omega_d delta xi epsilon", positive=True)
    x = a + Dagger(a) + xi * (photon + Dagger(photon))
    H = omega * (NumberOperator(a) / 2 + NumberOperator(photon)) + small * delta * NumberOperator(a)
    H += sum(small ** (m - 2) * sympy.Symbol(f"g{m}", real=True) / m * x**m for m in range(3, order + 3))
    size = range(-order - 2, order + 3)

    def power(operator, n):
        return operator**n if n >= 0 else Dagger(operator) ** -n

    turning = sum(
        power(a, u) * power(photon, v) for u in size for v in size if u + 2 * v and abs(u) + abs(v) <= order + 2
    )

    def work():
        K = block_diagonalize(sympy.Matrix([[H]]), symbols=[small], fully_diagonalize=sympy.Matrix([[turning]]))[0]
        return K[0, 0, : order + 1]

    return timed(work)


def main(folder):
    catalogue = qhb.Catalogue(folder / "shapes.db", lookups=False, quiet=True)
    catalogue.build(order=22, mixers="even", shapes=True)
    catalogue.build(order=8, shapes=True)
    catalogue.hamiltonian(qhb.Oscillator("2:1"), order=1)  # the imports are not part of the work

    def whole(frame, order, mixers, repeats=1):
        return timed(partial(catalogue.hamiltonian, qhb.Oscillator(frame, mixers=mixers), order=order), repeats)

    def against_lie_series(work, ours, q, p, order, even, rounds=3):
        times = in_turns(ours, partial(lie_series, q, p, order, even), rounds)
        compare(work, times[0], f"Lie series, order {order}", times[1])
        return times[1]

    header("Work", "qhb", "Peer", "Its time", "Ratio")
    against_lie_series("(3:2) Hamiltonian, order 8, all mixers", partial(whole, "3:2", 8, "all"), 3, 2, 8, False)
    for order in (12, 14):
        ours = partial(whole, "11:5", order, "even")
        baseline = against_lie_series(f"(11:5) Hamiltonian, order {order}, even", ours, 11, 5, order, True)
    first = min(command("term 11:5 --even", folder / f"new{n}.db")[0] for n in range(3))
    compare("`qhb term 11:5 --even`, whole process, empty catalogue", first, "Lie series, order 14", baseline)
    lookup, sympy = in_turns(
        lambda: command("term 11:5 --even", folder / "new0.db")[0], lambda: process("-c", "import sympy")[0], 7
    )
    compare("the same as a lookup, whole process", lookup, "`import sympy`", sympy)
    dressed = partial(catalogue.term, qhb.Oscillator("7:5", mixers="even"), "7:5", order=14)
    against_lie_series("Ω(7:5), dressed, order 14", partial(timed, dressed), 7, 5, 14, True, rounds=2)
    order = 4 if "--full" in sys.argv else 3
    compare(f"(2:1) Hamiltonian, order {order}", whole("2:1", order, "all", 5), "pymablock", pymablock(order))

    header("Work, whole process, no lookup", "Time", "Memory")
    for line in (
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
        *(f"hamiltonian --frame 11:5 --even --order {n}" for n in (10, 12, 14, 16)),
        *(f"hamiltonian --frame 3:2 --order {n}" for n in (6, 8, 10)),
    ):
        seconds, memory = command(line + " --no-lookups", catalogue.path)
        row(f"`{line}`", seconds, f"{memory:.0f} MB")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary:
        main(Path(temporary))
