"""The labels that can occur through an order, and the refusal of an exact resonance that the frame does not keep."""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import product
from operator import mul

from qhb.model.frames import Frame, Label, lowest_terms
from qhb.model.symbols import Factor
from qhb.support.errors import InputError
from qhb_builder.families import mixer_multisets, portions

EXACT = 1e-12
"""A frequency below this part of the largest one is zero, but for rounding."""


def _with_each_sign(sizes: Label) -> Iterator[Label]:
    """Every label whose entries have these sizes, and whose first entry that is not zero is negative."""
    choices = [(-n, n) if n else (0,) for n in sizes]
    first = next(place for place, n in enumerate(sizes) if n)
    choices[first] = (-sizes[first],)
    return product(*choices)


def reachable_labels(frame: Frame, order: int, allowed: tuple[int, ...], drives: Sequence[int] = ()) -> Iterator[Label]:
    """The labels that the mixers can make through an order, with the fewest legs first. Reverses are left out.

    Args:
        allowed: the ranks of the mixers.
        drives: if given, the most photons of each tone.
    """
    modes = len(frame.modes)
    orders = [n for n in range(1, order + 1) if mixer_multisets(n, allowed)]

    def can_have(legs: int) -> bool:
        """A term of order n has n + 2 legs, less two for each quantum bond."""
        return any(n + 2 >= legs and (n - legs) % 2 == 0 for n in orders)

    for legs in filter(can_have, range(1, order + 3)):
        most_quanta = (legs,) * modes
        most_photons = tuple(drives) or (legs,) * len(frame.tones)
        for sizes in portions(most_quanta + most_photons, legs):
            # A label of drives alone needs two more legs, A* A, to be more than a constant.
            if any(sizes[:modes]) or can_have(legs + 2):
                yield from _with_each_sign(sizes)


def closeness(frame: Frame, bases: Sequence[Fraction], labels: Iterator[Label]) -> float:
    """The largest frequency of a mode or tone, over the smallest frequency of a label that the frame drops.

    `bases` holds the values of the independent frequencies. A dropped label that does not turn at all is refused.
    """
    frequencies = []
    for index, symbol in enumerate(frame.frequency_symbols):
        form = frame.frequency(frame.unit(index))
        frequency = float(sum(map(mul, form, bases)))
        if frequency <= 0:
            raise InputError(f"{symbol} is {frequency:g} in the frame {frame.text}; frequencies must be positive")
        frequencies.append(frequency)

    fastest = max(frequencies)
    slowest = fastest
    for label in labels:
        gap = abs(sum(map(mul, label, frequencies)))
        if gap < slowest and not frame.keeps(label):
            if gap <= EXACT * fastest:
                raise exact_resonance(frame, label)
            slowest = gap
    return fastest / slowest


def exact_resonance(frame: Frame, label: Label) -> InputError:
    """The error for a process that is exactly resonant, and that the frame does not keep."""
    name = frame.process_text(label)
    smallest = frame.process_text(lowest_terms(label))
    return InputError(
        f"the process {name} is exactly resonant at these frequencies, and the frame {frame.text} does not keep it;"
        f' use --frame "{smallest}" (with --resum, if the mode\'s own frequency is set) or --keep "{name}"'
    )


def label_of_pole(frame: Frame, denominator: Factor) -> Label:
    """The process that is resonant where a denominator vanishes."""
    return tuple(denominator.parts.get(symbol, 0) for symbol in frame.frequency_symbols)
