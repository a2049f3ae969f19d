"""`help()` explains everything public: the exported names, and every class that can be reached from them."""

import inspect
import re
from functools import cached_property

import pytest

from public import EXPORTED, everything_public, function_of, is_ours, members


def arguments(function):
    return [name for name in inspect.signature(function).parameters if name not in ("self", "cls") and name[0] != "_"]


def lacking(docstring, names=(), *, example=True):
    """An argument that only the example uses is not explained."""
    if not docstring:
        return ["a docstring"]
    prose, prompt, _ = docstring.partition(">>> ")
    missing = [f"the argument {name}" for name in names if not re.search(rf"\b{name}\b", prose)]
    return [*missing, "an example"] if example and not prompt else missing


def inherited_docstring(kind, name):
    defined = (function_of(vars(base)[name]) for base in kind.__mro__ if is_ours(base) and name in vars(base))
    return next((function.__doc__ for function in defined if function.__doc__), None)


def gaps(thing):
    """What each docstring lacks. Only exported classes are called by users, so only theirs have arguments."""
    is_called = thing in EXPORTED and not (inspect.isclass(thing) and issubclass(thing, Exception))
    found = {thing.__name__: lacking(inspect.getdoc(thing), arguments(thing) if is_called else ())}
    for name, member in members(thing) if inspect.isclass(thing) else ():
        is_method = not isinstance(member, property | cached_property)
        found[name] = lacking(inherited_docstring(thing, name), arguments(function_of(member)), example=is_method)
    return {name: missing for name, missing in found.items() if missing}


@pytest.mark.parametrize("thing", everything_public(), ids=lambda thing: f"{thing.__module__}.{thing.__name__}")
def test_docstrings_are_complete(thing):
    assert gaps(thing) == {}


def test_the_walk_reaches_results_of_results():
    names = {thing.__name__ for thing in everything_public()}
    assert {"Audit", "Holding", "Counts", "Unrooted", "Refinement", "Branch", "Path", "Estimate", "Cats"} <= names


def test_each_kind_of_gap_is_found():
    class Sample:
        """It has no example."""

        @property
        def bare(self): ...

        def method(self, named, unnamed):
            """Only `named`.

            >>> unnamed = 1
            """

    for thing in (Sample, Sample.bare.fget, Sample.method):
        thing.__module__ = "qhb.sample"
    assert gaps(Sample) == {"Sample": ["an example"], "bare": ["a docstring"], "method": ["the argument unnamed"]}
