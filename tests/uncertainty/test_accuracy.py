"""A quick part of benchmarks/accuracy.py."""

import pytest

import scoring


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
