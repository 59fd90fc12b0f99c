"""Explorers in a notebook. `make test-binder` runs these on Binder's Jupyter too."""

import re
import shutil
from importlib.util import find_spec

import pytest
from playwright.sync_api import expect

from scripts.browsing import wait_for_end

CELLS = (
    "import rgmca_explore as rx\nfirst = rx.Explorer(n_sources=3, n_channels=6)\nfirst",
    "rx.Explorer(controls=['pattern'], views=['geometry', 'convergence'], autoplay=False)",
    "first.set(method='nrgmca')",
)


def test_two_explorers_keep_apart_and_follow_the_theme(lab):
    page = lab(*CELLS, theme="Dark")
    first, second = (page.locator(".rgmca-app").nth(i) for i in range(2))
    expect(first.locator(".rgmca-status")).to_contain_text("NrGMCA")
    wait_for_end(first)
    expect(second.locator(".js-plotly-plot")).to_have_count(2)
    expect(second.locator(".rgmca-status")).to_contain_text("Iteration 0 ")
    assert first.evaluate("(el) => el.scrollWidth <= el.parentNode.clientWidth + 1")

    expect(first.locator(".rgmca-task")).to_have_count(0, timeout=120_000)  # Its map is done.
    ended = first.locator(".rgmca-status").inner_text()
    second.locator(".rgmca-board").press("ArrowUp")
    expect(second.locator(".rgmca-status")).to_contain_text(re.compile("Iteration [1-9]"))
    second.locator(".rgmca-pattern select").select_option(label="Bursts")
    expect(second.locator(".rgmca-status")).to_contain_text("Iteration 0 ")
    assert first.locator(".rgmca-status").inner_text() == ended

    first.locator(".rgmca-sparsity .noUi-handle").press("ArrowRight")
    expect(first.locator(".rgmca-sparsity .widget-readout")).to_have_text("6%")
    expect(first.get_by_role("button", name="Pause")).to_be_visible()

    expect(second.locator(".xtitle").first).to_have_css("fill", "rgb(255, 255, 255)")
    page.locator(".jp-Cell").first.evaluate("(el) => el.scrollIntoView()")
    expect(second).not_to_be_in_viewport()
    page.get_by_role("menuitem", name="Settings", exact=True).click()
    page.locator(".lm-Menu").get_by_text("Theme", exact=True).click()
    page.get_by_text("JupyterLab Light", exact=True).click()
    expect(page.locator("body")).to_have_attribute("data-jp-theme-light", "true")
    for explorer in (first, second):
        explorer.scroll_into_view_if_needed()
        expect(explorer.locator(".xtitle").first).to_have_css("fill", "rgb(0, 0, 0)")


def test_an_explorer_works_when_its_messages_arrive_on_a_subshell(lab, lab_server):
    path = lab_server[3] / "apputils-extension" / "kernels-settings.jupyterlab-settings"
    path.write_text('{"commsOverSubshells": "perCommTarget"}')
    try:
        page = lab(*CELLS[::2])
        expect(page.locator(".rgmca-status")).to_contain_text("NrGMCA")
        page.get_by_role("button", name="To the end").click()
        wait_for_end(page)
    finally:
        path.unlink()


@pytest.mark.skipif(not find_spec("notebook"), reason="needs Notebook 7: `make test-binder` has it")
@pytest.mark.parametrize("front", ["notebooks", "voila"])
def test_the_other_front_ends_of_a_jupyter_server(lab, front, excused):
    excused.append("MathJax is not defined")  # The tests keep Voila from fetching it.
    page = lab(CELLS[0], front=front)
    wait_for_end(page)
    page.locator(".rgmca-method select").select_option(label="NrGMCA")
    expect(page.locator(".rgmca-status")).to_contain_text("NrGMCA")
    page.get_by_role("button", name="To the end").click()
    wait_for_end(page)
    expect(page.locator(".rgmca-app .js-plotly-plot")).to_have_count(5)
    expect(page.locator("img.rgmca-still")).to_be_hidden()


def test_it_plays_while_a_cell_runs_and_a_picture_outlasts_the_kernel(lab, lab_server, excused):
    folder = lab_server[2]
    page = lab(CELLS[0])
    wait_for_end(page)
    status = page.locator(".rgmca-status")

    def run_cell(code):
        page.get_by_text("Click to add a cell.").dispatch_event("click")
        page.locator(".jp-Cell .cm-content").last.fill(code)
        page.keyboard.press("Control+Enter")

    flag = (
        "import pathlib, time\nprint('busy')\nwhile not pathlib.Path('go').exists(): time.sleep(.1)"
    )
    run_cell(flag)
    expect(page.locator(".jp-OutputArea-output").last).to_have_text("busy")
    page.get_by_label("Timeline").fill("2")
    page.get_by_role("button", name="Play", exact=True).click()
    expect(status).to_contain_text(re.compile(r"Iteration \d\d"))
    page.get_by_label("Timeline").fill("7")
    expect(status).to_contain_text("Iteration 7 ")
    (folder / "go").touch()
    expect(page.locator(".jp-InputPrompt").get_by_text("[*]")).to_have_count(0)
    run_cell("print('at', first.state.iteration)")
    expect(page.locator(".jp-OutputArea-output").last).to_have_text("at 7")

    # JupyterLab also saves its workspace, with the same method.
    with page.expect_response(lambda r: r.request.method == "PUT" and "/api/contents/" in r.url):
        page.keyboard.press("Control+s")
    saved = max(folder.glob("test*.ipynb"), key=lambda path: path.stat().st_mtime)
    excused.append("widget model not found")
    assert saved.stat().st_size < 150_000
    shutil.copy(saved, folder / "copy.ipynb")
    page.get_by_role("menuitem", name="Kernel", exact=True).click()
    page.locator(".lm-Menu-item[data-command='kernelmenu:shutdown']").click()
    expect(page.locator(".rgmca-gone-notice")).to_contain_text(
        re.compile("cell again.*n_channels=6")
    )
    page.goto(f"{lab_server[0]}/lab/workspaces/copy/tree/copy.ipynb")
    expect(page.locator("img.rgmca-still")).to_be_visible()
    expect(page.get_by_text("model not found")).to_be_hidden()
