"""The propagator over a period, and the maps that are made with it."""

import numpy as np
import pytest

import qhb
from helpers import expansion_of, system
from qhb.brute_force import maps
from qhb.brute_force.eigenbasis import Eigenbasis
from qhb.brute_force.propagator import Propagator
from qhb.brute_force.propagator_solver import PropagatorSolver


def test_the_quarter_period_equals_the_whole():
    solver = PropagatorSolver(expansion_of(system("transmon")), 20, 1 / (8 * 8.97))
    fast, general = solver.propagator, Propagator(solver.propagator.basis, solver.propagator.step, use_symmetry=False)
    assert (fast.symmetric, general.symmetric) == (True, False)
    one, other = (np.sort(p.modes(8.97, np.array([2.0])).quasienergies % 8.97) for p in (fast, general))
    assert one == pytest.approx(other, abs=1e-9)


def test_opposite_quasienergies_are_told_apart():
    """Two levels at ±E, which a circular drive would leave degenerate in the Hermitian part of their propagator."""
    basis = Eigenbasis(np.array([-0.3, 0.3]), [(0,), (1,)], np.array([[0, 1j], [-1j, 0]]))
    found = Propagator(basis, 0.01).modes(5.0, np.array([0.5])).quasienergies[0]
    shift = 0.25**2 * (1 / (0.6 - 5) + 1 / (0.6 + 5))
    assert sorted(found) == pytest.approx([-0.3 - shift, 0.3 + shift], abs=1e-4)


def test_the_map_peaks_on_a_resonance_and_resumes(tmp_path, monkeypatch):
    device, path = system("transmon"), tmp_path / "map.npz"
    window = {"frequencies": (9.6, 10.912956), "xi_squared": 1.0, "grid": (3, 21)}
    whole = device.floquet_map(**window)
    assert whole.P[0, 2, 10] == pytest.approx(0.5, abs=0.01)
    assert whole.P[0, 0].max() < 1e-4

    done, column = [], maps.column

    def interrupted(task):
        done.append(task[1])
        if len(done) == 3:
            raise KeyboardInterrupt
        return column(task)

    monkeypatch.setattr(maps, "column", interrupted)
    with pytest.raises(KeyboardInterrupt):
        device.floquet_map(**window, save=path)
    assert np.isnan(qhb.FloquetMap.load(path).P[0, :, 0]).tolist() == [False, False, True]
    assert pytest.approx(whole.P) == device.floquet_map(**window, save=path).P
    assert len(done) == 4
    before = path.read_bytes()
    with pytest.raises(qhb.InputError, match="another circuit or grid"):
        device.vary(EJ=31).floquet_map(**window, save=path)
    assert path.read_bytes() == before
    path.write_bytes(before[:300])
    with pytest.raises(qhb.InputError, match="not a readable"):
        qhb.FloquetMap.load(path)
