"""What a page's form asks for, and the command and the script that ask for the same."""

import re
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple
from urllib.parse import urlencode

from datasette.utils import MultiParams

from qhb.diagrams.diagram import Diagram
from qhb.model import names, operators
from qhb.model.frames import Frame
from qhb.model.oscillator import Oscillator, arguments_of, model_of
from qhb.model.oscillator import natural_model as model_for
from qhb.support import limits
from qhb.support.errors import InputError
from qhb_builder.notation import leaf_parts

_HBAR: dict[str, tuple[int | str, str]] = {"0": (0, "--classical"), "symbol": ("symbol", "--hbar")}
_NAMES = ("keep", "modes", "tones", "junctions")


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
    given = {key: text(form, key) or defaults.get(key, "") for key in ("mixers", *_NAMES)}
    options = ["--frame", frame]
    for key, value in given.items():
        if value not in ("", "all"):
            options += [f"--{key}", value]
    hbar, flag = _HBAR.get(form.get("hbar"), (1, ""))
    if flag:
        options.append(flag)
    arguments: dict[str, Any] = given | {"mixers": given["mixers"] or "all"}
    return Asked(Oscillator(frame, hbar=hbar, **arguments), options)


def _where_static(operator: str, modes: str, tones: str) -> dict[str, str]:
    """The simplest model that has an operator's factors, and keeps it."""
    modes = modes or ",".join(sorted(set(re.findall(r"\bAd?_([A-Za-z]\w*)", operator))))
    tones = tones or ",".join(sorted(set(re.findall(r"\bxis?_([A-Za-z]\w*)", operator))))
    frame = model_of(Oscillator("generic", modes=modes, tones=tones)).frame
    powers = operators.parse(frame, operator)
    label = operators.label(frame, powers)
    unturned = "generic" if any(powers[2 * len(frame.modes) :]) or tones else "undriven"
    return {"frame": frame.process_text(label) if any(label) else unturned, "modes": modes, "tones": tones}


def term(form: MultiParams) -> tuple[Asked, str]:
    """The model and the operator. A name, a process or an operator alone brings its own frame."""
    frame, operator, modes, tones = (text(form, key) for key in ("frame", "operator", "modes", "tones"))
    if not operator and names.named(frame):
        frame, operator = "", frame
    if not operator and not operators.is_process(frame):
        Oscillator(frame)  # a frame that cannot be read is the first thing to say
        raise InputError("give a term too: a name such as kerr, or an operator such as Ad^2 A^2")
    operator = operator or frame
    if frame and (not names.named(operator) or "=" in frame):
        return model(form, frame, {}), operator
    own = model_for(operator, modes, tones) or _where_static(operator, modes, tones)
    return model(form, frame or own["frame"], own), operator


def numbers(form: MultiParams, frame: Frame) -> tuple[str, dict[str, str]]:
    """What a transmon is given by, or ``""`` if it is none; and the values by the names of their symbols."""
    symbols = [symbol.name for symbol in frame.frequency_symbols]
    others = {"other": symbols[1 : len(frame.modes)], "drive": symbols[len(frame.modes) :]}
    given = {key: text(form, key) for key in ("f01", "alpha", "EJ", "EC", "g", "Omega") if text(form, key)}
    measured, designed = (bool(given.keys() & pair) for pair in ({"f01", "alpha"}, {"EJ", "EC"}))
    if measured and designed:
        raise InputError("give either f01 and the anharmonicity, or E_J and E_C")
    transmon = "f01" if measured else "EJ" if designed else text(form, "transmon")
    given |= {found[0]: text(form, key) for key, found in others.items() if found and text(form, key)}
    for part in filter(str.strip, re.split(r"[,;]\s*(?=[A-Za-z])", limits.short("the values", text(form, "values")))):
        name, _, value = part.partition("=")
        given[name.strip()] = value.strip()
    return transmon, given


def natural_model(diagram: Diagram) -> tuple[str, dict[str, str]]:
    """The frame in which a diagram is a coupling, and enough modes and tones for its leaves."""
    leaves = [leaf_parts(name) for name in diagram.leaves]
    modes = 1 + max((index for kind, index in leaves if kind[0] == "A"), default=0)
    tones = 1 + max((index for kind, index in leaves if kind[0] == "x"), default=0)
    if modes > 1 or tones > 1:
        owners = {"modes": ",".join("abcdefgh"[:modes]), "tones": ",".join(f"d{n + 1}" for n in range(tones))}
        return "generic", owners
    q = 1 - diagram.label.get("A", 0)
    p = diagram.label.get("xi", 0)
    if q * p > 0:
        return f"{abs(q)}:{abs(p)}", {}
    is_shape = diagram.bond_counts is None
    return "2:1" if is_shape else "generic", {}


def query_without_page(form: MultiParams) -> str:
    return urlencode({key: form.get(key) for key in form if key != "page"})


def frame_query(oscillator: Oscillator) -> str:
    """What carries the frame over to a diagram's page."""
    listed = {key: ",".join(getattr(oscillator, key)) for key in _NAMES}
    return urlencode({key: value for key, value in listed.items() if value} | {"frame": oscillator.frame})


def command(words: Iterable[str]) -> str:
    """In double quotes, which cmd.exe and PowerShell take too. What is special within those is left out."""
    words = [re.sub(r'["$`%!\\]', "", word) for word in words]
    return " ".join(["qhb", *(word if re.fullmatch(r"[\w:.=/-]+", word) else f'"{word}"' for word in words)])


def script(
    oscillator: Oscillator, operator: str, order: int, formula: Mapping[str, object], values: Mapping[str, str]
) -> str:
    defaults = arguments_of(Oscillator())
    changed = [
        (key, value) for key, value in arguments_of(oscillator).items() if key == "frame" or value != defaults[key]
    ]
    arguments = ", ".join(f"{key}={value!r}" for key, value in changed)
    options = "".join(f", {key}={value!r}" for key, value in formula.items())
    return (
        "import qhb\n\n"
        f"oscillator = qhb.Oscillator({arguments})\n"
        f"term = qhb.Catalogue().{'formula' if formula else 'term'}(oscillator, {operator!r}, order={order}{options})\n"
        + (f"term.subs({dict(values)!r}).value" if values else "term.coefficient")
    )
