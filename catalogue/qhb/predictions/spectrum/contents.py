"""The figures of a spectrum: which of them print, what each is called, and of which levels each is made."""

from collections.abc import Sequence
from functools import cached_property
from itertools import combinations
from typing import NamedTuple

from qhb.effective.problem import Problem
from qhb.model.transition import Quanta
from qhb.predictions.spectrum.fock_states import FockStates, Photons
from qhb.support import limits
from qhb.uncertainty.estimate_output import FigureLabel
from qhb.uncertainty.figures import level_name
from qhb.uncertainty.recipes import LevelSum, Recipe

KERR_QUANTA = 2
"""A Kerr coefficient is a second difference, so it needs the levels of up to two quanta above its state."""
LEVEL = "E"
"""The kind of figure that a level is."""

_WORDS = {
    "frequency": "the frequency",
    "lamb_shift": "the Lamb shift",
    "stark_shift": "the Stark shift",
    "photon_shift": "the shift",
    "anharmonicity": "the anharmonicity",
    "kerr": "the anharmonicity",
    "cross_kerr": "the cross-Kerr",
}
"""What a warning calls each kind of figure. A Kerr coefficient has the series of its anharmonicity."""


class FigureKey(NamedTuple):
    """A level or a figure of a spectrum.

    Attributes:
        kind: `LEVEL`, or a kind of figure such as ``"cross_kerr"``.
        modes: the names of its modes, in the order in which the user lists them.
        state: the Fock state that names the level, or from which the figure is taken. Its order is the canonical one.
    """

    kind: str
    modes: tuple[str, ...]
    state: Quanta


class Contents:
    """What a spectrum is asked for.

    Args:
        quanta: the most in a level that prints.
        photons: the Fock state from which the figures are taken.

    Attributes:
        listed: a frame with the modes in the user's order.
        levels: the keys of the levels that print, by their states as the user lists them.
        figures: the keys of the figures that print: for each mode in turn, then for each pair.
        recipes: those of all that prints. Their order is canonical, so that no warning depends on the listing.
    """

    def __init__(self, problem: Problem, quanta: int, photons: Photons) -> None:
        self.listed = problem.frame or problem.generic
        self.expansion = problem.canonical
        self.states = FockStates(self.listed, self.expansion.modes)
        self.photons = self.states.read(photons)
        self.has_photons = bool(photons)
        self._quanta = limits.whole("quanta", quanta, 1, limits.LEVELS)

        low_states = self.states.up_to(self._quanta)
        self.levels = {listed: FigureKey(LEVEL, (), self.states.reordered(listed)) for listed in low_states}
        self.figures = self._figures_of(self.listed.modes)
        limits.figures(self.expansion.points, len(self.levels) + len(self.figures), "levels and shifts")

        canonical_levels = [FigureKey(LEVEL, (), state) for state in low_states]
        canonical_keys = [*canonical_levels, *self._figures_of(self.expansion.modes)]
        self.recipes = {key: self.recipe(key) for key in canonical_keys}

    @property
    def most_quanta(self) -> int:
        """The quanta of the highest level that printing needs."""
        return max(self._quanta, sum(self.photons) + KERR_QUANTA)

    def key(self, kind: str, modes: Sequence[str | None], photons: Photons = None) -> FigureKey:
        """The key of a figure that the user asks for. Without `photons` it is taken from the spectrum's own state."""
        places = sorted(self.listed.mode_index(mode) for mode in modes)
        names = tuple(self.listed.modes[place] for place in places)
        return FigureKey(kind, names, self._usual_state(kind) if photons is None else self.states.read(photons))

    def _usual_state(self, kind: str) -> Quanta:
        """The state from which a kind of figure prints. The Lamb shift is that of the vacuum."""
        return self.states.vacuum if kind == "lamb_shift" else self.photons

    def _figures_of(self, modes: Sequence[str]) -> list[FigureKey]:
        """The figures that print: for each of these modes in turn, then for each pair."""
        kinds = ["frequency", "lamb_shift"]
        if self.expansion.tones:
            kinds.append("stark_shift")
        if self.has_photons:
            kinds.append("photon_shift")
        kinds += ["anharmonicity", "kerr"]
        of_modes = [FigureKey(kind, (mode,), self._usual_state(kind)) for mode in modes for kind in kinds]
        return of_modes + [self.key("cross_kerr", pair) for pair in combinations(modes, 2)]

    def label(self, key: FigureKey) -> FigureLabel:
        """What a level or a figure is to the user."""
        if key.kind == LEVEL:
            return FigureLabel.of_level(self.states.as_listed(key.state))
        return FigureLabel(key.kind, key.modes)

    @cached_property
    def printed(self) -> dict[FigureLabel, FigureKey]:
        """The keys of all that prints, by their labels: the levels, and then the figures."""
        return {self.label(key): key for key in (*self.levels.values(), *self.figures)}

    def name(self, key: FigureKey) -> str:
        """The name under which a level or a figure prints, such as ``"E_1_0"`` or ``"cross_kerr_q1_q2"``."""
        name = self.label(key).name
        if key.kind == LEVEL or key.state == self._usual_state(key.kind):
            return name
        return f"{name} from {list(self.states.as_listed(key.state))}"

    def recipe(self, key: FigureKey) -> Recipe:
        """How a level or a figure is made of levels."""
        name = self.name(key)
        if key.kind == LEVEL:
            words = level_name(self.expansion.modes, key.state)
            return Recipe(name, words, LevelSum(self.states.from_ground(key.state)))

        modes = sorted(map(self.expansion.modes.index, key.modes))
        words = _WORDS[key.kind]
        if len(self.expansion.modes) > 1:
            words += " of " + " and ".join(self.expansion.modes[k] for k in modes)

        steps = 2 * modes if key.kind in ("anharmonicity", "kerr") else modes
        difference = LevelSum(self.states.finite_difference(steps, key.state))
        undriven = LevelSum(difference.weights, is_driven=False) if self.expansion.tones else difference
        match key.kind:
            case "lamb_shift":
                return Recipe(name, words, undriven, bare_mode=modes[0])
            case "stark_shift":
                return Recipe(name, words, difference, undriven)
            case "photon_shift":
                from_vacuum = LevelSum(self.states.finite_difference(steps, self.states.vacuum))
                return Recipe(name, words, difference, from_vacuum)
            case "kerr":
                return Recipe(name, words, difference, factor=1 / 2)
        return Recipe(name, words, difference)
