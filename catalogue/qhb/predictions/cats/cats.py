"""Cat manifolds: the q nearly degenerate states that sit in the q wells of a (q:p) Hamiltonian.

A truncated K has spurious states at both ends of its spectrum, so no rule by energy finds them. They are found by
place: as the eigenstates most like coherent states at the innermost extremum of ⟨α|K|α⟩ away from the origin.
A circuit's other modes dress K and stay in their vacuum.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from math import ceil, sqrt
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from qhb.dressed.levels import Levels, in_mode
from qhb.effective.problem import Problem
from qhb.output import readable
from qhb.output.matrices import displacement
from qhb.output.numbers import plain
from qhb.output.printing import Json, Result
from qhb.output.tables import Table
from qhb.predictions.cats import phase_space
from qhb.predictions.cats.phase_space import fock_matrix, surfaces
from qhb.reading.quantities import Quantity
from qhb.support import limits
from qhb.support.complex_plane import Field
from qhb.support.errors import InputError, announce
from qhb.uncertainty import order_choice
from qhb.uncertainty.estimates import Estimate
from qhb.uncertainty.figures import Figures

if TYPE_CHECKING:
    from matplotlib.figure import Figure

LEAST_LIKENESS = 0.5
"""A state that holds less of a coherent state's share of its sector is no cat."""
ROUGH_GAP = 0.3
"""The part of the gap that the splitting, or the gap's error, may reach."""
AT_THE_CUTOFF = 1e-4
"""The weight that a cat may have on the last Fock states."""
SPREADS = 8
"""The Fock basis reaches so many spreads √n past the cats' n photons, since the wells' next states are wider."""
SPARE_STATES = 6
"""And so many states more in each sector, which a small cat needs."""
TAIL = 2
"""The circuit's well must hold a cat up to so many spreads past its mean number of photons."""


class _Manifolds(NamedTuple):
    """By sector of n mod q: the energies of the wells' first two states, the first one, and how like a cat that is."""

    first: np.ndarray
    second: np.ndarray
    states: np.ndarray
    likeness: np.ndarray


def _manifolds(H: np.ndarray, alpha: complex, legs: int) -> _Manifolds:
    displaced = displacement(len(H), alpha)[:, :2]
    found = _Manifolds(np.zeros(legs), np.zeros(legs), np.zeros((legs, len(H)), dtype=complex), np.zeros(legs))
    for sector in range(legs):
        energies, vectors = np.linalg.eigh(H[sector::legs, sector::legs])
        ground, excited = (vectors.conj().T @ displaced[sector::legs]).T
        first = int(abs(ground).argmax())
        second = int((abs(excited) * (np.arange(len(energies)) != first)).argmax())
        found.first[sector] = energies[first]
        found.second[sector] = energies[second]
        found.states[sector, sector::legs] = vectors[:, first] * np.exp(1j * np.angle(ground[first]))
        found.likeness[sector] = abs(ground[first]) ** 2 / (abs(ground) ** 2).sum()
    return found


@dataclass(frozen=True, eq=False, repr=False)
class Cats(Result):
    """A cat manifold, in the effective frame and in GHz.

    Attributes:
        mode: the name of the one that holds the cats. Any others are in their vacuum.
        alpha: the place of one well.
        states: one Fock-basis vector in each row, for n mod q = 0, 1, …
        splitting: the spread of their energies.
        gap: from their mean energy to that of the wells' next states.

    >>> cats = kerr_cat.cats(order=6)
    >>> cats.legs, round(float(cats.gap), 3)
    (2, 0.022)
    """

    order: int
    frame: str
    alpha: complex
    states: np.ndarray
    energies: np.ndarray
    splitting: Estimate
    gap: Estimate
    warnings: tuple[str, ...]
    mode: str = ""

    @property
    def legs(self) -> int:
        """The number of wells, and so of states."""
        return len(self.states)

    def wigner(self, index: int, x: ArrayLike, p: ArrayLike) -> np.ndarray:
        """The Wigner function of one state, as an array with p along the rows. It integrates to 1.

        Args:
            index: the state's n mod q.
            x: the real parts of α.
            p: the imaginary parts.

        >>> kerr_cat.cats(order=4).wigner(1, [0.0], [0.0]).round(3)  # −2/π
        array([[-0.637]])
        """
        state = self.states[limits.whole("index", index, 0, self.legs - 1)]
        reach = sqrt(len(state)) + 3
        y, step = np.linspace(-reach, reach, 40 * ceil(reach) * ceil(1 + np.abs(p).max() / 8), retstep=True)
        place = np.asarray(x)[:, None] + y
        lower, wave, psi = 0 * place, (2 / np.pi) ** 0.25 * np.exp(-(place**2)), 0j * place
        for n, amplitude in enumerate(state):
            psi += amplitude * wave
            lower, wave = wave, (2 * place * wave - sqrt(n) * lower) / sqrt(n + 1)
        return (np.exp(4j * np.outer(np.asarray(p), y)) @ (psi.conj() * psi[:, ::-1]).T).real * 2 * step / np.pi

    def plot(self) -> "Figure":
        """Draw the Wigner function of each state, and return the figure.

        >>> figure = kerr_cat.cats(order=4).plot()
        """
        from qhb.output.plots import spectra

        reach = abs(self.alpha) + 2
        grid = np.linspace(-reach, reach, 161)
        return spectra.wigners([self.wigner(index, grid, grid) for index in range(self.legs)], reach)

    def _title(self) -> str:
        whose = f" of {self.mode}" if self.mode else ""
        return f"{self.legs}-legged cats{whose}; frame {self.frame}, through order {self.order}"

    def _table(self) -> Table:
        rows: list[tuple[object, ...]] = [("alpha_squared", abs(self.alpha) ** 2, None)]
        rows += [
            (name, float(e.value), float(e.error)) for name, e in (("splitting", self.splitting), ("gap", self.gap))
        ]
        return ("quantity", "value", "error"), rows

    def _readable(self) -> Table:
        return readable.by_row(self._table(), {"alpha_squared": ""})

    def to_dict(self) -> Json:
        data = {"unit": "GHz", "frame": self.frame, "order": self.order, "legs": self.legs, "alpha": plain(self.alpha)}
        figures = {str(name): {"value": value, "error": error} for name, value, error in self._table()[1]}
        return data | figures | {"mode": self.mode, "energies": plain(self.energies), "warnings": list(self.warnings)}


