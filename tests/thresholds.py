"""Tests that are shown to fail without a threshold."""

import importlib
import sys

import pytest


def needs(case="", /, **switched_off):
    """Run a test as it stands, and once more with each of these thresholds switched off, where it must fail.

    A threshold is named by its room, module and constant: ``@needs(predictions__edge__TAIL=0)``. Of a parametrized
    test, only the cases with `case` in their id run again.
    """
    for name in switched_off:
        _holders(name)  # a misspelt name must not pass as the expected failure
    return pytest.mark.needs(*((name, value, case) for name, value in switched_off.items()))


def _holders(name):
    """The module that sets a threshold, and those that have imported it."""
    *path, constant = name.split("__")
    value = getattr(importlib.import_module(".".join(["qhb", *path])), constant)
    ours = [module for key, module in sys.modules.items() if key.startswith("qhb.")]
    return [module for module in ours if vars(module).get(constant) is value]


def switch_off(monkeypatch, name, value):
    constant = name.rpartition("__")[2]
    for module in _holders(name):
        monkeypatch.setattr(module, constant, value)
