"""The exact figures that are shown before a doubtful spectrum, or in place of one that cannot exist."""

import json
from dataclasses import replace

import numpy as np
import pytest
import qutip
import scqubits

import qhb
from helpers import TIGHT, driven_model, system
from independent_numerics import expand, fock_levels
from qhb.brute_force import quasienergies
from qhb.circuits import Drive, Element, Netlist, Nonlinearity, ShuntedTransmon, Snail, Transmon

pytestmark = pytest.mark.filterwarnings("ignore::qhb.ValidityWarning")


def on_resonance():
    """Of (4:2), from the ground state."""
    return qhb.System(Transmon(20, 0.2, ng=0.25), Drive(9.956717, xi_squared=0.3))


def twins(count=2):
    elements = [Element((node, "ground"), EJ=20, C=120) for node in "abc"[:count]]
    return Netlist(elements + [Element((node, "b"), C=1) for node in "ac"[: count - 1]])


def test_a_split_line_is_that_of_qutip():
    device = on_resonance()
    f = device.drives[0].frequency
    energies = qutip.FloquetBasis(driven_model(device, 30)[0], 1 / f, options=TIGHT).e_quasi / (2 * np.pi)
    gaps = np.subtract.outer(energies, energies) % f
    lines = [line for line in device.spectrum(order=6).exact.lines if line.state == [1]]
    assert [line.frequency for line in lines] == pytest.approx([5.3294, 5.3449], abs=1e-4)
    assert all(abs(gaps - line.frequency).min() < 1e-5 for line in lines)
    assert sum(line.weight for line in lines) == pytest.approx(1, abs=0.02)


def test_the_exact_figures_come_first_and_the_series_keeps_its_names(cli, tmp_path):
    path = tmp_path / "split.toml"
    circuit = '{kind = "transmon", EJ = 20, EC = 0.2, ng = 0.25}'
    path.write_text(f"circuit = {circuit}\ndrives = [{{frequency = 9.956717, xi_squared = 0.3}}]")
    spectrum = on_resonance().spectrum(order=6)
    exact, series = cli("spectrum --order 6", path).out.split("by the series")
    assert "by exact Floquet" in exact
    assert "splits f01 into 5.3294 GHz (weight 51%) and 5.3449" in exact
    assert str(spectrum.frequency()) in series
    assert repr(spectrum).startswith(exact)
    data = cli("spectrum --order 6 --format json", path).json()
    assert next(iter(data)) == "exact"
    assert (data["method"], data["exact"]["method"]) == ("series", "exact Floquet")
    assert data["levels"][1]["energy"] == pytest.approx(spectrum.levels[1,].value)
    assert data["warnings"]
    assert min(abs(data["exact"]["levels"][1]["energy"] - line) for line in (5.3294, 5.3449)) < 1e-4
    assert "ambiguous" in data["exact"]["warnings"][0]
    assert spectrum.exact.exact is None


def test_a_higher_level_is_found_on_demand_if_that_is_quick():
    exact = on_resonance().spectrum(order=6).exact
    assert exact.energy(3).value == pytest.approx(on_resonance().floquet(levels=4).levels[3].energy, abs=5e-6)
    with pytest.raises(qhb.LimitError, match="use floquet"):
        exact.energy(7)


def test_a_fluxonium_has_exact_levels_in_place_of_a_series():
    fluxes = [0.3, 0.5]
    known = np.array([scqubits.Fluxonium(3.4, 0.48, 0.13, flux, cutoff=150).eigenvals(8) for flux in fluxes])
    spectrum = qhb.System(ShuntedTransmon(3.4, 0.48, 0.13, flux=fluxes)).spectrum()
    assert (spectrum.method, spectrum.exact) == ("exact diagonalization", None)
    assert "tunnels between wells" in spectrum.warnings[-1]
    for level in (2, 7):
        assert spectrum.energy(level).value == pytest.approx(known[:, level] - known[:, 0], abs=1e-8)


def test_the_shifts_are_those_of_the_exact_levels():
    device = qhb.System(Transmon(12.8, 0.292), Drive(11.962, xi=0.2, couples_to="flux"))
    found = device.spectrum(order=6, photons=1).exact
    driven, still = (
        np.diff([level.energy for level in one.floquet(levels=4).levels])
        for one in (device, replace(device, drives=()))
    )
    assert found.stark_shift().value == pytest.approx(driven[0] - still[0], abs=2e-6)
    assert found.to_dict()["anharmonicity"]["value"] == pytest.approx(driven[2] - driven[1], abs=5e-6)


def test_two_undriven_modes():
    found = qhb.System(twins()).spectrum(order=4).exact
    exact = fock_levels(expand(twins()), (16, 16))
    assert found.method == "exact diagonalization"
    assert sorted(map(float, found.levels.values()))[:3] == pytest.approx(sorted(exact.values())[:3], abs=1e-6)
    assert json.loads(found.format("json"))["modes"] == ["a", "b"]
    assert "by exact diagonalization" in str(found)


def test_two_commensurate_tones_split_the_line_alike():
    (drive,) = on_resonance().drives
    pair = replace(on_resonance(), drives=[drive, Drive(drive.frequency * 3 / 2, xi=1e-4)])
    lines = pair.spectrum(order=4).exact.lines
    assert [line.frequency for line in lines if line.state == [1]] == pytest.approx([5.3294, 5.3449], abs=1e-4)


def test_levels_of_other_wells_are_owned_up_to():
    assert "another well" in qhb.System(Snail(100, 0.1, 0.6, 0.45)).spectrum(order=4).exact.warnings[-1]


def test_a_rough_calibration_is_a_doubt_about_the_exact_figures(monkeypatch):
    monkeypatch.setattr("qhb.predictions.strengths.ROUGH_CALIBRATION", 0)
    device = qhb.System(Transmon(10, 0.6), Drive(13.0, stark_shift=-1e-2))
    assert any("fixes the drive only" in doubt for doubt in device.spectrum(order=6).exact.warnings)


def test_what_is_sure_or_dear_pays_nothing(monkeypatch):
    monkeypatch.setattr(quasienergies, "quickly", None)
    sure = system("transmon").vary(drive_frequency=7.5, xi_squared=0.1).spectrum(order=4)
    dear = [
        on_resonance().vary(xi_squared=[0.3]).spectrum(order=4),
        on_resonance().spectrum(order=4, quanta=12),
        qhb.System(Transmon(10, 1), Drive(0.01, xi=0.01)).spectrum(order=2),
        qhb.System(Transmon(30, 0.15)).spectrum(order=2, quanta=60),
        qhb.System(twins(3)).spectrum(order=2),
        qhb.System(twins(), Drive(8, xi=0.1)).spectrum(order=2),
    ]
    assert not sure.warnings
    assert all(spectrum.warnings for spectrum in dear)
    for spectrum in (sure, *dear):
        assert spectrum.exact is None
        assert "exact" not in spectrum.to_dict()


def test_a_basis_that_grows_large_is_given_up():
    assert qhb.System(twins()).spectrum(order=2, quanta=19).exact is None


@pytest.mark.parametrize("error", [qhb.LimitError, np.linalg.LinAlgError, MemoryError])
def test_a_failure_loses_nothing(monkeypatch, error):
    def fail(*_):
        raise error

    monkeypatch.setattr(quasienergies, "quickly", fail)
    spectrum = qhb.System(Nonlinearity({4: -0.06}, 1.0)).spectrum(order=6)
    assert spectrum.warnings
    assert spectrum.exact is None
    assert "through order 6" in str(spectrum).splitlines()[0]
