"""What several test files share."""

import json
import re
import sqlite3
import subprocess
import sys
import tempfile
import time
import tomllib
from contextlib import closing, contextmanager
from pathlib import Path

import numpy as np
import sympy

import qhb
from qhb.brute_force.eigenbasis import eigenbasis
from qhb.circuits.device import Device
from qhb.model.oscillator import model_of

ROOT = Path(__file__).parent.parent
EXACT = json.loads((ROOT / "data/reference/exact.json").read_text())["cases"]
NUMERICAL = tomllib.loads((ROOT / "data/reference/numerical.toml").read_text())
TIGHT = {"atol": 1e-12, "rtol": 1e-11, "nsteps": 10**7}
SERIES = tomllib.loads((ROOT / "data/reference/series.toml").read_text())


def same(one, other):
    difference = sympy.expand(sympy.sympify(one) - sympy.sympify(other))
    return difference == 0 or sympy.cancel(sympy.together(difference)) == 0


def table(total, frequencies):
    """qhb's series in the form of `LieSeries.table`, with the frequencies put in."""
    symbols = model_of(total.oscillator).symbols
    values = {symbols[name]: value for name, value in frequencies.items() if name in symbols}
    return {
        (n, operator, frozenset((factor.name, power) for factor, power in monomial)): c
        for operator, series in total._series.items()
        for (n, monomial), c in series.given(values).terms.items()
    }


def sql(path, statement, *parameters):
    with closing(sqlite3.connect(path)) as db, db:
        return db.execute(statement, parameters).fetchall()


@contextmanager
def serving(*arguments):
    """Run a server on loopback, and yield its address."""
    with (
        tempfile.NamedTemporaryFile("w+") as log,
        subprocess.Popen([sys.executable, "-m", *map(str, arguments)], stderr=log) as server,
    ):
        try:
            while not (address := re.search(r"http://127.0.0.1:\d+", Path(log.name).read_text())):
                assert server.poll() is None, Path(log.name).read_text()
                time.sleep(0.05)
            yield address[0]
        finally:
            server.terminate()


def system(name):
    return qhb.System.from_file(ROOT / f"data/systems/{name}.toml")


def exact_levels(circuit, count):
    return eigenbasis(circuit.expansion, count)


def expansion_of(device):
    return Device.of(device.circuit, device.drives).expansion


def driven_model(device, levels):
    """The full model for QuTiP, in rad/ns, in the undriven circuit's eigenbasis; and its charge operator."""
    import qutip

    basis, (drive,) = exact_levels(device.circuit, levels), device.drives
    bare, f = device.circuit.normal_modes[0].frequency, drive.frequency
    amplitude = np.sqrt(drive.xi_squared) * (f**2 - bare**2) / f if drive.amplitude is None else drive.amplitude
    charge = qutip.Qobj(basis.momentum)
    static = 2 * np.pi * qutip.Qobj(np.diag(basis.energies))
    return qutip.QobjEvo([static, [2 * np.pi * amplitude * charge, lambda t: np.cos(2 * np.pi * f * t)]]), charge
