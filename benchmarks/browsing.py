"""Every page that is linked from home, on a catalogue of more than a million diagrams."""

import html
import re
import tempfile
import time
from collections import defaultdict
from pathlib import Path

import httpx

import qhb
from timing import header, row

from helpers import serving, sql  # isort: skip


def main(path):
    catalogue = qhb.Catalogue(path, quiet=True)
    catalogue.build()
    catalogue.build(order=6)
    catalogue.build(order=7, mixers=[3, 4])
    header("Pages", "How many", "Slowest", "Time-outs")
    groups = defaultdict(list)
    with (
        serving("qhb", "serve", "--port", 0, "--db", path) as address,
        httpx.Client(base_url=address, timeout=60, trust_env=False) as client,
    ):
        links = {"/", *map(html.unescape, re.findall(r'<a href="(/[^"]*)"', client.get("/").text))}
        links |= {f"/diagram/{catalogue.diagram(notation).hash}" for notation in ("xi", "g3(Ad,xi)")}
        for link in sorted(links):
            start = time.perf_counter()
            page = client.get(link)
            late = page.status_code != 200 or bool(re.search("timed out|took too long|page's budget", page.text))
            groups[link.split("?")[0] if not link.startswith("/diagram") else "/diagram"].append(
                (time.perf_counter() - start, late)
            )
    for name, results in groups.items():
        row(f"`{name}`", len(results), max(results)[0], sum(late for _, late in results))
    print(f"\n{sql(path, 'SELECT count(*) FROM diagrams')[0][0]:,} diagrams")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary:
        main(Path(temporary) / "qhb.db")
