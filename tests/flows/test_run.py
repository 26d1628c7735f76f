import json
import math
import re
import socket
import subprocess
import sys
from datetime import UTC, datetime, timedelta
from pathlib import Path
from runpy import run_path

import pytest
from markdown_it import MarkdownIt

from bugcurve.flows.environment import NO_TELEMETRY
from bugcurve.flows.names import slug
from bugcurve.flows.server import Server, connected_to
from bugcurve.storage.trackers import sync_states
from tests.fakes import FakeJiraServer, LoopbackServer, Reply
from tests.operations import eventually, exported, has_ended, opened, query, run_steps, tracked
from tests.workspaces import write_config

pytestmark = pytest.mark.xdist_group("prefect")

AWKWARD = "<!channel> </script>|[x](https://example.org) **{b}** \x1b[2J"


def today():
    return datetime.now(UTC).date()


@pytest.fixture
def tracker():
    with FakeJiraServer(token="s3cret-token") as fake:
        yield fake


@pytest.fixture(autouse=True)
def token(monkeypatch):
    monkeypatch.setenv("JIRA_TOKEN", "s3cret-token")


def test_a_failing_project_fails_the_run_visibly_and_stops_no_other(cli, api, tmp_path, database_url, tracker):
    projects = {"down": tracked(tracker), "My/{app}": exported(tmp_path, settled=AWKWARD)}
    projects["typo"] = projects["My/{app}"] | {"confidnce": 0.9}
    tracker.fail(Reply(401), times=math.inf)
    config = write_config(tmp_path, projects, database=database_url)
    told = cli("run")
    assert told.code == 1
    lines = [" ".join(line.split()) for line in told.stdout.splitlines()]
    assert lines[:3] == ["down: failed.", "", "My/{app} as of 2024-06-03: 1 ready, 1 still settling."]
    assert any(line.startswith("2.0 released") for line in lines)
    assert lines[-1] == f"Open {tmp_path / 'reports' / 'index.html'}"
    assert "Error: down: " in told.stderr
    assert "Error: typo: " in told.stderr
    assert query(config, "SELECT project FROM sync_health WHERE health = 'failing' ORDER BY 1") == [
        ("down",),
        ("typo",),
    ]
    assert "\x1b" not in told.stdout
    assert "Traceback" not in told.stderr

    [run] = api.ended_runs(config)
    assert (run["state_type"], run["state"]["message"][:5]) == ("FAILED", "down:")
    tasks = eventually(lambda: (found := api.tasks(run))[-1:] and found[-1]["name"] == "announce changes" and found)
    assert [(task["name"], task["state_type"], task["run_count"]) for task in tasks[:-1]] == [
        ("sync down", "FAILED", 1),
        *((f"{step} My/{{app}}", "COMPLETED", 1) for step in ("sync", "bin", "fit and forecast", "store", "backtest")),
        ("publish the report", "COMPLETED", 1),
    ]
    page = MarkdownIt().enable("table").render(api.summary(run))
    assert "<td>&lt;!channel&gt; &lt;/script&gt;|[x](https://example.org) **{b}** \\x1b[2J</td>\n<td>released" in page
    assert "s3cret" not in json.dumps([run, tasks, page, api.post("/logs/filter")])


def test_only_what_is_transient_is_tried_again(cli, api, tmp_path, tracker):
    config = write_config(tmp_path, {"app": tracked(tracker, today())})
    tracker.fail(Reply(503), path=tracker.search_path)
    told = cli("run", "--json")
    assert (told.code, told.json["errors"]) == (0, [])
    assert "Trying again in 3 s." in told.stderr
    assert query(config, "SELECT outcome FROM runs WHERE kind = 'sync' ORDER BY id") == [("failed",), ("succeeded",)]
    assert [forecast["release"] for forecast in told.json["projects"][0]["forecasts"]] == ["1.0", "2.0"]
    assert [run["state_type"] for run in api.ended_runs(config)] == ["COMPLETED"]


def test_the_example_automation_notifies_of_a_flip_stale_data_and_a_failure(cli, api, tmp_path, tracker):
    config = write_config(tmp_path, {"watched": tracked(tracker, today(), AWKWARD)})
    with LoopbackServer() as chat, connected_to(Server(api.url, api.password)):
        from bugcurve.flows.nightly import nightly

        chat.route = lambda request: Reply()
        example = run_path(str(Path(__file__).parents[2] / "config" / "notify.py"))
        example["install"](f"{chat.origin}/replaced")
        example["install"](f"{chat.origin}/hook")

        def messages(count):
            eventually(lambda: len(chat.requests) >= count)
            assert {request.path for request in chat.requests} == {"/hook"}
            return sorted(json.loads(request.body)["text"] for request in chat.requests)

        run_steps(config)
        tracker.add_issue(affects_versions=[AWKWARD], priority="Blocker")
        assert cli("run").code == 0
        [flip] = messages(1)
        assert flip.startswith("watched &lt;!channel&gt; &lt;/script&gt;")
        assert "went from ready to blocked" in flip

        with opened(config)[1] as database, database.writing() as connection:
            connection.execute(sync_states.update().values(last_complete_sync=datetime.now(UTC) - timedelta(9)))
        tracker.fail(Reply(401), times=math.inf)
        assert nightly(str(config), "watched", return_state=True).is_failed()
        failed, _, stale = messages(3)
        assert failed.startswith("A bugcurve run failed. watched: ")
        assert stale.startswith(f"watched has had no complete sync since {today() - timedelta(9)}")
        for automation in api.post("/automations/filter"):
            api.request("DELETE", f"/automations/{automation['id']}")


