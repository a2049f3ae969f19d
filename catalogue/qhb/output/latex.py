"""Sums and equations in LaTeX."""

Summand = tuple[bool, str]
"""Whether it is negative, and its text without the sign."""
Row = tuple[str, list[str]]
"""The left side of an equation, and the lines of its right side."""

SUMMANDS_PER_LINE = 4


def signed_sum(summands: list[Summand]) -> str:
    """The summands joined by their signs, as in ``-a + b - c``. It serves for LaTeX and for plain text."""
    if not summands:
        return "0"
    (negative, first), *others = summands
    pieces = [f"-{first}" if negative else first]
    pieces += [f"- {body}" if minus else f"+ {body}" for minus, body in others]
    return " ".join(pieces)


def subscript(name: str) -> str:
    """A name as the content of a subscript: italic if it is one letter, and upright otherwise."""
    return name if len(name) == 1 else r"\mathrm{" + name.replace("_", r"\_") + "}"


def _continued(line: str) -> str:
    """A later line of a sum: indented, and with its sign spaced as a binary operator."""
    sign = "" if line.startswith("-") else "+ "
    return r"\qquad {}" + sign + line


def product_lines(summands: list[Summand], operator: str, width: int = SUMMANDS_PER_LINE) -> list[str]:
    """A coefficient times its operator, with a leading sign, in lines of at most `width` summands."""
    if len(summands) == 1:
        negative, body = summands[0]
        sign = "-" if negative else "+"
        coefficient = "" if body == "1" and operator else body
        return [f"{sign} {coefficient} {operator}"]
    lines = [r"+ \Bigl(" + signed_sum(summands[:width])]
    for start in range(width, len(summands), width):
        lines.append(_continued(signed_sum(summands[start : start + width])))
    lines[-1] += r"\Bigr) " + operator
    return lines


def equations(rows: list[Row]) -> str:
    """Several equations as one ``aligned`` environment, for math mode."""
    written = [f"{left} {{}} & " + (" \\\\\n& ".join(lines).removeprefix("+ ") or "0") for left, lines in rows]
    return "\\begin{aligned}\n" + " \\\\\n".join(written) + "\n\\end{aligned}"
