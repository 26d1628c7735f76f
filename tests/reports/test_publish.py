import json
import math
import shutil
from datetime import datetime, timedelta

import pytest

from bugcurve import Workspace
from bugcurve.steps import publish as publishing
from bugcurve.storage import trackers
from tests.fakes.server import Reply
from tests.reports.sites import days_ago, published, run
from tests.workspaces import write_config, write_export


def files(workspace):
    root = workspace.config.output
    shown = (path for path in root.rglob("[!.]*") if path.is_file())
    return {path.relative_to(root).as_posix(): path.read_bytes() for path in shown}


def text(workspace, path):
    return (workspace.config.output / path).read_text(encoding="utf-8")


def verdicts(workspace):
    return {each["release"]: each["readiness"]["verdict"] for each in json.loads(text(workspace, "summary.json"))}


@pytest.fixture
def rendered(monkeypatch):
    """The releases whose pages get rendered."""
    names, render = [], publishing.release_html
    monkeypatch.setattr(publishing, "release_html", lambda page: names.append(page.forecast.release) or render(page))
    return names


@pytest.fixture
def days_later(monkeypatch):
    def pass_days(days):
        class Later(datetime):
            @classmethod
            def now(cls, tz):
                return datetime.now(tz) + timedelta(days)

        monkeypatch.setattr(publishing, "datetime", Later)

    return pass_days


def test_the_summary_holds_the_forecasts_that_the_command_prints(live):
    assert json.loads(text(live, "summary.json")) == [forecast.to_dict() for forecast in live.forecasts("app")]
    assert json.loads(text(live, "app/2.0.json")) == live.forecast("app", "2.0").to_dict()
    assert verdicts(live) == {"1.0": "ready", "2.0": "not_ready"}


def test_the_same_stored_data_gives_the_same_bytes(tmp_path, jira, database_url):
    with published(tmp_path, {"app": jira.settings()}, database=database_url) as workspace:
        first = files(workspace)
        shutil.rmtree(workspace.config.output)
        workspace.publish()
        assert files(workspace) == first
        run(workspace)
        assert {path for path, data in files(workspace).items() if data != first[path]} <= {"metrics.prom"}


def test_with_nothing_changed_no_page_is_rendered_and_no_issue_is_loaded(live, rendered, monkeypatch):
    monkeypatch.delattr(trackers, "load_issues")
    result = live.publish()
    assert (rendered, result.written, result.unchanged) == ([], 0, len(files(live)))


def test_only_the_page_of_a_release_that_changed_is_rendered(live, jira, rendered):
    (blocker,) = (issue for issue in jira.issues if issue.priority == "Blocker")
    jira.edit(blocker, title="Loses <i>files</i>")
    run(live)
    assert rendered == ["2.0"]
    assert "Loses &lt;i&gt;files&lt;/i&gt;" in text(live, "app/2.0.html")


def test_a_backfill_reaches_the_pages(live):
    live.backfill("app", days_ago(2), days_ago(1))
    live.publish()
    assert "3 forecasts since" in text(live, "app/2.0.html")
    assert len(text(live, "app/2.0.history.csv").splitlines()) == 4


def test_a_failing_sync_is_the_first_thing_on_every_page_until_one_works(live, jira):
    jira.fail(Reply(401), times=math.inf)
    (error,) = run(live).errors
    for page in ("index.html", "app/index.html", "app/1.0.html"):
        assert "The last sync of app failed" in text(live, page).partition("<h1")[0]
    assert "sync failing" in text(live, "app/badge.svg")
    assert 'bugcurve_failing{project="app"} 1.0' in text(live, "metrics.prom")
    assert error.removeprefix("app: ") in live.publish().warnings[0].message
    jira.recover()
    run(live)
    assert not any(b"The last sync of" in data for data in files(live).values())


def test_data_that_has_gone_stale_since_the_last_run_loses_its_verdicts_everywhere(live, days_later):
    days_later(3)
    assert live.publish().warnings == []
    days_later(4)
    assert [warning.code for warning in live.publish().warnings] == ["stale_sync"]
    assert verdicts(live) == {"1.0": "unknown", "2.0": "unknown"}
    forecast = json.loads(text(live, "app/1.0.json"))
    assert (forecast["readiness"]["probability"], forecast["freshness"]["stale"]) == (None, True)
    assert "out of date" in text(live, "app/badge.svg")
    assert 'verdict="ready"} 1.0' not in text(live, "metrics.prom")
    assert not any('chip ready"' in text(live, page) for page in ("index.html", "app/index.html", "app/1.0.html"))
    assert '"ready"' in text(live, "app/1.0.history.csv")


def test_an_old_export_keeps_its_verdicts_and_shows_its_age(tmp_path):
    bugs = [{"created": f"2020-01-{day:02}", "affects_versions": ["1.0"]} for day in range(13, 32)]
    with published(tmp_path, {"app": write_export(tmp_path, bugs, {"1.0": "2020-01-01"})}) as workspace:
        assert verdicts(workspace) == {"1.0": "not_ready"}
        assert "Its verdicts describe 31\u00a0Jan\u00a02020, not today." in text(workspace, "index.html")
        assert "still settling · 2020-01-31" in text(workspace, "app/badge.svg")


def test_checks_that_prove_nothing_are_not_shown_as_findings(tmp_path):
    bugs = [{"created": days_ago(day), "affects_versions": ["1.0" if day else "1.1"]} for day in range(20)]
    export = write_export(tmp_path, bugs, {"1.0": days_ago(30), "1.1": days_ago(1)})
    with published(tmp_path, {"app": export}) as workspace:
        assert "Saw nothing" in text(workspace, "app/1.0.html")
        assert "chip ready" not in text(workspace, "app/1.0.html")
        assert "The chance that" not in text(workspace, "app/1.1.html")


