import json
import math
import re
from datetime import datetime
from pathlib import Path

import pytest
import sqlalchemy as sa

from bugcurve import BugcurveError, Workspace
from bugcurve.reports.health import outdated_at
from bugcurve.storage.runs import recorded_run
from bugcurve.storage.snapshots import project_snapshots
from bugcurve.storage.views import COLUMNS, VIEWS
from tests.fakes.server import Reply
from tests.reports.sites import days_ago, published, run, stocked_jira
from tests.workspaces import write_config, write_export

REPOSITORY = Path(__file__).parents[2]


@pytest.fixture
def jira():
    with stocked_jira() as server:
        yield server


@pytest.fixture
def live(tmp_path, jira, database_url):
    with published(tmp_path, {"app": jira.settings()}, database=database_url) as workspace:
        yield workspace


def select(workspace, query):
    with workspace.database.reading() as connection:
        return connection.execute(sa.text(query)).all()


def status(workspace):
    return select(workspace, "SELECT health, failed_step FROM sync_health")


def observed_until(workspace, day):
    with workspace.database.writing() as connection:
        moment = outdated_at(workspace.config.project("app"), day)
        connection.execute(project_snapshots.update().values(as_of=day, outdated_at=moment))


def test_the_views_hold_what_was_forecast_and_counted(live):
    live.backfill("app", days_ago(1), days_ago(1))
    latest = "SELECT release, verdict, probability, open_blockers, new_bugs_p95 FROM latest_forecasts ORDER BY 1"
    assert select(live, latest) == [
        (f.release, f.readiness.verdict, f.readiness.probability, f.open_blockers, f.new_bugs.high)
        for f in live.forecasts("app")
    ]
    history = "SELECT CAST(as_of AS text), verdict, backfilled FROM forecast_history WHERE release = '1.0' ORDER BY 1"
    assert select(live, history) == [(str(days_ago(1)), "ready", True), (str(days_ago(0)), "ready", False)]
    counts = "SELECT new_bugs FROM binned_counts WHERE release = '2.0' AND bin = 'week' ORDER BY first_day"
    assert select(live, counts) == [(each.count,) for each in live.counts("app", "2.0").bins]

    with live.database.reading() as connection:
        columns = {column["name"] for view in VIEWS for column in sa.inspect(connection).get_columns(view)}
        assert set(sa.inspect(connection).get_view_names()) == set(VIEWS)
    assert columns == set(COLUMNS)


def test_verdicts_lapse_by_themselves_when_nothing_runs(live):
    observed_until(live, days_ago(3))
    assert select(live, "SELECT health, age_days, stale FROM sync_health") == [("ok", 3, False)]
    observed_until(live, days_ago(4))
    assert select(live, "SELECT health, age_days, stale FROM sync_health") == [("stale", 4, True)]
    latest = select(live, "SELECT verdict, probability, ready_median, stale FROM latest_forecasts")
    assert latest == [("unknown", None, None, True)] * 2
    assert select(live, "SELECT verdict FROM forecast_history WHERE release = '1.0'") == [("ready",)]


def test_a_failure_stands_until_the_same_step_has_worked(live, jira):
    jira.fail(Reply(401), times=math.inf)
    with pytest.raises(BugcurveError) as failure:
        live.sync("app")
    assert select(live, "SELECT health, failed_step, error FROM sync_health") == [
        ("failing", "sync", str(failure.value))
    ]
    jira.recover()
    live.sync("app")
    assert status(live) == [("ok", None)]

    with pytest.raises(BugcurveError), recorded_run(live.database, "app", "run"):
        raise BugcurveError("No room left.")
    live.sync("app")
    assert status(live) == [("failing", "run")]
    run(live)
    assert status(live) == [("ok", None)]


