"""Steady states of the Duffing oscillator, and their check by integration."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from math import lcm, pi
from typing import Any, NamedTuple, overload

import numpy as np

from qhb.classical import balance as balancing
from qhb.classical.balance import Balance
from qhb.errors import QhbError, announce
from qhb.output.numbers import plain
from qhb.output.printing import Result
from qhb.output.tables import Table
from qhb.predictions.plane import Field

SMALLEST = 1e-12


class Equation(NamedTuple):
    nu: float
    gamma: float
    c3: float
    c4: float
    amplitude: float


class Refinement(NamedTuple):
    """The true orbit. `difference` is the largest change in any X, and `multipliers` are its Floquet multipliers."""

    harmonics: dict[str, float]
    difference: float
    stable: bool
    multipliers: tuple[complex, ...]


@dataclass(frozen=True, eq=False)
class SteadyState:
    """One periodic orbit, which stands for `multiplicity` copies that the equation's symmetries make of it.

    Attributes:
        B: its resonant amplitude.
        components: X in x = Σ X exp(-iωt) + c.c., by ω/ν.
        error: the largest change in any X over the last two orders.
    """

    B: complex
    stable: bool
    multiplicity: int
    components: dict[Fraction, complex]
    error: float
    _equation: Equation
    refinement: Refinement | None = None

    @property
    def harmonics(self) -> dict[str, float]:
        """|X|, by ω/ν."""
        return {str(ratio): abs(X) for ratio, X in self.components.items()}

    @property
    def period(self) -> float:
        return 2 * pi * lcm(*(ratio.denominator for ratio in self.components)) / self._equation.nu

    def x(self, t: Any, *, derivative: int = 0) -> Any:
        """x(t), or a derivative of it."""
        rates = -1j * self._equation.nu * np.array(list(map(float, self.components)))
        return 2 * (np.exp(np.multiply.outer(t, rates)) @ (rates**derivative * list(self.components.values()))).real

    def refine(self) -> Refinement:
        """Find the true orbit nearby, by shooting on the equation itself."""
        from scipy.integrate import solve_ivp

        nu, gamma, c3, c4, amplitude = self._equation

        def flow(t: float, y: np.ndarray) -> list[float]:
            x, v, *change = y
            stiffness = 1 + 2 * c3 * x + 3 * c4 * x * x
            force = 2 * amplitude * np.cos(nu * t) - gamma * v - x * (1 + x * (c3 + c4 * x))
            return [
                v,
                force,
                *change[2:],
                *(-stiffness * dx - gamma * dv for dx, dv in zip(change[:2], change[2:], strict=True)),
            ]

        start = np.array([self.x(0.0), self.x(0.0, derivative=1)])
        size = 1e-30 + 2 * sum(self.harmonics.values())
        for _ in range(25):
            orbit = solve_ivp(
                flow, (0, self.period), [*start, 1, 0, 0, 1], "DOP853", rtol=1e-12, atol=1e-14, dense_output=True
            )
            monodromy, miss = orbit.y[2:, -1].reshape(2, 2), orbit.y[:2, -1] - start
            if not orbit.success or abs(miss).max() < 1e-11 * size:
                break
            step = np.linalg.lstsq(np.eye(2) - monodromy, miss)[0]
            start = start + step * min(1, 0.05 * size / abs(step).max())
        if not orbit.success or abs(miss).max() > 1e-9 * size:
            raise QhbError(
                f"integration finds no orbit near the one with |B| = {abs(self.B):.4g};"
                " it may lie at the end of its branch, so raise the order"
            )
        t = np.linspace(0, self.period, 1024, endpoint=False)
        x = orbit.sol(t)[0]
        true = {r: np.mean(x * np.exp(1j * nu * float(r) * t)) / (1 if r else 2) for r in self.components}
        multipliers = np.linalg.eigvals(monodromy)
        difference = max((abs(true[r] - X) for r, X in self.components.items()), default=0.0)
        return Refinement(
            {str(r): float(abs(X)) for r, X in true.items()},
            float(difference),
            bool(abs(multipliers).max() < 1 + 1e-8),
            tuple(map(complex, multipliers)),
        )


@dataclass(frozen=True, eq=False, repr=False)
class SteadyStates(Result, Sequence[SteadyState]):
    """Every steady state in the perturbative range, by rising |B|. `note` says so if none belongs to the process."""

    process: str
    order: int
    note: str
    warnings: tuple[str, ...]
    _states: tuple[SteadyState, ...]
    _field: Field
    _omega: float

    @overload
    def __getitem__(self, index: int) -> SteadyState: ...
    @overload
    def __getitem__(self, index: slice) -> tuple[SteadyState, ...]: ...
    def __getitem__(self, index: int | slice) -> SteadyState | tuple[SteadyState, ...]:
        return self._states[index]

    def __len__(self) -> int:
        return len(self._states)

    def refined(self) -> "SteadyStates":
        """The same, with each state's `refinement` filled in."""
        return replace(self, _states=tuple(replace(state, refinement=state.refine()) for state in self))

    def plot(self, *, grid: int = 121, ax: Any = None) -> Any:
        """Draw the phase portrait with its basins of attraction, and return the figure."""
        from qhb.classical import portrait
        from qhb.output.plots import classical

        return classical.phase_portrait(portrait.compute(self, grid), self.process, ax)

    def _title(self) -> str:
        return (
            f"({self.process}) steady states through order {self.order}; |X| by frequency over nu"
            + f"; {self.note}" * bool(self.note)
        )

    def _table(self) -> Table:
        sizes = {r: max(abs(state.components.get(r, 0)) for state in self) for state in self for r in state.components}
        shown = sorted(sorted(sizes, key=lambda r: -sizes[r])[:6])
        checked = ("difference", "truly_stable") * any(state.refinement is not None for state in self)
        rows = [
            (
                s.stable,
                s.multiplicity,
                *(abs(s.components.get(r, 0.0)) for r in shown),
                s.error,
                *(s.refinement[1:3] if s.refinement else ()),
            )
            for s in self
        ]
        return ("stable", "multiplicity", *(f"X({r})" for r in shown), "error", *checked), rows

    def to_dict(self) -> dict[str, Any]:
        states = [
            {
                "stable": s.stable,
                "multiplicity": s.multiplicity,
                "B": plain(s.B),
                "harmonics": s.harmonics,
                "error": s.error,
            }
            | {"phases": {str(r): float(np.angle(X)) for r, X in s.components.items()}}
            | (
                {"refined": s.refinement._asdict() | {"multipliers": plain(s.refinement.multipliers)}}
                if s.refinement
                else {}
            )
            for s in self
        ]
        return {
            "process": self.process,
            "order": self.order,
            "states": states,
            "note": self.note,
            "warnings": list(self.warnings),
        }


