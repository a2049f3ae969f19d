"""K of one mode in a static frame, as a function ⟨α|K|α⟩ on the plane. Cats and metapotentials share it."""

from collections.abc import Sequence
from math import gcd
from typing import NamedTuple

import numpy as np

from qhb.errors import InputError
from qhb.output.matrices import ladder
from qhb.predictions.effective import Effective
from qhb.predictions.plane import Field


class Surfaces(NamedTuple):
    """⟨α|K|α⟩ through each stage, and the number of turns that leave it unchanged."""

    fields: list[Field]
    fold: int


def surfaces(K: Effective, stages: Sequence[int], what: str) -> Surfaces:
    if len(K.frame.modes) != 1 or K.frame.slow or not K.frame.conditions:
        raise InputError(
            f"{what} needs one mode in a static frame Q:P, and the frame is {K.frame.text};"
            ' set frame = "2:1" or the like'
        )
    c = np.zeros((K.order + 3, K.order + 3, len(stages)), dtype=complex)
    np.add.at(c, (K.monomials.Ad[:, 0], K.monomials.A[:, 0]), K.through(stages)[..., 0])
    c[1, 1] += K.detunings[0, 0]
    fold = gcd(*(int(j - k) for j, k in np.argwhere(c[..., -1])))
    if not fold:
        raise InputError(
            f"through order {K.order}, K has no coupling in the frame {K.frame.text};"
            " raise the order, or switch the drive on"
        )
    return Surfaces([Field(c[..., stage]) for stage in range(len(stages))], fold)


def fock_matrix(surface: Field, cutoff: int) -> np.ndarray:
    """The normal-ordered operator whose ⟨α|·|α⟩ this is."""
    return sum((surface.c[j, k] * ladder(cutoff, j, k) for j, k in surface.powers), np.zeros((cutoff, cutoff)))
