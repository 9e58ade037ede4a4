"""The results of `reliab reproduce` as pages that work from disk or from any static host."""

import platform
from collections.abc import Iterator, Mapping
from html import escape
from importlib.metadata import version
from pathlib import Path
from string import Template
from urllib.parse import quote

import pandas as pd
from bs4 import BeautifulSoup, Tag
from nbformat import NotebookNode

from reliab.display.tables import as_markdown
from reliab.display.text import typeset
from reliab.papers import summary
from reliab.tools.rendering.cells import cell_pages, from_markdown
from reliab.tools.rendering.document import assemble, elements
from reliab.tools.rendering.pages import mathjax, template, to_html
from reliab.tools.reproduce import distance
from reliab.tools.running.kernel import named_figures
from reliab.version import __version__

MATHJAX, STYLE = "mathjax.js", "site.css"
LIBRARIES = ["NumPy", "SciPy", "pandas", "Matplotlib", "papermill"]
TITLE = "A workbook on repairable systems"
INTRODUCTION = f"""
# {TITLE}

Machines fail, spares stand in, and a repairman mends them when he is not away. How long does the system last? These
lessons answer that with Markov chains. Each is a Jupyter notebook, which you can read here or download and run.

## Lessons

A paper's lesson teaches its model, redraws its figures, and then checks the numbers that it prints.
"""
SCOREBOARD = """
## Scoreboard

We redraw each paper's figures, test its statements on its model, and compare the cells of its tables with ours. Our
copies of the papers are scans, so a slip may be the copy's. A statement that neither holds nor is contradicted is too
close to call, or depends on a choice of ours.

{}

A cell is one number in a printed table. It is *reproduced* if the model as described gives its digits, at most after a
misprinted parameter is corrected. It is *reconstructed* if only a computation that departs from the description gives
them, which is our inference.
[ledger.csv](ledger.csv) has every cell, and [claims.csv](claims.csv) every statement that was tested.

{}
"""


def site_files(
    notebooks: Mapping[Path, NotebookNode],
    papers: Mapping[str, Path],
    boards: tuple[pd.DataFrame, pd.DataFrame],
    cells: pd.DataFrame,
    claims: pd.DataFrame,
) -> Iterator[tuple[str, bytes | str]]:
    """Each file of the site, by its path.

    `papers` names those of the notebooks that belong to a paper. `boards` are the two tables of the scoreboard: that of
    the figures and statements, and that of the cells.
    """
    addresses = {path.name: _address(path) for path in notebooks}
    documents = {
        path: assemble(cell_pages(notebook, "folded", is_live=True), path.parent, addresses)
        for path, notebook in notebooks.items()
    }
    titles = {path: document.h1.get_text() if document.h1 else path.stem for path, document in documents.items()}
    for path, document in documents.items():
        yield f"notebooks/{path.stem}.html", _lesson_page(path, document, titles)

    pieces = [from_markdown(INTRODUCTION), _lesson_list(titles, papers), _origin()]
    pieces.append(from_markdown(SCOREBOARD.format(*map(as_markdown, boards))))
    if len(cells):
        yield f"figures/{distance.FILE}", distance.picture(cells["paper"], distance.distances(cells))
        image = f'<img data-src="figures/{distance.FILE}" alt="{distance.CAPTION}">'
        pieces.append(f'<p class="figure">{image}</p><p>{distance.CAPTION}</p>')
    pieces.append(from_markdown("## Findings"))
    for name, path in papers.items():
        found = summary.findings(claims[claims["paper"] == name].to_dict("records"))
        pieces.append(from_markdown(f"### [{name}](notebooks/{_address(path)})\n\n{found}"))
    pieces.append(from_markdown("## Figures"))
    for name, path in papers.items():
        pieces.append(from_markdown(f"### Figures of {name}") + _gallery(name, notebooks[path]))
    index = assemble(pieces, Path(), {})
    for picture in index.select("img[data-src]"):  # so named until now, or `assemble` would have embedded them
        picture["src"] = picture.attrs.pop("data-src")
    yield "index.html", _page(index, TITLE, links=f"reliab {__version__}", root="")
    yield STYLE, template(STYLE)
    yield MATHJAX, mathjax()


def _address(notebook: Path) -> str:
    """The address of a notebook's page, from the folder that holds both."""
    return quote(f"{notebook.stem}.html")


def _page(document: BeautifulSoup, title: str, *, links: str, root: str) -> bytes:
    """The document with `links` and its contents beside it. `root` leads from the page to the site's top folder."""
    contents = "".join(map(_contents_entry, document.select("h2[id], h3[id]")))
    page = BeautifulSoup(Template(template("site.html")).substitute(links=links, contents=contents), "html.parser")
    page.select("main")[0].append(document)
    return to_html(page, title, head=f'<link rel="stylesheet" href="{root}{STYLE}">', mathjax_at=root + MATHJAX)


def _contents_entry(heading: Tag) -> str:
    words = heading.get_text() if heading.a else heading.decode_contents()  # a link cannot hold another
    return f'<li class="{heading.name}"><a href="#{escape(str(heading["id"]))}">{words}</a></li>'


def _lesson_page(path: Path, document: BeautifulSoup, titles: Mapping[Path, str]) -> bytes:
    """A lesson, with links to its notebook and to the lessons before and after it."""
    order = dict(enumerate(titles))
    position = list(titles).index(path)
    above = f'<a href="../index.html">All lessons</a> <a href="{quote(path.name)}" download>Download the notebook</a>'
    below = ""
    for relation, label, step in [("prev", "← Previous", -1), ("next", "Next →", 1)]:
        if neighbour := order.get(position + step):
            opening = f'<a rel="{relation}" href="{_address(neighbour)}">'
            above += f" {opening}{label}</a>"
            below += f"{opening}<small>{label}</small>{escape(titles[neighbour])}</a>"
    document.extend(elements(f'<nav class="neighbours">{below}</nav>'))
    return _page(document, titles[path], links=above, root="../")


def _lesson_list(titles: Mapping[Path, str], papers: Mapping[str, Path]) -> str:
    sources = {path: f"A paper reproduced: {name}" for name, path in papers.items()}
    items = ""
    for path, title in titles.items():
        source = escape(sources.get(path, "A lesson of our own"))
        items += f'<li><a href="notebooks/{_address(path)}">{escape(title)}</a><small>{source}</small></li>'
    return f'<ol class="lessons">{items}</ol>'


def _origin() -> str:
    """The version and the environment that made the site."""
    libraries = ", ".join(f"{name} {version(name)}" for name in LIBRARIES)
    return (
        f"<p><small>These pages were made by reliab {__version__} with Python {platform.python_version()} on "
        f"{platform.system()} {platform.machine()} ({libraries}). The papers' notebooks were run for them, and the "
        "other lessons are shown as they were saved.</small></p>"
    )


def _gallery(paper: str, notebook: NotebookNode) -> str:
    tiles = ""
    for figure in sorted(named_figures(notebook), key=lambda figure: figure["name"]):
        file = escape(f"figures/{paper}/{Path(figure['name']).name}.png")
        image = f'<a href="{file}"><img data-src="{file}" alt="{escape(figure["caption"])}" loading="lazy"></a>'
        tiles += f"<figure>{image}<figcaption>{from_markdown(typeset(figure['caption']))}</figcaption></figure>"
    return f'<div class="gallery">{tiles}</div>'
