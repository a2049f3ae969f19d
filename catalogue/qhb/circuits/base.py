"""What every circuit offers."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import ClassVar, Protocol, Self, TypeVar

import numpy as np

from qhb.circuits import wells
from qhb.circuits.description import Description
from qhb.circuits.drive import Drive
from qhb.circuits.expansion import ExpandedJunction, Expansion, Parameter, Sweep
from qhb.circuits.fields import frequency, name_of, settle, within
from qhb.circuits.tones import Coupling
from qhb.model.mixers import Ranks
from qhb.reading.quantities import Quantity, Real, checked, doubt_about, read
from qhb.support.errors import InputError, announce


class Named(Protocol):
    @property
    def name(self) -> str: ...


Part = TypeVar("Part", bound=Named)


@dataclass(frozen=True, eq=False)
class Mode:
    """A normal mode.

    Args:
        frequency: the bare one, in GHz, or text with a unit.
        lambda_: its share λ of the nonlinear coordinate x = Σ λ (a + a†).
        name: for frames, operators and results.

    >>> qhb.circuits.Mode("5261 MHz", 0.0073, "cavity").frequency
    5.261
    """

    frequency: Quantity
    lambda_: Quantity = 1.0
    name: str = ""

    def __post_init__(self) -> None:
        object.__setattr__(self, "lambda_", read("lambda", self.lambda_))
        settle(self, frequency=frequency(200), name=name_of)


def common_shape(parameters: Mapping[str, Parameter]) -> tuple[int, ...]:
    shapes = [np.shape(parameter.value) for parameter in parameters.values() if np.ndim(parameter.value)]
    try:
        return np.broadcast_shapes(*shapes)
    except ValueError:
        raise InputError(f"arrays of the shapes {shapes} do not broadcast; make one a column, with [:, None]") from None


def doubts_about(parameters: Mapping[str, Parameter]) -> list[str]:
    """Those that their sizes raised when they were read."""
    return [doubt for parameter in parameters.values() if (doubt := doubt_about(parameter.value))]


def changed(part: Part, changes: Mapping[str, Quantity], adjust: Callable[[Part, dict[str, Quantity]], Part]) -> Part:
    """A named part of a circuit, with those of the changes that are addressed to it as ``name.key``."""
    own = {name.partition(".")[2]: value for name, value in changes.items() if name.partition(".")[0] == part.name}
    with within(part.name):
        return adjust(part, own) if own else part


@dataclass(frozen=True, eq=False)
class Circuit(ABC):
    """A circuit holds its own inputs, and is expanded afresh from them whenever one changes.

    Scripts use `describe` and `normal_modes`. Its other methods serve `System`, and are no part of the interface.

    >>> [mode.name for mode in qubit_and_cavity.circuit.normal_modes]
    ['qubit', 'cavity']
    """

    UNITS: ClassVar[Mapping[str, str]] = {}
    """The fields that can be set and swept, with the unit of each."""

    @property
    @abstractmethod
    def expansion(self) -> Expansion:
        """Without tones, over the points of the circuit's own sweep."""

    @property
    def normal_modes(self) -> tuple[Mode, ...]:
        """The modes of the linear circuit. With several junctions, each λ is that of the junction that holds it most.

        >>> qhb.circuits.Transmon(EJ=30, EC=0.15).normal_modes[0].frequency
        6.0
        """
        expansion = self.expansion
        shares = expansion.participations
        largest = shares[abs(shares).mean(axis=-1).argmax(axis=0), np.arange(len(expansion.modes))]
        columns = zip(expansion.sweep.shaped(expansion.frequencies), expansion.sweep.shaped(largest), strict=True)
        return tuple(Mode(checked(f), share, name) for name, (f, share) in zip(expansion.modes, columns, strict=True))

    def coupling(self, drive: Drive, expansion: Expansion) -> Coupling:
        """How a drive acts on the circuit, whose expansion is given over the whole sweep."""
        if drive.pattern:
            raise InputError(
                f"a drive's {drive.pattern_key} names parts of a netlist, and this circuit has none;"
                " give amplitude or xi, or write the circuit as elements"
            )
        k = expansion.generic_frame.mode_index(drive.mode or None)
        sizes = {"modes": len(expansion.modes), "junctions": len(expansion.junctions), "points": expansion.points}
        return Coupling.to_mode(k, drive.couples_to, **sizes)

    def driven(self, drives: Sequence[Drive], sweep: Sweep) -> tuple[Expansion, list[Coupling]]:
        """The expansion over a whole sweep, with junctions that these drives tell apart, and how each drive acts."""
        expansion = self.expansion.over(sweep)
        return expansion, [self.coupling(drive, expansion) for drive in drives]

    def describe(self) -> Description:
        """The circuit as it was understood: its parameters, linear modes, participations and zero-point phases.

        >>> round(qhb.circuits.Transmon(EJ=30, EC=0.15).describe().junctions["junction"]["phi_zps"], 4)
        0.3162
        """
        if self._shape:
            raise InputError("a description takes a single point, not a sweep; give each parameter one value")
        doubts = announce([*self.expansion.doubts, *doubts_about(self.adjustable())])
        return Description(self.expansion, self.adjustable() | self.derived(), doubts)

    def derived(self) -> dict[str, Parameter]:
        """The energies that follow from its parameters, or are fitted to them."""
        return {}

    def adjustable(self) -> dict[str, Parameter]:
        """The parameters, by the names under which they are set and swept."""
        return self._own_fields()

    def _own_fields(self) -> dict[str, Parameter]:
        names = [one.name for one in fields(self) if one.name in self.UNITS]
        return {name: Parameter(getattr(self, name), self.UNITS[name]) for name in names}

    def accepts(self, name: str) -> bool:
        """Whether `adjusted` takes this name. It may take more than the circuit was made from."""
        return name in self.adjustable()

    def unit(self, name: str) -> str:
        """That of a bare number, for a name that it accepts."""
        return self.adjustable().get(name, Parameter(0, "GHz")).unit

    def adjusted(self, changes: Mapping[str, Quantity]) -> Self:
        """A copy with other values for parameters that it accepts."""
        return replace(self, **changes)

    @cached_property
    def _shape(self) -> tuple[int, ...]:
        return common_shape(self.adjustable())


