"""K under a pulse, K(t) = Σ_mn s*(t)^m s(t)^n K_mn, for QuTiP; and the reasons to doubt it."""

from collections.abc import Iterator, Sequence
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from qhb.model.drives import Displacement
from qhb.output import matrices
from qhb.results import cutoffs, ramps
from qhb.results.entries import Entries
from qhb.results.envelopes import Pulse, Samples

if TYPE_CHECKING:
    from qutip import QobjEvo


def to_qutip(K: Entries, pulse: Pulse, sizes: list[int], angular: float) -> "QobjEvo":
    """`angular` multiplies every frequency."""
    steady = (0,) * len(pulse.envelopes)
    by_drive = K.weights_by_drive() or {(steady, steady): {}}
    parts = (
        (angular * matrix, partial(pulse.coefficient, angular * frequency, *powers))
        for powers, weights in by_drive.items()
        for frequency, matrix in matrices.by_frequency(weights, sizes).items()
    )
    return matrices.to_qutip_with(parts, sizes)


def doubts(
    K: Entries, displacements: Sequence[Displacement] | None, pulse: Pulse, sizes: list[int], angular: float
) -> Iterator[str]:
    """The cutoff is judged by a square pulse of the same height and area."""
    t, s = pulse.sampled()
    peaks = s[np.arange(len(s)), abs(s).argmax(axis=1)]
    areas = abs(s[:, 1:]) @ np.diff(t)
    duration = max((area / abs(peak) for area, peak in zip(areas, peaks, strict=True) if peak), default=0.0)
    yield from cutoffs.doubts(K.weights(peaks.tolist()), sizes, K.setting.model.frame.modes, angular * duration)
    yield from ramps.doubts(ramps.LeftOut(K, displacements), Samples(angular * t, s))
