"""Which mixers g_m a model has."""

import re
from collections.abc import Iterable

from qhb.support import limits
from qhb.support.errors import InputError, quoted

Mixers = str | Iterable[int] | None
"""As they are typed: ``"all"``, ``"even"``, ``"3,4"``, or the ranks."""
Ranks = str | tuple[int, ...]
"""``"all"``, ``"even"``, or the ranks in ascending order."""


def _ranks_in(text: str) -> list[int]:
    """The ranks in text such as ``3,4`` or ``g3 g4``."""
    if not re.fullmatch(r"g?[0-9]{1,9}([,\s]+g?[0-9]{1,9})*", limits.short("the mixers", text)):
        raise InputError(f"cannot read the mixers {quoted(text)}; write even, all, or ranks such as 3,4")
    return [int(digits) for digits in re.findall("[0-9]+", text)]


def read_mixers(mixers: Mixers) -> Ranks:
    """The mixers that a user gave, checked and in their standard form. None means all."""
    if mixers is None:
        return "all"
    if isinstance(mixers, str):
        if mixers in ("all", "even"):
            return mixers
        mixers = _ranks_in(mixers)
    given = mixers if isinstance(mixers, Iterable) else [mixers]
    ranks = {limits.whole("a mixer's rank", m, 3, limits.ORDER + 2) for m in given}
    return tuple(sorted(ranks))


def allowed_mixers(mixers: Mixers, order: int) -> tuple[int, ...]:
    """The ranks that can occur through an order."""
    read = read_mixers(mixers)
    if isinstance(read, str):
        return tuple(range(4, order + 3, 2) if read == "even" else range(3, order + 3))
    return tuple(m for m in read if m <= order + 2)


def are_even(mixers: Ranks) -> bool:
    return mixers == "even" if isinstance(mixers, str) else not any(m % 2 for m in mixers)


def union(each: Iterable[Ranks]) -> Ranks:
    """The mixers of several junctions together."""
    each = list(each)
    if all(isinstance(mixers, tuple) for mixers in each):
        return tuple(sorted({int(m) for mixers in each for m in mixers}))
    return "even" if all(map(are_even, each)) else "all"


def mixers_text(mixers: Ranks, *, in_words: bool = False) -> str:
    if isinstance(mixers, str):
        return f"{mixers} mixers" if in_words else mixers
    ranks = ",".join(map(str, mixers)) or "none"
    return f"mixers {ranks}" if in_words else ranks
