"""The Fock states that name a spectrum's levels, and the sums of levels that make its figures.

A user lists the modes in any order, and the levels are computed in a canonical one, so that no figure depends on the
listing. Every state here is in the canonical order, unless its name says that it is *listed*.
"""

from collections.abc import Mapping, Sequence
from math import comb

from qhb.model.frames import Frame
from qhb.model.transition import Quanta
from qhb.support import limits
from qhb.support.errors import InputError
from qhb.uncertainty.budget import Weights
from qhb_builder.families import portions

Photons = int | Mapping[str, int] | None
"""A Fock state as a user gives it: the quanta in the first mode, or in some modes by name. None is the vacuum."""


class FockStates:
    """Reads states and modes as the user lists them, and gives them in the canonical order.

    Args:
        listed: a frame with the modes in the user's order.
        canonical: the names of the modes in the canonical order.
    """

    def __init__(self, listed: Frame, canonical: Sequence[str]) -> None:
        self._listed = listed
        self._canonical = canonical
        self.vacuum: Quanta = (0,) * len(canonical)

    def listed(self, given: Photons | Sequence[int]) -> Quanta:
        """The quanta of a state that the user gave, checked, and in the user's order."""
        modes = len(self._canonical)
        if isinstance(given, Mapping):
            by_index = {self._listed.mode_index(name or None): n for name, n in given.items()}
            quanta = [by_index.get(k, 0) for k in range(modes)]
        elif isinstance(given, Sequence):
            quanta = list(given or self.vacuum)
        else:
            quanta = [given or 0, *self.vacuum[1:]]
        if len(quanta) != modes:
            raise InputError(f"the state {quanta} has {len(quanta)} entries for {modes} modes; give one for each")
        return tuple(limits.whole("a photon number", n, 0, limits.QUANTA) for n in quanta)

    def reordered(self, listed: Quanta) -> Quanta:
        """A listed state in the canonical order."""
        by_name = dict(zip(self._listed.modes, listed, strict=True))
        return tuple(by_name[name] for name in self._canonical)

    def as_listed(self, state: Quanta) -> Quanta:
        """A canonical state in the user's order."""
        by_name = dict(zip(self._canonical, state, strict=True))
        return tuple(by_name[name] for name in self._listed.modes)

    def read(self, given: Photons | Sequence[int]) -> Quanta:
        """The state that the user gave."""
        return self.vacuum if given is None else self.reordered(self.listed(given))

    def up_to(self, quanta: int) -> list[Quanta]:
        """Every state of at most so many quanta: the fewest quanta first, and among those the first mode's."""
        modes = len(self._canonical)
        limits.whole("the number of levels", comb(quanta + modes, modes), 1, 10 * limits.LEVELS)
        states: list[Quanta] = []
        for total in range(quanta + 1):
            states += sorted(portions((total,) * modes, total), reverse=True)
        return states

    def from_ground(self, state: Quanta) -> Weights:
        """The weights of a level less the ground level. Those of the ground level itself cancel."""
        weights = {self.vacuum: -1}
        weights[state] = weights.get(state, 0) + 1
        return weights

    def finite_difference(self, modes: Sequence[int], start: Quanta) -> Weights:
        """The weights of the energy's finite difference along each of some modes in turn, taken at a given state.

        One mode gives its frequency, E(n + 1) − E(n). The same mode twice gives its anharmonicity, and two modes
        give their cross-Kerr. The modes are given by their canonical places.
        """
        weights = {start: 1}
        for k in modes:
            raised = {_with_one_more(state, k): weight for state, weight in weights.items()}
            for state, weight in weights.items():
                raised[state] = raised.get(state, 0) - weight
            weights = raised
        return weights


def _with_one_more(state: Quanta, k: int) -> Quanta:
    """A state with one more quantum in mode k."""
    return (*state[:k], state[k] + 1, *state[k + 1 :])
