"""The explorer as the command serves it, in Voila."""

import json
import re

import pytest
from playwright.sync_api import expect

import rgmca_explore as rx
from scripts.browsing import wait_for_end, wait_for_rest
from scripts.link import Link

OVERFLOWING = """() => [...document.querySelectorAll(".rgmca-app :is(button, select, figure)")]
  .filter((e) => e.getBoundingClientRect().right > innerWidth || e.scrollWidth > e.clientWidth + 2)
  .map((e) => e.textContent)"""

RECORD_STATUS = """(status) => {
  globalThis.seen = [];
  const note = () => seen.push(status.textContent);
  new MutationObserver(note).observe(status, { subtree: true, childList: true });
}"""


def press(page, name):
    page.get_by_role("button", name=re.compile(f"^{name}")).first.click()


def panel(page, name):
    return page.locator(f"[data-panel={name}]")


def finish(page):
    press(page, "To the end")
    wait_for_end(page)


@pytest.fixture
def opened(page, explorer_url):
    def visit(query="&v=1"):
        page.goto(explorer_url + query)
        page.locator(".js-plotly-plot").first.wait_for()
        return page.locator(".rgmca-status")

    return visit


def test_it_runs_fits_and_follows_the_controls(page, opened, explorer_url):
    requests = []
    page.on("request", lambda request: requests.append(request.url))
    status = opened()
    expect(status).to_contain_text(re.compile(r"Iteration [1-9]"))
    finish(page)
    expect(status).to_contain_text("success")
    expect(page.locator(".js-plotly-plot:visible")).to_have_count(5)
    box = page.locator(".rgmca-app").bounding_box()
    assert box["y"] + box["height"] <= 768
    assert not page.evaluate(OVERFLOWING)
    origin = explorer_url.partition("/?")[0]
    assert all(url.startswith((origin, "blob:", "data:")) for url in requests)

    before = panel(page, "sources").screenshot()
    page.locator(".rgmca-sparsity .slider-container").click(position={"x": 60, "y": 2})
    expect(page.get_by_role("button", name="Pause")).to_be_visible()
    finish(page)
    assert panel(page, "sources").screenshot() != before

    page.locator(".rgmca-board").focus()
    page.keyboard.press("Home")
    expect(status).to_contain_text("Iteration 0 ")
    expect(panel(page, "algorithm")).to_be_hidden()
    press(page, "Step")
    expect(status).to_contain_text("Iteration 1 ")
    expect(panel(page, "algorithm")).to_be_visible()
    expect(page.locator(".rgmca-panel:visible")).to_have_count(5)
    press(page, "Outer step")
    expect(page.locator(".rgmca-listing .now").first).to_contain_text("O ← soft")
    page.get_by_label("Timeline").press("ArrowLeft")
    expect(page.locator(".rgmca-listing .now").first).to_contain_text("S ← soft")

    page.locator(".rgmca-channels .noUi-handle").press("Home")
    expect(status).to_contain_text("n is lowered to 2")
    press(page, "GMCA is fooled")
    expect(panel(page, "sources-b")).to_be_visible()
    finish(page)
    box = page.locator(".rgmca-app").bounding_box()
    assert box["y"] + box["height"] <= 768
    page.set_viewport_size({"width": 900, "height": 768})
    finish(page)
    expect(status.locator(".rgmca-verdicts")).to_contain_text(["failure", "success"])
    assert not page.evaluate(OVERFLOWING)


def test_inspect_plant_zoom_and_take_away(page, opened, tmp_path):
    opened("&n_sources=3&n_channels=6")
    finish(page)
    panel(page, "geometry").locator(".rgmca-body").click()
    expect(panel(page, "sample")).to_contain_text("Weight")
    press(page, "Plant an outlier")
    expect(page.get_by_role("button", name="Remove planted")).to_be_visible()

    box = panel(page, "sources").locator(".rgmca-body").bounding_box()
    page.mouse.move(box["x"] + 100, box["y"] + 80)
    page.mouse.down()
    page.mouse.move(box["x"] + 200, box["y"] + 80, steps=4)
    page.mouse.up()
    press(page, "Zoom out")

    press(page, "Take it away")
    settings = page.locator(".rgmca-settings input")
    expect(settings).to_have_value(re.compile("n_channels=6&n_sources=3&plant="))
    with page.expect_download() as download:
        page.get_by_role("button", name="Result").click()
    download.value.save_as(tmp_path / "result.nc")
    expected = rx.Explorer(settings=settings.input_value()).result
    assert abs(rx.load(tmp_path / "result.nc")["mixing"] - expected["mixing"]).max() < 1e-6

    settings.fill("family=instruments&n_samples=4096")
    press(page, "Apply")
    press(page, "▶.* flute")
    page.wait_for_function("Math.abs(document.querySelector('audio').duration - 0.512) < 0.01")
    page.locator(".rgmca-family select").select_option(label="NMR spectra (approximate)")
    expect(panel(page, "sources")).to_contain_text("myo-inositol")
    expect(page.locator(".rgmca-sources .widget-readout")).to_have_text("4")


