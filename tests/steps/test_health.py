import json
import sqlite3
import time
from contextlib import closing
from datetime import UTC, datetime, timedelta

import httpx
import pytest
import sqlalchemy as sa

from bugcurve.config import load_config
from bugcurve.errors import RunError
from bugcurve.steps.monitoring import listening
from bugcurve.steps.republish import Republisher
from bugcurve.storage import runs
from bugcurve.storage.snapshots import project_snapshots
from tests.fakes import FakeJiraServer
from tests.operations import TONIGHT, eventually, exported, opened, query, run_steps, tracked
from tests.workspaces import write_config

# The midnight in Tokyo that ends the third day after TONIGHT's.
LIMIT = datetime(2024, 6, 6, 15, tzinfo=UTC)
VIEWS = """SELECT h.stale, health = 'stale', age_days > 3, l.stale, verdict = 'unknown', probability IS NULL
    FROM sync_health h JOIN latest_forecasts l ON l.project = h.project AND release = '1.0'"""


class DatabaseClock:
    """The views ask the database for the time, so its own function for that is stood in for."""

    def __init__(self, url):
        self._file = url.partition("sqlite:///")[2]
        self._engine = sa.create_engine(url.replace("postgresql:", "postgresql+psycopg:"), poolclass=sa.NullPool)
        if not self._file:
            with self._engine.begin() as connection:
                connection.exec_driver_sql(
                    f"ALTER DATABASE {self._engine.url.database} SET search_path = public, pg_catalog"
                )
                connection.exec_driver_sql(
                    "CREATE FUNCTION public.now() RETURNS timestamptz LANGUAGE sql "
                    "RETURN COALESCE(current_setting('test.now', true)::timestamptz, pg_catalog.now())"
                )

    def row_at(self, moment, sql):
        if not self._file:
            with self._engine.begin() as connection:
                connection.exec_driver_sql(f"SET LOCAL test.now = '{moment}'")
                return connection.exec_driver_sql(sql).one()
        with closing(sqlite3.connect(self._file)) as connection, closing(sqlite3.connect(":memory:")) as real:

            def julianday(text):
                return real.execute("SELECT julianday(?)", [str(moment) if text == "now" else text]).fetchone()[0]

            connection.create_function("julianday", 1, julianday)
            return connection.execute(sql).fetchone()


def test_every_output_goes_stale_at_the_same_moment(cli, tmp_path, database_url, time_machine):
    database_clock = DatabaseClock(database_url)
    time_machine.move_to(TONIGHT)
    with FakeJiraServer() as tracker:
        config = write_config(tmp_path, {"app": tracked(tracker, timezone="Asia/Tokyo")}, database=database_url)
        run_steps(config)

    def text(path):
        return (tmp_path / "reports" / path).read_text()

    # What a browser and Prometheus compare with their own clocks.
    assert f'data-from="{LIMIT.isoformat()}"' in text("index.html")
    assert f'bugcurve_stale_timestamp_seconds{{project="app"}} {LIMIT.timestamp() / 1e9}e+09' in text("metrics.prom")

    def says_stale(moment, web):
        time_machine.move_to(moment, tick=False)
        said = {
            "views": database_clock.row_at(moment, VIEWS),
            "/metrics": ['bugcurve_stale{project="app"} 1.0' in web.get("/metrics").text],
            "/healthz": [web.get("/healthz").status_code == 503],
            "status": [cli("status", "--check").code == 3, cli("status", "--json").json[0]["stale"]],
            "gate": [cli("forecast", "app", "--release", "1.0", "--check").code == 3],
            "report": [cli("report", "--json").json["warnings"] != []],
            "metrics.prom": ['verdict="ready"} 1.0' not in text("metrics.prom")],
            "badge": ["out of date" in text("app/badge.svg")],
            "pages": ['chip ready"' not in text(page) for page in ("index.html", "app/1.0.html")],
        }
        for name, forecast in {
            "summary": json.loads(text("summary.json"))[0],
            "json": json.loads(text("app/1.0.json")),
        }.items():
            age = forecast["freshness"]
            said[name] = [forecast["readiness"]["verdict"] == "unknown", age["stale"], age["age_days"] == 4]
        return {name: {*map(bool, answers)} for name, answers in said.items()}

    with (
        listening("127.0.0.1:0", lambda: load_config(config)) as url,
        httpx.Client(base_url=url, trust_env=False) as web,
    ):
        before, after = says_stale(LIMIT - timedelta(seconds=1), web), says_stale(LIMIT, web)
    assert (before, after) == ({name: {False} for name in before}, {name: {True} for name in after})


