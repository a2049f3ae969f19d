"""The option --quantity, which narrows a result to some of its figures, and the plot that goes with it."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated

from typer import Option

from qhb.cli.destinations import Format, Output, Picture
from qhb.support.progress import say

if TYPE_CHECKING:
    from qhb.uncertainty.estimate_output import FigureLabel
    from qhb.uncertainty.figure_result import FigureResult

WHOLE_BESIDE_A_PLOT = (Format.json, Format.csv)
"""With --plot, these formats keep every figure.

Released commands chose their curve with --quantity, and wrote all figures beside it. Programs read those files.
"""


@dataclass(frozen=True)
class ChosenFigures(Picture):
    """The figures that are printed and drawn."""

    quantity: Annotated[
        list[str] | None,
        Option(
            metavar="NAME,...",
            help="Print and draw only these figures: by name, by kind such as zz, or all. Repeatable.",
        ),
    ] = None

    @property
    def are_given(self) -> bool:
        """Whether there is anything to `check`."""
        return bool(self.quantity or self.plot)

    def check(self, labels: Sequence["FigureLabel"], shape: tuple[int, ...]) -> None:
        """Refuse a quantity that is not among these figures, and a plot of a sweep that has not one axis."""
        from qhb.uncertainty import estimate_output

        estimate_output.select(labels, self.quantity or ())
        if self.plot:
            estimate_output.check_plottable(shape)

    def show(self, whole: "FigureResult", output: Output) -> None:
        """Write the figures that were asked for, and draw them."""
        narrowed = whole.only(*self.quantity) if self.quantity else whole
        if self.quantity and self.plot and output.form in WHOLE_BESIDE_A_PLOT:
            output.show(whole)
            say(f"beside --plot, the {output.form.upper()} keeps every figure; without it, --quantity narrows that too")
        else:
            output.show(narrowed)
        self.save(narrowed)
