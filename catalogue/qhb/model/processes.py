"""Processes as people write them: Q:P, or a condition such as ``2 a = b + pump``."""

import re

from qhb.support import limits
from qhb.support.errors import InputError, quoted

NAME = r"[A-Za-z][A-Za-z0-9_]{0,31}"
_RATIO = re.compile(r"\(?\s*([0-9]{1,9})\s*:\s*([0-9]{1,9})\s*\)?")
_PHOTONS = re.compile(rf"([0-9]{{1,9}})?\s*\*?\s*({NAME})")
_HOW = 'write Q:P (such as 3:2), generic, undriven, or a condition such as "2 a = b + pump"'


def ratio(text: str) -> tuple[int, int] | None:
    """The q and p of a process written Q:P, or None if the text has another form."""
    match = _RATIO.fullmatch(limits.short("the process", text))
    if not match:
        return None
    q = limits.whole(f"Q in {match[0]}", int(match[1]), 1, limits.PHOTONS)
    p = limits.whole(f"P in {match[0]}", int(match[2]), 1, limits.PHOTONS)
    return q, p


def process(text: str) -> tuple[int, int]:
    found = ratio(text)
    if found is None:
        raise InputError(f"cannot read the process {quoted(text)}; write it as Q:P, such as 5:3")
    return found


def condition(text: str) -> dict[str, int]:
    """Photon numbers of a resonance condition: those on the left are created, and count as negative."""
    sides = text.split("=")
    if len(sides) != 2:
        raise InputError(f"cannot read the frame or process {quoted(text)}; {_HOW}")
    photons: dict[str, int] = {}
    for side, sign in zip(sides, (-1, 1), strict=True):
        for piece in side.replace("-", "+-").lstrip("+ ").split("+") if side.strip() != "0" else ():
            match = _PHOTONS.fullmatch(piece.strip().removeprefix("-").strip())
            if not match:
                raise InputError(f"cannot read {quoted(piece.strip())} in {quoted(text)}; {_HOW}")
            count = limits.whole(f"the photon number of {match[2]}", int(match[1] or 1), 1, limits.PHOTONS)
            photons[match[2]] = photons.get(match[2], 0) + sign * (-count if "-" in piece else count)
    if not any(photons.values()):
        raise InputError(f"the condition {quoted(text)} always holds; name a resonance, such as a = b + pump")
    return photons
