import json
import math
import threading
from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta

import pytest

import bugcurve
from bugcurve.cli.commands.run import print_result
from bugcurve.steps import snapshot
from tests.fakes import FakeJiraServer, Reply
from tests.operations import TODAY, TONIGHT, exported, history, query, run_steps, stored_forecasts, tables, tracked
from tests.workspaces import real_project, write_config, write_export


@pytest.fixture
def clock(time_machine):
    time_machine.move_to(TONIGHT)
    return time_machine


@pytest.fixture
def tracker(clock):
    with FakeJiraServer() as fake:
        yield fake


def verdicts(outcome):
    return {forecast.release: forecast.readiness.verdict for forecast in outcome.forecasts}


def published(config):
    summary = json.loads((config.parent / "reports" / "summary.json").read_text())
    return {(each["project"], each["release"]): each["readiness"]["verdict"] for each in summary}


def days_in_history(config):
    rows = stored_forecasts(config)
    return sorted({((row["as_of"] - TODAY).days, row["backfilled"]) for row in rows})


def test_a_run_prints_the_caveats_of_its_verdicts(tmp_path, capsys):
    issues, releases = history()
    issues += [{"created": TODAY - timedelta(400), "affects_versions": ["1.0"]}] * 80
    project = write_export(tmp_path, issues, releases) | {"observed_until": TODAY}
    print_result(run_steps(write_config(tmp_path, {"app": project})))
    assert "Warning: app: 1.0: 80 of its 160 bugs were opened on one day" in capsys.readouterr().err


def test_a_run_stores_what_the_commands_answer(tmp_path, database_url):
    config = write_config(tmp_path, {"app": exported(tmp_path) | {"confidence": 0.7}}, database=database_url)
    result = run_steps(config)
    assert (result.errors, verdicts(result.projects[0])) == ([], {"1.0": "ready", "2.0": "not_ready"})
    assert result.report.is_file()
    row = next(row for row in stored_forecasts(config) if row["release"] == "2.0")
    with bugcurve.Workspace.open(config) as workspace:
        assert row["document"] == workspace.forecast("app", "2.0").to_dict()
        counts = {size: workspace.counts("app", "2.0", bin=size).bins for size in ("day", "week", "month")}
    assert (row["as_of"], row["found"], row["backfilled"], row["version"]) == (TODAY, 30, False, bugcurve.__version__)
    assert row["new_bugs_p50"] == row["document"]["new_bugs"]["quantiles"]["0.5"]
    assert (row["settings"]["confidence"], row["settings"]["share_found"]) == (0.7, 0.95)
    stored = sorted(tables(config, "release_counts")["release_counts"], key=lambda each: each["first_day"])
    for size, bins in counts.items():
        series = [each for each in stored if (each["release"], each["bin"]) == ("2.0", size)]
        assert [(b["first_day"], b["last_day"], b["new_bugs"]) for b in series] == [
            (b.start, b.end, b.count) for b in bins
        ]
        assert series[-1]["found"] == 30


def test_both_databases_hold_the_same_after_a_run(tmp_path, postgres_url, clock):
    clock.move_to(TONIGHT, tick=False)
    held = []
    for url in ("sqlite:///bugcurve.db", postgres_url):
        config = write_config(tmp_path, {"app": exported(tmp_path)}, database=url)
        run_steps(config)
        held.append(tables(config))
    assert held[0] == held[1]
    assert len(held[0]["forecasts"]) == 2


def test_one_failure_stops_no_other_project(tmp_path, database_url, monkeypatch):
    projects = {name: exported(tmp_path, name) for name in ("missing", "crashing", "sound")}
    (tmp_path / "missing-issues.csv").unlink()
    binned = snapshot.count_release
    monkeypatch.setattr(
        snapshot, "count_release", lambda name, *rest: binned(name, *rest) if name == "sound" else 1 / 0
    )
    config = write_config(tmp_path, projects, database=database_url)
    missing, crashing, sound = run_steps(config).projects
    assert "missing-issues.csv" in missing.error
    assert (crashing.error, sound.error) == ("ZeroDivisionError: division by zero", None)
    assert published(config) == {("sound", "1.0"): "ready", ("sound", "2.0"): "not_ready"}
    assert query(config, "SELECT outcome FROM runs WHERE kind = 'run' ORDER BY id") == [
        ("failed",),
        ("failed",),
        ("succeeded",),
    ]


