"""The tail of a series, and how the named parts of an error are carried through arithmetic."""

import numpy as np
import pytest

import qhb
from level_checks import driven, qubit_and_cavity
from qhb.circuits import Transmon
from qhb.uncertainty import estimates, series_tail
from qhb.uncertainty.estimates import Estimate


def test_the_tail_of_a_slow_geometric_series():
    partials = np.cumsum(0.7 ** np.arange(5))
    assert series_tail.size(partials) == pytest.approx(1 / (1 - 0.7) - partials[-1])


def test_the_tail_of_an_alternating_series_is_its_last_term():
    partials = np.cumsum((-0.7) ** np.arange(5))
    assert series_tail.size(partials) == pytest.approx(0.7**4)
    assert series_tail.size(partials) > abs(1 / 1.7 - partials[-1])


def test_a_last_change_of_zero_does_not_hide_the_tail():
    assert series_tail.size(np.cumsum([0, 1, 0.1, 0])) == pytest.approx(0.01)


ONE = Estimate((0, 2), np.array([5.0, 5.1]), {"basis truncation": 0.02, "charge dispersion": 0.0})
OTHER = Estimate((0, 2), np.array([4.0, 4.13]), {"basis truncation": 0.01, "omitted mixers": 0.004})
LONGER = Estimate((0, 2, 4), np.array([3.0, 3.1, 3.11]))


def test_the_error_is_the_sum_of_its_parts():
    assert ONE.error_parts == pytest.approx({"series tail": 0.1, "basis truncation": 0.02})
    assert (ONE.error, ONE.margin) == pytest.approx((0.12, 0.02))
    assert ONE.to_dict()["error_parts"] == pytest.approx(ONE.error_parts)


@pytest.mark.parametrize(
    ("estimate", "parts"),
    [
        (-3 * ONE, {"series tail": 0.3, "basis truncation": 0.06}),
        (ONE.to("MHz"), {"series tail": 100, "basis truncation": 20}),
        (ONE - OTHER, {"series tail": 0.03, "basis truncation": 0.03, "omitted mixers": 0.004}),
        (ONE.to("MHz") + OTHER, {"series tail": 230, "basis truncation": 30, "omitted mixers": 4}),
        (ONE - LONGER, {"series tail": 0.11, "basis truncation": 0.02}),
        (ONE + OTHER - ONE, {"series tail": 0.13, "basis truncation": 0.01, "omitted mixers": 0.004}),
        (
            estimates.widened(ONE, {"drive calibration": 0.5, "basis truncation": 0.1}),
            {"series tail": 0.1, "basis truncation": 0.12, "drive calibration": 0.5},
        ),
    ],
)
def test_parts_are_carried_through_arithmetic(estimate, parts):
    assert estimate.error_parts == pytest.approx(parts)
    assert estimate.error == pytest.approx(sum(parts.values()))


def test_parts_have_the_shape_of_the_sweep():
    device = driven(Transmon(np.array([[25.0], [30.0]]), 0.15), 7.5, np.array([0.01, 0.05, 0.1]))
    swept = device.spectrum(order=6).stark_shift().error_parts
    alone = driven(Transmon(30, 0.15), 7.5, 0.05).spectrum(order=6).stark_shift().error_parts
    assert {size.shape for size in swept.values()} == {(2, 3)}
    assert swept["series tail"][1, 1] == pytest.approx(alone["series tail"], rel=1e-3)


@pytest.fixture(scope="module")
def pair():
    return qhb.System(qubit_and_cavity(30, 4), qhb.circuits.Drive(8.3, xi_squared=[0, 0.05], mode="q")).spectrum(
        order=6
    )


def test_an_estimate_shares_its_whole_error_with_itself(pair):
    f01 = pair.frequency("q")
    assert (f01.error > 1e-6).all()
    assert not (f01 - pair.frequency("q")).error.any()
    assert not (f01 - f01).value.any()
    assert (f01 / f01).error == pytest.approx(0, abs=1e-18)
    assert (f01 + f01).error == pytest.approx(2 * f01.error)


def test_a_cross_kerr_that_is_put_together_by_hand_keeps_its_small_error(pair):
    by_hand = pair.energy((1, 1)) - pair.energy((1, 0)) - pair.energy((0, 1))
    asked = pair.cross_kerr("q", "c")
    assert by_hand.value == pytest.approx(asked.value)
    assert by_hand.margin == pytest.approx(asked.margin)
    assert by_hand.error == pytest.approx(asked.error, rel=0.5)
    assert by_hand.error[0] < pair.energy((1, 1)).error[0] / 5


def test_dispersion_cancels_in_a_stark_shift_only_where_the_drive_is_off(pair):
    """A drive that is on modulates the offset charge, so the dispersion of f01 no longer cancels in its shift."""
    off, on = pair.stark_shift("q").error_parts["charge dispersion"]
    of_f01 = pair.frequency("q").error_parts["charge dispersion"][0]
    assert off < 1e-3 * of_f01 < of_f01 < on


@pytest.mark.parametrize("operation", [np.multiply, np.divide])
def test_the_bar_of_a_product_or_a_quotient_reaches_its_worst_corner(operation):
    one = Estimate((0,), np.array([2.0]), {"basis truncation": 0.3})
    other = Estimate((0,), np.array([-5.0]), {"charge dispersion": 2.0})
    found = one * other if operation is np.multiply else one / other
    corners = operation.outer([1.7, 2.3], [-7.0, -3.0])
    assert found.value == pytest.approx(operation(2, -5))
    assert found.error == pytest.approx(abs(corners - found.value).max())


def test_a_divisor_that_may_be_zero_leaves_no_bound():
    assert (ONE / (OTHER - 4.1)).error == np.inf


def test_a_quotient_of_series_that_start_at_zero_has_a_finite_bar(pair):
    ratio = pair.cross_kerr("q", "c") / pair.anharmonicity("q")
    assert ((ratio.error > 0) & (ratio.error < 0.1 * abs(ratio.value))).all()


@pytest.mark.parametrize(
    ("estimate", "value", "unit"),
    [
        (ONE * OTHER, 5.1 * 4.13, "GHz^2"),
        (ONE.to("MHz") / OTHER, 5.1 / 4.13, ""),
        (ONE.to("MHz") ** 2 / OTHER, 5100**2 / 4130, "MHz"),
        (ONE.to("MHz") * Estimate((0,), np.array([20.0]), unit="ns"), 102, ""),
        (OTHER / ONE**2, 4.13 / 5.1**2, "ns"),
        (1 / ONE, 1 / 5.1, "ns"),
        (-ONE, -5.1, "GHz"),
        ((ONE / 2 + OTHER).to("MHz"), 6680, "MHz"),
    ],
)
def test_units_follow_the_arithmetic(estimate, value, unit):
    assert (float(estimate), estimate.unit) == (pytest.approx(value), unit)


@pytest.mark.parametrize("number", [2, 999, 1000, 2 * np.pi])
def test_every_plain_factor_follows_one_rule(number):
    product = number * ONE
    assert float(product) == pytest.approx(number * 5.1)
    assert (product.unit, (product + OTHER).unit, (product * OTHER).unit) == ("GHz", "GHz", "GHz^2")
    assert product.to("MHz").value == pytest.approx(number * 5100)
    assert (product + OTHER.to("MHz")).value == pytest.approx(product.value + OTHER.value)


def test_figures_of_different_dimensions_are_not_added():
    with pytest.raises(qhb.InputError, match="cannot be added"):
        ONE + ONE * OTHER
