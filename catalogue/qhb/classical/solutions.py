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
    """How many turns of B leave the equation as it is; 0 if all do."""
    return gcd(*(k - j - 1 for j, k in field.powers))


def origin(c: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Whether B = 0 is a state, and whether it is a stable one."""
    is_state = c[0, 0] == 0
    return is_state, is_state & (Field(c).index(np.zeros(c.shape[2:])) >= 0)


def _in_rho(c: np.ndarray, j: int, k: int, scale: np.ndarray) -> np.ndarray:
    """The factor of B*^j B^k, as a polynomial in ρ, with B in units of `scale`."""
    return np.array([c[m + j, m + k] * scale ** (2 * m + j + k) for m in range(len(c) - max(j, k))])


def _radial_equation(P: np.ndarray, Q: np.ndarray, fold: int) -> np.ndarray:
    """|P|² − ρ^(fold − 2) |Q|², cleared of negative powers."""
    equation = np.zeros((2 * (len(P) + 1) + fold, P.shape[1]))
    for series, shift, sign in ((P, int(fold == 1), 1), (Q, max(fold - 2, 0), -1)):
        for m, coefficient in enumerate(series):
            equation[m + shift : m + shift + len(series)] += sign * (coefficient * series.conj()).real
    degree = np.flatnonzero(equation.any(axis=1)).max(initial=1)
    return np.nan_to_num(equation[: degree + 1])


def _all_roots(polynomials: np.ndarray) -> np.ndarray:
    """A row for each column of coefficients: the eigenvalues of its companion matrix."""
    degree = len(polynomials) - 1
    least = LEAST_LEADING * abs(polynomials).max(axis=0)
    leading = np.where(abs(polynomials[-1]) > least, polynomials[-1], least + 1e-300)
    companion = np.zeros((polynomials.shape[1], degree, degree)) + np.eye(degree, k=-1)
    companion[:, 0] = -(polynomials[-2::-1] / leading).T
    return np.linalg.eigvals(companion)


def _positive(roots: np.ndarray) -> np.ndarray:
    """Those that may be a ρ, rising and padded with NaN. A nearly real pair gives one on each side."""
    usable = (roots.real > 0) & (abs(roots.imag) < NEARLY_REAL * roots.real) & (roots.real < OUTERMOST_SEED)
    rho = np.sort(np.where(usable, roots.real + roots.imag, np.nan), axis=1)
    return rho[:, : max(1, usable.sum(axis=1).max())]


def _seeds(c: np.ndarray, fold: int, reach: np.ndarray) -> np.ndarray:
    """The zeros with only the first harmonic in the angle θ.

    Then f/B = P(ρ) + Q(ρ) |B|^(fold − 2) exp(-i fold θ), and ρ = |B|² obeys a polynomial.
    """
    scale = np.minimum(reach, FARTHEST) + 1e-30
    P = _in_rho(c, 0, 1, scale)
    Q = _in_rho(c, fold - 1, 0, scale)
    rho = _positive(_all_roots(_radial_equation(P, Q, fold)))
    with np.errstate(all="ignore"):
        turn = -polyval(rho, Q[..., None], tensor=False) / polyval(rho, P[..., None], tensor=False)
        angle = np.angle(np.where(np.isfinite(turn), turn, 1j))
        return scale[:, None] * np.sqrt(rho) * np.exp(1j * angle / fold)


def solve(c: np.ndarray, reach: np.ndarray, *, thorough: bool) -> Solutions:
    """With `thorough`, the search also starts from all over the disc, for where two harmonics in the angle compete."""
    field = Field(c[..., None])
    fold = fold_of(field)
    if not fold:
        return Solutions(np.empty((len(reach), 0), dtype=complex), np.empty((len(reach), 0), dtype=bool), 0)
    seeds = _seeds(c, fold, reach)
    if thorough:
        seeds = np.hstack([seeds, np.minimum(reach, FARTHEST)[:, None] * scattered(fold)])
    B = distinct(field.polished(seeds, fold, TURNS_FROM_ANYWHERE if thorough else TURNS_FROM_SEEDS), reach, fold)
    return Solutions(B, field.index(B) > 0, fold)


def beyond_reach(c: np.ndarray, reach: np.ndarray) -> np.ndarray:
    """For each point, whether the drive can hold an orbit that is too large for the series.

    An orbit has |P| = |Q| |B|^(fold − 2), as in `_seeds`: the drive makes up for the detuning and the damping.
    Past the range, P goes on along its chord and Q keeps its value.
    """
    fold = fold_of(Field(c[..., None]))
    if not fold:
        return np.zeros(len(reach), dtype=bool)
    scale = np.minimum(reach, FARTHEST) + 1e-30
    P = _in_rho(c, 0, 1, scale)
    Q = _in_rho(c, fold - 1, 0, scale).sum(axis=0)
    slope = P[1:].sum(axis=0)
    # A weakly damped pair of orbits lies close to the backbone, Re P = 0, where a grid would miss it.
    backbone = -P[0].real / np.where(slope.real == 0, np.inf, slope.real)
    rho = np.vstack([np.outer(BEYOND, np.ones(len(reach))), backbone.clip(BEYOND[0], BEYOND[-1])])
    is_overdriven = abs(Q) * rho ** (fold / 2 - 1) > abs(P[0] + slope * rho)
    return is_overdriven.any(axis=0) & ~is_overdriven.all(axis=0)
