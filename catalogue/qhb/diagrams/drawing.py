"""The picture of a diagram, as plain shapes. Lengths are in points, and y grows downwards.

The output leaves to the left, and each leaf has a row of its own on the right, so nothing crosses however many there
are. A and ξ point into their mixer, and their conjugates out of it.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from math import hypot, pi, sin
from typing import NamedTuple

from qhb.diagrams.views import label_in
from qhb.model.frames import Frame
from qhb_builder.families import label_of
from qhb_builder.notation import ANY, inputs_of, is_shape, leaf_parts, leaves_of

Point = tuple[float, float]

ROW, RADIUS, MARGIN, FONT = 24.0, 11.0, 12.0, 13.0
INK, ORANGE, PALE = "2b3440", "f08a00", "f3f5f8"
MODE_COLOURS = ("00868b", "9a5b2b", "7b4fb5", "2e8b3d", "c2378f", "7a7a00", "3d6fa0", "8b2f2f")
TONE_COLOURS = ("2456c9", "c8323e", "5c6b7a", "008fc4", "a0408f", "4f7d00", "806040", "404080")


class Stroke(NamedTuple):
    points: Sequence[Point]
    colour: str
    double: bool = False


class Arrow(NamedTuple):
    corners: Sequence[Point]
    colour: str


class Text(NamedTuple):
    """`markup` may hold ``_{…}``. `align` is ``"start"`` or ``"middle"``."""

    at: Point
    markup: str
    colour: str
    align: str
    size: float


@dataclass
class Scene:
    strokes: list[Stroke] = field(default_factory=list)
    arrows: list[Arrow] = field(default_factory=list)
    mixers: list[Point] = field(default_factory=list)
    texts: list[Text] = field(default_factory=list)
    width: float = 0.0
    height: float = 0.0


def _frequency(notation: str, frame: Frame | None) -> str:
    """The frequency that a diagram puts out."""
    if is_shape(notation):
        return ""
    if frame is None:
        parts = [(leaf_parts(name), Fraction(n)) for name, n in label_of(leaves_of(notation)).items()]
        pairs = [
            (("ω′" + f"_{{{i + 1}}}" * bool(i)) if kind == "A" else f"ω_{{d{i + 1 if i else ''}}}", n)
            for (kind, i), n in parts
        ]
    else:
        pairs = [
            (f"ω_{{{base.index}}}", c)
            for base, c in zip(frame.bases, frame.frequency(label_in(frame, notation)), strict=True)
            if c
        ]
    text = ""
    for symbol, c in sorted(pairs, key=lambda pair: pair[1] < 0):
        sign = (" − " if c < 0 else " + ") if text else "−" * (c < 0)
        top, bottom = abs(c.numerator), c.denominator
        text += sign + str(top) * (top > 1) + symbol + f"/{bottom}" * (bottom > 1)
    return text or "0"


def _length(markup: str) -> float:
    return 6.2 * len(markup.replace("_{", "").replace("}", ""))


def _branch(start: Point, bend: float, end: Point, *, wavy: bool = False) -> list[Point]:
    """A curve that fans out from a vertex and is level from `bend` on."""
    (x0, y0), (x1, y1) = start, end
    steps = 10 + int(hypot(bend - x0, y1 - y0)) if wavy else 12 * (y0 != y1) + 1
    curve = [
        (x0 + (bend - x0) * (0.5 * t + 0.5 * t * t), y1 + (y0 - y1) * (1 - t) ** 2)
        for t in (i / steps for i in range(steps + 1))
    ]
    if not wavy:
        return [*curve, end]
    curve += [(bend + step, y1) for step in range(1, int(x1 - bend) + 1)]
    waved, travelled = [curve[-1]], 0.0
    for (xa, ya), (xb, yb) in zip(curve[-2::-1], curve[::-1], strict=False):
        step = hypot(xb - xa, yb - ya)
        travelled += step
        # The wave stays flat under the arrowhead, and dies down where the branches crowd.
        swing = (
            2.6 * sin(2 * pi * max(0.0, travelled - 12) / 9) * min(1.0, max(0.0, hypot(xa - x0, ya - y0) - RADIUS) / 14)
        )
        waved.append((xa - swing * (yb - ya) / step, ya + swing * (xb - xa) / step))
    return waved[::-1]


def _arrow(x: float, y: float, direction: int, colour: str) -> Arrow:
    return Arrow([(x + 4.5 * direction, y), (x - 4.5 * direction, y - 3.8), (x - 4.5 * direction, y + 3.8)], colour)


def scene(notation: str, frame: Frame | None, bonds: Sequence[tuple[int, int]] = ()) -> Scene:
    """The picture of a diagram, with the frequencies of a frame if one is given.

    Args:
        bonds: pairs of places among the leaves, to be joined.
    """
    drawn = Scene()
    ends: list[Point] = []
    bonded = {place for pair in bonds for place in pair}

    def rows(tree: str) -> int:
        return tree.count(",") + 1

    def leaf(name: str, start: Point, bend: float, y: float) -> None:
        kind, index = leaf_parts(name)
        colour = INK if kind == ANY else (MODE_COLOURS if kind[0] == "A" else TONE_COLOURS)[index]
        end = (bend + 30, y)
        drawn.strokes.append(Stroke(_branch(start, bend, end, wavy=kind.startswith("xi")), colour))
        if kind != ANY:
            drawn.arrows.append(
                _arrow(end[0] - (4 if kind in ("Ad", "xis") else 7), y, 1 if kind in ("Ad", "xis") else -1, colour)
            )
        owners = (frame.modes if kind[0] == "A" else frame.tones) if frame and kind != ANY else ()
        owner = owners[index] if owners else str(index + 1) * bool(index)
        symbol = {"Ad": "A*", "xi": "ξ", "xis": "ξ*"}.get(kind, kind) + f"_{{{owner}}}" * bool(owner)
        if len(ends) not in bonded:
            drawn.texts.append(Text((end[0] + 5, y), symbol, colour, "start", FONT))
        drawn.width = max(drawn.width, end[0] + 8 + 1.2 * _length(symbol))
        ends.append(end)

    def level(tree: str, top: float) -> float:
        """A vertex sits midway between its first and last inputs."""
        inputs = inputs_of(tree)
        return (
            (level(inputs[0], top) + level(inputs[-1], top + ROW * (rows(tree) - rows(inputs[-1])))) / 2
            if inputs
            else top
        )

    def place(tree: str, start: Point, bend: float, top: float) -> None:
        y, inputs = level(tree, top), inputs_of(tree)
        if not inputs:
            leaf(tree, start, bend, y)
            return
        label, is_root = _frequency(tree, frame), tree is notation
        run = max(24.0, _length(label) + 4)
        centre = (bend + run + RADIUS, y)
        drawn.strokes.append(Stroke(_branch(start, bend, centre), INK, double=not is_root))
        drawn.arrows += [_arrow(start[0] + 3, y, -1, INK)] * is_root
        drawn.texts += [Text((bend + run / 2 - 1, y - 11), label, INK, "middle", FONT - 2)] * bool(label)
        drawn.mixers.append(centre)
        drawn.texts.append(Text((centre[0], y - 1), f"g_{{{len(inputs) + 1}}}", INK, "middle", FONT - 1))
        for child in inputs:
            place(child, centre, centre[0] + 22 + 4 * min(rows(tree), 3 * len(inputs)), top)
            top += ROW * rows(child)

    place(notation, (MARGIN, level(notation, MARGIN + 4)), MARGIN + 10, MARGIN + 4)
    for i, j in sorted(bonds, key=lambda pair: pair[1] - pair[0]):
        x = drawn.width if any(i < place < j for place in range(len(ends))) else max(ends[i][0], ends[j][0]) + 6
        turn = [
            (
                x + 10 * sin(pi * t / 16),
                (ends[i][1] + ends[j][1]) / 2 + (ends[j][1] - ends[i][1]) / 2 * sin(pi * (t / 16 - 0.5)),
            )
            for t in range(17)
        ]
        drawn.strokes.append(Stroke([ends[i], *turn, ends[j]], ORANGE))
        drawn.width = max(drawn.width, x + 10)
    drawn.width += MARGIN / 2
    drawn.height = 2 * MARGIN + 8 + ROW * (rows(notation) - 1)
    return drawn
