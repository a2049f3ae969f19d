"""What else a pump does at its resonance: Stark shifts, ZZ, and the rates of a controlled gate."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import combinations

import numpy as np

from qhb.dressed.levels import in_mode
from qhb.effective.problem import Problem
from qhb.effective.stages import stages
from qhb.model.symbols import suffix
from qhb.model.transition import Quanta, Transition
from qhb.predictions.resonance import search
from qhb.predictions.resonance.pump import Pump
from qhb.predictions.resonance.search import Findings
from qhb.support.errors import InputError
from qhb.uncertainty import order_choice
from qhb.uncertainty.budget import Budget
from qhb.uncertainty.estimate_output import FigureLabel
from qhb.uncertainty.estimates import Estimate, Parts
from qhb.uncertainty.order_choice import Workload

AT_ONCE = 2.0
"""Levels that are expected to take fewer seconds than this are always found at the order of their line."""


def computational_states(mode_count: int, modes: Sequence[int]) -> Iterator[Quanta]:
    """The vacuum, then one quantum in each of `modes`, then one in both of each pair: |00⟩, |10⟩, |01⟩, |11⟩."""
    for excited in range(3):
        for chosen in combinations(modes, excited):
            yield tuple(int(k in chosen) for k in range(mode_count))


def control_of(problem: Problem, transition: Transition, control: str | None) -> str | None:
    """The name of the mode on whose state the rate depends. Of two modes, that is by default the idle one."""
    modes = problem.generic.modes
    idle = [name for name, change in zip(modes, transition.label, strict=False) if not change]
    if control is None:
        return idle[0] if len(modes) == 2 and idle else None
    name = modes[problem.generic.mode_index(control)]
    if name not in idle:
        raise InputError(f"the process changes {control}, so that cannot be its control; name another mode")
    return name


def labels(problem: Problem, transition: Transition, control: str | None) -> tuple[FigureLabel, ...]:
    """What `figures` gives for a transition that lists the modes as the user does. Nothing is computed."""
    changes = zip(problem.generic.modes, transition.label, strict=False)
    involved = [name for name, change in changes if change or name == control]
    shifts = [FigureLabel("stark_shift", (name,)) for name in involved]
    cross_kerrs = [FigureLabel("cross_kerr", pair) for pair in combinations(involved, 2)]
    rates = [] if control is None else [FigureLabel("zx"), FigureLabel("ix")]
    return (*shifts, *cross_kerrs, *rates)


def _shifts(pump: Pump, findings: Findings, modes: Sequence[int]) -> dict[str, Estimate]:
    """The Stark shift of each of some modes, and the cross-Kerr E₁₁ − E₁₀ − E₀₁ + E₀₀ of each pair of them."""
    names = pump.expansion.modes
    ground = in_mode(len(names), 0, 0)
    excited = {k: in_mode(len(names), k, 1) for k in modes}

    figures = {}
    for k in modes:
        figures[f"stark_shift{suffix(names[k])}"] = pump.stark_shift_in(findings, [ground, excited[k]])

    budget = Budget(pump.expansion, pump.order)
    for i, j in combinations(modes, 2):
        both = tuple(np.add(excited[i], excited[j]).tolist())
        weights = {both: 1, excited[i]: -1, excited[j]: -1, ground: 1}
        figures[f"cross_kerr{suffix(names[i])}{suffix(names[j])}"] = budget.of_sum(weights, findings.driven)
    return figures


def _controlled_rates(findings: Findings, order: int, margins: Parts) -> dict[str, Estimate]:
    """The coefficients of H = zx ZX + ix IX. The rate is ix + zx with the control in 0, and ix − zx with it in 1."""
    with_0, with_1 = (rate.coupling for rate in findings.rates.values())
    sign = np.where(with_0[-1] < 0, -1, 1)  # the common sign is free, and makes the first rate positive
    orders = tuple(stages(order))
    return {
        "zx": Estimate(orders, sign * (with_0 - with_1) / 2, margins),
        "ix": Estimate(orders, sign * (with_0 + with_1) / 2, margins),
    }


def _order_for_shifts(pump: Pump, watched: Sequence[Quanta]) -> int:
    """The line's own order, or a lower one if the levels would take longer than the line itself did.

    A ZZ needs states of two quanta. In a large circuit their K costs far more than that of a swap of one quantum.
    """
    of_line = Workload(pump.expansion, pump.lines.most_quanta, search.EVALUATIONS)
    quanta = max(pump.lines.most_quanta, *map(sum, watched))
    of_levels = Workload(pump.expansion, quanta, patience=max(of_line.seconds(pump.order), AT_ONCE))
    order = pump.order
    while order - 2 >= order_choice.FIRST and of_levels.seconds(order) > of_levels.patience:
        order -= 2
    return order


def figures(pump: Pump, frequency: np.ndarray, control: str | None, rate_margins: Parts) -> dict[str, Estimate]:
    """The figures of the modes that a line changes, and of its control, by name and over a row of points.

    Args:
        pump: that of one line, with every strength known.
        rate_margins: the errors of a rate, besides the tail of its series.
    """
    names = pump.expansion.modes
    ((transition, _),) = pump.lines.each()
    as_listed = [names.index(name) for name in pump.problem.generic.modes]
    involved = [k for k in as_listed if transition.label[k] or names[k] == control]
    watched = list(computational_states(len(names), involved))

    other_starts = []
    if control is not None:
        k = names.index(control)
        other_starts = [(*transition.start[:k], n, *transition.start[k + 1 :]) for n in (0, 1)]

    if control is None:
        pump = replace(pump, order=_order_for_shifts(pump, watched))
    findings = pump.look_at(frequency, watched, other_starts)
    rates = _controlled_rates(findings, pump.order, rate_margins) if other_starts else {}
    return _shifts(pump, findings, involved) | rates
