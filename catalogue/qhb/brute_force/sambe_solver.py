"""A network's exact figures in ever larger bases, until they stand still."""

from collections.abc import Callable
from fractions import Fraction
from typing import NamedTuple, Protocol, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from qhb.brute_force import product_levels as levels
from qhb.brute_force.coordinates import Coordinates
from qhb.brute_force.harmonic import Forcing, Harmonic
from qhb.brute_force.product_levels import ProductLevels
from qhb.brute_force.propagator_solver import TOLERANCE
from qhb.brute_force.sambe import TooFewSamples
from qhb.circuits.expansion import Expansion
from qhb.support.errors import InputError, LimitError

SAMPLES = 32
"""Times in a period of the fastest tone, at first. They serve for twelve of its harmonics to either side."""
MOST_SAMPLES = 4096
"""Times in the common period. Memory and work grow with them."""
MOST_ENTRIES = 600_000
"""Levels times samples. One state on an island's grid then takes some hundred megabytes."""
MOST_TURNS = 64
"""Of a tone in the common period. It leaves `MOST_SAMPLES` room to double once."""
COMMENSURATE = 1e-10
"""How nearly the ratio of two tones must be a fraction. The levels then move by less than they can be told."""
FIRST_THRESHOLD = 3e-3
"""Of the goal: the least shift for which the first matrix keeps a state. Some hundred lesser ones add up."""
TIGHTER = 3
"""Each basis has a threshold so many times lower, so that comparing two bases tests both limits."""


def multiples(expansion: Expansion) -> tuple[int, ...]:
    """How often each tone turns in their common period."""
    frequencies = [float(tone.frequency[0]) for tone in expansion.tones]
    if len(frequencies) < 2:
        return (1,) * len(frequencies)
    if len(frequencies) > 2:
        raise InputError(f"exact Floquet takes at most two drives, and this system has {len(frequencies)}; keep two")
    slow, fast = sorted(frequencies)
    ratio = max(Fraction(slow / fast).limit_denominator(MOST_TURNS), Fraction(1, MOST_TURNS))
    if abs(ratio - slow / fast) > COMMENSURATE:
        raise InputError(
            f"the drives at {slow:.10g} and {fast:.10g} GHz have no common period within {MOST_TURNS} turns, which"
            f" exact Floquet needs; move the first to {fast * ratio:.12g} GHz, which is {ratio} of the second"
        )
    return tuple(ratio.denominator if one == fast else ratio.numerator for one in frequencies)


class Stage(NamedTuple):
    """One accuracy: the levels, the times in a period, and the least shift in GHz for which a state is kept."""

    levels: ProductLevels
    samples: int
    threshold: float

    def forcing(self, expansion: Expansion) -> Forcing:
        return self.levels.coordinates.harmonic.forcing(expansion, multiples(expansion), self.samples)


class Figures(Protocol):
    @property
    def remainder(self) -> float:
        """What the matrix leaves out, in GHz."""


F = TypeVar("F", bound=Figures)


def _displaced_quanta(coordinates: Coordinates, forcing: Forcing) -> int:
    """The islands' charge is displaced within the basis, by α = Θ √⟨z²⟩: α² quanta, and twice their spread."""
    alpha = np.linalg.norm(abs(coordinates.linear_terms(forcing)[2]).max(axis=1) * coordinates.spreads)
    return int(alpha**2 + 2 * alpha)


def _with_enough_samples(stage: Stage, compute: Callable[[Stage, F | None], F], before: F | None) -> tuple[Stage, F]:
    if stage.samples * len(stage.levels.energies) > MOST_ENTRIES:
        raise LimitError(
            "the drives' period is too long for exact numerics on so many levels;"
            " give frequencies in a simpler ratio, or leave out a mode"
        )
    try:
        return stage, compute(stage, before)
    except TooFewSamples:
        if 2 * stage.samples > MOST_SAMPLES:
            raise
    return _with_enough_samples(stage._replace(samples=2 * stage.samples), compute, before)


def refined(
    expansion: Expansion,
    quanta: int,
    compute: Callable[[Stage, F | None], F],
    change: Callable[[F, F], float],
    tolerance: float,
    by_mode: ArrayLike = 1,
) -> tuple[F, F, float, list[str]]:
    """The last figures, those before them, their error in GHz, and a doubt if that is large.

    Args:
        quanta: those of the highest level that is asked for.
        compute: gives the figures at a stage, from those of the stage before.
        change: how far two stages' figures differ, in GHz.
        tolerance: the goal, over the slowest mode's frequency.
        by_mode: the most quanta in each mode of the levels whose names must hold under a near drive.
    """
    harmonic = Harmonic.of(expansion, by_mode)
    slowest = expansion.frequencies.min()
    turns = multiples(expansion)
    samples = SAMPLES * max(turns) if turns else 1
    goal = tolerance * slowest
    threshold = FIRST_THRESHOLD * goal
    found: list[F] = []
    changes: list[float] = []
    coordinates = Coordinates(harmonic)
    displaced = _displaced_quanta(coordinates, harmonic.forcing(expansion, turns, samples))
    for cut in levels.cuts(len(expansion.modes), quanta + displaced):
        basis = ProductLevels(coordinates, cut, quanta + 1, harmonic.forcing(expansion, turns, samples))
        stage, figures = _with_enough_samples(Stage(basis, samples, threshold), compute, found[-1] if found else None)
        found.append(figures)
        samples = stage.samples
        threshold /= TIGHTER
        if len(found) > 1:
            changes.append(change(found[-1], found[-2]))
            # A basis that reaches into another well converges no further, and nor does a matrix that is full.
            stalls = len(changes) > 2 and changes[-1] > max(changes[-3:-1])
            is_full = figures.remainder > max(goal, found[-2].remainder)
            if changes[-1] < goal or stalls or is_full:
                break
    error = float(changes[-1] + found[-1].remainder)
    doubt = (
        f"exact numerics have converged only to {1e6 * error:.2g} kHz with {len(basis.energies)} levels;"
        " a level may lie near the top of its well, or the drive may ionize the circuit"
    )
    return found[-1], found[-2], error, [doubt] if error > TOLERANCE * slowest else []