def test_projects_without_a_forecast_come_first_and_say_why(tmp_path, jira):
    tasks = write_export(tmp_path, [{"created": days_ago(0), "type": "Chore"}], {})
    with published(tmp_path, {"app": jira.settings(), "tasks": tasks}) as workspace:
        top, _, rest = text(workspace, "index.html").partition("<h1")
        assert "tasks has no forecast" in top
        assert "Commonest types: Chore (1)" in top
        assert rest.index("tasks/index.html") < rest.index("app/index.html")
        assert rest.index("app/2.0.html") < rest.index("app/1.0.html")


def test_a_release_past_its_support_folds_away_and_its_page_is_left_alone(live, jira, tmp_path, rendered):
    with published(tmp_path, {"app": jira.settings(support_days=100)}) as workspace:
        assert verdicts(workspace).keys() == {"2.0"}
        assert "app/1.0.html" in text(workspace, "index.html").partition("1 release no longer followed")[2]
        assert "no longer followed" in text(workspace, "app/1.0.html")
        rendered.clear()
        jira.fail(Reply(401), times=math.inf)
        run(workspace)
        assert rendered == ["2.0"]


def test_quiet_releases_fold_away_but_never_one_with_a_blocker(tmp_path):
    names = [f"1.{minor}" for minor in range(9)]
    bugs = [{"created": days_ago(200 - day), "affects_versions": names} for day in range(12)]
    bugs.append({"created": days_ago(0), "affects_versions": ["1.1"], "priority": "Blocker"})
    export = write_export(tmp_path, bugs, {name: days_ago(300 - at) for at, name in enumerate(names)})
    with published(tmp_path, {"app": export}) as workspace:
        in_sight, _, folded = text(workspace, "index.html").partition("<details>")
        assert [name for name in names if f"app/{name}.html" in in_sight] == ["1.1", "1.6", "1.7", "1.8"]
        assert "5 older or quiet releases" in folded


def test_a_project_taken_out_of_the_config_takes_only_its_own_files_along(live, tmp_path):
    (live.config.output / "app" / "notes.txt").write_text("mine")
    with Workspace.open(write_config(tmp_path, {})) as workspace:
        workspace.publish()
        assert [path for path in files(workspace) if path.startswith("app/")] == ["app/notes.txt"]
        assert json.loads(text(workspace, "summary.json")) == []
        assert "There are no projects" in text(workspace, "index.html")


def test_stored_forecasts_are_still_published_after_the_source_was_changed(live, jira, tmp_path):
    with Workspace.open(write_config(tmp_path, {"app": jira.settings(key="OTHER")})) as workspace:
        workspace.publish()
        assert "Still settling" in text(workspace, "app/2.0.html")


def test_the_report_command_rebuilds_what_was_deleted(live, cli):
    (live.config.output / "app" / "2.0.html").unlink()
    index = str(live.config.output / "index.html")
    counts = {"written": 1, "unchanged": len(files(live)), "removed": 0}
    assert cli("report", "--json").json == {"report": index, **counts, "warnings": []}
    assert index in cli("report").stdout


def test_the_report_command_says_what_to_do_before_a_first_run(tmp_path, jira, cli):
    write_config(tmp_path, {"app": jira.settings()})
    outcome = cli("report")
    assert outcome.code == 0
    assert "app has no forecast. It has not been run yet. Run `bugcurve run`." in outcome.stderr


def test_only_web_addresses_from_a_tracker_become_links(tmp_path):
    issues = tmp_path / "issues.csv"
    issues.write_text(
        "key,type,priority,status,created,affects_versions,url\n"
        "A-1,Bug,Blocker,Open,2024-01-02,1.0,javascript:alert(1)\n"
        "A-2,Bug,Blocker,Open,2024-01-03,1.0,https://example.org/?a=1&b='\n"
    )
    with published(tmp_path, {"app": {"source": "file", "issues": str(issues)}}) as workspace:
        page = (workspace.config.output / "app" / "1.0.html").read_text(encoding="utf-8")
    assert "<b>A-1</b>" in page
    assert "javascript:" not in page
    assert '<a href="https://example.org/?a=1&amp;b=&#39;" rel="noreferrer">A-2</a>' in page


def test_a_window_is_headed_as_the_work_since_its_release(tmp_path):
    export = write_export(tmp_path, [{"created": days_ago(0)}], {"v2.0.0": days_ago(9)})
    with published(tmp_path, {"app": export | {"attribution": "window"}}) as workspace:
        for path in ("index.html", "app/v2.0.0.html", "app/badge.svg"):
            assert "Next after v2.0.0" in text(workspace, path)


def test_a_lost_database_and_a_failed_run_leave_the_published_history(tmp_path):
    issues = [{"created": days_ago(age), "affects_versions": ["1.0"]} for age in range(40)]
    with published(tmp_path, {"app": write_export(tmp_path, issues, {"1.0": days_ago(60)})}) as workspace:
        history = text(workspace, "app/1.0.history.csv")
    for path in (*tmp_path.glob("bugcurve.db"), *tmp_path.glob("bugcurve.db-*"), tmp_path / "app-issues.csv"):
        path.unlink()
    with Workspace.open(tmp_path) as workspace:
        for _ in range(2):
            assert run(workspace).errors
            assert (text(workspace, "app/1.0.history.csv"), verdicts(workspace)) == (history, {})
