"""The floating-point path as users meet it: starts, long sweeps, the choice of an order, memory and imports."""

import subprocess
import sys
import threading
import tracemalloc
import warnings
from concurrent.futures import CancelledError, ProcessPoolExecutor
from dataclasses import replace
from multiprocessing import get_context

import numpy as np
import pytest

import qhb
from helpers import system
from independent_numerics import expand, random_netlist
from qhb.catalogue import source_of
from qhb.circuits import Drive, Element, Netlist, Nonlinearity, Transmon
from qhb.dressed.levels import Levels
from qhb.effective import evaluation, slow_labels, start, sweeps
from qhb.effective.evaluation import Shapes
from qhb.engine.floating import monomials, queries
from qhb.model.frames import Frame
from qhb.predictions.resonance.tuning import Tunable
from qhb.support import threads


def shapes(catalogue, expansion, order):
    return Shapes.read(source_of(catalogue), expansion, order)


@pytest.mark.parametrize("seed", range(6))
def test_any_start_gives_the_same_levels(catalogue, seed):
    """The drives and the participations are rewritten in other modes, so a slip in either would show."""
    rng = np.random.default_rng(seed)
    elements = [Element((node, "ground"), EJ=EJ, C=1500, name=node) for node, EJ in (("a", 300), ("b", 500))]
    elements += [Element(("a", "ground"), EL=100, flux=0.2, C=50, name="loop"), Element(("a", "b"), C=200)]
    pattern = {"flux": {"loop": 0.02}} if seed % 2 else {"charge": {"b": 0.5}}
    expansion = expand(Netlist(elements), Drive(rng.uniform(3.9, 4.1), **pattern))
    frame = expansion.generic_frame
    starts = [start.bare(expansion), start.undriven(expansion, 3), start.driven(start.undriven(expansion), frame)]
    assert abs(starts[1].expansion.frequencies - expansion.frequencies).min() > 0.02
    found = []
    for one in starts:
        levels = Levels(shapes(catalogue, expansion, 8).K(one, frame, quanta=2))
        found.append([levels.level(state).partials[-1, 0] for state in ((0, 0), (1, 0), (0, 1), (1, 1))])
    assert np.ptp(found, axis=0).max() < 1e-7 < 1e-3 < np.abs(found[0][1:]).min()


def test_the_start_of_a_cosine_is_its_closed_form():
    """k* = k exp(−λ²/2) J₀(2 |η ξ|), in the phase of the junction."""
    from scipy.special import j0

    expansion = start.with_amplitudes(expand(Transmon(30, 0.15), Drive(8.3, xi=0.5)))
    found = start.driven(start.undriven(expansion), expansion.generic_frame).expansion
    (junction,) = found.junctions
    softened = np.exp(-((junction.phase * junction.participations[0]) ** 2) / 2) * j0(
        2 * junction.phase * abs(found.xi(0))
    )
    assert (found.frequencies[0] / 6) ** 2 == pytest.approx(softened, rel=1e-4)
    assert softened < 0.94


def test_the_hamiltonian_stays_on_the_bare_modes_unless_asked(cli):
    device = qhb.System(Transmon(30, 0.15))
    bare, dressed = (device.hamiltonian(order=10, self_consistent=flag) for flag in (False, True))
    assert bare.frame_frequencies == {"": 6.0}
    assert abs(dressed["Ad A"].value) < abs(bare["Ad A"].value) / 50
    assert dressed.frame_frequencies[""] + dressed["Ad A"].value == pytest.approx(6 + bare["Ad A"].value, abs=1e-6)
    assert (
        "turning at 5.8"
        in cli("hamiltonian data/systems/transmon.toml --order 4 --self-consistent --frame generic --set xi=0").out
    )


def test_the_constant_of_a_system_is_its_zero_point_energy():
    """Bender and Wu: E₀ = 1/2 + 3λ/4 − 21λ²/8 + 333λ³/16 for λ q⁴, and g_4 = λ."""
    K = qhb.System(Nonlinearity({4: 0.01}, 1.0)).hamiltonian(order=6, constant=True)
    assert K["1"].value == pytest.approx(3e-2 / 4 - 21e-4 / 8 + 333e-6 / 16, rel=1e-12)


@pytest.mark.parametrize("form", ["text", "latex"])
def test_a_swept_hamiltonian_prints(cli, form):
    out = cli(f"hamiltonian data/systems/snail.toml --order 2 --sweep flux=0.1:0.3:3 --format {form}").out
    assert all(flux in out for flux in ("0.1", "0.2", "0.3"))


@pytest.mark.parametrize(("name", "process", "order"), [("transmon", "5:3", 10), ("three_legged_cat", "3:2", 5)])
def test_K_at_any_drive_frequency_from_a_few(catalogue, name, process, order):
    device = system(name)
    expansion = expand(device.circuit, *device.drives)
    frame = Frame.parse(process, expansion.modes, ("",), ("4:2",), resum=False)
    centre = expansion.tones[0].frequency
    found = Tunable(shapes(catalogue, expansion, order), start.bare(expansion), frame, centre).at(0.87 * centre)
    direct = shapes(catalogue, expansion, order).K(start.bare(found.expansion), frame)
    assert found.monomials.operators == direct.monomials.operators
    assert found.terms == pytest.approx(direct.terms, rel=1e-8, abs=1e-14)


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


