"""Every steady state of the Duffing oscillator at one drive frequency."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from math import pi
from typing import TYPE_CHECKING, overload

import numpy as np

from qhb.classical import portrait, solutions
from qhb.classical.balance import Balance, Motion
from qhb.classical.equation import RANGE, Equation
from qhb.classical.orbit import SteadyState
from qhb.classical.solutions import Solutions
from qhb.output.numbers import plain
from qhb.output.printing import Json, Result
from qhb.output.tables import Table
from qhb.support.complex_plane import Field
from qhb.support.errors import announce

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

SMALLEST = 1e-12
"""A component below this part of the largest is rounding, and is left out."""
ROUGH = 0.02
"""The part of the largest component that the error may reach without a warning."""
EDGE = 0.6 * RANGE
"""Past this smallness, an orbit's partner may lie outside the range unseen."""
SHOWN_HARMONICS = 6
TURNS_TO_AN_EARLIER_ORDER = 20


@dataclass(frozen=True, eq=False, repr=False)
class SteadyStates(Result, Sequence[SteadyState]):
    """A sequence of every steady state in the perturbative range, by rising |B|.

    Attributes:
        process: Q:P.
        order: the last one that is included.
        note: a remark if the process has no orbit, or has them only in pairs. Otherwise it is empty.
        warnings: the reasons to doubt the result.

    >>> [state.stable for state in qhb.Duffing(gamma=1e-5, c4=-0.03).states("5:3", nu=1.6)]
    [True, False, True]
    """

    process: str
    order: int
    note: str
    warnings: tuple[str, ...]
    _states: tuple[SteadyState, ...]
    _flow: Field
    """dB/dt"""
    _leading_harmonics: tuple[Fraction, ...]
    """The ω/ν that have a column in the CSV. They follow from the process and the order, and not from the values."""
    _is_refined: bool = False

    @overload
    def __getitem__(self, index: int) -> SteadyState: ...
    @overload
    def __getitem__(self, index: slice) -> tuple[SteadyState, ...]: ...
    def __getitem__(self, index: int | slice) -> SteadyState | tuple[SteadyState, ...]:
        return self._states[index]

    def __len__(self) -> int:
        return len(self._states)

    def refined(self) -> "SteadyStates":
        """A copy with each state's `refinement` filled in.

        >>> states = qhb.Duffing(gamma=0.02, c4=0.05, amplitude=0.02).states("1:1", nu=1.05)
        >>> [state.refinement.stable for state in states.refined()]
        [True, False, True]
        """
        states = tuple(replace(state, refinement=state.refine()) for state in self)
        return replace(self, _states=states, _is_refined=True)

    def plot(self, *, grid: int = 121, ax: "Axes | None" = None) -> "Figure":
        """Draw the phase portrait with its basins of attraction, and return the figure.

        Args:
            grid: the number of starting points along each side.
            ax: the matplotlib axes to draw on; new ones by default.

        >>> figure = qhb.Duffing(gamma=0.02, c4=0.05, amplitude=0.02).states("1:1", nu=1.05).plot(grid=21)
        """
        from qhb.output.plots import classical

        found = portrait.compute(self._flow, self._copies(stable=True), self._copies(stable=False), grid)
        return classical.phase_portrait(**found._asdict(), process=self.process, ax=ax)

    def _copies(self, *, stable: bool) -> np.ndarray:
        """The B of every node, or of every saddle."""
        alike = [state for state in self if state.stable == stable]
        turned = [s.B * np.exp(2j * pi * n / s.multiplicity) for s in alike for n in range(s.multiplicity)]
        return np.array(turned, dtype=complex)

    def _title(self) -> str:
        title = f"({self.process}) steady states through order {self.order}; |X| by frequency over nu"
        return f"{title}; {self.note}" if self.note else title

    def _largest_harmonics(self) -> list[Fraction]:
        """The ω/ν of the components that are largest in any state, in rising order."""
        sizes: dict[Fraction, float] = {}
        for state in self:
            for ratio, X in state.components.items():
                sizes[ratio] = max(sizes.get(ratio, 0.0), abs(X))
        by_size = sorted(sizes, key=lambda ratio: -sizes[ratio])
        return sorted(by_size[:SHOWN_HARMONICS])

    def _table_of(self, ratios: Sequence[Fraction]) -> Table:
        header = ["stable", "multiplicity", *(f"X({ratio})" for ratio in ratios), "error"]
        if self._is_refined:
            header += ["difference", "truly_stable"]
        return header, [_row(state, ratios) for state in self]

    def _table(self) -> Table:
        return self._table_of(self._leading_harmonics)

    def _readable(self) -> Table:
        return self._table_of(self._largest_harmonics())

    def to_dict(self) -> Json:
        return {
            "process": self.process,
            "order": self.order,
            "states": list(map(_record, self)),
            "note": self.note,
            "warnings": list(self.warnings),
        }


