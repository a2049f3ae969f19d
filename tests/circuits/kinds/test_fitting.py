"""The batched fitter, on equations whose solutions are known."""

import numpy as np
import pytest

from qhb.circuits.kinds.fitting import fit


def test_every_point_of_a_sweep_is_solved_in_a_few_evaluations():
    radii = np.linspace(1, 2, 1000)
    evaluations = []

    def misfit(unknowns):
        evaluations.append(unknowns)
        x, y = unknowns.T
        return np.stack([x**2 + y**2 - radii**2, y - 2 * x], axis=1)

    unknowns, _ = fit(misfit, np.ones((1000, 2)), tolerance=1e-12, longest_step=0.5)
    assert unknowns == pytest.approx(np.outer(radii, [1, 2]) / np.sqrt(5), abs=1e-11)
    assert len(evaluations) < 20


def test_a_step_to_where_the_misfit_is_undefined_is_halved():
    def misfit(x):
        with np.errstate(invalid="ignore"):
            return np.log(x / 0.01)

    unknowns, _ = fit(misfit, np.array([[3.0]]), tolerance=1e-12, longest_step=10)
    assert unknowns.item() == pytest.approx(0.01)


def test_a_point_without_a_solution_keeps_its_misfit_and_spoils_no_other():
    targets = np.array([[2.0], [50.0]])
    unknowns, misfits = fit(lambda x: x**2 - targets, np.ones((2, 1)), tolerance=1e-12, longest_step=1, bounds=(0, 5))
    assert unknowns.ravel() == pytest.approx([np.sqrt(2), 5])
    assert misfits.ravel() == pytest.approx([0, -25], abs=1e-12)
