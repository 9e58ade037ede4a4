"""Reports and the site in real Chromium, from disk."""

import pandas as pd
import pytest
from playwright.sync_api import expect

from reliab.tools.rendering.pages import render
from reliab.tools.reproduce.site import site_files
from reliab.tools.running.files import write_whole
from reliab.tools.running.kernel import read_notebook
from tests.helpers import NOTEBOOKS
from tests.running.samples import awkward_notebook


def test_every_formula_is_typeset_offline_and_nothing_overflows_a_phone(page, tmp_path):
    (tmp_path / "report.html").write_bytes(render(awkward_notebook(tmp_path), "html", "", tmp_path, show_code=True)[0])
    requests = []
    page.on("request", lambda request: requests.append(request.url))
    page.set_viewport_size({"width": 390, "height": 800})
    page.goto((tmp_path / "report.html").as_uri())
    expect(page.locator("span.formula mjx-container")).to_have_count(11)
    assert page.locator("[data-mjx-error], [data-mml-node=mtext][fill=red]").count() == 0
    assert "It costs $5 or $10" in page.inner_text("body") and page.evaluate("document.body.scrollWidth") <= 390
    assert [url for url in requests if not url.startswith(("file:", "data:"))] == []


@pytest.fixture(scope="module")
def index(tmp_path_factory):
    """The address of a site that has the first two lessons, as they were saved."""
    folder, nothing = tmp_path_factory.mktemp("site"), pd.DataFrame({"paper": []})
    notebooks = {path: read_notebook(path) for path in NOTEBOOKS[:2]}
    for file, content in site_files(notebooks, {}, (nothing, nothing), nothing, nothing):
        write_whole(folder / file, content)
    return (folder / "index.html").as_uri()


def test_on_a_wide_screen_the_contents_stay_beside_the_text(page, index):
    page.goto(index)
    page.get_by_role("link", name="Start here").click()
    page.locator(".neighbours").scroll_into_view_if_needed()
    expect(page.locator(".sidebar li").first).to_be_in_viewport()
    contents, text = page.locator(".sidebar").bounding_box(), page.locator("main").bounding_box()
    assert contents["x"] + contents["width"] <= text["x"]
    page.locator(".neighbours [rel=next]").click()
    expect(page.locator("h1")).to_contain_text("Vacation policies")


def test_on_a_phone_a_lesson_opens_at_its_title_and_fits(page, index):
    page.set_viewport_size({"width": 390, "height": 800})
    page.goto(index)
    page.get_by_role("link", name="Start here").click()
    expect(page.locator("span.formula mjx-container").first).to_be_attached()
    expect(page.locator("h1")).to_be_in_viewport()
    expect(page.locator(".sidebar li").first).to_be_hidden()
    assert page.evaluate("document.documentElement.scrollWidth") <= 390
