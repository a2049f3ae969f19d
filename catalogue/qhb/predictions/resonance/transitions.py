"""From a process and a level, as people write them, to a `Transition`; and from a transition to its name."""

from collections.abc import Mapping, Sequence

import numpy as np

from qhb.effective import evaluation, well
from qhb.effective.problem import Problem
from qhb.model import operators
from qhb.model.frames import Frame, Label, legs
from qhb.model.mixers import are_even
from qhb.model.processes import ratio
from qhb.model.transition import Quanta, Transition
from qhb.support import limits
from qhb.support.errors import InputError, quoted

StartingLevel = int | Sequence[int] | Mapping[str, int] | None
"""The quanta from which a process starts: in the first mode, in each mode, or in some modes by name."""

ABOVE_THE_WELL = 2
"""A process may end so many levels above the top of the well, with a warning. One that ends higher is refused."""


def _quanta_given(frame: Frame, level: StartingLevel) -> dict[int, int]:
    """The quanta of the modes that `level` speaks of, by the places of those modes. A plain 0 speaks of none."""
    if isinstance(level, Mapping):
        return {frame.mode_index(name or None): quanta for name, quanta in level.items()}
    if isinstance(level, Sequence) and not isinstance(level, str):
        modes = len(frame.modes)
        if len(level) != modes:
            raise InputError(f"the level {quoted(level)} has {len(level)} entries for {modes} modes; give one for each")
        return dict(enumerate(level))
    return {} if level is None or level == 0 else {0: level}


def state_of(frame: Frame, level: StartingLevel, usual: Sequence[int]) -> Quanta:
    """The Fock state that `level` means. A mode that it does not speak of has its `usual` quanta."""
    given = _quanta_given(frame, level)
    quanta = [given.get(k, usual[k]) for k in range(len(frame.modes))]
    return tuple(limits.whole("the level", n, 0, limits.LEVELS) for n in quanta)


def _quanta_on_the_right(frame: Frame, process: str) -> Quanta:
    """The quanta that stand on the right side of a condition, by mode. Q:P has none."""
    modes = len(frame.modes)
    right_side = process.partition("=")[2].strip()
    if right_side in ("", "0"):
        return (0,) * modes
    return frame.label_of(f"0 = {right_side}")[:modes]


def read(frame: Frame, process: str, level: StartingLevel) -> Transition:
    """The transition of a process, which is written as Q:P or as a condition.

    A mode that `level` does not speak of starts with its quanta on the right side of the condition.
    So ``2 a = a + b + pump`` leads from |1, 1⟩ to |2, 0⟩.
    """
    label = frame.label_of(limits.short("the process", process))
    modes = len(frame.modes)
    if not any(label[:modes]) or not any(label[modes:]):
        raise InputError(f'{quoted(process)} needs a mode and a tone, as in "bob = alice + pump"; name a drive in it')

    needed = np.maximum(label[:modes], 0)
    usual = np.maximum(needed, _quanta_on_the_right(frame, process))
    start = state_of(frame, level, usual.tolist())
    for name, has, needs in zip(frame.modes, start, needed, strict=True):
        if has < needs:
            raise InputError(f"the process takes {needs} from {name or 'the mode'}; start from a higher level")
    return Transition(label, start)


def name_of(frame: Frame, label: Label) -> str:
    """The text that `read` takes for a label: Q:P for one mode and one tone, and otherwise a condition."""
    text = frame.process_text(label, by_name=True)
    if frame.label_of(text) == label:
        return text

    # The text names the reverse process, so its two sides are swapped. Q:P has no sides, and is written out.
    if " = " not in text:
        return _as_condition(frame, label)
    created, absorbed = text.split(" = ")
    return f"{absorbed} = {created}"


def _as_condition(frame: Frame, label: Label) -> str:
    """The reverse of Q:P, in which Q quanta make P photons."""
    mode, tone = (symbol.index for symbol in frame.frequency_symbols)
    return f"{-label[1]} {tone} = {label[0]} {mode}"


