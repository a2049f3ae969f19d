"""A sweep gives what its points give alone, however it is cut into parts and wherever those run."""

import warnings
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from multiprocessing import get_context

import numpy as np
import pytest

import qhb
from helpers import system
from qhb.catalogue import source_of
from qhb.circuits import Drive, Transmon
from qhb.effective import evaluation, sweeps
from qhb.effective.evaluation import Shapes
from qhb.engine.floating import queries


def shapes(catalogue, expansion, order):
    return Shapes.read(source_of(catalogue), expansion, order)


def test_a_sweep_through_resonances_is_each_point_alone():
    """It passes the bare mode, the dressed one, and the (3:1) and (4:2) lines."""
    frequencies = np.array([*np.linspace(3, 17.5, 140), 6.0, 5.846])
    device = qhb.System(Transmon(30, 0.15), Drive(frequencies, amplitude=0.05))
    with warnings.catch_warnings(action="ignore"):
        swept = device.spectrum(order=6).energy(2)
        for point in (0, 25, 29, 77, 135, 140, 141):
            alone = device.vary(drive_frequency=frequencies[point]).spectrum(order=6).energy(2)
            assert abs(swept.value[point] - alone.value) < 0.01 * alone.error
        assert np.isfinite(device.vary(xi=0.05).spectrum(order=4).energy(1).value).all()


def test_parts_threads_and_processes_give_the_same_sweep(catalogue, monkeypatch):
    device = system("tunable_coupler").vary({"right.flux": np.linspace(0, 0.3, 21)})

    def zz(one):
        return one.spectrum(order=4).cross_kerr("q1", "q2").partials

    whole = zz(device)
    terms = device.hamiltonian(order=2)["Ad_q1 A_q1"].value
    monkeypatch.setattr(evaluation, "MOST_IN_A_BATCH", 4)
    assert zz(device) == pytest.approx(whole, abs=1e-13)
    assert device.hamiltonian(order=2)["Ad_q1 A_q1"].value == pytest.approx(terms, abs=1e-13)
    monkeypatch.setattr(sweeps, "WORTH_WORKERS", 0)
    monkeypatch.setattr(queries, "hamiltonian", None)  # so that only a worker can evaluate
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        remote = replace(device, catalogue=qhb.Catalogue(catalogue.path, executor=pool))
        assert zz(remote) == pytest.approx(whole, abs=1e-13)
