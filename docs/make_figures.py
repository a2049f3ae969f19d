"""Run the tutorials, and keep the figures that they show in docs/images. Run it from the project's root."""

import re
from pathlib import Path

from matplotlib.figure import Figure
from PIL import Image

IMAGES = Path(__file__).parent / "images"


def main() -> None:
    save = Figure.savefig
    for page in sorted((IMAGES.parent / "tutorials").glob("*.md")):
        text = page.read_text()

        def keep(figure: Figure, name: str, text: str = text) -> None:
            if f"images/{name}" in text:
                save(figure, IMAGES / name, dpi=100)
                Image.open(IMAGES / name).convert("RGB").quantize(255).save(IMAGES / name, optimize=True)

        Figure.savefig = keep
        names: dict = {}
        for code in re.findall(r"^```python\n(.*?)^```", text, flags=re.MULTILINE | re.DOTALL):
            exec(code, names)


if __name__ == "__main__":
    main()
