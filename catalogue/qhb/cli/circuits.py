"""The command that shows how a system file was read."""

from typing import Annotated

from typer import Option

from qhb.cli.options import Output, Store, command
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
