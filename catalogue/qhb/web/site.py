"""The catalogues of one Datasette instance, and the bounded work that its pages ask for."""

import asyncio
import json
import sys
from collections import OrderedDict
from contextlib import suppress
from tempfile import TemporaryDirectory
from typing import Any, Self

from qhb_builder import store

BUDGET_SECONDS = 10.0
WORKERS = 2
REMEMBERED = 128


class Site:
    """The pages belong to the first catalogue.

    They are at the root if nothing else is served, and always under /-/qhb.
    """

    def __init__(self, datasette: Any) -> None:
        self.datasette = datasette
        files = {name: db.path for name, db in datasette.databases.items() if name != "_internal"}
        self.names = [name for name, path in files.items() if path and store.is_catalogue(path)]
        alone = len(files) == 1 and not {"term", "diagram"} & set(files)
        self.prefixes = [""] * alone + ["/-/qhb"] if self.names else []
        self._slots = asyncio.Semaphore(WORKERS)
        self._answers: OrderedDict[str, dict[str, Any]] = OrderedDict()

    @classmethod
    def of(cls, datasette: Any) -> Self:
        if not hasattr(datasette, "_qhb_site"):
            datasette._qhb_site = cls(datasette)
        return datasette._qhb_site

    @property
    def db(self) -> Any:
        return self.datasette.get_database(self.names[0])

    @property
    def budget(self) -> float:
        return float((self.datasette.plugin_config("qhb") or {}).get("budget_seconds", BUDGET_SECONDS))

    def url(self, path: str) -> str:
        return self.datasette.urls.path(self.prefixes[0] + path)

    async def work(self, job: dict[str, Any]) -> dict[str, Any]:
        """What a worker process reports within the budget, waiting included. ``done`` is set if that is all of it."""
        key = json.dumps(job | {"path": str(self.db.path)})
        if key in self._answers:
            return self._answers[key]
        found: dict[str, Any] = {}
        with suppress(TimeoutError), TemporaryDirectory() as scratch:
            async with asyncio.timeout(self.budget), self._slots:
                await self._run(key, scratch, found)
        if found.get("done"):
            self._answers[key] = found
            while len(self._answers) > REMEMBERED:
                self._answers.popitem(last=False)
        return found

    async def _run(self, job: str, scratch: str, found: dict[str, Any]) -> None:
        # -P keeps the server's working folder off the worker's import path.
        command = (sys.executable, "-P", "-m", "qhb.web_worker", job, scratch)
        worker = await asyncio.create_subprocess_exec(*command, stdout=asyncio.subprocess.PIPE, limit=2**23)
        ended = False
        try:
            with suppress(ValueError):  # a line past the limit, which no page could show
                while worker.stdout and (line := await worker.stdout.readline()):
                    found |= json.loads(line)
                ended = True
        finally:
            if not ended:
                with suppress(ProcessLookupError):
                    worker.kill()
            await worker.wait()
