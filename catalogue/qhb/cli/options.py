"""Options that several commands share, and the decorator that spreads them into a command's signature."""

import inspect
import os
import re
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, is_dataclass
from functools import wraps
from pathlib import Path
from typing import Annotated, Any

import typer
from typer import Option

from qhb.catalogue import Catalogue
from qhb.cli.workers import Workers
from qhb.model.names import named
from qhb.model.oscillator import Oscillator, natural_model
from qhb.support import limits
from qhb.support.errors import InputError, announce, quoted
from qhb_builder.counting import DEFAULT_LIMIT

app = typer.Typer(
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110},
)
_SINGLE: dict[str, set[str]] = {}
"""By command, the options that are not repeatable."""
WRITTEN_FILES = ("output", "plot", "save")
"""The options that name a file which a command writes."""

Order = Annotated[int, Option(help="The last order to include. g_m has order m - 2.")]


def pairs(option: str, given: Iterable[str], *, needs_name: bool = True) -> dict[str, str]:
    """The values of a repeatable option NAME=VALUE, by name. If a name comes twice, its last value counts."""
    values: dict[str, str] = {}
    for pair in given:
        name, value = pair.split("=", 1) if "=" in pair else ("", pair)
        name, value = name.strip(), value.strip()
        if needs_name and not name:
            raise InputError(f"{option} is {quoted(pair)}; write NAME=VALUE, with no space around the =")
        if values.get(name, value) != value:
            announce([f"{option} gives {name or 'one mode'} more than one value, and only the last counts"])
        values[name] = value
    return values


@dataclass(frozen=True)
class Store:
    db: Annotated[
        Path | None,
        Option(help="The catalogue file. [default: $QHB_DB, else one in the cache folder]"),
    ] = None
    max_diagrams: Annotated[int, Option(help="Refuse work that needs more diagrams than this.")] = DEFAULT_LIMIT
    max_memory: Annotated[
        str,
        Option(metavar="GB", help="Refuse an evaluation that is expected to take more."),
    ] = str(limits.GIGABYTES)
    lookups: Annotated[bool, Option(help="Store results, and serve stored ones.")] = True
    jobs: Annotated[int | None, Option(help="Processes for work that splits. [default: one per core]")] = None
    scheduler: Annotated[
        str | None, Option(metavar="ADDRESS", help="Run that work on this Dask scheduler instead.")
    ] = None

    def open(self) -> Catalogue:
        executor = None if self.jobs == 1 and self.scheduler is None else Workers(self.jobs, self.scheduler)
        return Catalogue(
            self.db, max_diagrams=self.max_diagrams, max_memory=self.max_memory, lookups=self.lookups, executor=executor
        )


@dataclass(frozen=True)
class Mixing:
    even: Annotated[bool, Option("--even", help="Even mixers only, as in a symmetric potential.")] = False
    mixers: Annotated[str | None, Option(metavar="3,4", help="Only the g_m with these m.")] = None

    def chosen(self) -> str | None:
        if self.even and self.mixers is not None:
            raise InputError("--even and --mixers both choose the mixers; give one of them")
        return "even" if self.even else self.mixers


