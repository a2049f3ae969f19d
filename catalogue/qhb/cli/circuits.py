"""The commands that give a system file, and show how one was read."""

from typing import Annotated

from typer import Argument, Option

from qhb.cli.destinations import Output
from qhb.cli.options import Store, command
from qhb.cli.systems import Changes, File


@command
def circuit(
    system: File,
    output: Output,
    store: Store,
    set: Annotated[
        list[str] | None, Option(metavar="NAME=VALUE", help="Override a parameter, such as right.flux=0.3. Repeatable.")
    ] = None,
) -> None:
    """The circuit as it was understood: its parameters, modes, participations and zero-point phases."""
    output.show(Changes(set).load(system, store).circuit.describe())


@command
def example(
    output: Output, name: Annotated[str | None, Argument(metavar="[NAME]", help="The one to print.")] = None
) -> None:
    """List the example systems, or print one. Any command takes an example's name in place of a file."""
    from qhb.circuits.formats import examples

    if name is None:
        output.show(examples.listed())
    else:
        output.write(examples.path_of(name).read_text("utf-8").rstrip())
