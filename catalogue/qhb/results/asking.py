"""From a question to its result, for scripts with an `Oscillator` and for a system alike."""

from qhb.engine.answers import Source
from qhb.model import drives
from qhb.results.dissipators import Dissipators, dissipators_of
from qhb.results.setting import Setting
from qhb.results.transformation import Transformation
from qhb.storage.lookups import Request


def transformation(
    source: Source, setting: Setting, displacements: tuple[drives.Displacement, ...] | None = None
) -> Transformation:
    modes = len(setting.model.frame.modes)
    of_modes = [Request(setting.model, setting.order, what, mode=k) for what in ("b", "B") for k in range(modes)]
    W, *found = source.answers([Request(setting.model, setting.order, "W"), *of_modes])
    return Transformation(setting, W, tuple(found[:modes]), tuple(found[modes:]), displacements)


def dissipators(source: Source, setting: Setting, couples_to: str, mode: str | None) -> Dissipators:
    b = source.answer(Request(setting.model, setting.order, "b", mode=setting.model.frame.mode_index(mode)))
    return dissipators_of(setting, b, couples_to)
