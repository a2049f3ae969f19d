"""A real circuit with its drives, as scripts see it."""

import os
from dataclasses import dataclass, field, replace
from typing import Any, Self

import numpy as np

from qhb import limits, progress
from qhb.analyses import cats, effective, nearby, zeros
from qhb.analyses.effective import Effective
from qhb.analyses.estimates import Estimate
from qhb.analyses.hamiltonian import DeviceHamiltonian
from qhb.analyses.spectrum import Photons, Spectrum
from qhb.catalogue import Catalogue
from qhb.circuits import files
from qhb.circuits.device import Device
from qhb.model.oscillator import Oscillator
from qhb.results.base import Listing
from qhb.results.dissipators import Dissipators
from qhb.results.transformation import Transformation
from qhb.validity import announce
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
        K = nearby.resolve(self.catalogue, self, limits.whole("the order", order, 1, limits.ORDER))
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
        return Spectrum(self, self._effective(order), quanta, photons)

    def cats(self, *, order: int) -> cats.Cats:
        """The manifold of q-legged cat states in a frame Q:P."""
        self._single("a cat")
        return cats.find(self, self._effective(order))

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
        drives = tuple((self._driven_mode(tone), tone.couples_to) for tone in self.drives)
        return replace(self.catalogue.transformation(oscillator, order=order), _drives=drives, **numbers)

    def zeros(
        self, quantity: str, *, order: int, vary: str = "flux", between: tuple[float, float] = (0.0, 0.5)
    ) -> Listing[zeros.Zero]:
        """Where the first mode's ``"kerr"`` (without the drives) or ``"stark"`` shift vanishes as a
        parameter varies.
        """
        self._single("a search for zeros")
        if quantity not in ("kerr", "stark") or (quantity == "stark" and not self.drives):
            raise InputError(
                "the quantity must be kerr, or stark for a system with a drive;"
                " a Stark shift depends on the drive's frequency"
            )
        drives = self.drives if quantity == "stark" else ()
        base = replace(
            self, drives=drives, frame=(self.frame if drives else None) or "generic", keep=self.keep if drives else ()
        )

        def figure(values: Any) -> Estimate:
            spectrum = base.vary({vary: values}).spectrum(order=order)
            return spectrum.kerr() if quantity == "kerr" else spectrum.stark_shift()

        found = zeros.find(figure, between, samples=200, passes=2)
        for zero in found:
            figure(zero.value)  # for its warnings
        return Listing(
            "zeros",
            f"{vary} at which the {quantity} shift vanishes, through order {order}",
            zeros.Zero._fields,
            tuple(found),
        )
