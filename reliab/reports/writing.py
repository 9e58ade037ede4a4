"""`reliab report`: one report, or one for each scenario with an index that compares them."""

import sys
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from nbformat import NotebookNode

from reliab.reports.index import index_page, index_row
from reliab.reports.manifest import INDEX, Manifest, digest
from reliab.reports.requests import Request
from reliab.running import rendering
from reliab.running.files import check_folder
from reliab.running.kernel import execute, left_in_outputs
from reliab.running.workbook import PACKAGE
from reliab.running.workers import Workers


@dataclass(frozen=True)
class Maker:
    """What the reports of a batch share. It travels to the workers whole, notebook included."""

    label: str
    notebook: NotebookNode
    folder: Path
    form: str
    show_code: bool
    timeout: float

    def __call__(self, request: Request) -> tuple[bytes, dict[str, Any]]:
        notebook = rendering.without_cells(self.notebook, rendering.WORKBOOK_ONLY)
        executed = execute(notebook, request.values, self.folder, self.timeout)
        if not all(left.get("is_published", True) for left in left_in_outputs(executed)):
            executed = rendering.without_cells(executed, rendering.APPENDIX)
        content = rendering.render(executed, self.form, request.name, self.folder, show_code=self.show_code)
        return content, request.study.results() if request.study else {}

    def fingerprint(self) -> str:
        """Changes with the notebook's source, the options or this package's code."""
        cells = [(cell.source, cell.metadata.get("tags")) for cell in self.notebook.cells]
        code = [path.read_bytes() for path in sorted(PACKAGE.rglob("*")) if path.suffix in (".py", ".html", ".typ")]
        return digest(repr((cells, self.form, self.show_code)).encode() + b"".join(code))


def write_reports(
    maker: Maker, requests: Sequence[Request], out: Path, workers: Workers, *, resume: bool, index: bool
) -> bool:
    """True if every report was made. One that fails keeps its earlier file."""
    check_folder(out)
    manifest, shared, seen = Manifest(out), maker.fingerprint(), Counter[str]()
    files, recipes = [], []
    for request in requests:
        seen[request.name] += 1
        files.append(manifest.claim([maker.label, request.name, seen[request.name]], request.name, maker.form))
        recipes.append(digest(repr((shared, sorted(request.values.items()))).encode()))
    to_do = [i for i, file in enumerate(files) if not (resume and manifest.is_finished(file, recipes[i]))]
    skipped = f", skipping {len(files) - len(to_do)} finished and unchanged" if len(to_do) < len(files) else ""
    print(f"Making {len(to_do)} report(s){skipped}", file=sys.stderr)

    failures = {}
    for done, (position, outcome) in enumerate(workers.run(maker, [requests[i] for i in to_do]), start=1):
        i = to_do[position]
        try:
            if isinstance(outcome, Exception):
                raise outcome
            manifest.write(files[i], outcome[0], recipes[i], results=outcome[1])
        except Exception as error:  # such as a PDF that a viewer holds open
            failures[i] = str(error) or type(error).__name__
        status = f"FAILED {requests[i].name!r}: {failures[i]}" if i in failures else out / files[i]
        print(f"[{done}/{len(to_do)}] {status}", file=sys.stderr)

    if index:
        rows = [
            index_row(request, files[i], manifest.entries[files[i]].get("results", {}), failures.get(i))
            for i, request in enumerate(requests)
        ]
        file = manifest.claim([INDEX], "index", "html")
        manifest.write(file, index_page(rows, len(failures), out))
        print(f"{len(requests) - len(failures)} of {len(requests)} reports are ready: see {out / file}")
    elif not failures:
        print(out / files[0])
    return not failures
