"""Methods that are evaluated on demand, and once."""

from collections import defaultdict
from collections.abc import Callable, Hashable
from functools import cached_property, wraps
from typing import TypeVar, cast

Method = TypeVar("Method", bound=Callable[..., object])


class Memo:
    """An object with `memoised` methods. Their results go when it goes."""

    @cached_property
    def memo(self) -> dict[str, dict[tuple[Hashable, ...], object]]:
        return defaultdict(dict)


def memoised(method: Method) -> Method:
    name = method.__qualname__

    @wraps(method)
    def cached(self: Memo, *arguments: Hashable) -> object:
        known = self.memo[name]
        if arguments not in known:
            known[arguments] = method(self, *arguments)
        return known[arguments]

    return cast(Method, cached)
