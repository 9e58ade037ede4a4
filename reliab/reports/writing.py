"""`reliab report`: one report, or one for each scenario with an index that compares them."""

import sys
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any
from urllib.parse import quote

import pandas as pd
from nbformat import NotebookNode

from reliab.display.tables import as_markdown
from reliab.display.text import Verbatim, number, percent, plain
from reliab.running import rendering
from reliab.running.workers import Workers
from reliab.running.kernel import execute
from reliab.running.files import check_folder
from reliab.reports.parameters import NotebookParameters
from reliab.running.workbook import PACKAGE
from reliab.reports.manifest import INDEX, Manifest, digest
from reliab.studies.scenarios import read_scenarios
from reliab.sheets.reading import Sheet
from reliab.studies.study import Study, applies
from reliab.studies.sweeps import without_results
from reliab.sheets.values import as_text

MAX_REPORTS = 1_000


@dataclass(frozen=True)
class Request:
    """What sets one report apart from the others of its batch."""

    name: str
    values: dict[str, Any]
    study: Study | None
    notes: dict[str, Any]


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
        executed = execute(rendering.without_workbook_cells(self.notebook), request.values, self.folder, self.timeout)
        content = rendering.render(executed, self.form, request.name, self.folder, show_code=self.show_code)
        return content, request.study.results() if request.study else {}

    def fingerprint(self) -> str:
        """Changes with the notebook's source, the options or this package's code."""
        cells = [(cell.source, cell.metadata.get("tags")) for cell in self.notebook.cells]
        code = [path.read_bytes() for path in sorted(PACKAGE.rglob("*")) if path.suffix in (".py", ".html", ".typ")]
        return digest(repr((cells, self.form, self.show_code)).encode() + b"".join(code))


def single_request(label: str, parameters: NotebookParameters, values: dict[str, Any]) -> Request:
    study = parameters.check(values, may_use_example=True)
    if study and study.from_example and values:
        print("note: no policy was given, so the example system supplies the other values", file=sys.stderr)
    return Request(str(values.get("name", label)), values, study, {})


def batch_requests(sheet: Sheet, parameters: NotebookParameters, shared: dict[str, Any]) -> list[Request]:
    """A request for each row. Values given for the whole batch win over a row's own."""
    if len(sheet.rows) > MAX_REPORTS:
        raise ValueError(f"{sheet.name} has more than {MAX_REPORTS:,} rows, the limit for reports: use `reliab sweep`")
    _, scenarios = read_scenarios(
        without_results(sheet) if parameters.kind == "study" else sheet,
        {"name": str} | parameters.expected,
        lambda values: parameters.check(values | shared),
        lambda name, values: parameters.kind != "study" or applies(name, dict(values) | shared),
    )
    requests = []
    for scenario in scenarios:
        values = {"name": f"Scenario in {scenario.where}"} | scenario.values | shared
        taken = {name: value for name, value in values.items() if name in parameters.expected}
        requests.append(Request(str(values["name"]), taken, scenario.checked, scenario.carried))
    return requests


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
            _index_row(request, files[i], manifest.entries[files[i]].get("results", {}), failures.get(i))
            for i, request in enumerate(requests)
        ]
        file = manifest.claim([INDEX], "index", "html")
        manifest.write(file, _index_page(rows, len(failures), out))
        print(f"{len(requests) - len(failures)} of {len(requests)} reports are ready: see {out / file}")
    elif not failures:
        print(out / files[0])
    return not failures


def _index_row(request: Request, file: str, results: dict[str, Any], failure: str | None) -> dict[str, Any]:
    row: dict[str, Any] = {"Scenario": plain(request.name) if failure else f"[{plain(request.name)}]({quote(file)})"}
    if failure:
        row["Failed because"] = Verbatim(failure)
    elif study := request.study:
        unit, target = plain(study.time_unit), study.goals.get("reliability_target")
        row |= {
            "Policy": study.system.policy.name,
            "Mission": f"{number(study.mission_time)} {unit}",
            "MTTF": f"{number(results['mttf'])} {unit}",
            "Chance of failure in the mission": number(results["unreliability"], 3),
            "Availability": percent(results["availability"], results["unavailability"]),
            "Target met": None if target is None else "yes" if results["unreliability"] <= 1 - target else "**no**",
            "Remark": results.get("remark"),
        }
    shown = request.notes if request.study else request.values | request.notes
    return row | {f"{plain(key)} ": Verbatim(as_text(value)) for key, value in shown.items() if value is not None}


def _index_page(rows: list[dict[str, Any]], failed: int, out: Path) -> bytes:
    table = pd.DataFrame(rows, dtype=object).dropna(axis=1, how="all")
    summary = f"{len(rows)} scenario(s)" + (f", of which **{failed} failed**." if failed else ".")
    body = as_markdown(table.where(table.notna(), ""))
    page = f"# Scenarios compared\n\n{summary} Each name opens its report.\n\n{body}"
    return rendering.to_html(page, "Scenarios compared", out)
