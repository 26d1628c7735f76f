import json
import re
import threading
from datetime import UTC, datetime, timedelta
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer

import pytest
from playwright.sync_api import expect, sync_playwright

from bugcurve.common.formatting import visible
from tests.reports.sites import AWKWARD_NAMES, tool

pytestmark = pytest.mark.xdist_group("browser")

OFFLINE = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"]
PHONE = {"width": 360, "height": 740}
expect.set_options(timeout=30_000)


@pytest.fixture(scope="module")
def browser():
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=tool("chromium"), args=[*OFFLINE, "--disable-gpu"])


@pytest.fixture
def visit(browser):
    """Opens a page of a report. The test fails on any error, dialog or request for what is not in the report."""
    problems, pages = [], []

    def open_page(root, path="index.html", now=None, **options):
        root = root if isinstance(root, str) else root.as_uri()
        pages.append(page := browser.new_page(**options))

        def keep_inside(route):
            if route.request.url.startswith(f"{root}/"):
                return route.continue_()
            problems.append(route.request.url)
            return route.abort()

        page.route("**/*", keep_inside)
        page.on("console", lambda message: problems.append(message.text) if message.type == "error" else None)
        page.on("pageerror", lambda error: problems.append(error.message))
        page.on("dialog", lambda dialog: (problems.append(dialog.message), dialog.dismiss()))
        if now:
            page.clock.install(time=now)
        page.goto(f"{root}/{path}")
        return page

    yield open_page
    for page in pages:
        page.close()
    assert problems == []


@pytest.fixture
def served_demo(demo):
    class Quiet(SimpleHTTPRequestHandler):
        def log_message(self, *arguments):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), partial(Quiet, directory=demo.parent)) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}/{demo.name}"
        server.shutdown()


def chart(page, name):
    return page.locator(f"[data-chart={name}]")


def hover_text(page, name, across=0.5, down=0.5):
    area = chart(page, name).locator(".nsewdrag")
    box = area.bounding_box()
    area.hover(position={"x": across * box["width"], "y": down * box["height"]}, force=True)
    return chart(page, name).locator(".hovertext")


def fits(page):
    return page.evaluate("document.documentElement.scrollWidth <= innerWidth")


def test_the_demo_opens_from_a_file_and_a_link_leads_to_a_release_with_its_charts_drawn(demo, visit):
    page = visit(demo)
    expect(page.get_by_role("alert")).to_have_count(0)
    expect(page.locator(".row", has_text="2.0.0").locator(".chip")).to_have_text("Ready")
    page.get_by_role("link", name="2.1.0").click()
    expect(page.locator(".sentence")).to_contain_text("Still settling:")
    for name in ("found", "earlier", "chance", "expected"):
        expect(chart(page, name).locator(".trace .js-line").last).to_have_attribute("d", re.compile(r"^M[\d.,]+[HLV]"))
    expect(chart(page, "found").locator(".js-fill")).to_have_count(2)
    expect(chart(page, "found").locator(".annotation-text")).to_contain_text(["Released", "2.1.1"])
    expect(hover_text(page, "found", 0.8, 0.2)).to_contain_text(re.compile(r"About \d+, probably \d+ to \d+"))
    expect(page.locator("#backtest tbody tr")).not_to_have_count(0)
    page.get_by_role("button", name="Day").click()
    expect(chart(page, "counts").locator(".point")).to_have_count(76)
    found = json.loads((demo / "simulated" / "2.1.0.json").read_bytes())["found"]
    assert chart(page, "found").evaluate("node => node.data.at(-2).y[0]") == found


def test_it_works_from_a_web_server_on_a_dark_phone(served_demo, visit):
    page = visit(served_demo, viewport=PHONE, color_scheme="dark")
    assert fits(page)
    page.get_by_role("link", name="3.0.0").click()
    expect(chart(page, "found").locator(".js-line").last).to_have_css("stroke", "rgb(130, 171, 255)")
    expect(page.locator("#checks tr")).to_have_count(6)
    assert chart(page, "plan").evaluate("node => node.data[0].y.at(-1)") == 70  # the issues planned for it
    assert fits(page)
    for link in page.locator("a[href]").evaluate_all("links => links.map(link => link.href)"):
        assert page.request.get(link).ok, link


def test_a_page_opened_a_week_later_shows_no_verdict(live, visit):
    page = visit(live.config.output, now=datetime.now(UTC))
    expect(page.locator(".row .chip:visible")).to_have_text(["Still settling", "Ready"])
    expect(page.get_by_role("alert")).to_have_count(0)
    page.clock.fast_forward(timedelta(7) // timedelta(milliseconds=1))
    expect(page.get_by_role("alert")).to_contain_text("app is out of date")
    expect(page.locator(".chip:visible")).to_have_text(["Out of date", "Out of date"])
    page.get_by_role("link", name="1.0").click()
    expect(page.locator(".sentence:visible")).to_contain_text("Out of date:")
    expect(page.locator(".answer")).to_contain_text("(7 days ago)")
    expect(page.locator(".chip.ready:visible")).to_have_count(0)


def test_awkward_names_are_shown_as_text(awkward, visit):
    page = visit(awkward, viewport=PHONE)
    assert sorted(page.locator(".row .name a").all_text_contents()) == sorted(map(visible, AWKWARD_NAMES))
    assert fits(page)
    markup = next(name for name in AWKWARD_NAMES if name.startswith("<a "))
    page.get_by_role("link", name=markup).click()
    expect(page.locator("#blockers li")).to_contain_text(markup)
    expect(page.locator("#blockers a")).to_have_attribute("href", re.compile(r"^http://127.*/browse/APP-\d+$"))
    expect(chart(page, "earlier").locator(".annotation-text").first).to_have_text(f"{markup[:17]}…")
    own_line = "node => Plotly.Fx.hover(node, [{curveNumber: node.data.length - 1, pointNumber: 0}])"
    chart(page, "earlier").evaluate(own_line)
    expect(chart(page, "earlier").locator(".hovertext")).to_contain_text(markup)
    expect(page.locator(".chart a")).to_have_count(0)
    assert fits(page)
