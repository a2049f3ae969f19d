"""K of a model with numbers for everything, from diagrams that were read from the catalogue."""

import os
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from typing import NamedTuple

import numpy as np

from qhb.engine.evaluator import Evaluator, shapes_among
from qhb.engine.floating import monomials
from qhb.engine.floating.arithmetic import Floating, Share
from qhb.engine.floating.model import NumericModel
from qhb.storage.selection import Nodes

WORTH_A_THREAD = 1e6
"""Products of floats."""
LONGEST_SHARE = 3e8
"""Products of floats that take under a second, so that Ctrl-C is heard between them."""


class Terms(NamedTuple):
    """The powers of each operator of K, and its coefficients by order and point."""

    powers: np.ndarray
    coefficients: np.ndarray


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@cache
def _threads(process: int) -> ThreadPoolExecutor:
    """A forked process does not inherit its parent's threads, so each has its own."""
    return ThreadPoolExecutor(cores(), "qhb")


def _here(job: Callable[[Share], None], work: float) -> None:
    shares = 1 + int(work / LONGEST_SHARE)
    for share in range(shares):
        job((share, shares))


def _on_every_core(job: Callable[[Share], None], work: float) -> None:
    if work < WORTH_A_THREAD:
        job((0, 1))
    else:
        shares = cores() * (1 + int(work / cores() / LONGEST_SHARE))
        list(_threads(os.getpid()).map(job, [(share, shares) for share in range(shares)]))


def hamiltonian(nodes: Nodes, model: NumericModel, order: int, quanta: int, *, threads: bool = True) -> Terms:
    """K − Σ δ A†A, with every term that acts between states of at most so many quanta."""
    arithmetic = Floating(model, order, quanta, _on_every_core if threads else _here)
    evaluator = Evaluator(arithmetic, nodes, shapes_among(nodes), order)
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
