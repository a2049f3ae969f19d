"""Where the orbits of a process exist: branches against ν, and domains in the plane of δ and g₄."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from qhb.classical import balance as balancing
from qhb.classical.balance import Balance
from qhb.classical.states import Equation, range_doubts
from qhb.errors import announce
from qhb.output.numbers import plain
from qhb.output.printing import Result
from qhb.output.tables import Table, aligned
from qhb.predictions.plane import Field


class Branch(NamedTuple):
    stable: bool
    nu: np.ndarray
    amplitude: np.ndarray


@dataclass(frozen=True, eq=False, repr=False)
class Branches(Result):
    """|B| against ν. `ends` are the bifurcations: the ν at which orbits appear or vanish."""

    process: str
    order: int
    branches: tuple[Branch, ...]
    ends: tuple[float, ...]
    warnings: tuple[str, ...]

    def plot(self, *, ax: Any = None) -> Any:
        """Draw the branches, and return the figure."""
        from qhb.output.plots import classical

        return classical.branches(self, ax)

    def _title(self) -> str:
        ends = (
            f"bifurcations at nu = {', '.join(f'{end:.6f}' for end in self.ends)}"
            if self.ends
            else "no bifurcation in this range"
        )
        return f"({self.process}) branches through order {self.order}; {ends}"

    def _table(self) -> Table:
        rows = [
            (n, b.stable, float(nu), float(size))
            for n, b in enumerate(self.branches)
            for nu, size in zip(b.nu, b.amplitude, strict=True)
        ]
        return ("branch", "stable", "nu", "amplitude"), rows

    def to_dict(self) -> dict[str, Any]:
        branches = [{"stable": b.stable, "nu": plain(b.nu), "amplitude": plain(b.amplitude)} for b in self.branches]
        return {
            "process": self.process,
            "order": self.order,
            "ends": list(self.ends),
            "branches": branches,
            "warnings": list(self.warnings),
        }


def branches(balance: Balance, equation: Equation, nu: np.ndarray) -> Branches:
    _, gamma, c3, c4, amplitude = equation

    def solve(at: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """|B| and stability, the state at B = 0 first; and how many states there are, or -1 if one is about to
        leave the range.
        """
        c, reach = (
            balance.series(at, *equation[1:]).sum(axis=0),
            balancing.radius(c3, c4, balance.response(at, gamma, amplitude)),
        )
        B, stable, _ = balancing.solutions(c, reach, thorough=True)
        count = np.where((abs(B) > 0.9 * reach[:, None]).any(axis=1), -1, np.isfinite(B).sum(axis=1))
        origin = np.where(c[0, 0] == 0, 0.0, np.nan)
        return np.column_stack([origin, abs(B)]), np.column_stack([Field(c).index(0j * at) >= 0, stable]), count

    sizes, stable, count = solve(nu)
    ends: list[float] = []
    pending = [(nu[i], nu[i + 1], 0) for i in np.flatnonzero(np.diff(count)) if min(count[i : i + 2]) >= 0]
    for low, high, depth in pending:
        if depth == 5:
            ends.append(float(low + high) / 2)
        elif len(pending) < 200:
            fine = np.linspace(low, high, 9)
            pending += [(fine[i], fine[i + 1], depth + 1) for i in np.flatnonzero(np.diff(solve(fine)[2]))]
    found = []
    for kind in (True, False):
        alike = np.where(stable == kind, sizes, np.nan)
        orbits = np.sort(alike[:, 1:], axis=1)
        present = np.isfinite(orbits).sum(axis=1)
        found += [Branch(kind, nu[run], alike[run, 0]) for run in _runs(np.isfinite(alike[:, 0]))]
        # Orbits of one stability keep their order by size for as long as their number stays.
        found += [
            Branch(kind, nu[run], orbits[run, n])
            for total in range(1, present.max() + 1)
            for run in _runs(present == total)
            for n in range(total)
        ]
    return Branches(
        f"{balance.q}:{balance.p}",
        balance.order,
        tuple(found),
        tuple(sorted(ends)),
        announce(range_doubts(balance, equation, nu)),
    )


def _runs(mask: np.ndarray) -> list[np.ndarray]:
    places = np.flatnonzero(mask)
    return np.split(places, np.flatnonzero(np.diff(places) > 1) + 1) if len(places) else []


@dataclass(frozen=True, eq=False, repr=False)
class Domains(Result):
    """Arrays over g₄ (rows) and δ = 1 − (p/q) ν (columns). Orbits are counted without their copies, and without B = 0.

    Attributes:
        origin_stable: whether B = 0 is a stable state.
        in_phase: whether a saddle lies on the ray of a node, which marks a domain of its own for q = 3.
        valid: whether the point is in the perturbative range.
    """

    process: str
    order: int
    delta: np.ndarray
    g4: np.ndarray
    nodes: np.ndarray
    saddles: np.ndarray
    origin_stable: np.ndarray
    in_phase: np.ndarray
    valid: np.ndarray
    warnings: tuple[str, ...]

    def plot(self, *, ax: Any = None) -> Any:
        """Draw the domains, and return the figure."""
        from qhb.output.plots import classical

        return classical.domains(self, ax)

    def _columns(self) -> dict[str, np.ndarray]:
        return {name: getattr(self, name) for name in ("nodes", "saddles", "origin_stable", "in_phase", "valid")}

    def _kinds(self) -> tuple[np.ndarray, np.ndarray]:
        """The distinct rows of `_columns`, and which of them each point has."""
        rows = np.stack([column * self.valid for column in self._columns().values()], axis=-1).reshape(-1, 5)
        kinds, which = np.unique(rows, axis=0, return_inverse=True)
        return kinds, which.reshape(self.nodes.shape)

    def _title(self) -> str:
        return f"({self.process}) domains through order {self.order}, on {len(self.delta)} x {len(self.g4)} points"

    def _table(self) -> Table:
        columns = [*np.meshgrid(self.delta, self.g4), *self._columns().values()]
        return ("delta", "g4", *self._columns()), list(
            zip(*(column.ravel().tolist() for column in columns), strict=True)
        )

    def _text(self) -> str:
        kinds, which = self._kinds()
        rows = [(*map(int, kind[:2]), *map(bool, kind[2:]), int((which == n).sum())) for n, kind in enumerate(kinds)]
        return f"# {self._title()}\n{aligned(((*self._columns(), 'points'), rows))}"

    def to_dict(self) -> dict[str, Any]:
        data = {"process": self.process, "order": self.order, "delta": plain(self.delta), "g4": plain(self.g4)}
        return (
            data
            | {name: column.tolist() for name, column in self._columns().items()}
            | {"warnings": list(self.warnings)}
        )


def domains(balance: Balance, equation: Equation, delta: np.ndarray, g4: np.ndarray, xi: float | None) -> Domains:
    _, gamma, c3, _, amplitude = equation
    nu = (1 - delta) * balance.q / balance.p
    force = np.full(len(nu), amplitude) if xi is None else xi / abs(balance.response(nu, gamma, 1.0))
    # The equation is a polynomial in c₄, so a few values of it give every row exactly.
    count, scale = balance.order // 2 + 1, 2 * abs(g4).max()
    samples = np.cos(np.pi * (np.arange(count) + 0.5) / count)
    sampled = np.array([balance.series(nu, gamma, c3, scale * sample, force).sum(axis=0) for sample in samples])
    powers = np.tensordot(np.linalg.inv(np.vander(samples, increasing=True)), sampled, 1)
    powers[abs(powers) < 1e-12 * abs(powers).max(axis=0)] = 0
    response, columns = balance.response(nu, gamma, force), []
    for rows in np.array_split(g4, -(-len(g4) * len(nu) // 4000)):
        if not len(rows):
            continue
        c = np.tensordot(np.vander(2 * rows / scale, count, increasing=True), powers, 1)
        c = np.moveaxis(c, 0, 2).reshape(*c.shape[1:3], -1)
        B, stable, fold = balancing.solutions(
            c, balancing.radius(c3, 2 * rows[:, None], response).ravel(), thorough=False
        )
        saddle = np.isfinite(B) & ~stable
        along = (((B[:, :, None] * B[:, None, :].conj()) ** fold).real > 0) & stable[:, :, None] & saddle[:, None, :]
        origin = (c[0, 0] == 0) & (Field(c).index(np.zeros(c.shape[-1])) >= 0)
        # Index theory: nodes less saddles is 1 on a disc that holds them all.
        whole = fold * (stable.sum(axis=1) - saddle.sum(axis=1)) + (c[0, 0] == 0) * (2 * origin - 1) == 1
        valid = whole & (balancing.smallness(c3, 2 * rows[:, None], abs(response)).ravel() < balancing.RANGE / 2)
        columns.append([stable.sum(axis=1), saddle.sum(axis=1), origin, along.any(axis=(1, 2)) & (fold == 3), valid])
    arrays = [np.concatenate(parts).reshape(len(g4), len(nu)) for parts in zip(*columns, strict=True)]
    doubts = [f"{np.mean(~arrays[-1]):.0%} of the points are outside the perturbative range, and are marked so"] * int(
        np.mean(~arrays[-1]) > 0.005
    )
    doubts += list(range_doubts(balance, equation._replace(c4=0.0, c3=0.0), nu))
    return Domains(f"{balance.q}:{balance.p}", balance.order, delta, g4, *arrays, announce(doubts))  # type: ignore[call-arg, arg-type]
