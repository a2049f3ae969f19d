"""A circuit as it was understood."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import combinations_with_replacement

import numpy as np

from qhb.circuits.expansion import ExpandedJunction, Expansion, Parameter
from qhb.model.mixers import are_even
from qhb.output import tables
from qhb.output.numbers import plain
from qhb.output.printing import Json, Result
from qhb.output.tables import Table

_JUNCTION_UNITS = {"phi_zps": "rad", "g3": "GHz", "g4": "GHz", "depth": "GHz", "other_well": "GHz"}


@dataclass(frozen=True, eq=False, repr=False)
class Description(Result):
    """A circuit's parameters, its linear modes and its junctions. It needs no diagram.

    Attributes:
        warnings: the reasons to doubt its input.

    >>> qhb.circuits.Transmon(EJ=30, EC=0.15).describe().modes
    {'mode': 6.0}
    """

    _expansion: Expansion
    _parameters: Mapping[str, Parameter]
    warnings: tuple[str, ...]

    @property
    def parameters(self) -> dict[str, float]:
        """Those that were given, and the energies in GHz that follow from them or were fitted."""
        return {name: np.asarray(one.value, dtype=float).item() for name, one in self._parameters.items()}

    @property
    def modes(self) -> dict[str, float]:
        """Each mode's bare frequency in GHz, which is not its f01."""
        names = [name or "mode" for name in self._expansion.modes]
        return dict(zip(names, self._expansion.frequencies[:, 0].tolist(), strict=True))

    @property
    def junctions(self) -> dict[str, Json]:
        """Each one's zero-point phase, mixers and wells, and by mode its ``lambda`` and energy ``participations``."""
        return {one.name or "junction": self._junction(one) for one in self._expansion.junctions}

    def _junction(self, junction: ExpandedJunction) -> Json:
        shares = junction.participations[:, 0]
        figures = {
            "phi_zps": np.nan if junction.phase is None else junction.phase * np.linalg.norm(shares),
            "g3": junction.g(3) + 0.0,
            "g4": junction.g(4),
            "depth": junction.depth,
            "other_well": junction.other_well,
        }
        found = {key: plain(np.asarray(value).item()) for key, value in figures.items()}
        found["lambda"] = dict(zip(self.modes, shares.tolist(), strict=True))
        curvature = junction.curvature
        if curvature is None and junction.EJ is not None and junction.phase is not None:
            curvature = junction.EJ * junction.phase**2
        if curvature is not None:
            energies = 2 * curvature * shares**2 / self._expansion.frequencies[:, 0]
            found["participations"] = dict(zip(self.modes, energies.tolist(), strict=True))
        return found

    @property
    def first_order(self) -> dict[tuple[str, str], float]:
        """The anharmonicities 3 Σ g₄ λ⁴ and cross-Kerrs 6 Σ g₄ λ² λ′² in GHz, by pair of modes, as QuCAT lists them.

        It is empty if there are odd mixers, which count as much. `System.spectrum` gives the true figures.
        """
        expansion = self._expansion
        if not are_even(expansion.mixers):
            return {}
        squares = expansion.participations[..., 0] ** 2
        kerr = 6 * squares.T * [one.g(4).item() for one in expansion.junctions] @ squares
        names = list(self.modes)
        pairs = combinations_with_replacement(range(len(names)), 2)
        return {(names[k], names[l]): float(kerr[k, l]) / (2 if k == l else 1) for k, l in pairs}

    def _title(self) -> str:
        modes = tables.counted(len(self.modes), "mode")
        return f"the circuit as it was understood: {modes} and {tables.counted(len(self.junctions), 'junction')}"

    def _rows(self) -> Iterator[tuple[str, str, float, str]]:
        for name, value in self.parameters.items():
            yield "parameter", name, value, self._parameters[name].unit
        for name, value in self.modes.items():
            yield "bare_frequency", name, value, "GHz"
        for name, junction in self.junctions.items():
            yield from (
                (key, name, junction[key], u) for key, u in _JUNCTION_UNITS.items() if junction[key] is not None
            )
            for key in ("lambda", "participations"):
                for mode, value in junction.get(key, {}).items():
                    yield key.removesuffix("s"), f"{name} {mode}", value, ""
        for pair, value in self.first_order.items():
            kind = "anharmonicity" if pair[0] == pair[1] else "cross_kerr"
            yield f"first_order_{kind}", " ".join(dict.fromkeys(pair)), value, "GHz"

    def _table(self) -> Table:
        return ("quantity", "of", "value", "unit"), list(self._rows())

    def _text(self) -> str:
        """One small table for each kind of thing."""
        junctions = self.junctions
        parameters = [(name, value, self._parameters[name].unit) for name, value in self.parameters.items()]
        figures = [(name, *(_short(one[key]) for key in _JUNCTION_UNITS)) for name, one in junctions.items()]
        sections: dict[str, Table] = {
            "parameters": (("name", "value", "unit"), parameters),
            "linear modes, in GHz": (("mode", "bare_frequency"), list(self.modes.items())),
            "junctions, with energies in GHz": (("junction", *_JUNCTION_UNITS), figures),
        }
        for key, title in (("participations", "energy participations"), ("lambda", "lambda")):
            rows = [(name, *map(_short, one[key].values())) for name, one in junctions.items() if key in one]
            sections[title] = ("junction", *self.modes), rows
        kerr = self.first_order
        rows = [(k, *(_short(kerr.get((k, l))) for l in self.modes)) for k in self.modes if kerr]
        sections["anharmonicities and cross-Kerrs to first order only, in GHz"] = ("mode", *self.modes), rows
        blocks = [f"# {title}\n{tables.aligned(table)}" for title, table in sections.items() if table[1]]
        return "\n\n".join([f"# {self._title()}", *blocks])

    def to_dict(self) -> Json:
        return {
            "unit": "GHz",
            "parameters": {
                name: {"value": v, "unit": self._parameters[name].unit} for name, v in self.parameters.items()
            },
            "modes": list(self.modes),
            "bare_frequencies": self.modes,
            "junctions": self.junctions,
            "first_order": [{"modes": list(pair), "value": value} for pair, value in self.first_order.items()],
            "warnings": list(self.warnings),
        }


def _short(value: float | None) -> str:
    return "-" if value is None else f"{value:.6g}"
