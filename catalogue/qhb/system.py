"""A real circuit with its drives, as scripts see it."""

import os
import warnings
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Self

import numpy as np

from qhb import limits, progress
from qhb.analyses import cats, choice, effective, metapotential, nearby, zeros
from qhb.analyses.cats import Cats
from qhb.analyses.effective import Effective
from qhb.analyses.estimates import Estimate
from qhb.analyses.hamiltonian import DeviceHamiltonian
from qhb.analyses.metapotential import Metapotential
from qhb.analyses.spectrum import Photons, Spectrum
from qhb.analyses.zeros import Zero
from qhb.catalogue import Catalogue
from qhb.circuits import files
from qhb.circuits.device import Device, Drive
from qhb.circuits.quantities import FREQUENCY, read
from qhb.floquet import maps, quasienergies
from qhb.floquet.maps import FloquetMap
from qhb.floquet.quasienergies import Quasienergies
from qhb.model import drives
from qhb.model.oscillator import Oscillator
from qhb.resonances import design, landscape, resonance
from qhb.resonances.design import Design
from qhb.resonances.landscape import Landscape
from qhb.resonances.resonance import Resonance
from qhb.results.base import Listing
from qhb.results.dissipators import Dissipators
from qhb.results.transformation import Transformation
from qhb.validity import ValidityWarning, announce
from qhb_builder.errors import InputError


