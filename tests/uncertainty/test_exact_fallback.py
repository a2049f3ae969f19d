"""The exact figures that stand in for those of a doubtful spectrum, or of one that cannot exist."""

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
from qhb.support.doubts import Cause
from qhb.uncertainty import best_answer, exact_fallback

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


def test_the_exact_figures_come_first_and_the_series_stays_beside_them(cli, tmp_path):
    path = tmp_path / "split.toml"
    circuit = '{kind = "transmon", EJ = 20, EC = 0.2, ng = 0.25}'
    path.write_text(f"circuit = {circuit}\ndrives = [{{frequency = 9.956717, xi_squared = 0.3}}]")
    spectrum = on_resonance().spectrum(order=6)
    exact, series = cli("spectrum --order 6", path).out.split("by the series")
    assert "by exact Floquet" in exact
    assert "splits f01 into 5.3294 GHz (weight 51%) and 5.3449" in exact
    assert str(spectrum.frequency()) in exact
    assert str(spectrum.series.frequency()) in series
    assert repr(spectrum).startswith(exact)
    data = cli("spectrum --order 6 --format json", path).json()
    assert [one["method"] for one in (data, data["exact"], data["series"])] == ["exact Floquet"] * 2 + ["series"]
    assert data["levels"][1]["energy"] == data["exact"]["levels"][1]["energy"] == spectrum.levels[1,].value
    assert data["series"]["levels"][1]["energy"] == spectrum.series.levels[1,].value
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
    assert found.stark_shift(photons=0).value == pytest.approx(driven[0] - still[0], abs=2e-6)
    assert found.stark_shift().value == pytest.approx(driven[1] - still[1], abs=5e-6)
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
        on_resonance().vary(xi_squared=np.full(exact_fallback.MOST_POINTS + 1, 0.3)).spectrum(order=4),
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
        assert spectrum.method == "series"
        assert spectrum.series is spectrum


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
    assert spectrum.warnings[-1].cause == Cause.EXACT_NUMERICS


def test_a_slow_pump_gives_one_anharmonicity_in_every_form():
    shunt = Element(("c", "ground"), EL=52.8, EC=0.1)
    left = Element(("c", "ground"), EJ=15.84, flux=0.25, name="l")
    right = Element(("c", "ground"), EJ=15.84, flux=-0.25, name="r")
    spectrum = qhb.System(Netlist([shunt, left, right]), Drive(1.0, flux={"l": 0.1, "r": -0.1})).spectrum(order=8)
    figure = spectrum.anharmonicity()
    assert abs(figure.value - 6.261e-3) < figure.error + 1e-6
    assert spectrum.to_dict()["anharmonicity_c"]["value"] == figure.value
    assert f"anharmonicity_c,{figure.value}," in spectrum.format("csv")


def boxes():
    """A transmon that becomes a Cooper-pair box at its last three points, and its exact levels by point."""
    EJ = np.array([60, 50, 12, 10, 8])
    known = np.array([scqubits.Transmon(one, 0.8, 0, 30).eigenvals(4) for one in EJ])
    return qhb.System(Transmon(EJ, 0.8)), known - known[:, :1]


def test_a_sweep_checks_its_doubtful_points():
    device, known = boxes()
    spectrum = device.spectrum(order=6)
    assert spectrum.methods.tolist() == ["series"] * 2 + ["exact diagonalization"] * 3
    assert spectrum.method == "series and exact diagonalization"
    assert spectrum.frequency().value[2:] == pytest.approx(known[2:, 1], abs=1e-9)
    assert spectrum.frequency().value[:2].tolist() == spectrum.series.frequency().value[:2].tolist()
    assert spectrum.energy(3).value[2:] == pytest.approx(known[2:, 3], abs=1e-9)


def test_the_plot_of_a_sweep_marks_those_points():
    device, _ = boxes()
    (ax,) = device.spectrum(order=6).plot("frequency").axes
    marked = {line.get_label(): line.get_xdata().tolist() for line in ax.lines}
    assert marked["exact numerics"] == marked["in doubt"] == [12, 10, 8]


