"""The tail of a series, and how the named parts of an error are carried through arithmetic."""

import numpy as np
import pytest

from level_checks import driven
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


def test_the_error_is_the_sum_of_its_parts():
    assert ONE.error_parts == pytest.approx({"series tail": 0.1, "basis truncation": 0.02})
    assert (ONE.error, ONE.margin) == pytest.approx((0.12, 0.02))
    assert ONE.to_dict()["error_parts"] == pytest.approx(ONE.error_parts)


@pytest.mark.parametrize(
    ("estimate", "parts"),
    [
        (-3 * ONE, {"series tail": 0.3, "basis truncation": 0.06}),
        (ONE.to("MHz"), {"series tail": 100, "basis truncation": 20}),
        (ONE - OTHER, {"series tail": 0.23, "basis truncation": 0.03, "omitted mixers": 0.004}),
        (ONE.to("MHz") + OTHER, {"series tail": 230, "basis truncation": 30, "omitted mixers": 4}),
        (estimates.difference(ONE, OTHER), {"series tail": 0.03, "basis truncation": 0.03, "omitted mixers": 0.004}),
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
