import shutil
import tempfile
from pathlib import Path

import pytest
from playwright.sync_api import expect, sync_playwright

from bugcurve import forecast_counts
from tests.reports.sites import tool
from tests.reports.test_browser import OFFLINE

EXPORT = Path(__file__).parents[1] / "connectors" / "files" / "exports" / "jira-no-release-dates.csv"
COUNTS = [9, 7, 8, 4, 5, 2, 3, 1]


@pytest.fixture
def export(tmp_path):
    return Path(shutil.copy(EXPORT, tmp_path / "shop.csv")).name


@pytest.fixture
def counts(tmp_path):
    (tmp_path / "weeks.csv").write_text("week,bugs\n" + "".join(f"{at},{n}\n" for at, n in enumerate(COUNTS, 1)))
    return "weeks.csv"


def test_an_export_gives_what_its_project_would_and_leaves_nothing(cli, export, tmp_path, monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    monkeypatch.setenv("BUGCURVE_DATABASE", f"sqlite:///{tmp_path}/ours.db")
    direct = cli("forecast", export, "--json")
    assert [path.name for path in tmp_path.iterdir()] == [export]
    assert "estimated" in direct.stderr
    assert cli("add", export).code == 0
    assert direct.json == cli("forecast", "shop", "--json").json != []


def test_a_date_that_is_given_replaces_the_estimate(cli, export):
    asked = ("forecast", export, "--release", "1.0.0", "--json")
    assert cli(*asked).json["released_on"].startswith("2020-0")
    assert cli(*asked, "--release-date", "1.0=2020-01-15").json["released_on"] == "2020-01-15"


def test_a_project_wins_over_a_file_of_its_name(cli, export, counts):
    assert cli("add", export, "--name", counts).code == 0
    assert cli("forecast", counts, "--release", "1.0.0", "--json").json["project"] == counts


def test_a_file_of_counts_gives_what_forecast_counts_does(cli, counts):
    result = forecast_counts(range(1, 9), COUNTS, 2)
    assert cli("forecast", counts, "--json").json == result.to_dict()
    assert f"About {result.median} more from time 8 to 10" in cli("forecast", counts).stdout
    assert cli("forecast", counts, "--horizon", 5, "--json").json["horizon"] == 5


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (("weeks.csv", "--check"), "--check needs a project or an export"),
        (("missing.csv",), "There is no file"),
        (("shop.csv", "--kind", "gaps"), "--kind applies only to a file of counts"),
        (("shop.csv", "--html", "page.html", "--as-of", "2021-01-01"), "cannot go with --as-of"),
        (("shop.csv", "--html", "weeks.csv"), "was not written by bugcurve"),
        (("shop", "--encoding", "cp1252"), "--encoding applies only to a file"),
    ],
)
def test_what_cannot_be_done_is_refused(cli, export, counts, arguments, cause):
    refused = cli("forecast", *arguments)
    assert (refused.code, cause in refused.stderr) == (2, True)


def test_a_release_that_is_no_longer_current_has_a_page_too(cli, export, tmp_path):
    assert cli("forecast", export, "--release", "1.0.0", "--html", "page.html").code == 0
    assert "<title>shop 1.0.0" in (tmp_path / "page.html").read_text("utf-8")


@pytest.mark.xdist_group("browser")
def test_the_page_is_one_file_whose_links_and_charts_work(cli, export, tmp_path):
    with (tmp_path / export).open("a") as file:
        file.write("text,1,Open,Major,,02/Jul/24 10:00,,</script>4.0,text\n")
    assert cli("forecast", export, "--html", "page.html").code == 0
    address, problems = (tmp_path / "page.html").as_uri(), []
    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=tool("chromium"), args=OFFLINE).new_page()
        page.on("request", lambda request: request.url.startswith((address, "data:")) or problems.append(request.url))
        page.on("pageerror", lambda error: problems.append(error.message))
        page.goto(address)
        page.locator('a[href="#3.0.0.html"]').last.dispatch_event("click")
        expect(page.locator("[data-chart=found] svg").first).to_be_visible(timeout=60_000)
        assert page.get_by_text("Counts (CSV)").get_attribute("href").startswith("data:text/csv")
    assert problems == []
