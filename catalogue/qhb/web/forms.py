"""What a page's form asks for, and the command and the script that ask for the same."""

import re
from collections.abc import Iterable, Mapping
from typing import NamedTuple
from urllib.parse import urlencode

from datasette.utils import MultiParams

from qhb import limits
from qhb.diagrams.diagram import Diagram
from qhb.errors import InputError
from qhb.model import operators
from qhb.model.oscillator import Oscillator, arguments_of
from qhb_builder.notation import leaf_parts

_HBAR: dict[str, tuple[int | str, str]] = {"0": (0, "--classical"), "symbol": ("symbol", "--hbar")}


class Asked(NamedTuple):
    """An oscillator, and the options that ask a command for it."""

    oscillator: Oscillator
    options: list[str]


def text(form: MultiParams, key: str) -> str:
    return form.get(key, "").strip()


def whole(form: MultiParams, key: str, high: int) -> int | None:
    """None for a field that was left empty."""
    if not (given := text(form, key)):
        return None
    return limits.whole(f"the {key}", int(given) if re.fullmatch("-?[0-9]{1,9}", given) else given, 1, high)


def model(form: MultiParams, frame: str, defaults: Mapping[str, str]) -> Asked:
    given = {key: (form.get(key) or defaults.get(key, "")).strip() for key in ("mixers", "keep", "modes", "tones")}
    options = ["--frame", frame]
    for key, value in given.items():
        if value not in ("", "all"):
            options += [f"--{key}", value]
    hbar, flag = _HBAR.get(form.get("hbar"), (1, ""))
    if flag:
        options.append(flag)
    mixers = given["mixers"] or "all"
    oscillator = Oscillator(
        frame, hbar=hbar, mixers=mixers, keep=given["keep"], modes=given["modes"], tones=given["tones"]
    )
    return Asked(oscillator, options)


def frame_and_operator(form: MultiParams) -> tuple[str, str]:
    """A process Q:P in either field serves for both."""
    frame = text(form, "frame")
    operator = text(form, "operator")
    if not (frame and operator) and not operators.is_process(operator or frame):
        Oscillator(frame or "generic")  # a frame that cannot be read is the first thing to say
        raise InputError(
            "give both a frame and an operator, such as 3:2 and Ad^3 xi^2; a process Q:P alone gives its coupling"
        )
    return frame or operator, operator or frame


def natural_model(diagram: Diagram) -> tuple[str, dict[str, str]]:
    """The frame in which a diagram is a coupling, and enough modes and tones for its leaves."""
    leaves = [leaf_parts(name) for name in diagram.leaves]
    modes = 1 + max((index for kind, index in leaves if kind[0] == "A"), default=0)
    tones = 1 + max((index for kind, index in leaves if kind[0] == "x"), default=0)
    if modes > 1 or tones > 1:
        names = {"modes": ",".join("abcdefgh"[:modes]), "tones": ",".join(f"d{n + 1}" for n in range(tones))}
        return "generic", names
    q = 1 - diagram.label.get("A", 0)
    p = diagram.label.get("xi", 0)
    if q * p > 0:
        return f"{abs(q)}:{abs(p)}", {}
    is_shape = diagram.bond_counts is None
    return "2:1" if is_shape else "generic", {}


def query_without_page(form: MultiParams) -> str:
    return urlencode({key: form.get(key) for key in form if key != "page"})


def frame_query(form: MultiParams, frame: str) -> str:
    """What carries the frame over to a diagram's page."""
    return urlencode({key: form.get(key) for key in ("keep", "modes", "tones") if form.get(key)} | {"frame": frame})


def command(words: Iterable[str]) -> str:
    """In double quotes, which cmd.exe and PowerShell take too. Checked names hold nothing that is special in them."""
    return " ".join(["qhb", *(word if re.fullmatch(r"[\w:.=/-]+", word) else f'"{word}"' for word in words)])


def script(oscillator: Oscillator, operator: str, order: int) -> str:
    defaults = arguments_of(Oscillator())
    changed = [
        (key, value) for key, value in arguments_of(oscillator).items() if key == "frame" or value != defaults[key]
    ]
    arguments = ", ".join(f"{key}={value!r}" for key, value in changed)
    return (
        "import qhb\n\n"
        f"oscillator = qhb.Oscillator({arguments})\n"
        f"term = qhb.Catalogue().term(oscillator, {operator!r}, order={order})\n"
        "term.coefficient"
    )
