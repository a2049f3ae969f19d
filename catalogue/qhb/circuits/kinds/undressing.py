"""From the values that are measured on coupled transmons and resonators to those of the parts alone."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from qhb.brute_force import charge_basis, coupled
from qhb.brute_force.charge_basis import PartLevels
from qhb.brute_force.coupled import Coupled
from qhb.circuits.fields import within
from qhb.circuits.kinds import fitting
from qhb.circuits.kinds.transmon import Transmon
from qhb.circuits.kinds.transmon_values import SPECTRAL
from qhb.reading.quantities import Real, checked
from qhb.support.errors import InputError

TOLERANCE = 1e-10
"""Of every fitted figure, in GHz."""
SCALE = 0.01
"""The misfit in GHz that counts as much as the whole of a chi, and the longest step is five times this."""


class MeasuredEntry(NamedTuple):
    """A transmon, a resonator, or a coupling `between` two of them, with the values that were given for it."""

    name: str
    values: Mapping[str, Real]
    between: tuple[str, ...] = ()


class Bare(NamedTuple):
    """Each part alone, as a transmon or a resonator's frequency, and each coupling's g. All run over the points."""

    parts: list[Transmon | np.ndarray]
    g: np.ndarray

    def ladders(self, levels: int) -> list[PartLevels]:
        return [
            charge_basis.ladder(one.EJ, one.EC, levels)
            if isinstance(one, Transmon)
            else coupled.oscillator(one, levels)
            for one in self.parts
        ]


@dataclass(frozen=True, eq=False)
class Fit:
    """Entries whose values are flat arrays over the points.

    The unknowns are the bare counterpart of each dressed figure, and for each chi its g² over a first guess, times
    SCALE. So each misfit follows its own unknown with a slope near 1.
    """

    parts: Sequence[MeasuredEntry]
    couplings: Sequence[MeasuredEntry]
    dressed: bool
    points: int

    @cached_property
    def _links(self) -> list[tuple[int, int]]:
        names = [part.name for part in self.parts]
        return [(names.index(one.between[0]), names.index(one.between[1])) for one in self.couplings]

    @cached_property
    def _coupled(self) -> Coupled:
        return Coupled(len(self.parts), self._links)

    @cached_property
    def _unknowns(self) -> list[tuple[MeasuredEntry, str]]:
        fitted = (*SPECTRAL, "frequency", "chi") if self.dressed else ("chi",)
        return [(one, key) for one in (*self.parts, *self.couplings) for key in one.values if key in fitted]

    @staticmethod
    def _part(name: str, values: Mapping[str, Real]) -> Transmon | np.ndarray:
        if "frequency" in values:
            return np.asarray(values["frequency"])
        with within(name):
            return Transmon.from_values(**{key: checked(value) for key, value in values.items()})

    @cached_property
    def _as_given(self) -> list[Transmon | np.ndarray]:
        return [self._part(one.name, one.values) for one in self.parts]

    @cached_property
    def _dispersive(self) -> dict[str, np.ndarray]:
        """chi / g² = 2 / (Δ − α_j) − 2 / (Δ + α_i) of each coupling alone, with Δ = f_i − f_j."""
        E = np.array([one.energies for one in Bare(self._as_given, np.empty(0)).ladders(3)])
        f = E[..., 1]
        alpha = E[..., 2] - 2 * f
        with np.errstate(all="ignore"):
            each = [2 / (f[i] - f[j] - alpha[j]) - 2 / (f[i] - f[j] + alpha[i]) for i, j in self._links]
        return {one.name: value for one, value in zip(self.couplings, each, strict=True)}

    def _bare(self, x: np.ndarray) -> Bare:
        tried = {(one.name, key): column for (one, key), column in zip(self._unknowns, x.T, strict=True)}
        parts = [
            self._part(one.name, {key: tried.get((one.name, key), value) for key, value in one.values.items()})
            for one in self.parts
        ]
        g = np.empty((self.points, len(self.couplings)))
        for c, one in enumerate(self.couplings):
            if "chi" in one.values:
                guess = np.abs(one.values["chi"] / self._dispersive[one.name]).clip(1e-12, 0.25)
                g[:, c] = np.sqrt(guess * tried[one.name, "chi"].clip(0) / SCALE)
            else:
                g[:, c] = one.values["g"]
        return Bare(parts, g)

    def _misfit(self, x: np.ndarray) -> np.ndarray:
        bare = self._bare(x)
        levels = self._coupled.levels(bare.ladders(self._coupled.rungs), bare.g)

        def level(*excited: str) -> np.ndarray:
            return levels[tuple(excited.count(part.name) for part in self.parts)]

        columns = []
        for one, key in self._unknowns:
            if key == "chi":
                chi = level(*one.between) - sum(map(level, one.between))
                columns.append(SCALE * (chi / one.values[key] - 1))
                continue
            f01 = level(one.name)
            f12 = level(one.name, one.name) - f01
            columns.append({"f12": f12, "anharmonicity": f12 - f01}.get(key, f01) - one.values[key])
        return np.transpose(columns)

    def solve(self) -> Bare:
        parts = self._as_given  # so that values which no part can have are refused as such
        if not self.couplings or not self._unknowns:
            return Bare(parts, np.reshape([one.values["g"] for one in self.couplings], (-1, self.points)).T)
        start = [np.full(self.points, SCALE) if key == "chi" else one.values[key] for one, key in self._unknowns]
        # A chi is met once it is right to the rounding of the levels that it is a difference of.
        rounding = [1e-12 * SCALE / np.abs(one.values["chi"]) if key == "chi" else 0 for one, key in self._unknowns]
        tolerance = TOLERANCE + np.transpose(np.broadcast_arrays(*rounding))
        x, misfit = fitting.fit(
            self._misfit, np.array(start).T, tolerance=tolerance, longest_step=5 * SCALE, jacobian=np.eye(len(start))
        )
        if (abs(misfit) > tolerance).any():
            raise self._refusal(misfit)
        return self._bare(x)

    def _refusal(self, misfit: np.ndarray) -> InputError:
        point, worst = np.unravel_index(abs(misfit).argmax(), misfit.shape)
        for one in self.couplings:
            if (
                "chi" in one.values
                and (chi := np.ravel(one.values["chi"])[point]) * self._dispersive[one.name][point] < 0
            ):
                return InputError(
                    f"{one.name}: no circuit with these frequencies has chi = {chi:g} GHz;"
                    " chi is E11 − E10 − E01, so change its sign, or give g"
                )
        entry, key = self._unknowns[worst]
        near = [one.name for one in self.couplings if entry is one or entry.name in one.between]
        return InputError(
            f"{entry.name}: no circuit was found with {key} = {np.ravel(entry.values[key])[point]:g} GHz, since"
            f" {', '.join(near[:4])} is too strong for the detuning; check it, or set bare = true for uncoupled values"
        )
