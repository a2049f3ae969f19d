"""A quick part of benchmarks/accuracy.py, and predictions that were once too sure."""

import warnings

import pytest

import qhb
import scoring
from qhb.circuits import Drive, Nonlinearity, Snail, Transmon


@pytest.mark.parametrize(("draw", "count"), [(scoring.driven_modes, 24), (scoring.networks, 2)])
def test_error_bars_hold_on_random_circuits(catalogue, draw, count):
    found = scoring.summary(scoring.levels(draw(catalogue, 1, count))[8])
    assert found.inside >= 0.9
    assert found.worst < 3
    assert found.quiet > 0.7
    assert found.near > 0.7


@pytest.mark.parametrize(("draw", "count"), [(scoring.resonances, 9), (scoring.gates, 4)])
def test_error_bars_hold_on_random_resonances(catalogue, draw, count):
    found = scoring.summary(draw(catalogue, 1, count))
    assert found.worst < 1.5
    assert found.quiet >= 0.5
    assert found.near >= 0.5


@pytest.mark.parametrize("order", [6, 8])
def test_a_series_without_a_sign_gives_no_false_zeros(order):
    zeros = qhb.System(Snail(100, 0.1, 0.29, 0.41)).zeros("kerr", order=order)
    assert [zero.value for zero in zeros] == pytest.approx([0.47777], abs=1e-5)
    assert "exact diagonalization" in str(zeros)


def test_false_zeros_are_left_out_where_nothing_exact_stands_in():
    driven = qhb.System(Snail(100, 0.1, 0.31, 0.41), Drive(17.3, xi=0.02))
    with pytest.warns(qhb.ValidityWarning) as caught:
        zeros = driven.zeros("stark", order=8, between=(0.46, 0.5))
    assert any("does not give the sign" in str(one.message) for one in caught)
    assert len(zeros) <= 1


def test_a_listed_mixer_above_the_order_is_in_the_error():
    device = qhb.System(Nonlinearity({4: -0.01, 10: 1e-5}, 5))
    exact = [level.energy for level in qhb.System(device.circuit, Drive(7.1, xi=0)).floquet(levels=3).levels]
    with pytest.warns(qhb.ValidityWarning, match="leaves out g10"):
        found = device.spectrum(order=6).anharmonicity()
    assert 0.03 < abs(found.value - (exact[2] - 2 * exact[1])) < found.error < 0.1
    with warnings.catch_warnings(action="ignore"):
        assert device.spectrum().order >= 8


def test_a_level_on_a_resonance_is_doubted():
    """Exact Floquet theory splits its f01 into 5.3294 and 5.3449 GHz."""
    with pytest.warns(qhb.ValidityWarning, match="splits it by about 1[4-7] MHz"):
        qhb.System(Transmon(20, 0.2, ng=0.25), Drive(9.956717, xi_squared=0.3)).spectrum(order=10)


def test_no_window_is_free_under_resonances_above_the_well():
    device = qhb.System(Transmon.from_spectrum(f01=5.0, anharmonicity=-0.22), Drive(7, xi=0))
    window = {"frequencies": (7.55, 8.5), "xi_squared": 0.3}
    with warnings.catch_warnings(action="ignore"):
        landscape = device.landscape(**window)
        exact = device.floquet_map(**window, grid=(24, 16))
    resonant = exact.frequencies[exact.P.max(axis=(0, 2)) > 0.01]
    assert len(resonant) >= 2
    assert not [f for f in resonant for low, high in landscape.windows if low < f < high]
    assert landscape.resonant


def test_a_process_with_an_empty_side_can_be_kept_as_a_warning_names_it():
    """Where it turns fast, keeping it changes how a level is found, and not the level."""
    plain, keeping = (qhb.System(Transmon(30, 0.15), keep=keep) for keep in ((), "4 o = 0"))
    assert "Ad^4" in keeping.hamiltonian(order=2)
    found = keeping.spectrum(order=8).frequency()
    assert abs(found.value - plain.spectrum(order=8).frequency().value) < found.error < 0.01
