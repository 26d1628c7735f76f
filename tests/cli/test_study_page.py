import pytest
from playwright.sync_api import sync_playwright

from tests.cli.studies import write_series
from tests.reports.sites import tool
from tests.reports.test_browser import OFFLINE

pytestmark = pytest.mark.xdist_group("browser")

GROUP = "<b>'a\" & %{y}<img src onerror\x1b<script>alert(1)<\\script>"


def test_the_page_draws_offline_and_shows_names_as_text(cli, tmp_path):
    write_series(tmp_path / "gnome.csv")
    result = cli("compare", f"{GROUP}=gnome.csv", "--model", "logistic", "--html", "study.html")
    shown, events = GROUP.replace("\x1b", "\\x1b"), []

    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=tool("chromium"), args=[*OFFLINE, "--disable-gpu"]).new_page()
        page.on("request", lambda request: events.append(request.url))
        page.on("pageerror", lambda error: events.append(error))
        page.goto((tmp_path / "study.html").as_uri(), timeout=120_000)

        assert page.locator(".legendtext").all_text_contents() == [shown] * 8
        assert page.locator("h2").first.text_content() == f"{shown}: 1 set"
        assert (page.locator(".barlayer .point").count(), page.locator("path.box").count()) == (4, 4)
    assert events == [(tmp_path / "study.html").as_uri()]
    assert shown in result.stdout
