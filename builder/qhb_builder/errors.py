"""The errors of qhb. Each message is one line that names the cause and the remedy."""


class QhbError(Exception):
    """Base of every error that qhb raises on purpose."""


class InputError(QhbError, ValueError):
    """A request that cannot be answered as it stands."""


class LimitError(InputError):
    """A request that is larger than a documented limit."""


class CatalogueError(QhbError):
    """A catalogue file that is damaged, or that cannot be written."""


def quoted(value: object) -> str:
    """A user's input, short and on one line, for use in a message."""
    text = repr(value)
    return text if len(text) <= 60 else f"{text[:56]}...{text[-1]}"