def test_serve_publishes_again_when_the_data_goes_stale_and_not_before(tmp_path):
    with FakeJiraServer() as tracker:
        path = write_config(tmp_path, {"app": tracked(tracker, datetime.now(UTC).date())})
        run_steps(path)
    outputs, (config, opening) = Republisher(), opened(path)
    with opening as database:
        outputs.watch_health(database)
        outputs.publish(config, database)
        outputs.watch_health(database)
        assert not outputs.is_due(is_idle=True)
        with database.writing() as connection:
            connection.execute(project_snapshots.update().values(outdated_at=TONIGHT))
        outputs.watch_health(database)
    assert (outputs.is_due(is_idle=True), outputs.is_due(is_idle=False)) == (True, False)


def test_a_new_limit_in_the_config_moves_the_stored_moment(cli, tmp_path, time_machine):
    time_machine.move_to(TONIGHT)
    with FakeJiraServer() as tracker:
        settings = tracked(tracker)
        run_steps(write_config(tmp_path, {"app": settings}))
    for days, moment in ((1, "2024-06-05"), (10**12, "2124-05-11")):
        config = write_config(tmp_path, {"app": settings | {"stale_after_days": days}})
        assert cli("status", "--json").json[0]["stale_at"][:10] == moment
        assert query(config, "SELECT date(stale_at) FROM sync_health") == [(moment,)]


def test_the_view_takes_a_run_for_failed_once_its_heartbeat_stops(tmp_path, database_url, monkeypatch):
    monkeypatch.setattr(runs, "_SECONDS_BETWEEN_HEARTBEATS", 0.05)
    config = write_config(tmp_path, {"app": exported(tmp_path)}, database=database_url)
    run_steps(config)
    health, a_minute_ago = "SELECT health, error FROM sync_health", datetime.now(UTC) - timedelta(minutes=1)
    with opened(config)[1] as database:

        def silence():
            with database.writing() as connection:
                last = sa.select(sa.func.max(runs.runs.c.id)).scalar_subquery()
                connection.execute(
                    runs.runs.update().filter_by(id=last).values(outcome="running", heartbeat=a_minute_ago)
                )

        with runs.recorded_run(database, "app", "run"):
            assert query(config, health) == [("ok", None)]
            silence()
            eventually(lambda: query(config, health) == [("ok", None)])
        time.sleep(0.2)  # for a beat that was on its way
        silence()
    assert query(config, health) == [("failing", "The run was stopped or killed before it ended.")]


def test_a_failure_with_no_room_even_for_its_reason_still_shows(cli, tmp_path):
    config = write_config(tmp_path, {"app": exported(tmp_path)})
    run_steps(config)
    time.sleep(0.05)  # a file's time is coarser than the clock
    with opened(config)[1] as database:
        database.failure_files.write("app", "run", "")
    [file] = tmp_path.glob(".bugcurve-failed-*")
    file.write_bytes(b"")
    told = cli("status", "--check")
    assert (told.code, "free space" in told.stdout, "succeeded" in told.stdout) == (3, True, False)
    run_steps(config)
    assert (cli("status", "--check").code, file.exists()) == (0, False)


def test_a_night_on_which_the_database_could_not_be_opened_shows_once_it_can(cli, tmp_path):
    run_steps(write_config(tmp_path, {"app": exported(tmp_path)}))
    file = tmp_path / "bugcurve.db"
    backup = file.read_bytes()
    file.write_bytes(b"garbage " * 1000)
    assert cli("run").code == 1
    file.write_bytes(backup)
    assert "Restore it from a backup" in cli("status", "--json").json[0]["last_error"]["message"]


def test_a_failure_while_another_run_is_at_work_gives_way_to_its_success(cli, tmp_path):
    config = write_config(tmp_path, {"app": exported(tmp_path)})
    run_steps(config)
    with opened(config)[1] as database, runs.recorded_run(database, "app", "run"):
        runs.record_failure(database, "app", "Could not publish.")
        assert cli("status", "--check").code == 3
    assert cli("status", "--check").code == 0


def test_a_typo_keeps_the_projects_pages_and_says_so_on_them(cli, tmp_path):
    settings = exported(tmp_path)
    run_steps(write_config(tmp_path, {"app": settings, "other": settings}))
    write_config(tmp_path, {"app": settings | {"confidnce": 0.9}, "other": settings})
    assert cli("report", "--json").json["removed"] == 0
    assert "confidnce" in (tmp_path / "reports" / "app" / "2.0.html").read_text()
    assert [cli("forecast", name).code for name in ("app", "other")] == [2, 0]


def test_a_failed_backfill_is_shown_but_leaves_the_project_healthy(cli, tmp_path):
    config = write_config(tmp_path, {"app": exported(tmp_path)})
    run_steps(config)
    with opened(config)[1] as database, pytest.raises(RunError), runs.recorded_run(database, "app", "backfill"):
        raise RunError("No cluster.")
    told = cli("status", "--check")
    assert (told.code, "No cluster." in told.stdout) == (0, True)
