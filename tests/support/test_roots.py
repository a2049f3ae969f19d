"""The root finder against roots that are known."""

import numpy as np
import pytest

from qhb.support import roots


def recorded(function):
    """The function, and the list of the places at which it is called."""
    calls = []

    def recording(x):
        calls.append(x.copy())
        return function(x)

    return recording, calls


def test_many_equations_are_solved_side_by_side():
    cubes = np.array([1.0, 8.0, 20.0])
    root = roots.solve(lambda x: x**3 - cubes, np.array([1.0, 1.5, 2.5]), [3, 7, 19], tolerance=1e-12, lower=0)
    assert root.found.all()
    assert root.x == pytest.approx(np.cbrt(cubes), abs=1e-12)
    assert root.slope == pytest.approx(3 * root.x**2, rel=1e-5)


@pytest.mark.parametrize("turns", [2, 40])
def test_the_last_call_is_at_the_place_that_is_returned(turns):
    f, calls = recorded(np.cos)
    root = roots.solve(f, np.array(0.5), -1, tolerance=1e-14, lower=0, turns=turns)
    assert calls[-1] == root.x
    assert root.found == (turns == 40)


def test_no_step_is_longer_than_allowed():
    f, calls = recorded(lambda x: x - 2)
    root = roots.solve(f, np.array(0.0), 1, tolerance=1e-12, lower=0, longest_step=0.25)
    assert root.x == 2
    assert np.diff(calls).max() == 0.25


def test_a_root_past_the_limits_is_not_found():
    root = roots.solve(lambda x: x - np.array([0.5, 3]), np.zeros(2), 1, tolerance=1e-12, lower=0, upper=1)
    assert root.found.tolist() == [True, False]
    assert root.x.tolist() == [0.5, 1]


def test_a_bracket_holds_a_root_from_which_plain_steps_run_away():
    root = roots.solve(np.arctan, np.array(9.0), 1 / 82, tolerance=1e-12, lower=-3, upper=10, bracketed=True)
    assert root.found
    assert root.x == pytest.approx(0, abs=1e-12)


def test_a_jump_through_zero_is_no_root():
    root = roots.solve(
        lambda x: np.where(x < 0.3, -1, 1), np.array(0.0), 2, tolerance=0.1, lower=0, upper=1, bracketed=True
    )
    assert not root.found