def _wells(field: Field, radius: float, legs: int) -> list[complex]:
    """The extrema away from the origin, nearest first."""
    gradient = field.by_conjugate
    return [B for B in gradient.zeros(radius, legs) if B and gradient.index(B) > 0]


def _doubts(manifolds: _Manifolds, splitting: Estimate, gap: Estimate, alpha: complex) -> Iterator[str]:
    if manifolds.likeness.min() < LEAST_LIKENESS or splitting.value > ROUGH_GAP * gap.value:
        yield "the wells are too shallow to hold these states, which are neither cats nor degenerate; raise the drive"
    if gap.error > ROUGH_GAP * gap.value and len(gap.orders) > 2:
        yield f"the series has not converged at {abs(alpha) ** 2:.1f} photons; raise the order, or make the cat smaller"
    if (abs(manifolds.states[:, -len(manifolds.states) :]) ** 2).sum(axis=1).max() > AT_THE_CUTOFF:
        yield "the cat states reach photon numbers where K's spurious states lie; raise the order, or lower the drive"


def find(problem: Problem, order: int) -> Cats:
    K, mode, frame = phase_space.static(problem, order, "a cat")
    levels = Levels(K)
    stages = tuple(levels.stages)
    fields, legs = surfaces(K, stages, mode)
    radius = sqrt(levels.highest[mode])
    if legs < 2:
        raise InputError(
            f"in the frame {frame} a drive adds single quanta, so K has no wells that are alike, and no cat;"
            " leave that drive out, or move it off resonance"
        )
    if not (found := _wells(fields[-1], radius, legs)):
        raise InputError(
            f"K has no wells away from the origin where the series holds (up to {levels.highest[mode]} quanta),"
            " and so no cat; change the detuning or the drive"
        )
    alpha = found[0]
    cutoff = ceil(abs(alpha) ** 2 + SPREADS * abs(alpha)) + SPARE_STATES * legs

    def manifolds(field: Field) -> _Manifolds:
        place = min(_wells(field, radius, legs), key=lambda B: abs(abs(B) - abs(alpha)), default=alpha)
        return _manifolds(fock_matrix(field, cutoff), place, legs)

    each = list(map(manifolds, fields[1:]))
    splitting = Estimate(stages, np.array([0, *(np.ptp(one.first) for one in each)]))
    gaps = [0, *(abs(one.second.mean() - one.first.mean()) for one in each)]
    figures = Figures(K.bare, K.order)
    gap = figures.judged("the gap", Estimate(stages, np.array(gaps)[:, None]))
    tail = in_mode(levels.modes, mode, ceil(abs(alpha) ** 2 + TAIL * abs(alpha)))
    figures.check_well(tail, levels.outside(tail))
    doubts = [*phase_space.doubts(K, mode), *figures.doubts.values(), *_doubts(each[-1], splitting, gap, alpha)]
    name = K.expansion.modes[mode] if levels.modes > 1 else ""
    return Cats(K.order, frame, alpha, each[-1].states, each[-1].first, splitting, gap, announce(doubts), name)


def compute(problem: Problem, order: int | None, tolerance: Quantity | None) -> Cats:
    def judge(found: Cats) -> order_choice.Attempt:
        return order_choice.Attempt({"gap": found.gap.error, "splitting": found.splitting.error}, found.warnings)

    framed = phase_space.with_frame(problem, order_choice.FIRST if order is None else order)
    return order_choice.settled(framed, order, tolerance, lambda n: find(framed, n), judge)[0]
