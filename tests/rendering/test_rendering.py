"""Whatever Jupyter shows is in the report, or a placeholder and a notice say what is missing."""

import io
import re
import string

import pypdf
import pytest
from nbformat.v4 import new_markdown_cell, new_notebook

from reliab.display.text import plain
from reliab.tools.rendering.pages import render
from tests.running.samples import awkward_notebook

LOST = ["logo.png, which was not found", "c.png, which is on the network", "vnd.plotly.v1+json", "interactive content"]


def test_html(tmp_path):
    content, lost = render(awkward_notebook(tmp_path), "html", "<b>", tmp_path, show_code=False)
    head, _, body = content.decode().rpartition("<body>")
    assert len(lost) == len(LOST) and all(text in line and line in body for text, line in zip(LOST, lost, strict=True))
    assert "<title>&lt;b&gt;" in head and not re.search(r'src="(?!data:)', body) and body.count("<img") == 4
    for kept in [
        "10<sup>-4</sup>",
        "<td>77</td>",
        "<caption>Pumps",
        "yellow",
        "&lt;b&gt;as typed",
        "raw &lt;text",
        "0.25",
    ]:
        assert kept in body
    assert 'href="#Main-Results"' in body and 'id="Main-Results"' in body
    assert "100% done" in body and "50%" not in body and "import pandas" not in body


def test_pdf(tmp_path):
    content, lost = render(awkward_notebook(tmp_path), "pdf", "", tmp_path, show_code=True)
    pages = pypdf.PdfReader(io.BytesIO(content)).pages
    text = "\n".join(page.extract_text() for page in pages).replace("\u200b", "")
    assert all(any(cause in line for line in lost) for cause in LOST) and sum(len(page.images) for page in pages) >= 1
    for kept in [
        "$5 or $10",
        "12\n34",
        "Pump",
        "77",
        "Pumps",
        "LIFE",
        "∩",
        "(7)",
        "Folded",
        "inside",
        "END",
        "import pandas",
    ]:
        assert kept in text
    untypeset = [line.partition("form of ")[2] for line in lost if "typeset form" in line]
    assert untypeset == ["a \\over b", "\\bf x"] and "a \\over b" in text
    assert [note.get_object()["/Subtype"] for note in pages[0]["/Annots"]] == ["/Link"]


def test_a_heading_stays_with_its_table_wherever_the_page_ends(tmp_path):
    table = "## Heading\n\n**Title**\n\n| a |\n|--|\n| cell |"
    cells = [new_markdown_cell("line\n\n" * lines + table) for lines in range(22, 36)]
    content, _ = render(new_notebook(cells=cells), "pdf", "", tmp_path, show_code=False)
    for text in (page.extract_text() for page in pypdf.PdfReader(io.BytesIO(content)).pages):
        assert text.count("Heading") == text.count("Title") == text.count("cell")


TYPED = [
    *["P--101", "a---b", "A-?", "-5", "a...b", "a~b", '"q" it\'s', "“q” it’s – —", "a//b /*c*/", "https://a.b/c--d"],
    *["+ a", "= a", "== a", "/ a: b", "- a", "1. a", "10. a", "(a)", ".a", ";a", "[a]", "#a", "@a", "<a>", "$a$"],
    *["*a* _b_ `c`", "a\\", "\\u{41}", "&amp;", "a|b", string.punctuation, "--" * 25],
]


def pdf_of(markdown, folder):
    content, lost = render(new_notebook(cells=[new_markdown_cell(markdown)]), "pdf", "", folder, show_code=False)
    text = "\n".join(page.extract_text() for page in pypdf.PdfReader(io.BytesIO(content)).pages)
    return text.replace("\u200b", ""), lost


@pytest.mark.parametrize(
    "place",
    ["# {}", "{}", "> {}", "* {}", "**b**<span></span>{}", "line<br>{}", "| {0} |\n|--|\n| {0} |"],
    ids=["title", "sentence", "quotation", "list", "after bold", "after a break", "table"],
)
def test_text_stays_as_typed_in_a_pdf(tmp_path, place):
    pieces = [place.format(f"<span></span>{plain(typed)} END") for typed in TYPED]
    text, lost = pdf_of("\n\n<!-- -->\n\n".join(pieces), tmp_path)
    shown = "".join(text.split())
    changed = [typed for typed in TYPED if shown.count(typed.replace(" ", "") + "END") < place.count("{")]
    assert (changed, lost) == ([], [])


def test_a_character_that_no_font_has_gets_a_notice(tmp_path):
    unassigned = "\U0003fff0"  # so that the machine's fonts do not matter
    text, (notice,) = pdf_of(f"λ ≤ é Насос ☑ a\u200bb\xadc {unassigned} and {unassigned}", tmp_path)
    assert re.findall(r"U\+\w+", notice) == ["U+3FFF0"] and "no font" in text
