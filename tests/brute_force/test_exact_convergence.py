"""An exact calculation that cannot converge says so, and its error covers what it misses."""

import pytest
from known_gates import ATS, CROSS_RESONANCE, SPURIOUS, gate

import qhb
from qhb.brute_force import anticrossing, sambe, sambe_solver


def test_too_small_a_basis_is_doubted_and_the_error_covers_it(monkeypatch):
    monkeypatch.setattr(sambe_solver, "SPARE_QUANTA", 3)
    monkeypatch.setattr(sambe_solver, "MOST_STATES", 70)
    found = anticrossing.find(*gate(SPURIOUS))
    assert "converged only" in found.doubts[0]
    assert "Rabi strength has not converged" in found.doubts[1]
    assert abs(found.drive_frequency - SPURIOUS["drive_frequency"]) < found.error


def test_a_full_matrix_is_doubted(monkeypatch):
    monkeypatch.setattr(sambe, "MOST_KEPT", 12)
    found = anticrossing.find(*gate(CROSS_RESONANCE))
    assert "converged only" in found.doubts[0]
    assert abs(found.drive_frequency - CROSS_RESONANCE["drive_frequency"]) < found.error


def test_too_few_times_in_a_period_are_noticed(monkeypatch):
    monkeypatch.setattr(sambe_solver, "SAMPLES", 4)
    assert anticrossing.find(*gate(ATS)).rabi == pytest.approx(ATS["rabi"], rel=1e-4)
    monkeypatch.setattr(sambe_solver, "MOST_SAMPLES", 4)
    with pytest.raises(qhb.LimitError, match="too many harmonics"):
        anticrossing.find(*gate(ATS))
