"""Move a slider in real Chromium, and check that the number shown becomes the right one."""

import contextlib
import os
import socket
import subprocess

import psutil
from playwright.sync_api import expect

import reliab
from reliab.display.text import number
from reliab.tools.running.workers import kill_tree
from tests.helpers import eventually, example, reliab_command


@contextlib.contextmanager
def serving(folder, command, *options):
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    env = os.environ | {f"JUPYTER_{name}_DIR": str(folder / name) for name in ("CONFIG", "DATA", "RUNTIME")}
    arguments = reliab_command(command, "--port", port, "--no-browser", "--", *options)
    parent = psutil.Process(subprocess.Popen(arguments, cwd=folder, env=env).pid)

    def listening():
        return [c.laddr for server in parent.children() for c in server.net_connections() if c.status == "LISTEN"]

    try:
        assert eventually(listening) and listening() == [("127.0.0.1", port)]
        yield f"http://127.0.0.1:{port}"
    finally:
        kill_tree(parent)


def nudge(page, label, key):
    page.locator(".widget-slider", has_text=label).locator(".noUi-handle").press(key)


def expect_mttf(page, system):
    expect(page.locator(".reliab-now").first).to_have_text(number(system.mttf(), 6))


def test_the_app(page, tmp_path):
    with serving(tmp_path, "app") as address:
        page.goto(address)
        expect_mttf(page, example("always-on"))
        picture = page.locator(".reliab-results img").get_attribute("src")
        nudge(page, "spares, S", "ArrowRight")
        expect_mttf(page, example("always-on", spares=6))
        expect(page.locator(".reliab-results img")).not_to_have_attribute("src", picture)
        page.locator("select").first.select_option(label="multiple-vacation")
        expect_mttf(page, example("multiple-vacation", spares=6))
        for _ in range(9):
            nudge(page, "fewest units", "ArrowRight")
        expect(page.get_by_role("alert")).to_contain_text("cannot be more than units")
        page.get_by_role("button", name="Reset").click()
        expect_mttf(page, example("multiple-vacation"))
        for width in (800, 390):
            page.set_viewport_size({"width": width, "height": 800})
            page.locator(".reliab-results").evaluate("results => results.scrollIntoView()")
            page.get_by_role("button", name="Reset").scroll_into_view_if_needed()
            expect(page.locator(".reliab-results img")).to_be_in_viewport(ratio=0.9)
            for control in page.locator(".widget-slider:visible").all():
                assert control.bounding_box()["x"] + control.bounding_box()["width"] <= width
        assert "import reliab" not in page.inner_text("body")


def test_the_lab(page, tmp_path):
    options = ["--IdentityProvider.token=test", "--LabApp.expose_app_in_browser=True", "--LabApp.news_url=None"]
    options.append("--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate")
    pumps = reliab.system("always-on", units=2, min_units=1, failure_rate=0.1, repair_rate=1)
    with serving(tmp_path, "lab", *options) as address:
        page.goto(f"{address}/?token=test")
        page.wait_for_function(
            "window.jupyterapp?.shell.currentWidget?.sessionContext?.session?.kernel?.status == 'idle'"
        )
        page.evaluate("jupyterapp.commands.execute('notebook:run-all-cells')")
        page.evaluate("""() => {
            const notebook = jupyterapp.shell.currentWidget.content;
            notebook.scrollToItem(notebook.widgets.findIndex(cell => cell.model.metadata.tags?.includes('explorer')));
        }""")
        expect_mttf(page, pumps)
        nudge(page, "failure rate of an operating unit", "ArrowRight")
        expect_mttf(page, pumps.replace(failure_rate=0.1 * 10**0.05))
    assert (tmp_path / "reliab-workbook" / "notebooks").is_dir()
