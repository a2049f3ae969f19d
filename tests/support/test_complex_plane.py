"""Polynomials in B* and B against closed forms."""

import numpy as np
import pytest

from qhb.support.complex_plane import Field, distinct


def field(terms):
    c = np.zeros((7, 7), dtype=complex)
    for powers, value in terms.items():
        c[powers] = value
    return Field(c)


def test_the_value_and_the_slopes():
    B = np.array([0.3 + 0.4j, -2j])
    first, second = 2 * B.conj() ** 2 * B, 1j * B**3
    found = field({(2, 1): 2, (0, 3): 1j}).slopes(B)
    assert np.array(found) == pytest.approx(np.array([first + second, first + 3 * second, 2 * first]))


def test_the_wells_and_saddles_of_a_detuned_kerr_cat():
    """|B|⁴ − 3|B|² − (B² + B*²)/2 has a maximum at 0, saddles at |B|² = 1 and minima at |B|² = 2."""
    gradient = field({(2, 2): 1, (1, 1): -3, (2, 0): -0.5, (0, 2): -0.5}).by_conjugate
    zeros = gradient.zeros(3, 2)
    assert zeros == pytest.approx([0, 1j, np.sqrt(2)], abs=1e-6)
    assert np.sign(gradient.index(zeros)).tolist() == [1, -1, 1]
    assert len(gradient.zeros(1.2, 2)) == 2


def test_the_zeros_on_a_ring_that_is_very_soft():
    """A coupling of 1e-7 barely corrugates the ring |B| = 1. Its zeros lie half a sector apart."""
    coupling = 1e-7 * np.exp(1j)
    gradient = field({(2, 2): 1, (1, 1): -2, (5, 0): coupling, (0, 5): np.conj(coupling)}).by_conjugate
    _, *on_ring = gradient.zeros(2, 5)
    assert np.abs(on_ring) == pytest.approx([1, 1], abs=1e-6)
    assert sorted(np.angle(on_ring)) == pytest.approx([1 / 5, (1 + np.pi) / 5], abs=1e-5)


def test_copies_in_other_sectors_count_once():
    reached = np.array([[2, 1, 2 * np.exp(2j * np.pi / 3), 9], [np.nan, 1j, 1j, np.nan]])
    np.testing.assert_array_equal(distinct(reached, 5, 3), [[1, 2], [1j, np.nan]])
