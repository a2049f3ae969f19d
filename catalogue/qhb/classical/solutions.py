"""The zeros of f(B), for many points side by side. `c` runs over powers of B*, powers of B and points."""

from math import gcd
from typing import NamedTuple

import numpy as np
from numpy.polynomial.polynomial import polyval

from qhb.classical.equation import RANGE
from qhb.support.complex_plane import Field, distinct, scattered

FARTHEST = 1e6
"""Where the search ends for a linear oscillator, whose range has no end."""
NEARLY_REAL = 0.1
"""The other harmonics can turn a pair of roots with |Im ρ| below this part of Re ρ into two real ones."""
OUTERMOST_SEED = 1.2
"""The largest ρ, over that of the range, from which polishing may still lead into the range."""
LEAST_LEADING = 1e-40
"""A leading coefficient is raised to this part of the largest, which sends its root far away and not to infinity."""
BEYOND = np.geomspace(1, 1 / RANGE, 50)
"""The ρ, over that of the range, at which lost orbits are sought: until the nonlinear force equals the linear."""
TURNS_FROM_SEEDS = 14
TURNS_FROM_ANYWHERE = 45


class Solutions(NamedTuple):
    """For each point, the B ≠ 0 within its reach, padded with NaN. Each stands for `fold` copies."""

    B: np.ndarray
    stable: np.ndarray
    fold: int

    @property
    def unstable(self) -> np.ndarray:
        return np.isfinite(self.B) & ~self.stable


def fold_of(field: Field) -> int:
    """The number of rotations of B that leave the equation unchanged, or 0 if every rotation does."""
    return gcd(*(k - j - 1 for j, k in field.powers))


