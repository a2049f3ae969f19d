"""The doubts of a result as lines of its text. A long list is grouped by cause."""

from collections.abc import Iterable, Sequence

from qhb.output.tables import some_of
from qhb.support.doubts import Cause, Doubt
from qhb_builder.remedies import spelt

MOST_IN_FULL = 5
"""So many doubts are still read one by one. A longer list is grouped."""
SMALLEST_GROUP = 3
"""A group takes two lines, so a cause with fewer doubts than this gains nothing by it."""


def _in_full(doubts: Iterable[str]) -> list[str]:
    return [f"# doubt: {doubt}" for doubt in doubts]


def _as_group(cause: Cause, doubts: Sequence[Doubt]) -> list[str]:
    """The first doubt of a cause in full, and a line that counts the others and names what is at fault in them."""
    first, *others = doubts
    summary = f"#   and {len(others)} more with the cause '{cause}'"
    culprits = list(dict.fromkeys(doubt.culprit for doubt in others if doubt.culprit))
    if culprits:
        summary += f": {some_of(culprits)}"
    return [*_in_full([first]), summary]


def lines(doubts: Sequence[str]) -> list[str]:
    """A line for each doubt; or, if there are many, two lines for each cause. Doubts of no named cause all print."""
    if len(doubts) <= MOST_IN_FULL:
        return _in_full(doubts)

    by_cause: dict[Cause, list[Doubt]] = {}
    for text in doubts:
        doubt = text if isinstance(text, Doubt) else Doubt(text)
        by_cause.setdefault(doubt.cause, []).append(doubt)

    grouped = []
    for cause, alike in by_cause.items():
        if cause is Cause.OTHER or len(alike) < SMALLEST_GROUP:
            grouped += _in_full(alike)
        else:
            grouped += _as_group(cause, alike)
    if len(grouped) == len(doubts):
        return _in_full(doubts)
    return [*grouped, spelt(f"# all {len(doubts)} doubts are listed by --format json")]


def without(text: str, doubts: Iterable[str]) -> str:
    """The text of a result, less the lines of some doubts."""
    unwanted = set(_in_full(doubts))
    return "\n".join(line for line in text.split("\n") if line not in unwanted)
