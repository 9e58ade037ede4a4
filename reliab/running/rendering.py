"""Turn an executed notebook into one offline HTML file, or a PDF that needs no LaTeX."""

import base64
import copy
import re
import shutil
import subprocess
import tempfile
from collections.abc import Iterator, Mapping
from importlib import resources
from pathlib import Path
from typing import Any

import nbformat
from nbformat import NotebookNode

from reliab.running.kernel import NotebookError
from reliab.running.workers import GRACE

WORKBOOK_ONLY = "workbook-only"  # the tag of a cell that reports leave out
APPENDIX = "appendix"  # and of one that a report on other values than the published ones leaves out
TEMPLATES = Path(__file__).with_name("templates")
MARKDOWN = "gfm-autolink_bare_uris-emoji-yaml_metadata_block"
IMAGES = ("image/png", "image/jpeg", "image/svg+xml")
# TeX that Jupyter shows but pandoc drops or garbles.
TEX_REPAIRS = [
    (
        r"(?s)(?:\$\$\s*)?\\begin\{(?:align|eqnarray)\*?\}(.*?)\\end\{\w+\*?\}(?:\s*\$\$)?",
        r"$$\\begin{aligned}\1\\end{aligned}$$",
    ),
    (r"(?s)(?:\$\$\s*)?\\begin\{equation\*?\}(.*?)\\end\{equation\*?\}(?:\s*\$\$)?", r"$$\1$$"),
    (r"\\tag\{([^}]*)\}", r"\\qquad \\text{(\1)}"),
    (r"\{\\rm\s+([^{}]*)\}", r"{\\mathrm{\1}}"),
]


def without_cells(notebook: NotebookNode, tag: str) -> NotebookNode:
    report = copy.deepcopy(notebook)
    report.cells = [cell for cell in report.cells if tag not in cell.metadata.get("tags", [])]
    return report


def render(notebook: NotebookNode, form: str, title: str, folder: Path, *, show_code: bool) -> bytes:
    """`folder` is where the pictures that its Markdown cells name are looked for."""
    if form == "ipynb":
        for cell in notebook.cells:
            if cell.cell_type == "code" and not show_code:
                cell.metadata["jupyter"] = {"source_hidden": True}
        return str(nbformat.writes(notebook)).encode()
    markdown = "\n\n".join(block for cell in notebook.cells for block in _blocks(cell, show_code))
    return to_html(markdown, title, folder) if form == "html" else _to_pdf(markdown, folder)


def to_html(markdown: str, title: str, folder: Path) -> bytes:
    options = ["--mathml", "--embed-resources", f"--template={TEMPLATES / 'page.html'}", f"--resource-path={folder}"]
    return _pandoc(markdown, MARKDOWN, "html", *options, f"--metadata=pagetitle:{' '.join(title.split())[:200]} ")


def _to_pdf(markdown: str, folder: Path) -> bytes:
    import matplotlib
    import typst

    with tempfile.TemporaryDirectory() as scratch:
        options = [f"--template={TEMPLATES / 'page.typ'}", "--extract-media=media", f"--resource-path={folder}"]
        source = Path(scratch, "report.typ")
        source.write_bytes(_pandoc(markdown, MARKDOWN, "typst-smart", *options, cwd=scratch))
        fonts = Path(matplotlib.get_data_path(), "fonts", "ttf")
        try:
            return bytes(typst.compile(str(source), root=scratch, font_paths=[str(fonts)]))
        except RuntimeError as error:
            raise NotebookError(f"the PDF could not be typeset: {error}") from None


def _pandoc(text: str, reader: str, writer: str, *options: str, cwd: str | None = None) -> bytes:
    # The one that comes with the package: pypandoc would choose the newest on the machine, which Typst may not follow.
    program = shutil.which("pandoc", path=str(resources.files("pypandoc") / "files"))
    if not program:
        raise NotebookError("the bundled pandoc is missing: install pypandoc-binary, not pypandoc")
    # Wide columns, or pandoc fixes the widths of a table from its dashes.
    command = [program, "-f", reader, "-t", writer, "--columns=100000", *options]
    done = subprocess.run(command, input=text.encode(errors="replace"), capture_output=True, cwd=cwd, timeout=GRACE)
    if done.returncode:
        raise NotebookError(f"pandoc failed: {done.stderr.decode(errors='replace').strip()}")
    return done.stdout


def _blocks(cell: NotebookNode, show_code: bool) -> Iterator[str]:
    """Markdown is assembled here because pandoc's own notebook reader prefers an object's repr to its display."""
    if cell.cell_type == "markdown":
        text = re.sub(r"\[([^]]*)\]\([\w-]+\.ipynb\)", r"\1", _repaired(cell.source))  # a report stands alone
        for name, bundle in cell.get("attachments", {}).items():
            text = text.replace(f"attachment:{name}", _data_uri(bundle))
        yield text
    elif cell.cell_type == "code":
        if show_code and cell.source.strip():
            yield _fenced(cell.source, "python")
        yield from map(_output, cell.outputs)


def _output(output: NotebookNode) -> str:
    data = output.get("data", {})
    if output.get("name") == "stdout":
        return _fenced(output.text)
    if address := _data_uri(data):
        description = re.sub(r"[^\w ,.:()=-]", "", output.get("metadata", {}).get("image/png", {}).get("alt", ""))
        return f"![{description}]({address})"
    if "text/markdown" in data:
        return str(data["text/markdown"])
    if "text/latex" in data:
        return _repaired(data["text/latex"])
    if "text/html" in data:
        return _pandoc(data["text/html"], "html-native_divs-native_spans", "gfm-raw_html").decode()
    is_widget = "application/vnd.jupyter.widget-view+json" in data
    return _fenced(data["text/plain"]) if "text/plain" in data and not is_widget else ""


def _data_uri(bundle: Mapping[str, Any]) -> str:
    for kind in IMAGES:
        if kind in bundle:
            encoded = base64.b64encode(bundle[kind].encode()).decode() if "svg" in kind else bundle[kind]
            return f"data:{kind};base64,{''.join(encoded.split())}"
    return ""


def _repaired(markdown: str) -> str:
    for pattern, replacement in TEX_REPAIRS:
        markdown = re.sub(pattern, replacement, markdown)
    # On one line, so that a line of a formula that starts with + or - is not taken for a list.
    markdown = re.sub(r"(?s)\$\$.+?\$\$", lambda formula: " ".join(formula[0].split()), markdown)
    return re.sub(r"\$[^$\n]+\$", lambda formula: formula[0].replace(r"\!", ""), markdown)


def _fenced(text: str, language: str = "") -> str:
    fence = "`" * max([3, *(len(run) + 1 for run in re.findall("`+", text))])
    uncoloured = re.sub(r"\x1b\[[\d;]*m", "", text)
    return f"{fence}{language}\n{uncoloured.rstrip()}\n{fence}"
