"""A circuit with its drives."""

from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, fields, replace
from functools import cached_property, partial
from typing import Any, Self

import numpy as np

from qhb import limits
from qhb.circuits.base import Circuit, Mode
from qhb.circuits.modes import Nonlinearity
from qhb.circuits.quantities import Quantity, Reader, frequency, name_of, read, settle
from qhb.circuits.single import Potential
from qhb.model import drives
from qhb.model.oscillator import Oscillator
from qhb_builder.errors import InputError, quoted

STRENGTHS: dict[str, Reader] = {
    "xi": partial(read, complex_=True),
    "xi_squared": partial(read, sign="not negative"),
    "amplitude": frequency(30, "any"),
    "stark_shift": frequency(3, "any"),
}


@dataclass(frozen=True, eq=False)
class Drive:
    """One tone, with exactly one of four measures of its strength.

    Args:
        xi: the complex linear response of x = Σ λ (a + a†), which is displaced by ξ exp(-iωt) + c.c.
        xi_squared: |ξ|².
        amplitude: Ω, of −iΩ cos(ωt) (a − a†) on charge or Ω cos(ωt) (a + a†) on flux.
        stark_shift: the shift of the first mode's f01 that this tone alone causes.
        phase: in radians; it multiplies ξ by exp(i phase).
        mode: the name of the mode that the tone drives; the first by default.
    """

    frequency: Quantity
    _: KW_ONLY
    xi: Quantity | None = None
    xi_squared: Quantity | None = None
    amplitude: Quantity | None = None
    stark_shift: Quantity | None = None
    phase: Quantity = 0.0
    couples_to: str = "charge"
    mode: str = ""
    name: str = ""

    def __post_init__(self) -> None:
        given = [name for name in STRENGTHS if getattr(self, name) is not None]
        if len(given) != 1:
            problem = f"has both {' and '.join(given)}" if given else "has no strength"
            raise InputError(f"the drive {problem}; give exactly one of {', '.join(STRENGTHS)}")
        settle(
            self, frequency=frequency(200), phase=read, mode=name_of, name=name_of, **{given[0]: STRENGTHS[given[0]]}
        )
        settle(self, couples_to=lambda _, name: drives.coupling(name))


