"""Exact Floquet against QuTiP, the landscape against the exact map, and the diagrams' accuracy on ten processes."""

import os
import tempfile
import warnings
from pathlib import Path

os.environ["OMP_NUM_THREADS"] = os.environ["OPENBLAS_NUM_THREADS"] = "1"

import numpy as np

import qhb
from qhb.brute_force.propagator_solver import PropagatorSolver
from qhb.brute_force.solver import wrapped
from qhb.cli.workers import Workers
from timing import compare, header, in_turns, row, timed

from helpers import expansion_of  # isort: skip

TRANSMON = Path(__file__).parent.parent / "data/systems/transmon.toml"
WATCHED, GOAL = range(6), 1e-6


def one_point(system):
    """Each side gets its cheapest setting that holds the six lowest quasienergies to 1 kHz."""
    import qutip

    f, power = system.drives[0].frequency, system.drives[0].xi_squared
    fine = PropagatorSolver(expansion_of(system), 30, 1 / (400 * f))
    exact, amplitude, basis = (
        fine.labelled(f, power, WATCHED)[0],
        float(fine.amplitude(f, power)),
        fine.propagator.basis,
    )

    def good(quasienergies):
        return abs(wrapped(quasienergies[:, None] - exact, f)).min(axis=0).max() < GOAL

    solvers = (PropagatorSolver(expansion_of(system), 30, 1.0001 / (4 * steps * f)) for steps in range(1, 50))
    ours = next(one for one in solvers if good(one.modes(f, power)[0])).propagator
    static, charge = qutip.Qobj(2 * np.pi * np.diag(basis.energies)), qutip.Qobj(2 * np.pi * amplitude * basis.momentum)
    trials = {}
    for layout in ("dense", "csr"):
        H = qutip.QobjEvo([static.to(layout), [charge.to(layout).tidyup(1e-10), lambda t: np.cos(2 * np.pi * f * t)]])
        for method in ("adams", "dop853", "vern7", "vern9", "tsit5"):
            for tolerance in 10.0 ** -np.arange(2, 12, 0.5):

                def run(H=H, options={"method": method, "atol": tolerance, "rtol": tolerance, "nsteps": 10**6}):  # noqa: B006
                    return qutip.FloquetBasis(H, 1 / f, options=options, precompute=[0, 1 / f]).e_quasi

                if good(run() / (2 * np.pi)):
                    trials[f"QuTiP ({method}, {layout}, {tolerance:.0e})"] = timed(run, 5)
                    break
    peer = min(trials, key=trials.get)
    compare("one point, 30 levels, 1 kHz", timed(lambda: ours.modes(f, np.array([amplitude])), 200), peer, trials[peer])
    compare(
        "the same, in a batch of 100",
        timed(lambda: ours.modes(f, np.full(100, amplitude)), 10) / 100,
        peer,
        trials[peer],
    )


def main(path):
    system = qhb.System.from_file(TRANSMON, catalogue=qhb.Catalogue(path, executor=Workers(None, None), quiet=True))
    header("Work", "qhb", "Peer", "Its time", "Ratio")
    one_point(system)
    window = {"frequencies": (6.9, 13.0), "xi_squared": 1.0}
    system.landscape(**window)
    again, exact = in_turns(
        lambda: timed(lambda: system.landscape(**window)), lambda: timed(lambda: system.floquet_map(**window)), 3
    )
    compare("landscape", again, "exact map, 125 × 100, all cores", exact)
    snail = qhb.System.from_file(TRANSMON.with_name("snail.toml"), catalogue=system.catalogue)
    one, many = (
        timed(lambda flux=flux: snail.vary(flux=flux).spectrum(order=8), 3)
        for flux in (0.33, np.linspace(0, 0.4, 10_000))
    )
    row("SNAIL spectrum at order 8, 10,000 fluxes", many, "one flux", one, f"{one / many:.2f}×")

    header(
        "Process",
        "Order",
        "Kept",
        r"\|ξ\|²",
        "Floquet (GHz)",
        "Diagrams − Floquet (MHz)",
        "Floquet Rabi (MHz)",
        "Diagrams / Floquet",
    )
    for process in ("4:2", "5:3", "6:4", "7:3", "7:5", "8:4", "9:5", "10:4", "10:6", "11:5"):
        for power in (0.1, 0.5):
            found = system.vary(xi_squared=power).resonance(process, floquet=True)
            exact, place, rabi = found.floquet, found.drive_frequency, found.rabi
            row(
                process + " †" * bool(found.warnings),
                found.order,
                ", ".join(found.coexisting),
                str(power),
                f"{exact.drive_frequency:.6f}",
                f"{1e3 * (place.value - exact.drive_frequency):+.1f} ± {1e3 * place.error:.1f}",
                f"{1e3 * exact.rabi:.4g}",
                f"{rabi.value / exact.rabi:.2f} ± {rabi.error / exact.rabi:.2f}",
            )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary, warnings.catch_warnings(action="ignore"):
        main(Path(temporary) / "qhb.db")