def as_typed(process: str) -> str:
    """The name of a process as the user wrote it, without spaces or brackets around it."""
    found = ratio(process)
    return process.strip() if found is None else f"{found[0]}:{found[1]}"


def title_of(frame: Frame, transition: Transition) -> str:
    """The name of a transition in a message. It is the same however the process was written."""
    name = name_of(frame, transition.label)
    return f"({name}) from level {transition.start[0]}" if len(frame.modes) == 1 else name


def level_of(frame: Frame, start: Quanta) -> int | dict[str, int]:
    """A starting state as results give it: a number for a lone mode, and otherwise the quanta by the modes' names."""
    return start[0] if len(start) == 1 else dict(zip(frame.modes, start, strict=True))


def tuned_tone(transition: Transition) -> int:
    """The tone that is tuned to reach the resonance: the first that takes part."""
    return next(l for l, photons in enumerate(transition.photons) if photons)


def _listed_places(problem: Problem) -> list[int]:
    """For each mode and then each tone in the canonical order, its place in a label as the user lists them."""
    listed = problem.generic
    canonical = problem.canonical.generic_frame
    modes = [listed.modes.index(name) for name in canonical.modes]
    tones = [len(modes) + listed.tones.index(name) for name in canonical.tones]
    return modes + tones


def in_canonical_order(problem: Problem, transition: Transition) -> Transition:
    """A transition that lists the modes and tones as the user did, with them in their canonical order."""
    places = _listed_places(problem)
    label = tuple(transition.label[place] for place in places)
    start = tuple(transition.start[place] for place in places[: len(transition.start)])
    return Transition(label, start)


def names_as_listed(problem: Problem, labels: np.ndarray) -> tuple[str, ...]:
    """The names of some labels, one in each row, that have the modes and tones in their canonical order."""
    listed = labels[:, np.argsort(_listed_places(problem))]
    return tuple(name_of(problem.generic, tuple(label)) for label in listed.tolist())


def level_name(problem: Problem, state: Quanta) -> str:
    """The name in a message of a Fock state that lists the modes in their canonical order."""
    if len(state) == 1:
        return f"level {state[0]}"
    quanta = dict(zip(problem.canonical.modes, state, strict=True))
    filled = ", ".join(f"{name}={quanta[name]}" for name in sorted(quanta) if quanta[name])
    return f"the level [{filled}]" if filled else "the ground level"


def leading_order(problem: Problem, transition: Transition) -> int:
    """The order at which the coupling first appears. A process that the mixers cannot make at all is refused."""
    if legs(transition.label) == 2:
        return 1  # the linear drive itself
    if legs(transition.label) % 2 and are_even(problem.expansion.mixers):
        raise InputError(
            f"the potential is even, so it cannot make {name_of(problem.generic, transition.label)}, which has"
            f" {legs(transition.label)} legs; bias it with a flux, or add a photon of the pump"
        )
    model = evaluation.model_in(problem.generic, problem.expansion)
    return model.leading_order(operators.of_label(problem.generic, transition.label))


def check(problem: Problem, transition: Transition, order: int | None) -> None:
    """Refuse a transition that the circuit cannot make, that the order lacks, or that ends far out of the well."""
    name = name_of(problem.generic, transition.label)
    leading = leading_order(problem, transition)
    if order is not None and limits.whole("the order", order, 1, limits.ORDER) < leading:
        raise InputError(f"the coupling of {name} first appears at order {leading}; raise the order to that or more")

    somewhat_lower = np.maximum(np.array(transition.end) - ABOVE_THE_WELL, 0)
    if somewhat_lower.any() and well.leaves_well(problem.expansion, somewhat_lower).any():
        raise InputError(
            f"{name} ends on a level far outside the well, which no series describes;"
            " choose a process of fewer quanta, or start from a lower level"
        )
