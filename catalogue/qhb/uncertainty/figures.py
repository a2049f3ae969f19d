"""The reasons to doubt the figures that are made of a circuit's levels."""

import numpy as np

from qhb.brute_force.solver import CLEAR_LABEL
from qhb.circuits.expansion import Expansion
from qhb.dressed.levels import Levels, in_mode
from qhb.effective.terms import Effective
from qhb.model.transition import Quanta
from qhb.output.numbers import somewhere
from qhb.output.readable import rough
from qhb.uncertainty import budget, estimates, series_tail
from qhb.uncertainty.budget import AssessedLevel, Budget
from qhb.uncertainty.estimates import Estimate

FELT = 0.01
"""A level draws a warning when more of it than this lies on levels that the series cannot place."""


class Figures:
    """Checks the levels and the figures of one result, and collects the warnings that they draw.

    Attributes:
        expansion: the circuit's bare one.
        doubts: the first warning of each kind, by kind. One level stands for all that share its fault.
    """

    def __init__(self, expansion: Expansion, order: int) -> None:
        self.expansion = expansion
        self.order = order
        self.doubts: dict[str, str] = {}

    def name(self, quanta: Quanta) -> str:
        """A level as a warning calls it. Several modes go by their names, so that their order does not matter."""
        if len(quanta) == 1:
            return f"the level {list(quanta)}"
        if not any(quanta):
            return "the ground level"
        filled = [f"{mode}={n}" for mode, n in zip(self.expansion.modes, quanta, strict=True) if n]
        return f"the level [{', '.join(filled)}]"

    def check(self, quanta: Quanta, level: AssessedLevel) -> None:
        """Note every reason to doubt a level."""
        self.check_well(quanta, level.outside)
        self._check_label(quanta, level.weight)
        self._check_splitting(quanta, level.splitting)
        self._check_edge(quanta, level.at_edge)

    def check_well(self, quanta: Quanta, outside: np.ndarray) -> None:
        """Doubt a level that leaves the well at some points."""
        if outside.any():
            doubt = f"{self.name(quanta)} leaves the well{somewhere(outside)}; the series does not describe it"
            self.doubts.setdefault("well", doubt)

    def _check_label(self, quanta: Quanta, weight: np.ndarray) -> None:
        """Doubt a level that holds too little of the Fock state after which it is named."""
        is_mixed = weight < CLEAR_LABEL
        if not is_mixed.any():
            return
        if not self.expansion.tones:
            remedy = ""
        elif len(quanta) == 1:
            remedy = "; for cat states use `qhb cats`"
        else:
            remedy = "; for a driven cavity use --photons, without the drive"
        self.doubts.setdefault(
            "label",
            f"{self.name(quanta)} holds only {weight.min():.0%} of that Fock state{somewhere(is_mixed)}, so its"
            f" label and its lab-frame energy are ambiguous{remedy}",
        )

    def _check_splitting(self, quanta: Quanta, splitting: np.ndarray) -> None:
        """Doubt a level that a resonance of the drive may split."""
        is_split = splitting > 0
        if is_split.any():
            self.doubts.setdefault(
                "split",
                f"{self.name(quanta)} may lie on a resonance of the drive{somewhere(is_split)}, which splits it by"
                f" about {rough(splitting.max())}; check it with `qhb floquet`",
            )

    def _check_edge(self, quanta: Quanta, at_edge: np.ndarray) -> None:
        """Doubt a level that has a weight on the states that the series places poorly."""
        is_felt = at_edge > FELT
        if is_felt.any():
            self.doubts.setdefault(
                "edge",
                f"{self.name(quanta)} mixes with levels too high for the series to place{somewhere(is_felt)};"
                " check it with `qhb floquet`",
            )

    def _check_convergence(self, what: str, partials: np.ndarray) -> None:
        """Doubt a figure whose last terms grow."""
        diverges = series_tail.diverges(partials, self.expansion.frequencies.max(axis=0))
        if np.any(diverges):
            self.doubts.setdefault(
                "series",
                f"the series for {what} has stopped converging at order {self.order}{somewhere(diverges)}: its last"
                " terms grow; trust the order where they are smallest",
            )

    def judged(self, what: str, estimate: Estimate) -> Estimate:
        """An estimate over a row of points in the shape of the sweep, with a doubt noted if its series diverges."""
        self._check_convergence(what, estimate.partials)
        return estimates.shaped(estimate, self.expansion.sweep)

    def judge_state(self, levels: Levels, what: str, quanta: Quanta) -> None:
        """Doubt a Fock state that leaves the well, or whose diagonal terms diverge. No matrix is diagonalized."""
        self.check_well(quanta, levels.outside(quanta))
        self._check_convergence(what, levels.diagonal(quanta))


def stark_shift(K: Effective) -> Estimate:
    """How far the drives move the first mode's f01, over a row of points. Its error measures how well K converges."""
    modes = len(K.frame.modes)
    weights = {in_mode(modes, 0, 1): 1, in_mode(modes, 0, 0): -1}
    errors = Budget(K.bare, K.order)

    def f01(levels: Levels) -> Estimate:
        return errors.of_sum(weights, {quanta: budget.assessed(levels, quanta) for quanta in weights})

    return estimates.difference(f01(Levels(K)), f01(Levels(K.undriven())))
