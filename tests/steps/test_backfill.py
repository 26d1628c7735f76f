import pickle
from datetime import timedelta

import pytest

import bugcurve
from bugcurve.errors import RunError
from bugcurve.steps import backfill as step
from bugcurve.steps import parallel
from bugcurve.steps.backfill import BackfillRequest, backfill
from tests.fakes import FakeJiraServer
from tests.operations import TODAY, exported, history, query, run_steps, stored_forecasts, tables, tracked
from tests.workspaces import synced_workspace, write_config, write_export

LAST_70_DAYS = BackfillRequest(TODAY - timedelta(69))


@pytest.fixture
def workspace(tmp_path, database_url):
    with synced_workspace(tmp_path, {"app": exported(tmp_path)}, database=database_url) as synced:
        yield synced


def test_each_day_is_the_forecast_as_of_that_day_marked_as_backfilled(workspace):
    result = backfill(workspace.project("app"), BackfillRequest(TODAY - timedelta(70), TODAY - timedelta(45), every=10))
    rows = stored_forecasts(workspace.config.path)
    days = [TODAY - timedelta(ago) for ago in (70, 60, 50)]
    assert (result.days, result.last_day, result.forecasts_stored) == (3, days[-1], 5)
    expected = {(f.release, f.as_of): f.to_dict() for day in days for f in workspace.forecasts("app", day)}
    assert {(row["release"], row["as_of"]): row["document"] for row in rows} == expected
    assert {(row["backfilled"], row["version"], row["settings"]["support_days"]) for row in rows} == {
        (True, bugcurve.__version__, 730)
    }


def test_it_saves_as_it_goes_resumes_and_is_harmless_to_repeat(workspace):
    project, path, shown = workspace.project("app"), workspace.config.path, []

    def fails_after_one(work, batches):
        yield work(batches[0])
        raise RunError("The power failed.")

    with pytest.raises(RunError):
        backfill(project, LAST_70_DAYS, spread=fails_after_one)
    resumed = backfill(project, LAST_70_DAYS, lambda message, done, total: shown.append((done, total)))
    assert (resumed.days_done_before, resumed.days_forecast) == (32, 38)
    assert shown == [(32, 70), (64, 70), (70, 70)]
    before = tables(path, "forecasts", "result_revisions")
    assert backfill(project, LAST_70_DAYS).days_done_before == 70
    assert tables(path, "forecasts", "result_revisions") == before
    assert query(path, "SELECT COUNT(*) FROM forecast_history WHERE backfilled") == [(70 + 61,)]


def test_issued_forecasts_are_replaced_only_when_told(workspace):
    path = workspace.config.path
    run_steps(path)
    issued = tables(path, "forecasts")["forecasts"]
    assert backfill(workspace.project("app"), BackfillRequest(TODAY - timedelta(1))).days_issued == 1
    assert [row for row in tables(path, "forecasts")["forecasts"] if row["as_of"] == TODAY] == issued
    told = backfill(workspace.project("app"), BackfillRequest(TODAY - timedelta(1), replace=True))
    assert (told.days_issued, told.days_forecast) == (0, 1)
    assert [row["backfilled"] for row in stored_forecasts(path)] == [True] * 4


def test_new_settings_or_new_data_make_the_days_again(tmp_path):
    def backfilled(settings):
        with synced_workspace(tmp_path, {"app": settings}) as workspace:
            backfill(workspace.project("app"), BackfillRequest(TODAY))
        return query(workspace.config.path, "SELECT release, found FROM forecast_history ORDER BY release")

    settings = exported(tmp_path)
    assert backfilled(settings) == [("1.0", 80), ("2.0", 30)]
    issues, releases = history()
    write_export(tmp_path, [*issues, issues[-1]], releases)
    assert backfilled(settings) == [("1.0", 80), ("2.0", 31)]
    with bugcurve.Workspace.open(write_config(tmp_path, {"app": settings | {"release_pattern": "^2"}})) as workspace:
        backfill(workspace.project("app"), BackfillRequest(TODAY))
    assert query(workspace.config.path, "SELECT release FROM forecast_history") == [("2.0",)]


def test_a_later_export_makes_again_only_the_days_that_it_changes(tmp_path):
    with synced_workspace(tmp_path, {"app": exported(tmp_path)}) as workspace:
        workspace.backfill("app", TODAY - timedelta(5))
        issues, releases = history()
        write_export(tmp_path, [*issues, {"created": TODAY - timedelta(1), "affects_versions": ["2.0"]}], releases)
        workspace.sync("app")
        again = workspace.backfill("app", TODAY - timedelta(5))
    assert (again.days_done_before, again.days_forecast) == (4, 2)