def test_a_failure_at_one_point_keeps_the_others(monkeypatch):
    def fragile(expansion, quanta, solve=quasienergies.quickly):
        if expansion.frequencies.item() == pytest.approx(8):
            raise qhb.LimitError("too large")
        return solve(expansion, quanta)

    monkeypatch.setattr(quasienergies, "quickly", fragile)
    device, known = boxes()
    spectrum = device.spectrum(order=6)
    assert np.flatnonzero(spectrum.methods != "series").tolist() == [2, 4]
    assert spectrum.frequency().value[[2, 4]] == pytest.approx(known[[2, 4], 1], abs=1e-9)
    assert (spectrum.warnings[-1].cause, spectrum.warnings[-1].points) == (Cause.EXACT_NUMERICS, (3,))


def test_the_points_that_time_does_not_reach_are_named(monkeypatch):
    monkeypatch.setattr(exact_fallback, "MOST_SECONDS", 2.5 * exact_fallback.SECONDS_FOR_A_LONE_MODE)
    device, _ = boxes()
    spectrum = device.spectrum(order=6)
    assert np.flatnonzero(spectrum.methods != "series").tolist() == [2, 4]
    assert (spectrum.warnings[-1].cause, spectrum.warnings[-1].points) == (Cause.EXACT_NUMERICS, (3,))


def test_only_the_chosen_order_is_checked(monkeypatch):
    calls = []

    def counted(expansion, quanta, solve=quasienergies.quickly):
        calls.append(quanta)
        return solve(expansion, quanta)

    monkeypatch.setattr(quasienergies, "quickly", counted)
    assert qhb.System(Transmon(10, 0.8)).spectrum().method == "exact diagonalization"
    assert len(calls) == 1


def test_a_doubt_about_the_input_calls_for_no_exact_levels(monkeypatch):
    monkeypatch.setattr(quasienergies, "quickly", None)
    spectrum = qhb.System(Transmon(30, 0.15), Drive(7.5, xi=0.01, phase=90)).spectrum(order=8)
    assert {doubt.cause for doubt in spectrum.warnings} == {Cause.INPUT}
    assert spectrum.method == "series"


def test_a_figure_beyond_the_exact_levels_is_the_series_own_and_says_so():
    spectrum = on_resonance().spectrum(order=6)
    with pytest.warns(qhb.ValidityWarning) as caught:
        level = spectrum.energy(7)
    assert any("do not reach the level [7]" in str(warning.message) for warning in caught)
    assert level.value == spectrum.series.energy(7).value


def test_each_exact_level_has_its_own_error_and_a_rough_one_displaces_nothing():
    """The stiff mode of this flux qubit lies at the top of its well, whereas its qubit is well resolved.

    In the charge basis of both nodes, f01 is 3.78032 GHz with no offset charges, and 3.78042 GHz with half a pair.
    """
    elements = [
        Element(("mid", "ground"), EJ=85, C=2),
        Element(("q", "mid"), EJ=85, C=2),
        Element(("q", "ground"), EJ=36.55, C=51, flux=0.5, name="small"),
    ]
    spectrum = qhb.System(Netlist(elements)).spectrum(order=8)
    f01 = spectrum.frequency("q")
    assert abs(f01.value - 3.78032) < f01.error < 1e-3
    for name, figure in spectrum.figures.items():
        is_kept = spectrum.figure_methods[name] == best_answer.SERIES
        source = spectrum.series if is_kept else spectrum.exact
        assert figure.value == source.figures[name].value
        assert figure.error <= spectrum.series.figures[name].error


def test_an_exact_level_of_another_well_displaces_nothing():
    """The wells at ±2π hold levels from about the fifth on, and exact levels are numbered as they rise."""
    spectrum = qhb.System(ShuntedTransmon(10, 0.05, 0.6)).spectrum(order=8, quanta=7)
    assert spectrum.figure_methods["E_1"] == "exact diagonalization"
    assert spectrum.figure_methods["E_7"] == "series"
    steps = np.diff([level.value for level in spectrum.levels.values()])
    assert np.all(abs(steps / steps[0] - 1) < 0.25)


def test_a_stark_shift_that_the_amplitude_misses_is_in_the_error():
    shift = qhb.System(Transmon(10, 0.6), Drive(13.0, stark_shift=-1e-2)).spectrum(order=6).exact.stark_shift()
    assert abs(shift.value + 1e-2) < 1.1 * shift.error
