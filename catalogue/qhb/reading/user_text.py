"""The one place where users' files and numbers become data. Their text is never evaluated."""

import codecs
import os
import re
from collections.abc import Sequence
from fractions import Fraction
from math import isfinite
from pathlib import Path

from qhb.support import limits
from qhb.support.errors import InputError, LimitError, quoted

DECIMAL = r"[-+]?(?:[0-9]++\.?+[0-9]*+|\.[0-9]+)(?:[eE][-+]?[0-9]{1,4})?"
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_LOOKALIKES = str.maketrans(
    {"\u2212": "-", "\u2013": "-", "\u00a0": " ", "\u202f": " ", "\u2009": " ", "\ufeff": None, "\u200b": None}
    | {chr(0xFF00 + n): chr(0x20 + n) for n in range(1, 95)}  # the full-width forms of East Asian keyboards
)


def read_text(path: str | os.PathLike[str]) -> str:
    """A text file in any Unicode encoding and with any line ends."""
    try:
        with Path(path).open("rb") as file:
            data = file.read(limits.FILE_BYTES + 1)
    except OSError as error:
        raise InputError(f"cannot read {path} ({error.strerror}); check the path") from None
    if len(data) > limits.FILE_BYTES:
        raise LimitError(
            f"{path} is larger than the limit of {limits.FILE_BYTES:,} bytes; check that it is the right file"
        )
    unmarked = "utf-16-be" if data[:1] == b"\0" else "utf-16-le" if data[1:2] == b"\0" else "utf-8-sig"
    try:
        text = data.decode(next((name for mark, name in _MARKS.items() if data.startswith(mark)), unmarked))
    except UnicodeDecodeError:
        # A legacy code page. Keys and numbers are ASCII in all of them, and anything else is refused where it matters.
        text = data.decode("ascii", errors="replace")
    return re.sub(r"\r+\n?", "\n", text).translate(_LOOKALIKES).rstrip("\x1a\0")


def tidy(text: str) -> str:
    """With a plain minus and plain spaces."""
    return text.translate(_LOOKALIKES).strip()


def without_commas(text: str) -> list[str]:
    """What a number with a comma may mean. 8,970 has two readings."""
    grouped = re.fullmatch(r"[-+]?[1-9][0-9]{0,2}(,[0-9]{3})+(\.[0-9]*)?", text)
    continental = re.fullmatch(r"[-+]?([0-9]*|[1-9][0-9]{0,2}(\.[0-9]{3})+),[0-9]+([eE][-+]?[0-9]+)?", text)
    return [text.replace(".", "").replace(",", ".")] * bool(continental) + [text.replace(",", "")] * bool(grouped)


def comma_remedy(written: Sequence[str]) -> str:
    if len(written) > 1:
        return f"its comma may be a decimal point or part the thousands, so write {' or '.join(written)}"
    return f"use a decimal point and no comma, as in {written[0]}"


def number(name: str, text: str, *, unit: str = "") -> Fraction | float:
    """An integer or a fraction exactly, or a decimal as a float. `unit` is what followed it, for a message."""
    text = tidy(limits.short(name, text))
    if re.fullmatch(r"[-+]?[0-9]{1,100}(/0*[1-9][0-9]{0,99})?", text):
        return Fraction(text)
    if not re.fullmatch(DECIMAL, text) or not isfinite(float(text)):
        readings = [f'"{one}{" " * bool(unit)}{unit}"' for one in without_commas(text[:40])]
        fix = comma_remedy(readings) if readings else "write a finite number, such as 0.25 or 1/4"
        raise InputError(f"{name} is {quoted(f'{text} {unit}'.strip())}; {fix}")
    return float(text)


def complex_number(name: str, text: str) -> Fraction | float | complex:
    """Also ``0.3i`` and ``0.1 - 0.2j``."""
    packed = "".join(tidy(limits.short(name, text)).split()).strip("()")
    if match := re.fullmatch(rf"({DECIMAL}(?=[-+]))?({DECIMAL})\*?[ijIJ]", packed):
        return complex(number(name, match[1] or "0"), number(name, match[2]))
    return number(name, text)
