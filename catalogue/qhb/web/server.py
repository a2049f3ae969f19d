"""`qhb serve`: Datasette on loopback."""

import socket
from contextlib import suppress

import uvicorn
from datasette.app import Datasette

from qhb import limits, progress
from qhb.catalogue import Catalogue
from qhb.errors import InputError


def _listen(port: int) -> socket.socket:
    try:
        return socket.create_server(("127.0.0.1", limits.whole("the port", port, 0, 65535)))
    except OSError as error:
        reason = error.strerror.split(" (")[0] if error.strerror else error
        raise InputError(f"cannot listen on port {port} ({reason}); choose another with --port") from None


def serve(catalogue: Catalogue, port: int) -> None:
    with _listen(port) as listener:
        # Opening the file, to see what it holds, also rolls back a build that was killed.
        if not catalogue.path.exists() or not catalogue.holdings():
            catalogue.build()
        app = Datasette([str(catalogue.path)], settings={"suggest_facets": False, "truncate_cells_html": 300}).app()
        progress.say(f"serving {catalogue.path} at http://127.0.0.1:{listener.getsockname()[1]}/ (Ctrl-C stops it)")
        with suppress(KeyboardInterrupt):
            uvicorn.Server(uvicorn.Config(app, log_level="warning", lifespan="on")).run([listener])
