"""Read the index that ends each paper's notebook: a Markdown table, in the cell that is tagged `index`."""

import re
from typing import NamedTuple

import nbformat
import pandas as pd

KINDS = {"Eq.": "equation", "Eqs.": "equation", "Table": "table", "Figure": "figure"}
EQUATION_VERDICTS = ["agrees", "differs", "illegible", "not tested"]


class Entry(NamedTuple):
    kind: str
    number: str
    where: str
    verdict: str


def entries_of(path):
    """One for each number. A row names its own as "Eqs. 7.1, 7.2" or as "Figure 7.2, Figure 7.3"."""
    cells = [cell for cell in nbformat.read(path, 4).cells if "index" in cell.metadata.get("tags", [])]
    rows = [line.strip("| ").split(" | ") for cell in cells for line in cell.source.splitlines() if line[:1] == "|"]
    return [
        Entry(KINDS[numbers.split()[0]], number, *rest[-2:])
        for numbers, *rest in rows
        if numbers.split()[0] in KINDS
        for number in re.findall(r"[A-Z]?\d+(?:\.\d+)?", numbers)
    ]


def equation_verdicts(path):
    """Each equation's verdict, which is the words with which its last column begins."""
    begins = re.compile(rf"(?i)\W*({'|'.join(EQUATION_VERDICTS)})")
    equations = [entry for entry in entries_of(path) if entry.kind == "equation"]
    return {entry.number: begins.match(entry.verdict)[1].lower() for entry in equations}


def equation_board(papers):
    verdicts = {name: list(equation_verdicts(path).values()) for name, path in papers.items()}
    board = pd.DataFrame({name: [len(found), *map(found.count, EQUATION_VERDICTS)] for name, found in verdicts.items()})
    board = board.assign(all=board.sum(axis=1)).set_axis(["equations", "agree", "differ", "illegible", "not tested"])
    return board.T.rename_axis("paper")
