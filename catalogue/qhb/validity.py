"""The warning that a result lies outside the range in which the method holds."""

import warnings
from collections.abc import Iterable


class ValidityWarning(UserWarning):
    """The result is outside the method's range of validity. The message gives the reason."""


def announce(reasons: Iterable[str]) -> tuple[str, ...]:
    """Warn once of each reason, and return them for the result to carry."""
    distinct = tuple(dict.fromkeys(reasons))
    for reason in distinct:
        warnings.warn(reason, ValidityWarning, stacklevel=4)
    return distinct