@dataclass(frozen=True, eq=False)
class Device:
    circuit: Circuit
    drives: Sequence[Drive] = ()
    _: KW_ONLY
    frame: str | None = None
    keep: str | Sequence[str] = ()

    def __post_init__(self) -> None:
        if not isinstance(self.circuit, Circuit):
            raise InputError(
                f"expected a circuit, such as qhb.circuits.Transmon(EJ=30, EC=0.15); got {quoted(self.circuit)}"
            )
        tones: list[Any] = list(self.drives) if isinstance(self.drives, list | tuple) else [self.drives]
        if not all(isinstance(tone, Drive) for tone in tones):
            raise InputError("drives must be a list of qhb.circuits.Drive; make each with Drive(frequency, xi=...)")
        limits.whole("the number of drives", len(tones), 0, limits.TONES)
        named = (
            tone if tone.name or len(tones) == 1 else replace(tone, name=f"d{n}") for n, tone in enumerate(tones, 1)
        )
        object.__setattr__(self, "drives", tuple(named))
        limits.whole("the number of points in the sweep", int(np.prod(self.shape, dtype=float)), 1, limits.POINTS)
        oscillator = self._oscillator("generic" if self.frame is None else self.frame, self.keep)
        if len(oscillator._frame.tones) != len(tones):
            raise InputError(
                f"the frame {oscillator._frame.text} needs a drive, and there is none;"
                " add one, or leave frame and keep out"
            )
        object.__setattr__(self, "keep", oscillator.keep)
        for tone in self.drives:
            oscillator._mode(tone.mode or None)

    @property
    def modes(self) -> tuple[Mode, ...]:
        return self.circuit.normal_modes

    def _frequencies(self) -> list[np.ndarray]:
        """The bare frequency of each mode and then each tone, at every point."""
        return [
            self._flat(f) for f in (*(mode.frequency for mode in self.modes), *(tone.frequency for tone in self.drives))
        ]

    def swept(self) -> dict[str, np.ndarray]:
        """The parameters that are arrays."""
        found = self.circuit._parameters()
        for tone in self.drives:
            for key in ("frequency", "phase", *STRENGTHS):
                found[f"{tone.name}.{key}" if tone.name else key.replace("frequency", "drive_frequency")] = getattr(
                    tone, key
                )
        return {name: value for name, value in found.items() if np.ndim(value)}

    @cached_property
    def shape(self) -> tuple[int, ...]:
        """The shape of the sweep, to which all array parameters broadcast. It is empty for a single point."""
        shapes = [values.shape for values in self.swept().values()]
        try:
            return np.broadcast_shapes(*shapes)
        except ValueError:
            raise InputError(
                f"arrays of the shapes {shapes} do not broadcast; make one a column, with [:, None]"
            ) from None

    def _flat(self, value: Any) -> np.ndarray:
        """A parameter at every point of the sweep."""
        return np.broadcast_to(value, self.shape).ravel()

    def _oscillator(self, frame: str, keep: str | Sequence[str] = (), **options: Any) -> Oscillator:
        mixers = self.circuit.mixers
        even = mixers == "even" or (not isinstance(mixers, str) and not any(m % 2 for m in mixers))
        names = {"modes": [mode.name for mode in self.modes], "tones": [tone.name for tone in self.drives]}
        options = {"mixers": mixers, **names, **options}
        detuned = Oscillator(frame, keep=keep, **options)._frame.detuned
        return Oscillator(frame, keep=keep, delta_order=2 if even and detuned else 1, **options)

    def _driven_mode(self, tone: Drive) -> int:
        return [mode.name for mode in self.modes].index(tone.mode) if tone.mode else 0

    def _single(self, what: str) -> None:
        if self.shape:
            raise InputError(f"{what} takes a single point, not a sweep; give each parameter one value")

    def vary(self, changes: Mapping[str, Quantity] | None = None, /, **by_name: Quantity) -> Self:
        """A copy with other parameters. Arrays make a sweep, and broadcast against each other.

        A name is one of the circuit's (``EJ``, ``flux``, ``g3``), ``drive_frequency``, a strength or ``phase`` of the
        first drive, or that of a named drive or mode with its key, such as ``"pump.xi"`` or ``"cavity.frequency"``.
        """
        circuit: Any = self.circuit
        tones: list[Any] = list(self.drives)
        for name, value in {**(changes or {}), **by_name}.items():
            owner, _, key = name.replace("drive_frequency", "drive.frequency").rpartition(".")
            tone = next(
                (
                    n
                    for n, tone in enumerate(tones)
                    if owner in (tone.name, "drive") or (not owner and key != "frequency")
                ),
                None,
            )
            if tone is not None and key in (*STRENGTHS, "frequency", "phase") and (owner or key != "frequency"):
                tones[tone] = replace(
                    tones[tone], **(dict.fromkeys(STRENGTHS if key in STRENGTHS else ()) | {key: value})
                )
            else:
                circuit = _varied(circuit, owner, key, value)
        return replace(self, circuit=circuit, drives=tones)


def _varied(circuit: Any, owner: str, key: str, value: Quantity) -> Circuit:
    own = list(circuit._parameters())
    if not owner and key in own and key in [field.name for field in fields(circuit)]:
        return replace(circuit, **{key: value})
    if isinstance(circuit, Nonlinearity) and key[:1] == "g" and key[1:].isdecimal():
        return replace(circuit, strengths={**circuit.strengths, int(key[1:]): value})
    if isinstance(circuit, Potential) and key in circuit.parameters:
        return replace(circuit, parameters={**circuit.parameters, key: value})
    modes = getattr(circuit, "modes", ())
    if key in ("frequency", "lambda") and any(mode.name == owner for mode in modes):
        change = {key.replace("lambda", "lambda_"): value}
        return replace(circuit, modes=[replace(mode, **change) if mode.name == owner else mode for mode in modes])
    name = f"{owner}.{key}".lstrip(".")
    raise InputError(
        f"this system has no parameter {quoted(name)}; it has {', '.join(own)}, and for a drive drive_frequency,"
        f" {', '.join(STRENGTHS)}"
    )