def test_a_file_is_never_stale_and_a_project_without_a_forecast_is_never_ok(tmp_path, database_url):
    export = write_export(tmp_path, [{"created": "2020-01-31", "affects_versions": ["1.0"]}], {"1.0": "2020-01-01"})
    with Workspace.open(write_config(tmp_path, {"app": export}, database=database_url)) as workspace:
        workspace.sync("app")
        assert select(workspace, "SELECT health, age_days FROM sync_health") == [("no_forecast", None)]
        run(workspace)
        assert status(workspace) == [("ok", None)]


def as_grafana_sends(query, variables):
    """With the two macros that the dashboard uses expanded, as Grafana's PostgreSQL source does it."""
    query = re.sub(
        r"\$__timeFilter\((\w+)\)", rf"\1 BETWEEN '{days_ago(365)}T12:00:00Z' AND '{days_ago(-1)}T12:00:00Z'", query
    )
    quoting = str.maketrans({"'": "''", '"': '\\"'})
    return re.sub(r"\$\{(\w+):sqlstring\}", lambda match: f"'{variables[match[1]].translate(quoting)}'", query)


@pytest.fixture
def with_next_version(jira):
    """Enough earlier versions for the coming 3.0 to have a chance of a rough start."""
    for name, shipped in {"0.7.0": 1500, "0.8.0": 1200, "0.9.0": 900, "3.0": 0}.items():
        jira.add_release(name, days_ago(shipped) if shipped else None)
        for day in range(max(shipped - 88, 0), shipped + 100, 5):
            jira.add_issue(days_ago(day), closed=days_ago(day), affects_versions=(name,))
    return jira


def test_the_chance_of_a_rough_start_is_in_every_output_until_the_data_is_stale(with_next_version, live):
    start = live.forecast("app", "3.0").shipping.rough_start
    sql = "SELECT rough_start_probability, rough_start_usual, rough_start_limit FROM {} WHERE release = '3.0'"

    def outputs():
        output = live.publish().report.parent
        return (
            select(live, sql.format("latest_forecasts")),
            json.loads((output / "app" / "3.0.json").read_bytes())["shipping"]["rough_start"],
            re.findall(r"(?m)^bugcurve_release_rough_start_probability.* (.*)", (output / "metrics.prom").read_text()),
        )

    figures = [(start.probability, start.usual, start.limit)]
    assert outputs() == (figures, start.to_dict(), [str(start.probability)])
    observed_until(live, days_ago(4))
    assert outputs() == ([(None, None, None)], None, [])
    assert select(live, sql.format("forecast_history")) == figures


def test_every_query_of_the_grafana_dashboard_gives_rows_on_postgresql(tmp_path, with_next_version, postgres_url):
    with_next_version.rename_release("3.0", awkward := "3.0 'a' \"\\")
    dashboard = json.loads((REPOSITORY / "config" / "grafana-dashboard.json").read_bytes())
    with (
        published(tmp_path, {"it's": with_next_version.settings()}, database=postgres_url) as workspace,
        workspace.database.reading() as connection,
    ):
        variables, shown = {}, {}
        _, project, release = dashboard["templating"]["list"]
        variables["project"] = connection.exec_driver_sql(project["query"]).scalar_one()
        releases = dict(connection.exec_driver_sql(as_grafana_sends(release["query"], variables)).all())
        variables["release"] = releases[awkward]
        for panel in dashboard["panels"]:
            (target,) = panel["targets"]
            query = as_grafana_sends(target["rawSql"], variables)
            assert set(re.findall(r"FROM (\w+)", query)) <= set(VIEWS)
            rows = connection.connection.cursor().execute(query)
            columns, first = [column.name for column in rows.description], rows.fetchone()
            assert first, panel["title"]
            shown[panel["title"]] = dict(zip(columns, first, strict=True))
            assert {each["matcher"]["options"] for each in panel["fieldConfig"]["overrides"]} <= set(columns)
            if target["format"] == "time_series":
                assert (columns[0], type(first[0])) == ("time", datetime)
                assert isinstance(first[1], int | float)
    assert 0 < shown["Can we ship?"]["Chance of a rough start"] < 1
    assert (shown["Has it settled?"]["Release"], shown["Has it settled?"]["Verdict"]) == ("2.0", "settling")
