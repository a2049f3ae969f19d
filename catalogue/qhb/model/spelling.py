r"""Products of operators as physicists type them: ``a†^3 ξ^2``, ``Ad**2*xi``, ``a†²a²``, ``\xi^* \xi``."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from qhb.support.errors import quoted

_SUPERSCRIPTS = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹", "0123456789")


def _superscript_as_power(match: re.Match[str]) -> str:
    return "^" + match[0].translate(_SUPERSCRIPTS)


def _modulus_as_product(match: re.Match[str]) -> str:
    """|ξ|^2n is ξ*^n ξ^n."""
    word = match[1]
    half = int(match[2]) // 2
    return f" {word}†^{half} {word}^{half}"


_REWRITINGS = [
    # Hats, dollars and LaTeX's decorations mean nothing.
    (r"\\(?:hat|mathrm|left|right)\b|[$\u0302]", ""),
    # LaTeX's spaces and the signs of a product become spaces.
    (r"\\[,; ]|[·×]|\\cdot", " "),
    (r"[⁰¹²³⁴⁵⁶⁷⁸⁹]+", _superscript_as_power),
    # A dagger and a power in one superscript, as in ^{\dagger 2}.
    (r"\^\{\s*(\\dagger|†|\*|\\ast)\s*([0-9]+)\s*\}", r"†^\2"),
    # Every other mark of the adjoint.
    (r"\^\{?\s*(?:\\dagger|†|\*(?!\*)|\\ast|\+)\}?|\\dagger|\.dag\(\)|\.conj\(\)|[∗']", "†"),
    (r"(?:ξ|\\xi)\*(?![*0-9])", " xi†"),
    (r"ξ|\\xi", " xi"),
    (r"[{}]", ""),
    (r"\s*(?:\^|\*\*)\s*", "^"),
    # A star that follows a word directly, and that no word follows directly: "xi* xi" is ξ*ξ, and "xi * xi" is ξ².
    (r"\b(?!(?:Ad|xis)(?:_|\b))([A-Za-z]\w*)\*(?=[\s^)]|$)", r"\1†"),
    (r"\|\s*(xi\w*)\s*\|\^([0-9]{0,2}[02468])\b", _modulus_as_product),
    # Brackets round a single factor.
    (r"\(\s*([^()\s*^]+)\s*\)", r" \1"),
]
"""Substitutions to make in this order. They leave only words, daggers, powers with ^, and stars that multiply."""
_FACTOR = re.compile(r"[\s*]*(?P<word>[A-Za-z][A-Za-z0-9_]*)†?(?P<owner>_\w+)?†?(?:\^(?P<power>[0-9]{1,9}))?†?")
_PLAIN_FACTOR = re.compile(r"(?P<word>[A-Za-z][A-Za-z0-9_]*)(?:\^(?P<power>[0-9]{1,9}))?")
"""A factor as qhb itself writes it. Stored results are full of these, so they skip the substitutions."""
_STAR_BETWEEN_TWINS = re.compile(r"(?<![\w*])((?:xi|A|a)(?:_\w+)?)\*\1\b")


class Factor(NamedTuple):
    """One factor as it was typed, such as ``a†^3``."""

    word: str
    is_starred: bool
    power: int


def note_on_star(written: str) -> str | None:
    """How ``xi*xi`` or ``A*A`` was read, if the text holds one of these.

    Such a star multiplies, but its writer may have meant the conjugate. There is no such doubt if other stars in the
    text multiply too.
    """
    twins = _STAR_BETWEEN_TWINS.search(written)
    stars = written.replace("**", "").count("*")
    if not twins or stars > 1:
        return None
    word = twins[1]
    as_product = written.replace(twins[0], f"{word} {word}")
    as_conjugate = written.replace(twins[0], f"{word}* {word}")
    return (
        f"the star in {quoted(twins[0])} is read as a product, as in {quoted(as_product)};"
        f" for the conjugate, write {quoted(as_conjugate)}"
    )


def factors(written: str) -> Iterator[Factor]:
    """The factors from left to right. Text that cannot be read is given as one last word, for the caller to refuse."""
    plain = [_PLAIN_FACTOR.fullmatch(word) for word in written.split(" ")]
    if all(plain):
        yield from (Factor(match["word"], False, int(match["power"] or 1)) for match in plain if match)
        return
    text = written
    for pattern, replacement in _REWRITINGS:
        text = re.sub(pattern, replacement, text)  # type: ignore[call-overload]
    while match := _FACTOR.match(text):
        word = match["word"] + (match["owner"] or "")
        yield Factor(word, is_starred="†" in match[0], power=int(match["power"] or 1))
        text = text[match.end() :].strip()
        if not text:
            return
    yield Factor(text, is_starred=False, power=1)
