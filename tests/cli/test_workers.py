"""Work that is split over processes, or over a Dask cluster on loopback, gives what serial work gives."""

import multiprocessing
import os
import signal
import threading
import time

import numpy as np
import pytest

import qhb
from helpers import sql, system

pytestmark = pytest.mark.filterwarnings("ignore::qhb.ValidityWarning")
MAP = {"frequencies": (8.5, 11.5), "xi_squared": 0.5, "grid": (40, 30)}


def contents(path):
    return [sql(path, f"SELECT * FROM {table}") for table in ("diagrams", "inputs", "families")]


@pytest.fixture(scope="module")
def serial(tmp_path_factory):
    catalogue = qhb.Catalogue(tmp_path_factory.mktemp("serial") / "qhb.db", quiet=True)
    catalogue.build(order=8, mixers="even")
    return contents(catalogue.path)


@pytest.fixture
def client(tmp_path):
    from distributed import Client, LocalCluster

    options = {"n_workers": 2, "threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": None}
    with (
        LocalCluster(**options, local_directory=tmp_path / "dask", scheduler_kwargs={"dashboard": False}) as cluster,
        Client(cluster, set_as_default=False) as client,
    ):
        yield client


def killing_a_worker(client, work):
    """Run `work`, and kill one of the cluster's own workers while it has a task."""
    pids, killed, finished = client.run(os.getpid), [], threading.Event()

    def watch():
        while not killed and not finished.is_set():
            for address, keys in client.processing().items():
                if keys and not killed and address in pids:
                    os.kill(pids[address], signal.SIGKILL)
                    killed.append(address)
            time.sleep(0.005)

    watcher = threading.Thread(target=watch)
    watcher.start()
    try:
        result = work()
    finally:
        finished.set()
        watcher.join()
    assert killed
    return result


def test_local_processes(cli, serial, tmp_path):
    assert cli("build --order 8 --even --jobs 2 --db", tmp_path / "qhb.db").status == 0
    assert contents(tmp_path / "qhb.db") == serial


def test_a_build_on_a_cluster_that_loses_a_worker(cli, client, serial, tmp_path):
    line = f"build --order 8 --even --scheduler {client.scheduler.address} --db"
    assert killing_a_worker(client, lambda: cli(line, tmp_path / "qhb.db")).status == 0
    assert contents(tmp_path / "qhb.db") == serial


def test_queries_sweeps_and_maps_on_a_cluster(client, catalogue, monkeypatch):
    remote = qhb.Catalogue(catalogue.path, executor=client.get_executor(pure=False), lookups=False, quiet=True)
    transmon, cavity = (
        qhb.System.from_file(f"data/systems/{name}.toml", catalogue=remote) for name in ("transmon", "transmon_cavity")
    )
    assert np.array_equal(
        killing_a_worker(client, lambda: transmon.floquet_map(**MAP)).P, system("transmon").floquet_map(**MAP).P
    )
    oscillators = [qhb.Oscillator(frame) for frame in ("2:1", "3:2", "generic")]
    assert remote.hamiltonians(oscillators, order=4) == catalogue.hamiltonians(oscillators, order=4)
    monkeypatch.setattr("qhb.engine.exact.cost.AFFORDABLE", 0)
    sweep = {"cavity.frequency": np.array([5.0, 5.1, 5.2])}
    assert (
        cavity.vary(sweep).spectrum(order=4).to_dict()
        == system("transmon_cavity").vary(sweep).spectrum(order=4).to_dict()
    )


def test_a_command_closes_its_pool_before_it_ends(cli, tmp_path, monkeypatch):
    """A pool that is still closing itself when Python exits now and then prints a traceback."""
    monkeypatch.setattr("qhb_builder.build.BATCH", 1)
    processes = set(multiprocessing.active_children())
    threads = set(threading.enumerate())
    cli(f"build --order 3 --jobs 2 --db {tmp_path / 'qhb.db'}")
    assert set(multiprocessing.active_children()) <= processes
    assert {thread for thread in threading.enumerate() if not thread.daemon} <= threads
