"""An unbiased junction, U = −E_J cos φ, in a circuit of which only the normal modes are known.

With φ = φ_zps x, the modes already hold the quadratic part of the cosine. The rest is the junction's nonlinearity.
"""

from functools import partial
from math import factorial, pi

import numpy as np

from qhb.circuits import wells
from qhb.circuits.expanded_junction import ExpandedJunction
from qhb.circuits.wells import Window
from qhb.reading.quantities import Real

UNSHUNTED = 0.95
"""A junction whose participations add up to more than this has no shunt: the rest lies in modes that were left out."""
SINGLE_WELL = 0.5
"""A junction whose participations add up to less than this has a shunt with E_L > E_J, and so no second well."""
NEIGHBOURING_WELLS = Window(0.0, 2.5 * pi, periodic=False, samples=161)
"""The range of the phase that holds the wells near ±2π."""


def cosine_mixer(EJ: Real, phi_zps: Real, m: int) -> Real:
    """g_m = U^(m)(0) φ_zps^m / (m − 1)!, which vanishes for odd m."""
    if m % 2:
        return 0.0
    sign = (-1) ** (m // 2 + 1)
    return sign * EJ * phi_zps**m / factorial(m - 1)


def _anharmonic(EJ: Real, phi_zps: Real, x: np.ndarray) -> np.ndarray:
    """The potential without its quadratic part."""
    phi = phi_zps * x
    return -EJ * (np.cos(phi) + phi**2 / 2)


def _other_well(EJ: Real, participation: Real) -> Real:
    """How far the next well lies above the lowest one, or infinity if there is no such well.

    A total participation P means a shunt of E_L = E_J (1 − P) / P, which lifts the well at 2π. Without a shunt, the
    well at 2π is a mere copy.
    """
    is_unshunted = participation > UNSHUNTED
    if np.all(is_unshunted):
        return np.inf
    EL_over_EJ = np.asarray(1 / np.clip(participation, SINGLE_WELL, UNSHUNTED) - 1)

    def derivative(m: int, phi: Real) -> Real:
        """The m-th derivative of U / E_J, for m up to 2."""
        shunt = EL_over_EJ * (phi**2 / 2, phi, 1)[m]
        return wells.cosine(m, 1, phi) + shunt

    well = wells.lowest_well(derivative, NEIGHBOURING_WELLS, EL_over_EJ.ndim)
    return np.where(is_unshunted, np.inf, EJ * well.other)


def cosine_junction(name: str, EJ: Real, phi_zps: Real, shares: np.ndarray, participation: Real) -> ExpandedJunction:
    """The junction of an `Expansion` whose phase is φ = φ_zps Σ_k λ_k (a_k + a_k†).

    Args:
        shares: each mode's λ, along the first axis.
        participation: the sum of all the modes' energy participations in this junction.
    """
    return ExpandedJunction(
        name,
        shares,
        "even",
        partial(cosine_mixer, EJ, phi_zps),
        partial(_anharmonic, EJ, phi_zps),
        depth=2 * EJ,
        phase=phi_zps,
        EJ=EJ,
        other_well=_other_well(EJ, participation),
    )
