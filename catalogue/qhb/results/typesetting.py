"""LaTeX for operators and their coefficients."""

from qhb.model import operators
from qhb.model.frames import Frame
from qhb.model.operators import Operator
from qhb.model.series import signed_sum, subscript

PER_LINE = 4


def operator_latex(frame: Frame, operator: Operator) -> str:
    owners = (frame.modes, frame.modes, frame.tones, frame.tones)
    symbols = (("A", r"\dagger"), ("A", ""), (r"\xi", "*"), (r"\xi", ""))
    factors = []
    for (letter, mark), names, powers in zip(symbols, owners, operators.parts(frame, operator), strict=True):
        for name, power in zip(names, powers, strict=True):
            above = f"{mark} {power if power > 1 else ''}".strip()
            if power:
                factors.append(
                    letter + (f"_{{{subscript(name)}}}" if name else "") + (f"^{{{above}}}" if above else "")
                )
    return " ".join(factors)


def product_lines(summands: list[tuple[bool, str]], operator: str) -> list[str]:
    """A coefficient times its operator, with a leading sign, in lines short enough for a page."""
    if len(summands) == 1:
        negative, body = summands[0]
        return [f"{'-' if negative else '+'} {'' if body == '1' and operator else body} {operator}"]
    lines = [signed_sum(summands[start : start + PER_LINE]) for start in range(0, len(summands), PER_LINE)] or ["0"]
    lines[1:] = [r"\qquad " + ("{}" + line if line.startswith("-") else "{}+ " + line) for line in lines[1:]]
    lines[0] = r"+ \Bigl(" + lines[0]
    lines[-1] += r"\Bigr) " + operator
    return lines


def equations(rows: list[tuple[str, list[str]]]) -> str:
    """Left sides, each with the lines of its right side, as one environment for math mode."""
    written = [f"{left} {{}} & " + (" \\\\\n& ".join(lines).removeprefix("+ ") or "0") for left, lines in rows]
    return "\\begin{aligned}\n" + " \\\\\n".join(written) + "\n\\end{aligned}"
