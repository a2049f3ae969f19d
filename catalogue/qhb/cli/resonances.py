"""Commands about multiphoton resonances."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from qhb.cli.chosen_figures import ChosenFigures
from qhb.cli.destinations import Format, Output, Picture
from qhb.cli.options import Store, command, pairs
from qhb.cli.systems import Between, Changes, File, Sweep, sides, whole_numbers
from qhb.support.errors import InputError

Process = Annotated[
    str, Argument(metavar="PROCESS", help='Q:P, where P photons make Q quanta; or such as "b = a + pump".')
]
Level = Annotated[str, Option(metavar="[MODE=]N,...", help="Where it starts. Other modes hold what it needs.")]
MaybeOrder = Annotated[int | None, Option(help="The last order. [default: 8; for Q:P of one mode 8 to 16, as needed]")]
Exact = Annotated[bool, Option("--floquet", help="Compare with exact Floquet theory.")]


class Varied(StrEnum):
    frequency = "frequency"
    strength = "strength"


class Axis(StrEnum):
    xi_squared = "xi_squared"
    stark_shift = "stark_shift"
    rabi = "rabi"


def _quanta(text: str) -> int | dict[str, int]:
    found = whole_numbers("--level", [text])
    return found.get("", found)


@command
def resonance(
    system: File,
    process: Process,
    changes: Changes,
    figures: ChosenFigures,
    output: Output,
    store: Store,
    order: MaybeOrder = None,
    level: Level = "0",
    vary: Annotated[Varied, Option(help="What is tuned to reach it.")] = Varied.frequency,
    floquet: Exact = False,
    sweep: Sweep = None,
    control: Annotated[
        str | None, Option(metavar="MODE", help="For the ZX rate. [default: the idle one of two]")
    ] = None,
) -> None:
    """Where a process is resonant, and its Rabi strength; for a gate also its time, shifts and ZZ."""
    from qhb.cli import early_checks
    from qhb.predictions.resonance import computing

    start = _quanta(level)
    device = changes.load(system, store, sweep)
    if figures.are_given:
        labels = computing.labels(early_checks.problem_of(device), process, start, control)
        figures.check(labels, device.shape)
    if floquet:
        early_checks.check_anticrossing(device, process, start)
    found = device.resonance(process, level=start, order=order, vary=vary.value, floquet=floquet, control=control)
    figures.show(found, output)


@command
def landscape(
    system: File,
    changes: Changes,
    picture: Picture,
    output: Output,
    store: Store,
    frequencies: Annotated[
        tuple[str, str] | None,
        Option(
            metavar="FROM TO",
            help="The window, in GHz. [default: the drive's ± 10%; for Q:P, 1.15 to 2.17 times the mode's]",
        ),
    ] = None,
    xi_squared: Annotated[str | None, Option(help="The strongest drive. [default: the system's, or 1]")] = None,
    stark_shift: Annotated[str | None, Option(metavar="F", help="The same, as the shift of f01.")] = None,
    amplitude: Annotated[str | None, Option(help="The same, in GHz or, for a flux drive, in flux quanta.")] = None,
    readout: Annotated[str | None, Option(metavar="MODE=N", help="The same, as photons in a resonator.")] = None,
    level: Annotated[
        list[str] | None,
        Option(metavar="[MODE=]N,...", help="A starting level. Repeatable. [default: the computational states]"),
    ] = None,
    modes: Annotated[
        str | None, Option(metavar="A,B", help="Those of the computational states. [default: all]")
    ] = None,
    photons: Annotated[
        int | None, Option(help="The most quanta and photons together. The windows then ignore larger processes.")
    ] = None,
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
    from qhb.cli import early_checks
    from qhb.predictions.landscape.landscape import numbered_levels
    from qhb.reading.quantities import checked

    starts = [_quanta(one) for one in level] if level else [0, 1]
    device = changes.load(system, store)
    if floquet:
        early_checks.check_map(device, starts, shape, save)
    if picture.plot and against == Axis.stark_shift and len(device.modes) > 1:
        raise InputError("a landscape of several modes is drawn against the Rabi strength; leave --against out")

    found = device.landscape(
        frequencies=frequencies,
        xi_squared=xi_squared,
        stark_shift=stark_shift,
        amplitude=amplitude,
        readout=None if readout is None else pairs("--readout", [readout], needs_name=False),
        levels=starts,
        modes=modes or (),
        photons=photons,
        threshold=threshold,
        order=order,
    )
    exact = None
    if floquet:
        exact = device.floquet_map(
            frequencies=(checked(found.frequencies[0]), checked(found.frequencies[1])),
            xi_squared=float(found.xi_squared[-1]),
            levels=numbered_levels(found),
            grid=shape,
            save=save,
        )
        found = found.checked(exact)
    output.show(exact if exact and output.form in (Format.csv, Format.full_csv) else found)
    picture.save(found, against=against.value)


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
    between: Between,
    changes: Changes,
    picture: Picture,
    output: Output,
    store: Store,
    points: Annotated[int, Option(help="How many values.")] = 12,
    order: MaybeOrder = None,
    level: Level = "0",
    floquet: Exact = False,
) -> None:
    """A process's Rabi strength against a design parameter, and the values that cancel it."""
    from qhb.cli import early_checks

    start = _quanta(level)
    device = changes.load(system, store)
    if floquet:
        early_checks.check_anticrossing(device, process, start)
    found = device.design(process, vary=vary, between=between, points=points, level=start, order=order, floquet=floquet)
    output.show(found)
    picture.save(found)
