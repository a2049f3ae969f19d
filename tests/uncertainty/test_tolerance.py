"""The order rises until a tolerance is met, or until the series stops converging."""

import warnings

import qhb
from qhb.circuits import Drive, Nonlinearity, Transmon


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
