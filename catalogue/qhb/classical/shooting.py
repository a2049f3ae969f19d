"""The true periodic orbit near a guess, by Newton's method on the equation itself. It uses no diagram."""

from functools import partial
from typing import NamedTuple

import numpy as np

from qhb.classical.equation import Equation

TURNS = 25
CLOSED = 1e-11
"""The search stops when the orbit misses its start by this part of its size, which is about the integrator's error."""
NEARLY_CLOSED = 1e-9
"""What is still accepted after the last turn."""
LONGEST_STEP = 0.05
"""As a part of the orbit's size. A longer one could land on a neighbouring orbit."""
SAMPLES = 1024


class Orbit(NamedTuple):
    """x at equal steps over one period, and the Floquet multipliers."""

    t: np.ndarray
    x: np.ndarray
    multipliers: np.ndarray

    def component(self, omega: float) -> complex:
        """The X at one frequency in x = Σ X exp(-iωt) + c.c. The constant is its own conjugate, so it is halved."""
        average = np.mean(self.x * np.exp(1j * omega * self.t))
        return average if omega else average / 2


def _flow(equation: Equation, nu: float, t: float, y: np.ndarray) -> list[float]:
    """The rates of x and v, and of their derivatives by the starting x and v."""
    gamma, c3, c4, amplitude = equation
    x, v, x_by_x, x_by_v, v_by_x, v_by_v = y
    stiffness = 1 + 2 * c3 * x + 3 * c4 * x * x
    force = 2 * amplitude * np.cos(nu * t) - gamma * v - x * (1 + x * (c3 + c4 * x))
    force_by_x = -stiffness * x_by_x - gamma * v_by_x
    force_by_v = -stiffness * x_by_v - gamma * v_by_v
    return [v, force, v_by_x, v_by_v, force_by_x, force_by_v]


def shoot(equation: Equation, nu: float, period: float, start: np.ndarray, size: float) -> Orbit | None:
    """The orbit that starts near (x, v) = `start` and reaches about |x| = `size`, if there is one.

    Newton's method moves the start until the path returns to it after one period.
    """
    from scipy.integrate import solve_ivp

    flow = partial(_flow, equation, nu)
    for _ in range(TURNS):
        initial = [*start, 1, 0, 0, 1]  # the derivatives by the start begin as the unit matrix
        path = solve_ivp(flow, (0, period), initial, "DOP853", rtol=1e-12, atol=1e-14, dense_output=True)
        if not path.success:
            return None
        monodromy = path.y[2:, -1].reshape(2, 2)
        miss = path.y[:2, -1] - start
        if abs(miss).max() < CLOSED * size:
            break
        step = np.linalg.lstsq(np.eye(2) - monodromy, miss, rcond=None)[0]
        start = start + step * min(1, LONGEST_STEP * size / abs(step).max())
    if abs(miss).max() > NEARLY_CLOSED * size:
        return None
    t = np.linspace(0, period, SAMPLES, endpoint=False)
    return Orbit(t, path.sol(t)[0], np.linalg.eigvals(monodromy))
