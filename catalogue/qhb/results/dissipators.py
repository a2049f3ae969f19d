"""The effective Lindbladian: jump operators by frequency, and their rates in a bath."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from itertools import pairwise
from math import expm1, isfinite, sqrt
from numbers import Real
from operator import mul, sub
from typing import Any, NamedTuple

from qhb.model import drives, operators
from qhb.model.frames import lowest_terms, negated
from qhb.model.operators import Operator
from qhb.model.oscillator import Oscillator
from qhb.model.resonances import EXACT
from qhb.model.series import Series
from qhb.results import typesetting
from qhb.results.base import Listing, Table, Typeset
from qhb.results.substitution import Substitutable
from qhb.results.sums import Cutoff, OperatorSum
from qhb.results.transformation import by_frequency
from qhb_builder.errors import InputError, quoted

GHZ_PER_KELVIN = 1.380649e-23 / 6.62607015e-34 / 1e9
Kappa = float | Callable[[float], float]


class Rate(NamedTuple):
    """The master equation holds ``down`` D[C] + ``up`` D[C†] for the channel's operator C."""

    channel: str
    frequency: float
    down: float
    up: float


def _not_negative(name: str, value: Any) -> float:
    if not isinstance(value, int | float) or not isfinite(value) or value < 0:
        raise InputError(f"{name} must be a finite number, zero or more; got {quoted(value)}")
    return float(value)