def test_a_broken_tracker_is_published_as_stale_and_its_nights_are_caught_up(tmp_path, database_url, tracker, clock):
    config = write_config(tmp_path, {"app": tracked(tracker)}, database=database_url)
    run_steps(config)
    issued = stored_forecasts(config)

    tracker.fail(Reply(401), times=math.inf)
    clock.shift(timedelta(4))
    [outcome] = run_steps(config).projects
    assert (outcome.stale, outcome.as_of, bool(outcome.error)) == (True, TODAY, True)
    assert set(published(config).values()) == {"unknown"}
    assert stored_forecasts(config) == issued

    tracker.recover()
    tracker.add_issue(TODAY + timedelta(2), affects_versions=["2.0"])
    clock.shift(timedelta(1))
    [outcome] = run_steps(config).projects
    assert (outcome.error, outcome.stale, outcome.days_caught_up) == (None, False, 4)
    assert published(config)["app", "1.0"] == "ready"
    assert days_in_history(config) == [(0, False), (1, True), (2, True), (3, True), (4, True), (5, False)]
    found = query(config, "SELECT found FROM forecast_history WHERE release = '2.0' ORDER BY as_of")
    assert [count for (count,) in found] == [30, 30, 31, 31, 31, 31]


def test_only_the_nights_of_the_schedule_are_caught_up_in_its_time_zone(tmp_path, tracker, clock):
    # It is Sunday evening there now, and Friday evening there is Saturday in UTC.
    config = write_config(tmp_path, {"app": tracked(tracker, schedule="30 23 * * fri", timezone="America/Denver")})
    run_steps(config)
    clock.shift(timedelta(14))
    run_steps(config)
    assert days_in_history(config) == [(-1, False), (4, True), (11, True), (13, False)]


def test_an_old_export_has_no_nights_to_catch_up(tmp_path, clock):
    config = write_config(tmp_path, {"app": exported(tmp_path)})
    run_steps(config)
    clock.shift(timedelta(20))
    [outcome] = run_steps(config).projects
    assert (outcome.stale, days_in_history(config)) == (False, [(0, False)])


def test_the_backtest_is_renewed_monthly_or_when_the_settings_change(tmp_path, tracker, clock):
    settings = tracked(tracker, schedule="0 2 1 1 *")

    def backtested_on(days_later, **changes):
        clock.shift(timedelta(days_later))
        config = write_config(tmp_path, {"app": settings | changes})
        run_steps(config)
        return (tables(config, "backtests")["backtests"][0]["as_of"] - TODAY).days

    assert [backtested_on(0), backtested_on(29), backtested_on(1), backtested_on(1, confidence=0.9)] == [0, 0, 30, 31]


def test_the_backtest_is_renewed_when_the_past_is_corrected_but_not_for_news(tmp_path, tracker, clock):
    config = write_config(tmp_path, {"app": tracked(tracker, schedule="0 2 1 1 *")})
    still_open = tracker.add_issue(TODAY - timedelta(9), affects_versions=["2.0"])

    def backtested_on():
        assert run_steps(config).errors == []
        day = (tables(config, "backtests")["backtests"][0]["as_of"] - TODAY).days
        clock.shift(timedelta(1))
        return day

    assert backtested_on() == 0
    tracker.add_issue(affects_versions=["2.0"])
    tracker.edit(still_open, priority="Blocker", title="Another title")
    assert backtested_on() == 0
    tracker.edit(still_open, closed=tracker.now())
    tracker.add_release("2.1", TODAY + timedelta(2))
    assert backtested_on() == 0
    tracker.add_release("1.5", TODAY - timedelta(300))
    assert backtested_on() == 3


def test_a_new_export_for_the_same_day_renews_the_backtest(tmp_path):
    config = write_config(tmp_path, {"app": exported(tmp_path)})

    def made_at():
        run_steps(config)
        return tables(config, "backtests")["backtests"][0]["made_at"]

    issues, releases = history()
    moments = [made_at(), made_at()]
    write_export(tmp_path, issues, releases | {"1.0": releases["1.0"] - timedelta(1)})
    moments.append(made_at())
    issues[5]["affects_versions"] = ["2.0"]
    write_export(tmp_path, issues, releases | {"1.0": releases["1.0"] - timedelta(1)})
    assert moments[0] == moments[1] < moments[2] < made_at()


