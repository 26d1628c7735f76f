import re
from dataclasses import replace
from datetime import UTC, datetime, timedelta

import pytest

from bugcurve.steps.forecast import forecast_days, forecast_project, forecast_release
from tests.forecast.trackers import arrivals, fading, on
from tests.workspaces import synced_workspace, write_config, write_export


@pytest.fixture
def workspace(tmp_path):
    opened = {"1.0": arrivals(fading(150, 30, 500)), "2.0": range(400, 501, 2), "3.0": range(470, 501, 2)}
    issues = [
        {"created": on(day), "resolved": on(min(day + 3, 500)), "affects_versions": [name]}
        for name, days in opened.items()
        for day in days
    ]
    issues.append({"created": on(450), "affects_versions": ["2.0"], "priority": "Blocker", "summary": "[b]\x1b[2Jloss"})
    export = write_export(tmp_path, issues, {"1.0": on(0), "2.0": on(400), "3.0": None})
    with synced_workspace(tmp_path, {"app": export | {"max_new_bugs": 2}}) as workspace:
        yield workspace


def test_one_release_in_detail(cli, workspace):
    shown = cli("forecast", "app", "--release", "2.0")
    assert shown.code == 0
    for text in ("Still settling: 15 bugs in the last 30 days", "[b]\\x1b[2Jloss", "The papers' answer", "days old"):
        assert text in shown.stdout
    assert "Fix rate" in cli("forecast", "app", "--release", "3.0").stdout


def test_json_is_what_python_gets(cli, workspace):
    document = cli("forecast", "app", "--release", "2.0", "--as-of", on(480), "--horizon", 45, "--json").json
    assert document == workspace.forecast("app", "2.0", as_of=on(480), horizon_days=45).to_dict()
    assert (document["as_of"], document["horizon_days"], document["found"]) == (str(on(480)), 45, 42)
    assert [*document["new_bugs"]["quantiles"]] == ["0.05", "0.25", "0.5", "0.75", "0.95"]


def test_without_a_release_all_current_ones_are_listed(cli, workspace):
    verdicts = {each["release"]: each["readiness"]["verdict"] for each in cli("forecast", "app", "--json").json}
    assert verdicts == {"1.0": "ready", "2.0": "not_ready", "3.0": "not_ready"}
    _, coming, settled, newer, *table = cli("forecast", "app").stdout.strip().splitlines()
    assert coming.startswith("Next release: 3.0. Not ready: ")
    assert settled == "Newest that has settled: 1.0, released on 2020-01-01."
    assert newer.startswith("Newer: 2.0 ")
    assert re.findall(r"^(\d\.0) +\w+ +([a-z]+(?: [a-z]+)?)  ", "\n".join(table), re.MULTILINE) == [
        ("3.0", "not ready"),
        ("2.0", "still settling"),
        ("1.0", "ready"),
    ]


@pytest.mark.parametrize(
    ("arguments", "code"),
    [
        (["--release", "1.0"], 0),
        (["--release", "2.0"], 3),
        (["--release", "2.0", "--as-of", on(402)], 3),
        ([], 3),
        (["--as-of", on(355)], 0),
        (["--as-of", on(-10)], 3),
    ],
    ids=["ready", "not ready", "unknown", "one of several", "all ready", "nothing to judge"],
)
def test_check_exits_3_unless_ready(cli, workspace, arguments, code):
    assert cli("forecast", "app", "--check", *arguments).code == code


@pytest.mark.parametrize(
    ("arguments", "message"),
    [(["--release", "9"], "no release '9'"), (["--as-of", on(501)], "observed until"), (["--horizon", 0], "horizon")],
)
def test_bad_input_exits_2(cli, workspace, arguments, message):
    refused = cli("forecast", "app", *arguments)
    assert (refused.code, refused.stdout) == (2, "")
    assert message in refused.stderr


@pytest.mark.parametrize(("age", "verdict"), [(3, "ready"), (4, "unknown")])
def test_a_live_tracker_goes_stale_unless_a_day_is_asked_for(workspace, monkeypatch, age, verdict):
    project = workspace.project("app")
    synced = replace(project.observation(), observed_until=datetime.now(UTC).date() - timedelta(age))
    monkeypatch.setattr(type(project.config.source), "live", True)
    monkeypatch.setattr(project, "observation", lambda: synced)
    result = forecast_release(project, "1.0")
    assert result.readiness.verdict == verdict
    assert (result.readiness.probability is None) == ("stale_sync" in [each.code for each in result.warnings])
    assert forecast_release(project, "1.0", synced.observed_until).readiness.verdict == "ready"


def test_a_backfill_gives_what_each_day_gives(workspace):
    project, days = workspace.project("app"), [on(day) for day in (-1, 399, 400, 490)]
    one_by_one = [each for day in days for each in forecast_project(project, day)]
    assert len(one_by_one) == 6
    assert forecast_days(project.observation(), project.config.readiness, days) == one_by_one


def test_backtest_shows_all_three_methods(cli, workspace):
    shown = cli("backtest", "app")
    for text in ("Released, next 90 days", "bugcurve", "last 30 days continue", "best single curve"):
        assert text in shown.stdout
    assert "too few to judge by" in shown.stderr
    assert cli("backtest", "app", "--json").json == workspace.backtest("app").to_dict()


def test_a_past_days_forecast_still_warns_of_rows_that_were_skipped(cli, tmp_path):
    issues = [{"created": created, "affects_versions": ["1.0"]} for created in ("2020-02-01", "soon", "2020-03-01")]
    write_config(tmp_path, {"app": write_export(tmp_path, issues, {"1.0": "2020-01-01"}) | {"skip_bad_rows": True}})
    cli("sync")
    assert "Skipped 1 bad row" in cli("forecast", "app", "--as-of", "2020-02-15").stderr
