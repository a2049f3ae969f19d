"""From an `Expansion` and a frame to K: the model that is asked of the catalogue, and the numbers that go into it."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Self

import numpy as np

from qhb.circuits.expansion import Expansion
from qhb.effective.start import Start
from qhb.effective.terms import Effective, Monomials, frame_frequencies
from qhb.engine.answers import Source
from qhb.engine.floating.cost import Size
from qhb.engine.floating.model import Cut, NumericModel
from qhb.engine.floating.monomials import codes_of
from qhb.engine.forest import Forest, SharedForest
from qhb.model.frames import Frame
from qhb.model.mixers import allowed_mixers, are_even
from qhb.model.model import Model
from qhb.model.symbols import Kind, Symbol
from qhb.storage import sets
from qhb.support import limits, threads
from qhb.support.errors import InputError, LimitError

Values = Mapping[Symbol, np.ndarray]
"""The symbols of a model, at every point."""

BATCH_BYTES = 30e6
MOST_IN_A_BATCH = 512
"""The points of a sweep go through the evaluator together, in batches that this memory and this number bound."""


def model_in(frame: Frame, expansion: Expansion, *, hbar: int = 1) -> Model:
    """With even mixers alone δ counts at order 2, which converges better."""
    delta_order = 2 if are_even(expansion.mixers) and frame.detuned else 1
    names = tuple(junction.name for junction in expansion.junctions)
    return Model(frame, expansion.mixers, hbar, delta_order, names if len(names) > 1 else ("",))


def check_tones(frame: Frame, expansion: Expansion) -> None:
    """A frame can fix one tone's frequency by another's, and then they must agree."""
    implied = frame_frequencies(frame, expansion)[len(frame.modes) :]
    for tone, frequency in zip(expansion.tones, implied, strict=True):
        if not np.allclose(tone.frequency, frequency, rtol=1e-9, atol=0):
            raise InputError(
                f"the frame {frame.text} fixes the frequency of {tone.name}, which has another; correct either"
            )


def values_of(model: Model, expansion: Expansion, order: int) -> Values:
    frame = model.frame
    own = expansion.own_frequencies
    turning = frame_frequencies(frame, expansion)
    values = {base: own[frame.frequency_symbols.index(base)] for base in frame.bases}
    values |= {delta: own[k] - turning[k] for k, delta in model.deltas.items()}
    values |= {g: expansion.junctions[j].g(m) for (j, m), g in model.mixer_symbols(order).items()}
    values |= {share: expansion.participations[pair] for pair, share in model.lambdas.items()}
    if not model.lambdas and (expansion.participations != 1).any():
        values[Symbol(Kind.PARTICIPATION, ("", frame.modes[0]))] = expansion.participations[0, 0]
    if model.epsilons or model.etas:
        drives = expansion.drives_in(frame)
        values |= {epsilon: drives.epsilon[pair] for pair, epsilon in model.epsilons.items()}
        values |= {eta: drives.eta[pair] for pair, eta in model.etas.items()}
    return values


def _numeric_model(model: Model, start: Start, order: int, cut: Cut | None) -> NumericModel:
    frame = model.frame
    expansion = start.expansion
    modes = len(frame.modes)
    turning = frame_frequencies(frame, expansion)
    g = {m: np.array([junction.g(m) for junction in expansion.junctions]) for m in model.allowed(order)}
    drives = expansion.drives_in(frame)
    epsilon = np.zeros((modes, len(frame.tones), expansion.points))
    for pair, value in drives.epsilon.items():
        epsilon[pair] = value
    return NumericModel(
        frame,
        frequencies=turning,
        participations=expansion.participations.astype(float),
        eta=drives.eta,
        g=g if start.g2 is None else g | {2: start.g2},
        delta=expansion.frequencies - turning[:modes] if frame.detuned else None,
        delta_order=model.delta_order,
        epsilon=epsilon if drives.epsilon else None,
        epsilon_order=2 if cut and are_even(expansion.mixers) else 1,
        cut=cut,
        hbar=int(model.hbar),
    )


@dataclass(frozen=True, eq=False)
class Shapes:
    """The stored shapes through an order. They travel with the work, so a worker needs no access to the catalogue.

    Attributes:
        max_memory: in gigabytes.
    """

    forest: Forest
    order: int
    max_memory: float

    @classmethod
    def read(cls, source: Source, expansion: Expansion, order: int) -> Self:
        from qhb.engine.floating import queries

        nodes = source.file.read(sets.shapes(order, allowed_mixers(expansion.mixers, order)))[0]
        queries.prepare(source.file.say)
        return cls(SharedForest(nodes, dressed=True), order, source.max_memory)

    def _check(self, gigabytes: float, remedy: str) -> None:
        if gigabytes > self.max_memory:
            raise LimitError(
                f"order {self.order} in this system would take about {gigabytes:.2g} GB of memory, past the limit of"
                f" {self.max_memory:g} GB (--max-memory); {remedy}"
            )

    def _terms(self, model: NumericModel, size: Size) -> tuple[np.ndarray, np.ndarray]:
        """The powers of K's operators, and its terms. A point that repeats another is not evaluated again."""
        from qhb.engine.floating import queries

        distinct, places = model.distinct()
        at_once = batch(size)
        self._check(size.gigabytes(min(len(distinct), at_once)), "lower the order")

        def part(index: np.ndarray) -> queries.Terms:
            found = queries.hamiltonian(self.forest, model.at(index), self.order, size.quanta)
            self._check(3 * found.coefficients[..., 0].nbytes * model.points / 1e9, "sweep fewer points at once")
            limits.figures(model.points, len(found.powers), "terms")
            return found

        batches = np.split(distinct, range(at_once, len(distinct), at_once))
        parts = list(threads.each(part, batches) if at_once > 1 else map(part, batches))
        if len(parts) == 1:
            return parts[0].powers, parts[0].coefficients[..., places]
        powers = np.concatenate([one.powers for one in parts])
        codes, first = np.unique(codes_of(powers), return_index=True)
        terms = np.zeros((len(codes), self.order + 1, len(distinct)))
        for n, one in enumerate(parts):
            terms[np.searchsorted(codes, codes_of(one.powers)), :, n * at_once : (n + 1) * at_once] = one.coefficients
        return powers[first], terms[..., places]

    def K(
        self, start: Start, frame: Frame, *, quanta: int | None = None, cut: Cut | None = None, hbar: int = 1
    ) -> Effective:
        """K with every term, or with those that act between states of at most so many quanta."""
        expansion = start.expansion
        check_tones(frame, expansion)
        model = model_in(frame, expansion, hbar=hbar)
        size = size_of(expansion, self.order, quanta)
        powers, terms = self._terms(_numeric_model(model, start, self.order, cut), size)
        monomials = Monomials(frame, powers)
        return Effective(
            expansion, start.bare, model, size.quanta, cut is not None, monomials, terms, expansion.xi_in(frame)
        )


def size_of(expansion: Expansion, order: int, quanta: int | None = None) -> Size:
    """A term of K has at most order + 2 legs, so no more quanta than that make a difference."""
    counts = len(expansion.modes), len(expansion.tones), len(expansion.junctions)
    return Size(*counts, are_even(expansion.mixers), order, min(quanta or order + 2, order + 2))


def batch(size: Size) -> int:
    """How many points to evaluate together. Several fill whole vector instructions."""
    points = int(min(MOST_IN_A_BATCH, BATCH_BYTES / size.bytes_per_point()))
    return points - points % 4 or 1
