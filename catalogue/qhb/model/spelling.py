r"""Products of operators as physicists type them: ``a†^3 ξ^2``, ``Ad**2*xi``, ``a†²a²``, ``\xi^* \xi``."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from qhb.support.errors import InputError, quoted

_SUPERSCRIPTS = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹", "0123456789")
_REWRITTEN = [
    (r"\\(?:hat|mathrm|left|right)\b|[$\u0302]", ""),
    (r"\\[,; ]|[·×]|\\cdot", " "),
    (r"[⁰¹²³⁴⁵⁶⁷⁸⁹]+", lambda match: "^" + match[0].translate(_SUPERSCRIPTS)),
    (r"\^\{\s*(\\dagger|†|\*|\\ast)\s*([0-9]+)\s*\}", r"†^\2"),
    (r"\^\{?\s*(?:\\dagger|†|\*(?!\*)|\\ast|\+)\}?|\\dagger|\.dag\(\)|\.conj\(\)|[∗']", "†"),
    (r"(?:ξ|\\xi)\*(?![*0-9])", " xi†"),
    (r"ξ|\\xi", " xi"),
    (r"[{}]", ""),
    (r"\s*(?:\^|\*\*)\s*", "^"),
    (r"\b(?!(?:Ad|xis)(?:_|\b))([A-Za-z]\w*)\*(?=[\s^)]|$)", r"\1†"),
    (r"\|\s*(xi\w*)\s*\|\^([0-9]{0,2}[02468])\b", lambda m: f" {m[1]}†^{int(m[2]) // 2} {m[1]}^{int(m[2]) // 2}"),
    (r"\(\s*([^()\s*^]+)\s*\)", r" \1"),
]
"""Patterns in turn, which leave words, † and ^. A star that clings to a word and to nothing else conjugates it."""
_FACTOR = re.compile(r"[\s*]*([A-Za-z][A-Za-z0-9_]*)(†?)(_\w+)?(†?)(?:\^([0-9]{1,9}))?(†?)")
_PLAIN = re.compile(r"([A-Za-z][A-Za-z0-9_]*)(?:\^([0-9]{1,9}))?")
_TWINS = re.compile(r"(?<![\w*])((?:xi|A|a)(?:_\w+)?)\*\1\b")


class Factor(NamedTuple):
    word: str
    is_starred: bool
    power: int


def _refuse_twins(written: str) -> None:
    """The star of xi*xi may conjugate or multiply, unless other stars multiply."""
    if (twins := _TWINS.search(written)) and written.replace("**", "").count("*") == 1:
        conjugate, square = (written.replace(twins[0], f"{twins[1]}{gap}{twins[1]}") for gap in ("* ", " "))
        raise InputError(f'{quoted(twins[0])} has two readings; write "{conjugate}" or "{square}"')


def factors(written: str) -> Iterator[Factor]:
    """From left to right. What cannot be read comes as a word, which no model has."""
    if all(plain := [_PLAIN.fullmatch(word) for word in written.split(" ")]):  # as qhb stores them
        yield from (Factor(match[1], False, int(match[2] or 1)) for match in plain if match)
        return
    _refuse_twins(written)
    text = written
    for pattern, replacement in _REWRITTEN:
        text = re.sub(pattern, replacement, text)  # type: ignore[call-overload]
    while match := _FACTOR.match(text):
        yield Factor(match[1] + (match[3] or ""), "†" in match[0], int(match[5] or 1))
        text = text[match.end() :].strip()
        if not text:
            return
    yield Factor(text, False, 1)