def test_what_has_arrived_plays_without_the_kernel(page, explorer_url):
    link = Link()
    with link.to(explorer_url) as address:
        page.goto(f"{address}&n_sources=3&n_channels=6&inner_iterations=3")
        wait_for_end(page)
        status, board = page.locator(".rgmca-status"), page.locator(".rgmca-board")
        link.round_trip = 3600
        page.get_by_label("Timeline").fill("2")
        expect(status).to_contain_text("Iteration 2 ")
        press(page, "Step")
        expect(panel(page, "algorithm")).to_be_visible()
        wait_for_rest(page)
        frame = int(board.get_attribute("data-frame"))
        press(page, "Step")
        expect(status).to_contain_text("Iteration 4 ")
        wait_for_rest(page)
        expect(board).to_have_attribute("data-frame", str(frame + 1))
        press(page, "Play")
        wait_for_end(page)

        small = panel(page, "sources").bounding_box()
        panel(page, "sources").get_by_label("Enlarge").click()
        expect(panel(page, "geometry")).to_be_hidden()
        large = panel(page, "sources").bounding_box()
        assert large["width"] > 2 * small["width"] and large["height"] > 1.5 * small["height"]
        panel(page, "sources").get_by_label("Hide").click()
        expect(panel(page, "geometry")).to_be_visible()
        expect(panel(page, "sources")).to_be_hidden()
        page.locator(".rgmca-shelf").get_by_text("Sources").click()
        expect(panel(page, "sources")).to_be_visible()
        page.goto("about:blank")


def test_a_drag_the_map_and_the_address(page, opened):
    status = opened("&preset=small&n_samples=256&inner_iterations=5")
    menu = page.locator(".rgmca-method select")
    expect(menu.locator("optgroup").first).to_have_attribute("label", "From the paper")
    expect(menu.locator("optgroup[label=Ours] [title]").first).to_contain_text("(ours)")
    finish(page)

    status.evaluate(RECORD_STATUS)
    track = page.locator(".rgmca-outlier-share .noUi-target").bounding_box()
    page.locator(".rgmca-outlier-share .noUi-handle").hover()
    page.mouse.down()
    page.mouse.move(track["x"] + track["width"] + 20, track["y"], steps=5)
    expect(status).to_contain_text(re.compile(r"Outlier share 2% → 50%: the error rises .* fails"))
    expect(panel(page, "convergence")).to_contain_text("the run before")
    assert all(re.search(r"Iteration (\d+) of \1\b", line) for line in page.evaluate("seen"))
    page.mouse.up()
    expect(page.get_by_role("button", name="Pause")).to_be_visible()

    chart = page.locator(".rgmca-map")
    expect(chart).to_contain_text("most succeed")
    cells = chart.locator(".nsewdrag").bounding_box()
    page.mouse.move(cells["x"] + 9, cells["y"] + 9)
    expect(chart.locator(".hovertext")).to_contain_text(re.compile(r"\d of \d succeed"))
    page.mouse.click(cells["x"] + 9, cells["y"] + 9)
    expect(page.locator(".rgmca-channels .widget-readout")).to_have_text("32")
    chart.get_by_label("The setting across").select_option("threshold")
    expect(page).to_have_url(re.compile("map=threshold,n_channels&text=small"))
    page.locator(".rgmca-task", has_text="map").get_by_text("Cancel").click()
    expect(page.locator(".rgmca-task")).to_have_count(0)

    page.reload()
    expect(page.locator(".rgmca-outlier-share .widget-readout")).to_have_text("0.0%")
    expect(chart.get_by_label("The setting across")).to_have_value("threshold")
    press(page, "Take it away")
    expect(page.locator(".rgmca-export")).to_contain_text("It works only for you")


