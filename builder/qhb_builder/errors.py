"""The errors of qhb. Each message is one line that names the cause and the remedy."""

from qhb_builder.remedies import spelt


class QhbError(Exception):
    """Base of every error that qhb raises on purpose.

    >>> try:
    ...     qhb.Oscillator("3-2")
    ... except qhb.QhbError as error:
    ...     print(type(error).__name__)
    InputError
    """

    def __str__(self) -> str:
        return spelt(super().__str__())


class InputError(QhbError, ValueError):
    """A request that cannot be answered as it stands.

    >>> try:
    ...     qhb.matrix_paths([[1, 2]], order=2)
    ... except qhb.InputError as error:
    ...     print(error)
    the matrix must be square; got the shape (1, 2)
    """


class LimitError(InputError):
    """A request that is larger than a documented limit.

    >>> try:
    ...     qhb.Catalogue().hamiltonian(qhb.Oscillator("2:1"), order=100)
    ... except qhb.LimitError as error:
    ...     print(error)
    the order must be from 1 to 40; got 100
    """


class CatalogueError(QhbError):
    """A catalogue file that is damaged, or that cannot be written.

    >>> catalogue = qhb.Catalogue(folder / "new.db", quiet=True)
    >>> _ = catalogue.build(order=1)
    >>> _ = catalogue.path.write_bytes(catalogue.path.read_bytes()[:-100])
    >>> try:
    ...     catalogue.holdings()
    ... except qhb.CatalogueError as error:
    ...     print("damaged or truncated" in str(error))
    True
    """


def quoted(value: object) -> str:
    """A user's input, short and on one line, for use in a message."""
    text = repr(value)
    return text if len(text) <= 60 else f"{text[:56]}...{text[-1]}"