@dataclass(frozen=True, eq=False)
class System(Device):
    """A circuit from `qhb.circuits`, with its drives. Every result is in GHz, as f = E/h.

    Args:
        frame, keep: as for `Oscillator`. Without a frame, one is chosen from the frequencies, and named.
        catalogue: where the diagrams come from; the default catalogue unless given.
    """

    catalogue: Catalogue = field(default_factory=Catalogue, kw_only=True, repr=False)

    @classmethod
    def from_file(cls, path: str | os.PathLike[str], *, catalogue: Catalogue | None = None) -> Self:
        """Read a system file."""
        return cls(**files.load(path), catalogue=catalogue or Catalogue())

    def _effective(self, order: int) -> Effective:
        K = choice.resolve(self.catalogue, self, limits.whole("the order", order, 1, limits.ORDER))
        if self.frame is None and self.drives and not self.catalogue._shelf.quiet:
            progress.say(f"no frame is given, so the frame {K.frame.text} was chosen from the frequencies")
        return K

    def hamiltonian(self, *, order: int) -> DeviceHamiltonian:
        """The effective Hamiltonian, with numbers for coefficients."""
        return DeviceHamiltonian._of(self, self._effective(order))

    def spectrum(self, *, order: int, quanta: int = 2, photons: Photons = None) -> Spectrum:
        """The levels with up to `quanta` quanta, and the shifts and Kerr coefficients, taken from the
        state `photons`.
        """
        quanta = limits.whole("quanta", quanta, 1, limits.LEVELS)
        return Spectrum(self, self._effective(order), quanta, photons)

    def cats(self, *, order: int) -> Cats:
        """The manifold of q-legged cat states in a frame Q:P."""
        self._single("a cat")
        return cats.find(self, self._effective(order))

    def metapotential(self, *, order: int) -> Metapotential:
        """The classical part of K in a frame Q:P: its extrema, and the quantized orbits that each well holds."""
        self._single("a metapotential")
        return metapotential.compute(self.catalogue, self, self._effective(order))

    def _numeric(self, order: int) -> tuple[Oscillator, dict[str, Any]]:
        """The model with the values that go in before an evaluation, and the fields of a result for the others."""
        self._single("this")
        K = self._effective(max(order, 2))
        announce(nearby.doubts(self, K))
        oscillator = effective.with_values(K.oscillator, K.values, frequencies=len(K.frame.bases) > 1)
        return oscillator, {
            "_values": {name: np.ravel(value)[0] for name, value in K.symbols().items()},
            "_unit": "GHz",
        }

    def dissipators(self, *, order: int, couples_to: str = "charge", mode: str | None = None) -> Dissipators:
        """The jump operators for a bath on the ``"charge"`` or ``"flux"`` of a mode, ready for `rates`
        and `to_qutip`.
        """
        oscillator, numbers = self._numeric(order)
        return replace(self.catalogue.dissipators(oscillator, order=order, couples_to=couples_to, mode=mode), **numbers)

    def transformation(self, *, order: int) -> Transformation:
        """The change of frame between K and the lab. Its times are in ns."""
        oscillator, numbers = self._numeric(order)
        couplings = tuple((self._driven_mode(tone), tone.couples_to) for tone in self.drives)
        return replace(self.catalogue.transformation(oscillator, order=order), _drives=couplings, **numbers)

    def zeros(
        self, quantity: str, *, order: int, vary: str = "flux", between: tuple[float, float] = (0.0, 0.5)
    ) -> Listing[Zero]:
        """Where the first mode's ``"kerr"`` (without the drives) or ``"stark"`` shift vanishes as a
        parameter varies.
        """
        self._single("a search for zeros")
        if quantity not in ("kerr", "stark") or (quantity == "stark" and not self.drives):
            raise InputError(
                "the quantity must be kerr, or stark for a system with a drive;"
                " a Stark shift depends on the drive's frequency"
            )
        tones = self.drives if quantity == "stark" else ()
        base = replace(
            self, drives=tones, frame=(self.frame if tones else None) or "generic", keep=self.keep if tones else ()
        )

        def figure(values: Any) -> Estimate:
            spectrum = base.vary({vary: values}).spectrum(order=order)
            return spectrum.kerr() if quantity == "kerr" else spectrum.stark_shift()

        grid = np.linspace(*zeros.span("between", between), 200)
        with warnings.catch_warnings(action="ignore", category=ValidityWarning):
            found = zeros.along(figure, grid, figure(grid).value, points=25, passes=2)
        for zero in found:
            figure(zero.value)  # for its warnings
        return Listing(
            "zeros",
            f"{vary} at which the {quantity} shift vanishes, through order {order}",
            Zero._fields,
            tuple(found),
        )

    def resonance(
        self, process: str, *, level: int = 0, order: int | None = None, vary: str = "frequency", floquet: bool = False
    ) -> Resonance:
        """Where the process Q:P is resonant from a level, as the drive's ``"frequency"`` or ``"strength"`` varies.

        Args:
            order: by default 12 with even mixers and 8 with all, or the process's leading order if that is more.
            floquet: also find the exact anticrossing.
        """
        return resonance.compute(self.catalogue, self, process, level, order, vary, floquet)

    def design(
        self,
        process: str,
        *,
        vary: str,
        between: tuple[float, float],
        points: int = 12,
        level: int = 0,
        order: int | None = None,
        floquet: bool = False,
    ) -> Design:
        """A process's Rabi strength as a parameter varies, and the values that cancel it.

        Args:
            vary: ``"ratio"`` (E_L/E_J, at fixed f01 and anharmonicity), ``"phi_zps"`` (at fixed f01), or a name for
                `vary`.
        """
        self._single("a design")
        return design.compute(
            self.catalogue, self, process, vary, between, points=points, level=level, order=order, floquet=floquet
        )

    def _one_drive(self) -> None:
        if len(self.drives) != 1:
            raise InputError(
                f"Floquet theory needs exactly one drive, and this system has {len(self.drives)}; give it one"
            )

    def _power(self) -> float:
        """|ξ|² of the first drive's linear response."""
        self._single("this")
        if not self.drives:
            return 0.0
        tone, mode = self.drives[0], self.modes[self._driven_mode(self.drives[0])]
        if tone.stark_shift is None:
            return float(abs(effective.displacements(self, self._oscillator("generic")._frame)[0][0]) ** 2)
        K = choice.resolve(self.catalogue, self, 10 if self.circuit.mixers == "even" else 6)
        if (error := float(Spectrum(self, K, 1, None).stark_shift().error)) > 0.05 * abs(tone.stark_shift):
            announce(
                [
                    f"stark_shift fixes the drive only to {error / abs(tone.stark_shift):.0%} here;"
                    " give xi_squared or amplitude"
                ]
            )
        plus, minus = drives.response(mode.frequency, tone.frequency, tone.couples_to)
        return float(abs(K.xi[0][0] * ((plus + minus) / minus if K.frame.resonant_drives else 1)) ** 2)

    def _window(
        self, frequencies: tuple[float, float] | None, xi_squared: float | None
    ) -> tuple[Self, tuple[float, float], float]:
        """The system with a drive, and the range of a landscape or map."""
        self._single("a landscape")
        bare = self.modes[0].frequency
        window = zeros.span("frequencies", (1.15 * bare, 2.17 * bare) if frequencies is None else frequencies)
        power = read("xi_squared", (self._power() or 1.0) if xi_squared is None else xi_squared, sign="positive")
        for end in window:
            Drive(end, xi=0)  # for its checks
        return self if self.drives else replace(self, drives=[Drive(window[1], xi=0)]), window, float(power)

    def landscape(
        self,
        *,
        frequencies: tuple[float, float] | None = None,
        xi_squared: float | None = None,
        levels: Sequence[int] = (0, 1),
        photons: int | None = None,
        threshold: float | str = 1e-5,
        order: int | None = None,
    ) -> Landscape:
        """Every resonance from these levels in a window of drive frequency, up to a drive strength.

        Args:
            frequencies: by default from 1.15 to 2.17 times the bare frequency.
            xi_squared: by default that of the system's drive, or 1 if it has none.
            photons: the largest q + p. By default 16 with even mixers, and 9 with all.
            threshold: the Rabi strength, in GHz, from which a line closes a window.
        """
        driven, window, power = self._window(frequencies, xi_squared)
        least = read("threshold", threshold, units=FREQUENCY, sign="not negative")
        return landscape.compute(
            self.catalogue, driven, window, power, levels=levels, photons=photons, threshold=float(least), order=order
        )

    def floquet(self, *, levels: int = 6) -> Quasienergies:
        """The exact quasienergies of the lowest levels."""
        self._one_drive()
        return quasienergies.compute(self, self._power(), levels)

    def floquet_map(
        self,
        *,
        frequencies: tuple[float, float] | None = None,
        xi_squared: float | None = None,
        levels: Sequence[int] = (0, 1),
        grid: tuple[int, int] = (125, 100),
        save: str | os.PathLike[str] | None = None,
    ) -> FloquetMap:
        """The exact counterpart of `landscape`, on a grid of frequencies by strengths. It runs on the catalogue's
        executor.

        Args:
            save: a .npz file that is kept up to date, and from which an unfinished map resumes.
        """
        driven, window, power = self._window(frequencies, xi_squared)
        driven._one_drive()
        columns, rows = (limits.whole("a side of the grid", n, 2, limits.GRID) for n in grid)
        axes = np.linspace(*window, columns), np.linspace(0, power, rows)
        return maps.compute(self.catalogue, driven, *axes, landscape.checked_levels(levels), save)