def test_the_plots_hold_still_when_a_task_ends(page, opened):
    status = opened("&preset=small&n_samples=8192")  # Long enough for the map to take its time.
    task = page.locator(".rgmca-task", has_text="Drawing the map")
    expect(task).to_be_visible()
    busy = status.bounding_box()["height"]
    task.get_by_role("button", name="Cancel").click()
    expect(page.locator(".rgmca-task:visible")).to_have_count(0)
    assert status.bounding_box()["height"] == busy


def test_it_suits_keyboards_screen_readers_and_any_window(page, opened, barriers):
    opened("&preset=small&n_samples=256&inner_iterations=5")
    finish(page)
    amplitude = page.get_by_role("slider", name="Outlier amplitude")
    expect(amplitude).to_have_attribute("aria-valuetext", "100")
    press(page, "More settings")
    expect(page.get_by_role("slider", name="Power of the weights")).to_be_visible()
    assert barriers(".rgmca-app") == []
    press(page, "More settings")
    page.locator(".rgmca-to-tour").focus()
    for _ in range(5):
        page.keyboard.press("Tab")
    expect(page.get_by_role("button", name="Play", exact=True)).to_be_focused()

    page.set_viewport_size({"width": 1920, "height": 1080})
    board = page.locator(".rgmca-board").bounding_box()
    assert board["x"] + board["width"] > 1880 and 1000 < board["y"] + board["height"] < 1080

    page.set_viewport_size({"width": 390, "height": 700})
    page.locator("h1:visible").scroll_into_view_if_needed()
    slider = page.locator(".rgmca-sources .noUi-handle")
    expect(slider).to_be_in_viewport()
    slider.hover()
    page.mouse.down()
    expect(panel(page, "geometry")).to_be_in_viewport(ratio=0.95)
    plot, side = panel(page, "geometry").bounding_box(), page.locator(".rgmca-side").bounding_box()
    assert plot["y"] + plot["height"] <= side["y"] + 20 and side["y"] < 600
    page.mouse.up()


def test_it_says_when_the_kernel_is_gone_and_leads_back(page, opened, explorer_url, excused):
    excused += ["404", "WebSocket", "Kernel", "kernel"]  # Voila's, as it looks for the old one.
    opened("&n_sources=2&n_channels=5&n_samples=256")
    expect(page).to_have_url(re.compile("v=1"))
    kernel = json.loads(page.locator("#jupyter-config-data").text_content())["kernelId"]
    page.request.post(explorer_url.replace("/?", f"/voila/api/shutdown/{kernel}?"))
    expect(page.get_by_role("alert")).to_contain_text("The kernel has stopped")
    expect(page.locator(".rgmca-pattern select")).to_be_disabled()
    press(page, "Reload")
    expect(page.locator(".rgmca-pattern select")).to_be_enabled()
    expect(page.locator(".rgmca-channels .widget-readout")).to_have_text("5")


def test_the_animation_plays_offline(page, tmp_path):
    explorer = rx.Explorer(n_channels=6, n_sources=3, n_samples=256, inner_iterations=3)
    path = explorer.save_animation(tmp_path / "run.html")
    page.context.set_offline(True)
    page.goto(path.as_uri())
    wait_for_end(page)
    last = panel(page, "geometry").screenshot()
    page.get_by_label("Timeline").fill("0")
    expect(page.locator(".rgmca-status")).to_contain_text("Iteration 0 ")
    assert panel(page, "geometry").screenshot() != last


def test_a_slow_start_still_shows_the_plots(browser, explorer_url):
    with browser.new_context() as context:
        # Makes anywidget's start-up timer run out at once.
        context.add_init_script(
            "const real = AbortSignal.timeout;"
            "AbortSignal.timeout = (ms) => real.call(AbortSignal, ms === 2000 ? 0 : ms)"
        )
        page = context.new_page()
        page.goto(explorer_url + "&v=1", timeout=60_000)
        expect(page.locator(".js-plotly-plot")).to_have_count(5, timeout=60_000)
        page.goto("about:blank")
