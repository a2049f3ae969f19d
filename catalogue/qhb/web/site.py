"""The catalogues of one Datasette instance, and the bounded work that its pages ask for."""

import asyncio
import json
import sys
from collections import OrderedDict
from contextlib import suppress
from tempfile import TemporaryDirectory
from typing import TYPE_CHECKING
from weakref import WeakKeyDictionary, proxy

from qhb.output.printing import Json
from qhb_builder import store

if TYPE_CHECKING:  # Datasette loads its plugins while it is itself being imported
    from datasette.app import Datasette
    from datasette.database import Database

BUDGET_SECONDS = 10.0
WORKERS = 2
REMEMBERED = 128
LONGEST_LINE = 2**23
"""The bytes in one part of a worker's answer. No page could show more."""

_SITES: "WeakKeyDictionary[Datasette, Site]" = WeakKeyDictionary()


class Site:
    """The pages belong to the first catalogue.

    They are at the root if nothing else is served, and always under /-/qhb.
    """

    def __init__(self, datasette: "Datasette") -> None:
        self.datasette = proxy(datasette)  # so that the site goes when its Datasette does
        files = {name: db.path for name, db in datasette.databases.items() if name != "_internal"}
        self.names = [name for name, path in files.items() if path and store.is_catalogue(path)]
        alone = len(files) == 1 and not {"term", "diagram"} & set(files)
        prefixes = ["", "/-/qhb"] if alone else ["/-/qhb"]
        self.prefixes = prefixes if self.names else []
        self._slots = asyncio.Semaphore(WORKERS)
        self._answers: OrderedDict[str, Json] = OrderedDict()

    @classmethod
    def of(cls, datasette: "Datasette") -> "Site":
        if datasette not in _SITES:
            _SITES[datasette] = cls(datasette)
        return _SITES[datasette]

    @property
    def db(self) -> "Database":
        return self.datasette.get_database(self.names[0])

    @property
    def budget(self) -> float:
        return float((self.datasette.plugin_config("qhb") or {}).get("budget_seconds", BUDGET_SECONDS))

    def url(self, path: str) -> str:
        return self.datasette.urls.path(self.prefixes[0] + path)

    async def work(self, job: Json) -> Json:
        """What a worker process reports within the budget, waiting included. ``done`` is set if that is all of it."""
        key = json.dumps(job | {"path": str(self.db.path)})
        if key in self._answers:
            return self._answers[key]
        found: Json = {}
        with suppress(TimeoutError), TemporaryDirectory() as scratch:
            async with asyncio.timeout(self.budget), self._slots:
                await self._run(key, scratch, found)
        if found.get("done"):
            self._answers[key] = found
            while len(self._answers) > REMEMBERED:
                self._answers.popitem(last=False)
        return found

    async def _run(self, job: str, scratch: str, found: Json) -> None:
        # -P keeps the server's working folder off the worker's import path.
        command = (sys.executable, "-P", "-m", "qhb.web_worker", job, scratch)
        worker = await asyncio.create_subprocess_exec(*command, stdout=asyncio.subprocess.PIPE, limit=LONGEST_LINE)
        ended = False
        try:
            with suppress(ValueError):  # a line past the limit
                while worker.stdout and (line := await worker.stdout.readline()):
                    found |= json.loads(line)
                ended = True
        finally:
            if not ended:
                with suppress(ProcessLookupError):
                    worker.kill()
            await worker.wait()
