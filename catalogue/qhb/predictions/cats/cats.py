"""A manifold of cat states as a result: its figures, its Wigner functions and how it prints. `manifold` finds it."""

from dataclasses import dataclass
from math import ceil, pi, sqrt
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from qhb.circuits.expansion import Sweep
from qhb.output.numbers import plain
from qhb.output.printing import Json, Result
from qhb.output.tables import Table
from qhb.support import limits
from qhb.support.doubts import Doubt
from qhb.uncertainty import best_answer, estimate_output
from qhb.uncertainty.best_answer import ONLY_SERIES, SERIES
from qhb.uncertainty.estimates import Estimate

if TYPE_CHECKING:
    from matplotlib.figure import Figure

PAST_THE_TURNING_POINT = 3
"""The wave function of the Fock state n has died away so far beyond its turning point x = √n."""
SAMPLES_PER_REACH = 40
"""The integral of a Wigner function takes so many samples for each unit of x that the wave function reaches."""
RESOLVED_MOMENTUM = 8
"""Those samples follow exp(4ipy) up to this p. They are taken once more for each further multiple of it."""
PLOT_MARGIN = 2
"""A plot reaches so far past the wells in α, which is four widths of a coherent state."""
PLOT_POINTS = 161
"""Along each side of a plot. The number is odd, so that the origin is among them."""


@dataclass(frozen=True, eq=False, repr=False)
class Cats(Result):
    """A manifold of q cat states, in the effective frame and in GHz.

    Attributes:
        order: the last one that K includes.
        frame: the frame of K.
        alpha: the place of one well. The others lie at turns of 2π/q from it.
        alpha_squared: |α|² with its error.
        states: the amplitudes of each cat on the Fock states n, with a row for each of n mod q = 0, 1, …
        energies: the eigenvalue of K for each cat.
        energy_errors: the error of each of those.
        splitting: the spread of those energies.
        gap: the distance from the cats' mean energy to that of the wells' next states.
        warnings: the reasons to doubt the result.
        mode: the name of the mode that holds the cats, if there are several. The others are in their vacuum.
        method: ``"series"``, since no exact numerics check a cat.

    >>> cats = kerr_cat.cats(order=6)
    >>> cats.legs, round(float(cats.gap), 3)
    (2, 0.022)
    """

    order: int
    frame: str
    alpha: complex
    alpha_squared: Estimate
    states: np.ndarray
    energies: np.ndarray
    energy_errors: np.ndarray
    splitting: Estimate
    gap: Estimate
    warnings: tuple[Doubt, ...]
    mode: str = ""
    method: str = SERIES

    @property
    def legs(self) -> int:
        """The number q of wells, and so of states."""
        return len(self.states)

    def wigner(self, index: int, x: ArrayLike, p: ArrayLike) -> np.ndarray:
        """The Wigner function of one state, with a row for each p and a column for each x. It integrates to 1.

            W(x, p) = (2/π) ∫ dy ψ*(x + y) ψ(x − y) exp(4ipy),   where α = x + ip

        Args:
            index: the state's n mod q.
            x: the real parts of α.
            p: the imaginary parts of α.

        >>> kerr_cat.cats(order=4).wigner(1, [0.0], [0.0]).round(3)  # −2/π
        array([[-0.637]])
        """
        state = self.states[limits.whole("index", index, 0, self.legs - 1)]
        reach = sqrt(len(state)) + PAST_THE_TURNING_POINT
        refinement = ceil(1 + np.abs(p).max() / RESOLVED_MOMENTUM)
        samples = SAMPLES_PER_REACH * ceil(reach) * refinement
        y, dy = np.linspace(-reach, reach, samples, retstep=True)

        psi_ahead = _wave_function(state, np.asarray(x)[:, None] + y)
        psi_behind = psi_ahead[:, ::-1]  # the samples of y are symmetric about zero
        correlation = psi_ahead.conj() * psi_behind
        plane_waves = np.exp(4j * np.outer(np.asarray(p), y))
        integral = (plane_waves @ correlation.T).real * dy
        return 2 / pi * integral

    def plot(self) -> "Figure":
        """Draw the Wigner function of each state, and return the figure.

        >>> figure = kerr_cat.cats(order=4).plot()
        """
        from qhb.output.plots import spectra

        reach = abs(self.alpha) + PLOT_MARGIN
        axis = np.linspace(-reach, reach, PLOT_POINTS)
        wigners = [self.wigner(index, axis, axis) for index in range(self.legs)]
        return spectra.wigners(wigners, reach)

    def _title(self) -> str:
        whose = f" of {self.mode}" if self.mode else ""
        return f"{self.legs}-legged cats{whose}; frame {self.frame}, through order {self.order}"

    def _figures(self) -> dict[str, Estimate]:
        return {"alpha_squared": self.alpha_squared, "splitting": self.splitting, "gap": self.gap}

    def _table(self) -> Table:
        return estimate_output.as_table(Sweep(), self._figures())

    def _readable(self) -> Table:
        return estimate_output.as_readable(Sweep(), self._figures())

    def _annotations(self) -> list[tuple[str, list[Doubt]]]:
        return best_answer.annotations(ONLY_SERIES, self.warnings, list(self._figures()))

    def to_dict(self) -> Json:
        return {
            "unit": "GHz",
            "frame": self.frame,
            "order": self.order,
            "legs": self.legs,
            "alpha": plain(self.alpha),
            **{name: estimate_output.as_data(figure) for name, figure in self._figures().items()},
            "mode": self.mode,
            "energies": plain(self.energies),
            "energy_errors": plain(self.energy_errors),
            **best_answer.as_data(ONLY_SERIES, self.warnings),
        }


def _wave_function(state: np.ndarray, x: np.ndarray) -> np.ndarray:
    """ψ(x) = Σ_n state[n] φ_n(x), where x = (A + A†)/2.

    The wave functions of the Fock states follow from √(n + 1) φ_(n+1) = 2x φ_n − √n φ_(n−1).
    """
    previous = np.zeros(x.shape)
    current = (2 / pi) ** 0.25 * np.exp(-(x**2))
    psi = np.zeros(x.shape, dtype=complex)
    for n, amplitude in enumerate(state):
        psi += amplitude * current
        following = (2 * x * current - sqrt(n) * previous) / sqrt(n + 1)
        previous = current
        current = following
    return psi
