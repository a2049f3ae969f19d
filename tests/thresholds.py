"""Tests that are shown to fail without a threshold."""

import importlib
import sys

import pytest


def needs(**switched_off):
    """Run a test as it stands, and once more with each of these thresholds switched off, where it must fail.

    A threshold is named by its room, module and constant: ``@needs(predictions__edge__TAIL=0)``.
    """
    without = [pytest.param(one, id=f"without {one[0]}") for one in switched_off.items()]
    for name in switched_off:
        _holders(name)  # a misspelt name must not pass as the expected failure

    def mark(test):
        test = pytest.mark.usefixtures("threshold")(test)
        return pytest.mark.parametrize("threshold", [pytest.param(None, id="as set"), *without], indirect=True)(test)

    return mark


def _holders(name):
    """The module that sets a threshold, and those that have imported it."""
    *path, constant = name.split("__")
    value = getattr(importlib.import_module(".".join(["qhb", *path])), constant)
    ours = [module for key, module in sys.modules.items() if key.startswith("qhb.")]
    return [module for module in ours if vars(module).get(constant) is value]


def switch_off(monkeypatch, name, value):
    for module in _holders(name):
        monkeypatch.setattr(module, name.rpartition("__")[2], value)
