"""The lines and the stretches of a landscape as tables, text and plain data."""

from collections.abc import Sequence

import numpy as np

from qhb.model.processes import ratio
from qhb.output import readable
from qhb.output.numbers import plain
from qhb.output.printing import Json
from qhb.output.tables import Table, aligned
from qhb.predictions.landscape.line import DIAGRAMS, NamedLevel, ResonanceLine
from qhb.predictions.landscape.readout import ReadoutVerdict
from qhb.predictions.landscape.stretches import Range
from qhb.support.doubts import Cause, Doubt
from qhb_builder.remedies import spelt

FIGURES = ("weak_drive_frequency", "drive_frequency", "error", "rabi")
COLUMNS = ("process", "level", *FIGURES, "rabi_error", "xi_squared", "method", "doubtful")
FURTHER_COLUMNS = ("coexisting", "stark_shift", "order", "q", "p")
"""Every CSV has these and `COLUMNS`. Programs read the columns by their places too, so a new one goes at the end."""
FIRST_FOR_RATIOS = ("q", "p", "level", *FIGURES, "coexisting", "doubtful")
"""Where processes are written Q:P, the CSV begins with these of its columns."""
COLUMNS_FOR_READERS = (*COLUMNS, "coexisting")
DIGITS = {"weak_drive_frequency": 6, "xi_squared": 3}
"""The digits that a reader is shown of the figures that have no error beside them."""
PRINTED = 40
"""The text lists the first so many lines, and every further one that carries no doubt."""


def _as_typed(level: NamedLevel) -> str:
    """A level as ``--level`` takes it."""
    if not isinstance(level, dict):
        return str(level)
    filled = [f"{mode}={quanta}" for mode, quanta in level.items() if quanta]
    return ",".join(filled) or "0"


def _cells(line: ResonanceLine) -> dict[str, object]:
    """A line's entry in every column. The figures are those at the full drive, but for the weak-drive frequency."""
    q, p = ratio(line.process) or (None, None)
    cells: dict[str, object] = {
        "q": q,
        "p": p,
        "process": line.process,
        "level": _as_typed(line.level),
        "weak_drive_frequency": plain(line.drive_frequency[0]),
        "coexisting": " ".join(f"({process})" for process in line.coexisting),
        "doubtful": bool(line.doubts),
        "method": line.method,
        "order": line.order,
    }
    for name in ("drive_frequency", "error", "rabi", "rabi_error", "xi_squared", "stark_shift"):
        cells[name] = plain(getattr(line, name)[-1])
    return cells


def for_programs(lines: Sequence[ResonanceLine], *, writes_ratios: bool) -> Table:
    """A row for each line. The columns q and p are empty for a process that is not written Q:P."""
    first = FIRST_FOR_RATIOS if writes_ratios else ()
    header = list(dict.fromkeys([*first, *COLUMNS, *FURTHER_COLUMNS]))
    rows = []
    for line in lines:
        cells = _cells(line)
        rows.append([cells[name] for name in header])
    return header, rows


def for_readers(lines: Sequence[ResonanceLine]) -> Table:
    """A row for each line, with a unit and an error beside its figures."""
    rows = []
    for line in lines:
        cells = _cells(line)
        for name, digits in DIGITS.items():
            if cells[name] is not None:
                cells[name] = float(f"{cells[name]:.{digits}g}")
        rows.append([cells[name] for name in COLUMNS_FOR_READERS])
    units = dict.fromkeys(("weak_drive_frequency", "drive_frequency", "rabi"), "GHz")
    return readable.by_column((COLUMNS_FOR_READERS, rows), units, errors={"drive_frequency": "error"})


def as_plain_data(line: ResonanceLine) -> Json:
    attributes = line._asdict()
    data = {name: plain(value) if isinstance(value, np.ndarray) else value for name, value in attributes.items()}
    return data | {"doubts": tuple(map(str, line.doubts)), "causes": [doubt.cause.value for doubt in line.doubts]}


def readout_as_plain_data(readout: ReadoutVerdict) -> Json:
    first = readout.first_collision
    return readout._asdict() | {"first_collision": first._asdict() if first else None}


def readout_as_text(readout: ReadoutVerdict) -> str:
    """The verdict on a resonator's own frequency, and the photon numbers that go with it."""
    first = readout.first_collision
    if first is None:
        collision = f"none is expected up to {readout.searched_up_to:.0f} photons"
    else:
        decimals = 0 if first.error >= 2 else 1
        collision = (
            f"at {first.photons:.{decimals}f} ± {max(first.error, 0.1):.{decimals}f} photons: {first.process} from"
            f" level {_as_typed(first.level)}, with a Rabi strength of about {1e3 * first.rabi:.2g} MHz"
        )
    rows = [
        f"# {readout.mode} at its own frequency, {readout.frequency:.5f} GHz ({readout.method})",
        f"verdict          {readout.verdict}, for up to {readout.photons:g} photons",
        f"first collision  {collision}",
        f"free up to       {int(readout.free_up_to)} photons, with all errors allowed for",
    ]
    return "\n".join(rows)


def lines_as_text(title: str, lines: Sequence[ResonanceLine]) -> str:
    shown = [line for place, line in enumerate(lines) if place < PRINTED or not line.doubts]
    parts = [f"# {title}", aligned(for_readers(shown)) if shown else "none"]
    if len(shown) < len(lines):
        parts.append(f"# and {len(lines) - len(shown)} more that are in doubt, which CSV and JSON list")
    return "\n".join(parts)


def stretches_as_text(title: str, stretches: Sequence[Range], peaks: Sequence[float | None] | None = None) -> str:
    """A table of stretches, with the largest P of an exact map in each if that is given."""
    header = ["from", "to"]
    rows: list[list[object]] = [[f"{low:.5f} GHz", f"{high:.5f} GHz"] for low, high in stretches]
    if peaks is not None:
        header.append("largest_exact_P")
        for row, peak in zip(rows, peaks, strict=True):
            row.append(peak)
    table = aligned((header, rows)) if rows else "none"
    return f"# {title}\n{table}"


def doubts_as_text(lines: Sequence[ResonanceLine]) -> str:
    """The reasons to doubt the traced lines: one row for each cause. It is empty if there are none.

    A row has the first doubt of its cause in full, and counts the other lines that have such a doubt.
    """
    by_cause: dict[Cause, list[Doubt]] = {}
    for line in lines:
        if line.method == DIAGRAMS:
            first_of_each_cause = {doubt.cause: doubt for doubt in reversed(line.doubts)}
            for cause, doubt in first_of_each_cause.items():
                by_cause.setdefault(cause, []).append(doubt)
    if not by_cause:
        return ""

    rows = [spelt("# why lines are doubtful; --format json has every reason")]
    for cause, (first, *others) in by_cause.items():
        count = f"{1 + len(others)} lines, such as " if others else ""
        rows.append(f"# {cause}: {count}{spelt(first)}")
    return "\n".join(rows)
