"""The largest sizes that a user can ask for. docs/limits.md lists them."""

from numbers import Integral

from qhb.support.errors import InputError, LimitError, quoted

ORDER = 40
PLAIN_ORDER = 20
PHOTONS = 100
MODES = 32
SYMBOLIC_MODES = 8
TONES = 8
JUNCTIONS = 64
KEPT = 64
TEXT = 1000
STATES = 5000
LISTED = 200_000
GIGABYTES = 8
JOBS = 1024
WINDOWS_JOBS = 61
FILE_BYTES = 1_000_000
MATRIX = 200
POINTS = 200_000
EVALUATIONS = 10_000
LEVELS = 200
QUANTA = 1_000_000
GRID = 2000
NODES = 64
ELEMENTS = 256
HARMONICS = 16
ENTRIES = 20_000_000
FORMULA_MEGABYTES = 1000
FIGURES = 8_000_000


def whole(name: str, value: object, low: int, high: int) -> int:
    """`value`, if it is a whole number within its limits."""
    if isinstance(value, bool) or not isinstance(value, Integral):
        raise InputError(f"{name} must be a whole number from {low} to {high:,}; got {quoted(value)}")
    if not low <= int(value) <= high:
        error = LimitError if int(value) > high else InputError
        raise error(f"{name} must be from {low} to {high:,}; got {quoted(value)}")
    return int(value)


def figures(points: int, each: int, what: str) -> None:
    """A result holds so many figures at each point, and printing them takes a few hundred bytes each."""
    if points * each > FIGURES:
        raise LimitError(
            f"{points:,} points with {each:,} {what} each are past the limit of {FIGURES:,} figures in one result;"
            f" take at most {FIGURES // each:,} points at a time, or fewer {what}"
        )


def short(name: str, text: object) -> str:
    """`text`, stripped, if it is a string within the limit."""
    if not isinstance(text, str):
        raise InputError(f"{name} must be text; got {quoted(text)}")
    if len(text) > TEXT:
        raise LimitError(f"{name} has {len(text):,} characters; shorten it to at most {TEXT:,}")
    return text.strip()
