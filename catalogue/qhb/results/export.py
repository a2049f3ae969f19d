"""Operators as sympy boson expressions, numpy matrices and QuTiP objects."""

import cmath
from collections import defaultdict
from functools import partial, reduce
from importlib import import_module
from math import pi, prod
from typing import TYPE_CHECKING, Any

import numpy as np

from qhb import limits
from qhb.model import operators
from qhb.model.frames import Frame, suffix
from qhb.model.operators import Operator
from qhb.results.substitution import Substitutable
from qhb_builder.errors import InputError, QhbError

if TYPE_CHECKING:
    from qhb.results.sums import Cutoff, OperatorSum


def optional(module: str, extra: str) -> Any:
    try:
        return import_module(module)
    except ImportError:
        raise QhbError(f'this needs {module}; install it with pip install "{extra}"') from None


def dimensions(frame: Frame, cutoff: "Cutoff") -> list[int]:
    sizes = list(cutoff) if isinstance(cutoff, list | tuple) else [cutoff] * len(frame.modes)
    if len(sizes) != len(frame.modes):
        raise InputError(
            f"cutoff has {len(sizes)} entries for {len(frame.modes)} modes; give one number, or one per mode"
        )
    checked = [limits.whole("cutoff", size, 1, limits.STATES) for size in sizes]
    limits.whole("the number of states", prod(checked), 1, limits.STATES)
    return checked


def ladder(size: int, raised: int, lowered: int) -> np.ndarray:
    """The matrix of A†^raised A^lowered."""
    matrix = np.zeros((size, size))
    left = np.arange(max(0, size - max(raised, lowered)))
    weights = [np.sqrt(left + step + 1.0) for power in (raised, lowered) for step in range(power)]
    matrix[left + raised, left + lowered] = np.prod(weights, axis=0) if weights else 1.0
    return matrix


def drive_factor(result: Substitutable, operator: Operator) -> Any:
    """The value of an operator's powers of ξ* and ξ."""
    frame = result.oscillator._frame
    powers = {
        "xi" + suffix(tone): pair
        for tone, *pair in zip(frame.tones, *operators.parts(frame, operator)[2:], strict=True)
        if any(pair)
    }
    xi = result._numbers(set(powers))
    return prod(np.conj(xi[name]) ** starred * xi[name] ** plain for name, (starred, plain) in powers.items())


def components(total: "OperatorSum", cutoff: "Cutoff") -> dict[float, np.ndarray]:
    """The matrix that turns at each frequency."""
    frame = total.oscillator._frame
    sizes = dimensions(frame, cutoff)
    if total.oscillator.hbar != 1:
        raise InputError("a matrix needs hbar = 1; ask for the result again with Oscillator(..., hbar=1)")
    total._numbers({symbol for series in total._series.values() for symbol in series.symbols()})
    weights: dict[tuple[float, Operator, Operator], complex] = defaultdict(complex)
    for term in total._terms():
        weight, frequency = term.value * drive_factor(total, term._operator), total._number(term._turning())
        if np.ndim(weight) or np.ndim(frequency):
            raise InputError("a matrix needs single numbers, not arrays; substitute one point of the sweep")
        weights[(float(frequency), *operators.parts(frame, term._operator)[:2])] += weight
    found: dict[float, np.ndarray] = defaultdict(lambda: np.zeros((prod(sizes),) * 2, dtype=complex))
    for (frequency, Ad, A), weight in weights.items():
        found[frequency] += weight * reduce(np.kron, map(ladder, sizes, Ad, A))
    return dict(found) or {0.0: found[0.0]}


def to_matrix(total: "OperatorSum", cutoff: "Cutoff", t: float) -> Any:
    angle = t * (2 * pi if total._unit else 1)
    return sum(matrix * np.exp(-1j * frequency * angle) for frequency, matrix in components(total, cutoff).items())


def _phase(frequency: float, t: float) -> complex:
    return cmath.exp(-1j * frequency * t)


def to_qutip(total: "OperatorSum", cutoff: "Cutoff", two_pi: bool | None) -> Any:
    if two_pi is None and total._unit:
        raise InputError(
            "this result is in GHz; pass two_pi=True for QuTiP's solvers (rad/ns), or two_pi=False to keep GHz"
        )
    qutip, sizes = optional("qutip", "qutip>=5"), dimensions(total.oscillator._frame, cutoff)
    scale = 2 * pi if two_pi else 1.0
    size = scale if total._symbol == "K" else 1.0
    parts = {f: qutip.Qobj(size * matrix, dims=[sizes, sizes]) for f, matrix in components(total, cutoff).items()}
    if list(parts) == [0.0]:
        return parts[0.0]
    return qutip.QobjEvo([[part, partial(_phase, scale * f)] if f else part for f, part in parts.items()])


def to_sympy(total: "OperatorSum") -> Any:
    import sympy
    from sympy.physics.quantum import Dagger
    from sympy.physics.quantum.boson import BosonOp

    frame = total.oscillator._frame
    A = [BosonOp("A" + suffix(name)) for name in frame.modes]
    xi = [sympy.sympify(total._values.get(name := "xi" + suffix(tone), sympy.Symbol(name))) for tone in frame.tones]
    factors = [*map(Dagger, A), *A, *map(sympy.conjugate, xi), *xi]
    t = sympy.Symbol("t", real=True) * (2 * sympy.pi if total._unit else 1)
    return sympy.Add(
        *(
            term.coefficient * sympy.exp(-sympy.I * term.frequency * t) * sympy.Mul(*map(pow, factors, term._operator))
            for term in total._terms()
        )
    )
