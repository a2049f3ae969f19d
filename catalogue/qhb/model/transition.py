"""A process together with the state that it starts from, for any number of modes and tones."""

from typing import NamedTuple

from qhb.model.frames import Label

Quanta = tuple[int, ...]
"""A Fock state: the quanta in each mode."""


class Transition(NamedTuple):
    """The term of K with this label, acting on the state `start`. For one mode and tone, Q:P has the label (−Q, P).

    >>> Transition(label=(1, -1, 1), start=(1, 0)).end    # bob = alice + pump, from one quantum in alice
    (0, 1)
    """

    label: Label
    start: Quanta

    @property
    def end(self) -> Quanta:
        return tuple(n - taken for n, taken in zip(self.start, self.label, strict=False))

    @property
    def photons(self) -> Label:
        """How many it absorbs from each tone."""
        return self.label[len(self.start) :]
