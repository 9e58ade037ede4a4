"""The values of each report, from the command line or from the rows of a sheet."""

import sys
from dataclasses import dataclass
from typing import Any

from reliab.reports.parameters import NotebookParameters
from reliab.sheets.layout import Sheet
from reliab.studies.scenarios import read_scenarios
from reliab.studies.study import Study, applies
from reliab.studies.sweeps import without_results

MAX_REPORTS = 1_000


@dataclass(frozen=True)
class Request:
    """What sets one report apart from the others of its batch."""

    name: str
    values: dict[str, Any]
    study: Study | None
    notes: dict[str, Any]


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