def test_a_backfill_is_a_flow_run_when_there_is_a_server(cli, api, tmp_path):
    config = write_config(tmp_path, {"app": exported(tmp_path)})
    cli("sync")
    assert cli("backfill", "app", "--from", "2024-06-01", "--json").json["forecasts_stored"] == 6
    [run] = api.ended_runs(config)
    assert "stored 6 forecasts for 3 days" in api.summary(run)


def test_a_server_that_is_down_is_named_without_its_password(cli, prefect_server, tmp_path, monkeypatch):
    write_config(tmp_path, {"app": exported(tmp_path)})
    with socket.socket() as unused:
        unused.bind(("127.0.0.1", 0))
        monkeypatch.setenv("PREFECT_API_URL", f"http://me:s3cret@127.0.0.1:{unused.getsockname()[1]}/api")
        told = cli("run")
    assert told.code == 1
    assert "Check PREFECT_API_URL" in told.stderr
    assert "s3cret" not in told.stderr
    assert "Check PREFECT_API_URL" in cli("status", "--json").json[0]["last_error"]["message"]


@pytest.mark.parametrize(
    ("arguments", "projects", "message"),
    [
        ("run", {}, "has no projects"),
        ("serve", {}, "has no projects"),
        ("run ap", {"app": {"source": "github", "repo": "a/b", "api_url": "http://127.0.0.1:1"}}, "Did you mean 'app'"),
        ("serve --work-pool mine", {}, "Set PREFECT_API_URL"),
        ("serve --work-pool mine --listen 127.0.0.1:0", {}, "cannot --listen"),
        ("serve --listen 8080", {"app": {"source": "file", "issues": "x.csv"}}, "takes HOST:PORT"),
        ("run", {"app": {"source": "flie"}}, "Did you mean 'file'"),
        ("serve", {"app": {"source": "flie"}}, "Did you mean 'file'"),
    ],
)
def test_bad_input_is_refused_before_prefect_starts(cli, tmp_path, arguments, projects, message):
    write_config(tmp_path, projects)
    told = cli(*arguments.split())
    assert (told.code, message in told.stderr, (tmp_path / ".bugcurve-prefect").exists()) == (2, True, False)


def test_a_first_run_needs_no_server_and_leaves_none_even_when_killed(start, tmp_path):
    write_config(tmp_path, {"app": exported(tmp_path)})
    user, scratch = tmp_path / "user", tmp_path / "scratch"
    user.mkdir()
    scratch.mkdir()
    with LoopbackServer() as proxy:
        run = start("bugcurve", "run", HOME=str(user), TMPDIR=str(scratch), http_proxy=proxy.origin, no_proxy="")
        [server] = eventually(lambda: [child for child in run.children if "temporary" in child.cmdline()])
        assert NO_TELEMETRY.items() <= server.environ().items()
        assert run.process.wait() == 0
    assert run.log.startswith("Starting Prefect…\n")
    assert run.log.endswith(f"Open {tmp_path / 'reports' / 'index.html'}\n")
    assert not re.search(r"Traceback|\wWarning|\| (INFO|ERROR|WARNING)", run.log)
    assert (server.is_running(), proxy.requests, [*user.iterdir()], [*scratch.iterdir()]) == (False, [], [], [])

    killed = start("bugcurve", "run", TMPDIR=str(scratch))
    [orphan] = eventually(lambda: [*scratch.glob("*/prefect.db")] and killed.children)
    killed.process.kill()
    eventually(lambda: has_ended(orphan))
    assert [*scratch.iterdir()] == []


def test_commands_without_a_flow_do_not_import_prefect(tmp_path):
    write_config(tmp_path, {"app": exported(tmp_path)})
    script = """
import sys
from bugcurve.cli.app import main
for command in ("sync", "status", "report", "forecast app", "run --help"):
    try:
        main(command.split())
    except SystemExit as stop:
        assert not stop.code, command
assert "prefect" not in sys.modules
"""
    subprocess.run([sys.executable, "-c", script], cwd=tmp_path, check=True)


def test_names_that_differ_stay_apart_in_prefect():
    names = ["a-b", "a/b", "A-b", "a--b", "é", "è", "x" * 300, "x" * 301]
    slugs = [*map(slug, names)]
    assert (slugs[0], len(set(slugs))) == ("a-b", len(names))
    assert all(re.fullmatch(r"[a-z0-9-]{1,70}", each) for each in slugs)
