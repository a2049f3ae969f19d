"""K of a model with numbers for everything, from diagrams that were read from the catalogue."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from qhb.engine.evaluator import Evaluator
from qhb.engine.floating import kernels, monomials
from qhb.engine.floating.arithmetic import Floating, Share
from qhb.engine.floating.model import Cut, NumericModel
from qhb.engine.forest import Forest
from qhb.model.frames import Frame
from qhb.support import threads

WORTH_A_THREAD = 1e6
"""Products of floats."""
LONGEST_SHARE = 3e8
"""Products of floats that take under a second, so that Ctrl-C is heard between them."""


class Terms(NamedTuple):
    """The powers of each operator of K, and its coefficients by order and point."""

    powers: np.ndarray
    coefficients: np.ndarray


def _on_every_core(job: Callable[[Share], None], work: float) -> None:
    cores = threads.available() if work > WORTH_A_THREAD else 1
    shares = cores * (1 + int(work / cores / LONGEST_SHARE))
    list(threads.each(job, [(share, shares) for share in range(shares)]))


def prepare(say: Callable[[str], None]) -> None:
    """Load the compiled loops, or say that they are being compiled."""
    if not kernels.star.signatures:  # type: ignore[attr-defined]
        one = np.ones((1, 1))
        model = NumericModel(Frame.generic([""], []), one, one[None], one[:, None][:, :0], {}, cut=Cut(one, one))
        with kernels.announcing(say):
            arithmetic = Floating(model, 2, 2, _on_every_core)
            x = arithmetic.to_junctions(arithmetic.annihilators())
            square = arithmetic.products([(x, x)], 3, None, hermitian=False)
            arithmetic.resonant(arithmetic.total([square, x]))


def hamiltonian(forest: Forest, model: NumericModel, order: int, quanta: int) -> Terms:
    """K − Σ δ A†A, with every term that acts between states of at most so many quanta. The forest holds shapes."""
    arithmetic = Floating(model, order, quanta, _on_every_core)
    evaluator = Evaluator(arithmetic, forest, frozenset(forest.nodes), order)
    by_order = {n: K for n in range(1, order + 1) if (K := evaluator.K(n))}
    extent = monomials.Extent.of(order + 2, not model.is_even or order % 2 == 1, (quanta, quanta, 2 * quanta))
    layout = monomials.layout(arithmetic.modes, arithmetic.tones, extent)
    places = {n: monomials.places(K.layout, layout) for n, K in by_order.items()}
    live = {n: (places[n] >= 0) & K.rows.any(axis=1) for n, K in by_order.items()}
    numbers = layout.find(monomials.codes_of(np.tile(np.eye(arithmetic.modes, dtype=np.int64), 2)))
    present = np.unique(np.concatenate([numbers, *(places[n][live[n]] for n in by_order)]))
    coefficients = np.zeros((len(present), order + 1, model.points))
    for n, K in by_order.items():
        coefficients[np.searchsorted(present, places[n][live[n]]), n] = K.rows[live[n]]
    if model.delta is not None and model.delta_order <= order:
        coefficients[np.searchsorted(present, numbers), model.delta_order] -= model.delta
    return Terms(layout.powers[present].astype(np.int64), coefficients)
