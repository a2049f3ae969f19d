"""Resonances from the diagrams and from exact Floquet theory, against values obtained without qhb."""

from dataclasses import replace

import numpy as np
import pytest
import qutip

import qhb
from helpers import NUMERICAL, TIGHT, driven_model, system
from qhb.circuits import Drive, Transmon
from qhb.floquet import maps
from qhb.floquet.propagator import Propagator
from qhb.floquet.solver import Solver, wrapped

TRANSMON = NUMERICAL["transmon"]
pytestmark = pytest.mark.filterwarnings("ignore::qhb.ValidityWarning")


@pytest.mark.parametrize(("process", "power", "frequency", "rabi", "in_place", "in_strength"), TRANSMON["resonances"])
def test_resonances_in_frequency(cli, process, power, frequency, rabi, in_place, in_strength):
    found = cli(
        f"resonance data/systems/transmon.toml {process} --set xi_squared={power} --order 12 --floquet --format json"
    ).json()
    assert found["drive_frequency"] == pytest.approx(frequency, abs=in_place)
    assert found["rabi"] == pytest.approx(rabi, rel=in_strength)
    assert abs(found["drive_frequency"] - frequency) < 3 * found["errors"]["drive_frequency"]
    assert found["floquet"]["drive_frequency"] == pytest.approx(frequency, abs=1e-4)
    assert found["floquet"]["rabi"] == pytest.approx(rabi, rel=0.005)
    assert (found["unit"], found["xi_squared"], found["floquet"]["xi_squared"]) == ("GHz", power, power)


def test_resonances_in_strength():
    found = {
        name: system("transmon").resonance(name, vary="strength", floquet=True) for name in TRANSMON["at_8_97_GHz"]
    }
    for name, exact in TRANSMON["at_8_97_GHz"].items():
        assert (found[name].floquet.xi_squared, found[name].floquet.rabi) == pytest.approx(exact, rel=1e-4)
    assert (found["5:3"].xi_squared.value, found["5:3"].rabi.value) == pytest.approx(
        TRANSMON["at_8_97_GHz"]["5:3"], rel=0.05
    )


def test_coexisting_processes_and_cascades_are_found():
    device = system("transmon").vary(xi_squared=0.2)
    found = device.resonance("10:4")
    assert (found.coexisting, found.levels) == (("3:1", "7:3"), (0, 3, 4, 7, 10))
    assert any("high in the well" in reason for reason in found.warnings)
    assert device.resonance("9:5").coexisting == ("4:2", "5:3")
    cascade = device.resonance("8:4", floquet=True)
    assert 4 in cascade.levels
    assert cascade.rabi.value == pytest.approx(cascade.floquet.rabi, rel=0.1)


def test_the_line_next_to_5_3_is_told_apart():
    assert system("transmon").vary(xi_squared=0.1).resonance(
        "9:5", floquet=True
    ).floquet.drive_frequency == pytest.approx(9.131024, abs=1e-5)


@pytest.mark.parametrize(
    ("name", "drive", "process", "level"),
    [
        ("transmon", Drive(11, xi=0.4j), "4:2", 1),
        ("transmon", Drive(11, amplitude=3.0), "4:2", 0),
        ("transmon", Drive(11, amplitude=5.0, couples_to="flux"), "4:2", 0),
        ("transmon", Drive(17, stark_shift="-3 MHz"), "3:1", 0),
        ("transmon", Drive(2, xi=0.1), "1:3", 0),
        ("snail", Drive(7.4, xi=0.3), "3:2", 0),
    ],
)
def test_other_levels_strengths_and_circuits(name, drive, process, level):
    found = qhb.System(system(name).circuit, drive).resonance(process, level=level, floquet=True)
    assert found.drive_frequency.value == pytest.approx(found.floquet.drive_frequency, abs=1e-3)
    assert found.xi_squared.value == pytest.approx(found.floquet.xi_squared, rel=1e-3)
    assert found.rabi.value == pytest.approx(found.floquet.rabi, rel=0.05)


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("resonance data/systems/transmon.toml 3:2", "5 legs"),
        ("resonance data/systems/transmon.toml 5:3 --order 4", "order 6"),
        ("resonance data/systems/transmon.toml 21:9", "outside the well"),
        ("resonance data/systems/transmon.toml 1:1", "own frequency"),
        ("resonance data/systems/transmon.toml 6:4 --vary strength", "8.12"),
        ("resonance data/systems/snail.toml 3:2", "one drive"),
        ("floquet data/systems/snail.toml", "one drive"),
        ("landscape data/systems/transmon_cavity.toml", "one mode"),
        ("landscape data/systems/transmon.toml --frequencies 9 8", "lower one first"),
        ("design data/systems/kerr_cat.toml 2:1 --vary ratio --between 1 2", "shunt"),
    ],
)
def test_refusals(cli, line, words):
    assert words in cli(line).refusal()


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
    solver = Solver(system("transmon"), 20, 1 / (8 * 8.97))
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


@pytest.mark.parametrize(("process", "power", "ratio"), NUMERICAL["shunted"]["zeros"])
def test_the_shunt_that_cancels_a_process(process, power, ratio):
    found = (
        system("shunted_transmon")
        .vary(xi_squared=power)
        .design(process, vary="ratio", between=(1, 4), points=4, floquet=True)
    )
    assert [zero.value for zero in found.zeros] == [pytest.approx(ratio, rel=0.05)]
    assert found.floquet_zeros == pytest.approx([ratio], abs=0.01)


def test_strength_scales_with_the_spread_and_the_drive():
    device = system("transmon").vary(xi_squared=0.01)
    for name, between, exponent in (("phi_zps", (0.1, 0.11), 4), ("xi_squared", (0.01, 0.011), 1)):
        rabi = device.design("4:2", vary=name, between=between, points=2).rabi.value
        assert np.log(rabi[1] / rabi[0]) / np.log(1.1) == pytest.approx(exponent, rel=0.02)


def test_the_landscape_and_its_windows():
    device = system("transmon")
    found = device.landscape(frequencies=(7, 11.5), photons=10, levels=[0, 1])
    assert {(line.process, line.level) for line in found.lines} == {
        (name, n) for name in ("4:2", "5:3", "6:4") for n in (0, 1)
    }
    (line,) = [line for line in found.lines if line[:2] == ("4:2", 0)]
    assert (line.drive_frequency[-1], line.rabi[-1]) == pytest.approx((10.912956, 7.404e-3), rel=2e-3)
    assert line.stark_shift[-1] == pytest.approx(
        device.vary(drive_frequency=10.5).floquet().levels[1].energy - TRANSMON["f01"], rel=0.05
    )
    for frequency, free in ((9.0, False), (9.6, True), (11.0, False), (11.3, True)):
        assert any(low < frequency < high for low, high in found.windows) == free
    assert any(
        low < 9.0 < high for low, high in device.landscape(frequencies=(8, 10), photons=8, threshold="5 MHz").windows
    )
    assert [text.get_text() for text in found.plot(against="stark_shift").axes[0].texts] == ["6:4", "5:3", "4:2"]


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
