"""What a notebook takes, read from its `parameters` cell, so that values are checked before a kernel starts."""

import ast
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
from nbformat import NotebookNode

from reliab.models.catalogue import PARAMETERS
from reliab.models.fleet import Fleet
from reliab.models.parameters import Parameter, suggestion
from reliab.sheets.headers import squeezed
from reliab.sheets.values import Expected, convert
from reliab.studies import study

TYPES: dict[str, Expected] = {"str": str, "bool": bool, "int": float, "float": float, "list": list}


class NotebookParameters:
    """A notebook's metadata may say that it is a "study" or a "paper", whose parameters are the declared ones."""

    def __init__(self, notebook: NotebookNode) -> None:
        self.kind = notebook.metadata.get("reliab", {}).get("kind")
        self.defaults: dict[str, Any] = {}
        self.help: dict[str, str] = {}
        self.expected: dict[str, Expected] = {}
        for cell in notebook.cells:
            if cell.cell_type == "code" and "parameters" in cell.metadata.get("tags", []):
                self._read(cell.source)

    def convert_all(self, given: Iterable[tuple[str, Any]]) -> dict[str, Any]:
        """Values by their proper names, or one ValueError that lists all that is wrong."""
        by_squeezed = {squeezed(name): name for name in self.expected}
        values, problems = {}, []
        for written, raw in given:
            name = written if written in self.expected else by_squeezed.get(squeezed(written))
            if name is None:
                advice = suggestion(written, self.expected) if self.expected else ": it has no cell tagged `parameters`"
                problems.append(f"the notebook has no parameter {written!r}{advice}")
            elif raw is not None:
                try:
                    values[name] = convert(name, raw, self.expected[name])
                except ValueError as error:
                    problems.append(str(error))
        if problems:
            raise ValueError("\n".join(problems))
        return values

    def check(self, values: Mapping[str, Any], *, may_use_example: bool = False) -> study.Study | None:
        """Check the values together. A design study's come back as a Study."""
        merged = {name: value for name, value in (self.defaults | dict(values)).items() if value is not None}
        if self.kind == "study":
            known = {name: value for name, value in merged.items() if name in study.INPUTS}
            return study.Study.of(known) if may_use_example else study.Study.for_report(known)
        if self.kind != "paper":
            return None
        for name, default in self.defaults.items():
            if isinstance(default, list) and np.shape(merged[name]) != np.shape(default):
                raise ValueError(f"{name} must be a list of {len(default)} values, such as {default}")
        fleet = {name: value for name, value in merged.items() if name in Fleet.declared}
        if {"units", "failure_rate"} <= fleet.keys():
            Fleet(**fleet)
        return None

    def _read(self, source: str) -> None:
        lines = ["" if line.startswith(("%", "!")) else line for line in source.splitlines()]
        try:
            statements = ast.parse("\n".join(lines)).body
        except SyntaxError as error:
            raise ValueError(f"the parameters cell is not valid Python: {error}") from None
        for statement in statements:
            if not isinstance(statement, ast.Assign | ast.AnnAssign):
                continue
            targets = statement.targets if isinstance(statement, ast.Assign) else [statement.target]
            hint = ast.unparse(statement.annotation) if isinstance(statement, ast.AnnAssign) else ""
            try:
                default = ast.literal_eval(statement.value or "None")
            except (ValueError, TypeError):
                default = None
            above = lines[statement.lineno - 2] if statement.lineno > 1 else ""
            names = [node.id for target in targets for node in ast.walk(target) if isinstance(node, ast.Name)]
            for name in names:
                self.defaults[name] = default if isinstance(targets[0], ast.Name) else None
                expected = self.expected[name] = self._expected(name, hint or type(self.defaults[name]).__name__)
                comment = above.lstrip("# ") if above.startswith("#") else ""
                self.help[name] = (expected.meaning if isinstance(expected, Parameter) else "") or comment

    def _expected(self, name: str, hint: str) -> Expected:
        hint = hint.replace("None", "").removeprefix("Optional").strip("[]| ")
        if self.kind == "study" and name in study.INPUTS:
            return study.INPUTS[name]
        if self.kind == "paper" and name in PARAMETERS:
            return replace(PARAMETERS[name], by_type=hint == "list")
        if self.kind == "paper" and hint in ("int", "float"):
            return Parameter("", "", "count" if hint == "int" else "rate")
        return TYPES.get(hint.partition("[")[0])