def test_it_leaves_the_tracker_and_the_sync_cursor_alone(tmp_path, database_url):
    with FakeJiraServer() as tracker, synced_workspace(tmp_path, {"app": tracked(tracker)}, database=database_url) as w:
        before = len(tracker.requests), tables(w.config.path, "sync_states", "issues")
        assert backfill(w.project("app"), BackfillRequest(TODAY, TODAY)).forecasts_stored == 2
        assert (len(tracker.requests), tables(w.config.path, "sync_states", "issues")) == before


def test_other_cores_give_the_same_forecasts(tmp_path):
    results = []
    for name, spread in {"one": map, "two": lambda work, batches: parallel.in_processes(work, batches, 2)}.items():
        with synced_workspace(tmp_path, {"app": exported(tmp_path)}, database=f"sqlite:///{name}.db") as workspace:
            backfill(workspace.project("app"), LAST_70_DAYS, spread=spread)
        results.append(stored_forecasts(workspace.config.path))
    assert results[0] == results[1]
    assert len(results[0]) == 131


@pytest.mark.parametrize(
    ("seconds_a_batch", "cores_here", "handed_over"),
    [(0.1, 8, []), (1.0, 1, []), (1.0, 64, [(18, 9)]), (9, 4, [(18, 4)])],
)
def test_cores_are_started_only_when_the_work_repays_it(monkeypatch, seconds_a_batch, cores_here, handed_over):
    now, pools = [0.0], []

    def work(batch):
        now[0] += seconds_a_batch
        return batch

    monkeypatch.setattr(parallel, "perf_counter", lambda: now[0])
    monkeypatch.setattr(parallel.loky, "cpu_count", lambda: cores_here)
    monkeypatch.setattr(
        parallel, "in_processes", lambda work, left, workers: pools.append((len(left), workers)) or left
    )
    assert [*parallel.on_this_machine(work, range(20))] == [*range(20)]
    assert pools == handed_over


def test_a_worker_with_another_version_is_refused(tmp_path, monkeypatch):
    def elsewhere(work, batches):
        sent = pickle.dumps(work)
        monkeypatch.setattr(step, "__version__", "0.0.1")
        return map(pickle.loads(sent), batches)

    with (
        synced_workspace(tmp_path, {"app": exported(tmp_path)}) as workspace,
        pytest.raises(RunError, match="same version"),
    ):
        backfill(workspace.project("app"), LAST_70_DAYS, spread=elsewhere)


class TestCommand:
    @pytest.fixture(autouse=True)
    def config(self, tmp_path, monkeypatch):
        for name in ("PREFECT_API_URL", "PREFECT_HOME"):
            monkeypatch.delenv(name, raising=False)
        return write_config(tmp_path, {"app": exported(tmp_path)})

    def test_it_publishes_and_says_what_it_kept(self, cli, config):
        run_steps(config)
        told = cli("backfill", "app", "--from", "2024-05-20", "--to", "2024-06-03", "--every", 7)
        assert told.stdout.splitlines() == [
            "app, 2024-05-20 to 2024-06-03: stored 4 forecasts for 2 days.",
            "Kept 1 day with forecasts that were really issued; --replace would replace them.",
        ]
        assert "2024-05-27" in (config.parent / "reports" / "app" / "2.0.history.csv").read_text()
        again = cli("backfill", "app", "--from", "2024-05-20", "--every", 7, "--replace", "--json").json
        assert (again["days"], again["days_done_before"], again["forecasts_stored"]) == (3, 2, 2)

    @pytest.mark.parametrize(
        ("arguments", "message"),
        [
            ("app --from 2024-05-01 --to 2024-06-04", "observed until 2024-06-03"),
            ("app --from 2024-06-04", "observed until 2024-06-03"),
            ("app --from 2024-05-02 --to 2024-05-01", "Swap --from and --to"),
            ("app --from 2024-05-01 --every 0", "1 or more"),
            ("app --from 2019-01-01 --to 2019-12-31", "no issue before 2022-10-13"),
            ("app --from soon", "YYYY-MM-DD"),
            ("ap --from 2024-05-01", "Did you mean 'app'"),
        ],
    )
    def test_bad_input_is_refused_and_nothing_is_stored(self, cli, config, arguments, message):
        cli("sync")
        refused = cli("backfill", *arguments.split())
        assert (refused.code, refused.stdout, stored_forecasts(config)) == (2, "", [])
        assert message in refused.stderr

    def test_days_before_the_first_issue_are_passed_over(self, cli):
        cli("sync")
        result = cli("backfill", "app", "--from", "0001-01-01", "--to", "2022-10-14", "--json").json
        assert (result["first_day"], result["days"]) == ("2022-10-13", 2)

    def test_it_asks_for_a_first_sync(self, cli):
        assert "bugcurve sync app" in cli("backfill", "app", "--from", "2024-05-01").stderr
