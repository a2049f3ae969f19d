"""TOML as people type it: with curly quotes, and with quantities such as ``EJ = 30 GHz`` that lack their quotes."""

import re
import tomllib
from contextlib import suppress

from qhb.circuits.keys import Table
from qhb.reading.user_text import DECIMAL, comma_remedy, without_commas
from qhb.support.errors import InputError, quoted

LONGEST_LINE = 200
"""A refusal looks at no more than so many characters of the line at fault."""

_STRAIGHT_QUOTES = str.maketrans({"\u201c": '"', "\u201d": '"', "\u201e": '"', "\u2018": "'", "\u2019": "'"})

_STRING_OR_COMMENT = r"""\"{3}(?s:.*?)\"{3}|'{3}(?s:.*?)'{3}|"(?:[^"\\\n]|\\.)*"|'[^'\n]*'|#.*"""
"""The four kinds of string in TOML, and a comment. Nothing within these is changed."""
_BEFORE_A_VALUE = r"[=\[][ \t]*|,\s+|(?<![0-9]),"
"""An equals sign, a bracket or a comma. A comma between two digits does not count: it may be that of 8,970 MHz."""
_QUANTITY = rf"(?>{DECIMAL})[ \t]*(?:[^\W\d_]\w{{0,7}}|°)"
"""A number and a short word, which is its unit."""
_AFTER_A_VALUE = r"[ \t]*(?:[,\]}#]|$)"
_UNQUOTED_QUANTITY = re.compile(
    rf"{_STRING_OR_COMMENT}|(?P<before>{_BEFORE_A_VALUE})(?P<quantity>{_QUANTITY})(?={_AFTER_A_VALUE})", re.MULTILINE
)

_NUMBER_WITH_COMMA = re.compile(
    r"(?P<key>\w+) *= *(?P<number>[-+]?[0-9.]+,[0-9.,]*[0-9]) *(?P<unit>[^\W\d]\w*+(?! *=))?"
)
"""Such as ``C = 5,5 fF``. A word that an equals sign follows is the next key, and no unit."""
_PLAIN_WORDS = re.compile(r"[-+.\w :]+")
"""A value that would be right as a string, such as ``transmon`` or ``3:2``."""


def parse(text: str) -> Table:
    """The tables in a text. A mistake is refused with its line and a remedy."""
    text = text.translate(_STRAIGHT_QUOTES)
    with suppress(RecursionError, ValueError):
        return tomllib.loads(text)
    try:
        return tomllib.loads(_UNQUOTED_QUANTITY.sub(_with_quotes, text))
    except (RecursionError, ValueError) as error:
        raise _refusal(text, str(error)) from None


def _with_quotes(match: re.Match[str]) -> str:
    if not match["quantity"]:
        return match[0]  # a string or a comment
    return f'{match["before"]}"{match["quantity"]}"'


def _refusal(text: str, complaint: str) -> InputError:
    """The refusal of a text, from the complaint of the TOML parser. One that names no line is about the last line."""
    place = re.search(r"at line (\d+)", complaint)
    last_line_number = text.rstrip().count("\n") + 1
    number = int(place[1]) if place else last_line_number
    line = text.split("\n")[number - 1]
    statement, _, _ = line.partition("#")
    key, _, value = map(str.strip, statement[:LONGEST_LINE].partition("="))
    return InputError(f"line {number}, {quoted(key)}: {_remedy(key, value, complaint)}")


def _remedy(key: str, value: str, complaint: str) -> str:
    rewritten = _without_the_comma(f"{key} = {value}")
    if rewritten:
        return comma_remedy(rewritten)
    is_repeated_key = "overwrite" in complaint
    if _PLAIN_WORDS.fullmatch(value) and not is_repeated_key:
        return f'put the value in quotes, as in {key} = "{value}"'
    reason, _, _ = complaint.partition(" (at")
    return f"this is not TOML ({reason[:80]})"


def _without_the_comma(statement: str) -> list[str]:
    """Each way to write ``key = number`` correctly, if the statement holds a number with a comma."""
    found = _NUMBER_WITH_COMMA.search(statement)
    if not found:
        return []
    values = without_commas(found["number"][:40])
    if found["unit"]:
        values = [f'"{number} {found["unit"]}"' for number in values]
    return [f"{found['key']} = {value}" for value in values]
