"""A scene as SVG or TikZ."""

import re
from collections.abc import Sequence
from html import escape

from qhb.diagrams.drawing import INK, PALE, RADIUS, Point, Scene
from qhb.output.latex import subscript

_SUBSCRIPT = re.compile(r"_\{(\w+)\}")
_TEX = str.maketrans({"ω": r"\omega ", "ξ": r"\xi ", "−": "-", "′": "'", "*": "^*"})
_SERIF = "'STIX Two Text',Cambria,'Times New Roman','DejaVu Serif',serif"


def _coordinates(points: Sequence[Point]) -> str:
    return " ".join(f"{x:.1f},{y:.1f}" for x, y in points)


def svg(scene: Scene, title: str) -> str:
    size = f'viewBox="0 0 {scene.width:.0f} {scene.height:.0f}" width="{scene.width:.0f}" height="{scene.height:.0f}"'
    parts = [
        f'<svg xmlns="http://www.w3.org/2000/svg" class="qhb-diagram" role="img" {size}><title>{escape(title)}</title>',
        '<rect width="100%" height="100%" rx="6" fill="#fff"/><g fill="none" stroke-linejoin="round">',
    ]
    for points, colour, double in scene.strokes:
        for paint, width in ((colour, 4.6), ("fff", 2.2)) if double else ((colour, 1.6),):
            parts.append(f'<polyline points="{_coordinates(points)}" stroke="#{paint}" stroke-width="{width}"/>')
    parts.append("</g>")
    parts += [f'<polygon points="{_coordinates(corners)}" fill="#{colour}"/>' for corners, colour in scene.arrows]
    parts += [
        f'<circle cx="{x:.1f}" cy="{y:.1f}" r="{RADIUS}" fill="#{PALE}" stroke="#{INK}" stroke-width="1.4"/>'
        for x, y in scene.mixers
    ]
    parts.append(f'<g font-family="{_SERIF}">')
    for (x, y), markup, colour, align, font in scene.texts:
        body = _SUBSCRIPT.sub(r'<tspan baseline-shift="-20%" font-size="72%">\1</tspan>', escape(markup))
        parts.append(
            f'<text x="{x:.1f}" y="{y + 0.32 * font:.1f}" font-size="{font:g}" fill="#{colour}"'
            f' text-anchor="{align}">{body}</text>'
        )
    return "".join([*parts, "</g></svg>"])


def _colour(code: str) -> str:
    return "{{rgb,255:red,{};green,{};blue,{}}}".format(*bytes.fromhex(code))


def _path(points: Sequence[Point]) -> str:
    return " -- ".join(f"({x:.1f},{y:.1f})" for x, y in points)


def tikz(scene: Scene, title: str) -> str:
    lines = [f"% {title}", r"\begin{tikzpicture}[x=0.75pt, y=-0.75pt, line join=round, inner sep=0pt]"]
    for points, colour, double in scene.strokes:
        doubled = ", double distance=1.5pt" if double else ""
        lines.append(rf"\draw[color={_colour(colour)}, line width=0.9pt{doubled}] {_path(points)};")
    lines += [rf"\fill[color={_colour(colour)}] {_path(corners)} -- cycle;" for corners, colour in scene.arrows]
    lines += [
        rf"\filldraw[fill={_colour(PALE)}, line width=0.8pt] {_path([at])} circle[radius={0.75 * RADIUS}pt];"
        for at in scene.mixers
    ]
    for at, markup, colour, align, font in scene.texts:
        body = _SUBSCRIPT.sub(lambda match: f"_{{{subscript(match[1])}}}", markup).translate(_TEX)
        anchor = ", anchor=west" if align == "start" else ""
        options = f"text={_colour(colour)}, scale={font / 14:.2f}{anchor}"
        lines.append(rf"\node[{options}] at {_path([at])} {{${body}$}};")
    return "\n".join([*lines, r"\end{tikzpicture}"])
