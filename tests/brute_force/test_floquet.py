"""Exact Floquet theory against QuTiP and values obtained without qhb."""

from dataclasses import replace

import numpy as np
import pytest
import qutip

import qhb
from helpers import NUMERICAL, TIGHT, driven_model, expansion_of, system
from qhb.brute_force import gaps, maps
from qhb.brute_force.eigenbasis import Eigenbasis
from qhb.brute_force.propagator import Propagator
from qhb.brute_force.propagator_solver import PropagatorSolver
from qhb.brute_force.solver import wrapped
from qhb.circuits import Drive, Transmon

TRANSMON = NUMERICAL["transmon"]
pytestmark = pytest.mark.filterwarnings("ignore::qhb.ValidityWarning")


@pytest.mark.parametrize(
    "circuit",
    [Transmon(30, 0.15), Transmon(12, 0.3, ng=0.2), system("snail").circuit],
    ids=["symmetric", "ng", "snail"],
)
def test_floquet_against_qutip(circuit):
    device, f = qhb.System(circuit, Drive(7.7, xi_squared=0.2)), 7.7
    found = device.floquet(levels=4)
    theirs = qutip.FloquetBasis(driven_model(device, found.basis)[0], 1 / f, options=TIGHT)
    labelled = theirs.e_quasi[abs(theirs.mode(0, data=True).to_array()[:3]).argmax(axis=1)] / (2 * np.pi)
    assert abs(wrapped(labelled - labelled[0] - [level.energy for level in found.levels[:3]], f)).max() < 3e-7
    assert found.error < 1e-7


def test_the_quarter_period_equals_the_whole():
    solver = PropagatorSolver(expansion_of(system("transmon")), 20, 1 / (8 * 8.97))
    fast, general = solver.propagator, Propagator(solver.propagator.basis, solver.step, use_symmetry=False)
    assert (fast.symmetric, general.symmetric) == (True, False)
    one, other = (np.sort(p.modes(8.97, np.array([2.0])).quasienergies % 8.97) for p in (fast, general))
    assert one == pytest.approx(other, abs=1e-9)


def test_floquet_stark_shift_and_two_modes():
    for power, shift in TRANSMON["stark_at_7_5_GHz"]:
        levels = system("transmon").vary(drive_frequency=7.5, xi_squared=power).floquet().levels
        assert levels[1].energy - TRANSMON["f01"] == pytest.approx(shift, abs=1e-6)
    device = replace(system("transmon_cavity"), drives=Drive(8.9, xi=0.1))
    levels = {tuple(level.state): level.energy for level in device.floquet(levels=3).levels}
    assert levels[1, 0] == pytest.approx(device.spectrum(order=8).frequency("qubit").value, abs=1e-4)


def test_labels_at_an_anticrossing_are_ambiguous():
    device = system("transmon").vary(drive_frequency=11.139491, xi_squared=0.1)
    with pytest.warns(qhb.ValidityWarning, match="ambiguous"):
        levels = device.floquet().levels
    assert [level.ambiguous for level in levels] == [True, False, False, False, True, False]
    assert len({level.quasienergy for level in levels}) == 6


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


def test_a_third_level_on_one_branch_leaves_the_coupling_of_the_two():
    H = np.array([[0, 1, 0], [1, 0, 0.1], [0, 0.1, 1]])
    energies, vectors = np.linalg.eigh(H)
    assert gaps.two_levels(energies, vectors[:2].T, [0, 2])[0] == pytest.approx(H[:2, :2], abs=1e-12)


def test_opposite_quasienergies_are_told_apart():
    """Two levels at ±E, which a circular drive would leave degenerate in the Hermitian part of their propagator."""
    basis = Eigenbasis(np.array([-0.3, 0.3]), [(0,), (1,)], np.array([[0, 1j], [-1j, 0]]))
    found = Propagator(basis, 0.01).modes(5.0, np.array([0.5])).quasienergies[0]
    shift = 0.25**2 * (1 / (0.6 - 5) + 1 / (0.6 + 5))
    assert sorted(found) == pytest.approx([-0.3 - shift, 0.3 + shift], abs=1e-4)
