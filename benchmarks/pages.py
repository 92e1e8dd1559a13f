"""The time of /api/page for a page of a long PDF, beside the same page in a PDF of two."""

import argparse
import json
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from http.client import HTTPConnection
from pathlib import Path
from urllib.parse import urlencode, urlsplit

import pypdfium2 as pdfium

from lsi_cli import Index

ROUNDS = 9


def write_pair(source: pdfium.PdfDocument, page: int, path: Path) -> None:
    """That page, counted from 1, and the one before it."""
    pair = pdfium.PdfDocument.new()
    pair.import_pages(source, [page - 2, page - 1])
    pair.save(path)


def seconds(server: dict[str, str], **parameters: object) -> float:
    connection = HTTPConnection("127.0.0.1", urlsplit(server["url"]).port)
    headers = {"Authorization": f"Bearer {server['token']}"}
    started = time.perf_counter()
    connection.request("GET", f"/api/page?{urlencode(parameters)}", headers=headers)
    response = connection.getresponse()
    assert response.read() and response.status == 200
    return time.perf_counter() - started


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("pdf", type=Path, help="one of 2,000 pages or so")
    parser.add_argument("--query", default="value function")
    arguments = parser.parse_args()
    source = pdfium.PdfDocument(arguments.pdf)
    pages = [len(source) // 20, len(source) // 2, len(source) * 19 // 20]
    with tempfile.TemporaryDirectory() as folder:
        shutil.copy(arguments.pdf, Path(folder, "long.pdf"))
        for page in pages:
            write_pair(source, page, Path(folder, f"{page}.pdf"))
        index = Index.build(folder, Path(folder, ".lsi"))
        command = [sys.executable, "-m", "lsi_cli", "serve", "--port", "0", "--json", "-i"]
        with subprocess.Popen([*command, index.path], stdout=subprocess.PIPE) as process:
            try:
                server = json.loads(process.stdout.readline())
                print(f"| Page of {len(source):,} | There, ms | In a PDF of two, ms | Ratio |")
                for page in pages:
                    asked = ("long.pdf", page), (f"{page}.pdf", 2)
                    rounds = [
                        [seconds(server, id=id, page=n, q=arguments.query) for id, n in asked]
                        for _ in range(ROUNDS)
                    ]
                    long, short = map(statistics.median, zip(*rounds, strict=True))
                    print(
                        f"| {page:,} | {long * 1e3:.0f} | {short * 1e3:.0f} | {long / short:.2f} |"
                    )
            finally:
                process.terminate()


if __name__ == "__main__":
    main()
