"""The search for the zeros of a figure."""

import numpy as np
import pytest

import qhb
from helpers import exact_levels, system
from qhb.circuits import Drive, Snail
from qhb.predictions.spectrum import figure_zeros, zeros
from qhb.uncertainty.estimates import Estimate


def series(value, error):
    return lambda x: Estimate((0,), np.array([value(x)]), {"noise": error + 0 * x})


def test_two_close_zeros_are_told_apart():
    found, _, _ = zeros.search(series(lambda x: (x - 0.3) * (x - 0.32), 0), (0, 1), None)
    assert [zero.value for zero in found] == pytest.approx([0.3, 0.32], abs=1e-7)


def test_the_leading_order_has_a_sign():
    """Its value is its own last change."""
    found, _, _ = zeros.search(lambda x: Estimate((0, 2), np.array([0 * x, np.cos(x)])), (0, 6), None)
    assert [zero.value for zero in found] == pytest.approx([np.pi / 2, 3 * np.pi / 2], abs=1e-9)


def test_a_low_order_scans_and_the_given_order_places_the_zeros():
    """The low order is off by several steps of the grid, and misses the two zeros near 0.8, but its bar says so."""
    points = []

    def truth(x):
        return (x - 0.3) * ((x - 0.8) ** 2 - 1e-4)

    def costly(x):
        points.extend(x)
        return truth(x)

    low_order = series(lambda x: truth(x) + 0.004, 0.004)
    found, _, _ = zeros.search(series(costly, 0), (0, 1), None, [low_order])
    assert [zero.value for zero in found] == pytest.approx([0.3, 0.79, 0.81], abs=1e-7)
    assert len(points) < zeros.GRID / 2


def test_a_scan_at_a_low_order_gives_the_zero_of_the_given_order(monkeypatch):
    snail = qhb.System(Snail(100, 0.1, 0.1, 0.3))
    monkeypatch.setattr(figure_zeros, "QUICK_SCAN", np.inf)
    (at_one_order,) = snail.zeros("kerr", order=8)
    monkeypatch.setattr(figure_zeros, "QUICK_SCAN", 0)
    (after_a_scan,) = snail.zeros("kerr", order=8)
    assert after_a_scan == pytest.approx(at_one_order, rel=1e-9)


def test_a_vague_zero_is_found_exactly():
    by_series, found, _ = zeros.search(series(lambda x: x - 0.5, 0.1), (0, 1), series(lambda x: x - 0.55, 0))
    assert not by_series
    assert [zero.value for zero in found] == pytest.approx([0.55])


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
    # Exact Floquet numerics put the only zero at a flux of 0.4792.
    assert all(abs(zero.value - 0.4792) < zero.error + 2e-4 for zero in zeros)


def test_kerr_free_and_stark_free_points(cli):
    (zero,) = cli("zeros data/systems/snail.toml kerr --order 8 --format json").json()["zeros"]
    exact = [
        np.diff(exact_levels(Snail(100, 0.1, 0.1, zero["value"] + side * zero["error"]), 3).energies, 2)
        for side in (-1, 1)
    ]
    assert exact[0] < 0 < exact[1]
    assert zero["error"] < 1e-3
    driven = qhb.System(system("snail").circuit, Drive(13.0, xi=0.2))
    (free,) = driven.zeros("stark", order=6, between=(0.3, 0.45))
    assert (
        abs(driven.vary(flux=free.value).spectrum(order=6).stark_shift().value) < 1e-9 < abs(free.value - zero["value"])
    )


def test_a_pole_is_no_zero():
    found, _, _ = zeros.search(series(np.tan, 0), (1, 4), None)
    assert [zero.value for zero in found] == pytest.approx([np.pi], abs=1e-9)


def test_the_error_of_a_zero_is_that_of_the_quantity_over_its_slope():
    (zero,), _, _ = zeros.search(series(lambda x: 4 * (x - 0.3), 1e-3), (0, 1), None)
    assert zero == pytest.approx((0.3, 2.5e-4))


def test_the_kerr_shift_has_no_drive_to_vary():
    with pytest.raises(qhb.InputError, match="without the drives, so xi does not change it"):
        system("transmon").zeros("kerr", order=4, vary="xi", between=(0, 1))


@pytest.mark.filterwarnings("ignore::qhb.ValidityWarning")
def test_a_zero_at_which_the_series_is_in_doubt_is_the_exact_one(monkeypatch):
    monkeypatch.setattr("qhb.uncertainty.wells.LARGE_SPREAD", 0)
    snail = qhb.System(Snail(EJ=100, EC=0.1, alpha=0.1, flux=0.3))
    found = snail.zeros("kerr", order=6)
    (zero,) = found
    levels = [level.energy for level in snail.vary(flux=zero.value).floquet(levels=3).levels]
    assert found.method == "exact diagonalization"
    assert levels[2] - 2 * levels[1] == pytest.approx(0, abs=1e-7)
    assert {doubt.points for doubt in found.warnings} == {(0,)}