class OneJunction(Circuit):
    """A circuit whose nonlinearity lies in one coordinate x = Σ λ_k (a_k + a_k†)."""

    @property
    @abstractmethod
    def mixers(self) -> Ranks:
        """``"even"``, ``"all"``, or the ranks that are not zero."""

    @abstractmethod
    def g(self, m: int) -> Real:
        """The mixer g_m in GHz, where H holds (g_m / m) x^m.

        Args:
            m: its rank, from 3.

        >>> round(float(qhb.circuits.Transmon(EJ=30, EC=0.15).g(4)), 9)
        -0.05
        """

    @property
    @abstractmethod
    def phi_zps(self) -> Real | None:
        """The zero-point spread of the phase, or None if the circuit has no phase."""

    @abstractmethod
    def _anharmonic(self, x: np.ndarray) -> np.ndarray: ...

    @abstractmethod
    def _with_well(self, junction: ExpandedJunction) -> ExpandedJunction:
        """The junction, with what the circuit knows of its potential far from the minimum."""

    @cached_property
    def expansion(self) -> Expansion:
        modes = self.normal_modes
        shares = np.array([np.broadcast_to(mode.lambda_, self._shape) for mode in modes])
        junction = ExpandedJunction("", shares, self.mixers, self.g, self._anharmonic, phase=self.phi_zps)
        frequencies = {mode.name: mode.frequency for mode in modes}
        if len(frequencies) < len(modes):
            raise InputError(f"two modes share a name among {', '.join(mode.name for mode in modes)}; rename one")
        return Expansion.of(self._shape, frequencies, [self._with_well(junction)])

    def _along_first_axis(self, values: np.ndarray) -> np.ndarray:
        """Values of the coordinate, shaped to broadcast against the sweep."""
        return wells.along_first_axis(values, len(self._shape))