def range_doubts(balance: Balance, equation: Equation, nu: Any) -> Iterator[str]:
    _, gamma, c3, c4, amplitude = equation
    size = np.max(balancing.smallness(c3, c4, abs(balance.response(nu, gamma, amplitude))))
    if size > balancing.RANGE / 2:
        yield (
            f"the drive is outside the perturbative range: (|c4| + 2 c3^2) |xi|^2 is {size:.2g};"
            " lower the amplitude or the nonlinearity"
        )
    if np.max(abs(nu * balance.p / balance.q - 1)) > 0.3:
        yield (
            f"nu is far from {balance.q}/{balance.p}, so orbits of this process lie outside the perturbative range;"
            " choose the process nearest nu"
        )


def compute(balance: Balance, equation: Equation) -> SteadyStates:
    nu, gamma, c3, c4, amplitude = equation
    name, order = f"{balance.q}:{balance.p}", balance.order
    partial = balance.series(np.array([nu]), *equation[1:]).cumsum(axis=0)
    xi, components = balance.response(nu, gamma, amplitude), balance.components(*equation)
    (found,), (stable,), fold = balancing.solutions(
        partial[-1], balancing.radius(c3, c4, np.array([xi])), thorough=True
    )
    field, earlier = Field(partial[-1, ..., 0]), Field(partial[max(order - 2, 0), ..., 0])
    candidates = [(0j, bool(field.index(0j) >= 0), 1)] * int(field.c[0, 0] == 0) + [
        (B, bool(s), fold) for B, s in zip(found, stable, strict=True)
    ]
    states, doubts = [], list(range_doubts(balance, equation, nu))
    for B, is_stable, copies in candidates:
        before = earlier.polished(np.array([B]), max(fold, 1), 20)[0] if B and balancing.fold_of(earlier) else np.nan
        if not np.isfinite(before):  # the orbit is new at this order: move it by the change in the equation instead
            before = B * (1 + abs(field(B) - earlier(B)) / (abs(field.slopes(np.array(B))[1]) + 1e-300)) if B else 0j
        now, then = components(B, order), components(before, max(order - 2, 0))
        largest = max(map(abs, now.values()))
        error = max(abs(abs(X) - abs(then.get(r, 0))) for r, X in now.items())
        states.append(
            SteadyState(
                complex(B),
                is_stable,
                copies,
                {r: now[r] for r in sorted(now) if abs(now[r]) > SMALLEST * largest},
                error,
                equation,
            )
        )
        if error > 0.02 * largest or balancing.smallness(c3, c4, abs(B) + abs(xi)) > 0.6 * balancing.RANGE:
            doubts.append(
                f"the orbit with |B| = {abs(B):.3g} is at the edge of the perturbative range; check it with --refine"
            )
    if not states:
        doubts.append("the response is outside the perturbative range; lower the amplitude or the nonlinearity")
    note = "" if len(found) else f"there is no ({name}) orbit in the perturbative range"
    if len(found) and fold > balance.q:
        note = f"without c3 these are orbits of ({fold}:{fold * balance.p // balance.q})"
    return SteadyStates(name, order, note, announce(doubts), tuple(states), field, nu * balance.p / balance.q)
