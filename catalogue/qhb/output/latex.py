"""Sums and equations in LaTeX."""

Summand = tuple[bool, str]
"""Whether it is negative, and its text without the sign."""
Row = tuple[str, list[str]]
"""The left side of an equation, and the lines of its right side."""

SUMMANDS_PER_LINE = 4


def signed_sum(summands: list[Summand]) -> str:
    """This serves plain text too."""
    if not summands:
        return "0"
    (negative, first), *others = summands
    return "-" * negative + first + "".join(f" {'-' if minus else '+'} {body}" for minus, body in others)


def subscript(name: str) -> str:
    return name if len(name) == 1 else r"\mathrm{" + name.replace("_", r"\_") + "}"


def product_lines(summands: list[Summand], operator: str, width: int = SUMMANDS_PER_LINE) -> list[str]:
    """A coefficient times its operator, with a leading sign, in lines short enough for a page."""
    if len(summands) == 1:
        negative, body = summands[0]
        return [f"{'-' if negative else '+'} {'' if body == '1' and operator else body} {operator}"]
    starts = range(0, len(summands), width)
    lines = [signed_sum(summands[start : start + width]) for start in starts] or ["0"]
    lines[1:] = [r"\qquad " + ("{}" + line if line.startswith("-") else "{}+ " + line) for line in lines[1:]]
    lines[0] = r"+ \Bigl(" + lines[0]
    lines[-1] += r"\Bigr) " + operator
    return lines


def equations(rows: list[Row]) -> str:
    """One environment for math mode."""
    written = [f"{left} {{}} & " + (" \\\\\n& ".join(lines).removeprefix("+ ") or "0") for left, lines in rows]
    return "\\begin{aligned}\n" + " \\\\\n".join(written) + "\n\\end{aligned}"
