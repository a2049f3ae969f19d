"""Commands about classical dynamics."""

from typing import Annotated

from typer import Option

from qhb.cli.destinations import Output, Picture
from qhb.cli.options import Order, Store, command
from qhb.cli.resonances import Process
from qhb.cli.systems import Changes, File, sides
from qhb.output.printing import Result
from qhb.support.errors import InputError
from qhb.support.progress import say

Range = tuple[str, str] | None


@command
def duffing(
    process: Process,
    gamma: Annotated[str, Option(metavar="X", help="The damping rate.")],
    picture: Picture,
    output: Output,
    store: Store,
    nu: Annotated[
        str | None, Option(metavar="X", help="The drive's frequency. --plot then draws the phase portrait.")
    ] = None,
    c3: Annotated[str, Option(metavar="X", help="The quadratic force.")] = "0.0",
    c4: Annotated[str, Option(metavar="X", help="The cubic force.")] = "0.0",
    amplitude: Annotated[str, Option(metavar="X", help="F, of the drive 2 F cos(nu t).")] = "1.0",
    order: Annotated[int | None, Option(help="The last order. [default: 10, or the leading one]")] = None,
    refine: Annotated[bool, Option("--refine", help="Check each orbit by integrating the equation.")] = False,
    branches: Annotated[
        Range, Option(metavar="FROM TO", help="Instead of --nu: follow the states over this range of it.")
    ] = None,
    delta: Annotated[
        Range, Option(metavar="FROM TO", help="Instead of --nu, and with --g4: map the domains over these ranges.")
    ] = None,
    g4: Annotated[Range, Option(metavar="FROM TO", help="The range of c4 / 2.")] = None,
    grid: Annotated[str, Option(help="Points in delta, or along the branches, by points in g4.")] = "200x200",
) -> None:
    """Steady states of x'' + gamma x' + x + c3 x^2 + c4 x^3 = 2 F cos(nu t)."""
    from qhb.duffing import Duffing

    tasks = sum(given is not None for given in (nu, branches, delta))
    half_a_plane = (delta is None) != (g4 is None)
    if tasks != 1 or half_a_plane or (refine and nu is None):
        raise InputError("give one of --nu (with --refine if you like), --branches, or --delta with --g4")
    shape = sides(grid)
    oscillator = Duffing(gamma=gamma, c3=c3, c4=c4, amplitude=amplitude, catalogue=store.open())
    found: Result
    if delta and g4:
        found = oscillator.domains(process, delta=delta, g4=g4, grid=shape, order=order)
    elif branches:
        found = oscillator.branches(process, nu=branches, points=shape[0], order=order)
    else:
        states = oscillator.states(process, nu=nu, order=order)
        if states.note:
            say(states.note)
        found = states.refined() if refine else states
    output.show(found)
    picture.save(found)


@command
def metapotential(system: File, order: Order, changes: Changes, picture: Picture, output: Output, store: Store) -> None:
    """The wells of the classical part of K, the orbits that they hold, and so the domain: resonance or cat."""
    found = changes.load(system, store).metapotential(order=order)
    output.show(found)
    picture.save(found)
