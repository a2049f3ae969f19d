"""Commands about multiphoton resonances."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from qhb.cli.options import Format, Output, Store, command
from qhb.cli.systems import Changes, File, Picture, Sweep, sides
from qhb.errors import InputError

Process = Annotated[str, Argument(metavar="Q:P", help="P drive photons make Q quanta.")]
Level = Annotated[int, Option(help="The level from which it starts.")]
MaybeOrder = Annotated[
    int | None, Option(help="The last order. [default: 12 with even mixers, 8 with all, or the leading one]")
]
Exact = Annotated[bool, Option("--floquet", help="Compare with exact Floquet theory.")]


class Varied(StrEnum):
    frequency = "frequency"
    strength = "strength"


class Axis(StrEnum):
    xi_squared = "xi_squared"
    stark_shift = "stark_shift"


@command
def resonance(
    system: File,
    process: Process,
    changes: Changes,
    output: Output,
    store: Store,
    order: MaybeOrder = None,
    level: Level = 0,
    vary: Annotated[Varied, Option(help="What is tuned to reach it.")] = Varied.frequency,
    floquet: Exact = False,
    sweep: Sweep = None,
) -> None:
    """Where a process is resonant, and its Rabi strength."""
    output.show(
        changes.load(system, store, sweep).resonance(
            process, level=level, order=order, vary=vary.value, floquet=floquet
        )
    )


@command
def landscape(
    system: File,
    changes: Changes,
    picture: Picture,
    output: Output,
    store: Store,
    frequencies: Annotated[
        tuple[float, float] | None, Option(help="The window, in GHz. [default: 1.15 to 2.17 times the mode's]")
    ] = None,
    xi_squared: Annotated[float | None, Option(help="The strongest drive. [default: the system's, or 1]")] = None,
    level: Annotated[list[int] | None, Option(help="A starting level. Repeatable. [default: 0 and 1]")] = None,
    photons: Annotated[int | None, Option(help="The largest Q + P. [default: 16 with even mixers, 9 with all]")] = None,
    threshold: Annotated[str, Option(help="The Rabi strength from which a line closes a window.")] = "10 kHz",
    against: Annotated[Axis, Option(help="The plot's vertical axis.")] = Axis.xi_squared,
    order: MaybeOrder = None,
    floquet: Exact = False,
    grid: Annotated[str, Option(help="The exact map's frequencies by strengths.")] = "125x100",
    save: Annotated[
        Path | None, Option(metavar="FILE.npz", help="Keep the exact map here, and resume from it.")
    ] = None,
) -> None:
    """Every resonance in a window, and the drive frequencies that stay free."""
    shape = sides(grid)
    if (save and not floquet) or (floquet and against != Axis.xi_squared):
        raise InputError("--save needs --floquet, and --floquet plots against xi_squared; change one of them")
    device, levels = changes.load(system, store), level or (0, 1)
    found = device.landscape(
        frequencies=frequencies, xi_squared=xi_squared, levels=levels, photons=photons, threshold=threshold, order=order
    )
    if floquet:
        found = found.checked(
            device.floquet_map(frequencies=frequencies, xi_squared=xi_squared, levels=levels, grid=shape, save=save)
        )
    picture.save(found, against=against.value)
    output.show(found.exact if found.exact and output.format == Format.csv else found)


@command
def floquet(
    system: File, changes: Changes, output: Output, store: Store, levels: Annotated[int, Option(help="How many.")] = 6
) -> None:
    """Exact quasienergies, with their labels."""
    output.show(changes.load(system, store).floquet(levels=levels))


@command
def design(
    system: File,
    process: Process,
    vary: Annotated[str, Option(help="ratio (EL/EJ), phi_zps, xi_squared, or another parameter.")],
    between: Annotated[tuple[float, float], Option(help="Its range.")],
    changes: Changes,
    picture: Picture,
    output: Output,
    store: Store,
    points: Annotated[int, Option(help="How many values.")] = 12,
    order: MaybeOrder = None,
    level: Level = 0,
    floquet: Exact = False,
) -> None:
    """A process's Rabi strength against a design parameter, and the values that cancel it."""
    found = changes.load(system, store).design(
        process, vary=vary, between=between, points=points, level=level, order=order, floquet=floquet
    )
    picture.save(found)
    output.show(found)
