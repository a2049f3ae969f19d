"""The example system files that come with qhb."""

from pathlib import Path
from typing import NamedTuple

from qhb.circuits import keys
from qhb.output.printing import Listing

_IN_A_WHEEL = Path(__file__).parent / "example_files"
_IN_A_CHECKOUT = Path(__file__).parents[4] / "data" / "systems"
FOLDER = _IN_A_WHEEL if _IN_A_WHEEL.is_dir() else _IN_A_CHECKOUT


class Example(NamedTuple):
    """The name of an example, and the comment on the first line of its file."""

    name: str
    description: str


def _paths() -> dict[str, Path]:
    return {path.stem: path for path in sorted(FOLDER.glob("*.toml"))}


def listed() -> Listing[Example]:
    """All examples, in the order of their names."""
    examples = []
    for name, path in _paths().items():
        first_line, _, _ = path.read_text("utf-8").partition("\n")
        examples.append(Example(name, first_line.lstrip("# ")))
    return Listing("examples", "example systems; `qhb example NAME` prints one", Example._fields, tuple(examples))


def path_of(name: str) -> Path:
    """The file of the example with this name."""
    paths = _paths()
    known_name = keys.match("example", str(name).removesuffix(".toml"), paths)
    return paths[known_name]


def or_example(path: Path) -> Path:
    """The path itself, or an example's file if the path is a bare word that names no file."""
    is_bare_word = str(path) == path.stem
    if is_bare_word and not path.exists():
        return path_of(str(path))
    return path
