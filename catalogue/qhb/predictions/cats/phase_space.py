"""K of one mode in a static frame, as a function ⟨α, 0|K|α, 0⟩ on the plane. Cats and metapotentials share it.

The frame locks that mode to the tones. Every other mode turns at its own frequency, so K conserves its quanta, and the
terms without its A and A† are the whole of K in its vacuum.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from math import gcd
from typing import NamedTuple

import numpy as np

from qhb.effective.problem import Problem
from qhb.effective.terms import Effective
from qhb.model.frames import Frame, Label
from qhb.output.matrices import ladder
from qhb.predictions import frame_choice
from qhb.support.complex_plane import Field
from qhb.support.errors import InputError
from qhb.uncertainty import near_processes, wells

FILLING = 0.5
"""From this mixing angle a process fills another mode, and no series in the angle holds."""


class Static(NamedTuple):
    """K, the place in it of the mode that its frame locks to the tones, and that frame as the user would write it."""

    K: Effective
    mode: int
    frame: str


class Surfaces(NamedTuple):
    """⟨α|K|α⟩ through each stage, and the number of turns that leave it unchanged."""

    fields: list[Field]
    fold: int


def with_frame(problem: Problem, order: int) -> Problem:
    """A network's frame is chosen for one mode's process, however weakly it stirs the others."""
    if problem.frame is not None or len(problem.generic.modes) == 1 or not problem.generic.tones:
        return problem
    frame = problem.as_listed(frame_choice.FrameSearch(problem, order).by_frequency(of_one_mode=True))
    frame_choice.say_chosen(problem, frame)
    return replace(problem, frame=frame)


def _locked_mode(frame: Frame, text: str, what: str) -> int:
    """The one whose frequency the tones alone fix."""
    count = len(frame.modes)
    free, forms = frame.solution
    locked = [k for k in range(count) if not any(n for n, base in zip(forms[k], free, strict=True) if base < count)]
    if len(locked) > 1 or any(np.count_nonzero(label[:count]) > 1 for label in frame.conditions if not locked):
        raise InputError(
            f"{what} needs one mode that is pumped while the others stay empty, but the frame {text} fills several;"
            " pump one mode alone. An exchange with a buffer makes a cat only through loss, which K leaves out:"
            " take its rate from `resonance`"
        )
    if frame.slow or not locked:
        example = '"2:1"' if count == 1 else '"2 MODE = TONE" with their names,'
        raise InputError(
            f"{what} needs one mode in a static frame Q:P, and the frame is {text}{', with keep' * bool(frame.slow)};"
            f" set frame = {example} or the like"
        )
    return locked[0]


def _acts_on_vacuum(label: Label, count: int, mode: int) -> bool:
    """Whether a process, or its reverse, takes no quantum from the other modes."""
    others = [n for k, n in enumerate(label[:count]) if k != mode]
    return min(others) >= 0 or max(others) <= 0


def _stirring(K: Effective, mode: int) -> list[near_processes.Near]:
    """The processes that a network's K leaves out and that act while the other modes are empty, strongest first."""
    found = near_processes.ProcessSurvey.of(K).strongest_first(missed=True)
    return [near for near in found if _acts_on_vacuum(near.label, len(K.frame.modes), mode)]


def _check_vacuum(K: Effective, mode: int, what: str) -> None:
    others = np.arange(len(K.frame.modes)) != mode
    strong = [near.label for near in _stirring(K, mode) if near.angle.max() > FILLING]
    for label in (*K.frame.conditions, *strong):
        if np.any(label[: len(others)] * others) and _acts_on_vacuum(label, len(others), mode):
            raise InputError(
                f"{what} needs the other modes to stay empty, but the process"
                f" {K.frame.process_text(label, by_name=True)} is resonant and fills them; move it off resonance"
            )


def static(problem: Problem, order: int, what: str) -> Static:
    """K in the user's frame or a chosen one, if a single mode moves in it. `what` names the result in a refusal."""
    K = frame_choice.whole_K(with_frame(problem, order), order)
    text = problem.as_listed(K.frame).text
    mode = _locked_mode(K.frame, text, what)
    if len(K.frame.modes) > 1:
        _check_vacuum(K, mode, what)
    return Static(K, mode, text)


def doubts(K: Effective, mode: int) -> Iterator[str]:
    """Those of `nearby`, but for what needs a quantum in another mode."""
    if len(K.frame.modes) == 1:
        yield from near_processes.doubts(K)
        return
    yield from wells.doubts(K.bare)
    for near in _stirring(K, mode)[: near_processes.NAMED_IN_WARNINGS]:
        if near.angle.max() > near_processes.WORTH_A_WARNING:
            yield (
                f"a small denominator: the process {K.frame.process_text(near.label, by_name=True)} is"
                f" {1e3 * near.detuning[0]:.3g} MHz from resonance, and K leaves it out; move it further off"
            )


def surfaces(K: Effective, stages: Sequence[int], mode: int) -> Surfaces:
    Ad, A = K.monomials.Ad, K.monomials.A
    alone = ~np.delete(Ad + A, mode, axis=1).any(axis=1)
    c = np.zeros((K.order + 3, K.order + 3, len(stages)), dtype=complex)
    np.add.at(c, (Ad[alone, mode], A[alone, mode]), K.through(stages)[alone, :, 0])
    c[1, 1] += K.detunings[mode, 0]
    fold = gcd(*(int(j - k) for j, k in np.argwhere(c[..., -1])))
    if not fold:
        raise InputError(
            f"through order {K.order}, K has no coupling in this frame; raise the order, or switch the drive on"
        )
    return Surfaces([Field(c[..., stage]) for stage in range(len(stages))], fold)


def fock_matrix(surface: Field, cutoff: int) -> np.ndarray:
    """The normal-ordered operator whose ⟨α|·|α⟩ this is."""
    return sum((surface.c[j, k] * ladder(cutoff, j, k) for j, k in surface.powers), np.zeros((cutoff, cutoff)))
