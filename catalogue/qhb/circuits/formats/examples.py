"""The system files that come with qhb."""

from pathlib import Path
from typing import NamedTuple

from qhb.circuits import keys
from qhb.output.printing import Listing

_IN_A_WHEEL = Path(__file__).parent / "example_files"
FOLDER = _IN_A_WHEEL if _IN_A_WHEEL.is_dir() else Path(__file__).parents[4] / "data" / "systems"


class Example(NamedTuple):
    """A system file's name, and its first line."""

    name: str
    description: str


def _paths() -> dict[str, Path]:
    return {path.stem: path for path in sorted(FOLDER.glob("*.toml"))}


def listed() -> Listing[Example]:
    found = [Example(name, path.read_text("utf-8").partition("\n")[0].lstrip("# ")) for name, path in _paths().items()]
    return Listing("examples", "example systems; `qhb example NAME` prints one", Example._fields, tuple(found))


def path_of(name: str) -> Path:
    return _paths()[keys.match("example", str(name).removesuffix(".toml"), _paths())]


def or_example(path: Path) -> Path:
    """A bare word that is no file may be an example's name."""
    is_word = str(path) == path.stem
    return path_of(str(path)) if is_word and not path.exists() else path
