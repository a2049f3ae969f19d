"""Figures for a reader: a unit beside each, in a fitting scale, with the digits that its error supports."""

import re
from collections.abc import Mapping
from math import floor, isfinite, log10

from qhb.output.tables import Table

SCALES = {"GHz": 1.0, "MHz": 1e-3, "kHz": 1e-6, "Hz": 1e-9}
ALIKE = 30
"""A column whose sizes lie within this factor has one scale."""
DIGITS = 7
MOST_DIGITS = 10
"""Those of a figure without an error, and the most of any."""


def scale_of(size: float) -> str:
    """The unit in which a frequency in GHz is 1 or more. Zero stays in GHz."""
    return next((unit for unit, scale in SCALES.items() if abs(size) >= scale), "Hz" if size else "GHz")


def _with_error(value: float, error: float | None) -> str:
    if not error or not isfinite(error):
        return f"{value + 0:.{DIGITS}g}" + " ± inf" * bool(error)
    size = floor(log10(max(abs(value), error)))
    last = max(floor(log10(error / 3)), size + 1 - MOST_DIGITS)  # an error has two digits up to 29, and else one
    if not -7 < size < 7:
        power = 10.0**size
        return f"({_with_error(value / power, error / power)})e{size}"
    shown = (round(number, -last) + 0 for number in (value, max(error, 10.0**last)))
    return " ± ".join(f"{number:.{max(0, -last)}f}" for number in shown)


def figure(value: float | None, error: float | None = None, unit: str = "GHz", *, scale: str = "") -> str:
    """Such as ``-159.55 ± 0.04 MHz``. A frequency is given in GHz, and is shown in `scale` or in one that fits.

    >>> figure(-0.1595461, 4.2e-5), figure(2.5e-7, 1.3e-7), figure(0.5, unit="")
    ('-159.55 ± 0.04 MHz', '250 ± 130 Hz', '0.5')
    """
    if value is None or not isfinite(value):
        return "-"
    if unit == "GHz":
        unit = scale or scale_of(max(abs(value), error or 0))
        value, error = value / SCALES[unit], error and error / SCALES[unit]
    return f"{_with_error(value, error)} {unit}".rstrip()


def as_latex(figures: str) -> str:
    """For math mode."""
    return re.sub(r" ([A-Za-z]+)", r"\\,\\mathrm{\1}", figures).replace("±", r"\pm")


def rough(frequency: float) -> str:
    """One in GHz, to two digits."""
    return figure(float(f"{frequency:.2g}"))


def by_row(table: Table, units: Mapping[str, str]) -> Table:
    """From rows of a name, a value, its error and further values. A name that has no unit is in GHz."""
    header, rows = table
    found = []
    for name, value, error, *more in rows:
        unit = units.get(str(name), "GHz")
        others = ["" if one is None else figure(one, None, unit) for one in more]  # type: ignore[arg-type]
        found.append((name, figure(value, error, unit), *others))  # type: ignore[arg-type]
    return (*header[:2], *header[3:]), found


def by_column(table: Table, units: Mapping[str, str], errors: Mapping[str, str] | None = None) -> Table:
    """The columns that have a unit, each joined with NAME_error, or with the column in `errors`."""
    header, rows = table
    columns: dict[str, list] = {name: [row[n] for row in rows] for n, name in enumerate(header)}
    for name, unit in units.items():
        if name in columns:
            spread = columns.pop((errors or {}).get(name, f"{name}_error"), [None] * len(rows))
            sizes = sorted(abs(value) for value in columns[name] if value)
            scale = scale_of(sizes[-1]) if sizes and sizes[-1] < ALIKE * sizes[len(sizes) // 10] else ""
            pairs = zip(columns[name], spread, strict=True)
            columns[name] = [figure(value, error, unit, scale=scale) for value, error in pairs]
    return list(columns), list(zip(*columns.values(), strict=True))
