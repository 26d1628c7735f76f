import json
import re
import signal
from datetime import UTC, datetime, timedelta

import httpx
import pytest

from bugcurve.flows.server import running_server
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
        settings = tracked(tracker, datetime.now(UTC).date(), schedule="*/15 * * * * *")
        config = write_config(tmp_path, {"app": settings})
        # One run at a time, so that a loaded machine falls behind instead of piling them up.
        serve = start("bugcurve", "serve", PREFECT_RUNNER_PROCESS_LIMIT="1")
        address = eventually(lambda: re.search(r"Prefect is at (\S+)\n(.|\n)*scheduled", serve.log))[1]
        api = Api(f"{address}/api")

        def nights():
            return [run for run in api.ended_runs(config) if run["auto_scheduled"]]

        [first] = eventually(nights)
        assert (first["state_name"], found_in_summary(tmp_path, "app", "2.0")) == ("Completed", 30)
        for _ in range(5):
            tracker.add_issue(affects_versions=["2.0"])
        added = datetime.now(UTC)
        later = eventually(lambda: [run for run in nights() if datetime.fromisoformat(run["start_time"]) > added])
        assert (later[0]["state_name"], found_in_summary(tmp_path, "app", "2.0")) == ("Completed", 35)

        assert "<html" in httpx.get(address, follow_redirects=True, headers={"Accept": "text/html"}).text
        assert running_server(tmp_path / ".bugcurve-prefect") == api.url
        assert "Another `bugcurve serve` is running" in cli("serve").stderr

        children = serve.children
        serve.process.send_signal(signal.SIGTERM)
        assert serve.process.wait(120) == 0
    assert "app as of" in serve.log
    assert "Traceback" not in serve.log
    assert [child for child in children if child.is_running()] == []
    assert running_server(tmp_path / ".bugcurve-prefect") is None


def test_it_uses_the_users_server_makes_up_a_missed_night_and_follows_the_config(start, api, tmp_path):
    projects = {name: exported(tmp_path) | {"schedule": YEARLY} for name in ("missed", "on time")}
    projects["on time"] |= {"timezone": "Asia/Tokyo"}
    config = write_config(tmp_path, projects)
    run_steps(config)
    with opened(config)[1] as database, database.writing() as connection:
        connection.execute(runs.update().filter_by(project="missed").values(started=datetime.now(UTC) - timedelta(370)))
    serve = start("bugcurve", "serve")
    [made_up] = eventually(lambda: api.ended_runs(config))
    assert (made_up["parameters"]["project"], made_up["state_name"]) == ("missed", "Completed")
    deployments = api.deployments(config)
    schedule = deployments["on time"]["schedules"][0]["schedule"]
    assert (schedule["cron"], schedule["timezone"], deployments[None]["schedules"]) == (YEARLY, "Asia/Tokyo", [])

    write_config(tmp_path, {"missed": projects["missed"] | {"schedule": "0 3 1 1 *"}})
    eventually(lambda: api.deployments(config)["on time"]["paused"])
    assert api.deployments(config)["missed"]["schedules"][0]["schedule"]["cron"] == "0 3 1 1 *"

    serve.process.send_signal(signal.SIGINT)
    assert serve.process.wait(120) == 0
    assert all(each["paused"] for each in api.deployments(config).values())
    assert (len(api.ended_runs(config)), "Traceback" in serve.log) == (1, False)