def origin(c: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Whether B = 0 is a state, and whether it is a stable one."""
    is_state = c[0, 0] == 0
    return is_state, is_state & (Field(c).index(np.zeros(c.shape[2:])) >= 0)


def _in_rho(c: np.ndarray, j: int, k: int, scale: np.ndarray) -> np.ndarray:
    """The factor of B*^j B^k, as a polynomial in ρ, with B in units of `scale`."""
    return np.array([c[m + j, m + k] * scale ** (2 * m + j + k) for m in range(len(c) - max(j, k))])


def _squared_size(series: np.ndarray) -> np.ndarray:
    """|Σ_m series[m] ρ^m|² as a polynomial in the real ρ. Both run over powers of ρ and points."""
    terms = len(series)
    square = np.zeros((max(2 * terms - 1, 0), series.shape[-1]))
    for power, coefficient in enumerate(series):
        square[power : power + terms] += (coefficient * series.conj()).real
    return square


def _radial_equation(P: np.ndarray, Q: np.ndarray, fold: int) -> np.ndarray:
    """The polynomial |P|² − ρ^(fold − 2) |Q|², over powers of ρ and points. For fold 1 it is multiplied by ρ."""
    P_shift = max(2 - fold, 0)
    Q_shift = max(fold - 2, 0)
    P_squared = _squared_size(P)
    equation = np.zeros((2 * (len(P) + 1) + fold, P.shape[1]))
    equation[P_shift : P_shift + len(P_squared)] += P_squared
    if len(Q):
        Q_squared = _squared_size(Q)
        equation[Q_shift : Q_shift + len(Q_squared)] -= Q_squared

    present_powers = np.flatnonzero(equation.any(axis=1))
    degree = present_powers.max(initial=1)
    return np.nan_to_num(equation[: degree + 1])


def _all_roots(polynomials: np.ndarray) -> np.ndarray:
    """The roots of polynomials that run over rising powers and points, by point and root.

    They are the eigenvalues of each polynomial's companion matrix.
    """
    terms, points = polynomials.shape
    degree = terms - 1
    leading = polynomials[-1]
    least = LEAST_LEADING * abs(polynomials).max(axis=0)
    leading = np.where(abs(leading) > least, leading, least + 1e-300)
    by_falling_power = polynomials[-2::-1]

    companion = np.tile(np.eye(degree, k=-1), (points, 1, 1))
    companion[:, 0] = -(by_falling_power / leading).T
    return np.linalg.eigvals(companion)


def _positive(roots: np.ndarray) -> np.ndarray:
    """The roots that may be the ρ of an orbit, in rising order for each point and padded with NaN.

    A nearly real pair x ± iy gives the two candidates x ± y.
    """
    is_in_range = (roots.real > 0) & (roots.real < OUTERMOST_SEED)
    is_nearly_real = abs(roots.imag) < NEARLY_REAL * roots.real
    is_usable = is_in_range & is_nearly_real
    candidates = np.where(is_usable, roots.real + roots.imag, np.nan)
    most = is_usable.sum(axis=1).max()
    return np.sort(candidates, axis=1)[:, : max(1, most)]


def _first_harmonic(c: np.ndarray, fold: int, reach: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The unit of |B|, and the P and Q of f/B ≈ P(ρ) + Q(ρ) |B|^(fold − 2) exp(-i fold θ).

    This keeps only the first harmonic in the angle θ of B. P and Q run over the powers of ρ = |B|², and points.
    """
    scale = np.minimum(reach, FARTHEST) + 1e-30
    P = _in_rho(c, 0, 1, scale)
    Q = _in_rho(c, fold - 1, 0, scale)
    return scale, P, Q


def _seeds(c: np.ndarray, fold: int, reach: np.ndarray) -> np.ndarray:
    """Starting values of B for Newton's method, by point and seed: the zeros of `_first_harmonic`."""
    scale, P, Q = _first_harmonic(c, fold, reach)
    rho = _positive(_all_roots(_radial_equation(P, Q, fold)))
    with np.errstate(all="ignore"):
        P_at_rho = polyval(rho, P[..., None], tensor=False)
        Q_at_rho = polyval(rho, Q[..., None], tensor=False)
        direction = -Q_at_rho / P_at_rho  # that of exp(i fold θ)
        direction = np.where(np.isfinite(direction), direction, 1j)
        size = scale[:, None] * np.sqrt(rho)
        return size * np.exp(1j * np.angle(direction) / fold)


def solve(c: np.ndarray, reach: np.ndarray, *, thorough: bool) -> Solutions:
    """The zeros B ≠ 0 of f with |B| up to `reach`, at each point.

    With `thorough`, the search also starts from all over the disc, for orbits that need two harmonics in the angle.
    """
    field = Field(c[..., None])
    fold = fold_of(field)
    if not fold:
        return Solutions(np.empty((len(reach), 0), dtype=complex), np.empty((len(reach), 0), dtype=bool), 0)
    seeds = _seeds(c, fold, reach)
    if thorough:
        radius = np.minimum(reach, FARTHEST)[:, None]
        seeds = np.hstack([seeds, radius * scattered(fold)])
    turns = TURNS_FROM_ANYWHERE if thorough else TURNS_FROM_SEEDS
    zeros = field.polished(seeds, fold, turns)
    B = distinct(zeros, reach, fold)
    return Solutions(B, field.index(B) > 0, fold)


def beyond_reach(c: np.ndarray, reach: np.ndarray) -> np.ndarray:
    """For each point, whether the drive can hold an orbit that is too large for the series.

    By `_first_harmonic`, an orbit has |P| = |Q| |B|^(fold − 2): the drive makes up for detuning and damping.
    Past the range, which ends at ρ = 1, P is continued along its chord and Q keeps its last value.
    """
    points = len(reach)
    fold = fold_of(Field(c[..., None]))
    if not fold:
        return np.zeros(points, dtype=bool)
    _, P, Q = _first_harmonic(c, fold, reach)
    P_at_origin = P[0]
    P_slope = P[1:].sum(axis=0)
    Q_at_edge = Q.sum(axis=0)

    # A weakly damped pair of orbits lies close to the backbone, Re P = 0, where a grid would miss it.
    backbone = -P_at_origin.real / np.where(P_slope.real == 0, np.inf, P_slope.real)
    backbone = backbone.clip(BEYOND[0], BEYOND[-1])
    grid = np.outer(BEYOND, np.ones(points))
    rho = np.vstack([grid, backbone])

    drive = abs(Q_at_edge) * rho ** (fold / 2 - 1)
    restoring = abs(P_at_origin + P_slope * rho)
    is_overdriven = drive > restoring
    return is_overdriven.any(axis=0) & ~is_overdriven.all(axis=0)
