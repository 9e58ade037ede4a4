"""What stands under a report's title: its headline, and then each note and warning once."""

import re
from collections.abc import Iterable

from nbformat import NotebookNode

from reliab.display.text import plain
from reliab.markov.remarks import Remark
from reliab.papers.tags import HEADLINE
from reliab.tools.running.selection import tags_of

HEADING = re.compile(r"(?im)^ *(#+ |<h\d|=+ *$)")
FIRST_FORMAT_WITH_IDS = 5  # cells have ids from nbformat 4.5 on


def as_sentences(remarks: Iterable[Remark]) -> str:
    """Markdown for the warnings, and then for the notes."""
    sentences = []
    for said in sorted(dict.fromkeys(remarks), key=lambda said: said.label == "note"):
        stop = "" if said.endswith((".", "?", "!")) else "."
        sentences.append(f"> **{said.label.capitalize()}:** {plain(said)}{stop}")
    return "\n>\n".join(sentences)


def lift_headline(executed: NotebookNode) -> None:
    """Move what the cells tagged `headline` show to just under the title. Their code stays where it ran."""
    place = _place_after_title(executed.cells)
    lifted: list[NotebookNode] = []
    rest = []
    for cell in executed.cells[place:]:
        if HEADLINE not in tags_of(cell):
            rest.append(cell)
        elif cell.cell_type == "code":
            shown = NotebookNode(cell_type="code", source="", outputs=cell.outputs, execution_count=None)
            lifted.append(_new_cell(executed, f"reliab-headline-{len(lifted)}", shown, [HEADLINE]))
            cell.outputs, cell.metadata["tags"] = [], sorted(tags_of(cell) - {HEADLINE})
            rest.append(cell)
        else:
            lifted.append(cell)
    executed.cells[place:] = lifted + rest


def add_remarks(executed: NotebookNode, remarks: Iterable[Remark]) -> None:
    """Insert those that the notebook has not given in its own text, as a design study's headline does."""
    own_text = "\n".join(map(_markdown_of, executed.cells))
    untold = [said for said in remarks if f":** {plain(said)}." not in own_text]
    if untold:
        text = NotebookNode(cell_type="markdown", source=as_sentences(untold))
        headlines = [place for place, cell in enumerate(executed.cells, start=1) if HEADLINE in tags_of(cell)]
        place = max(headlines, default=_place_after_title(executed.cells))
        executed.cells.insert(place, _new_cell(executed, "reliab-remarks", text, []))


def _new_cell(notebook: NotebookNode, name: str, cell: NotebookNode, tags: list[str]) -> NotebookNode:
    cell.metadata = NotebookNode(tags=tags)
    if notebook.nbformat_minor >= FIRST_FORMAT_WITH_IDS:
        cell.id = name
    return cell


def _place_after_title(cells: list[NotebookNode]) -> int:
    """After the first text if that has a heading, or else at the top."""
    for place, cell in enumerate(cells, start=1):
        if text := _markdown_of(cell):
            return place if HEADING.search(text) else 0
    return 0


def _markdown_of(cell: NotebookNode) -> str:
    """What the cell shows as Markdown, whether it was written or computed."""
    if cell.cell_type == "markdown":
        return str(cell.source)
    shown = [output.get("data", {}) for output in cell.get("outputs", [])]
    return "\n".join(data["text/markdown"] for data in shown if "text/markdown" in data)