@dataclass(frozen=True, eq=False, repr=False)
class Dissipators(Substitutable, Typeset):
    """The Fourier components of C = a − a† (momentum) or a + a† (position), written in the effective frame."""

    _C: Mapping[Operator, Series]
    couples_to: str

    @classmethod
    def _of(cls, oscillator: Oscillator, order: int, b: Mapping[Operator, Series], couples_to: str) -> "Dissipators":
        frame, coupling = oscillator._frame, drives.coupling(couples_to)
        C = {}
        for operator in {*b, *(operators.conjugate(frame, operator) for operator in b)}:
            # Of each pair ±ω, take the one whose first coefficient is positive.
            leading = next(filter(None, frame.frequency(operators.label(frame, operator))), 0)
            if leading >= 0 and not operators.is_constant(frame, operator):
                adjoint = (1 if coupling == "position" else -1, b.get(operators.conjugate(frame, operator), Series()))
                if total := Series.total([(1, b.get(operator, Series())), adjoint]):
                    C[operator] = total
        return cls(oscillator, order, C, coupling)

    @property
    def channels(self) -> dict[str, OperatorSum]:
        """C_ω, keyed by ω/ω_d in a (q:p) frame and by the expression for ω in any other."""
        frame = self.oscillator._frame
        values = {**self.oscillator.values, **self._values}
        if len(frame.bases) > 1 and all(isinstance(values.get(name), Real) for name in frame.bases):
            self._refuse_coincidence([float(values[name]) for name in frame.bases])
        return by_frequency(self, self._C, "C")

    def _refuse_coincidence(self, bases: list[float]) -> None:
        """Channels at one frequency would interfere, and one at zero would be static."""
        frame = self.oscillator._frame
        labels = {frame.frequency(label): label for label in (operators.label(frame, operator) for operator in self._C)}
        labels |= {frame.frequency(negated(label)): negated(label) for label in labels.values()}
        turning = sorted((sum(map(mul, form, bases)), label) for form, label in labels.items())
        for (low, one), (high, other) in pairwise(turning):
            if high - low <= EXACT * max(bases):
                name = frame.process_text(lowest_terms(tuple(map(sub, one, other))))
                raise InputError(
                    f"two channels coincide at these frequencies, through the process {name};"
                    f' use --frame "{name}", without --resum'
                )

    def rates(
        self, kappa: Kappa, *, ohmic: float | None = None, temperature: float = 0.0, static_noise: float | None = None
    ) -> Listing[Rate]:
        """κ(1 + n̄) and κ n̄ for each channel, in the unit of κ. The frequencies need values, from `subs`.

        Args:
            kappa: the energy decay rate, as a number or as a function of the (positive) frequency.
            ohmic: the frequency at which an ohmic bath has this κ.
            temperature: in kelvin. If it is not zero, frequencies are taken to be f in GHz.
            static_noise: the rate of channel 0, the bath's noise at zero frequency. By default the limit of κ n̄,
                which exists only if κ vanishes there.
        """
        if ohmic is not None and not _not_negative("ohmic", ohmic):
            raise InputError("ohmic is zero; give the frequency at which the bath has this kappa")
        thermal = GHZ_PER_KELVIN * _not_negative("temperature", temperature)

        def pair(frequency: float) -> tuple[float, float]:
            rate = _not_negative("kappa", float(kappa(frequency)) if callable(kappa) else kappa)
            rate *= 1 if ohmic is None else frequency / ohmic
            occupation = 1 / expm1(frequency / thermal) if frequency < 500 * thermal else 0.0
            return rate * (1 + occupation), rate * occupation

        found = []
        frequencies = {key: float(self._number(self._frequency_of(C))) for key, C in self.channels.items()}
        scale = max(map(abs, frequencies.values()))
        for key, frequency in frequencies.items():
            if key == "0":
                down, up = pair(1e-9 * scale)
                if static_noise is None and down - up > 1e-4 * pair(scale)[0]:
                    raise InputError(
                        "channel 0 needs the bath's noise at zero frequency;"
                        " give --static-noise (0 ignores it), or a kappa that vanishes there, as with --ohmic"
                    )
                found.append(
                    Rate(key, 0.0, up if static_noise is None else _not_negative("static_noise", static_noise), 0.0)
                )
            else:
                down, up = pair(abs(frequency))
                found.append(Rate(key, frequency, *((down, up) if frequency > 0 else (up, down))))
        return Listing("rates", f"rates of D[C] (down) and D[C†] (up); {self._title()}", Rate._fields, tuple(found))

    def to_qutip(self, cutoff: Cutoff, *, kappa: Kappa, **bath: Any) -> list[Any]:
        """Collapse operators, for a bath as `rates` takes it. No 2π is applied to κ, which is a rate already."""
        from qhb.results import export

        qutip, sizes = export.optional("qutip", "qutip>=5"), export.dimensions(self.oscillator._frame, cutoff)
        channels, jumps = self.channels, []
        for rate in self.rates(kappa, **bath):
            C = qutip.Qobj(channels[rate.channel].to_matrix(sizes), dims=[sizes, sizes])
            jumps += [sqrt(size) * jump for size, jump in ((rate.down, C), (rate.up, C.dag())) if size]
        return jumps

    def _title(self) -> str:
        bases = self.oscillator._frame.bases
        unit = f"; frequencies over {bases[0]}" if len(bases) == 1 else ""
        return f"bath on {self.couples_to}: {self.oscillator.describe()}, through order {self.order}{unit}"

    def _table(self) -> Table:
        rows = [
            (key, term.operator, term._coefficient_text()) for key, C in self.channels.items() for term in C._terms()
        ]
        return ("channel", "operator", "coefficient"), rows

    def _frequency_of(self, C: OperatorSum) -> Series:
        return self._frequency(operators.label(self.oscillator._frame, next(iter(C._series))))

    def _equation(self) -> str:
        rows = []
        for C in self.channels.values():
            frequency = typesetting.signed_sum(self._frequency_of(C).latex_summands())
            rows.append(
                (f"C_{{{frequency}}} =", [line for term in C._terms() for line in term._latex_lines(phase=False)])
            )
        return typesetting.equations(rows)

    def to_dict(self) -> dict[str, Any]:
        channels = {key: C.to_dict()["terms"] for key, C in self.channels.items()}
        return {
            "model": self.oscillator.describe(),
            "order": self.order,
            "couples_to": self.couples_to,
            "channels": channels,
        }
