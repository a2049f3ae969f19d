"""Hooks for MkDocs. They make the README the site's first page, and list every public class in the reference."""

import re
import sys
from pathlib import Path

import griffe

ROOT = Path(__file__).parent.parent
sys.path.insert(0, str(ROOT / "tests"))  # MkDocs restores the path once this file is loaded

from public import everything_public  # noqa: E402

DOCTEST = re.compile(r"^>>> .*?(?=\n\n|\Z)", flags=re.MULTILINE | re.DOTALL)
"""An example in a docstring, from its first prompt to the next empty line."""
CODE_SPAN = re.compile(r"`[^`\n]+`")


def with_plain_bars(markdown):
    """The text without the backslash before a bar in code. GitHub's tables need it, but MkDocs would print it."""
    return CODE_SPAN.sub(lambda span: span[0].replace("\\|", "|"), markdown)


def readme_for_the_site():
    """The README, with its links made relative to docs/. The licence is not on the site, so it loses its link."""
    readme = (ROOT / "README.md").read_text(encoding="utf-8")
    readme = readme.replace("](docs/", "](")
    return readme.replace("[MIT licence](LICENSE)", "MIT licence")


def reference_entries():
    """The lines that tell mkdocstrings to render each public class and function."""
    entries = [f"\n::: {thing.__module__}.{thing.__name__}\n" for thing in everything_public()]
    return "".join(entries)


def on_page_markdown(markdown, page, **_):
    """MkDocs calls this for each page, and renders what it returns."""
    if page.file.src_uri == "index.md":
        return readme_for_the_site()
    if page.file.src_uri == "reference.md":
        return markdown + reference_entries()
    return with_plain_bars(markdown)


class Examples(griffe.Extension):
    """Fences the examples in each docstring, so that the reference shows them as code."""

    def on_instance(self, *, obj, **_):
        if obj.docstring:
            obj.docstring.value = DOCTEST.sub("```pycon\n\\g<0>\n```", obj.docstring.value)
