"""Run the tutorials, and save the figures that they show in docs/images.

Name some tutorials, as in ``python docs/make_figures.py readout coupler``, to redraw only their figures.
"""

import re
import sys
from pathlib import Path
from unittest import mock

from matplotlib.figure import Figure
from PIL import Image

IMAGES = Path(__file__).parent / "images"
TUTORIALS = Path(__file__).parent / "tutorials"
PYTHON_BLOCK = re.compile(r"^```python\n(.*?)^```", flags=re.MULTILINE | re.DOTALL)


def shrink(path: Path) -> None:
    """Reduce a picture to a palette of colours, which keeps the repository small."""
    Image.open(path).convert("RGB").quantize(255).save(path, optimize=True)


def redraw(page: Path) -> None:
    """Run a page's Python. Each figure that it saves goes to docs/images if the page shows it, and else nowhere."""
    text = page.read_text(encoding="utf-8")
    savefig = Figure.savefig

    def save_if_shown(figure: Figure, name: str) -> None:
        if f"images/{name}" in text:
            savefig(figure, IMAGES / name, dpi=100)
            shrink(IMAGES / name)

    variables: dict = {}
    with mock.patch.object(Figure, "savefig", save_if_shown):
        for code in PYTHON_BLOCK.findall(text):
            exec(code, variables)


def main() -> None:
    named = [TUTORIALS / f"{name}.md" for name in sys.argv[1:]]
    for page in named or sorted(TUTORIALS.glob("*.md")):
        redraw(page)


if __name__ == "__main__":
    main()