def _row(state: SteadyState, ratios: Sequence[Fraction]) -> list[object]:
    row = [state.stable, state.multiplicity, *(abs(state.components.get(r, 0.0)) for r in ratios), state.error]
    checked = [state.refinement.difference, state.refinement.stable] if state.refinement else []
    return [*row, *checked]


def _record(state: SteadyState) -> Json:
    record = {
        "stable": state.stable,
        "multiplicity": state.multiplicity,
        "B": plain(state.B),
        "harmonics": state.harmonics,
        "error": state.error,
        "phases": {str(ratio): float(np.angle(X)) for ratio, X in state.components.items()},
    }
    if state.refinement:
        record["refined"] = state.refinement._asdict() | {"multipliers": plain(state.refinement.multipliers)}
    return record


class _Point:
    """The series at one ν: f through the last order, and through two orders less for the errors."""

    def __init__(self, balance: Balance, equation: Equation, nu: float) -> None:
        self.equation = equation
        self.nu = nu
        self.order = balance.order
        self.earlier_order = max(balance.order - 2, 0)
        through = balance.series(equation, np.array([nu])).cumsum(axis=0)[..., 0]
        self.field = Field(through[self.order])
        self.earlier = Field(through[self.earlier_order])
        self.motion = Motion(balance, equation, nu)
        self.reach = equation.reach(np.array([self.motion.xi]))

    def zeros(self) -> Solutions:
        return solutions.solve(self.field.c[..., None], self.reach, thorough=True)

    def earlier_B(self, B: complex, fold: int) -> complex:
        """Where a zero lay two orders before."""
        if not B:
            return 0j
        if solutions.fold_of(self.earlier):
            (before,) = self.earlier.polished(np.array([B]), fold, TURNS_TO_AN_EARLIER_ORDER)
            if np.isfinite(before):
                return before
        # The orbit is new at this order: move it by the change in the equation instead.
        change = abs(self.field(B) - self.earlier(B))
        return complex(B * (1 + change / (abs(self.field.slopes(np.array(B))[1]) + 1e-300)))

    def state(self, B: complex, stable: bool, fold: int) -> SteadyState:
        """The orbit with this B. Its error is the most that a component's size has changed since the earlier order."""
        now = self.motion.components(B, self.order)
        earlier_B = self.earlier_B(B, fold)
        before = self.motion.components(earlier_B, self.earlier_order)
        changes = [abs(X) - abs(before.get(ratio, 0)) for ratio, X in now.items()]
        error = max(map(abs, changes))

        negligible = SMALLEST * max(map(abs, now.values()))
        components = {ratio: now[ratio] for ratio in sorted(now) if abs(now[ratio]) > negligible}
        return SteadyState(complex(B), bool(stable), fold, components, error, self.equation, self.nu)

    def doubts(self, states: Sequence[SteadyState]) -> Iterator[str]:
        for state in states:
            size = abs(state.B)
            is_rough = state.error > ROUGH * max(state.harmonics.values(), default=0)
            if is_rough or self.equation.smallness(size + abs(self.motion.xi)) > EDGE:
                yield (
                    f"the orbit with |B| = {size:.3g} is at the edge of the perturbative range; check it with --refine"
                )
        if not states:
            yield "the response is outside the perturbative range; lower the amplitude or the nonlinearity"
        elif solutions.beyond_reach(self.field.c[..., None], self.reach)[0]:
            yield (
                f"a branch has left the perturbative range: orbits with |B| above {self.reach[0]:.3g} are likely,"
                " and are not listed; bring nu nearer to the resonance, or integrate the equation"
            )


def _note(balance: Balance, zeros: Solutions) -> str:
    if not zeros.B.size:
        return f"there is no ({balance.name}) orbit in the perturbative range"
    if zeros.fold > balance.q:
        return f"without c3 these are orbits of ({zeros.fold}:{zeros.fold * balance.p // balance.q})"
    return ""


def compute(balance: Balance, equation: Equation, nu: float) -> SteadyStates:
    """Every steady state of a process at the drive frequency ν: B = 0 if it is one, and then the zeros of f(B)."""
    point = _Point(balance, equation, nu)
    zeros = point.zeros()

    states = []
    origin_is_state, origin_stable = solutions.origin(point.field.c)
    if origin_is_state:
        states.append(point.state(0j, bool(origin_stable), fold=1))
    for B, stable in zip(zeros.B[0], zeros.stable[0], strict=True):
        states.append(point.state(B, stable, zeros.fold))

    doubts = [*balance.doubts(equation, nu), *point.doubts(states)]
    slow_flow = Field(-1j * point.field.c / balance.omega(nu))
    return SteadyStates(
        process=balance.name,
        order=balance.order,
        note=_note(balance, zeros),
        warnings=announce(doubts),
        _states=tuple(states),
        _flow=slow_flow,
        _leading_harmonics=balance.leading_harmonics(SHOWN_HARMONICS),
    )
