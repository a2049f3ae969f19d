"""The labels that can occur through an order, and the refusal of an exact resonance that the frame does not keep."""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import product

from qhb.model.frames import Frame, Label, lowest_terms
from qhb.model.symbols import Factor
from qhb.support.errors import InputError
from qhb_builder.families import mixer_multisets, portions

EXACT = 1e-12
"""A frequency below this part of the largest one is zero, but for rounding."""


def reachable_labels(frame: Frame, order: int, allowed: tuple[int, ...], drives: Sequence[int] = ()) -> Iterator[Label]:
    """Of each pair ±label that the mixers can make by an order, one; smallest first.

    `drives`, if given, bounds the photon number of each tone.
    """
    orders = [n for n in range(1, order + 1) if mixer_multisets(n, allowed)]
    for legs in range(1, order + 3):
        if any(n + 2 >= legs and (n - legs) % 2 == 0 for n in orders):
            box = (legs,) * len(frame.modes) + (tuple(drives) or (legs,) * len(frame.tones))
            for sizes in portions(box, legs):
                # A label of drives alone needs two more legs, A* A, to be more than a constant.
                if any(sizes[: len(frame.modes)]) or any(n >= legs and (n - legs) % 2 == 0 for n in orders):
                    signs = [(-n, n) if n else (0,) for n in sizes]
                    first = next(place for place, n in enumerate(sizes) if n)
                    signs[first] = signs[first][:1]
                    yield from product(*signs)


def closeness(frame: Frame, bases: Sequence[Fraction], labels: Iterator[Label]) -> float:
    """The largest frequency over the slowest label that the frame drops. One that does not turn at all is refused."""
    own = [
        float(sum(c * w for c, w in zip(frame.frequency(frame.unit(i)), bases, strict=True))) for i in range(frame.size)
    ]
    for name, value in zip(frame.frequency_symbols, own, strict=True):
        if value <= 0:
            raise InputError(f"{name} is {value:g} in the frame {frame.text}; frequencies must be positive")
    slowest = max(own)
    for label in labels:
        if (gap := abs(sum(n * w for n, w in zip(label, own, strict=True)))) < slowest and not frame.keeps(label):
            if gap <= EXACT * max(own):
                raise exact_resonance(frame, label)
            slowest = gap
    return max(own) / slowest


def exact_resonance(frame: Frame, label: Label) -> InputError:
    name = frame.process_text(label)
    smallest = frame.process_text(lowest_terms(label))
    return InputError(
        f"the process {name} is exactly resonant at these frequencies, and the frame {frame.text} does not keep it;"
        f' use --frame "{smallest}" (with --resum, if the mode\'s own frequency is set) or --keep "{name}"'
    )


def label_of_pole(frame: Frame, denominator: Factor) -> Label:
    """The process that is resonant where a denominator vanishes."""
    return tuple(denominator.parts.get(symbol, 0) for symbol in frame.frequency_symbols)
