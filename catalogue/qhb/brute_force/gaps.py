"""Two Floquet levels near their crossing, and the narrowest gap between them.

    H = [[0, g], [g*, δ]],    gap² = δ² + 4 |g|²

δ and g depend on which states name the levels. The gap does not. Throughout, x is the drive's frequency or its |ξ|².
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple, Self

import numpy as np

from qhb.support import roots

RESOLVED = 1e-10
"""A detuning below this part of the drive's frequency is zero."""
NARROWEST = 10 * RESOLVED
"""The parabola's points are at least this part of the drive's frequency apart in δ, so that rounding is not felt."""
WIDEST = 0.01
"""The parabola's points lie within this part of x, so that a wide line is not sampled at no drive or far from it."""
BRANCH = 0.25
"""A third level within this part of the gap from a branch splits it, and the branch is the centre of the pieces."""
LEAST_SHARE = 0.1
"""An anticrossing that holds less of either level is that of other levels."""
CENTRED = 0.02
"""A detuning below this part of the coupling is near enough for the parabola to do the rest."""
MOST_WIDTHS = 8
"""How far the narrowest gap is sought from δ = 0, in widths. Further off, the levels have all but parted."""
PROBE = 0.01
"""The first slope along the strength is taken over this part of the strength."""
LOWEST = 1e-3
"""The search stays above this part of its start, since neither a frequency nor a strength can be negative."""


class LevelPair(NamedTuple):
    """A transition's lower level and an upper state at one drive, within the two Floquet states that hold most of them.

    Attributes:
        detuning, coupling: δ and g in GHz. The sign of g changes where the process is cancelled.
        upper: the upper state, in the form in which the solver follows it to the next drive.
        share: the lesser of the weights that the transition's two levels have in the pair.
    """

    detuning: float
    coupling: float
    upper: np.ndarray
    share: float

    @classmethod
    def of(cls, H: np.ndarray, upper: np.ndarray, share: float, phase: complex = 1) -> Self:
        """The pair with this 2 × 2 Hamiltonian. Times `phase`, its coupling is either real or imaginary."""
        link = H[0, 1] * phase
        nonzero_part = link.real + link.imag
        coupling = np.copysign(abs(H[0, 1]), nonzero_part)
        detuning = (H[1, 1] - H[0, 0]).real
        return cls(float(detuning), float(coupling), upper, float(share))

    @property
    def squared_gap(self) -> float:
        """δ² + 4 g²"""
        return self.detuning**2 + 4 * self.coupling**2


class GapCentre(NamedTuple):
    """The centre of an anticrossing.

    Attributes:
        x: where the gap is narrowest; or, if `is_narrowest` is false, where δ = 0.
        coupling: half the gap there, with the sign of g.
        share: as in `LevelPair`.
        slope: dδ/dx.
    """

    x: float
    coupling: float
    share: float
    slope: float
    is_narrowest: bool

    @property
    def width(self) -> float:
        """The range of x over which δ grows from zero to the coupling."""
        return abs(self.coupling / self.slope)

    def distance(self, other: "GapCentre") -> float:
        """How far the place and the gap differ between two calculations, together and in GHz."""
        in_place = abs((self.x - other.x) * other.slope)
        in_gap = 2 * abs(abs(self.coupling) - abs(other.coupling))
        return in_place + in_gap


Follow = Callable[[float, np.ndarray], LevelPair]
"""Gives the pair at x, from the upper state at a point nearby."""


def two_levels(energies: np.ndarray, overlaps: np.ndarray, chosen: Sequence[int]) -> tuple[np.ndarray, np.ndarray]:
    """H on two named states, and as columns the combinations of Floquet states that are most like those two.

    A third level may split a branch into pieces, so every Floquet state near a branch takes part. The polar
    decomposition of their overlaps gives the orthonormal pair that is nearest to the named states (Löwdin's).

    Args:
        energies: the quasienergies, counted from that of a chosen state.
        overlaps: by Floquet state and name.
        chosen: the two Floquet states that are the branches of the anticrossing.
    """
    from scipy.linalg import polar

    branches = energies[list(chosen)]
    from_a_branch = abs(energies[:, None] - branches).min(axis=1)
    is_piece = from_a_branch <= BRANCH * np.ptp(branches)
    combinations = np.zeros_like(overlaps)
    combinations[is_piece], _ = polar(overlaps[is_piece])
    H = (combinations.conj().T * energies) @ combinations
    return H, combinations


def centre(pair: Follow, start: float, upper: np.ndarray, frequency: float, photons: int | None) -> GapCentre | None:
    """Where the lower level meets the upper state, which is followed as it mixes with others; or None if it does not.

    The search first finds δ = 0, and then walks from there to the narrowest gap.

    Args:
        start: the x from which to search, at which the upper state is `upper`.
        frequency: the drive's at the start.
        photons: says what x is. If x is the frequency, this is the number of photons that the transition absorbs, and
            dδ/dx is about minus that number. If x is the strength, it is None.
    """
    latest = LevelPair(0.0, 0.0, upper, 0.0)

    def detuning(x: np.ndarray) -> np.ndarray:
        nonlocal latest
        latest = pair(float(x), latest.upper)
        is_centred = abs(latest.detuning) <= CENTRED * abs(latest.coupling)
        return np.array(0.0 if is_centred else latest.detuning)

    slope = _slope_in_strength(pair, start, upper) if photons is None else -photons
    root = roots.solve(detuning, np.array(start), slope, tolerance=RESOLVED * frequency, lower=LOWEST * start)
    if not root.found:
        return None
    resonant = GapCentre(float(root.x), latest.coupling, latest.share, float(root.slope), is_narrowest=False)

    least_spacing = NARROWEST * frequency / abs(resonant.slope)
    spacing = min(max(resonant.width, least_spacing), WIDEST * resonant.x)
    # The coupling grows with the strength, so along that the gap may narrow all the way to no drive.
    most_steps = 1 if photons is None else MOST_WIDTHS
    return _narrowest(pair, resonant, latest, spacing, most_steps)


def _slope_in_strength(pair: Follow, power: float, upper: np.ndarray) -> float:
    """dδ / d|ξ|², which comes from the Stark shifts. If they cancel exactly, any slope will do to start with."""
    step = PROBE * power
    rise = pair(power + step, upper).detuning - pair(power, upper).detuning
    return rise / step or 1.0


def _narrowest(pair: Follow, resonant: GapCentre, at_resonance: LevelPair, spacing: float, steps: int) -> GapCentre:
    """The narrowest gap within so many steps of δ = 0, or else that place itself.

    Near its minimum the squared gap is a parabola. Three points walk downhill until its vertex lies between them.
    """
    x = resonant.x
    middle = at_resonance
    for _ in range(steps):
        left = pair(x - spacing, middle.upper)
        right = pair(x + spacing, middle.upper)
        curvature = (left.squared_gap + right.squared_gap) / 2 - middle.squared_gap
        tilt = (right.squared_gap - left.squared_gap) / 2
        if curvature > 0 and abs(tilt) <= 2 * curvature:
            vertex = -tilt / (2 * curvature)
            least_square = middle.squared_gap - curvature * vertex**2
            coupling = np.copysign(np.sqrt(max(least_square, 0)) / 2, at_resonance.coupling)
            share = min(at_resonance.share, middle.share)
            return GapCentre(x + vertex * spacing, float(coupling), share, resonant.slope, is_narrowest=True)
        x, middle = (x - spacing, left) if tilt > 0 else (x + spacing, right)
    return resonant
