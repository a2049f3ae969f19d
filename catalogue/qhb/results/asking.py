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
    """The generator W and each mode's b and B, which are asked for together so that they run side by side."""
    model, order = setting.model, setting.order
    modes = len(model.frame.modes)
    b_requests = [Request(model, order, "b", mode=k) for k in range(modes)]
    B_requests = [Request(model, order, "B", mode=k) for k in range(modes)]
    W, *of_modes = source.answers([Request(model, order, "W"), *b_requests, *B_requests])
    b = tuple(of_modes[:modes])
    B = tuple(of_modes[modes:])
    return Transformation(setting, W, b, B, displacements)


def dissipators(source: Source, setting: Setting, couples_to: str, mode: str | None) -> Dissipators:
    b = source.answer(Request(setting.model, setting.order, "b", mode=setting.model.frame.mode_index(mode)))
    return dissipators_of(setting, b, couples_to)
