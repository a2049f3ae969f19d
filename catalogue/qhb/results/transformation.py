"""The change of frame between the lab and the effective Hamiltonian."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import reduce
from math import pi
from typing import Any

from qhb.model import drives, operators
from qhb.model.frames import suffix
from qhb.model.operators import Operator
from qhb.model.series import Series
from qhb.results import typesetting
from qhb.results.base import Table, Typeset
from qhb.results.substitution import Substitutable
from qhb.results.sums import Cutoff, OperatorSum
from qhb_builder.errors import InputError

Coefficients = Mapping[Operator, Series]


def by_frequency(result: Substitutable, coefficients: Coefficients, symbol: str) -> dict[str, OperatorSum]:
    """Fourier components, keyed by their frequency over ω_d in a (q:p) frame, and by its expression in any other."""
    frame = result.oscillator._frame
    grouped: dict[tuple, dict[Operator, Series]] = defaultdict(dict)
    for operator, series in coefficients.items():
        grouped[frame.frequency(operators.label(frame, operator))][operator] = series
    found = {}
    for form, group in sorted(grouped.items()):
        key = str(form[0]) if len(form) == 1 else result._frequency(operators.label(frame, next(iter(group)))).text()
        found[key] = OperatorSum(
            result.oscillator, result.order, group, _symbol=symbol, _values=result._values, _unit=result._unit
        )
    return found


@dataclass(frozen=True, eq=False, repr=False)
class Transformation(Substitutable, Typeset):
    """The annihilator of the displaced frame is a = exp(S/iħ) A exp(−S/iħ) = B + μ.

    Each monomial turns at the frequency of its label, so these operators include the frame's rotation.
    """

    _W: Coefficients
    _b: tuple[Coefficients, ...]
    _B: tuple[Coefficients, ...]
    _drives: tuple[tuple[int, str], ...] | None = field(default=None, kw_only=True)

    def _sum(self, coefficients: Coefficients, symbol: str, imaginary: bool = False) -> OperatorSum:
        shared: dict[str, Any] = {"_values": self._values, "_unit": self._unit, "_imaginary": imaginary}
        return OperatorSum(self.oscillator, self.order, coefficients, _symbol=symbol, **shared)

    @property
    def generator(self) -> OperatorSum:
        """The Hermitian generator S."""
        return self._sum(self._W, "S", imaginary=True)

    def annihilator(self, mode: str | None = None) -> OperatorSum:
        """a, written in the effective frame. Put it in an observable to take that observable to the lab."""
        return self._sum(self._b[self.oscillator._mode(mode)], "a")

    def resonant(self, mode: str | None = None) -> OperatorSum:
        """The dressed resonant excitation B."""
        return self._sum(self._B[self.oscillator._mode(mode)], "B")

    def micromotion(self, mode: str | None = None) -> dict[str, OperatorSum]:
        """μ = a − B, by frequency."""
        b, B = self._b[k := self.oscillator._mode(mode)], self._B[k]
        mu = {
            o: left
            for o in b.keys() | B.keys()
            if (left := Series.total([(1, b.get(o, Series())), (-1, B.get(o, Series()))]))
        }
        return by_frequency(self, mu, r"\mu")

    def unitary(self, cutoff: Cutoff, *, t: float = 0.0, couples_to: str = "momentum") -> Any:
        """The matrix U(t) that takes a state of the effective frame to the lab. An observable O there is U† O U here.

        It is the drive's displacement, times the frame's rotation, times exp(iS). The cutoff must hold the displaced
        state.

        Args:
            couples_to: how every drive couples to the first mode. A system's own drives override it.
        """
        import numpy as np
        from scipy.linalg import expm

        from qhb.results import export

        frame = self.oscillator._frame
        sizes, angle = export.dimensions(frame, cutoff), t * (2 * pi if self._unit else 1)
        turning = [self._number(self._frequency(frame.unit(index))) for index in range(frame.size)]
        alpha = np.zeros(len(sizes), dtype=complex)
        for l, (k, coupling) in enumerate(self._drives or [(0, drives.coupling(couples_to))] * len(frame.tones)):
            names = ["xi" + suffix(frame.tones[l]), self.oscillator._deltas().get(k), self.oscillator._lambdas().get(k)]
            xi, delta, participation = (self._numbers({name})[name] if name else 0 for name in names)
            omega_d = turning[len(sizes) + l]
            plus, minus = drives.response(
                turning[k] + delta, omega_d, coupling, resonant=(k, l) in frame.resonant_drives
            )
            amplitude = xi / (participation or 1) / (plus + minus) * np.exp(-1j * omega_d * angle)
            alpha[k] += amplitude * plus + np.conj(amplitude * minus)
        displacements = [
            expm(a * export.ladder(n, 1, 0) - np.conj(a) * export.ladder(n, 0, 1))
            for a, n in zip(alpha, sizes, strict=True)
        ]
        rotation = reduce(
            np.kron, [np.exp(-1j * w * angle * np.arange(n)) for w, n in zip(turning, sizes, strict=False)]
        )
        return reduce(np.kron, displacements) * rotation @ expm(1j * self.generator.to_matrix(sizes, t=t))

    def to_lab(self, state: Any, *, t: float = 0.0, couples_to: str = "momentum", cutoff: Cutoff | None = None) -> Any:
        """A state vector or density matrix (numpy or QuTiP) of the effective frame, as it is in the lab."""
        import numpy as np

        is_qutip = hasattr(state, "dims")
        array = state.full() if is_qutip else np.asarray(state)
        U = self.unitary(cutoff or (state.dims[0] if is_qutip else len(array)), t=t, couples_to=couples_to)
        if len(U) != len(array):
            raise InputError(
                f"the state has {len(array)} entries and the modes have {len(U)} states; give cutoff per mode"
            )
        moved = U @ array @ U.conj().T if array.ndim == 2 and array.shape[1] > 1 else U @ array
        return type(state)(moved, dims=state.dims) if is_qutip else moved

    def _parts(self) -> dict[str, OperatorSum]:
        parts = {"S": self.generator}
        for mode in self.oscillator._frame.modes:
            parts["B" + suffix(mode)] = self.resonant(mode)
            parts |= {f"mu{suffix(mode)} at {key}": part for key, part in self.micromotion(mode).items()}
        return parts

    def _title(self) -> str:
        return f"transformation: {self.oscillator.describe()}, through order {self.order}"

    def _table(self) -> Table:
        rows = [
            (name, term.operator, term._coefficient_text())
            for name, part in self._parts().items()
            for term in part._terms()
        ]
        return ("part", "operator", "coefficient"), rows

    def _equation(self) -> str:
        return typesetting.equations(
            [(rf"\text{{{name.replace('_', ' ')}}} =", part._row()[1]) for name, part in self._parts().items()]
        )

    def to_dict(self) -> dict[str, Any]:
        def terms(part: OperatorSum) -> dict[str, str]:
            return part.to_dict()["terms"]

        data = {"model": self.oscillator.describe(), "order": self.order, "generator": terms(self.generator)}
        for mode in self.oscillator._frame.modes:
            data["resonant" + suffix(mode)] = terms(self.resonant(mode))
            data["micromotion" + suffix(mode)] = {key: terms(part) for key, part in self.micromotion(mode).items()}
        return data
