"""The question from which every prediction starts: an expanded circuit, a frame, and the source of the diagrams.

Modes and tones are numbered in two ways. The *listed* order is the user's, and results are shown in it. The
*canonical* order is that of `Expansion.canonical`. Calculations use it, so that no number depends on the listing.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Self

from qhb.circuits.expansion import Expansion
from qhb.effective.evaluation import Shapes
from qhb.engine.answers import Source
from qhb.model.frames import Frame
from qhb.output.numbers import somewhere
from qhb.support import limits
from qhb.support.errors import InputError


@dataclass(frozen=True, eq=False)
class Problem:
    """A circuit with its drives, and the frame that the user asked for. All three are in the listed order.

    Attributes:
        source: where the diagrams come from.
        expansion: the circuit and its drives, at every point of the sweep.
        frame: the user's frame, or None if qhb is to choose one.
        generic: the frame without any resonance. Its slow processes are those that the user keeps.
    """

    source: Source
    expansion: Expansion
    frame: Frame | None
    generic: Frame

    @classmethod
    def of(cls, source: Source, expansion: Expansion, frame: str | None, keep: Sequence[str]) -> Self:
        """The problem for a frame and for slow processes that are still text, as the user typed them."""
        given = None if frame is None else _parsed_frame(frame, keep, expansion)
        generic = _parsed_frame("generic", keep, expansion) if keep else expansion.generic_frame
        return cls(source, expansion, given, generic)

    @cached_property
    def canonical(self) -> Expansion:
        """The expansion with its modes and tones in the canonical order."""
        return self.expansion.canonical()

    def in_canonical_order(self, frame: Frame) -> Frame:
        """The same frame with its modes and tones in the canonical order."""
        canonical = self.canonical.generic_frame
        if frame == self.expansion.generic_frame:
            return canonical
        return frame.reordered(canonical.modes, canonical.tones)

    def as_listed(self, frame: Frame) -> Frame:
        """The same frame with its modes and tones in the user's order."""
        return frame.reordered(self.generic.modes, self.generic.tones)

    def refuse_sweep(self, what: str) -> None:
        """Refuse a sweep, for a result that takes a single point. `what` names that result."""
        if self.expansion.sweep.shape:
            raise InputError(f"{what} takes a single point, not a sweep; give each parameter one value")

    def shapes(self, order: int) -> Shapes:
        """The diagrams of this circuit through an order, read from the catalogue."""
        refuse_tunnelling(self.expansion)
        return Shapes.read(self.source, self.expansion, checked_order(order))


def _parsed_frame(text: str, keep: Sequence[str], expansion: Expansion) -> Frame:
    """The frame that a text names, for the modes and tones of an expansion."""
    listed = expansion.generic_frame
    frame = Frame.parse(text, listed.modes, listed.tones, tuple(keep), resum=False)
    if frame.tones != listed.tones:
        raise InputError(
            f"the frame {frame.text} needs a drive, and there is none; add one, or leave frame and keep out"
        )
    return frame


def checked_order(order: object) -> int:
    """The order that a user gave for a series, which must be a whole number within the limit."""
    return limits.whole("the order", order, 1, limits.ORDER)


def refuse_tunnelling(expansion: Expansion) -> None:
    """Refuse a circuit whose state tunnels between wells, as a fluxonium's does. A series describes one well."""
    tunnels = expansion.tunnels
    if not tunnels.any():
        return
    if len(expansion.modes) == 1:
        remedy = "`qhb spectrum` without a drive gives the exact levels, and `qhb floquet` those with one"
    elif expansion.tones:
        remedy = "use `qhb floquet`"
    else:
        remedy = "use a tool that diagonalizes it, such as scqubits"
    raise InputError(
        f"the state tunnels between wells of the potential{somewhere(tunnels)}, which no series describes; {remedy}"
    )
