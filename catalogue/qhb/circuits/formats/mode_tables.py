"""The tables of a system file that give a circuit by its modes, its participations or its matrices."""

from pathlib import Path

from qhb.circuits import electrical, keys
from qhb.circuits.base import Circuit, Mode
from qhb.circuits.electrical import JOSEPHSON
from qhb.circuits.fields import within
from qhb.circuits.keys import Table
from qhb.circuits.kinds.junction import Junction
from qhb.circuits.kinds.modes import RANKS, Nonlinearity
from qhb.circuits.kinds.participations import Participations
from qhb.circuits.network import maxwell
from qhb.reading.quantities import Checked, Quantity
from qhb.reading.solver_exports import read_export
from qhb.support import limits
from qhb.support.errors import InputError

_OF_MATRICES = ("capacitance", "inductance", "across", "ground", "CJ", "unit")
_OF_EIGENMODES = ("frequencies", "participations", "signs")


def beside(folder: Path, key: str, name: object) -> Path:
    """A file that a system file names. A relative path starts from that file's folder."""
    if "\0" in (text := limits.short(key, name)):
        raise InputError(f"{key} is no path; give the name of a file")
    return folder / text.replace("\\", "/")


def mode(given: object) -> Table:
    table = keys.table(given, ["name", "frequency", "lambda", "participation", "sign"], ["participation", "sign"])
    keys.require(table, "frequency")
    if "lambda" in table and {"participation", "sign"} & set(table):
        raise InputError("lambda and participation both give the mode's share; keep one of them")
    return table | {"mode": Mode(table["frequency"], table.get("lambda", 1.0), table.get("name", ""))}


def _plain_modes(modes: list[Table]) -> list[Mode]:
    if not modes:
        raise InputError("there is no mode; add [[modes]] with a frequency")
    has_participation = any({"participation", "sign"} & set(one) for one in modes)
    lacks_lambda = len(modes) > 1 and not all("lambda" in one for one in modes)
    if has_participation or lacks_lambda:
        raise InputError("give every mode a lambda, or, for a junction, give every mode a participation")
    return [one["mode"] for one in modes]


def nonlinearity(given: object, modes: list[Table]) -> Circuit:
    mixers = keys.table(given, RANKS)
    return Nonlinearity({RANKS[name]: g for name, g in mixers.items()}, _plain_modes(modes))


def junction(given: Table, modes: list[Table], folder: Path) -> Circuit:
    known = [*JOSEPHSON, *_OF_MATRICES, *_OF_EIGENMODES, "names", "junctions"]
    table = keys.table(given, known, lists=set(known) - {"CJ", "unit"})
    if not (key := electrical.the_one(JOSEPHSON, table)):
        raise InputError("give the junction either EJ, its inductance LJ or its critical current Ic")
    value = table.pop(key)
    values = value if isinstance(value, list) else [value]
    limits.whole("the number of junctions", len(values), 1, limits.JUNCTIONS)
    EJ = [_josephson_energy(key, one) for one in values]
    if set(table) & set(_OF_MATRICES):
        if modes or set(table) - {*_OF_MATRICES, "names"}:
            raise InputError("the matrices determine the modes; remove [[modes]], and name them with names = [...]")
        if EJ[1:]:
            raise InputError("this form has one junction; list several as elements, beside a table [capacitance]")
        return _from_matrices(EJ[0], table, folder)
    if modes and set(table) - {"junctions"}:
        raise InputError(f"[[modes]] and {min(set(table) - {'junctions'})} both describe the modes; keep one of them")
    if modes and all("participation" in one for one in modes):
        table |= _columns(modes, len(EJ))
    if table or EJ[1:]:
        return _from_eigenmodes(EJ, table, folder)
    return Junction(EJ[0], _plain_modes(modes))


def _josephson_energy(key: str, value: Quantity) -> Quantity:
    if isinstance(value, list):
        raise InputError(f"{key} holds a list within a list; give one value for each junction")
    return electrical.energy_among(JOSEPHSON, {key: value})


def _columns(modes: list[Table], junctions: int) -> Table:
    def row(value: Quantity) -> Quantity:
        return value if isinstance(value, list) else [value]

    return {
        "frequencies": [one["frequency"] for one in modes],
        "participations": [row(one["participation"]) for one in modes],
        "signs": [row(one.get("sign", [1] * junctions)) for one in modes],
        "names": [one.get("name", "") for one in modes],
    }


def _from_matrices(EJ: Quantity, table: Table, folder: Path) -> Circuit:
    keys.require(table, "capacitance")
    unit = table.pop("unit", None)
    if isinstance(table["capacitance"], str):
        matrix, names = maxwell.read_capacitances(beside(folder, "capacitance", table["capacitance"]), unit)
        table = {"names": names} | table | {"capacitance": matrix}
    elif unit is not None:
        table["capacitance"] = maxwell.in_unit(table["capacitance"], unit)
    return Junction.from_matrices(EJ, **table)


def _from_eigenmodes(EJ: list[Quantity], table: Table, folder: Path) -> Circuit:
    keys.require(table, "participations", "frequencies")
    if isinstance(table["frequencies"], str) and table["frequencies"].lower().endswith((".csv", ".txt")):
        table["frequencies"] = _eigenfrequencies(beside(folder, "frequencies", table["frequencies"]))
    if isinstance(table["participations"], str):
        path = beside(folder, "participations", table["participations"])
        with within(str(path)):
            table["participations"] = read_export(path).values
    if EJ[1:] or "junctions" in table:
        return Participations(EJ, **table)
    return Junction.from_participations(EJ[0], **table)


def _eigenfrequencies(path: Path) -> list[Checked]:
    """From Palace's eig.csv."""
    with within(str(path)):
        export = read_export(path)
        if (heading := "re{f}(ghz)") not in (headings := list(map(keys.plain, export.columns))):
            raise InputError("it has no column Re{f} (GHz); give Palace's eig.csv, or list the frequencies")
    return [Checked(value) for value in export.values[:, headings.index(heading)]]
