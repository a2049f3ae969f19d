"""A model with numbers for everything, at every point of a sweep, and the rule for what its K keeps."""

from collections.abc import Mapping
from dataclasses import dataclass
from math import lcm
from typing import NamedTuple

import numpy as np

from qhb.engine.arithmetic import Orders
from qhb.engine.floating.monomials import codes_of
from qhb.model.frames import Frame


class Cut(NamedTuple):
    """Every label that turns more slowly than `frequency` + Σ_k widening_k u_k² is kept, where u_k are its quanta."""

    frequency: np.ndarray
    widening: np.ndarray


@dataclass(frozen=True, eq=False)
class NumericModel:
    """The last axis of every array runs over the points.

    Attributes:
        frequencies: ω' of each mode, and ω of each tone.
        participations: λ, by junction and mode.
        eta: by junction and tone.
        g: by rank, over the junctions. It has g_2 if the expansion does not start from the bare modes.
        delta: by mode, if some mode's frame is not its own frequency.
        epsilon: by mode and tone, if some drive stays in H as a linear term.
        cut: keeps more labels than the frame does, which may differ from point to point.
    """

    frame: Frame
    frequencies: np.ndarray
    participations: np.ndarray
    eta: np.ndarray
    g: Mapping[int, np.ndarray]
    delta: np.ndarray | None = None
    delta_order: int = 1
    epsilon: np.ndarray | None = None
    epsilon_order: int = 1
    cut: Cut | None = None
    hbar: int = 1

    @property
    def points(self) -> int:
        return self.frequencies.shape[-1]

    @property
    def ranks(self) -> tuple[int, ...]:
        """Those of the stored vertices."""
        return tuple(sorted(m for m in self.g if m > 2))

    @property
    def orders(self) -> Orders:
        return Orders(
            mixer=min(self.ranks, default=3) - 2,
            detuning=None if self.delta is None else self.delta_order,
            linear_drive=None if self.epsilon is None else self.epsilon_order,
            stiffness=2 if 2 in self.g else None,
        )

    @property
    def is_even(self) -> bool:
        """Whether K has even orders alone."""
        return not any(n % 2 for n in (*self.g, self.orders.detuning or 0, self.orders.linear_drive or 0))

    @property
    def is_slow(self) -> bool:
        return bool(self.frame.slow) or self.cut is not None

    def resonant(self, labels: np.ndarray, gaps: np.ndarray) -> np.ndarray:
        """Whether each label less that of A_k is kept, by label, k and point. `gaps` are the frequencies of those."""
        modes = len(self.frame.modes)
        kept = _kept_by_frame(self.frame, labels)[..., None]
        if self.cut is None:
            return kept
        quanta = labels[:, :modes].astype(float)
        widening = self.cut.widening
        wider = (quanta**2 @ widening)[:, None] + (1 - 2 * quanta)[..., None] * widening
        return kept | (abs(gaps) < self.cut.frequency + wider)


def _kept_by_frame(frame: Frame, labels: np.ndarray) -> np.ndarray:
    """By label and k."""
    modes = len(frame.modes)
    units = np.eye(frame.size, dtype=np.int64)
    forms = frame.solution.forms
    scale = lcm(*(x.denominator for form in forms for x in form))
    residues = codes_of(np.array([[int(x * scale) for x in form] for form in forms]))
    kept = (labels @ residues)[:, None] == residues[:modes]
    if frame.slow:
        slow = codes_of(np.array(frame.slow))
        kept |= np.isin(codes_of(labels)[:, None] - codes_of(units)[:modes], [*slow, *-slow])
    return kept