def test_points_that_differ_only_in_strength_share_one_evaluation(monkeypatch):
    sizes, evaluate = [], queries.hamiltonian
    monkeypatch.setattr(
        queries, "hamiltonian", lambda n, model, *rest: sizes.append(model.points) or evaluate(n, model, *rest)
    )
    snail = qhb.System(system("snail").circuit, Drive(13.9, xi=0.3), frame="generic")
    flux, xi = np.linspace(0.25, 0.3, 10)[:, None], np.linspace(0, 0.3, 100)
    swept = snail.vary(flux=flux, xi=xi).hamiltonian(order=4)["Ad A"].value
    assert sizes == [10]
    assert swept[7, 60] == pytest.approx(snail.vary(flux=flux[7, 0]).hamiltonian(order=4)["Ad A"].value, rel=1e-12)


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


def test_work_that_is_abandoned_ends_at_its_next_step(monkeypatch):
    monkeypatch.setattr(threads, "cores", lambda: 2)
    started, ended = threading.Event(), threading.Event()

    def work(item):
        if item == "interrupt":
            started.wait(5)
            raise KeyboardInterrupt
        with pytest.raises(CancelledError):
            list(threads.each(lambda _: started.set() or ended.wait(0.01), range(1000)))
        ended.set()

    with pytest.raises(KeyboardInterrupt):
        list(threads.each(work, ["interrupt", "long"]))
    assert ended.wait(5)


def test_a_later_level_equals_one_that_was_listed():
    device = system("transmon_cavity")
    later, listed = (device.spectrum(order=8, quanta=quanta).energy((3, 1)) for quanta in (2, 4))
    assert later.partials == pytest.approx(listed.partials, abs=1e-12)


def test_the_order_rises_until_the_tolerance_is_met(cli):
    device = qhb.System(Transmon(30, 0.1))
    exact = qhb.System(device.circuit, Drive(7, xi=0)).floquet(levels=3).levels[2].energy
    rough, fine = device.spectrum(tolerance="1 MHz"), device.spectrum(tolerance=1e-8)
    assert rough.order < fine.order
    assert fine.convergence == f"order {fine.order} meets the tolerance of 10 Hz"
    assert abs(fine.energy(2).value - exact) < 1e-8 < device.spectrum(order=fine.order - 2).anharmonicity().error
    assert "meets the tolerance of 1 kHz" in cli("spectrum data/systems/snail.toml").err
    assert "leave one" in cli("spectrum data/systems/snail.toml --order 4 --tolerance 1kHz").refusal()


def test_the_order_stops_where_the_series_does():
    with warnings.catch_warnings(action="ignore"):
        device = qhb.System(Nonlinearity({4: -0.02}, 1.0))
        found = device.spectrum()
        assert "stops improving" in found.convergence
        assert found.energy(2).error < device.spectrum(order=found.order + 4).energy(2).error


@pytest.mark.parametrize("seed", range(6))
def test_the_memory_estimate_holds(catalogue, seed):
    rng = np.random.default_rng(seed)
    expansion = expand(random_netlist(rng), *[Drive(7.77, amplitude=0.01)] * (seed % 2))
    order, quanta, points = [(4, 4, 24), (6, 2, 8), (5, 7, 4)][seed % 3]
    size = evaluation.size_of(expansion, order, quanta)
    model = evaluation._numeric_model(
        evaluation.model_in(expansion.generic_frame, expansion),
        start.undriven(expansion),
        order,
        slow_labels.cut_of(expansion),
    )
    forest = shapes(catalogue, expansion, order).forest
    queries.hamiltonian(forest, model, order, quanta)
    monomials.layout.cache_clear()
    tracemalloc.start()
    queries.hamiltonian(forest, model.at(np.zeros(points, dtype=int)), order, quanta)
    peak = tracemalloc.get_traced_memory()[1] / 1e9
    tracemalloc.stop()
    assert peak < size.gigabytes(points) + 5e-4 < 5 * peak


def test_too_much_memory_is_refused_at_once(cli):
    assert "--max-memory" in cli("spectrum data/systems/tunable_coupler.toml --order 14 --max-memory 0.01").refusal()


def test_symbolic_work_never_loads_the_floating_point_path():
    script = (
        "import sys, qhb; c = qhb.Catalogue(); c.hamiltonian(qhb.Oscillator('2:1'), order=2);"
        "c.term(qhb.Oscillator('3:2'), 'Ad^3 xi^2'); print([m for m in sys.modules if 'numba' in m or 'floating' in m])"
    )
    assert subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True).stdout == "[]\n"
