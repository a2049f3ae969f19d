"""An element of a netlist, as users give it."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, replace
from numbers import Integral
from typing import TYPE_CHECKING

import numpy as np

from qhb.circuits import electrical
from qhb.circuits.electrical import CHARGING, INDUCTIVE, JOSEPHSON
from qhb.circuits.expansion import Parameter
from qhb.circuits.fields import count, frequency, name_of, read_flux, settle
from qhb.circuits.network.branches import GROUND, NetworkBranch
from qhb.circuits.potentials import PhaseCircuit, SymbolicPotential
from qhb.reading.quantities import Quantity, Real, read
from qhb.support import limits
from qhb.support.errors import InputError, quoted

if TYPE_CHECKING:
    from sympy import Expr

PARTS = (JOSEPHSON, INDUCTIVE, CHARGING)
_UNITS = electrical.UNITS | {"flux": "Φ₀", "junctions": "", "ng": ""}


def node_name(given: object) -> str:
    """``ground``, ``gnd`` and 0 are the ground, and the node 1 is called ``n1``."""
    if isinstance(given, Integral) and not isinstance(given, bool) and 0 <= int(given) < 10**9:
        given = str(given)
    if isinstance(given, str) and given.strip().lower() in (GROUND, "gnd", "0"):
        return GROUND
    if isinstance(given, str) and re.fullmatch("[0-9]{1,9}", given.strip()):
        return f"n{int(given)}"
    if not (name := name_of("a node", given)):
        raise InputError("a node has no name; give it one, such as q1 or ground")
    return name


def _nodes(key: str, given: object) -> tuple[str, str]:
    if not isinstance(given, list | tuple) or len(given) != 2:
        raise InputError(f'{key} is {quoted(given)}; give the two that the element joins, as in ["q1", "ground"]')
    first, second = map(node_name, given)
    if first == second:
        raise InputError(f"both ends are at {first}, which is a loop without inductance; give two different nodes")
    return first, second


def _harmonics(key: str, given: object) -> tuple[Real, ...]:
    if not isinstance(given, list | tuple):
        raise InputError(f'{key} is {quoted(given)}; list E_J2, E_J3, …, as in ["-200 MHz", "10 MHz"]')
    limits.whole(f"the number of {key}", len(given), 0, limits.HARMONICS)
    return tuple(frequency(2000, "any")(f"EJ{p}", value) for p, value in enumerate(given, 2))


@dataclass(frozen=True, eq=False)
class Element:
    """Any of a junction, an inductor and a capacitor, in parallel between two nodes.

    All see one phase, φ = φ_first − φ_second + 2π flux, so a loop needs two elements. Each number may be text with a
    unit, or an array to sweep.

    Args:
        nodes: the names of the two; ``"ground"`` is the ground.
        EJ: a junction, U = −E_J cos φ, in GHz.
        LJ: the same by its inductance, in nH.
        Ic: the same by its critical current, in nA.
        junctions: n of them in series, U = −n E_J cos(φ / n).
        harmonics: E_J2, E_J3, … in GHz. Each adds −E_Jp cos(pφ) to a junction.
        EL: an inductor, U = E_L φ² / 2, in GHz.
        L: the same in nH.
        EC: a capacitor, by e² / 2C in GHz.
        C: the same in fF.
        potential: any further U(φ) in GHz, as a sympy expression in one symbol. Or a circuit of one mode, such as a
            `Potential` or a `Snail`, which brings its E_C and its parameters.
        flux: in flux quanta.
        ng: the offset charge of an island that the junction holds, in Cooper pairs. Only exact results see it.
        name: for drives and `System.vary`. By default the names of its nodes, as in ``q1`` or ``q1_q2``.

    >>> qhb.circuits.Element(("q1", "ground"), LJ="10 nH", C="0.08 pF").C
    80.0
    """

    nodes: tuple[str, str]
    _: KW_ONLY
    EJ: Quantity | None = None
    LJ: Quantity | None = None
    Ic: Quantity | None = None
    junctions: int = 1
    harmonics: Sequence[Quantity] = ()
    EL: Quantity | None = None
    L: Quantity | None = None
    EC: Quantity | None = None
    C: Quantity | None = None
    potential: "PhaseCircuit | Expr | None" = None
    flux: Quantity = 0.0
    ng: Quantity = 0.0
    name: str = ""

    def __post_init__(self) -> None:
        settle(self, nodes=_nodes, junctions=count, harmonics=_harmonics, flux=read_flux, ng=read, name=name_of)
        if isinstance(self.L, int | float) and self.L == 0:
            raise InputError("L is 0, which makes a loop without inductance; give both ends one name, and remove it")
        keys = [key for part in PARTS if (key := electrical.the_one(part, vars(self)))]
        settle(self, **{key: electrical.READERS[key] for key in keys})
        if not keys and self.potential is None:
            raise InputError("the element is empty; give it EJ, LJ or Ic, L or EL, or C or EC")
        if (self.harmonics or self.junctions > 1) and not set(keys) & set(JOSEPHSON):
            raise InputError("junctions and harmonics describe a junction; add EJ, LJ or Ic")
        is_potential = isinstance(self.potential, PhaseCircuit) or hasattr(self.potential, "free_symbols")
        if self.potential is not None and not is_potential:
            raise InputError(f"potential is {quoted(self.potential)}; give an expression or a Potential, in Python")


def branch_of(element: Element) -> NetworkBranch:
    EJ, EL, EC = (electrical.energy_among(part, vars(element)) for part in PARTS)
    masses = [] if EC is None else [1 / (8 * EC)]
    potential = element.potential
    if isinstance(potential, PhaseCircuit):
        masses.append(1 / (8 * potential.EC))
    elif potential is not None:
        potential = SymbolicPotential(potential)
    return NetworkBranch(
        element.name,
        element.nodes,
        mass=sum(masses) if masses else None,
        EL=EL,
        cosines=() if EJ is None else (EJ, *element.harmonics),
        junctions=element.junctions,
        potential=potential,
        flux=element.flux,
        offset_charge=element.ng + getattr(potential, "ng", 0.0),
    )


def _inner(element: Element) -> dict[str, Parameter]:
    """The parameters of a circuit that serves as its potential. They come before its own."""
    return element.potential.adjustable() if isinstance(element.potential, PhaseCircuit) else {}


def parameters_of(element: Element) -> dict[str, Parameter]:
    """Those that it was given."""
    unset = {"flux": 0.0, "ng": 0.0, "junctions": 1}
    values = {key: getattr(element, key) for key in _UNITS}
    given = {key: one for key, one in values.items() if np.ndim(one) or one not in (None, unset.get(key))}
    found = {key: Parameter(value, _UNITS[key]) for key, value in given.items()}
    return found | {f"EJ{p}": Parameter(EJ, "GHz") for p, EJ in enumerate(element.harmonics, 2)} | _inner(element)


def units_of(element: Element) -> dict[str, str]:
    """Every key that can be set: each part that it has, in any of the ways to give that."""
    parts = [part for part in PARTS if electrical.the_one(part, vars(element))]
    found = {key: _UNITS[key] for part in parts for key in part} | {"flux": _UNITS["flux"]}
    if JOSEPHSON in parts:
        found |= {"junctions": "", "ng": ""} | {f"EJ{p}": "GHz" for p in range(2, limits.HARMONICS + 2)}
    return found | {key: parameter.unit for key, parameter in _inner(element).items()}


def adjusted(element: Element, changes: Mapping[str, Quantity]) -> Element:
    inner = {key: value for key, value in changes.items() if key in _inner(element)}
    own = {key: value for key, value in changes.items() if key not in inner and key in _UNITS}
    cleared: dict[str, Quantity] = {key: None for part in PARTS if set(part) & set(own) for key in part}
    harmonics = dict(enumerate(element.harmonics, 2))
    harmonics |= {int(key[2:]): value for key, value in changes.items() if key not in inner and key not in own}
    own["harmonics"] = [harmonics.get(p, 0.0) for p in range(2, max(harmonics, default=1) + 1)]
    if inner and isinstance(element.potential, PhaseCircuit):
        own["potential"] = element.potential.adjusted(inner)
    return replace(element, **cleared | own)
