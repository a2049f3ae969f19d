"""Methods that are evaluated on demand, and only once for each set of arguments."""

from collections import defaultdict
from collections.abc import Callable, Hashable
from functools import cached_property, wraps
from typing import TypeVar, cast

Method = TypeVar("Method", bound=Callable[..., object])

_UNKNOWN = object()


class Memo:
    """The base of a class with `memoised` methods.

    The results are stored on the object, so they are freed with it. `functools.cache` would keep both alive for ever.
    """

    @cached_property
    def memo(self) -> dict[str, dict[tuple[Hashable, ...], object]]:
        """The results so far, by the name of the method and then by its arguments."""
        return defaultdict(dict)


def memoised(method: Method) -> Method:
    """Make a method of a `Memo` remember its results. Its arguments must be hashable, and given by position."""
    name = method.__qualname__

    @wraps(method)
    def cached(self: Memo, *arguments: Hashable) -> object:
        known = self.memo[name]
        result = known.get(arguments, _UNKNOWN)
        if result is _UNKNOWN:
            result = known[arguments] = method(self, *arguments)
        return result

    return cast(Method, cached)
