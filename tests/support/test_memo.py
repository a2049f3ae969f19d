"""Memoised methods."""

import weakref

from qhb.support.memo import Memo, memoised


class Counter(Memo):
    def __init__(self):
        self.calls = 0

    @memoised
    def fibonacci(self, n):
        self.calls += 1
        return n if n < 2 else self.fibonacci(n - 1) + self.fibonacci(n - 2)


class Doubled(Counter):
    @memoised
    def fibonacci(self, n):
        return 2 * super().fibonacci(n)


def test_each_object_evaluates_each_argument_once():
    one, other = Counter(), Counter()
    assert (one.fibonacci(20), other.fibonacci(3)) == (6765, 2)
    assert (one.calls, other.calls) == (21, 4)


def test_a_method_and_the_one_that_it_overrides_keep_their_results_apart():
    doubled = Doubled()
    assert (doubled.fibonacci(1), Counter.fibonacci(doubled, 1)) == (2, 1)


def test_the_results_do_not_keep_their_object_alive():
    counter = Counter()
    counter.fibonacci(5)
    reference = weakref.ref(counter)
    del counter
    assert reference() is None
