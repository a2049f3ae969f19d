"""For MkDocs: the README is the site's first page, and the reference lists whatever is public."""

import re
import sys
from pathlib import Path

import griffe

ROOT = Path(__file__).parent.parent
sys.path.insert(0, str(ROOT / "tests"))  # MkDocs restores the path once this file is loaded

from public import everything_public  # noqa: E402


def on_page_markdown(markdown, page, **_):
    if page.file.src_uri == "index.md":
        readme = (ROOT / "README.md").read_text(encoding="utf-8")
        return readme.replace("](docs/", "](").replace("[MIT licence](LICENSE)", "MIT licence")
    if page.file.src_uri == "reference.md":
        return markdown + "".join(f"\n::: {thing.__module__}.{thing.__name__}\n" for thing in everything_public())
    return markdown


class Examples(griffe.Extension):
    """A docstring's doctests are code."""

    def on_instance(self, *, obj, **_):
        if obj.docstring:
            obj.docstring.value = re.sub(r"(?ms)^>>> .*?(?=\n\n|\Z)", "```pycon\n\\g<0>\n```", obj.docstring.value)
