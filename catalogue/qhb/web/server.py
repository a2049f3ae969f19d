"""`qhb serve`: Datasette on loopback."""

import socket
import sqlite3
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

import uvicorn
from datasette.app import Datasette
from datasette.database import Database

from qhb.catalogue import Catalogue
from qhb.support import limits, progress
from qhb.support.errors import InputError
from qhb.web.site import forget
from qhb_builder import store


def _listen(port: int) -> socket.socket:
    try:
        return socket.create_server(("127.0.0.1", limits.whole("the port", port, 0, 65535)))
    except OSError as error:
        reason = error.strerror.split(" (")[0] if error.strerror else error
        raise InputError(f"cannot listen on port {port} ({reason}); choose another with --port") from None


class _File(Database):
    """A database whose path may hold # or ?. Datasette would put the path into a URI unescaped."""

    def connect(self, write: bool = False) -> sqlite3.Connection:
        return sqlite3.connect(store.address(Path(self.path), "mode=ro"), uri=True, check_same_thread=False)


def serve(catalogue: Catalogue, port: int, others: Sequence[Path] = ()) -> None:
    with _listen(port) as listener:
        # Opening a file, to see what it holds, also rolls back a build that was killed.
        beside = [Catalogue(path) for path in others]
        for other in beside:
            other.holdings()
        if not catalogue.path.exists() or not catalogue.holdings():
            catalogue.build()
        datasette = Datasette([], settings={"suggest_facets": False, "truncate_cells_html": 300})
        datasette.remove_database("_memory")
        for path in dict.fromkeys(one.path for one in (catalogue, *beside)):
            datasette.add_database(_File(datasette, str(path)))
        forget(datasette)
        app = datasette.app()
        progress.say(f"serving {catalogue.path} at http://127.0.0.1:{listener.getsockname()[1]}/ (Ctrl-C stops it)")
        with suppress(KeyboardInterrupt):
            uvicorn.Server(uvicorn.Config(app, log_level="warning", lifespan="on")).run([listener])
