"""Levels, shifts and Kerr coefficients, each with an error estimate."""

from collections.abc import Mapping, Sequence
from itertools import combinations, product
from math import comb, prod
from typing import Any

from qhb import limits
from qhb.analyses import nearby
from qhb.analyses.effective import Effective
from qhb.analyses.estimates import Estimate
from qhb.analyses.levels import Levels, Quanta
from qhb.analyses.tables import plain, sweep_table
from qhb.circuits.device import Device
from qhb.model.frames import suffix
from qhb.results.base import Result, Table
from qhb.validity import announce
from qhb_builder.errors import InputError
from qhb_builder.families import portions

Photons = int | Mapping[str, int] | None


class Spectrum(Result):
    """Lab-frame levels in GHz, from the ground state. Each figure is an `Estimate`, with `value`, `error` and
    `by_order`.

    A method's `photons` gives the Fock state from which it is taken, as in ``photons={"cavity": 100}``.

    Attributes:
        levels: by the quanta in each mode.
        frame: the frame that was used.
        warnings: the reasons to doubt these figures.
    """

    def __init__(self, device: Device, K: Effective, quanta: int, photons: Photons) -> None:
        self.order, self.frame = K.order, K.frame.text
        self._device, self._K, self._photons = device, K, photons
        self._driven, self._undriven = Levels(device, K), Levels(device, K.undriven())
        count = len(device.modes)
        limits.whole("the number of levels", comb(quanta + count, count), 1, 10 * limits.LEVELS)
        self._announced: set[str] | None = None
        states = [
            state for size in range(quanta + 1) for state in sorted(portions((size,) * count, size), reverse=True)
        ]
        self.levels = {state: self.energy(state) for state in states}
        self._figures = self._summary()
        self.warnings = announce([*nearby.doubts(device, K), *self._driven.doubts.values()])
        self._announced = set(self.warnings)

    def _estimate(self, what: str, flat: Estimate, scale: float = 1.0) -> Estimate:
        found = self._driven.estimate(what, scale * flat.partials, scale * flat._margin)
        if self._announced is not None:
            self._announced.update(announce(set(self._driven.doubts.values()) - self._announced))
            self._driven.doubts.clear()
        return found

    def _state(self, photons: Photons | Sequence[int]) -> Quanta:
        count, given = len(self._device.modes), photons or 0
        if isinstance(given, Mapping):
            by_index = {self._K.oscillator._mode(name or None): n for name, n in given.items()}
            given = [by_index.get(k, 0) for k in range(count)]
        state = tuple(given) if isinstance(given, Sequence) else (given, *[0] * (count - 1))
        if len(state) != count:
            raise InputError(f"the state {list(state)} has {len(state)} entries for {count} modes; give one for each")
        return tuple(limits.whole("a photon number", n, 0, limits.QUANTA) for n in state)

    def _difference(self, levels: Levels, modes: Sequence[str | None], photons: Photons) -> Estimate:
        """The energy's finite difference along each of these modes in turn."""
        start, weights = self._state(photons), dict[Quanta, int]()
        indices = list(map(self._K.oscillator._mode, modes))
        for taken in product((0, 1), repeat=len(modes)):
            state = tuple(
                n + sum(t for t, index in zip(taken, indices, strict=True) if index == k) for k, n in enumerate(start)
            )
            weights[state] = weights.get(state, 0) + prod(2 * t - 1 for t in taken)
        return levels.combined(weights)

    def energy(self, state: int | Sequence[int] | Mapping[str, int]) -> Estimate:
        """Any level, from the ground state."""
        quanta, ground = self._state(state), self._state(None)
        return self._estimate(
            f"the level {list(quanta)}", self._driven.combined({ground: -1, quanta: int(quanta != ground)})
        )

    def frequency(self, mode: str | None = None, *, photons: Photons = None) -> Estimate:
        """The energy of one more quantum in a mode: f01 by default."""
        return self._estimate("the frequency", self._difference(self._driven, [mode], photons))

    def shift(self, mode: str | None = None, *, photons: Photons) -> Estimate:
        """How far `photons` move a mode's frequency."""
        return self._estimate(
            "the shift",
            self._difference(self._driven, [mode], photons)._less(self._difference(self._driven, [mode], None)),
        )

    def lamb_shift(self, mode: str | None = None) -> Estimate:
        """The undriven f01, less the bare frequency."""
        bare = self._device._flat(self._device.modes[self._K.oscillator._mode(mode)].frequency)
        return self._estimate(
            "the Lamb shift", self._difference(self._undriven, [mode], None)._less(Estimate((), bare))
        )

    def stark_shift(self, mode: str | None = None, *, photons: Photons = None) -> Estimate:
        """How far the drives move a mode's frequency."""
        driven, undriven = (self._difference(levels, [mode], photons) for levels in (self._driven, self._undriven))
        return self._estimate("the Stark shift", driven._less(undriven))

    def anharmonicity(self, mode: str | None = None, *, photons: Photons = None) -> Estimate:
        """f12 − f01."""
        return self._estimate("the anharmonicity", self._difference(self._driven, [mode, mode], photons))

    def kerr(self, mode: str | None = None, *, photons: Photons = None) -> Estimate:
        """K of K A†²A²: half the anharmonicity."""
        return self._estimate("the anharmonicity", self._difference(self._driven, [mode, mode], photons), 0.5)

    def cross_kerr(self, one: str, other: str, *, photons: Photons = None) -> Estimate:
        """χ of χ A†A B†B: how far one quantum in a mode moves the other."""
        return self._estimate("the cross-Kerr", self._difference(self._driven, [one, other], photons))

    def _summary(self) -> dict[str, Estimate]:
        names, photons, figures = self._K.frame.modes, self._photons, {}
        for name in names:
            figures["frequency" + suffix(name)] = self.frequency(name, photons=photons)
            figures["lamb_shift" + suffix(name)] = self.lamb_shift(name)
            if self._device.drives:
                figures["stark_shift" + suffix(name)] = self.stark_shift(name, photons=photons)
            if photons:
                figures["photon_shift" + suffix(name)] = self.shift(name, photons=photons)
            figures["anharmonicity" + suffix(name)] = self.anharmonicity(name, photons=photons)
            figures["kerr" + suffix(name)] = self.kerr(name, photons=photons)
        return figures | {
            f"cross_kerr_{a}_{b}": self.cross_kerr(a, b, photons=photons) for a, b in combinations(names, 2)
        }

    def plot(self, quantity: str = "levels", *, against: Any = None, ax: Any = None) -> Any:
        """Draw ``"levels"``, or a figure such as ``"stark_shift"``, order by order along a sweep. Returns the figure.

        Args:
            against: a label and the values for the horizontal axis. By default the parameter that is swept.
        """
        from qhb.plots import spectra

        if quantity != "levels" and quantity not in self._figures:
            raise InputError(f"there is no {quantity!r} to plot; choose levels, {', '.join(self._figures)}")
        curves = (
            {f"{list(state)}": level for state, level in self.levels.items() if any(state)}
            if quantity == "levels"
            else {"": self._figures[quantity]}
        )
        return spectra.by_order(self._device, curves, quantity, against, ax)

    def _named(self) -> dict[str, Estimate]:
        return {"E_" + "_".join(map(str, state)): level for state, level in self.levels.items()} | self._figures

    def _title(self) -> str:
        taken = f"; figures from the state {list(self._state(self._photons))}" if self._photons else ""
        return f"lab frame, in GHz; {self._K.oscillator.describe()}, through order {self.order}{taken}"

    def _table(self) -> Table:
        if self._device.shape:
            return sweep_table(self._device, self._named())
        return ("quantity", "value", "error"), [
            (name, float(e.value), float(e.error)) for name, e in self._named().items()
        ]

    def to_dict(self) -> dict[str, Any]:
        levels = [{"state": list(s), "energy": plain(e.value), "error": plain(e.error)} for s, e in self.levels.items()]
        data = {
            "unit": "GHz",
            "frame": self.frame,
            "order": self.order,
            "modes": list(self._K.frame.modes),
            "levels": levels,
        }
        data |= {name: {"value": plain(e.value), "error": plain(e.error)} for name, e in self._figures.items()}
        if self._device.shape:
            data["sweep"] = {name: plain(values) for name, values in self._device.swept().items()}
        return data | {"warnings": list(self.warnings)}
