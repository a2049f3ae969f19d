"""Options that several commands share, and the decorator that spreads them into a command's signature."""

import inspect
from collections.abc import Callable
from dataclasses import dataclass, is_dataclass
from enum import StrEnum
from fractions import Fraction
from functools import wraps
from pathlib import Path
from typing import Annotated

import typer
from typer import Option

from qhb import limits
from qhb.catalogue import Catalogue
from qhb.cli.workers import Workers
from qhb.errors import InputError
from qhb.model.oscillator import Oscillator
from qhb.output.printing import Result
from qhb_builder.counting import DEFAULT_LIMIT

app = typer.Typer(
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110},
)


class Format(StrEnum):
    text = "text"
    json = "json"
    latex = "latex"
    csv = "csv"


Order = Annotated[int, Option(help="The last order to include. g_m has order m - 2.")]


@dataclass(frozen=True)
class Output:
    format: Annotated[Format, Option(help="How to print the result.")] = Format.text

    def show(self, result: Result) -> None:
        print(result.format(self.format.value))


@dataclass(frozen=True)
class Store:
    db: Annotated[
        Path | None,
        Option(help="The catalogue file. [default: $QHB_DB, else one in the cache folder]"),
    ] = None
    max_diagrams: Annotated[int, Option(help="Refuse work that needs more diagrams than this.")] = DEFAULT_LIMIT
    max_memory: Annotated[
        float,
        Option(metavar="GB", help="Refuse an evaluation that is expected to take more."),
    ] = limits.GIGABYTES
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
class Model(Mixing):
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

    def values(self) -> dict[str, Fraction | complex]:
        from qhb.reading import complex_number

        pairs = [setting.partition("=") for setting in self.set or ()]
        if len({name.strip() for name, _, _ in pairs}) < len(pairs):
            raise InputError("--set gives one symbol two values; keep one")
        return {name.strip(): complex_number(f"--set {name}", text) for name, _, text in pairs}

    def oscillator(self, default_frame: str | None = None) -> Oscillator:
        frame = default_frame if self.frame is None else self.frame
        if frame is None:
            raise InputError("no frame is given; add --frame Q:P, such as --frame 2:1, or --frame generic")
        if self.classical and self.hbar:
            raise InputError("--classical sets hbar to 0 and --hbar keeps it as a symbol; give one of them")
        return Oscillator(
            frame,
            mixers=self.chosen(),
            hbar="symbol" if self.hbar else int(not self.classical),
            keep=self.keep or (),
            modes=self.modes,
            tones=self.tones,
            junctions=self.junctions,
            resum=self.resum,
            delta_order=1 if self.delta_order is None else self.delta_order,
            values=self.values(),
        )


def command(function: Callable[..., None]) -> Callable[..., None]:
    """Register a command. A parameter whose type is one of the groups above stands for all of that group's options."""
    groups: dict[str, type] = {}
    flat: list[inspect.Parameter] = []
    for name, parameter in inspect.signature(function).parameters.items():
        if isinstance(parameter.annotation, type) and is_dataclass(parameter.annotation):
            groups[name] = parameter.annotation
        else:
            flat.append(parameter)
    members = {name: inspect.signature(group).parameters for name, group in groups.items()}
    flat += [parameter for group in members.values() for parameter in group.values()]

    @wraps(function)
    def spread(**given: object) -> None:
        gathered = {name: groups[name](**{key: given.pop(key) for key in keys}) for name, keys in members.items()}
        function(**given, **gathered)

    spread.__signature__ = inspect.Signature([p.replace(kind=p.KEYWORD_ONLY) for p in flat])  # type: ignore[attr-defined]
    spread.__annotations__ = {parameter.name: parameter.annotation for parameter in flat}
    app.command()(spread)
    return function