def test_older_forecasts_are_thinned_to_one_a_week_only_when_asked(tmp_path, database_url):
    settings = exported(tmp_path)
    run_steps(
        write_config(tmp_path, {"app": settings | {"observed_until": TODAY - timedelta(19)}}, database=database_url)
    )
    config = write_config(tmp_path, {"app": settings}, database=database_url)
    with bugcurve.Workspace.open(config) as workspace:
        workspace.sync("app")
        workspace.backfill("app", TODAY - timedelta(21))
    run_steps(config)
    assert len(days_in_history(config)) == 22
    write_config(tmp_path, {"app": settings | {"keep_daily_days": 3}}, database=database_url)
    for _ in range(2):
        run_steps(config)
        assert [day for day, _ in days_in_history(config)] == [-19, -8, -3, -2, -1, 0]  # the first was really issued


def test_a_failure_to_publish_fails_the_run_and_loses_no_forecast(tmp_path):
    config = write_config(tmp_path, {"app": exported(tmp_path)})
    (tmp_path / "reports").write_text("in the way")
    result = run_steps(config)
    assert result.report is None
    assert result.errors[0].startswith("Could not publish")
    assert query(config, "SELECT outcome, error FROM runs WHERE kind = 'run' ORDER BY id")[-1] == (
        "failed",
        result.errors[0],
    )
    assert len(stored_forecasts(config)) == 2


def test_runs_at_once_on_a_new_database_never_overlap_on_a_project(tmp_path, database_url):
    config = write_config(tmp_path, {name: exported(tmp_path, name) for name in "ab"}, database=database_url)
    start = threading.Barrier(3)

    def run(_):
        start.wait()
        return run_steps(config).errors

    with ThreadPoolExecutor(3) as pool:
        assert [*pool.map(run, range(3))] == [[], [], []]
    for name in "ab":
        spans = query(
            config, f"SELECT started, finished FROM runs WHERE kind = 'run' AND project = '{name}' ORDER BY id"
        )
        moments = [moment for span in spans for moment in span]
        assert (len(spans), moments) == (3, sorted(moments))
    assert len(stored_forecasts(config)) == len(published(config)) == 4


def test_real_projects_that_cannot_be_judged_say_why_and_do_not_fail(tmp_path, shared_data):
    config = write_config(tmp_path, {name: real_project(shared_data, name) for name in ("ac", "cucumber-rails")})
    result = run_steps(config)
    undated, unlabelled = result.projects
    assert (result.errors, set(verdicts(undated).values()), unlabelled.forecasts) == ([], {"unknown"}, [])
    assert any("release_dates" in warning.message for warning in undated.warnings)
    assert any("bug_labels" in warning.message for warning in unlabelled.warnings)


class TestChanges:
    @pytest.fixture
    def config(self, tmp_path, database_url, tracker):
        config = write_config(tmp_path, {"app": tracked(tracker)}, database=database_url)
        assert self.heard(config) == []
        return config

    @staticmethod
    def heard(config):
        changes = []
        run_steps(config, listener=changes.extend)
        return [(change.kind, *map(change.details.get, ("release", "previous", "verdict"))) for change in changes]

    def test_a_flip_is_told_once_even_if_its_own_run_had_no_listener_or_a_broken_one(self, config, tracker):
        tracker.add_issue(affects_versions=["1.0"], priority="Blocker")
        assert run_steps(config).errors == []
        assert "Could not announce" in run_steps(config, listener=lambda changes: 1 / 0).errors[0]
        assert self.heard(config) == [("verdict.changed", "1.0", "ready", "not_ready")]
        assert self.heard(config) == []

    def test_stale_data_is_one_piece_of_news_each_time(self, config, tracker, clock):
        for _ in range(2):
            tracker.fail(Reply(401), times=math.inf)
            clock.shift(timedelta(4))
            assert self.heard(config) == [("data.stale", None, None, None)]
            assert self.heard(config) == []
            tracker.recover()
            assert self.heard(config) == []