@dataclass(frozen=True)
class SymbolicModel(Mixing):
    frame: Annotated[str | None, Option(help='Q:P, generic, undriven, or conditions such as "2 a = b + pump".')] = None
    keep: Annotated[list[str] | None, Option(metavar="Q:P", help="Keep this slow process too. Repeatable.")] = None
    resum: Annotated[bool, Option("--resum", help="Resum delta: each mode turns at its own frequency.")] = False
    classical: Annotated[bool, Option("--classical", help="Set hbar to 0.")] = False
    hbar: Annotated[bool, Option("--hbar", help="Keep hbar as a symbol.")] = False
    modes: Annotated[str, Option(metavar="a,b", help="The names of the modes.")] = ""
    tones: Annotated[str, Option(metavar="pump", help="The names of the tones.")] = ""
    junctions: Annotated[str, Option(metavar="L,R", help="The names of several junctions.")] = ""
    delta_order: Annotated[int | None, Option(help="The order at which delta counts, 1 or 2. [default: 1]")] = None
    set: Annotated[list[str] | None, Option(metavar="NAME=NUMBER", help="Give a symbol a value. Repeatable.")] = None

    def oscillator(self, term: str = "") -> Oscillator:
        """The model that the options describe. The name or process in `term` fills in what the options leave open."""
        natural = (
            natural_model(term, self.modes, self.tones)
            if term and (self.frame is None or (named(term) and "=" not in self.frame))
            else {}
        )
        frame = natural.get("frame") if self.frame is None else self.frame
        if frame is None:
            raise InputError("no frame is given; add --frame Q:P, such as --frame 2:1, or --frame generic")
        if self.classical and self.hbar:
            raise InputError("--classical sets hbar to 0 and --hbar keeps it as a symbol; give one of them")
        return Oscillator(
            frame,
            mixers=self.chosen(),
            hbar="symbol" if self.hbar else int(not self.classical),
            keep=self.keep or (),
            modes=self.modes or natural.get("modes", ""),
            tones=self.tones,
            junctions=self.junctions or natural.get("junctions", ""),
            resum=self.resum,
            delta_order=1 if self.delta_order is None else self.delta_order,
            values=pairs("--set", self.set or ()),
        )


def warn_of_repeats(arguments: Sequence[str]) -> None:
    """Warn of each option that takes one value and is given twice, since only its last value counts."""
    given = Counter(word.partition("=")[0] for word in arguments if word.startswith("--"))
    single = _SINGLE.get(arguments[0], set()) if arguments else set()
    announce(
        f"{name} is given more than once, and only the last counts"
        for name in given
        if given[name] > 1 and name in single
    )


def _check_files_differ(given: Mapping[str, Any]) -> None:
    """Refuse two options that would write to one file."""
    option_by_file: dict[str, str] = {}
    for option in WRITTEN_FILES:
        if not given.get(option):
            continue
        earlier = option_by_file.setdefault(os.path.realpath(given[option]), option)
        if earlier != option:
            raise InputError(f"--{earlier} and --{option} both name {given[option]}; give each a file of its own")


def _is_group(parameter: inspect.Parameter) -> bool:
    return isinstance(parameter.annotation, type) and is_dataclass(parameter.annotation)


def _takes_one_value(parameter: inspect.Parameter) -> bool:
    """Whether an option is neither repeatable nor a flag."""
    return not re.search(r"list\[|\[bool", str(parameter.annotation))


def command(function: Callable[..., None]) -> Callable[..., None]:
    """Register a command. A parameter whose type is a dataclass stands for a group of options, one a field."""
    parameters = inspect.signature(function).parameters.values()
    groups = {parameter.name: parameter.annotation for parameter in filter(_is_group, parameters)}
    options_of = {name: inspect.signature(group).parameters for name, group in groups.items()}
    flat = [parameter for parameter in parameters if not _is_group(parameter)]
    for options in options_of.values():
        flat += options.values()

    single_names = [parameter.name for parameter in filter(_takes_one_value, flat)]
    _SINGLE[function.__name__] = {"--" + name.replace("_", "-") for name in single_names}

    @wraps(function)
    def spread(**given: object) -> None:
        _check_files_differ(given)
        gathered = {}
        for name, group in groups.items():
            values = {option: given.pop(option) for option in options_of[name]}
            gathered[name] = group(**values)
        function(**given, **gathered)

    # Typer reads the options from the signature and the annotations.
    by_keyword = [parameter.replace(kind=parameter.KEYWORD_ONLY) for parameter in flat]
    spread.__signature__ = inspect.Signature(by_keyword)  # type: ignore[attr-defined]
    spread.__annotations__ = {parameter.name: parameter.annotation for parameter in flat}
    app.command()(spread)
    return function
