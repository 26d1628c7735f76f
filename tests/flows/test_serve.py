import json
import re
import signal
import stat
from contextlib import closing
from datetime import UTC, datetime, timedelta
from threading import Event

import httpx
import pytest

from bugcurve import RunError
from bugcurve.config import load_config
from bugcurve.flows.environment import prefect_environment
from bugcurve.flows.server import Server, connected_to, running_server
from bugcurve.flows.serving.live_config import ServedConfig
from bugcurve.storage.runs import runs
from tests.fakes import FakeJiraServer
from tests.flows.api import Api
from tests.operations import eventually, exported, opened, run_steps, tracked
from tests.workspaces import write_config

pytestmark = pytest.mark.xdist_group("prefect")

YEARLY = "0 2 1 1 *"


def found_in_summary(folder, project, release):
    summary = json.loads((folder / "reports" / "summary.json").read_text())
    return next(each["found"] for each in summary if (each["project"], each["release"]) == (project, release))


def test_a_schedule_fires_twice_and_the_second_night_has_the_new_bugs(start, cli, tmp_path):
    with FakeJiraServer() as tracker:
        settings = tracked(tracker, datetime.now(UTC).date(), schedule=YEARLY)
        config = write_config(tmp_path, {"app": settings})
        run_steps(config)
        # One run at a time, so that a loaded machine falls behind instead of piling them up.
        serve = start("bugcurve", "serve", PREFECT_RUNNER_PROCESS_LIMIT="1")
        address = eventually(lambda: re.search(r"(?s)Prefect is at (\S+).*app: scheduled", serve.log))[1]
        password_file = tmp_path / ".bugcurve-prefect" / "password"
        api = Api(f"{address}/api", password_file.read_text())
        assert stat.S_IMODE(password_file.stat().st_mode) == 0o600
        assert httpx.post(f"{api.url}/deployments/filter", trust_env=False).status_code == 401

        def night(number):
            eventually(lambda: serve.log.count("app as of") >= number)
            return found_in_summary(tmp_path, "app", "2.0")

        tracker.add_issue(affects_versions=["2.0"])
        write_config(tmp_path, {"app": settings | {"schedule": "*/5 * * * * *"}})
        assert night(1) == 31
        with tracker.lock:
            for _ in range(5):
                tracker.add_issue(affects_versions=["2.0"])
        assert night(2) == 36

        def carried_out():
            return [run for run in api.ended_runs(config) if run["state_name"] != "Skipped"]

        nights = eventually(lambda: (ended := carried_out())[1:] and ended[:2])
        assert [(run["state_name"], run["auto_scheduled"]) for run in nights] == [("Completed", True)] * 2
        assert all(re.fullmatch(r"app \d{4}-\d\d-\d\d \d\d:\d\d", run["name"]) for run in nights)

        assert "<html" in httpx.get(address, follow_redirects=True, headers={"Accept": "text/html"}).text
        assert cli("backfill", "app", "--from", datetime.now(UTC).date()).code == 0
        assert any(run["name"].startswith("app from ") for run in api.ended_runs(config))
        assert "Another `bugcurve serve` is running" in cli("serve").stderr

        children = serve.children
        serve.process.send_signal(signal.SIGTERM)
        assert serve.process.wait(120) == 0
    assert [line for line in serve.log.splitlines() if not re.match(r"\d{4}-\d\d-\d\d \d\d:\d\d:\d\d", line)] == []
    assert api.password not in serve.log
    assert [child for child in children if child.is_running()] == []
    assert running_server(tmp_path / ".bugcurve-prefect") is None


def test_ctrl_c_while_it_starts_ends_it_quietly(start, api, tmp_path):
    config = write_config(tmp_path, {"app": exported(tmp_path) | {"schedule": YEARLY}})
    serve = start("bugcurve", "serve")
    eventually((tmp_path / ".bugcurve-prefect").exists)  # Prefect is being imported
    serve.process.send_signal(signal.SIGINT)
    assert serve.process.wait(120) == 0
    assert "Traceback" not in serve.log
    assert api.runs(config, "CRASHED", "RUNNING", "PENDING") == []
    assert all(each["paused"] for each in api.deployments(config).values())


def test_when_its_server_dies_it_ends_with_an_error_and_the_night_counts_as_failed(cli, api, tmp_path):
    config = write_config(tmp_path, {"app": exported(tmp_path) | {"schedule": YEARLY}})
    server = Server(api.url, api.password, has_died=lambda: True)
    with closing(ServedConfig(load_config(config))) as served, prefect_environment(config), connected_to(server):
        from bugcurve.flows.serving.loop import serve_schedules

        with pytest.raises(RunError, match="server died"):
            serve_schedules(served, server, print, Event())
    assert "server died" in cli("status", "--json").json[0]["last_error"]["message"]
    assert "server died" in (tmp_path / "reports" / "index.html").read_text()


def test_a_start_just_before_the_schedule_queues_one_run_and_not_two(cli, api, tmp_path):
    soon = datetime.now(UTC) + timedelta(seconds=100)
    schedule = f"{soon.second} {soon.minute} {soon.hour} * * *"
    config = write_config(
        tmp_path,
        {
            "soon": exported(tmp_path) | {"schedule": schedule},
            "late": exported(tmp_path) | {"schedule": YEARLY, "timezone": "Asia/Tokyo"},
        },
    )
    for _ in range(2):
        assert cli("serve", "--work-pool", "idle").code == 0
    within_an_hour = (soon + timedelta(hours=1)).isoformat()
    due = [run for run in api.runs(config, "SCHEDULED") if run["expected_start_time"] < within_an_hour]
    assert sorted(run["parameters"]["project"] for run in due) == ["late", "soon"]
    deployments = api.deployments(config)
    schedule = deployments["late"]["schedules"][0]["schedule"]
    assert (schedule["cron"], schedule["timezone"], deployments[None]["schedules"]) == (YEARLY, "Asia/Tokyo", [])
    assert f"soon {soon + timedelta(1):%Y-%m-%d %H:%M}" in [run["name"] for run in api.runs(config, "SCHEDULED")]


def test_a_missed_night_is_due_at_once_and_a_project_that_has_left_is_paused_or_deleted(
    cli, api, tmp_path, database_url
):
    projects = {name: exported(tmp_path) | {"schedule": YEARLY} for name in ("missed", "on time", "removed", "new")}
    config = write_config(tmp_path, {name: projects[name] for name in ("missed", "on time")}, database=database_url)
    run_steps(config)
    with opened(config)[1] as database, database.writing() as connection:
        connection.execute(runs.update().filter_by(project="missed").values(started=datetime.now(UTC) - timedelta(370)))
    write_config(tmp_path, projects, database=database_url)
    assert cli("serve", "--work-pool", "idle").code == 0
    ours = {"id": {"any_": [each["id"] for each in api.deployments(config).values()]}}
    due = [run for run in api.post("/flow_runs/filter", deployments=ours) if not run["auto_scheduled"]]
    assert {run["parameters"]["project"] for run in due} == {"missed", "removed", "new"}

    del projects["on time"], projects["new"]
    write_config(tmp_path, projects, database=database_url)
    cli("serve", "--work-pool", "idle")
    paused = {name: each["paused"] for name, each in api.deployments(config).items()}
    assert paused == {"missed": False, "removed": False, "on time": True, None: False}  # nothing is stored of "new"

    assert cli("remove", "removed", "--yes").code == 0
    assert api.deployments(config).keys() == {"missed", "on time", None}
