import json
import re
import signal
from datetime import UTC, datetime, timedelta
from itertools import chain, repeat

import httpx
import pytest

from bugcurve import RunError, Workspace
from bugcurve.flows.environment import prefect_environment
from bugcurve.flows.server import Server, connected_to, running_server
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
        address = eventually(lambda: re.search(r"Prefect is at (\S+)\napp: scheduled", serve.log))[1]
        api = Api(f"{address}/api")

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
        nights = eventually(lambda: (ended := api.ended_runs(config))[1:] and ended[:2])
        assert [(run["state_name"], run["auto_scheduled"]) for run in nights] == [("Completed", True)] * 2

        assert "<html" in httpx.get(address, follow_redirects=True, headers={"Accept": "text/html"}).text
        assert running_server(tmp_path / ".bugcurve-prefect") == api.url
        assert "Another `bugcurve serve` is running" in cli("serve").stderr

        children = serve.children
        serve.process.send_signal(signal.SIGTERM)
        assert serve.process.wait(120) == 0
    assert "Traceback" not in serve.log
    assert [child for child in children if child.is_running()] == []
    assert running_server(tmp_path / ".bugcurve-prefect") is None


def test_it_uses_the_users_server_and_pauses_its_schedules_on_ctrl_c(start, api, tmp_path):
    config = write_config(tmp_path, {"app": exported(tmp_path) | {"schedule": YEARLY, "timezone": "Asia/Tokyo"}})
    run_steps(config)
    serve = start("bugcurve", "serve")
    eventually(lambda: api.deployments(config).get("app", {}).get("status") == "READY")
    deployments = api.deployments(config)
    schedule = deployments["app"]["schedules"][0]["schedule"]
    assert (schedule["cron"], schedule["timezone"], deployments[None]["schedules"]) == (YEARLY, "Asia/Tokyo", [])
    assert serve.children == []
    serve.process.send_signal(signal.SIGINT)
    assert serve.process.wait(120) == 0
    assert [each["paused"] for each in api.deployments(config).values()] == [True, True]
    assert "Traceback" not in serve.log


def test_it_ends_with_an_error_when_its_server_dies(api, tmp_path):
    config = write_config(tmp_path, {"app": exported(tmp_path) | {"schedule": YEARLY}})
    run_steps(config)
    handlers = {number: signal.getsignal(number) for number in (signal.SIGINT, signal.SIGTERM)}
    answers = chain([False], repeat(True))
    with Workspace.open(config) as workspace, prefect_environment(config), connected_to(api.url):
        from bugcurve.flows.serving import serve_schedules

        try:
            with pytest.raises(RunError, match="server died"):
                serve_schedules(workspace, Server(api.url, has_died=lambda: next(answers)))
        finally:
            for number, handler in handlers.items():
                signal.signal(number, handler)


def test_a_missed_night_is_due_at_once_and_a_removed_project_is_paused(cli, api, tmp_path, database_url):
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

    del projects["removed"]
    write_config(tmp_path, projects, database=database_url)
    cli("serve", "--work-pool", "idle")
    assert [name for name, each in api.deployments(config).items() if each["paused"]] == ["removed"]
