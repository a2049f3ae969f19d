"""From levels to figures with errors, and to the reasons to doubt them."""

from collections.abc import Callable, Mapping
from functools import cached_property

import numpy as np

from qhb.brute_force.solver import CLEAR_LABEL
from qhb.circuits.expansion import Expansion
from qhb.dressed.levels import Levels, Shift, in_mode
from qhb.effective.terms import Effective
from qhb.model.transition import Quanta
from qhb.output.numbers import somewhere
from qhb.uncertainty import estimates, omitted_mixers, wells
from qhb.uncertainty.estimates import Estimate

FELT = 0.01
"""A level draws a warning when more of it than this lies on levels that the series cannot place."""
OMITTED = 1.5
"""The error holds so many times the leading shift from a mixer above the order."""


class Figures:
    """Sums of the levels of a bare expansion. `doubts` collects, by kind, those about the levels that were used.

    Args:
        shares: the `wells.energy_shares` of the modes that name the levels, if those are not the bare ones.
    """

    def __init__(self, expansion: Expansion, order: int, shares: np.ndarray | None = None) -> None:
        self.expansion = expansion
        self.order = order
        self._shares = wells.energy_shares(expansion) if shares is None else shares
        self.doubts: dict[str, str] = {}

    def name(self, quanta: Quanta) -> str:
        """A level of several modes goes by their names, so that a message holds however they are listed."""
        if len(quanta) == 1:
            return f"the level {list(quanta)}"
        filled = ", ".join(f"{name}={n}" for name, n in zip(self.expansion.modes, quanta, strict=True) if n)
        return f"the level [{filled}]" if filled else "the ground level"

    def check_well(self, quanta: Quanta, outside: np.ndarray) -> None:
        if outside.any():
            doubt = f"{self.name(quanta)} leaves the well{somewhere(outside)}; the series does not describe it"
            self.doubts.setdefault("well", doubt)

    def check(self, quanta: Quanta, shift: Shift) -> None:
        self.check_well(quanta, shift.outside)
        if (mixed := shift.weight < CLEAR_LABEL).any():
            remedy = "; for cat states use `qhb cats`"
            if len(quanta) > 1:
                remedy = "; for a driven cavity use --photons, without the drive"
            self.doubts.setdefault(
                "label",
                f"{self.name(quanta)} holds only {shift.weight.min():.0%} of that Fock state{somewhere(mixed)}, so its"
                f" label and its lab-frame energy are ambiguous{remedy * bool(self.expansion.tones)}",
            )
        if (split := shift.splitting > 0).any():
            self.doubts.setdefault(
                "split",
                f"{self.name(quanta)} may lie on a resonance of the drive{somewhere(split)}, which splits it by about"
                f" {1e3 * shift.splitting.max():.2g} MHz; check it with `qhb floquet`",
            )
        if (felt := shift.at_edge > FELT).any():
            self.doubts.setdefault(
                "edge",
                f"{self.name(quanta)} mixes with levels too high for the series to place{somewhere(felt)};"
                " check it with `qhb floquet`",
            )

    @cached_property
    def _islands(self) -> list[wells.Island]:
        return list(wells.islands(self.expansion, self._shares))

    def _dispersions(self, quanta: Quanta) -> np.ndarray:
        return np.array([island.shift(quanta) for island in self._islands])

    def dispersion(self, weights: Mapping[Quanta, int]) -> np.ndarray:
        """How far the offset charges of islands can move Σ weight × energy."""
        return np.abs(sum(weight * self._dispersions(quanta) for quanta, weight in weights.items())).sum(axis=0)

    def combined(self, weights: Mapping[Quanta, int], shift_of: Callable[[Quanta], Shift]) -> Estimate:
        """Σ weight × energy, over the points. The bare part is formed apart, so that it cancels exactly."""
        net = np.array(list(weights.values())) @ np.array(list(weights))
        shifts = [(weight, shift_of(quanta)) for quanta, weight in weights.items()]
        partials = net @ self.expansion.frequencies + sum(weight * shift.partials for weight, shift in shifts)
        margin = sum(abs(weight) * shift.margin for weight, shift in shifts)
        left_out = [
            weight * np.array(omitted_mixers.shifts(self.expansion, self.order, n)) for n, weight in weights.items()
        ]
        margin = margin + OMITTED * np.abs(sum(left_out)).sum(axis=0)
        return Estimate(tuple(estimates.stages(self.order)), partials, margin + self.dispersion(weights))

    def judged(self, what: str, estimate: Estimate) -> Estimate:
        """An estimate over the points in the shape of the sweep, with a doubt if its series diverges."""
        if np.any(diverges := estimates.diverges(estimate.partials, self.expansion.frequencies.max(axis=0))):
            self.doubts.setdefault(
                "series",
                f"the series for {what} has stopped converging at order {self.order}{somewhere(diverges)}: its last"
                " terms grow; trust the order where they are smallest",
            )
        return estimates.shaped(estimate, self.expansion.sweep)

    def judge_state(self, levels: Levels, what: str, quanta: Quanta) -> None:
        """Note whether a state lies in the well, and whether its diagonal terms converge."""
        self.check_well(quanta, levels.outside(quanta))
        self.judged(what, Estimate(tuple(levels.stages), levels.diagonal(quanta)))


def stark_shift(K: Effective) -> Estimate:
    """That of the first mode's f01."""
    modes = len(K.frame.modes)
    f01 = {in_mode(modes, 0, 1): 1, in_mode(modes, 0, 0): -1}
    figures = Figures(K.bare, K.order)
    return estimates.difference(*(figures.combined(f01, Levels(one).shift) for one in (K, K.undriven())))
